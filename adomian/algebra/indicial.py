"""The indicial polynomial of L u = u^(m) + sum of c_k u^(k)/x^(m-k) over k < m.

L x^p = P(p) x^(p-m), where P(p) = p (p - 1) ... (p - m + 1) + sum of c_k p (p - 1) ... (p - k + 1).
"""

from collections.abc import Sequence
from typing import Any


def indicial(coefficients: Sequence[Any], power: Any) -> Any:
    """P(power) for the coefficients c_0 to c_(m-1). Any kind of number will do, and so will SymPy expressions."""
    total, falling_factorial = 0, 1
    for k, coefficient in enumerate(coefficients):
        total = total + coefficient * falling_factorial
        falling_factorial = falling_factorial * (power - k)
    return total + falling_factorial
