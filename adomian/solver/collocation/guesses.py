"""Where Newton's method may start."""

from collections.abc import Iterator, Sequence
from functools import partial
from math import perm

import numpy as np

from adomian.solver.collocation.basis import ROUGH
from adomian.solver.collocation.mesh import MeshFunction, even_positions, positions_through
from adomian.solver.equations.case import Case
from adomian.solver.marching.solution import NotConverged
from adomian.solver.request import Guess
from adomian.solver.series.arithmetic import DOUBLES, UNDEFINED, Array

_PIECES = 4
_FACTORS = (2.0, 0.5, 5.0)  # of the natural sizes, for flat guesses
_CONVERSION = 0.95
_CURVATURE_COST = 30.0  # by which each further power of x is made dearer
# A guess may hold a layer of any thickness at either end.
_TOWARDS_ENDS = np.concatenate([np.linspace(0, 1, 9), np.geomspace(1e-4, 0.06, 7), 1 - np.geomspace(1e-4, 0.06, 7)])


def flat(case: Case, values: Sequence[float]) -> MeshFunction:
    """Each unknown at one value."""

    def derivative(unknown: int, x: Array, order: int) -> Array:
        return np.full(x.shape, 0.0 if order else values[unknown])

    return MeshFunction.sampled(case, ROUGH, even_positions(case, _PIECES), derivative)


def smoothest(case: Case) -> MeshFunction:
    """Polynomials that meet the conditions, and otherwise stay close to the values that those suggest.

    Unlike a flat guess, this gives an eigenvalue or an unknown flux something to act on.
    """
    model = case.model
    terms = max(form.order for form in model.forms) + 2
    coefficients = np.zeros((len(model.forms), terms))
    coefficients[:, 0] = [case.levels[j] for j in model.firsts]
    units = np.outer([case.scales[j] for j in model.firsts], _CURVATURE_COST ** -np.arange(terms, dtype=float))

    def powers(x: Array, order: int) -> Array:
        t = (x[..., None] - case.left) / case.length
        k = np.arange(terms)
        return np.array([perm(n, order) for n in k]) * t ** np.maximum(k - order, 0) / case.length**order

    by_point = np.zeros((len(case.points), len(model.jets), *coefficients.shape))
    for unknown, (first, top) in enumerate(zip(model.firsts, model.tops, strict=True)):
        for j in range(first, top + 1):
            by_point[:, j, unknown] = powers(np.array(case.points), j - first)
    to_values = by_point.reshape(-1, coefficients.size)
    try:
        for _ in range(4):  # one round is enough unless the conditions are nonlinear
            values = to_values @ coefficients.ravel()
            residuals = case.residuals(values.reshape(len(case.points), -1).tolist())
            jacobian = np.array(model.condition_jacobian.on(DOUBLES)(*values.tolist(), *case.parameters)).T
            jacobian = jacobian @ to_values * units.ravel()
            row_sizes = np.maximum(abs(jacobian).max(axis=1), 1e-300)
            change = np.linalg.lstsq(jacobian / row_sizes[:, None], residuals / row_sizes, rcond=None)[0]
            coefficients -= change.reshape(units.shape) * units
    except UNDEFINED:
        return flat(case, [case.levels[j] for j in model.firsts])
    return MeshFunction.sampled(
        case, ROUGH, even_positions(case, _PIECES), lambda unknown, x, order: powers(x, order) @ coefficients[unknown]
    )


def far_off(case: Case) -> list[MeshFunction]:
    """Flat guesses for states that the reaction has changed a great deal, the likeliest first."""
    firsts = case.model.firsts
    sizes = [case.levels[j] or case.scales[j] for j in firsts]
    # What is fed is used up, and what is not has taken its place.
    converted = [(1 - _CONVERSION) * case.levels[j] or _CONVERSION * case.scales[j] for j in firsts]
    return [flat(case, values) for values in (converted, *([factor * size for size in sizes] for factor in _FACTORS))]


def waves(case: Case) -> Iterator[MeshFunction]:
    """Guesses for the first few eigenfunctions."""
    model = case.model

    def wave(half_waves: int, unknown: int, x: Array, order: int) -> Array:
        j, frequency = model.firsts[unknown], half_waves * np.pi / case.length
        if model.forms[unknown].order == 1:
            return np.full(x.shape, 0.0 if order else case.scales[j])
        return case.scales[j] * frequency**order * np.sin(frequency * (x - case.left) + order * np.pi / 2)

    for half_waves in (1, -1, 2, -2, 3, -3):
        yield MeshFunction.sampled(case, ROUGH, even_positions(case, 2 * _PIECES), partial(wave, half_waves))


def from_user(case: Case, guess: Guess) -> MeshFunction:
    """Unknowns that the guess leaves out start as in `smoothest`."""
    model = case.model
    missing = any(form.unknown not in guess for form in model.forms)
    default = smoothest(case).profile() if missing else None

    def derivative(unknown: int, x: Array, order: int) -> Array:
        name = model.forms[unknown].unknown
        if default is not None and name not in guess:
            return default.values(model.firsts[unknown], x, order)
        values = np.broadcast_to(np.asarray(guess[name](x, order), dtype=float), x.shape)
        if bound := model.bounds.get(name):
            values = bound.sign * (values - (0 if order else case.evaluate(bound.level)))
        if order == 0 and not np.isfinite(values).any():
            raise NotConverged
        return np.where(np.isfinite(values), values, 0.0)  # the slope of sqrt(x) is infinite at one node

    return MeshFunction.sampled(
        case, ROUGH, positions_through(case, case.left + case.length * _TOWARDS_ENDS), derivative
    )
