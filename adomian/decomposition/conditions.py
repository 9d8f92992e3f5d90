"""The conditions, as linear equations for the constants of the kernel in each component.

A condition B = 0 holds order by order in the marker. Its part in u_n is the same linear form at every order, the
slope of B at u_0, so one elimination serves all components.
"""

from collections.abc import Mapping, Sequence

import sympy as sp

from adomian.algebra.ring import Element, Ring
from adomian.algebra.series import TaylorGraph
from adomian.algebra.terms import CONSTANT
from adomian.decomposition.bases.profile import Profile, Profiles, Unbounded
from adomian.decomposition.equations import Equations, Reading, is_linear, is_linear_in, readings
from adomian.decomposition.operators.system import KernelMember, OperatorSystem
from adomian.decomposition.readings import integrand_terms, integrate, point_value
from adomian.errors import AdomianError
from adomian.expressions.atoms import DefiniteIntegral
from adomian.printing import as_text
from adomian.problem import Jet, PointValue


class NoInverse(AdomianError):
    """The conditions leave a member of L's kernel free."""


class ConditionsClash(AdomianError):
    """No bounded component meets all conditions."""


def is_linear_condition(residual: sp.Expr) -> bool:
    integrands = [integral.integrand for integral in residual.atoms(DefiniteIntegral)]
    return is_linear(residual) and all(is_linear_in(each, list(each.atoms(Jet))) for each in integrands)


def slopes_of(ring: Ring, formula: sp.Expr, about: Mapping[sp.Expr, Element]) -> dict[sp.Expr, Element]:
    """The slope of `formula` in each key of `about` that it holds."""
    variables = [variable for variable in about if formula.has(variable)]
    slopes = {}
    for varied in variables:
        leaves = {each: [about[each], ring.number(int(each == varied))] for each in variables}
        slopes[varied] = TaylorGraph(ring, leaves).series(formula)[1]
    return slopes


class Conditions:
    """The conditions, linearised about `start` where they are not linear, and solved once for all orders."""

    def __init__(self, equations: Equations, ring: Ring, system: OperatorSystem, start: Profiles | None) -> None:
        self._equations, self._ring, self._system = equations, ring, system
        self.assumed: set[sp.Expr] = set()
        self.linear = [is_linear_condition(residual) for residual in equations.conditions]
        self._readings = readings(sp.Tuple(*equations.conditions))
        self._integrals = [each for each in self._readings if isinstance(each, DefiniteIntegral)]
        self._past_values: dict[PointValue, list[Element]] = {
            each: [] for each in self._readings if isinstance(each, PointValue)
        }
        self._past_components: dict[str, list[Element]] = {name: [] for name in system.operators}

        start = start or {name: Profile(ring, {}) for name in system.operators}
        self._integrand_slopes = {integral: self._slopes_under(integral, start) for integral in self._integrals}
        about = {reading: self._value(reading, start) for reading in self._readings}
        self.slopes = [slopes_of(ring, residual, about) for residual in equations.conditions]
        self.kernel: dict[KernelMember, Profiles] = {}
        self._weights = self._eliminate()

    def solve(self, forcing: Profiles, targets: Sequence[Element]) -> dict[str, Profile]:
        """Solve L u = forcing, so that the linear part of each condition and its target add up to zero."""
        ring, particular = self._ring, self._system.invert(forcing)
        linear_parts = self._linear_parts(particular, self.assumed)
        residuals = [part + target for part, target in zip(linear_parts, targets, strict=True)]
        constants = [-ring.dot(zip(weights, residuals, strict=True)) for weights in self._weights]
        # Boundedness stands in for the remaining conditions, so these must hold of themselves.
        rank = len(self.kernel)
        for weights, constant in zip(self._weights[rank:], constants[rank:], strict=True):
            if not constant.vanishes():
                raise self._clash([index for index, weight in enumerate(weights) if weight])
        members = list(zip(constants, self.kernel.values(), strict=False))
        return {
            name: Profile.combination(ring, [(ring.number(1), profile), *((c, each[name]) for c, each in members)])
            for name, profile in particular.items()
        }

    def record(self, component: Profiles, n: int) -> None:
        """Take note of u_n, for the targets of later orders."""
        if n > 0 and all(self.linear):
            return
        for value, terms in self._past_values.items():
            terms.append(point_value(value, component, self.assumed))
        if self._integrals:
            for name, terms in self._past_components.items():
                terms.append(component[name].joined())

    def targets(self, n: int) -> list[Element]:
        """What the earlier components leave of each condition at order n."""
        if n > 1 and all(self.linear):
            return [self._ring.number(0)] * len(self.linear)
        integrals = {each: self._integral_terms(each, self._past_components, n + 1) for each in self._integrals}
        graph = TaylorGraph(self._ring, {**self._past_values, **integrals})
        targets = []
        for residual, is_linear_one in zip(self._equations.conditions, self.linear, strict=True):
            if n <= 1:  # u_0 has no predecessor, and u_1 makes up whatever u_0 misses
                targets.append(graph.series(residual)[0])
            elif is_linear_one:
                targets.append(self._ring.number(0))
            else:  # its own Adomian polynomial, less the terms in u_n
                targets.append(graph.series(residual)[n])
        return targets

    def _value(self, reading: Reading, profiles: Profiles) -> Element:
        if isinstance(reading, PointValue):
            return point_value(reading, profiles, self.assumed)
        return self._integral_terms(reading, {name: [each.joined()] for name, each in profiles.items()}, 1)[0]

    def _integral_terms(
        self, integral: DefiniteIntegral, components: Mapping[str, Sequence[Element]], count: int
    ) -> list[Element]:
        basis = self._system.operators[self._equations.owner(integral)].basis
        terms = integrand_terms(self._ring, basis.normalised(integral.integrand), components, count)
        return [integrate(term, integral, basis, self.assumed) for term in terms]

    def _slopes_under(self, integral: DefiniteIntegral, start: Profiles) -> dict[Jet, Element]:
        basis = self._system.operators[self._equations.owner(integral)].basis
        integrand = basis.normalised(integral.integrand)
        about = {jet: start[jet.unknown].derivative(jet.order) for jet in sorted(integrand.atoms(Jet), key=str)}
        for part, argument in basis.parts_outside(integrand):
            if argument.has(basis.x) or not all(about[jet].is_constant for jet in argument.atoms(Jet)):
                raise AdomianError(
                    f"A condition holds {as_text(integral)}, and {as_text(part)} in it is no sum of "
                    f"{basis.description()}. Try another --scheme, or a constant --start."
                )
        return slopes_of(self._ring, integrand, {jet: profile.joined() for jet, profile in about.items()})

    def _linear_parts(self, profiles: Profiles, assumed: set[sp.Expr]) -> list[Element]:
        ring = self._ring
        values: dict[sp.Expr, Element] = {each: point_value(each, profiles, assumed) for each in self._past_values}
        for integral, slopes in self._integrand_slopes.items():
            pairs = [(slope, profiles[jet.unknown].derivative(jet.order).joined()) for jet, slope in slopes.items()]
            basis = self._system.operators[self._equations.owner(integral)].basis
            values[integral] = integrate(ring.dot(pairs), integral, basis, assumed)
        return [ring.dot((slope, values[reading]) for reading, slope in row.items()) for row in self.slopes]

    def _eliminate(self) -> list[list[Element]]:
        """Gauss-Jordan elimination. Row i of the result turns residuals into the constant of kernel member i."""
        ring, count = self._ring, len(self.slopes)
        rows = [[ring.number(int(i == j)) for j in range(count)] for i in range(count)]
        passed_over = None
        for member, profiles in self._bounded_kernel():
            assumed: set[sp.Expr] = set()
            entries = self._linear_parts(profiles, assumed)
            for value in self._equations.problem.finite:
                point_value(value, profiles, assumed)
            column = [ring.dot(zip(row, entries, strict=True)) for row in rows]
            rank = len(self.kernel)
            pivot = next((i for i in range(rank, count) if not column[i].vanishes()), None)
            if pivot is None:
                if self._system.is_interdependent(member.unknown):  # its kernel is listed more than once
                    passed_over = member
                elif member.shape.power.is_number or not assumed:
                    raise self._no_inverse(member)
                # Otherwise it is a symbolic power that the conditions do not call for, and is taken to be unbounded.
                continue
            unit = [(entry * column[pivot] ** -1).reduced() for entry in rows[pivot]]
            rows = [
                [(entry - column[i] * other).reduced() for entry, other in zip(row, unit, strict=True)]
                for i, row in enumerate(rows)
                if i != pivot
            ]
            rows.insert(rank, unit)
            self.kernel[member] = profiles
            self.assumed |= assumed
        if passed_over and len(self.kernel) < count and not self._equations.problem.is_half_line:
            raise self._no_inverse(passed_over)
        return rows

    def _bounded_kernel(self) -> list[tuple[KernelMember, Profiles]]:
        """The members that stay finite at a centre and at infinity: the certain ones, then the likelier ones."""

        def uncertainty(member: KernelMember) -> tuple[bool, float]:
            power = member.shape.power
            return (False, 0.0) if power.is_number else (True, -self._equations.typical(power))

        members = sorted(self._system.kernel, key=uncertainty)
        solutions = ((member, self._system.homogeneous(self._ring, member)) for member in members)
        return [(member, profiles) for member, profiles in solutions if self._is_finite(profiles)]

    def _is_finite(self, profiles: Profiles) -> bool:
        ends = [each for each in (*self._past_values, *self._equations.problem.finite) if each.point in (0, sp.oo)]
        ends += [PointValue(each.unknown, 0, 0) for each in ends if each.point == 0]
        try:
            for each in ends:
                profiles[each.unknown].derivative(each.order).at(each.point, set())
        except Unbounded:
            return False
        return True

    def _no_inverse(self, member: KernelMember) -> NoInverse:
        problem = self._equations.problem
        free = (
            "a constant" if member.shape == CONSTANT else f"a multiple of {as_text(member.shape.at(problem.variable))}"
        )
        if Jet.of(member.unknown) in self._equations.constant_jets:
            free, advice = "the value", "Give a --start that is close to the solution, or use `adomian solve`."
        elif all(self.linear):
            advice = f"Change one of them: beside slopes, give a value of {member.unknown} or a Robin condition."
        else:
            advice = "The nonlinear conditions were linearised about the start, so another one (--start) may help."
        listed = ", ".join(map(as_text, problem.conditions))
        return NoInverse(
            f"L has no inverse under these conditions ({listed}): "
            f"they leave {free} in {member.unknown} undetermined. {advice}"
        )

    def _clash(self, indices: Sequence[int]) -> ConditionsClash:
        problem = self._equations.problem
        listed = " together with ".join(as_text(problem.conditions[index]) for index in indices)
        if problem.is_half_line:
            return ConditionsClash(
                f"No component that dies out at infinity meets {listed}. Check that the equation holds in that limit."
            )
        return ConditionsClash(
            f"L has no inverse under these conditions: no component that is bounded at {problem.variable} = 0 "
            f"meets {listed}. At a singular centre the usual condition is zero slope, or that the unknown is finite; "
            "or start the interval above zero."
        )
