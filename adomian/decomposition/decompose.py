"""From a problem and a method to a decomposition."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from adomian.algebra.budget import Budget, OverBudget
from adomian.algebra.ring import Ring
from adomian.algebra.series import NotAnalytic, without_marker
from adomian.decomposition.conditions import ConditionsClash, NoInverse
from adomian.decomposition.control import controlled
from adomian.decomposition.curved.body import NotACurvedPellet, is_curved
from adomian.decomposition.equations import Equations
from adomian.decomposition.method import Method, SchemeName
from adomian.decomposition.pade import with_pade
from adomian.decomposition.readings import NotFinite
from adomian.decomposition.record import Decomposition
from adomian.decomposition.recursion import Recursion
from adomian.decomposition.schemes.boundary_layer import boundary_layer_scheme, is_boundary_layer
from adomian.decomposition.schemes.classic import classic_scheme
from adomian.decomposition.schemes.scheme import StartedScheme
from adomian.decomposition.schemes.shifted import shifted_scheme
from adomian.errors import AdomianError
from adomian.printing import as_text
from adomian.problem import Problem

if TYPE_CHECKING:
    from adomian.decomposition.curved.recursion import CurvedRecursion

Progress = Callable[[int, int], None]

_FEWEST_FOR_RELEASED_ESTIMATE = 4  # components, from which it judges how quickly the series falls
_SLOWING = 0.7  # components grow by a factor that falls from order to order, about as this power of the last one


def decompose(
    problem: Problem,
    order: int,
    method: Method,
    budget: Budget,
    progress: Progress | None = None,
    largest: int | None = None,
    with_responses: bool = False,
) -> Decomposition:
    """The components up to `order`; or fewer, where the next would have more than `largest` coefficients."""
    method = method.for_problem(problem)
    ring, reached = Ring(problem.variable, budget), -1
    last = max(order, 1)  # u_1 shows which values of an unspecified law the functions take
    if with_responses and not problem.laws:
        last = max(order, _FEWEST_FOR_RELEASED_ESTIMATE)
    try:
        equations = Equations(problem)
        recursion = _recursion(equations, ring, method)
        size = recursion.last_size
        for reached in range(last):
            ring.convolutions.last_order_ratio = last / (reached + 1)
            recursion.advance(reached)
            if progress:
                progress(reached + 1, last)
            previous_size, size = size, recursion.last_size
            if largest is not None and size * (size / previous_size) ** _SLOWING > largest:
                order = min(order, reached + 1)
                break
        plain = recursion.result(order, replace(method, control=None, pade=False), with_responses)
        return summed_by(plain, method)
    except OverBudget as limit:
        raise limit.explained(reached) from None
    except NotAnalytic as failure:
        raise _not_analytic(failure) from None
    except ZeroDivisionError:
        raise AdomianError("The problem divides by an expression that is zero for all parameter values.") from None
    finally:
        ring.release()


def decompose_by_default(
    problem: Problem, order: int, method: Method, budget: Budget, progress: Progress | None = None
) -> Decomposition:
    """By the classic scheme wherever it exists, and otherwise by the shifted one."""
    shifted = replace(method, scheme=SchemeName.SHIFTED)
    if problem.is_half_line or method.shift:
        return decompose(problem, order, shifted, budget, progress)
    try:
        return decompose(problem, order, replace(method, scheme=SchemeName.CLASSIC), budget, progress)
    except NoInverse as refusal:
        try:
            return decompose(problem, order, shifted, budget, progress)
        except (NoInverse, NotACurvedPellet):
            raise refusal from None


def with_released_extras(derived: Decomposition) -> Decomposition | None:
    """With the further components and the responses that users' copies of the first Python templates read.

    None for a series that those templates cannot print.
    """
    if derived.method.scheme is not SchemeName.CLASSIC or derived.problem.extensions or derived.pade:
        return None
    return decompose(derived.problem, derived.order, derived.method, Budget(), with_responses=True)


def summed_by(plain: Decomposition, method: Method) -> Decomposition:
    """A decomposition without control or Pade summation, given those of `method`."""
    derived = plain if method.control is None else controlled(plain, method.control)
    return with_pade(derived) if method.pade else derived


def _recursion(equations: Equations, ring: Ring, method: Method) -> "Recursion | CurvedRecursion":
    if method.scheme is SchemeName.SHIFTED and is_curved(equations):
        from adomian.decomposition.curved.recursion import CurvedRecursion  # late: the other schemes need no NumPy

        try:
            return CurvedRecursion(equations, ring, method)
        except NotACurvedPellet:
            if equations.problem.interval[0] == 0:  # away from a centre, the curvature can go into N
                raise
    return Recursion(equations, ring, _started_scheme(equations, ring, method))


def _started_scheme(equations: Equations, ring: Ring, method: Method) -> StartedScheme:
    if method.scheme is SchemeName.CLASSIC:
        return classic_scheme(equations, ring, method.start)
    if not equations.problem.is_half_line:
        return shifted_scheme(equations, ring, method)
    if not is_boundary_layer(equations):
        try:
            return shifted_scheme(equations, ring, method)
        except (ConditionsClash, NotFinite):  # the linear part does not decay
            ring.abbreviations.clear()
    return boundary_layer_scheme(equations, ring, method)


def _not_analytic(failure: NotAnalytic) -> AdomianError:
    part, argument = (as_text(without_marker(each)) for each in (failure.part, failure.argument))
    return AdomianError(
        f"The rate is not analytic at the start u_0: {part} has no real Taylor series about {argument} = "
        f"{as_text(failure.value)}. Choose another start (--start VALUE, or start=), fix a symbolic exponent at a "
        "whole number (--set), or use `adomian solve`."
    )
