"""The LaTeX appendix. Python decides what is said, and the templates in `templates/latex/` arrange it.

Users keep their own copies of those templates, so the names that templates receive may be added to, but not changed.
"""
