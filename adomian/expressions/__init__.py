"""How unknowns, their derivatives and names stand in SymPy expressions."""
