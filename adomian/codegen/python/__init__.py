"""The generated NumPy module."""
