"""`derive`: the series of a problem, as users see it."""
