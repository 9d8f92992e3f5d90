"""`polynomials`: the Adomian polynomials of any expression."""
