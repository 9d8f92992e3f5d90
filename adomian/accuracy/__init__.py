"""How far a formula is from the truth, and approximants that hold over a whole range."""
