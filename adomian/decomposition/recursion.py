"""The recursion L u_(n+1) = A_n, from a started scheme to all of its components."""

import sympy as sp

from adomian.algebra.products import size_of
from adomian.algebra.ring import Element, Ring
from adomian.algebra.series import MARKER, OverMarker, TaylorGraph
from adomian.decomposition.bases.profile import Profile, Profiles
from adomian.decomposition.equations import Equations, Reading, readings
from adomian.decomposition.method import Method
from adomian.decomposition.quantities import closed_form
from adomian.decomposition.readings import integrand_terms, integrate, point_value
from adomian.decomposition.record import Decomposition
from adomian.decomposition.schemes.scheme import Scheme, Start, StartedScheme
from adomian.errors import AdomianError
from adomian.expressions.atoms import DefiniteIntegral
from adomian.problem import Jet, PointValue, Problem


class Recursion:
    def __init__(self, equations: Equations, ring: Ring, started: StartedScheme) -> None:
        self._equations, self._ring = equations, ring
        self._scheme, self._conditions, self._first = started.scheme, started.conditions, started.first_component
        rates = sp.Tuple(*self._scheme.expanded_rates.values())
        jets = sorted(rates.atoms(Jet) | set(map(Jet.of, equations.forms)), key=str)
        self._jets: dict[Jet, list[Element]] = {jet: [] for jet in jets}
        self._readings = readings(sp.Tuple(*equations.quantities.values()))
        self._point_values: dict[PointValue, list[Element]] = {
            value: [] for value in self._readings if isinstance(value, PointValue)
        }
        self._polynomials: dict[str, list[Element]] = {name: [] for name in equations.forms}
        leaves = {**self._jets, MARKER: [ring.number(0), ring.number(1)]}
        self._graph = TaylorGraph(ring, leaves, {named.name: named.law for named in self._scheme.named_laws})
        # What lies beyond a tangent is formed with u_(n+1) = 0, since the part in u_(n+1) belongs to L.
        self._reads_ahead = any(isinstance(each.args[0], OverMarker) for each in rates.atoms(OverMarker))
        self._record(self._first, 0)

    @property
    def last_size(self) -> int:
        """The number of coefficients in the latest components."""
        return sum(len(self._jets[Jet.of(name)][-1].polynomial) for name in self._equations.forms)

    def advance(self, n: int) -> None:
        """Form A_n, and from it u_(n+1)."""
        forcing = {}
        for name, rate in self._scheme.expanded_rates.items():
            split, polynomial = self._scheme.splits[name], self._graph.series(rate)[n]
            forcing[name] = split.operator.basis.profile(polynomial)
            if n == 0 and self._ring.abbreviations and all(c.vanishes() for c in forcing[name].parts.values()):
                forcing[name], polynomial = Profile(self._ring, {}), self._ring.number(0)  # u_0 is exact
            has_factors = any(shape.factor != 1 for shape in forcing[name].parts)
            self._polynomials[name].append(forcing[name].joined() if has_factors else polynomial)
            if n == 0 and not set(self._scheme.starts.values()) <= {Start.USUAL, Start.LINEARISED}:
                made_up = self._ring.element(split.source) - self._scheme.system.apply(name, self._first)
                forcing[name] += split.operator.basis.profile(made_up)
        if self._reads_ahead:
            self._graph.forget_last_coefficients()
        self._record(self._conditions.solve(forcing, self._conditions.targets(n + 1)), n + 1)

    def _record(self, component: Profiles, n: int) -> None:
        self._refuse_singularity(component)
        self._conditions.record(component, n)
        for jet, series in self._jets.items():
            series.append(component[jet.unknown].derivative(jet.order).joined().reduced())
            self._ring.budget.hold(size_of(series[-1].polynomial))
        for value, series in self._point_values.items():
            series.append(point_value(value, component, self._conditions.assumed))

    def _refuse_singularity(self, component: Profiles) -> None:
        for value in self._equations.problem.finite:
            point_value(value, component, self._conditions.assumed)
        for name, profile in component.items():
            left, right = self._equations.interval(name)
            passes_zero = left.could_extract_minus_sign() and not (right is not None and right.is_negative)
            if passes_zero and not profile.is_polynomial():
                raise AdomianError(
                    f"The equation for {name} is singular at {self._equations.x} = 0, inside the interval. "
                    "Solve on the positive half, with a condition of symmetry at 0."
                )

    def _response(self, equation: str) -> dict[str, Profile]:
        """L^-1 of a unit source in one equation, which turns a residual into an error."""
        ring = self._ring
        forcing = {name: Profile.of(ring.number(int(name == equation))) for name in self._equations.forms}
        try:
            return self._conditions.solve(forcing, [ring.number(0)] * len(self._equations.conditions))
        except AdomianError:  # conditions at a singular centre may admit no such source
            return {name: Profile(ring, {}) for name in forcing}

    def result(self, order: int, method: Method, with_responses: bool) -> Decomposition:
        equations, ring, problem = self._equations, self._ring, self._equations.problem
        components = {name: self._jets[Jet.of(name)] for name in equations.forms}
        count = len(components[problem.unknowns[0]])
        responses = list(map(self._response, problem.unknowns)) if with_responses else []
        values: dict[Reading, list[Element]] = {
            value: [*terms, *(point_value(value, each, set()) for each in responses)]
            for value, terms in self._point_values.items()
        }
        for each in self._readings:
            if isinstance(each, DefiniteIntegral):
                values[each] = integral_terms(each, equations, self._scheme, components, self._conditions.assumed)
        stem = sum_stem(problem)
        return Decomposition(
            problem=problem,
            order=order,
            method=method,
            scheme=self._scheme,
            components={name: components[name] for name in problem.unknowns},
            polynomials={name: self._polynomials[name] for name in problem.unknowns},
            quantities={name: closed_form(q, ring, values, count, stem) for name, q in equations.quantities.items()},
            constants={jet.unknown: components[jet.unknown] for jet in equations.constant_jets},
            abbreviations=dict(ring.abbreviations),
            assumptions=_strictest(self._conditions.assumed),
            kernel=tuple(self._conditions.kernel),
            linear_conditions=tuple(self._conditions.linear),
            condition_slopes=tuple(self._conditions.slopes),
            first_residuals=tuple(self._conditions.targets(1)),
            responses={name: [each[name].joined().reduced() for each in responses] for name in problem.unknowns},
        )


def integral_terms(
    integral: DefiniteIntegral,
    equations: Equations,
    scheme: Scheme,
    components: dict[str, list[Element]],
    assumed: set[sp.Expr],
) -> list[Element]:
    """One term for each component."""
    unknown = equations.owner(integral)
    ring, basis = components[unknown][0].ring, scheme.splits[unknown].operator.basis
    integrand = scheme.expanded(integral.integrand, unknown, equations, ring)
    terms = integrand_terms(ring, integrand, components, len(components[unknown]))
    return [integrate(term, integral, basis, assumed) for term in terms]


def sum_stem(problem: Problem) -> str:
    """The sums inside a quantity are called Sigma_1, Sigma_2 and so on, unless parameters are."""
    stem = "Sigma"
    while any(name.startswith(f"{stem}_") for name in problem.parameters):
        stem += "s"
    return stem


def _strictest(positive: set[sp.Expr]) -> tuple[sp.Expr, ...]:
    """Of m + 1 > 0, m + 3 > 0 and 2 m + 3 > 0, only the first needs saying."""
    lowest: dict[sp.Expr, sp.Expr] = {}
    for expression in positive:
        number, symbolic = expression.as_coeff_Add()
        multiple, symbolic = symbolic.as_content_primitive()
        lowest[symbolic] = min(number / multiple, lowest.get(symbolic, sp.oo))
    return tuple(sorted((symbolic + number for symbolic, number in lowest.items()), key=str))
