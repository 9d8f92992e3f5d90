"""What every comparison of a formula with the true solution shares."""
