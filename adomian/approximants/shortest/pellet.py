"""A problem in the terms of the fitted formula: its modulus, its film, and the variables that shape its curve."""

import math
from dataclasses import dataclass, replace

import numpy as np
import sympy as sp

from adomian.approximants.body import Body
from adomian.approximants.forms import ClosedForm, Definitions, NotAvailable, tidy, tidy_around_roots, unused_symbol
from adomian.approximants.kinds import series_form, with_enough_terms
from adomian.approximants.limit import BoundaryLayer, boundary_layers, limit
from adomian.approximants.shortest.doubles import Calculator
from adomian.approximants.shortest.offsets import PrintableForm, printable
from adomian.approximants.shortest.verification import Verifier
from adomian.approximants.thiele import FLUX_RATIO, ThieleScaling
from adomian.comparison.box import RangeMap
from adomian.errors import AdomianError
from adomian.problem import PointValue

_ORDER_ONE = (0.3, 3.0)  # a parameter whose largest magnitude lies here serves as a variable as it is


@dataclass(frozen=True)
class ScaledPellet:
    """`quantity` is in FLUX_RATIO, whose true value is `flux` over `uniform_flux`."""

    body: Body
    quantity: sp.Expr
    flux: sp.Expr
    uniform_flux: sp.Expr
    modulus: sp.Symbol
    film: sp.Expr  # a symbol, or zero
    shape_variables: tuple[sp.Expr, ...]
    definitions: Definitions
    uncorrected: PrintableForm  # with the ratio 1/(sqrt(1 + Phi^2) + B)

    def with_ratio(self, ratio: sp.Expr, definitions: Definitions = ()) -> PrintableForm:
        """The quantity for this formula of the flux ratio, which may bring definitions of its own."""
        form = ClosedForm.using(self.quantity.xreplace({FLUX_RATIO: ratio}), definitions + self.definitions)
        return replace(self.uncorrected, form=form)


def scaled_pellet(verifier: Verifier, tolerance: float) -> ScaledPellet:
    try:
        body = Body.of(verifier.box.problem)
        if body.problem.is_half_line:
            raise NotAvailable("a half-line has no small moduli")
        try:
            return _scaled(body, boundary_layers(body, verifier.box), verifier, tolerance)
        except NotAvailable:  # the closed form of the rate's integral may be 0/0 inside the box
            return _scaled(body, boundary_layers(body, verifier.box, integrate=False), verifier, tolerance)
    except AdomianError as error:
        raise NotAvailable(str(error).rstrip(".")) from None


def _scaled(body: Body, layers: list[BoundaryLayer], verifier: Verifier, tolerance: float) -> ScaledPellet:
    problem, quantity, face = body.problem, body.quantity(verifier.name), body.faces[0]
    try:
        scaling = ThieleScaling.of(body, layers[0], quantity)
        flux = face.outward * PointValue(problem.unknowns[0], 1, face.point)
    except NotAvailable:
        scaling = _scaling_from_series(body, layers, verifier.name)
        flux = sp.Symbol(verifier.name)
    modulus = unused_symbol("Phi", problem)
    film = sp.S.Zero if scaling.film == 0 else unused_symbol("B", problem)
    definitions = (
        (modulus, scaling.modulus),
        (film, scaling.film),
        *(pair for each in layers for pair in each.definitions),
    )
    definitions = tuple((name, meaning) for name, meaning in definitions if name != 0)
    formula = scaling.quantity.xreplace({FLUX_RATIO: 1 / (sp.sqrt(1 + modulus**2) + film)})
    uncorrected = printable(
        PrintableForm(ClosedForm(formula, definitions)), verifier.box, verifier.inside, verifier.ends, tolerance
    )
    if uncorrected.form.formula != formula:
        raise NotAvailable("the quantity is 0/0 at the end of a range")
    definitions = uncorrected.form.definitions
    calculator = Calculator(verifier.inside.values, definitions)
    if (calculator(modulus) < 0).any() or (calculator(film) < 0).any():
        raise NotAvailable("its limits at small and at large moduli differ in sign")

    variables = []
    for name, meaning in _shape_variables(body, layers[0], verifier):
        values = Calculator(verifier.inside.values, definitions)(meaning)
        if np.nanmax(values) - np.nanmin(values) <= 1e-9:
            continue
        if not meaning.is_Symbol:
            definitions = ((unused_symbol(name, problem, definitions), meaning), *definitions)
            meaning = definitions[0][0]
        variables.append(meaning)
    uncorrected = replace(uncorrected, form=ClosedForm.using(formula, definitions))
    return ScaledPellet(
        body, scaling.quantity, flux, scaling.uniform_flux, modulus, film, tuple(variables), definitions, uncorrected
    )


def _scaling_from_series(body: Body, layers: list[BoundaryLayer], name: str) -> ThieleScaling:
    """For two faces, or a rate that does not separate: the series' first term takes the uniform interior's place."""
    quantity, unknown = body.quantity(name), body.problem.unknowns[0]
    slopes = [PointValue(unknown, 1, face.point) for face in body.faces]
    proportional_part = sp.Add(*(slope * quantity.diff(slope) for slope in slopes))
    if not quantity.atoms(PointValue) <= set(slopes) or sp.cancel(quantity - proportional_part) != 0:
        raise NotAvailable("the quantity is not set by the flux through the surface")
    if len({face.bulk for face in body.faces}) > 1:
        raise NotAvailable("the two faces have different values outside")
    first_term = series_form(with_enough_terms(body.problem, name, 1, scheme="classic"), name, (0, 0)).written_out()
    modulus, film = tidy_around_roots(first_term / limit(body, layers, quantity).formula), sp.S.Zero
    if all(face.film != 0 for face in body.faces):
        without_films = [replace(layer, face=replace(layer.face, film=sp.S.Zero)) for layer in layers]
        modulus, film = tidy_around_roots(first_term / limit(body, without_films, quantity).formula), modulus
    return ThieleScaling(first_term * FLUX_RATIO, modulus, film, first_term, length=sp.nan)


def _shape_variables(body: Body, layer: BoundaryLayer, verifier: Verifier) -> list[tuple[str, sp.Expr]]:
    """Each with a name for it. None changes when the rate is merely scaled, so that the limits stay exact.

    The first is one minus the order of the power law that has the same surface rate and the same integral.
    """
    saturation = 2 - tidy(2 * body.at(layer.face, body.rate) * layer.drop / layer.flux**2)
    variables = [("b", saturation)]
    for name, values in verifier.inside.values.items():
        low, high = float(values.min()), float(values.max())
        if low < high and not _only_scales_the_rate(body, sp.Symbol(name)):
            variables.append(("z", _of_order_one(sp.Symbol(name), low, high)))
    return variables


def _only_scales_the_rate(body: Body, parameter: sp.Symbol) -> bool:
    elsewhere = sp.Tuple(body.shape, body.steepening, *body.problem.interval)
    elsewhere += sp.Tuple(*(part for face in body.faces for part in (face.bulk, face.film)))
    law = sp.factor_terms(body.rate).as_independent(body.w, body.problem.variable, as_Add=False)[1]
    return not elsewhere.has(parameter) and not law.has(parameter)


def _of_order_one(parameter: sp.Symbol, low: float, high: float) -> sp.Expr:
    knee = RangeMap.of(low, high).knee
    if knee is not None:
        return parameter / (parameter + _round_number(math.sqrt(knee * high)))
    largest = max(-low, high)
    if _ORDER_ONE[0] <= largest <= _ORDER_ONE[1]:
        return parameter
    return parameter / _round_number(largest)


def _round_number(value: float) -> sp.Expr:
    return sp.Rational(f"{value:.0e}")
