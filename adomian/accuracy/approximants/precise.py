"""The value of a printed formula, in ball arithmetic, so that cancellation cannot pass for an error of the formula."""

import math
import operator
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

import sympy as sp
from flint import arb, ctx, fmpq
from scipy.integrate import quad

from adomian.accuracy.approximants.forms import Point
from adomian.errors import AdomianError
from adomian.problem.printing import as_text

_PRECISIONS = (160, 640, 2560)  # bits
_GOOD_BITS = 60
_NUDGES = (1e-30, 1e-45)

Balls = Mapping[str, arb]
Step = Callable[[Balls, list[arb]], arb]

_FOLDS = {sp.Add: operator.add, sp.Mul: operator.mul, sp.Min: arb.min, sp.Max: arb.max}


class Precise:
    """An expression as a function of a point. At 0/0 it gives the limit, and where there is no value, inf or nan."""

    def __init__(self, expression: sp.Expr) -> None:
        self._steps: list[Step] = []
        self._places: dict[sp.Expr, int] = {}
        self._place(expression)

    def __call__(self, point: Point) -> float:
        return float(self.ball(point).mid())

    def ball(self, point: Point) -> arb:
        if (value := self._near(point, 0.0)).is_finite():
            return value
        for side in (1, -1):
            near, nearer = (self._near(point, side * nudge) for nudge in _NUDGES)
            if near.is_finite() and nearer.is_finite():
                return nearer if abs(nearer - near) < 1e-9 * (1 + abs(near)) else nearer.sgn() * arb.pos_inf()
        return arb.nan()

    def _near(self, point: Point, nudge: float) -> arb:
        for bits in _PRECISIONS:
            with ctx.workprec(bits):
                # Unequal steps, because a formula may be 0/0 all along a diagonal.
                moved = {name: arb(at) + nudge * math.sqrt(2 + k) for k, (name, at) in enumerate(point.items())}
                value = self._run(moved)
            if value.is_finite() and (value.rel_accuracy_bits() >= _GOOD_BITS or value.rad() < 1e-100):
                return value
        return arb.nan()

    def _run(self, point: Balls) -> arb:
        done: list[arb] = []
        for step in self._steps:
            done.append(step(point, done))
        return done[-1]

    def _place(self, node: sp.Expr) -> int:
        if node not in self._places:
            step = self._step(node)
            self._places[node] = len(self._steps)
            self._steps.append(step)
        return self._places[node]

    def _step(self, node: sp.Expr) -> Step:
        if node.is_Symbol:
            return lambda point, _: point[node.name]
        if node.is_Rational:
            number = fmpq(int(node.p), int(node.q))
            return lambda *_: arb(number)
        if node in (sp.pi, sp.E):
            return lambda *_: arb.pi() if node is sp.pi else arb.const_e()
        if node in (sp.I, sp.nan, sp.zoo, sp.oo, -sp.oo):
            return lambda *_: arb.nan()
        if isinstance(node, sp.Integral):
            return self._integral(node)
        if node.is_Pow and node.exp.is_Integer:
            base, exponent = self._place(node.base), int(node.exp)
            return lambda _, done: done[base] ** exponent
        fold: Any = operator.pow if node.is_Pow else _FOLDS.get(node.func)
        function = getattr(arb, node.func.__name__, None) if node.is_Function else None
        if not (fold or function):
            raise AdomianError(f"The formula holds {as_text(node)}, which has no value. Write the law out.")
        first, *others = map(self._place, node.args)
        if fold is None and function is not None:
            return lambda _, done: function(done[first])
        return lambda _, done: reduce(fold, [done[place] for place in others], done[first])

    def _integral(self, node: sp.Integral) -> Step:
        ((variable, *ends),) = node.limits
        integrand, (low, high) = Precise(node.function), map(self._place, ends)

        def step(point: Balls, done: list[arb]) -> arb:
            numbers = {name: float(ball.mid()) for name, ball in point.items()}
            limits = float(done[low].mid()), float(done[high].mid())
            if not all(map(math.isfinite, limits)):
                return arb.nan()
            value, error, *_ = quad(
                lambda w: integrand({**numbers, variable.name: w}), *limits, epsabs=0, epsrel=1e-10, full_output=True
            )
            return arb(value) if error <= 1e-7 * abs(value) else arb.nan()

        return step
