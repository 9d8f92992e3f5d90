"""Choose the few terms of the model's polynomials that matter, fit their constants, and round them.

Terms are added one at a time, each the best by the linearised misfit, and dropped again when later ones have made them
idle. The largest misfit is approached through p-norms of rising p.
"""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from adomian.approximants.shortest.model import FitPoints, Part
from adomian.comparison.measures import Array

MOST_CONSTANTS = 60

_MOST_MONOMIALS = 800
_HIGHEST_DEGREE = 8
_CHOOSING_NORM = (4,)  # smooth enough to compare terms by
_FINAL_NORMS = (12, 40)  # close to the largest misfit
_PER_FACTOR, _PER_NEW_VARIABLE = 0.97, 0.85  # a term's merit is cut so for what it adds to the formula's length
_WORTH_DROPPING = 0.97  # a term goes if the rest beat every earlier choice of that size by this factor
_PATIENCE, _PROGRESS = 10, 0.9  # the search ends when so many more terms do not cut the misfit to this fraction
_NEARLY_AS_GOOD = 1.15  # if the aim is out of reach, the shortest choice within this factor of the best is taken
_MOST_DIGITS = 12
_MOST_SEARCHES, _TERMS_IN_ALL_SEARCHES = 6, 60  # a search takes a time that grows with its terms
_WORST_LUCK = 0.3


class CorrectionTerm(NamedTuple):
    part: Part
    factors: tuple[int, ...]  # the index of a variable, once for each power


@dataclass(frozen=True)
class Correction:
    terms: tuple[CorrectionTerm, ...] = ()
    constants: tuple[float, ...] = ()

    def monomials(self, points: FitPoints) -> Array:
        rows = [points.variables[list(term.factors)].prod(axis=0) for term in self.terms]
        return np.reshape(rows, (len(rows), len(points)))

    def polynomials(self, points: FitPoints) -> Array:
        return (self.membership * self.constants) @ self.monomials(points)

    @property
    def membership(self) -> Array:
        """1 where a term (the column) belongs to a part (the row)."""
        return np.array([[term.part == part for term in self.terms] for part in Part], dtype=float)

    @property
    def length(self) -> int:
        """Roughly as printed, in operations. Large constants cancel, and so need more digits."""
        variables = {index for term in self.terms for index in term.factors}
        factors = sum(1 + (term.factors.count(each) > 1) for term in self.terms for each in set(term.factors))
        digits = sum(math.ceil(math.log10(1 + abs(constant))) for constant in self.constants)
        return 3 * len(self.terms) + factors + digits + 4 * len(variables)

    def misfit(self, points: FitPoints) -> float:
        return float(np.abs(points.misfit(self.polynomials(points))).max())


def shortest_of_several(points: FitPoints, aim: float, best_so_far: Correction, deadline: float) -> Correction:
    """The first choices of terms settle the later ones, so several searches from nothing find different ways."""
    found = [best_so_far]
    for seed in range(_MOST_SEARCHES):
        if sum(len(each.terms) for each in found) > _TERMS_IN_ALL_SEARCHES or time.monotonic() > deadline:
            break
        found.append(fewest_terms(points, aim, Correction(), deadline, seed))
    enough = max(aim, min(each.misfit(points) for each in found))
    return min((each for each in found if each.misfit(points) <= enough), key=lambda each: each.length)


def fewest_terms(points: FitPoints, aim: float, start: Correction, deadline: float, seed: int = 0) -> Correction:
    """The first correction whose misfit is within `aim`, or else a good one.

    `deadline` is by `time.monotonic`. A `seed` other than 0 disturbs the merits of the terms.
    """
    factors = _all_factors(len(points.variables))
    monomials = np.array([points.variables[list(each)].prod(axis=0) for each in factors])
    luck = np.ones((len(Part), len(factors)))
    if seed:
        luck = np.random.RandomState(seed).uniform(_WORST_LUCK, 1, luck.shape)
    correction = _refitted(start, points, _CHOOSING_NORM)
    best_norms = {len(correction.terms): _norm(correction, points)}
    tried: list[tuple[float, Correction]] = []
    while True:
        final = _refitted(correction, points, _FINAL_NORMS)
        tried.append((final.misfit(points), final))
        misfits = [misfit for misfit, _ in tried]
        if misfits[-1] <= aim:
            return final
        has_stalled = len(tried) > _PATIENCE and min(misfits) > _PROGRESS * min(misfits[:-_PATIENCE])
        is_full = len(correction.terms) >= min(MOST_CONSTANTS, len(points) // 3)
        if has_stalled or is_full or time.monotonic() > deadline:
            good = (each for misfit, each in tried if misfit <= _NEARLY_AS_GOOD * min(misfits))
            return min(good, key=lambda each: len(each.terms))
        correction = _with_best_term(correction, points, factors, monomials, luck)
        size = len(correction.terms)
        best_norms[size] = min(best_norms.get(size, math.inf), _norm(correction, points))
        while len(correction.terms) > 2:
            shorter = _without_weakest_term(correction, points)
            if _norm(shorter, points) >= _WORTH_DROPPING * best_norms.get(len(shorter.terms), 0.0):
                break
            correction = shorter
            best_norms[len(shorter.terms)] = _norm(shorter, points)


def rounded(correction: Correction, points: FitPoints, limit: float) -> Correction:
    """Each constant in turn gets the fewest digits that its share of the slack allows, and the rest make up for it."""
    start, count = correction.misfit(points), len(correction.terms)
    effects = np.abs(_jacobian(correction, points) * correction.constants).max(axis=0)
    order = np.argsort(-effects).tolist()
    for done, index in enumerate(order, start=1):
        allowed = start + (limit - start) * done / count
        for digits in range(1, _MOST_DIGITS + 1):
            constants = list(correction.constants)
            constants[index] = float(f"{constants[index]:.{digits}g}")
            trial = replace(correction, constants=tuple(constants))
            if trial.misfit(points) > allowed:
                trial = _refitted(trial, points, _FINAL_NORMS, free=order[done:])
            if trial.misfit(points) <= allowed:
                break
        correction = trial
    return correction


def _all_factors(variables: int) -> list[tuple[int, ...]]:
    degree = _HIGHEST_DEGREE
    while degree > 2 and math.comb(variables + degree, degree) > _MOST_MONOMIALS:
        degree -= 1
    return [each for size in range(degree + 1) for each in combinations_with_replacement(range(variables), size)]


def _with_best_term(
    correction: Correction, points: FitPoints, factors: Sequence[tuple[int, ...]], monomials: Array, luck: Array
) -> Correction:
    """The most promising term of each part is fitted in earnest."""
    polynomials = correction.polynomials(points)
    weights, slopes = _emphasis(correction, points), points.slopes(polynomials)
    covered = np.linalg.qr(weights[:, None] * _jacobian(correction, points))[0]
    misfit = weights * points.misfit(polynomials)
    used = {index for term in correction.terms for index in term.factors} | {0}
    costs = np.array([_PER_FACTOR ** len(each) * _PER_NEW_VARIABLE ** len(set(each) - used) for each in factors])
    trials = []
    for part in points.parts:
        columns = monomials * slopes[part] * weights
        new = columns - (columns @ covered) @ covered.T
        # A column that the present terms nearly span would bring large constants that cancel.
        sizes = (new**2).sum(axis=1) + 1e-9 * (columns**2).sum(axis=1) + np.finfo(float).tiny
        merits = costs * luck[part] * (new @ misfit) ** 2 / sizes
        merits[[CorrectionTerm(part, each) in correction.terms for each in factors]] = -1
        term = CorrectionTerm(part, factors[int(merits.argmax())])
        longer = Correction((*correction.terms, term), (*correction.constants, 0.0))
        trials.append(_refitted(longer, points, _CHOOSING_NORM))
    return min(trials, key=lambda trial: _norm(trial, points))


def _without_weakest_term(correction: Correction, points: FitPoints) -> Correction:
    jacobian = _emphasis(correction, points)[:, None] * _jacobian(correction, points)
    covariance, constants = np.linalg.pinv(jacobian.T @ jacobian), np.array(correction.constants)
    variances = np.maximum(np.diag(covariance), np.finfo(float).eps)
    weakest = int(np.argmin(constants**2 / variances))
    constants -= covariance[weakest] * constants[weakest] / variances[weakest]
    terms = correction.terms[:weakest] + correction.terms[weakest + 1 :]
    return _refitted(Correction(terms, tuple(np.delete(constants, weakest).tolist())), points, _CHOOSING_NORM)


def _emphasis(correction: Correction, points: FitPoints) -> Array:
    """Weights that lean a least-squares step towards the worst points."""
    misfit = np.abs(points.misfit(correction.polynomials(points)))
    return np.sqrt(0.1 + misfit / (misfit.max() or 1.0))


def _norm(correction: Correction, points: FitPoints) -> float:
    return float(np.linalg.norm(points.misfit(correction.polynomials(points)), _CHOOSING_NORM[0]))


def _jacobian(correction: Correction, points: FitPoints) -> Array:
    slopes = points.slopes(correction.polynomials(points))
    return (correction.membership.T @ slopes * correction.monomials(points)).T


def _refitted(
    correction: Correction, points: FitPoints, norms: Sequence[int], free: Sequence[int] | None = None
) -> Correction:
    """`free` are the indices of the constants that may change; by default all."""
    free = list(range(len(correction.terms)) if free is None else free)
    membership, monomials = correction.membership, correction.monomials(points)
    constants = np.array(correction.constants)

    def polynomials(values: Array) -> Array:
        constants[free] = values
        return (membership * constants) @ monomials

    def residuals(values: Array, power: float, scale: float) -> Array:
        misfit = np.clip(points.misfit(polynomials(values)) / scale, -1e6, 1e6)  # its power must not overflow
        return np.sign(misfit) * np.abs(misfit) ** power

    def jacobian(values: Array, power: float, scale: float) -> Array:
        here = polynomials(values)
        chain = power * np.abs(points.misfit(here) / scale) ** (power - 1) / scale
        return (chain * (membership.T @ points.slopes(here)) * monomials)[free].T

    for norm in norms:
        scale = np.abs(points.misfit(polynomials(constants[free]))).max()
        if free and scale > 0:
            options = {"method": "lm", "x_scale": 1.0, "max_nfev": 25, "ftol": 1e-3}
            constants[free] = least_squares(residuals, constants[free], jacobian, args=(norm / 2, scale), **options).x
    return replace(correction, constants=tuple(constants.tolist()))
