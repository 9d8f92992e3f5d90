"""The recursion L u_(n+1) = A_n, from a problem to all of its components."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import sympy as sp

from adomian.algebra.budget import Budget, OverBudget
from adomian.algebra.derivatives import derivatives_at
from adomian.algebra.products import size_of
from adomian.algebra.ring import Element, Ring
from adomian.algebra.series import NotAnalytic, TaylorGraph
from adomian.decomposition.conditions import KernelMember, evaluate, point_values
from adomian.decomposition.profile import Profile
from adomian.decomposition.quantities import Quantity, closed_form
from adomian.decomposition.rates import MARKER
from adomian.decomposition.scheme import Scheme, planned
from adomian.errors import AdomianError
from adomian.printing import as_text
from adomian.problem import Jet, PointValue, Problem

# Two terms cannot show how quickly a series falls, so error estimates get this many components at least.
FEWEST_FOR_ESTIMATES = 4


@dataclass(frozen=True)
class Decomposition:
    """All that was derived. The lists may run past `order`; the extra terms serve error estimates only."""

    problem: Problem
    order: int
    scheme: Scheme
    kernel: tuple[KernelMember, ...]
    linear_conditions: tuple[bool, ...]
    condition_slopes: tuple[dict[PointValue, Element], ...]
    first_misses: tuple[Element, ...]  # what u_0 leaves of each condition
    assumptions: tuple[sp.Expr, ...]  # each must be positive
    components: dict[str, list[Element]]
    polynomials: dict[str, list[Element]]
    responses: dict[str, list[Element]]  # of each unknown to a unit source in each equation, for error estimates
    quantities: dict[str, Quantity]


def decompose(
    problem: Problem,
    order: int,
    start: Mapping[str, sp.Expr],
    budget: Budget,
    progress: Callable[[int, int], None] | None = None,
) -> Decomposition:
    ring, reached = Ring(problem.variable, budget), -1
    # Further components would ask the user for further derivatives of an unspecified law.
    last = max(order, 1 if problem.laws else FEWEST_FOR_ESTIMATES)
    try:
        recursion = _Recursion(problem, ring, start)
        for reached in range(last):
            ring.convolutions.outlook = last / (reached + 1)
            recursion.advance(reached)
            if progress:
                progress(reached + 1, last)
        return recursion.result(order)
    except OverBudget as limit:
        raise limit.explained(reached) from None
    except NotAnalytic as failure:
        raise _not_analytic(failure) from None
    except ZeroDivisionError:
        raise AdomianError("The problem divides by an expression that is zero for all parameter values.") from None
    finally:
        ring.release()


class _Recursion:
    def __init__(self, problem: Problem, ring: Ring, start: Mapping[str, sp.Expr]) -> None:
        self._problem, self._ring = problem, ring
        self._scheme, self._conditions, self._first = planned(problem, ring, start)
        for named in self._scheme.named_laws:
            derivatives_at(named.law, named.point, 1)  # a name must not hide a singularity
        rates = sp.Tuple(*self._scheme.expanded_rates.values())
        jets = sorted(rates.atoms(Jet) | set(map(Jet.of, problem.unknowns)), key=str)
        self._jets: dict[Jet, list[Element]] = {jet: [] for jet in jets}
        self._values: dict[PointValue, list[Element]] = {
            value: [] for value in point_values(sp.Tuple(*problem.quantities.values()))
        }
        self._polynomials: dict[str, list[Element]] = {name: [] for name in problem.unknowns}
        leaves = {**self._jets, MARKER: [ring.number(0), ring.number(1)]}
        self._graph = TaylorGraph(ring, leaves, {named.name: named.law for named in self._scheme.named_laws})
        self._record(self._first, 0)

    def advance(self, n: int) -> None:
        """Form A_n, and from it u_(n+1)."""
        forcing = {}
        for name, rate in self._scheme.expanded_rates.items():
            polynomial = self._graph.series(rate)[n]
            self._polynomials[name].append(polynomial)
            if n == 0:  # zero for the usual start
                split = self._scheme.splits[name]
                polynomial += self._ring.element(split.source) - split.operator.apply(self._first[name]).joined()
            forcing[name] = Profile.of(polynomial)
        self._record(self._conditions.solve(forcing, self._conditions.targets(n + 1)), n + 1)

    def _record(self, component: Mapping[str, Profile], n: int) -> None:
        self._refuse_interior_singularity(component)
        self._conditions.record(component, n)
        for jet, series in self._jets.items():
            series.append(component[jet.unknown].derivative(jet.order).joined().reduced())
            self._ring.budget.hold(size_of(series[-1].polynomial))
        for value, series in self._values.items():
            series.append(evaluate(value, component, self._conditions.assumed))

    def _refuse_interior_singularity(self, component: Mapping[str, Profile]) -> None:
        left, right = self._problem.interval
        if left.could_extract_minus_sign() and not (right is not None and right.is_negative):
            for name, profile in component.items():
                if any(logs or not power.is_Integer or power < 0 for power, logs in profile.parts):
                    raise AdomianError(
                        f"The equation for {name} is singular at {self._problem.variable} = 0, inside the interval. "
                        "Solve on the positive half, with a condition of symmetry at 0."
                    )

    def _response(self, equation: str) -> dict[str, Profile]:
        """L^-1 of a unit source in one equation, which turns a residual into an error."""
        ring = self._ring
        forcing = {name: Profile.of(ring.number(int(name == equation))) for name in self._problem.unknowns}
        try:
            return self._conditions.solve(forcing, [ring.number(0)] * len(self._problem.conditions))
        except AdomianError:  # conditions at a singular centre may admit no such source
            return {name: Profile(ring, {}) for name in forcing}

    def result(self, order: int) -> Decomposition:
        problem = self._problem
        components = {name: self._jets[Jet.of(name)] for name in problem.unknowns}
        count, stem = len(components[problem.unknowns[0]]), "Sigma"
        while any(name.startswith(f"{stem}_") for name in problem.parameters):
            stem += "s"
        responses = list(map(self._response, problem.unknowns))
        values = {
            value: [*terms, *(evaluate(value, each, set()) for each in responses)]
            for value, terms in self._values.items()
        }
        return Decomposition(
            problem,
            order,
            self._scheme,
            tuple(self._conditions.kernel),
            tuple(self._conditions.linear),
            tuple(self._conditions.slopes),
            tuple(self._conditions.targets(1)),
            _strictest(self._conditions.assumed),
            components,
            self._polynomials,
            {name: [each[name].joined().reduced() for each in responses] for name in problem.unknowns},
            {name: closed_form(q, self._ring, values, count, stem) for name, q in problem.quantities.items()},
        )


def _strictest(positive: set[sp.Expr]) -> tuple[sp.Expr, ...]:
    """Of m + 1 > 0, m + 3 > 0 and 2 m + 3 > 0, only the first needs saying."""
    lowest: dict[sp.Expr, sp.Expr] = {}
    for expression in positive:
        number, symbolic = expression.as_coeff_Add()
        multiple, symbolic = symbolic.as_content_primitive()
        lowest[symbolic] = min(number / multiple, lowest.get(symbolic, sp.oo))
    return tuple(sorted((symbolic + number for symbolic, number in lowest.items()), key=str))


def _not_analytic(failure: NotAnalytic) -> AdomianError:
    part, argument = (as_text(each.xreplace({MARKER: sp.S.One})) for each in (failure.part, failure.argument))
    return AdomianError(
        f"The rate is not analytic at the start u_0: {part} has no real Taylor series about {argument} = "
        f"{as_text(failure.value)}. Choose another start (--start VALUE, or start=), fix a symbolic exponent at a "
        "whole number (--set), or use `adomian solve`."
    )
