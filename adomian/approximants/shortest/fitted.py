"""Fit the model to the solver, verify the formula at other points, and fit again with the worst of those."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import sympy as sp

from adomian.approximants.forms import NotAvailable, unused_symbol
from adomian.approximants.records import Provenance
from adomian.approximants.shortest.doubles import Calculator
from adomian.approximants.shortest.model import FitPoints, Part
from adomian.approximants.shortest.offsets import PrintableForm
from adomian.approximants.shortest.pellet import ScaledPellet
from adomian.approximants.shortest.regression import Correction, fewest_terms, rounded
from adomian.approximants.shortest.scatter import Scatter
from adomian.approximants.shortest.verification import Candidate, Verifier
from adomian.approximants.thiele import FLUX_RATIO
from adomian.comparison.measures import Array
from adomian.comparison.search import UnitPoint
from adomian.comparison.truth import true_value

_AIM, _AFTER_ROUNDING = 0.9, 0.95  # of the tolerance, at the points of the fit
_TIGHTENING = 0.98  # of both, after each failed verification
_MOST_ROUNDS = 8
_WORTH_ADDING = 0.7  # of the tolerance: a point of a failed verification with such an error joins the fit
_MOST_ADDED = 150  # points, in each round
_MODULUS_EMPHASIS = 4.0  # points are spread this much more finely along t than along a range
_FAR_OUT = 1e4  # the factor on the modulus at which the large limit is tried
_UNCORRECTED = "the plainest blend of the limits at small and large moduli"


def fitted_formula(pellet: ScaledPellet, verifier: Verifier, tolerance: float, deadline: float) -> Candidate:
    """One within the tolerance, or else the closest."""
    model = _PelletModel(pellet, verifier)
    fitted_at = model.spread(verifier.inside, verifier.point_count)
    unsolved = model.unsolved_points()
    guards = unsolved[:0]
    correction, aim = Correction(), math.log1p(tolerance)
    candidates = []
    for attempt in range(1, _MOST_ROUNDS + 1):
        solved = model.solved_points(fitted_at)
        if not len(solved):
            raise NotAvailable("the solver found no state to fit to")
        correction, short, guards = _safe_fit(solved, guards, unsolved, aim, correction, deadline)
        printed = model.formula(short)
        fresh = Scatter.throughout(verifier.box, attempt)
        points = [*model.spread(fresh, verifier.point_count), *fresh.points[-verifier.point_count // 2 :]]
        verification = verifier.verify(printed, points, fitted_at)
        provenance = Provenance(_UNCORRECTED, short.constants, len(solved), verification.fresh)
        candidates.append(Candidate(printed, verification, provenance))
        if verification.meets(tolerance) or short.misfit(solved) > tolerance or time.monotonic() > deadline:
            break
        errors = verification.errors
        too_large = sorted(
            (each for each in errors if errors[each] > _WORTH_ADDING * tolerance), key=errors.__getitem__
        )
        step = max(1, math.ceil(len(too_large) / _MOST_ADDED))
        fitted_at = list(dict.fromkeys([*fitted_at, *too_large[::-step]]))
        aim *= _TIGHTENING
    return min(candidates, key=lambda candidate: candidate.verification.worst.error)


def _safe_fit(
    solved: FitPoints, guards: FitPoints, unsolved: FitPoints, aim: float, start: Correction, deadline: float
) -> tuple[Correction, Correction, FitPoints]:
    """A correction, the same rounded, and `guards` with those of `unsolved` added at which m or n fell short."""
    correction = start
    for _ in range(_MOST_ROUNDS):
        points = solved + guards
        correction = short = fewest_terms(points, _AIM * aim, correction, deadline)
        if not _unsafe(correction, unsolved).size:
            slack = max(_AFTER_ROUNDING * aim, _AFTER_ROUNDING / _AIM * correction.misfit(points))
            short = rounded(correction, points, slack)
        unsafe = _unsafe(short, unsolved)
        if not unsafe.size:
            return correction, short, guards
        guards += unsolved[unsafe[:: math.ceil(unsafe.size / _MOST_ADDED)]]
    return Correction(), Correction(), guards


def _unsafe(correction: Correction, points: FitPoints) -> Array:
    """The indices of the points at which m or n is too small, the worst first."""
    margin = points.margin(correction.polynomials(points))
    return np.argsort(margin)[: int((margin < 0).sum())]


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
