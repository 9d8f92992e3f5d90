"""The shifted series of a curved body, from its equations to a decomposition.

With y = (u - u_e)/(u_b - u_e), y_0 = theta z. Each later order is computed in sample bodies (`components.py`), fitted
(`polynomials.py`), and put together here with the exact coefficients of the rate law.
"""

from typing import NamedTuple

import numpy as np
import sympy as sp

from adomian.algebra.products import size_of
from adomian.algebra.ring import Element, Ring
from adomian.algebra.special import NamedFunction
from adomian.decomposition.bases.profile import Profile
from adomian.decomposition.curved.body import NotACurvedPellet, curved_body
from adomian.decomposition.curved.collocation import SampleBodies, SampleRange
from adomian.decomposition.curved.components import SampledRecursion
from adomian.decomposition.curved.polynomials import fit_component
from adomian.decomposition.curved.rate_terms import RateExpansion
from adomian.decomposition.curved.reaction import limiting_reaction
from adomian.decomposition.curved.scheme import CurvedOperator, CurvedScheme, FittedComponent, FittedTerm
from adomian.decomposition.curved.variables import Variables
from adomian.decomposition.equations import Equations, Reading, readings
from adomian.decomposition.method import Method
from adomian.decomposition.operators.roots import RootFinder
from adomian.decomposition.operators.system import KernelMember
from adomian.decomposition.quantities import closed_form
from adomian.decomposition.record import Decomposition
from adomian.decomposition.recursion import sum_stem
from adomian.decomposition.schemes.scheme import Split, Start
from adomian.decomposition.schemes.shifted import exponential_basis
from adomian.errors import AdomianError
from adomian.expressions.atoms import DefiniteIntegral
from adomian.printing import as_text
from adomian.problem import Jet, PointValue

HIGHEST_ORDER = 20  # the samples resolve no more


class _Component(NamedTuple):
    profile: Element
    surface_value: Element
    surface_slope: Element


class CurvedRecursion:
    """It is driven as `Recursion` is. Making one raises `NotACurvedPellet` for a problem that it cannot treat."""

    def __init__(self, equations: Equations, ring: Ring, method: Method) -> None:
        self._equations, self._ring = equations, ring
        self._body = body = curved_body(equations)
        self._reaction = reaction = limiting_reaction(equations, body, method)
        outer = body.outer_conditions[reaction.unknown]
        self._driving_force = ring.element(outer.bulk - reaction.equilibrium)

        self._moduli: dict[sp.Symbol, sp.Expr] = {}
        taken = equations.names | {named.name for named in reaction.named_laws}
        roots = RootFinder(self._moduli, taken, equations.typical).roots([-reaction.k_squared, sp.S.Zero])
        assert roots is not None  # a square root can always be written down
        taken |= {symbol.name for symbol in self._moduli} | {reaction.surface_value.name}
        self._variables = Variables(body, roots[0].rate, outer.film, taken)

        core = body.relative_core if body.relative_core.is_number else None
        self._bodies = SampleBodies(SampleRange(body.shape_factor, core, outer.film is not None))
        self._rate = RateExpansion(reaction, body, ring.budget)
        self._sampled = SampledRecursion(self._bodies, ring.budget)
        self._fitted: list[FittedComponent] = []

        level = self._driving_force * self._symbol("theta")
        equilibrium = ring.element(reaction.equilibrium)
        first = _Component(
            equilibrium + level * self._symbol("z"), equilibrium + level, level * self._first_order_slope
        )
        self._components = [first]

    @property
    def last_size(self) -> int:
        """The number of coefficients in the latest component."""
        return len(self._components[-1].profile.polynomial)

    def advance(self, n: int) -> None:
        """Form u_(n+1)."""
        if n >= HIGHEST_ORDER:
            raise AdomianError(
                f"In a curved body the shifted scheme goes up to order {HIGHEST_ORDER}. "
                "Ask for a lower order; --pade then gains more than further terms would."
            )
        with np.errstate(over="ignore", invalid="ignore"):
            sampled = self._sampled.advance(self._rate.terms(n + 1))
        if not all(np.isfinite(profile).all() for profile in sampled.profiles.values()):
            raise NotACurvedPellet(f"at these values the term of order {n + 1} is too large for doubles")
        stops = self._rate.stops_at_equilibrium
        fit = fit_component(self._bodies, sampled, stops, self._ring.budget)
        terms = tuple(FittedTerm(self._rate.expression(law), fit.flux[law], fit.profile[law]) for law in fit.flux)
        amplitude = self._variables.symbols["theta"] if stops else sp.S.One
        self._fitted.append(FittedComponent(amplitude, terms, fit.flux_error, fit.profile_error))
        self._components.append(self._assembled(self._fitted[-1]))
        self._ring.budget.hold(size_of(self._components[-1].profile.polynomial))

    def _assembled(self, fitted: FittedComponent) -> _Component:
        ring, element = self._ring, self._variables.element
        scale = self._driving_force * ring.element(fitted.amplitude)
        flux = scale * ring.dot([(ring.element(term.law), element(ring, term.flux)) for term in fitted.terms])
        rest = scale * ring.dot([(ring.element(term.law), element(ring, term.profile)) for term in fitted.terms])
        z, ell, theta, omega = map(self._symbol, ("z", "ell", "theta", "omega"))
        profile = rest - flux * z * (omega + ell)
        return _Component(profile.reduced(), -flux * omega, flux * theta * self._first_order_slope)

    def _symbol(self, name: str) -> Element:
        return self._ring.element(self._variables.symbols[name])

    @property
    def _first_order_slope(self) -> Element:
        """z'(R), with k^2 written out so that it cancels in an effectiveness factor."""
        volume_per_area = self._variables.first_order.volume_per_area
        return self._ring.element(self._reaction.k_squared * volume_per_area) * self._symbol("E")

    def result(self, order: int, method: Method, with_responses: bool = False) -> Decomposition:
        equations, problem = self._equations, self._equations.problem
        components = {name: self._components_of(name) for name in problem.unknowns}
        wanted = readings(sp.Tuple(*equations.quantities.values()))
        values = {reading: self._terms(reading, components) for reading in wanted}
        count, stem = len(self._components), sum_stem(problem)
        scheme = self._scheme(components)
        return Decomposition(
            problem=problem,
            order=order,
            method=method,
            scheme=scheme,
            components={name: [each.profile for each in series] for name, series in components.items()},
            polynomials={name: [] for name in problem.unknowns},
            quantities={
                name: closed_form(q, self._ring, values, count, stem) for name, q in equations.quantities.items()
            },
            abbreviations=self._moduli | self._variables.abbreviations,
            kernel=tuple(KernelMember(name, split.operator.kernel[0]) for name, split in scheme.splits.items()),
            linear_conditions=(True,) * len(problem.conditions),
        )

    def _components_of(self, unknown: str) -> list[_Component]:
        """By the conserved combination of `reaction.py`."""
        if unknown == self._reaction.unknown:
            return self._components
        ring, outer = self._ring, self._body.outer_conditions[unknown]
        nu = ring.element(self._reaction.stoichiometry[unknown])
        series = []
        for n, (profile, value, slope) in enumerate(self._components):
            own_value = ring.element(outer.bulk) if n == 0 else ring.number(0)
            if outer.film is not None:
                own_value -= nu * slope * ring.element(1 / outer.film)
            series.append(_Component((own_value + nu * (profile - value)).reduced(), own_value, nu * slope))
        return series

    def _terms(self, reading: Reading, components: dict[str, list[_Component]]) -> list[Element]:
        if isinstance(reading, DefiniteIntegral):
            weight = self._ring.element(self._over_surface_slope(reading))
            return [weight * each.surface_slope for each in self._components]
        series = components[reading.unknown]
        if reading.order > 1:
            raise NotACurvedPellet(f"it gives values and slopes, but not {as_text(reading)}")
        if reading.point == self._body.radius:
            return [each.surface_slope if reading.order else each.surface_value for each in series]
        return [self._inside(each.profile, reading) for each in series]

    def _inside(self, component: Element, value: PointValue) -> Element:
        ring, parts = self._ring, Profile.of(component).derivative(value.order).parts
        functions = {each.as_base_exp()[0] for shape in parts for each in sp.Mul.make_args(shape.factor)}
        named = sorted((each for each in functions if isinstance(each, NamedFunction)), key=str)
        there = {function: self._variables.at(function, value.point) for function in named}
        return ring.dot([(c, ring.element(shape.factor.xreplace(there))) for shape, c in parts.items()])

    def _over_surface_slope(self, integral: DefiniteIntegral) -> sp.Expr:
        """What reacts in the volume enters through the surface: the integral of x^s rate is R^s u'(R)."""
        body, rate = self._body, self._equations.forms[self._reaction.unknown].rest
        ratio = sp.factor(integral.integrand / (body.x**body.shape_factor * rate))
        if (integral.left, integral.right) != (body.core, body.radius) or ratio.has(Jet, body.x):
            raise NotACurvedPellet(f"the only integral that it has is that of the rate, not {as_text(integral)}")
        return ratio * body.radius**body.shape_factor

    def _scheme(self, components: dict[str, list[_Component]]) -> CurvedScheme:
        """It has one equation. The other unknowns follow from the conserved combinations."""
        body, reaction, k = self._body, self._reaction, self._variables.first_order.k
        name, u = reaction.unknown, Jet.of(reaction.unknown)
        basis = exponential_basis(self._equations, name)
        operator = CurvedOperator(basis, (-(k**2), body.shape_factor), self._variables.symbols["z"])
        source = -(k**2) * reaction.equilibrium
        originals = {reaction.position: body.x, reaction.surface_value: PointValue(name, 0, body.radius)}
        return CurvedScheme(
            splits={name: Split(operator, source, reaction.rate.xreplace(originals) - k**2 * u - source)},
            starts=dict.fromkeys(components, Start.USUAL),
            start_values={Jet.of(each): series[0].profile.as_expression() for each, series in components.items()},
            expanded_rates={name: reaction.remainder.xreplace(originals)},
            named_laws=reaction.named_laws,
            references={name: reaction.reference},
            linear_parts={name: reaction.linear_part},
            centres={},
            body=body,
            reaction=reaction,
            k=k,
            volume_per_area=self._variables.first_order.volume_per_area,
            symbols=self._variables.symbols,
            fitted=tuple(self._fitted),
            sample_count=len(self._bodies.k),
        )
