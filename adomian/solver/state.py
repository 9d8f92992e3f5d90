"""A steady state as users see it: profiles to call, quantities, and the pieces behind them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property, partial
from typing import Any

import numpy as np
import sympy as sp

from adomian.errors import AdomianError
from adomian.expressions.atoms import Jet, PointValue
from adomian.printing import as_text
from adomian.problem import Problem
from adomian.report.blocks import Block
from adomian.report.result import Result
from adomian.solver.positions import at_positions, check_inside
from adomian.solver.quantities import evaluate
from adomian.solver.series.arithmetic import Array, Number, arithmetic_for, as_mpf
from adomian.solver.solved import SolvedProblem, Span
from adomian.solver.summary import StateDigits, StateSummary, SummaryRow
from adomian.stored import Stored


@dataclass(frozen=True)
class Piece(Stored):
    """Between `start` and `end`, each unknown is the sum of c_k t^k, with t = (x - start)/(end - start)."""

    start: Number
    end: Number
    coefficients: Mapping[str, tuple[Number, ...]]


class SteadyState(Result):
    """`state["U"]` and `state["U'"]` are functions of position; `state["eta"]` and `state["U'(1)"]` are numbers.

    With `digits`, numbers are mpmath's. `solved` is the solver's own record.
    """

    _heading = "Steady state"

    def __init__(self, solved: SolvedProblem) -> None:
        self.solved = solved if solved.digits is None else solved.converted(as_mpf)

    @property
    def problem(self) -> Problem:
        return self.solved.problem

    @property
    def values(self) -> Mapping[str, sp.Expr]:
        """The exact values of the parameters."""
        return self.solved.values

    @property
    def digits(self) -> int | None:
        return self.solved.digits

    @property
    def error(self) -> Number:
        """The estimated error of each profile and slope, relative to its largest value."""
        return self.solved.error

    @property
    def interval(self) -> Span:
        lefts, rights = zip(*(profile.interval for profile in self.solved.profiles.values()), strict=True)
        return min(lefts), max(rights)

    @property
    def dead_cores(self) -> dict[str, Span]:
        """For each unknown that runs out, the ends of the stretch without it."""
        return {name: profile.dead_core for name, profile in self.solved.profiles.items() if profile.dead_core}

    @property
    def dead_core(self) -> Span | None:
        """The first of those, if there is one."""
        return next(iter(self.dead_cores.values()), None)

    @property
    def quantities(self) -> dict[str, Number]:
        return {name: self[name] for name in self.problem.quantities}

    def __getitem__(self, name: object) -> Any:
        if isinstance(name, str) and name.rstrip("'") in self.problem.orders:
            return self._function(Jet(name))
        is_quantity = isinstance(name, str) and name in self.problem.quantities
        expression = self.problem.quantities[str(name)] if is_quantity else self._read(name)
        if isinstance(expression, Jet):
            return self._function(expression)
        if expression not in self._known:
            self._known[expression] = self._for_user(evaluate(self._working, expression, str(name)))
        return self._known[expression]

    @cached_property
    def mesh(self) -> Array:
        """The ends of the pieces, sorted. They crowd where the profiles change quickly."""
        return np.unique([float(x) for profile in self.solved.profiles.values() for x in profile.joins])

    @cached_property
    def pieces(self) -> tuple[Piece, ...]:
        """From left to right. Each is expanded about its `start`, which may be either of its ends."""
        by_ends: dict[Span, dict[str, tuple[Number, ...]]] = {}
        for unknown, profile in self._working.profiles.items():
            for step in profile.series.steps:
                terms = [profile.sign * c * step.reach**k for k, c in enumerate(step.series[0])]
                terms[0] += profile.level
                by_ends.setdefault(step.ends, {})[unknown] = tuple(map(self._for_user, terms))
        in_order = sorted((ends for ends in by_ends if ends[0] != ends[1]), key=min)
        return tuple(Piece(self._for_user(a), self._for_user(b), by_ends[a, b]) for a, b in in_order)

    def summary(self) -> list[tuple[str, str, Number | None]]:
        """The end values that no condition states, then constants and quantities: name, LaTeX, and value or None."""
        return [(row.name, row.latex, row.value) for row in self._summary.rows]

    def number(self, value: sp.Expr) -> Number:
        """A `value` written in the parameters, as a number at this state's values and precision."""
        if value.has(Jet, PointValue, self.problem.variable):
            raise AdomianError(f"{as_text(value)} is no fixed position. Use numbers and parameters only.")
        return self._for_user(self._working.number(value))

    def raw(self, jet: Jet, x: Number) -> Number:
        """A `jet` at one position `x`, with a bounded unknown measured from its bound."""
        profile = self._working.profiles[jet.unknown]
        x = check_inside(arithmetic_for(self.digits).number(x), profile.interval, self.problem, jet.unknown)
        return self._for_user(profile.from_bound(x, jet.order))

    def show(self, value: Number | None) -> str:
        """A `value` of this state as text, with the digits that are promised."""
        return StateDigits(self.digits).text(value)

    def __repr__(self) -> str:
        return f"<SteadyState: {self._summary.text_line()}>"

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self._summary.latex_line()}$"

    def _blocks(self) -> list[Block]:
        return [self._summary.table("state", "Steady state", len(self.pieces))]

    def _data(self) -> dict[str, object]:
        return self._summary.data()

    @cached_property
    def _summary(self) -> StateSummary:
        rows = self._end_values()
        for name in (*self.problem.constants, *self.problem.quantities):
            try:
                rows.append(SummaryRow(sp.Symbol(name), self[name]))
            except AdomianError:
                rows.append(SummaryRow(sp.Symbol(name), None))
        return StateSummary(self.problem, StateDigits(self.digits), rows, self.dead_cores, float(self.error))

    @cached_property
    def _known(self) -> dict[sp.Expr, Number]:
        return {}

    @cached_property
    def _working(self) -> SolvedProblem:
        """In numbers that carry their own precision, whatever mpmath's is."""
        return self.solved if self.digits is None else self.solved.converted(arithmetic_for(self.digits).number)

    def _end_values(self) -> list[SummaryRow]:
        """From left to right. Far out on a half-line, only finite values, and derivatives that do not vanish."""
        problem = self.problem
        stated = {side for sides in problem.conditions if not all(s.has(PointValue) for s in sides) for side in sides}
        ends = [
            (x, PointValue(unknown, order, point))
            for unknown, profile in self.solved.profiles.items()
            for x, point in zip(profile.interval, problem.intervals[unknown], strict=True)
            for order in range(problem.orders[unknown])
        ]
        rows = []
        for x, label in sorted(ends, key=lambda end: end[0]):
            if label not in stated:
                value = self._function(label.jet)(x)
                if x < math.inf or (abs(value) < math.inf and (value or not label.order)):
                    rows.append(SummaryRow(label, value))
        return rows

    def _for_user(self, number: Number) -> Number:
        return number if self.digits is None else as_mpf(number)

    def _read(self, formula: object) -> sp.Expr:
        problem = self.problem
        known = {*self.values, *problem.fixed, *problem.constants}
        if isinstance(formula, str) and formula.isidentifier() and formula not in known:
            names = [*problem.orders, *problem.constants, *problem.quantities]
            close = "".join(f" Did you mean {name}?" for name in get_close_matches(formula, names, 1))
            raise AdomianError(f"A state has no {formula!r}. It has {', '.join(names)}.{close}")
        expression = problem.read(formula)
        if not isinstance(expression, Jet) and expression.has(Jet, problem.variable):
            raise AdomianError(
                f"{as_text(expression)} depends on position. Ask for an unknown and call it, or name the point, "
                f"as in {as_text(PointValue(problem.unknowns[0], 0, problem.interval[0]))}."
            )
        return expression

    def _function(self, jet: Jet) -> "StateFunction":
        if jet.order > self.problem.orders[jet.unknown] + 1:
            raise AdomianError(f"{jet} is too high a derivative to be accurate. Differentiate the equation instead.")
        return StateFunction(self, jet)

    def _at(self, jet: Jet, x: Number) -> Number:
        profile = self._working.profiles[jet.unknown]
        if not isinstance(x, np.ndarray):
            check_inside(x, profile.interval, self.problem, jet.unknown)
        elif x.size:
            for extreme in (x.min(), x.max()):
                check_inside(extreme, profile.interval, self.problem, jet.unknown)
        return self._for_user(profile.at(x, jet.order))


@dataclass(frozen=True)
class StateFunction(Stored):
    """An unknown or one of its derivatives. Unlike a closure, it can be pickled."""

    state: SteadyState
    jet: Jet

    def __call__(self, x: object) -> Any:
        state = self.state
        if state.digits is None and type(x) in (float, int):
            return state._at(self.jet, x)
        return at_positions(partial(state._at, self.jet), x, state.problem, arithmetic_for(state.digits).number)

    def __repr__(self) -> str:
        return f"<{self.jet}({self.state.problem.variable}) of {self.state!r}>"
