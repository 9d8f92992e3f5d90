"""Convergence control, with the parameter h of the homotopy analysis method, on top of any scheme.

Replacing the marker by -h epsilon/(1 - (1 + h) epsilon) leaves the sum alone, and turns term m > 0 into

    sum over j from 1 to m of C(m - 1, j - 1) (-h)^j (1 + h)^(m - j) u_j.

So h = -1 changes nothing, and a smaller |h| damps the late terms.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import sympy as sp

from adomian.algebra.ring import Element
from adomian.decomposition.quantities import Quantity
from adomian.decomposition.record import Decomposition


def control_weight(m: int, j: int, h: Any) -> Any:
    """The weight of u_j in term m, for 1 <= j <= m. Any kind of number will do for h."""
    return math.comb(m - 1, j - 1) * (-h) ** j * (1 + h) ** (m - j)


def controlled(derived: Decomposition, h: sp.Expr) -> Decomposition:
    """The same decomposition with every series transformed. A_n still gives L u_(n+1)."""
    ring = derived.ring

    def later(terms: Sequence[Element]) -> list[Element]:
        """Terms 1, 2, ... from the plain terms 1, 2, ..."""
        return [
            ring.dot([(ring.element(control_weight(m, j, h)), terms[j - 1]) for j in range(1, m + 1)]).reduced()
            for m in range(1, len(terms) + 1)
        ]

    def whole(terms: Sequence[Element]) -> list[Element]:
        return [terms[0], *later(terms[1:])]

    def quantity(plain: Quantity) -> Quantity:
        return replace(plain, sums={symbol: whole(terms) for symbol, terms in plain.sums.items()})

    return replace(
        derived,
        method=replace(derived.method, control=h),
        components={name: whole(terms) for name, terms in derived.components.items()},
        constants={name: whole(terms) for name, terms in derived.constants.items()},
        polynomials={name: later(terms) for name, terms in derived.polynomials.items()},
        quantities={name: quantity(each) for name, each in derived.quantities.items()},
    )
