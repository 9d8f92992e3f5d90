"""What comparisons ask of a decomposition, besides its numbers."""

from adomian.algebra.budget import Budget
from adomian.decomposition import Decomposition, Method, SchemeName, decompose
from adomian.decomposition.text import method_text
from adomian.problem import Problem

_MEGABYTES = 1000  # for a derivation that the user did not ask for


def last_order(derived: Decomposition) -> int:
    """It may be past the order that was asked for."""
    return len(next(iter(derived.components.values()))) - 1


def size_of_last(derived: Decomposition) -> int:
    """The number of coefficients in the last components. Every other one may be zero, so two are looked at."""
    return sum(max(len(each.polynomial) for each in series[-2:]) for series in derived.components.values())


def derive_within(
    problem: Problem, order: int, method: Method, seconds: float, largest: int | None = None
) -> Decomposition:
    return decompose(problem, order, method, Budget(seconds, _MEGABYTES), largest=largest)


def unusual_method(derived: Decomposition) -> str:
    """In words. It is empty for the plain classic series."""
    method = derived.method
    is_plain = method.scheme is SchemeName.CLASSIC and method.control is None and not method.pade
    return "" if is_plain else method_text(derived)
