"""A steady state as users see it: profiles to call, quantities, and the pieces behind them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from adomian.errors import AdomianError
from adomian.expressions.atoms import Jet, PointValue
from adomian.printing import as_latex, as_text, latex_decimal, latex_name, latex_text
from adomian.problem import Problem, exact_number
from adomian.solver.equations.bounds import Bound
from adomian.solver.equations.case import working_precision
from adomian.solver.marching.profile import Profile
from adomian.solver.series.arithmetic import Number, to_mpf

_SHOWN_DIGITS = 10
_MOST_SHOWN = 20  # states in a notebook


@dataclass(frozen=True)
class Piece:
    """Between `start` and `end`, each unknown is the sum of c_k t^k, with t = (x - start)/(end - start)."""

    start: Number
    end: Number
    coefficients: Mapping[str, tuple[Number, ...]]


@dataclass(frozen=True, eq=False, repr=False)
class SteadyState:
    """`state["U"]` and `state["U'"]` are functions of position; `state["eta"]` and `state["U'(1)"]` are numbers.

    `error` estimates the error of each profile and slope, relative to its largest value. `dead_core` is the
    stretch without reactant, if there is one. With `digits`, numbers are mpmath's.
    """

    problem: Problem
    values: Mapping[str, sp.Expr]
    digits: int | None
    interval: tuple[Number, Number]
    error: Number
    dead_core: tuple[Number, Number] | None
    _profile: Profile
    _bounds: Mapping[str, Bound]
    _known: dict[object, Number] = field(default_factory=dict)

    def __getitem__(self, name: Any) -> Any:
        if isinstance(name, str) and name.rstrip("'") in self.problem.orders:
            return self._function(Jet(name))
        expression = self.problem.quantities[name] if name in self.problem.quantities else self._read(name)
        if isinstance(expression, Jet):
            return self._function(expression)
        if expression not in self._known:
            from adomian.solver.quantities import evaluate  # which may have to solve again

            self._known[expression] = evaluate(self, expression, str(name))
        return self._known[expression]

    @property
    def quantities(self) -> dict[str, Number]:
        return {name: self[name] for name in self.problem.quantities}

    @cached_property
    def pieces(self) -> tuple[Piece, ...]:
        """From left to right. Each is expanded about its `start`, which may be either of its ends."""
        pieces = []
        with working_precision(self.digits):
            for step in self._profile.steps:
                coefficients = {}
                for unknown in self.problem.orders:
                    level, sign = self._bound(unknown)
                    first, *others = (sign * c * step.reach**k for k, c in enumerate(step.series[self._index(unknown)]))
                    coefficients[unknown] = (level + first, *others)
                pieces.append(Piece(*step.ends, coefficients))
        return tuple(piece for piece in pieces if piece.start != piece.end)

    def summary(self) -> list[tuple[str, str, Number | None]]:
        """The end values that no condition states, then the quantities: name, its LaTeX, and value if there is one."""
        sides = [condition for condition in self.problem.conditions if not all(s.has(PointValue) for s in condition)]
        stated = {side for condition in sides for side in condition}
        rows: list[tuple[str, str, Number | None]] = [
            (as_text(value), as_latex(value), self[value.jet.name](x))
            for point, x in zip(self.problem.interval, self.interval, strict=True)
            for unknown, order in self.problem.orders.items()
            for k in range(order)
            if (value := PointValue(unknown, k, point)) not in stated
        ]
        for name in self.problem.quantities:
            try:
                rows.append((name, latex_name(name), self[name]))
            except AdomianError:
                rows.append((name, latex_name(name), None))
        return rows

    def number(self, value: sp.Expr) -> Number:
        """An expression in the parameters, at this state's values and precision."""
        if value.has(Jet, PointValue, self.problem.variable):
            raise AdomianError(f"{as_text(value)} is no fixed position. Use numbers and parameters only.")
        if value.free_symbols:
            value = value.xreplace({symbol: self.values[symbol.name] for symbol in value.free_symbols})
        return float(value) if self.digits is None else to_mpf(value)

    def raw(self, jet: Jet, x: Number) -> Number:
        """A jet at one point, with a bounded unknown measured from its bound."""
        index, derivative = self._place(jet)
        value = self._profile.value(index, self._inside(x), derivative)
        return max(value, 0 * value) if self._is_confined(jet) else value

    def _read(self, formula: object) -> sp.Expr:
        if isinstance(formula, str) and formula.isidentifier() and formula not in {*self.values, *self.problem.fixed}:
            names = [*self.problem.orders, *self.problem.quantities]
            close = "".join(f" Did you mean {name}?" for name in get_close_matches(formula, names, 1))
            raise AdomianError(f"A state has no {formula!r}. It has {', '.join(names)}.{close}")
        expression = self.problem.read(formula)
        if not isinstance(expression, Jet) and expression.has(Jet, self.problem.variable):
            raise AdomianError(
                f"{as_text(expression)} depends on position. Ask for an unknown and call it, or name the point, "
                f"as in {as_text(PointValue(self.problem.unknowns[0], 0, self.problem.interval[0]))}."
            )
        return expression

    def _function(self, jet: Jet) -> Callable[[Any], Any]:
        if jet.order > self.problem.orders[jet.unknown] + 1:
            raise AdomianError(f"{jet} is too high a derivative to be accurate. Differentiate the equation instead.")
        return _Function(self, jet)

    def _evaluate(self, jet: Jet, x: Any) -> Any:
        with working_precision(self.digits):
            level, sign = self._bound(jet.unknown)
            level = 0 if jet.order else level
            if self.digits is not None:
                one = np.frompyfunc(lambda p: level + sign * self.raw(jet, _precisely(p)), 1, 1)
                return one(np.asarray(x, dtype=object))
        if type(x) in (float, int):
            return level + sign * self.raw(jet, x)
        try:
            points = np.asarray(x, dtype=float)
        except (TypeError, ValueError):
            raise AdomianError(f"{jet} takes a number or an array of numbers, but got {x!r}.") from None
        for extreme in (points.min(), points.max()) if points.size else ():
            self._inside(extreme)
        values = self._profile.values(self._place(jet)[0], points, self._place(jet)[1])
        return level + sign * (np.maximum(values, 0) if self._is_confined(jet) else values)

    def _inside(self, x: Number) -> Number:
        left, right = self.interval
        slack = 1e-14 * max(abs(left), abs(right))
        if not left - slack <= x <= right + slack:
            raise AdomianError(
                f"{self.problem.variable} = {float(x):.15g} is outside the interval from {float(left):.15g} to "
                f"{float(right):.15g}, on which the state is known."
            )
        return x

    def _index(self, unknown: str) -> int:
        orders = self.problem.orders
        return sum(orders[name] for name in list(orders)[: list(orders).index(unknown)])

    def _place(self, jet: Jet) -> tuple[int, int]:
        """The series that holds a jet, and how often it must be differentiated."""
        held = min(jet.order, self.problem.orders[jet.unknown] - 1)
        return self._index(jet.unknown) + held, jet.order - held

    def _is_confined(self, jet: Jet) -> bool:
        return jet.order == 0 and jet.unknown in self._bounds and self._bounds[jet.unknown].confines

    def _bound(self, unknown: str) -> tuple[Number, int]:
        bound = self._bounds.get(unknown)
        return (self.number(bound.level), bound.sign) if bound else (0.0, 1)

    def show(self, value: Number | None) -> str:
        """A number of this state, with the digits that are promised."""
        if value is None:
            return "undefined"
        return f"{value + 0.0:.{_SHOWN_DIGITS}g}" if self.digits is None else mpmath.nstr(value, self.digits)

    def __repr__(self) -> str:
        parts = [f"{name} = {self.show(value)}" for name, _, value in self.summary()]
        if self.dead_core:
            parts.append(f"dead core from {self.show(self.dead_core[0])} to {self.show(self.dead_core[1])}")
        return f"<SteadyState: {', '.join(parts)}; error {float(self.error):.0e}>"

    def _latex(self) -> str:
        parts = [f"{latex} = {_latex_number(self.show(value))}" for _, latex, value in self.summary()]
        if self.dead_core:
            left, right = (_latex_number(self.show(end)) for end in self.dead_core)
            parts.append(rf"\text{{dead core: }} {left} \le {as_latex(self.problem.variable)} \le {right}")
        return r", \quad ".join(parts)

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self._latex()}$"


@dataclass(frozen=True)
class _Function:
    """An unknown or one of its derivatives. Unlike a closure, it can be pickled."""

    state: SteadyState
    jet: Jet

    def __call__(self, x: Any) -> Any:
        return self.state._evaluate(self.jet, x)

    def __repr__(self) -> str:
        return f"<{self.jet}({self.state.problem.variable}) of {self.state!r}>"


class SteadyStates(list[SteadyState]):
    """The states found, least changed by the reaction first. `is_complete` only if no other can exist."""

    def __init__(self, states: Iterable[SteadyState] = (), searched: str = "", *, is_complete: bool = False) -> None:
        super().__init__(states)
        self.searched, self.is_complete = searched, is_complete

    def _repr_latex_(self) -> str:
        lines = [state._latex() for state in self[:_MOST_SHOWN]] or [r"\text{No steady state was found.}"]
        lines += [r"\vdots"] * (len(self) > _MOST_SHOWN) + [rf"\text{{{latex_text(self.searched)}}}"]
        return r"$\displaystyle \begin{array}{l}" + r" \\ ".join(lines) + r"\end{array}$"


def _precisely(x: object) -> Number:
    return x if isinstance(x, mpmath.mpf) else to_mpf(exact_number(x, "the position"))


def _latex_number(text: str) -> str:
    return r"\text{undefined}" if text == "undefined" else latex_decimal(text)
