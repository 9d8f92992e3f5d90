"""Rate laws that have only a name: their values become arguments, and a Taylor polynomial stands in for them."""

import math
from collections import defaultdict
from collections.abc import Container, Mapping

import sympy as sp

from adomian.algebra.laws import LawValue


def law_argument(value: LawValue, taken: Container[str]) -> str:
    """f, df, d2f; and d1_0f for a law of two unknowns. A name that is `taken` gains underscores."""
    name = value.name
    if any(value.orders):
        orders = "_".join(map(str, value.orders))
        name = f"d{'' if orders == '1' else orders}{name}"
    while name in taken:
        name += "_"
    return name


def law_order(value: LawValue) -> tuple[str, str, int, tuple[int, ...]]:
    """The key that sorts such values into the order of the arguments."""
    return value.name, str(value.point), sum(value.orders), value.orders


def with_stand_ins(
    expression: sp.Expr, arguments: Mapping[LawValue, sp.Symbol], starts: Mapping[sp.Expr, sp.Expr]
) -> sp.Expr:
    """Replace each law by its Taylor polynomial from the derivatives in `arguments`, with one more term guessed.

    The error estimate can know no more of the law. The guess is as large as the last two terms would make it
    if the nearest singularity were as far from the start as zero is. `starts` gives u_0 for each unknown.
    """

    def stand_in(value: LawValue) -> sp.Expr:
        if value in arguments:
            return arguments[value]
        by_point: dict[tuple[sp.Expr, ...], dict[tuple[int, ...], sp.Symbol]] = defaultdict(dict)
        for known, symbol in arguments.items():
            if known.name == value.name:
                by_point[known.point][known.orders] = symbol
        start = tuple(argument.xreplace(starts) for argument in value.point)
        if start not in by_point and by_point:
            start = max(by_point, key=lambda point: len(by_point[point]))
        steps = [sp.Dummy() for _ in start]
        polynomial = _taylor_polynomial(by_point[start], start, steps)
        for step, times in zip(steps, value.orders, strict=True):
            for _ in range(times):
                polynomial = polynomial.diff(step)
        return polynomial.xreplace(
            {step: at - centre for step, at, centre in zip(steps, value.point, start, strict=True)}
        )

    return expression.replace(lambda part: isinstance(part, LawValue), stand_in)


def _taylor_polynomial(
    derivatives: Mapping[tuple[int, ...], sp.Symbol], centre: tuple[sp.Expr, ...], steps: list[sp.Symbol]
) -> sp.Expr:
    radii = [sp.S.One if each == 0 else each for each in centre]
    highest = max(map(sum, derivatives), default=0)
    polynomial, guess = sp.S.Zero, sp.S.Zero
    for orders, symbol in derivatives.items():
        coefficient = symbol / math.prod(map(math.factorial, orders))
        polynomial += coefficient * sp.Mul(*map(sp.Pow, steps, orders))
        if sum(orders) >= highest - 1:
            guess += sp.Abs(coefficient * sp.Mul(*map(sp.Pow, radii, orders)), evaluate=False)
    return polynomial + guess * sp.Add(
        *((step / radius) ** (highest + 1) for step, radius in zip(steps, radii, strict=True))
    )
