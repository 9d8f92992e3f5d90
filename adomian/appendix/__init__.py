"""The LaTeX appendix, and the line breaking that any long formula needs."""
