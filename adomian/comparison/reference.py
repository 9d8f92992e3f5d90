"""What a formula is measured against: the parameter values, the solver's states there, and the size of an error."""

import math
import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from adomian.errors import AdomianError, ConvergenceError
from adomian.problem import Problem
from adomian.problem.keys import named
from adomian.solver import SteadyState, solve

Array = NDArray[np.float64]
Values = Mapping[str, sp.Expr]
Remark = tuple[str | float | sp.Expr, ...]  # words, numbers and formulas, which each output format spells its own way

SOLVER_ERROR = 1e-10
_SMALLEST_TOLERANCE = 10 * SOLVER_ERROR
# Even steps, and ever finer ones towards the ends, where boundary layers are.
_SHARES = np.unique([*np.linspace(0, 1, 21), *(share for k in range(5, 11) for share in (2.0**-k, 1 - 2.0**-k))])


@dataclass(frozen=True)
class Setting:
    """A problem with a whole interval, a value for every parameter, and a remark on each gap that was filled."""

    problem: Problem
    values: dict[str, sp.Expr]
    given: tuple[str, ...]  # the parameters whose values came with the call
    remarks: tuple[Remark, ...]
    overrides: dict[str, object]  # from which `values` follow

    @classmethod
    def of(cls, problem: Problem, overrides: Mapping[Any, object] | None, reach: sp.Expr | None = None) -> "Setting":
        given = named({} if overrides is None else overrides, "values", "a parameter")
        stand_ins = {
            name: _stand_in(problem, name)
            for name, parameter in problem.parameters.items()
            if parameter.value is None and parameter.definition is None and name not in given
        }
        values = problem.values(stand_ins | given)
        remarks: list[Remark] = [
            (sp.Symbol(name), " has no value, so it is taken as ", float(value), ".")
            for name, value in stand_ins.items()
        ]
        left, right = problem.interval
        if right is None:
            right = _solvable_reach(problem, values) if reach is None else reach
            problem = problem.ending_at(right)
            remarks.append(
                ("The problem has no domain, so ", problem.variable, " is taken from ", left, " to ", right, ".")
            )
        changed = (name for name, each in problem.parameters.items() if name in given or each.value != values[name])
        held = tuple(name for name in changed if name not in stand_ins)
        return cls(problem, values, held, tuple(remarks), stand_ins | given)

    def moved(self, changes: Values) -> Values:
        """The values with some changed. A group that is defined by these follows them."""
        return self.problem.values({**self.overrides, **changes})


def _solvable_reach(problem: Problem, values: Values) -> sp.Expr:
    """One unit past the initial point, or less if the solution ends before that."""
    left = problem.interval[0]
    for length in () if problem.laws else map(sp.Rational, ("1", "1/2", "1/5", "1/10", "1/100", "1/1000")):
        with suppress(ConvergenceError):
            if quiet_states(problem.ending_at(left + length), values, every=False):
                return left + length
    return left + 1


def _stand_in(problem: Problem, name: str) -> sp.Expr:
    parameter = problem.parameters[name]
    if parameter.range is not None:
        low, high = parameter.range
        return sp.S.One if low < 1 < high else (low + high) / 2
    return sp.S.Half if problem.interval[0].has(parameter.symbol) else sp.S.One


def checked_tolerance(tolerance: object) -> float:
    if (
        isinstance(tolerance, bool)
        or not isinstance(tolerance, Real)
        or not _SMALLEST_TOLERANCE <= float(tolerance) < math.inf
    ):
        raise AdomianError(
            f"The tolerance is a relative error, such as 0.01 for 1%, and at least {_SMALLEST_TOLERANCE:g}, "
            f"but got {tolerance!r}."
        )
    return float(tolerance)


def as_floats(values: Values) -> dict[str, float]:
    return {name: float(value) for name, value in values.items()}


def assignments(values: Mapping[str, float]) -> Remark:
    return tuple(part for name, value in values.items() for part in (", ", sp.Symbol(name), " = ", value))[1:]


def rounded(value: float, digits: int = 12) -> sp.Expr:
    return sp.Rational(f"{value:.{digits}g}")


def quiet_states(problem: Problem, values: Values, *, every: bool, digits: int | None = None) -> list[SteadyState]:
    """For the many points of a scan, where a doubt about further states is not worth a warning each."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        return solve(problem, values, every=every, digits=digits)


def grid(left: float, right: float) -> Array:
    return left * (1 - _SHARES) + right * _SHARES


def true_value(state: SteadyState, quantity: object) -> float | None:
    try:
        return float(state[quantity])
    except AdomianError:
        return None


def relative_error(approximate: Any, true: Any) -> float:
    """The largest difference over the largest true value, so a profile that falls to zero is judged fairly.

    Where the true values are all zero it is the difference itself. What is not finite is infinitely wrong.
    """
    with np.errstate(all="ignore"):
        error = float(np.max(np.abs(np.subtract(approximate, true))) / (np.max(np.abs(true)) or 1.0))
    return math.inf if math.isnan(error) else error
