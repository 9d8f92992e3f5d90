"""The series of a point value or an integral in a curved body."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import sympy as sp

from adomian.algebra.ring import Element
from adomian.algebra.special import NamedFunction
from adomian.decomposition.bases.profile import Profile
from adomian.decomposition.curved.body import CurvedBody, NotACurvedPellet
from adomian.decomposition.curved.variables import Variables
from adomian.decomposition.equations import Reading, is_linear_in
from adomian.expressions.atoms import DefiniteIntegral
from adomian.printing import as_text
from adomian.problem import Jet, PointValue


class CurvedComponent(NamedTuple):
    """The numbers beside the profile are shorter, and more accurate, than any that are read off it."""

    profile: Element
    surface_value: Element
    surface_slope: Element
    mean: Element  # over the volume; fitted only where `CurvedReadings.needs_mean`


class CurvedReadings:
    """`rate` is the right side for `unknown`. Making one refuses any of `wanted` that has no series."""

    def __init__(self, wanted: Sequence[Reading], body: CurvedBody, unknown: str, rate: sp.Expr) -> None:
        self._wanted, self._body, self._unknown = wanted, body, unknown
        self._multiples_of_rate: dict[DefiniteIntegral, sp.Expr] = {}
        self._linear_integrands: dict[DefiniteIntegral, sp.Expr] = {}
        for reading in wanted:
            if isinstance(reading, DefiniteIntegral):
                self._classify(reading, rate)
            elif reading.order > 1:
                raise NotACurvedPellet(f"it gives values and slopes, but not {as_text(reading)}")

    @property
    def needs_mean(self) -> bool:
        return bool(self._linear_integrands)

    def _classify(self, integral: DefiniteIntegral, rate: sp.Expr) -> None:
        body = self._body
        if (integral.left, integral.right) == (body.core, body.radius):
            per_volume = sp.factor(integral.integrand / body.x**body.shape_factor)
            jets, multiple = list(per_volume.atoms(Jet)), sp.factor(per_volume / rate)
            if not multiple.has(Jet, body.x):
                self._multiples_of_rate[integral] = multiple
                return
            if not per_volume.has(body.x) and not any(jet.order for jet in jets) and is_linear_in(per_volume, jets):
                self._linear_integrands[integral] = per_volume
                return
        raise NotACurvedPellet(
            f"it integrates the rate or an unknown over the whole volume, but {as_text(integral)} is neither"
        )

    def series(
        self, components: Mapping[str, Sequence[CurvedComponent]], variables: Variables
    ) -> dict[Reading, list[Element]]:
        """One term for each component."""
        found = {}
        for reading in self._wanted:
            if isinstance(reading, PointValue):
                found[reading] = [self._at_point(reading, each, variables) for each in components[reading.unknown]]
            elif reading in self._multiples_of_rate:
                found[reading] = self._integral_of_rate(reading, components[self._unknown])
            else:
                found[reading] = self._integral_of_unknowns(reading, components, variables)
        return found

    def _at_point(self, value: PointValue, component: CurvedComponent, variables: Variables) -> Element:
        if value.point == self._body.radius:
            return component.surface_slope if value.order else component.surface_value
        ring, parts = component.profile.ring, Profile.of(component.profile).derivative(value.order).parts
        functions = {each.as_base_exp()[0] for shape in parts for each in sp.Mul.make_args(shape.factor)}
        named = sorted((each for each in functions if isinstance(each, NamedFunction)), key=str)
        there = {function: variables.at(function, value.point) for function in named}
        return ring.dot([(c, ring.element(shape.factor.xreplace(there))) for shape, c in parts.items()])

    def _integral_of_rate(self, integral: DefiniteIntegral, series: Sequence[CurvedComponent]) -> list[Element]:
        """What reacts in the volume enters through the surface: the integral of x^s rate is R^s u'(R)."""
        weight = series[0].profile.ring.element(self._multiples_of_rate[integral] * self._area)
        return [weight * component.surface_slope for component in series]

    def _integral_of_unknowns(
        self, integral: DefiniteIntegral, components: Mapping[str, Sequence[CurvedComponent]], variables: Variables
    ) -> list[Element]:
        integrand, ring = self._linear_integrands[integral], components[self._unknown][0].profile.ring
        weights = {jet.unknown: ring.element(integrand.diff(jet)) for jet in sorted(integrand.atoms(Jet), key=str)}
        means = [
            ring.dot([(weight, components[name][n].mean) for name, weight in weights.items()])
            for n in range(len(components[self._unknown]))
        ]
        means[0] += ring.element(integrand.xreplace(dict.fromkeys(integrand.atoms(Jet), sp.S.Zero)))
        volume = ring.element(self._area * variables.first_order.volume_per_area)
        return [volume * mean for mean in means]

    @property
    def _area(self) -> sp.Expr:
        return self._body.radius**self._body.shape_factor
