"""The ways to split an equation into L u = g + N(u), and to start the series."""
