"""The values at which a problem is examined, with stand-ins for those that it does not give."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp

from adomian.comparison.truth import true_states
from adomian.errors import AdomianError
from adomian.problem import Problem
from adomian.problem.keys import named
from adomian.report.blocks import Numeral, Phrase

ExactValues = Mapping[str, sp.Expr]

_TRIAL_LENGTHS = ("1", "1/2", "1/5", "1/10", "1/100", "1/1000")  # of an initial value problem with no domain


@dataclass(frozen=True)
class OperatingPoint:
    """A problem with a whole interval, a value for every parameter, and a remark on each gap that was filled."""

    problem: Problem
    values: dict[str, sp.Expr]
    given: tuple[str, ...]  # the parameters whose values came with the call
    remarks: tuple[Phrase, ...]
    asked: dict[str, object]  # the values as they came with the call
    overrides: dict[str, object]  # those with the stand-ins, from which `values` follow

    @classmethod
    def of(
        cls, problem: Problem, overrides: Mapping[Any, object] | None, right_end: sp.Expr | None = None
    ) -> "OperatingPoint":
        """`right_end` serves if the problem has none."""
        given = named({} if overrides is None else overrides, "values", "a parameter")
        stand_ins = {
            name: _stand_in(problem, name)
            for name, parameter in problem.parameters.items()
            if parameter.value is None and parameter.definition is None and name not in given
        }
        values, units = problem.values(stand_ins | given), problem.units
        remarks: list[Phrase] = [
            (sp.Symbol(name), " has no value, so it is taken as ", Numeral(float(value), unit=units.get(name, "")), ".")
            for name, value in stand_ins.items()
        ]
        left, right = problem.interval
        if right is None:
            right = _solvable_end(problem, values) if right_end is None else right_end
            problem = problem.ending_at(right)
            remarks.append(
                ("The problem has no domain, so ", problem.variable, " is taken from ", left, " to ", right, ".")
            )
        changed = (name for name, each in problem.parameters.items() if name in given or each.value != values[name])
        held = tuple(name for name in changed if name not in stand_ins)
        return cls(problem, values, held, tuple(remarks), given, stand_ins | given)


def merged_values(values: Mapping[Any, object] | None, fixed: Mapping[Any, object] | None) -> dict[str, object]:
    """Where nothing stays symbolic, `fixed` is another spelling of `values`."""
    first = named({} if values is None else values, "values", "a parameter")
    second = named({} if fixed is None else fixed, "fixed", "a parameter")
    if both := sorted(first.keys() & second.keys()):
        raise AdomianError(f"{both[0]} is in both `values` and `fixed`. Give it once.")
    return first | second


def as_floats(values: ExactValues) -> dict[str, float]:
    return {name: float(value) for name, value in values.items()}


def rounded(value: float, digits: int = 12) -> sp.Expr:
    """The exact number that these digits spell."""
    return sp.Rational(f"{value:.{digits}g}")


def _solvable_end(problem: Problem, values: ExactValues) -> sp.Expr:
    """One unit past the initial point, or less if the solution ends before that."""
    left = problem.interval[0]
    if not problem.laws:
        for length in map(sp.Rational, _TRIAL_LENGTHS):
            if true_states(problem.ending_at(left + length), values, every=False).states:
                return left + length
    return left + 1


def _stand_in(problem: Problem, name: str) -> sp.Expr:
    parameter = problem.parameters[name]
    if parameter.range is not None:
        low, high = parameter.range
        return sp.S.One if low < 1 < high else (low + high) / 2
    is_inner_radius = problem.interval[0].has(parameter.symbol)
    return sp.S.Half if is_inner_radius else sp.S.One
