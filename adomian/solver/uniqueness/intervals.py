"""Interval arithmetic with outward rounding, on intervals that may be unbounded.

An enclosure holds every value that an expression takes where it is defined.
"""

import heapq
import math
from collections.abc import Callable, Mapping
from functools import lru_cache, reduce
from math import inf

import sympy as sp

Enclosure = tuple[float, float]
Enclosures = Mapping[sp.Expr, Enclosure]
ENTIRE: Enclosure = (-inf, inf)

_TINIEST = 5e-324  # stands for what underflows, so that its sign is kept
# Each rises over its domain.
_RISING = {"exp": ENTIRE, "sinh": ENTIRE, "tanh": ENTIRE, "atan": ENTIRE, "asinh": ENTIRE, "erf": ENTIRE}
_RISING |= {"log": (0, inf), "acosh": (1, inf), "asin": (-1, 1), "atanh": (-1, 1)}


def exactly(value: sp.Expr) -> Enclosure:
    number = float(value)
    is_exact = value.is_Rational and number.as_integer_ratio() == (value.p, value.q)
    return (number, number) if is_exact else _widened(number, number)


def enclose(expression: sp.Expr, box: Enclosures) -> Enclosure:
    return _encloser(expression)(box)


def supremum(
    bound: Callable[[Enclosures], float], box: Enclosures, variables: list[sp.Expr], goal: float, bisections: int
) -> float:
    """Lower an upper `bound` by bisecting the `variables`, until it is below `goal` or no longer falls."""
    variables = [v for v in variables if 0 < box[v][1] - box[v][0] < inf]
    heap = [(-bound(box), 0, 0, box)]  # the highest bound first; then a tie-break, the depth, and the part
    attained = -inf  # the highest value at a single point
    for count in range(1, bisections if variables else 0):
        highest = -heap[0][0]
        is_tight = highest - attained <= 1e-9 * abs(attained) < inf
        if highest < goal or is_tight or attained >= goal > -inf:
            break
        _, _, depth, part = heapq.heappop(heap)
        variable = variables[depth % len(variables)]
        low, high = part[variable]
        middle = (low + high) / 2
        for side, half in enumerate(({**part, variable: (low, middle)}, {**part, variable: (middle, high)})):
            heapq.heappush(heap, (-bound(half), -2 * count - side, depth + 1, half))
        centre = {v: (sum(part[v]) / 2,) * 2 for v in variables}
        attained = max(attained, bound({**part, **centre}))
    return -heap[0][0]


def excludes_zero(enclosure: Enclosure) -> bool:
    return enclosure[0] > 0 or enclosure[1] < 0


@lru_cache(maxsize=4096)
def _encloser(expression: sp.Expr) -> Callable[[Enclosures], Enclosure]:
    if expression.is_number:
        value = exactly(expression)
        return lambda box: value
    if not (expression.is_Add or expression.is_Mul or expression.is_Pow or expression.is_Function):
        return lambda box: box[expression]
    parts = [_encloser(argument) for argument in expression.args]
    if expression.is_Function:
        return lambda box: _function(expression.func.__name__, parts[0](box))
    operation = {sp.Add: _sum, sp.Mul: _product, sp.Pow: _power}[expression.func]
    return lambda box: reduce(operation, [part(box) for part in parts])


def _widened(low: float, high: float) -> Enclosure:
    """By a few units in the last place, which covers the error of the C library. Signs are kept."""
    low, high = min(low, 1e308), max(high, -1e308)
    return low - 1e-15 * abs(low), high + 1e-15 * abs(high)


def _sum(a: Enclosure, b: Enclosure) -> Enclosure:
    """An end that is exact is not widened, so that a zero stays one."""
    low, high = a[0] + b[0], a[1] + b[1]
    wide = _widened(low, high)
    return (
        low if low - a[0] == b[0] and low - b[0] == a[0] else wide[0],
        high if high - a[1] == b[1] and high - b[1] == a[1] else wide[1],
    )


def _product(a: Enclosure, b: Enclosure) -> Enclosure:
    def corner(p: float, q: float) -> float:
        if not (p and q):
            return 0.0  # even if the other is infinite
        return p * q or math.copysign(_TINIEST, p * q)

    corners = [corner(p, q) for p in a for q in b]
    is_exact = a in ((1, 1), (-1, -1)) or b in ((1, 1), (-1, -1))
    return (min(corners), max(corners)) if is_exact else _widened(min(corners), max(corners))


def _power(base: Enclosure, exponent: Enclosure) -> Enclosure:
    def corner(value: float, power: float) -> float:
        try:
            return math.pow(value, power) or (_TINIEST if 0 < value < inf else 0.0)
        except (OverflowError, ValueError):
            return inf

    def of_positive(low: float, high: float) -> Enclosure:
        corners = [corner(value, power) for value in (low, high) for power in exponent]
        return _widened(0.0 if min(corners) < 1e-300 else min(corners), max(corners))

    right = of_positive(max(base[0], 0.0), max(base[1], 0.0))
    is_fractional = math.floor(min(exponent[1], 1e300)) < exponent[0]
    if base[0] >= 0 or is_fractional:
        return right
    if exponent[0] != exponent[1]:
        return ENTIRE
    left = of_positive(max(-base[1], 0.0), -base[0])
    left = (-left[1], -left[0]) if exponent[0] % 2 else left
    return left if base[1] <= 0 else (min(left[0], right[0]), max(left[1], right[1]))


def _function(name: str, a: Enclosure) -> Enclosure:
    def at(x: float, otherwise: float) -> float:
        try:
            return float(getattr(math, name)(x))
        except OverflowError:
            return math.copysign(inf, x if name == "sinh" else 1)
        except ValueError:
            return otherwise

    if name in _RISING:
        low, high = _widened(at(max(a[0], _RISING[name][0]), -inf), at(min(a[1], _RISING[name][1]), inf))
        return low, high or (_TINIEST if name == "exp" else 0.0)
    if name == "cosh":
        return _widened(at(max(a[0], -a[1], 0), 1), at(max(-a[0], a[1]), inf))
    if name in ("sin", "cos") and a[1] - a[0] < 2:
        middle, radius = at(sum(a) / 2, 0), (a[1] - a[0]) / 2 + 1e-15 * (1 + abs(a[0]))
        return max(middle - radius, -1), min(middle + radius, 1)
    return {"sin": (-1.0, 1.0), "cos": (-1.0, 1.0), "acos": (0.0, 3.1416)}.get(name, ENTIRE)
