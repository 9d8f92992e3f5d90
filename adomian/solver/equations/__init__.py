"""A problem made ready for numbers: once as a model, then as a case for each set of values."""
