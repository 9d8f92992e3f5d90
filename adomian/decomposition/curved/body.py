"""Which problems are posed in a sphere, a cylinder or a spherical shell."""

from dataclasses import dataclass

import sympy as sp

from adomian.decomposition.equations import Equations, is_linear, readings
from adomian.errors import AdomianError
from adomian.printing import as_text
from adomian.problem import PointValue

_LARGEST_SHAPE_FACTOR = 5  # `ScaledBessel` is accurate up to the order that this needs


class NotACurvedPellet(AdomianError):
    """The shifted scheme cannot treat this problem in curved coordinates."""

    def __init__(self, reason: str) -> None:
        super().__init__(
            f"The shifted scheme cannot treat this curved body: {reason}. "
            "Use --scheme auto, which also tries the classic series with --control and --pade, or `adomian solve`."
        )


@dataclass(frozen=True)
class OuterCondition:
    """u' = film (bulk - u) at the surface; without a film, u = bulk."""

    bulk: sp.Expr
    film: sp.Expr | None


@dataclass(frozen=True)
class CurvedBody:
    """Each unknown has u'' + shape_factor/x u' on its left side, and no slope at the core, which may be the centre."""

    x: sp.Symbol
    shape_factor: sp.Rational
    core: sp.Expr
    radius: sp.Expr
    outer_conditions: dict[str, OuterCondition]

    @property
    def relative_core(self) -> sp.Expr:
        return self.core / self.radius


def is_curved(equations: Equations) -> bool:
    return any(any(form.euler) for form in equations.forms.values())


def curved_body(equations: Equations) -> CurvedBody:
    """Raises `NotACurvedPellet`, with the reason, for any other problem."""
    problem = equations.problem
    core, radius = problem.interval
    if problem.is_half_line or problem.is_layered or problem.constants:
        raise NotACurvedPellet(f"it has {' and '.join(problem.extensions)}")
    if problem.initial_point is not None or radius is None:
        raise NotACurvedPellet("it needs a condition at the surface, and this is an initial value problem")
    if equations.typical(core) < 0 or not equations.typical(radius) > 0:
        raise NotACurvedPellet(f"{equations.x} must be a distance from the centre")
    shape_factor = _shape_factor(equations)
    if core != 0 and shape_factor != 2:
        raise NotACurvedPellet("only a sphere may have an inert core")
    outer_conditions = {}
    for relation, residual in zip(problem.conditions, equations.conditions, strict=True):
        if not _is_flat(residual, core):
            unknown, condition = _outer_condition(residual, radius, as_text(relation))
            if unknown in outer_conditions:
                raise NotACurvedPellet(f"{unknown} has two conditions at the surface")
            if condition.film is not None and not equations.typical(condition.film) > 0:
                raise NotACurvedPellet(f"the film coefficient {as_text(condition.film)} is not positive")
            outer_conditions[unknown] = condition
    for unknown in problem.unknowns:
        if unknown not in outer_conditions:
            raise NotACurvedPellet(f"{unknown} has no condition at the surface")
    return CurvedBody(equations.x, shape_factor, core, radius, outer_conditions)


def _shape_factor(equations: Equations) -> sp.Rational:
    forms, x = list(equations.forms.values()), equations.x
    for form in forms:
        if form.order != 2 or form.euler[0] != 0:
            raise NotACurvedPellet(f"{as_text(form.left_side(x))} is not of the form u'' + s/{x}*u'")
        if form.euler != forms[0].euler:
            raise NotACurvedPellet("the equations have different shape factors")
    shape_factor = forms[0].euler[1]
    if not shape_factor.is_Rational or not 0 < shape_factor <= _LARGEST_SHAPE_FACTOR:
        raise NotACurvedPellet(
            f"the shape factor is {as_text(shape_factor)}, but must be a number from 0 to {_LARGEST_SHAPE_FACTOR} "
            "(--set gives a parameter one)"
        )
    return shape_factor


def _is_flat(residual: sp.Expr, core: sp.Expr) -> bool:
    """Whether this condition is u'(core) = 0."""
    value = residual.as_independent(PointValue, as_Add=False)[1]
    return isinstance(value, PointValue) and value.order == 1 and value.point == core


def _outer_condition(residual: sp.Expr, radius: sp.Expr, text: str) -> tuple[str, OuterCondition]:
    values = readings(residual)
    if is_linear(residual) and isinstance(values[0], PointValue):
        value, slope = (PointValue(values[0].unknown, order, radius) for order in (0, 1))
        if value in values and set(values) <= {value, slope}:
            bulk = -residual.xreplace({value: 0, slope: 0}) / residual.diff(value)
            film = sp.factor(residual.diff(value) / residual.diff(slope)) if slope in values else None
            return value.unknown, OuterCondition(sp.factor(bulk), film)
    raise NotACurvedPellet(f"{text} is neither a zero slope inside, nor a given value or a linear film at the surface")
