"""The lowest eigenvalues of a linear problem, in order and roughly, as guesses for the solver's core.

Without its normalisation the problem is T(G) c = 0, for the Chebyshev coefficients c of the unknowns. The rows of T
are the equations at Gauss's points and the conditions. The eigenvalues are where det T(G) changes sign.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache, partial
from itertools import accumulate
from typing import NamedTuple

import numpy as np
import sympy as sp
from numpy.polynomial import chebyshev, legendre

from adomian.expressions.atoms import DefiniteIntegral, Jet, PointValue
from adomian.problem import Problem
from adomian.solver.deadline import Deadline
from adomian.solver.request import Guess
from adomian.solver.series.arithmetic import ARRAYS, UNDEFINED, Array
from adomian.solver.series.routine import Routine
from adomian.solver.series.taylor import highest_derivative, state_jets
from adomian.solver.standard_form.form import StandardForm, Values, exact, rewritten
from adomian.solver.standard_form.sizes import balancing_size, bending
from adomian.solver.standard_form.starts import as_guess

_NODES = (legendre.leggauss(40)[0] + 1) / 2  # they resolve about 20 half waves
_STEP = 0.04  # in asinh(G/size). The first ten eigenvalues of a string are at least 0.1 apart.
_FARTHEST = 16.0  # 4e6 times the size
_BISECTIONS = 30


class Eigenpair(NamedTuple):
    value: float
    size: float  # what is natural for the eigenvalues
    guess: Guess  # for the standard form, the eigenvalue included
    changes_sign: bool


def eigenpairs(problem: Problem, values: Values, deadline: Deadline) -> Iterator[Eigenpair] | None:
    """By rising size. None unless `problem` is linear and homogeneous in all but one constant and one condition."""
    form = _homogeneous_form(problem)
    return None if form is None else _Spectrum(form, problem.constants[0], values).pairs(deadline)


@lru_cache(maxsize=64)
def _homogeneous_form(problem: Problem) -> StandardForm | None:
    """With the eigenvalue as a parameter."""
    kept = tuple(c for c in problem.conditions if _is_linear(c.residual, PointValue, DefiniteIntegral))
    if len(problem.constants) != 1 or len(kept) != len(problem.conditions) - 1:
        return None
    homogeneous = problem.changed(conditions=kept, constants=(), nonnegative=()).with_parameter(problem.constants[0])
    form = rewritten(homogeneous, frozenset(), is_mapped=bool(rewritten(problem, frozenset()).maps))
    standard = form.standard
    rates = [highest_derivative(each, standard.variable) for each in standard.normal_forms.values()]
    return form if all(_is_linear(rate, Jet) for rate in rates) else None


def _is_linear(formula: sp.Expr, *kinds: type) -> bool:
    """And homogeneous."""
    atoms = formula.atoms(*kinds)
    is_affine = not any(formula.diff(atom).has(*kinds) for atom in atoms)
    return is_affine and formula.xreplace(dict.fromkeys(atoms, sp.S.Zero)) == 0


class _Spectrum:
    def __init__(self, form: StandardForm, name: str, values: Values) -> None:
        self._form, self._name, self._values = form, name, values
        problem, eigenvalue = form.standard, sp.Symbol(name)
        self._orders = problem.orders
        self._left, self._right = (float(exact(end, values)) for end in problem.interval)
        self._x = self._left + (self._right - self._left) * _NODES
        self._starts = [0, *accumulate(len(_NODES) + order for order in self._orders.values())]
        forms = list(problem.normal_forms.values())
        jets = state_jets(forms)
        rates = [exact(highest_derivative(each, problem.variable), values) for each in forms]
        coefficients = [rate.diff(jet) for rate in rates for jet in jets]
        self._coefficients = Routine.of(coefficients, [problem.variable, eigenvalue]).on(ARRAYS)
        self._highest = np.array([self._rows(Jet.of(each.unknown, each.order), self._x) for each in forms])
        self._lower = np.array([self._rows(jet, self._x) for jet in jets])
        residuals = [exact(condition.residual, values) for condition in problem.conditions]
        atoms = sorted(sp.Tuple(*residuals).atoms(PointValue), key=str)
        self._weights = Routine.of([each.diff(atom) for each in residuals for atom in atoms], [eigenvalue]).on(ARRAYS)
        self._at_points = np.array([self._rows(atom.jet, np.array([float(atom.point)]))[0] for atom in atoms])

    def pairs(self, deadline: Deadline) -> Iterator[Eigenpair]:
        size = balancing_size(self._bending)
        is_even = np.array_equal(self._matrix(size), self._matrix(-size))
        sides = (1,) if is_even else (1, -1)
        # One step straddles zero, which is an eigenvalue of an insulated body.
        last = {side: size * np.sinh(_STEP / 2) for side in sides}
        signs = dict.fromkeys(sides, self._sign(last[1]))
        for step in np.arange(_STEP / 2, _FARTHEST, _STEP):
            deadline.check()
            for side in sides:
                value = side * size * np.sinh(step)
                sign = self._sign(value)
                if sign * signs[side] < 0:
                    yield self._pair(last[side], value, size)
                last[side], signs[side] = value, sign

    def _bending(self, eigenvalue: float) -> float:
        return bending(self._form.standard, {**self._values, self._name: sp.Float(eigenvalue)}, {})

    def _rows(self, jet: Jet, x: Array) -> Array:
        """From all the coefficients to the values of `jet` at `x`."""
        index = list(self._orders).index(jet.unknown)
        first, end = self._starts[index : index + 2]
        half = (self._right - self._left) / 2
        derivatives = chebyshev.chebder(np.eye(end - first), jet.order, scl=1 / half)
        rows = np.zeros((len(x), self._starts[-1]))
        rows[:, first:end] = chebyshev.chebvander((x - self._left) / half - 1, len(derivatives) - 1) @ derivatives
        return rows

    def _matrix(self, eigenvalue: float) -> Array:
        with np.errstate(all="ignore"), suppress(*UNDEFINED):
            coefficients = np.array([c + 0 * self._x for c in self._coefficients(self._x, eigenvalue)])
            coefficients = coefficients.reshape(len(self._highest), len(self._lower), -1)
            equations = self._highest - np.einsum("ejx,jxc->exc", coefficients, self._lower)
            conditions = np.reshape(self._weights(eigenvalue), (-1, len(self._at_points))) @ self._at_points
            matrix = np.vstack([*equations, conditions])
            return matrix / abs(matrix).max(axis=1, keepdims=True)
        return np.full((1, 1), np.nan)

    def _sign(self, eigenvalue: float) -> float:
        """Of the determinant, or 0 where the problem is undefined."""
        matrix = self._matrix(eigenvalue)
        return np.linalg.slogdet(matrix)[0] if np.isfinite(matrix).all() else 0.0

    def _pair(self, one: float, other: float, size: float) -> Eigenpair:
        sign = self._sign(one)
        for _ in range(_BISECTIONS):
            middle = (one + other) / 2
            one, other = (middle, other) if self._sign(middle) == sign else (one, middle)
        vector = np.linalg.svd(self._matrix(one))[2][-1]
        profile = self._function(vector, next(iter(self._orders)), self._x, 0)
        peak = abs(profile).max()
        vector = vector / peak * np.sign(profile[abs(profile) > peak / 100][0])  # it starts out positive
        # The unknowns that stand for integrals may be others in the full problem.
        unknowns = [name for name in self._orders if name not in self._form.integrals]
        guess = {unknown: partial(self._function, vector, unknown) for unknown in unknowns}
        changes_sign = min(profile.max(), -profile.min()) > peak / 1000
        return Eigenpair(one, size, {**guess, **as_guess({self._name: one})}, changes_sign)

    def _function(self, vector: Array, unknown: str, x: Array, order: int) -> Array:
        return (self._rows(Jet.of(unknown, order), x.ravel()) @ vector).reshape(x.shape)
