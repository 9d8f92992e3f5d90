"""The linear operator L: its kernel, and its inverse on a basis."""
