"""One module for each command, with a docstring, `EXAMPLE`, `add_arguments(parser)` and `run(arguments)`.

Every module here is imported for `--help`, so none may import SymPy or NumPy at its top.
"""
