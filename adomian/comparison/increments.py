"""What each component adds to a profile or a quantity, and a series taken further than it was derived."""

import sympy as sp

from adomian.algebra.budget import Budget
from adomian.algebra.terms import tabulated
from adomian.decomposition.conditions import evaluate, point_values
from adomian.decomposition.profile import Profile
from adomian.decomposition.quantities import Quantity, closed_form
from adomian.decomposition.recursion import Decomposition, decompose
from adomian.decomposition.start import Start
from adomian.problem import Jet, Problem


def last_order(derived: Decomposition) -> int:
    return len(next(iter(derived.components.values()))) - 1


def size_of_last(derived: Decomposition) -> int:
    """The number of coefficients in the last components. Every other one may be zero, so two are looked at."""
    return sum(max(len(each.polynomial) for each in series[-2:]) for series in derived.components.values())


def increments(derived: Decomposition, subject: sp.Expr) -> Quantity:
    """The series of a jet, or of any formula in point values."""
    profiles = {name: list(map(Profile.of, series)) for name, series in derived.components.items()}
    if isinstance(subject, Jet):
        total = sp.Dummy()
        return Quantity(total, {total: [each.derivative(subject.order).joined() for each in profiles[subject.unknown]]})
    components = [dict(zip(profiles, each, strict=True)) for each in zip(*profiles.values(), strict=True)]
    ring = derived.components[derived.problem.unknowns[0]][0].ring
    values = {at: [evaluate(at, each, set()) for each in components] for at in point_values(subject)}
    return closed_form(subject, ring, values, len(components), "_sum")


def first_components(derived: Decomposition) -> dict[str, sp.Expr]:
    x = derived.problem.variable
    return {name: tabulated(series[0]).as_expression(x) for name, series in derived.components.items()}


def chosen_starts(derived: Decomposition) -> dict[str, sp.Expr]:
    return {
        name: first for name, first in first_components(derived).items() if derived.scheme.starts[name] is Start.CHOSEN
    }


def derive_within(problem: Problem, order: int, starts: dict[str, sp.Expr], seconds: float) -> Decomposition:
    return decompose(problem, order, starts, Budget(seconds, megabytes=1000))
