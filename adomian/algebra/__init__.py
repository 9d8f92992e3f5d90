"""Exact rings and the recurrences for Adomian polynomials. Nothing here knows a differential equation."""
