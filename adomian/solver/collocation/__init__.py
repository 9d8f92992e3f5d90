"""Collocation at Gauss points, for systems and for whatever is too stiff or ill-conditioned for a single shot."""
