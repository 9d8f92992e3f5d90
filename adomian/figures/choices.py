"""The axes and curves that were asked for, and sensible ones where none were."""

from collections.abc import Collection, Iterable, Mapping

import numpy as np

from adomian.errors import AdomianError
from adomian.expressions.names import spelled, suggestion
from adomian.figures.labels import setting_label
from adomian.figures.lines import FigureCurve
from adomian.figures.marks import MARKERS
from adomian.figures.scales import AxisScale
from adomian.problem import Parameter, Problem

_MULTIPLES = ((1, 2, 5, 10), (0.5, 1, 2, 4))  # of a parameter's value, for profiles that nobody chose
_REACH = 4  # without a range, an axis runs from zero to this multiple of the value


def read_axes(against: object) -> dict[str, object]:
    """Each parameter with its two ends, or with None for its own range."""
    if isinstance(against, Mapping):
        return {spelled(str(name)): ends for name, ends in against.items()}
    if against is None:
        return {}
    names = against if isinstance(against, list | tuple) else [against]
    axes: dict[str, object] = dict.fromkeys(spelled(str(name)) for name in names)
    if len(axes) < len(names):
        raise AdomianError(f"The two axes need different parameters, but got {against!r}.")
    return axes


def free_parameters(problem: Problem, taken: Collection[str]) -> list[str]:
    """Candidates for an axis: first those with a range, and then those with a value to scale by."""
    free = [p for p in problem.parameters.values() if p.name not in taken and (p.range or p.value)]
    return [p.name for p in sorted(free, key=lambda p: p.range is None)]


def scale_of(problem: Problem, name: str, ends: object, log: bool | None) -> AxisScale:
    parameter = _parameter(problem, name)
    if ends is not None:
        if not isinstance(ends, list | tuple | np.ndarray) or len(ends) != 2:
            raise AdomianError(f"The range of {name} must be two numbers, such as (0, 10), but is {ends!r}.")
        low, high = (problem.in_si(name, end) for end in ends)
    elif parameter.range:
        low, high = map(float, parameter.range)
    elif parameter.value:
        low, high = sorted((0.0, _REACH * float(parameter.value)))
    else:
        raise AdomianError(f"{name} has no range. Give one in the problem file, or as in --against {name}=0:10.")
    if not low < high:
        raise AdomianError(f"The range of {name}, from {low:g} to {high:g}, is empty. Give the lower end first.")
    return AxisScale.of(parameter, low, high, log)


def read_curves(problem: Problem, curves: object, what: str = "curves") -> list[FigureCurve]:
    if not curves:
        return [FigureCurve({}, "")]
    if not isinstance(curves, Mapping) or len(curves) != 1:
        raise AdomianError(f"The {what} are values of one parameter, as in {{'alpha': [1, 5]}}, but got {curves!r}.")
    ((name, given),) = curves.items()
    parameter = _parameter(problem, spelled(str(name)))
    values = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not 1 <= len(values) <= len(MARKERS):
        raise AdomianError(f"A figure takes 1 to {len(MARKERS)} {what}, but {name} has {len(values)} values.")
    for value in values:
        problem.in_si(parameter.name, value)  # refuses what is no number, or has the wrong unit
    return [FigureCurve({parameter.name: value}, setting_label(parameter, value)) for value in values]


def telling_values(parameter: Parameter, scale: AxisScale) -> list[float]:
    """Multiples of the parameter's value, or values across its range if that is too narrow for them."""
    for multiples in _MULTIPLES:
        values = [multiple * float(parameter.value or 0) for multiple in multiples]
        inside = [value for value in values if value != 0 and scale.low <= value <= scale.high]
        if len(inside) > 2:
            return inside
    return [float(f"{value:.2g}") for value in scale.grid(6)[1:-1]]


def _parameter(problem: Problem, name: str) -> Parameter:
    table = {**problem.parameters, **problem.dimensional}
    if name not in table:
        raise AdomianError(
            f"The problem has no free parameter {name}.{suggestion(name, table)} It has: {', '.join(table) or 'none'}."
        )
    return table[name]
