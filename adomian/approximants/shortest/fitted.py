"""Fit the model to the solver, verify the formula at other points, and fit again with the worst of those."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import sympy as sp

from adomian.approximants.forms import NotAvailable, unused_symbol
from adomian.approximants.records import Provenance
from adomian.approximants.shortest.doubles import Calculator
from adomian.approximants.shortest.model import FitPoints, Part
from adomian.approximants.shortest.offsets import PrintableForm
from adomian.approximants.shortest.pellet import ScaledPellet
from adomian.approximants.shortest.regression import Correction, fewest_terms, rounded, shortest_of_several
from adomian.approximants.shortest.scatter import Scatter
from adomian.approximants.shortest.verification import Candidate, Verifier
from adomian.approximants.thiele import FLUX_RATIO
from adomian.comparison.search import UnitPoint
from adomian.comparison.truth import true_value

_AIM, _AFTER_ROUNDING = 0.91, 0.96  # of the tolerance, at the points of the fit
_SPARE = 1.02  # the points that took no part in the rounding may be this much worse
_TIGHTENING = 0.94  # of both, each time that a mended formula fails again
_MOST_ROUNDS = 8
_MOST_ADDED = 60  # points that join the regression at a time
_MODULUS_EMPHASIS = 4.0  # points are spread this much more finely along t than along a range
_FAR_OUT = 1e4  # the factor on the modulus at which the large limit is tried
_UNCORRECTED = "the plainest blend of the limits at small and large moduli"


def fitted_formula(pellet: ScaledPellet, verifier: Verifier, tolerance: float, deadline: float) -> Candidate:
    """One within the tolerance, or else the closest.

    The first round finds where errors peak, the second chooses the terms in earnest, and later ones only mend them.
    """
    model = _PelletModel(pellet, verifier)
    fitted_at = model.spread(verifier.inside, verifier.point_count)
    solved = model.solved_points(fitted_at)
    if not len(solved):
        raise NotAvailable("the solver found no state to fit to")
    fit = _ConstrainedFit(solved, solved + model.unsolved_points(), deadline)
    aim = math.log1p(tolerance)
    candidates = []
    for attempt in range(1, _MOST_ROUNDS + 1):
        correction = fit.rounded_correction(aim, search_widely=attempt == 2)
        printed = model.formula(correction)
        fresh = Scatter.throughout(verifier.box, attempt)
        points = [*model.spread(fresh, verifier.point_count), *fresh.points[-verifier.point_count // 2 :]]
        verification = verifier.verify(printed, points, fitted_at)
        provenance = Provenance(_UNCORRECTED, correction.constants, len(fitted_at), verification.fresh)
        candidates.append(Candidate(printed, verification, provenance))
        is_hopeless = attempt > 1 and correction.misfit(fit.active) > tolerance
        new = sorted(verification.errors.keys() - set(fitted_at))
        if verification.worst.error <= tolerance or is_hopeless or not new or time.monotonic() > deadline:
            break
        fitted_at += new
        fit.known += model.solved_points(new)
        if attempt > 1:
            aim *= _TIGHTENING
    return min(candidates, key=lambda candidate: candidate.error)


@dataclass
class _ConstrainedFit:
    """The regression is slow on all `known` points, so it takes in only those at which it has failed."""

    active: FitPoints
    known: FitPoints
    deadline: float
    correction: Correction = field(default_factory=Correction)  # before rounding

    def rounded_correction(self, aim: float, *, search_widely: bool) -> Correction:
        if search_widely:
            self._settle(aim)
            self.correction = shortest_of_several(self.active, _AIM * aim, self.correction, self.deadline)
        for _ in range(_MOST_ROUNDS):
            limit = self._settle(aim)
            short = rounded(self.correction, self.active, limit)
            if not self._take_in_failures(short, _SPARE * limit):
                return short
        return short if (self.known.margin(short.polynomials(self.known)) >= 0).all() else Correction()

    def _settle(self, aim: float) -> float:
        """Fit until no known point is much worse than the active ones. Gives the misfit that rounding may reach."""
        for _ in range(_MOST_ROUNDS):
            self.correction = fewest_terms(self.active, _AIM * aim, self.correction, self.deadline)
            limit = _AFTER_ROUNDING * max(aim, self.correction.misfit(self.active) / _AIM)
            if not self._take_in_failures(self.correction, limit):
                break
        return limit

    def _take_in_failures(self, correction: Correction, limit: float) -> bool:
        """Whether there were any: a misfit above the limit, or an unsafe m or n."""
        polynomials = correction.polynomials(self.known)
        misfit = np.abs(self.known.misfit(polynomials))
        fails = ((misfit > limit) & (self.known.weights > 0)) | (self.known.margin(polynomials) < 0)
        worst_first = np.flatnonzero(fails)[np.argsort(-misfit[fails])]
        if fails.any():
            self.active += self.known[worst_first[:: math.ceil(len(worst_first) / _MOST_ADDED)]]
        return bool(fails.any())


@dataclass(frozen=True)
class _PelletModel:
    """Between a pellet and the numbers of the model. The variables are t, the shape variables, and the film's part."""

    pellet: ScaledPellet
    verifier: Verifier

    def spread(self, scatter: Scatter, count: int) -> list[UnitPoint]:
        """Evenly over the box, but most finely across the bend of the curve."""
        variables = self._points(scatter).variables
        coordinates = [_MODULUS_EMPHASIS * variables[0], *np.transpose(scatter.points)]
        if self.pellet.film != 0:
            coordinates.append(_MODULUS_EMPHASIS / 2 * variables[-1])
        return scatter.spread(count, np.transpose(coordinates))

    def solved_points(self, unit_points: Sequence[UnitPoint]) -> FitPoints:
        pellet = self.pellet
        scatter = Scatter.of(self.verifier.box, unit_points)
        fluxes = []
        for point in scatter.points:
            states = self.verifier.truth(point).states
            fluxes.append(true_value(states[0], pellet.flux) if states else None)
        calculator = Calculator(scatter.values, pellet.definitions)
        with np.errstate(all="ignore"):  # without reaction there is no ratio, and none is needed
            ratios = np.array(fluxes, dtype=float) / calculator(pellet.uniform_flux)
            log_ratios = np.log(ratios)
        ratio = sp.Symbol("flux ratio")  # a name that no parameter can have
        sensitivity = sp.cancel(FLUX_RATIO * pellet.quantity.diff(FLUX_RATIO) / pellet.quantity)
        weights = Calculator({**scatter.values, ratio.name: ratios})(sensitivity.xreplace({FLUX_RATIO: ratio}))
        points = self._points(scatter)
        return FitPoints(points.modulus, points.film, points.variables, log_ratios, np.abs(weights)).finite()

    def unsolved_points(self) -> FitPoints:
        """All over the box, and at both limits."""
        inside = self.verifier.inside
        points = self._points(inside) + self._points(self.verifier.ends)
        return (points + self._points(inside, 0.0) + self._points(inside, _FAR_OUT)).finite()

    def _points(self, scatter: Scatter, factor: float = 1.0) -> FitPoints:
        """With no true values, and with the modulus multiplied by `factor`."""
        calculator = Calculator(scatter.values, self.pellet.definitions)
        modulus, film = factor * calculator(self.pellet.modulus), factor**2 * calculator(self.pellet.film)
        variables = [(modulus + film) / (1 + modulus + film), *map(calculator, self.pellet.shape_variables)]
        if self.pellet.film != 0:
            variables.append(film / (film + np.sqrt(1 + modulus**2)))
        return FitPoints(modulus, film, np.array(variables), np.zeros_like(modulus), np.zeros_like(modulus))

    def formula(self, correction: Correction) -> PrintableForm:
        """As the head of model.py gives it, without the parts that have no term."""
        pellet, modulus, film = self.pellet, self.pellet.modulus, self.pellet.film
        definitions: list[tuple[sp.Expr, sp.Expr]] = []

        def abbreviated(name: str, meaning: sp.Expr) -> sp.Expr:
            if meaning.is_Atom:
                return meaning
            symbol = unused_symbol(name, pellet.body.problem, (*definitions, *pellet.definitions))
            definitions.insert(0, (symbol, meaning))
            return symbol

        film_part = abbreviated("f", film / (film + sp.sqrt(1 + modulus**2)))
        t = abbreviated("t", (modulus + film) / (1 + modulus + film))

        def damped(polynomial: sp.Expr) -> sp.Expr:
            """Times 1 - t. SymPy would multiply a lone constant into that bracket, and so print it twice."""
            return polynomial / (1 + modulus + film) if polynomial.is_Number else (1 - t) * polynomial

        variables = [t, *pellet.shape_variables, film_part]
        parts = dict.fromkeys(Part, sp.S.Zero)
        for term, constant in zip(correction.terms, correction.constants, strict=True):
            parts[term.part] += _number(constant) * sp.Mul(*(variables[index] for index in term.factors))
        x = abbreviated("X", modulus * sp.exp(damped(parts[Part.P])))
        m = abbreviated("m", sp.S.Half + damped(parts[Part.Q]))
        resistance = (1 + x ** (1 / m)) ** m
        if parts[Part.S] == 0:
            resistance += film
        else:
            inside, n = abbreviated("W", resistance), abbreviated("n", 1 + parts[Part.S])
            resistance = (inside ** (1 / n) + film ** (1 / n)) ** n
        return pellet.with_ratio(sp.exp(damped(t * parts[Part.R])) / resistance, tuple(definitions))


def _number(value: float) -> sp.Expr:
    return sp.Integer(value) if value.is_integer() else sp.Float(repr(value))
