"""The limit of f(h) as h -> 0, from two tiny steps h. It serves where a formula is 0/0 at h = 0 itself."""

import math
from typing import Any, TypeVar

_Real = TypeVar("_Real", bound=Any)  # a float, an mpf or an arb

_VANISHING = 90  # steps that differ by 1e4 or more shrink even sqrt(h) by this factor


def limit_from(near: _Real, nearer: _Real, accuracy: float | _Real) -> _Real | float:
    """`near` is f at a tiny step, and `nearer` at one that is at least 1e4 times smaller.

    The limit is `nearer` if the two agree to the relative `accuracy`, and zero if they fall with the step.
    Otherwise f is still moving, as 1/h and log(h) are, and the result is infinite in that direction.
    """
    if abs(nearer - near) <= abs(nearer) * accuracy:
        return nearer
    if abs(nearer) * _VANISHING < abs(near):
        return 0 * nearer
    return math.inf if nearer > near else -math.inf
