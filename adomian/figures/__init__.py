"""Figures of a closed form beside the true solution. Only this package imports matplotlib."""
