"""A problem read as one reactant that enters a body through its faces."""

from dataclasses import dataclass

import sympy as sp

from adomian.approximants.forms import NotAvailable, unused_symbol
from adomian.decomposition.conditions import is_linear_condition
from adomian.expressions.atoms import DefiniteIntegral
from adomian.printing import as_text
from adomian.problem import Jet, PointValue, Problem

_HARMLESS_EXTENSIONS = ("an integral in a quantity", "a condition of finiteness", "a half-line")


@dataclass(frozen=True)
class Face:
    """An end where u = bulk - film * du/dn. `outward` is 1 at the right end and -1 at the left."""

    point: sp.Expr
    outward: int
    bulk: sp.Expr
    film: sp.Expr


@dataclass(frozen=True)
class Body:
    """u'' + shape u'/x + steepening u'^2 = rate, with `w` for u. An end that is no face is sealed."""

    problem: Problem
    w: sp.Symbol
    shape: sp.Expr
    rate: sp.Expr
    steepening: sp.Expr  # D'(u)/D(u), for a diffusivity that depends on u
    faces: tuple[Face, ...]

    @classmethod
    def of(cls, problem: Problem) -> "Body":
        others = [each for each in problem.extensions if each not in _HARMLESS_EXTENSIONS]
        if others:
            raise NotAvailable(f"it is made for a pellet, but the problem has {' and '.join(others)}")
        if list(problem.orders.values()) != [2] or problem.initial_point is not None:
            raise NotAvailable("it needs one equation of second order, with a condition at each end")
        (form,) = problem.normal_forms.values()
        w = unused_symbol("w", problem)
        slope, rest = Jet.of(form.unknown, 1), form.rest.xreplace({Jet.of(form.unknown): w})
        steepening = sp.factor(-rest.diff(slope, 2) / 2)
        has_convection = sp.cancel(rest.diff(slope).subs(slope, 0)) != 0
        if form.euler[0] != 0 or steepening.has(slope) or has_convection:
            raise NotAvailable("it needs diffusion with reaction alone, but the equation has other terms")
        if problem.is_half_line and (form.euler[1] != 0 or rest.has(problem.variable)):
            raise NotAvailable("on a half-line it needs a slab whose rate does not depend on position")
        return cls(
            problem, w, form.euler[1], sp.factor_terms(rest.subs(slope, 0)), steepening, _faces(problem, form.euler[1])
        )

    @property
    def sealed_end(self) -> sp.Expr:
        """Of a body with one face."""
        left, right = self.problem.interval
        return left if self.faces[0].outward > 0 else right

    def quantity(self, name: str) -> sp.Expr:
        """Its formula in point values. An integral of the rate over the body is the flux through the faces."""
        if name not in self.problem.quantities:
            raise NotAvailable("it is made for quantities, since the profile of a boundary layer is only implicit")
        formula = self.problem.quantities[name]
        return formula.xreplace({each: self._as_flux(each) for each in formula.atoms(DefiniteIntegral)})

    def _as_flux(self, integral: DefiniteIntegral) -> sp.Expr:
        x, unknown = self.problem.variable, self.problem.unknowns[0]
        factor = sp.cancel(integral.integrand.xreplace({Jet.of(unknown): self.w}) / (x**self.shape * self.rate))
        is_over_the_body = (integral.left, integral.right) == tuple(self.problem.interval)
        if factor.has(x, self.w, Jet) or self.steepening != 0 or not is_over_the_body:
            raise NotAvailable("the quantity holds an integral other than that of the rate over the body")
        fluxes = (face.outward * face.point**self.shape * PointValue(unknown, 1, face.point) for face in self.faces)
        return factor * sp.Add(*fluxes)

    def at(self, face: Face, expression: sp.Expr) -> sp.Expr:
        """An expression in x and w, at a face with its bulk value."""
        return expression.subs(self.problem.variable, face.point).subs(self.w, face.bulk)

    def values_at(self, face: Face, flux: sp.Expr) -> dict[sp.Expr, sp.Expr]:
        """The value and slope at a face, given du/dn."""
        value, slope = (PointValue(self.problem.unknowns[0], order, face.point) for order in (0, 1))
        return {value: face.bulk - face.film * flux, slope: face.outward * flux}


def _faces(problem: Problem, shape: sp.Expr) -> tuple[Face, ...]:
    faces = []
    for point, outward in zip(problem.interval, (-1, 1), strict=True):
        value, slope = (PointValue(problem.unknowns[0], order, point) for order in (0, 1))
        if point == sp.oo:  # a half space is all boundary layer
            continue
        if any(each.point == point for each in problem.finite):
            if point == 0 and shape in (1, 2):  # at the centre of a cylinder or a sphere, it means a zero slope
                continue
            raise NotAvailable("it is made for a pellet, but the problem has a condition of finiteness at a tip")
        here = [c.residual for c in problem.conditions if c.residual.atoms(PointValue) <= {value, slope}]
        if len(here) != 1 or not is_linear_condition(here[0]):
            raise NotAvailable("it needs one linear condition at each end")
        # by_value * u + by_slope * u' = given
        by_value, by_slope = here[0].diff(value), here[0].diff(slope)
        given = -here[0].xreplace({value: 0, slope: 0})
        if by_value != 0:
            faces.append(Face(point, outward, sp.cancel(given / by_value), sp.cancel(outward * by_slope / by_value)))
        elif given != 0:
            raise NotAvailable(f"the flux is prescribed at {problem.variable} = {as_text(point)}")
    if not faces:
        raise NotAvailable("both ends are sealed")
    return tuple(faces)
