"""The value of a formula in a state's point values, integrals and constants, with the digits that are promised.

Where the formula cancels, or needs a value that doubles could not hold, the problem is solved again with more digits.
Where it is 0/0, the problem is solved just beside the given parameter values.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from enum import Enum, auto
from functools import lru_cache, partial

import sympy as sp

from adomian.algebra.limits import limit_from
from adomian.errors import AdomianError, ConvergenceError
from adomian.expressions.atoms import DefiniteIntegral, Jet, PointValue
from adomian.printing import as_text
from adomian.solver.deadline import Deadline, default_seconds
from adomian.solver.dispatch import find_states
from adomian.solver.equations.bounds import Bound, from_bounds
from adomian.solver.equations.case import ACCURACY
from adomian.solver.integrals import integrate
from adomian.solver.positions import check_inside
from adomian.solver.request import SolveRequest
from adomian.solver.series.arithmetic import UNDEFINED, Number, arithmetic_for
from adomian.solver.series.routine import Routine
from adomian.solver.solved import SolvedProblem
from adomian.solver.standard_form.starts import as_guess

_EXTRA_DIGITS = 30
_NEAR = 15  # a limit is approached to within 10^-(digits + _NEAR)
_ABOVE_NOISE = 1e10  # a value this many times its noise has the promised digits
_SAME = 1e-7  # the gap below which two states are one
_COMPARED = (0.03, 0.3, 0.55, 0.97)  # fractions of the interval, at which a state is recognised again


class _Trust(Enum):
    ACCURATE = auto()
    CANCELS = auto()
    MAGNIFIES_NOISE = auto()  # as log(u) does, where u cannot be told from zero


def evaluate(state: SolvedProblem, formula: sp.Expr, name: str) -> Number:
    for atom in formula.atoms(PointValue):
        if atom.point is not sp.oo and abs(_input(state, atom, {})[0]) == math.inf:
            raise AdomianError(f"{name} has no value for this state, because {as_text(atom)} is infinite.")
    try:
        value = _accurate_value(state, formula, _EXTRA_DIGITS)
        if value is None:
            value = _limit(state, formula)
    except ConvergenceError as error:
        raise ConvergenceError(
            f"{name} cancels, or needs a value too small to be resolved, so the state was solved for again. {error}"
        ) from None
    if value is None:
        raise AdomianError(
            f"{name} has no finite real value for this state, and no limit. Check its formula at these parameters."
        )
    return arithmetic_for(state.digits).number(value)


def _accurate_value(state: SolvedProblem, formula: sp.Expr, extra_digits: int) -> Number | None:
    value, trust = _value(state, formula)
    if trust is _Trust.ACCURATE or (value is None and _divides_by_zero(state, formula)):
        return value
    precise, trust = _value(_solved_again(state, state.values, (state.digits or 16) + extra_digits), formula)
    if precise is None or trust is not _Trust.MAGNIFIES_NOISE:
        return precise
    # The noisy value is a true zero. The two results then approach the formula's value there.
    limit = math.inf if value is None else limit_from(value, precise, ACCURACY)
    return None if abs(limit) == math.inf else limit


def _value(state: SolvedProblem, formula: sp.Expr) -> tuple[Number | None, _Trust]:
    """The value is None where the formula is undefined."""
    bounds = {unknown: profile.bound for unknown, profile in state.profiles.items() if profile.bound}
    routine, atoms = _compiled(formula, tuple(bounds.items()))
    function, accuracy = routine.on(arithmetic_for(state.digits)), _accuracy(state)
    inputs, errors, noises = zip(*(_input(state, atom, bounds) for atom in atoms), strict=True) if atoms else ((),) * 3

    def with_input(index: int, value: Number) -> Number:
        return function(*inputs[:index], value, *inputs[index + 1 :])[0]

    try:
        value = function(*inputs)[0]
    except UNDEFINED:
        return None, _Trust.CANCELS
    if not abs(value) < math.inf:
        return None, _Trust.CANCELS
    uncertainty = 0
    for index, (given, error, noise) in enumerate(zip(inputs, errors, noises, strict=True)):
        with suppress(*UNDEFINED):  # at the edge of a function's domain
            if abs(given) >= _ABOVE_NOISE * noise:
                uncertainty += abs(with_input(index, given - error) - value)
            elif _magnifies_noise(partial(with_input, index), given, noise, accuracy):
                return value, _Trust.MAGNIFIES_NOISE
    return value, _Trust.ACCURATE if uncertainty <= accuracy * abs(value) else _Trust.CANCELS


def _magnifies_noise(function: Callable[[Number], Number], given: Number, noise: Number, accuracy: Number) -> bool:
    """Whether a formula feels the noise in a value close to zero, other than by being a modest multiple of it."""
    step = -noise if given < 0 else noise
    value, moved, moved_twice = function(given), function(given + step), function(given + 2 * step)
    change = abs(moved - value)
    if change <= accuracy * abs(value):
        return False
    is_convex = abs(moved_twice - moved) >= 0.99 * change  # unlike a root or a logarithm
    return not (is_convex and change < 1e30 * noise and abs(value) <= 2 * change * (1 + abs(given) / noise))


def _input(state: SolvedProblem, atom: sp.Expr, bounds: Mapping[str, Bound]) -> tuple[Number, Number, Number]:
    """The value of an atom, its error, and the size below which it cannot be told from zero."""
    rounding = 1e-5 * _accuracy(state)
    error = max(rounding, min(state.error, 0.01 * _accuracy(state)))
    if isinstance(atom, PointValue):
        profile = state.profiles[atom.unknown]
        x = check_inside(state.number(atom.point), profile.interval, state.problem, atom.unknown)
        value = profile.from_bound(x, atom.order)
        noise = profile.noise(x, atom.order, rounding * 1e-2) if x < math.inf else 0
        return value, error * value, noise
    if isinstance(atom, DefiniteIntegral):
        integrand = from_bounds(atom.integrand, bounds)
        constants = [a for a in _atoms(integrand) if not isinstance(a, Jet) and a != atom.variable]
        value, sensitivity = integrate(state, atom, integrand, {a: _input(state, a, bounds)[0] for a in constants})
        return value, error * sensitivity, 0
    if atom.name in state.constants:
        return state.constants[atom.name], error * state.constants[atom.name], 0
    value = state.number(atom)
    return value, rounding * value, 0


def _accuracy(state: SolvedProblem) -> Number:
    return ACCURACY if state.digits is None else state.number(sp.Integer(10) ** -state.digits)


@lru_cache(maxsize=512)
def _compiled(formula: sp.Expr, bounds: tuple[tuple[str, Bound], ...]) -> tuple[Routine, list[sp.Expr]]:
    integrals = {integral: sp.Dummy() for integral in formula.atoms(DefiniteIntegral)}  # they shift their own jets
    formula = from_bounds(formula.xreplace(integrals), dict(bounds))
    formula = formula.xreplace({dummy: integral for integral, dummy in integrals.items()})
    atoms = _atoms(formula)
    return Routine.of([formula], atoms), atoms


def _atoms(formula: sp.Expr) -> list[sp.Expr]:
    if isinstance(formula, PointValue | DefiniteIntegral | sp.Symbol):
        return [formula]
    return sorted({atom for part in formula.args for atom in _atoms(part)}, key=sp.default_sort_key)


def _vanishing_bases(state: SolvedProblem, formula: sp.Expr) -> list[sp.Expr]:
    numbers = {sp.Symbol(name): value for name, value in state.values.items()}
    return [power.base for power in formula.atoms(sp.Pow) if power.base.xreplace(numbers) == 0]


def _divides_by_zero(state: SolvedProblem, formula: sp.Expr) -> bool:
    """Whether more digits cannot help, because the parameters themselves make the formula undefined."""
    return bool(_vanishing_bases(state, formula))


def _limit(state: SolvedProblem, formula: sp.Expr) -> Number | None:
    """Move the parameters that make a denominator zero, or else those that are zero: one at a time, and then all."""
    names = {symbol.name for base in _vanishing_bases(state, formula) for symbol in base.free_symbols}
    singular = sorted(names, key=lambda name: (state.values[name] != 0, name))
    singular = singular or [name for name, value in state.values.items() if value == 0]
    choices = [[name] for name in singular] + ([singular] if len(singular) > 1 else [])
    digits = state.digits or 15
    for moved in choices:
        near, nearer = (_beside(state, formula, moved, digits + _NEAR + further) for further in (0, 4))
        if near is not None and nearer is not None:
            limit = limit_from(near, nearer, 1e3 * _accuracy(state) if state.digits else 1e-12)
            if abs(limit) < math.inf:
                return limit
    return None


def _beside(state: SolvedProblem, formula: sp.Expr, moved: Sequence[str], closeness: int) -> Number | None:
    step = sp.Integer(10) ** -closeness
    values = {**state.values, **{name: state.values[name] + (abs(state.values[name]) or 1) * step for name in moved}}
    return _accurate_value(_solved_again(state, values, state.digits), formula, 3 * closeness)


def _solved_again(state: SolvedProblem, values: Mapping[str, sp.Expr], digits: int | None) -> SolvedProblem:
    """The same state at slightly other values, or with more digits."""
    known = state.converted(float).profiles
    deadline = Deadline(default_seconds(digits))

    def gap(other: SolvedProblem) -> float:
        gaps = []
        for unknown, profile in known.items():
            left, right = profile.joins[0], profile.joins[-1]
            positions = [left + fraction * (right - left) for fraction in _COMPARED]
            size = max(abs(profile.at(x)) for x in [left, *positions, right]) or 1
            gaps += [abs(float(other.profiles[unknown].at(x)) - profile.at(x)) / size for x in positions]
        return max(gaps)

    constants = {name: float(value) for name, value in state.constants.items()}
    guess = {unknown: profile.at for unknown, profile in known.items()} | dict(as_guess(constants))
    # The first state is the quickest to find. One that came from the user's guess may only be found from a guess.
    for every, start in ((False, None), (True, None), (False, guess)):
        result = find_states(state.problem, values, SolveRequest(digits, every, start, deadline))
        nearest = min(result.solutions, key=gap, default=None)
        if nearest and (result.is_complete or gap(nearest) < _SAME):
            return nearest
    raise AdomianError("The state vanishes under the least change of the parameters, so the quantity is undefined.")
