"""`sweep`: the true quantities over a grid of parameter values."""
