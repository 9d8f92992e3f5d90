"""The shifted series of a curved body, from its equations to a decomposition.

With y = (u - u_e)/(u_b - u_e), y_0 = theta z. Each later order is computed in sample bodies (`components.py`), fitted
(`polynomials.py`), and put together here with the exact coefficients of the rate law.
"""

import numpy as np
import sympy as sp

from adomian.algebra.products import size_of
from adomian.algebra.ring import Element, Ring
from adomian.decomposition.curved.body import NotACurvedPellet, curved_body
from adomian.decomposition.curved.collocation import SampleBodies, SampleRange
from adomian.decomposition.curved.components import SampledRecursion
from adomian.decomposition.curved.polynomials import fit_component
from adomian.decomposition.curved.quantities import CurvedComponent, CurvedReadings
from adomian.decomposition.curved.rate_terms import RateExpansion
from adomian.decomposition.curved.reaction import limiting_reaction
from adomian.decomposition.curved.scheme import CurvedOperator, CurvedScheme, FittedComponent, FittedTerm
from adomian.decomposition.curved.variables import Variables
from adomian.decomposition.equations import Equations, readings
from adomian.decomposition.method import Method
from adomian.decomposition.operators.roots import RootFinder
from adomian.decomposition.operators.system import KernelMember
from adomian.decomposition.quantities import closed_form
from adomian.decomposition.record import Decomposition
from adomian.decomposition.recursion import sum_stem
from adomian.decomposition.schemes.scheme import Split, Start
from adomian.decomposition.schemes.shifted import exponential_basis
from adomian.errors import AdomianError
from adomian.problem import Jet, PointValue

HIGHEST_ORDER = 20  # the samples resolve no more
_MOST_LAW_PRODUCTS_TO_EXPAND = 2  # over a common denominator, more of them make thousands of terms


class CurvedRecursion:
    """It is driven as `Recursion` is. Making one raises `NotACurvedPellet` for a problem that it cannot treat."""

    def __init__(self, equations: Equations, ring: Ring, method: Method) -> None:
        self._equations, self._ring = equations, ring
        self._body = body = curved_body(equations)
        self._reaction = reaction = limiting_reaction(equations, body, method)
        outer = body.outer_conditions[reaction.unknown]
        self._driving_force = ring.element(outer.bulk - reaction.equilibrium)
        wanted = readings(sp.Tuple(*equations.quantities.values()))
        self._readings = CurvedReadings(wanted, body, reaction.unknown, equations.forms[reaction.unknown].rest)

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
        first = CurvedComponent(
            profile=equilibrium + level * self._symbol("z"),
            surface_value=equilibrium + level,
            surface_slope=level * self._first_order_slope,
            mean=equilibrium + level * self._symbol("E"),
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
        stops, with_mean = self._rate.stops_at_equilibrium, self._readings.needs_mean
        if with_mean and not stops:
            raise NotACurvedPellet("it has a mean only where the rate stops at one concentration")
        fit = fit_component(self._bodies, sampled, self._ring.budget, stops_at_equilibrium=stops, with_mean=with_mean)
        terms = tuple(
            FittedTerm(self._rate.expression(law), fit.flux[law], fit.profile[law], fit.mean[law]) for law in fit.flux
        )
        amplitude = self._variables.symbols["theta"] if stops else sp.S.One
        self._fitted.append(FittedComponent(amplitude, terms, fit.flux_error, fit.profile_error))
        self._components.append(self._assembled(self._fitted[-1]))
        self._ring.budget.hold(size_of(self._components[-1].profile.polynomial))

    def _assembled(self, fitted: FittedComponent) -> CurvedComponent:
        ring, element = self._ring, self._variables.element
        scale = self._driving_force * ring.element(fitted.amplitude)
        laws = [term.law for term in fitted.terms]
        if len(laws) > _MOST_LAW_PRODUCTS_TO_EXPAND:
            laws = [self._variables.with_sums_named(law) for law in laws]
        pairs = list(zip(map(ring.element, laws), fitted.terms, strict=True))
        flux = scale * ring.dot([(law, element(ring, term.flux)) for law, term in pairs])
        rest = scale * ring.dot([(law, element(ring, term.profile)) for law, term in pairs])
        mean = scale * ring.dot([(law, element(ring, term.mean)) for law, term in pairs])
        z, ell, theta, omega = map(self._symbol, ("z", "ell", "theta", "omega"))
        return CurvedComponent(
            profile=(rest - flux * z * (omega + ell)).reduced(),
            surface_value=-flux * omega,
            surface_slope=flux * theta * self._first_order_slope,
            mean=(mean - flux * omega) * self._symbol("E"),
        )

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
        values = self._readings.series(components, self._variables)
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

    def _components_of(self, unknown: str) -> list[CurvedComponent]:
        """By the conserved combination of `reaction.py`."""
        if unknown == self._reaction.unknown:
            return self._components
        ring, outer = self._ring, self._body.outer_conditions[unknown]
        nu = ring.element(self._reaction.stoichiometry[unknown])
        series = []
        for n, (profile, value, slope, mean) in enumerate(self._components):
            own_value = ring.element(outer.bulk) if n == 0 else ring.number(0)
            if outer.film is not None:
                own_value -= nu * slope * ring.element(1 / outer.film)
            offset = own_value - nu * value
            series.append(CurvedComponent((offset + nu * profile).reduced(), own_value, nu * slope, offset + nu * mean))
        return series

    def _scheme(self, components: dict[str, list[CurvedComponent]]) -> CurvedScheme:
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
