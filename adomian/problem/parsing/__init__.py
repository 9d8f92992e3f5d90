"""From a formula as the user gave it to SymPy. Nothing is evaluated as code.

Text passes through `scanner` and `brackets` (tokens), `dialects` (one notation for derivatives, points and integrals)
and `parser` (an expression). SymPy objects pass through `sympy_input`. `formulas` is the entry to both.
"""
