"""Generated code: one description of the formulas, and a printer for each language."""
