"""The limit of a formula where it is 0/0: evaluate it a tiny step aside, then a far smaller one, and compare."""

from collections.abc import Mapping
from typing import TypeVar

import sympy as sp

from adomian.solver.series.arithmetic import Number

Name = TypeVar("Name")

# Between steps four or more decades apart, a value that vanishes like the step's square root falls by 100.
_VANISHING_RATIO = 90


def beside(point: Mapping[Name, sp.Expr], step: sp.Expr) -> dict[Name, sp.Expr]:
    """A point very near, in no special direction. The first name moves most."""
    return {name: value + step / (3 + 4 * index) for index, (name, value) in enumerate(point.items())}


def limit_of(near: Number, nearer: Number, tolerance: Number) -> Number | None:
    """The limit that the values at the two steps show, or None at a pole. They may be floats, mpfs or balls."""
    if abs(near - nearer) <= tolerance * abs(nearer):
        return nearer
    if _VANISHING_RATIO * abs(nearer) < abs(near):
        return 0 * nearer
    return None
