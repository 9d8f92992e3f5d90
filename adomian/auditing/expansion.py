"""The ways in which a formula can be a series, and its terms in each."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import sympy as sp

from adomian.algebra.budget import Budget, OverBudget
from adomian.algebra.ring import Ring
from adomian.algebra.series import NotAnalytic, TaylorGraph
from adomian.algebra.terms import compact
from adomian.comparison.balls import Substitution
from adomian.comparison.moduli import movable_parameters, rate_parameters, term_parameters
from adomian.errors import AdomianError
from adomian.problem import Problem

EXPONENTIAL_FUNCTIONS = (sp.exp, sp.cosh, sp.sinh, sp.tanh, sp.besseli)  # of which shifted series are made

_WITHOUT_RECURRENCE = (sp.Abs, sp.besseli, sp.besselj, sp.besselk, sp.bessely)
_MARKER = sp.Symbol("_t")
_SECONDS = 20.0
_MOST_COEFFICIENTS = 30_000
_TOO_LARGE = "The claim is too large to multiply out. Check its exponents."


@dataclass(frozen=True)
class PowerExpansion:
    """Each name becomes origin + t^weight (name - origin), and the series is in t.

    The problem holds only powers of t^stride. A `natural` expansion is one in which the problem starts out trivial.
    """

    weights: tuple[tuple[sp.Symbol, int], ...]
    stride: int = 1
    origin: sp.Expr = sp.S.Zero
    natural: bool = True

    @property
    def names(self) -> tuple[sp.Symbol, ...]:
        return tuple(name for name, _ in self.weights)

    @property
    def small(self) -> tuple[sp.Expr, ...]:
        """What counts as first order."""
        if len(self.weights) > 1:
            return tuple(name ** (self.stride // weight) for name, weight in self.weights)
        return tuple((name - self.origin) ** weight for name, weight in self.weights)

    def power(self, degree: int) -> sp.Expr | None:
        return self.small[0] ** degree if len(self.weights) == 1 else None

    def order(self, degree: int) -> int:
        return degree if len(self.weights) == 1 else degree // self.stride

    def scaled(self, point: Substitution, t: sp.Expr) -> dict[sp.Expr, sp.Expr]:
        origin = self.origin.xreplace(point)
        return {**point, **{name: origin + t**weight * (point[name] - origin) for name, weight in self.weights}}

    def marked(self, formula: sp.Expr) -> sp.Expr:
        """With the marker, and with the names measured from the origin."""
        return formula.xreplace({name: self.origin + _MARKER**weight * name for name, weight in self.weights})

    def unshifted(self, term: sp.Expr) -> sp.Expr:
        return term if self.origin == 0 else term.xreplace({name: name - self.origin for name in self.names})


def expansions(problem: Problem, is_profile: bool) -> list[PowerExpansion]:
    """The likeliest first."""
    posed = sp.Tuple(*(relation.residual for relation in (*problem.equations, *problem.conditions)))
    found = []
    if is_profile and problem.initial_point is not None:
        found.append(PowerExpansion(((problem.variable, 1),), origin=problem.initial_point))
    if not problem.is_half_line:  # where nothing decays without the reaction, so that there is no series in it
        groups = rate_parameters(problem)
        found += [_of_group(group, posed) for group in (*groups, *term_parameters(problem))]
        if not groups:
            found += [_of_group(group, posed, sign=-1) for group in rate_parameters(problem, inverse=True)]
    left, right = problem.interval
    if left == 0 and isinstance(right, sp.Symbol) and problem.initial_point is None:  # a small pellet
        found.append(PowerExpansion(((right, 1), (problem.variable, 1)) if is_profile else ((right, 1),)))
    taken = {each.names for each in found}
    others = [
        PowerExpansion(((name, 1),), power_step(name, posed), natural=False)
        for name in movable_parameters(problem)
        if (name,) not in taken
    ]
    return list(dict.fromkeys(found + others))


def _of_group(group: Iterable[sp.Symbol], posed: sp.Tuple, sign: int = 1) -> PowerExpansion:
    steps = {name: power_step(name, posed) for name in group}
    stride = math.lcm(*steps.values())
    return PowerExpansion(tuple((name, sign * stride // step) for name, step in steps.items()), stride)


def power_step(name: sp.Symbol, formula: sp.Basic) -> int:
    """2 for a modulus that the formula holds only as phi^2, and 0 for one that it lacks."""
    powers = [power for power in formula.atoms(sp.Pow) if power.base == name and power.exp.is_Integer]
    is_bare = formula.xreplace(dict.fromkeys(powers, sp.Dummy())).has(name)
    return 1 if is_bare else math.gcd(*(int(power.exp) for power in powers))


def polynomial_terms(formula: sp.Expr, expansion: PowerExpansion) -> dict[int, sp.Expr] | None:
    """The terms by their degree, or None if the formula is no polynomial in this expansion."""
    terms = laurent_terms(formula, expansion)
    return None if terms is None or min(terms, default=0) < 0 else terms


def laurent_terms(formula: sp.Expr, expansion: PowerExpansion) -> dict[int, sp.Expr] | None:
    """The same, where degrees may be negative."""
    if any(call.has(*expansion.names) for call in formula.atoms(*EXPONENTIAL_FUNCTIONS)):
        return None  # which spares multiplying out a long shifted series
    ring = Ring(None, Budget(_SECONDS))
    marked = expansion.marked(formula)
    try:
        ring.element(_MARKER)
        element = ring.element(marked).reduced()
    except OverBudget:
        raise AdomianError(_TOO_LARGE) from None
    except ZeroDivisionError:
        raise AdomianError("The claim divides by an expression that is zero for all values.") from None
    marker = ring.position_of(ring.context.gen(0))
    varying = [index for index, atom in enumerate(ring.atoms) if atom.has(_MARKER)]
    for index, power in list(element.powers.items()):
        if index != marker and any(ring.factors[index].degrees()[each] for each in varying):
            if power < 0:
                return None
            rest = {other: times for other, times in element.powers.items() if other != index}
            element = ring.normalised(element.scale, rest, element.polynomial * ring.factors[index] ** power)
    if any(element.polynomial.degrees()[index] > 0 for index in varying[1:]):
        return None
    if len(element.polynomial) > _MOST_COEFFICIENTS:
        raise AdomianError(_TOO_LARGE)
    return {key[0]: part.as_expression() for key, part in element.split([0]).items()}


def taylor_terms(formula: sp.Expr, expansion: PowerExpansion, degree: int) -> list[sp.Expr] | None:
    """The terms up to `degree`, or None if there is no Taylor series that the recurrences can find."""
    if any(call.has(*expansion.names) for call in formula.atoms(*_WITHOUT_RECURRENCE)):
        return None
    ring = Ring(None, Budget(_SECONDS))
    try:
        series = TaylorGraph(ring, {_MARKER: [ring.number(0), ring.number(1)]}).series(expansion.marked(formula))
        return [series[k].reduced().as_expression() for k in range(degree + 1)]
    except (NotAnalytic, OverBudget, ZeroDivisionError):
        return None


def tidied(term: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """As an author would write it: common factors in front, the rest by powers of x."""
    try:
        compacted = compact(Ring(x).element(term))
    except RuntimeError:  # it holds functions of x
        return term
    body = sp.Add(*(compacted.coefficient(shape) * shape.at(x) for shape in compacted.groups))
    if compacted.scale < 0 and len(compacted.groups) > 1:
        return sp.Mul(-compacted.prefactor, -body)
    return sp.Mul(compacted.prefactor, body)
