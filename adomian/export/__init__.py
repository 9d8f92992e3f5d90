"""Records in, text and figures out. Python decides, printers spell, templates arrange."""
