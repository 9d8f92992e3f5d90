"""A derived series against the solver: its error, its residual, its radius, and where it holds."""
