"""The value of a formula in point values, also where it cancels or is 0/0."""

from collections.abc import Mapping
from functools import lru_cache

import sympy as sp

from adomian.errors import AdomianError
from adomian.expressions.atoms import PointValue
from adomian.solver.equations.bounds import Bound, from_bounds
from adomian.solver.equations.case import ACCURACY, working_precision
from adomian.solver.series.arithmetic import DOUBLES, MULTIPRECISION, UNDEFINED, Number
from adomian.solver.series.codegen import Routine
from adomian.solver.solving import solve_exactly
from adomian.solver.state import SteadyState

_EXTRA_DIGITS = 30
_NEAR = 15  # a limit is approached to within 10^-(digits + _NEAR)


def evaluate(state: SteadyState, formula: sp.Expr, name: str) -> Number:
    with working_precision(state.digits):
        value = _resolved(state, formula, _EXTRA_DIGITS)
        value = _limit(state, formula) if value is None else value
        if value is None:
            raise AdomianError(
                f"{name} has no finite real value for this state, and no limit. Check its formula at these parameters."
            )
        return float(value) if state.digits is None else +value


@lru_cache(maxsize=512)
def _compiled(formula: sp.Expr, bounds: tuple[tuple[str, Bound], ...]) -> tuple[Routine, list[sp.Expr]]:
    formula = from_bounds(formula, dict(bounds))
    inputs = sorted(formula.atoms(PointValue) | formula.free_symbols, key=sp.default_sort_key)
    return Routine.of([formula], inputs), inputs


def _direct(state: SteadyState, formula: sp.Expr) -> tuple[Number | None, bool]:
    """The value, and whether it has survived cancellation."""
    routine, atoms = _compiled(formula, tuple(state._bounds.items()))
    function = routine.on(DOUBLES if state.digits is None else MULTIPRECISION)
    inputs = [state.raw(a.jet, state.number(a.point)) if isinstance(a, PointValue) else state.number(a) for a in atoms]
    accuracy = ACCURACY if state.digits is None else state.number(sp.Integer(10) ** -state.digits)
    try:
        value = function(*inputs)[0]
    except UNDEFINED:
        return None, False
    doubt = 0
    for i, atom in enumerate(atoms):
        change = max(1e-5 * accuracy, min(state.error, 0.01 * accuracy) * isinstance(atom, PointValue))
        try:
            doubt += abs(function(*inputs[:i], inputs[i] * (1 - change), *inputs[i + 1 :])[0] - value)
        except UNDEFINED:
            continue  # at the edge of a function's domain
    return (value, doubt <= accuracy * abs(value)) if value - value == 0 else (None, False)


def _resolved(state: SteadyState, formula: sp.Expr, extra_digits: int) -> Number | None:
    value, is_accurate = _direct(state, formula)
    if is_accurate or (value is None and _vanishing(state, formula)):
        return value
    digits = (state.digits or 16) + extra_digits
    with working_precision(digits):
        return _direct(_nearest(state, state.values, digits), formula)[0]


def _vanishing(state: SteadyState, formula: sp.Expr) -> list[str]:
    """The parameters that are zero, or else make a denominator zero."""
    numbers = {symbol: state.values[symbol.name] for symbol in formula.free_symbols}
    bases = [power.base for power in formula.atoms(sp.Pow) if power.base.xreplace(numbers) == 0]
    names = {symbol.name for base in bases for symbol in base.free_symbols}
    return sorted(names, key=lambda name: (state.values[name] != 0, name)) or [
        name for name, value in state.values.items() if value == 0
    ]


def _limit(state: SteadyState, formula: sp.Expr) -> Number | None:
    """Solve at two values of a parameter that are very close to the singular one, and see that they agree."""
    digits, names = state.digits or 15, _vanishing(state, formula)
    for moved in [*([name] for name in names), names] if names else ():
        found = []
        for closeness in (digits + _NEAR, digits + _NEAR + 4):
            step = sp.Integer(10) ** -closeness
            values = {**state.values, **{n: state.values[n] + (abs(state.values[n]) or 1) * step for n in moved}}
            near = _nearest(state, values, state.digits)
            if _direct(near, formula)[0] is not None or any(state.values[name] for name in moved):
                found.append(_resolved(near, formula, 3 * closeness))
        if len(found) == 2 and found[0] is not None and found[1] is not None:
            first, second = found[0], found[1]
            if abs(first - second) <= abs(second) / 10**digits * 1e3:
                return second
            if abs(second) < abs(first) / 90:
                return 0 * second
    return None


def _nearest(state: SteadyState, values: Mapping[str, sp.Expr], digits: int | None) -> SteadyState:
    left, right = map(float, state.interval)
    points = [left + share * (right - left) for share in (0.03, 0.3, 0.55, 0.97)]

    def gap(other: SteadyState) -> float:
        return sum(abs(float(other[u](x)) - float(state[u](x))) for u in state.problem.unknowns for x in points)

    states = solve_exactly(state.problem, values, digits)
    if not states:
        raise AdomianError("The state vanishes under the least change of the parameters, so the quantity is undefined.")
    return states[0] if len(states) == 1 else min(states, key=gap)
