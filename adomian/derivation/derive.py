"""The function `derive`."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from adomian.algebra.budget import DEFAULT_MEGABYTES, DEFAULT_SECONDS, Budget, checked_order
from adomian.decomposition import SchemeName, decompose
from adomian.decomposition.decompose import decompose_by_default
from adomian.derivation.arguments import is_auto, read_control, read_method, read_scheme
from adomian.derivation.result import Derivation
from adomian.errors import AdomianError
from adomian.problem import Problem


def derive(
    problem: Problem,
    order: int = 2,
    *,
    scheme: str | None = None,
    shift: object = None,
    control: object = None,
    pade: bool = False,
    fixed: Mapping[Any, object] | None = None,
    values: Mapping[Any, object] | None = None,
    start: object = None,
    max_seconds: float = DEFAULT_SECONDS,
    max_megabytes: float = DEFAULT_MEGABYTES,
    progress: Callable[[int, int], None] | None = None,
) -> Derivation:
    """The Adomian series of a problem, in closed form.

    Args:
        problem: from `load`, `Problem` or `pellet`.
        order: the last component to keep. With `scheme="auto"`, the highest order to use.
        scheme: "classic" is a series in the modulus. "shifted" takes the linear part of the problem into L, and
            holds at large moduli too. "auto" chooses for the problem's values and ranges. The default is the
            classic series wherever it exists.
        shift: the rate k of the shifted operator, as in u'' - k^2 u; for a system, a mapping by unknown.
        control: the convergence-control parameter h: a number, a name that stays symbolic, or "auto".
        pade: whether to sum the components as a Pade approximant in the marker.
        fixed: exact numbers for some parameters, which then leave the formulas.
        values: another name for `fixed`.
        start: u_0, as a value or a function; in the shifted scheme, the value about which the rate is expanded.
            For a system, a mapping by unknown.
        max_seconds: when to give up, here and when the result is printed.
        max_megabytes: how much memory the exact arithmetic may take.
        progress: is called with (done, total) after each order.
    """
    if not isinstance(problem, Problem):
        raise AdomianError(f"derive takes a Problem, but got a {type(problem).__name__}. Use adomian.load for a file.")
    order, problem, budget = checked_order(order), problem.fix(fixed).fix(values), Budget(max_seconds, max_megabytes)
    method = read_method(problem, start, shift, pade)
    if control is not None and not is_auto(control):
        problem, h = read_control(problem, control)
        method = replace(method, control=h)

    if is_auto(scheme):
        from adomian.derivation.automatic.scheme import best_decomposition  # late, since it brings in the solver

        return Derivation(best_decomposition(problem, order, method, budget, progress), max_seconds)
    if scheme is None:
        derived = decompose_by_default(problem, order, method, budget, progress)
    else:
        method = replace(method, scheme=read_scheme(scheme))
        if method.shift and method.scheme is SchemeName.CLASSIC:
            raise AdomianError("The classic scheme has no shift. Leave it out, or use --scheme shifted.")
        derived = decompose(problem, order, method, budget, progress)
    if is_auto(control):
        from adomian.derivation.automatic.residual import with_control_of_least_residual

        derived = with_control_of_least_residual(derived)
    return Derivation(derived, max_seconds)
