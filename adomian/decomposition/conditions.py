"""The conditions as linear equations for the kernel constants of each component."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import sympy as sp

from adomian.algebra.laws import with_law_values
from adomian.algebra.ring import Element, Ring
from adomian.algebra.series import TaylorGraph
from adomian.algebra.terms import CONSTANT, Shape
from adomian.decomposition.operator import EulerOperator
from adomian.decomposition.profile import Profile, Unbounded
from adomian.errors import AdomianError
from adomian.printing import as_text
from adomian.problem import PointValue, Problem

Profiles = Mapping[str, Profile]


def is_linear(expression: sp.Expr) -> bool:
    """Whether the point values enter to the first degree only."""
    slots = {value: sp.Dummy() for value in expression.atoms(PointValue)}
    plain = expression.xreplace(slots)
    return not any(plain.diff(slot).has(*slots.values()) for slot in slots.values())


def point_values(expression: sp.Expr) -> list[PointValue]:
    return sorted(expression.atoms(PointValue), key=str)


def linearised(ring: Ring, expression: sp.Expr, about: Mapping[PointValue, Element]) -> dict[PointValue, Element]:
    """The slope of `expression` in each of its point values."""
    slopes = {}
    for varied in point_values(expression):
        leaves = {value: [about[value], ring.number(int(value == varied))] for value in point_values(expression)}
        slopes[varied] = TaylorGraph(ring, leaves).series(expression)[1]
    return slopes


def evaluate(value: PointValue, profiles: Profiles, assumed: set[sp.Expr]) -> Element:
    try:
        return profiles[value.unknown].derivative(value.order).at(value.point, assumed)
    except Unbounded:
        raise AdomianError(
            f"A component of {value.unknown} has no finite real value for {as_text(value)}, because the equation is "
            "too singular there. Check its terms in negative powers of the variable, or keep the interval positive."
        ) from None


@dataclass(frozen=True)
class KernelMember:
    unknown: str
    shape: Shape


class Conditions:
    """The conditions, linearised about `start` where they are not linear, and solved once for all orders."""

    def __init__(
        self, problem: Problem, ring: Ring, operators: Mapping[str, EulerOperator], start: Profiles | None
    ) -> None:
        self._problem, self._ring, self._operators = problem, ring, operators
        self.assumed: set[sp.Expr] = set()
        self._residuals = [with_law_values(condition.residual) for condition in problem.conditions]
        self.linear = [is_linear(condition.residual) for condition in problem.conditions]
        self._values = point_values(sp.Tuple(*self._residuals))
        about = self._values_of(start) if start else dict.fromkeys(self._values, ring.number(0))
        self.slopes = [linearised(ring, residual, about) for residual in self._residuals]
        self._history: dict[sp.Expr, list[Element]] = {value: [] for value in self._values}
        self.kernel: list[KernelMember] = []
        self._weights = self._eliminate()

    def solve(self, forcing: Profiles, targets: Sequence[Element]) -> dict[str, Profile]:
        """Solve L u = forcing, so that the linear part of each condition and its target add up to zero."""
        particular = {name: self._operators[name].invert(profile) for name, profile in forcing.items()}
        misses = self._applied(particular, self.assumed)
        defects = [miss + target for miss, target in zip(misses, targets, strict=True)]
        constants = [-self._ring.dot(zip(weights, defects, strict=True)) for weights in self._weights]
        for member, constant in zip(self.kernel, constants, strict=False):
            particular[member.unknown] += Profile(self._ring, {member.shape: constant})
        # Boundedness took the place of the remaining conditions, so these must hold of themselves.
        for weights, constant in zip(self._weights[len(self.kernel) :], constants[len(self.kernel) :], strict=True):
            if not constant.vanishes():
                raise self._clash([index for index, weight in enumerate(weights) if weight])
        return particular

    def record(self, component: Profiles, n: int) -> None:
        if n == 0 or not all(self.linear):
            for value, element in self._values_of(component).items():
                self._history[value].append(element)

    def targets(self, n: int) -> list[Element]:
        """What the earlier components leave of each condition at order n.

        u_1 makes up whatever u_0 misses. From then on a linear condition leaves nothing, and any other
        leaves its own Adomian polynomial, less the terms in u_n.
        """
        graph, zero = TaylorGraph(self._ring, self._history), self._ring.number(0)
        return [
            graph.series(residual)[0] if n < 2 else zero if linear else graph.series(residual)[n]
            for residual, linear in zip(self._residuals, self.linear, strict=True)
        ]

    def _values_of(self, profiles: Profiles) -> dict[PointValue, Element]:
        return {value: evaluate(value, profiles, self.assumed) for value in self._values}

    def _applied(self, profiles: Profiles, assumed: set[sp.Expr]) -> list[Element]:
        values = {value: evaluate(value, profiles, assumed) for value in self._values}
        return [self._ring.dot((slope, values[value]) for value, slope in row.items()) for row in self.slopes]

    def _eliminate(self) -> list[list[Element]]:
        """Gauss-Jordan elimination. Row i of the result turns defects into the constant of kernel member i."""
        ring, count = self._ring, len(self._residuals)
        rows = [[ring.number(int(i == j)) for j in range(count)] for i in range(count)]
        for member in self._candidates():
            assumed: set[sp.Expr] = set()
            entries = self._applied(self._as_profiles(member), assumed)
            column = [ring.dot(zip(row, entries, strict=True)) for row in rows]
            rank = len(self.kernel)
            pivot = next((i for i in range(rank, count) if not column[i].vanishes()), None)
            if pivot is None:
                if assumed:  # a symbolic power that the conditions do not call for is taken to be unbounded
                    continue
                raise self._no_inverse(member)
            unit = [(entry * column[pivot] ** -1).reduced() for entry in rows[pivot]]
            rows = [
                [(entry - column[i] * share).reduced() for entry, share in zip(row, unit, strict=True)]
                for i, row in enumerate(rows)
                if i != pivot
            ]
            rows.insert(rank, unit)
            self.kernel.append(member)
            self.assumed |= assumed
        return rows

    def _candidates(self) -> list[KernelMember]:
        """The kernel members that stay finite at a centre: the certain ones, then the likelier ones."""
        members = [KernelMember(name, shape) for name, op in self._operators.items() for shape in op.kernel]
        typical = {
            p.symbol: sp.S.One if p.value is None or p.value == 0 else p.value
            for p in self._problem.parameters.values()
        }

        def doubt(member: KernelMember) -> tuple[bool, float]:
            power = member.shape.power
            value = power.xreplace(typical)
            return not power.is_number, -float(value) if not power.is_number and value.is_comparable else 0.0

        return sorted(filter(self._is_finite, members), key=doubt)

    def _is_finite(self, member: KernelMember) -> bool:
        orders = {value.order for value in self._values if value.unknown == member.unknown and value.point == 0}
        try:
            for order in orders | {0} if orders else ():
                self._as_profiles(member)[member.unknown].derivative(order).at(sp.S.Zero, set())
        except Unbounded:
            return False
        return True

    def _as_profiles(self, member: KernelMember) -> Profiles:
        ring = self._ring
        return {
            name: Profile(ring, {member.shape: ring.number(1)} if name == member.unknown else {})
            for name in self._operators
        }

    def _no_inverse(self, member: KernelMember) -> AdomianError:
        free = (
            "a constant"
            if member.shape == CONSTANT
            else f"a multiple of {as_text(member.shape.at(self._problem.variable))}"
        )
        advice = (
            f"Change one of them: beside slopes, give a value of {member.unknown} or a Robin condition."
            if all(self.linear)
            else "The nonlinear conditions were linearised about the start, so another one (--start) may help."
        )
        listed = ", ".join(map(as_text, self._problem.conditions))
        return AdomianError(
            f"L has no inverse under these conditions ({listed}): "
            f"they leave {free} in {member.unknown} undetermined. {advice}"
        )

    def _clash(self, indices: Sequence[int]) -> AdomianError:
        listed = " together with ".join(as_text(self._problem.conditions[index]) for index in indices)
        return AdomianError(
            f"L has no inverse under these conditions: no component that is bounded at {self._problem.variable} = 0 "
            f"meets {listed}. At a singular centre the usual condition is zero slope; or start the interval above zero."
        )
