"""A steady state as users see it: profiles to call, quantities, and the pieces behind them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property, partial
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from adomian.errors import AdomianError
from adomian.expressions.atoms import Jet, PointValue
from adomian.printing import as_latex, as_text, latex_decimal, latex_name
from adomian.problem import Problem
from adomian.report.blocks import Block, Numeral, Phrase, Table, Unit
from adomian.report.result import Result
from adomian.solver.positions import at_positions, check_inside
from adomian.solver.quantities import evaluate
from adomian.solver.series.arithmetic import Array, Number, arithmetic_for, as_mpf
from adomian.solver.solved import SolvedProblem, Span
from adomian.stored import Stored

SHOWN_DIGITS = 10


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
        rows = [(as_text(value), as_latex(value), number) for value, number in self._end_values]
        for name in (*self.problem.constants, *self.problem.quantities):
            try:
                rows.append((name, latex_name(name), self[name]))
            except AdomianError:
                rows.append((name, latex_name(name), None))
        return rows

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
        if value is None:
            return "undefined"
        return f"{value + 0.0:.{SHOWN_DIGITS}g}" if self.digits is None else mpmath.nstr(value, self.digits)

    def __repr__(self) -> str:
        parts = [f"{name} = {self.show(value)}" for name, _, value in self.summary()]
        if self.dead_core:
            parts.append(f"dead core from {self.show(self.dead_core[0])} to {self.show(self.dead_core[1])}")
        return f"<SteadyState: {', '.join(parts)}; error {float(self.error):.0e}>"

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self._one_line_latex()}$"

    def _blocks(self) -> list[Block]:
        return [self._table("Steady state")]

    def _data(self) -> dict[str, object]:
        return {
            "values": {name: self._for_json(value) for name, _, value in self.summary()},
            "error": float(self.error),
            "dead_core": self.dead_core and [self._for_json(end) for end in self.dead_core],
        }

    def _labelled_values(self) -> list[tuple[sp.Expr, Number | None]]:
        """The summary, with formulas for its names."""
        labels = [value for value, _ in self._end_values]
        labels += [sp.Symbol(name) for name in (*self.problem.constants, *self.problem.quantities)]
        return [(label, row[2]) for label, row in zip(labels, self.summary(), strict=True)]

    def _table(self, title: str, name: str = "state") -> Table:
        problem, rows = self.problem, []
        for label, value in self._labelled_values():
            unit = problem.unit_of(label.name if label.is_Symbol else label)
            rows.append((label, "=", self._in_report(value, unit)))
        for unknown, (left, right) in self.dead_cores.items():
            label = ("dead core of ", sp.Symbol(unknown)) if len(problem.unknowns) > 1 else "dead core"
            rows.append(
                (
                    label,
                    ":",
                    (*self._in_report(left), " to ", *self._in_report(right, problem.unit_of(problem.variable))),
                )
            )
        caption = (f"{title} (error ", Numeral(float(self.error), 1), f"; pieces: {len(self.pieces)})")
        return Table(name, caption, (), tuple(rows), flush_left=(0, 2))

    def _in_report(self, value: Number | None, unit: str = "") -> Phrase:
        if value is None:
            return ("undefined",)
        if self.digits is None or abs(value) == math.inf:
            return (Numeral(float(value), SHOWN_DIGITS, unit=unit),)
        number = sp.Float(self.show(value), self.digits)
        return (number, " ", Unit(unit)) if unit else (number,)

    def _for_json(self, value: Number | None) -> float | str | None:
        """JSON has doubles only, so more digits go as text."""
        if value is None:
            return None
        return float(value) if self.digits is None else self.show(value)

    def _one_line_latex(self) -> str:
        def number(value: Number | None) -> str:
            if value is None:
                return r"\text{undefined}"
            return r"\infty" if value == math.inf else latex_decimal(self.show(value))

        parts = [f"{latex} = {number(value)}" for _, latex, value in self.summary()]
        if self.dead_core:
            left, right = map(number, self.dead_core)
            parts.append(rf"\text{{dead core: }} {left} \le {as_latex(self.problem.variable)} \le {right}")
        return r", \quad ".join(parts)

    @cached_property
    def _known(self) -> dict[sp.Expr, Number]:
        return {}

    @cached_property
    def _working(self) -> SolvedProblem:
        """In numbers that carry their own precision, whatever mpmath's is."""
        return self.solved if self.digits is None else self.solved.converted(arithmetic_for(self.digits).number)

    @cached_property
    def _end_values(self) -> list[tuple[PointValue, Number]]:
        problem = self.problem
        stated = {side for sides in problem.conditions if not all(s.has(PointValue) for s in sides) for side in sides}
        rows = []
        for end in (0, 1):
            for unknown, profile in self.solved.profiles.items():
                for k in range(problem.orders[unknown]):
                    value = PointValue(unknown, k, problem.intervals[unknown][end])
                    if value not in stated:
                        rows.append((value, self._function(value.jet)(profile.interval[end])))
        return [(value, number) for value, number in rows if abs(number) < math.inf]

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
