"""`approximate`: short formulas for print, each with its measured error."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import product
from numbers import Integral, Real
from typing import Any

from adomian.approximants.forms import NotAvailable
from adomian.approximants.kinds import from_both_ends, from_series
from adomian.approximants.measuring import ErrorSample, SolvedBox
from adomian.approximants.pade import Degrees
from adomian.approximants.records import MeasuredForm
from adomian.approximants.report import why_not_within_tolerance
from adomian.approximants.result import Approximants
from adomian.approximants.shortest.search import shortest_formula
from adomian.comparison.box import Box
from adomian.comparison.measures import checked_tolerance
from adomian.derivation.result import Derivation
from adomian.errors import AdomianError
from adomian.expressions.names import spelled, suggestion
from adomian.problem import Parameter, Problem

_MOST_DEGREE = 100
_DEFAULT_TOLERANCE = 0.01
_DEFAULT_SAMPLES, _MOST_SAMPLES = 200, 10**6


def approximate(
    subject: Problem | Derivation,
    name: object = None,
    *,
    tolerance: float | None = None,
    degrees: Degrees | str | None = None,
    values: Mapping[Any, object] | None = None,
    fixed: Mapping[Any, object] | None = None,
    samples: int | None = None,
    points: int = _DEFAULT_SAMPLES,
    max_seconds: float = 300,
    progress: Callable[[int, int], None] | None = None,
) -> Approximants:
    """Short formulas for a quantity or a profile, each with its worst error over the declared ranges.

    Args:
        subject: a problem, or a derivation whose series is to be used.
        name: a quantity or an unknown. The default is the first quantity.
        tolerance: a relative error. With one, the result also holds the "shortest" formula found within it, or
            else the "closest". Without one, the report counts the points within 1%.
        degrees: of the Pade approximant: (1, 1) for a problem, and all that its order allows for a derivation.
        values: parameters to turn into exact numbers.
        fixed: the same as `values`.
        samples: at about how many points to measure. The search for the shortest formula adds its own.
        points: the same as `samples`.
        max_seconds: after which that search verifies the best formula that it has, and ends.
        progress: called with the points solved and their total, which is 0 during that search.
    """
    subject = _with_values(subject, fixed, values)
    problem = subject if isinstance(subject, Problem) else subject.problem
    name = _read_name(problem, name)
    box = Box(problem if tolerance is None else _with_ranges_of_groups(problem))
    count = _checked_count(points if samples is None else samples)
    allowed_error = _DEFAULT_TOLERANCE if tolerance is None else checked_tolerance(tolerance)
    if not isinstance(max_seconds, Real) or not max_seconds > 0:
        raise AdomianError(f"max_seconds must be a positive number, but got {max_seconds!r}.")

    missing: dict[str, str] = {}
    forms = from_series(subject, name, _read_degrees(degrees), missing) | from_both_ends(box, name, missing)
    no_formula = f"{name} has no approximant. No series: {missing.get('series')}. No limit: {missing.get('limit')}."
    if not forms and tolerance is None:
        raise AdomianError(no_formula)
    try:
        sample = _solved_sample(box, name, count, progress)
    except NotAvailable as why:
        if not forms:
            raise AdomianError(no_formula) from None
        if tolerance is not None:
            missing["shortest"] = "no error could be measured"
        unmeasured = [MeasuredForm(kind, name, form, None, None, allowed_error) for kind, form in forms.items()]
        return Approximants(problem, unmeasured, missing, str(why))

    entries = [
        MeasuredForm(kind, name, form, sample.measure(form, allowed_error), sample.coverage, allowed_error)
        for kind, form in forms.items()
    ]
    if tolerance is not None:
        try:
            found, obstacle = shortest_formula(box, name, forms, sample.coverage, allowed_error, max_seconds, progress)
        except NotAvailable as why:
            missing["shortest"] = str(why)
        else:
            entries.append(found)
            if found.kind != "shortest":
                missing["shortest"] = why_not_within_tolerance(found, obstacle)
    if not entries:
        raise AdomianError(no_formula)
    return Approximants(problem, entries, missing, "")


def _with_values(
    subject: object, fixed: Mapping[Any, object] | None, values: Mapping[Any, object] | None
) -> Problem | Derivation:
    if isinstance(subject, Problem):
        return subject.fix(fixed).fix(values)
    if not isinstance(subject, Derivation):
        raise AdomianError(f"approximate takes a Problem or a Derivation, but got a {type(subject).__name__}.")
    if fixed or values:
        raise AdomianError("The parameters of a derivation cannot be fixed afterwards. Pass its problem instead.")
    return subject


def _with_ranges_of_groups(problem: Problem) -> Problem:
    """A group spans whatever the ranges of its physical constants allow, which for a product is at their ends."""
    constants = [each for each in problem.dimensional.values() if each.range is not None]
    parameters = dict(problem.parameters)
    for name, group in problem.parameters.items():
        if group.range is None and group.definition is not None:
            ends = {each.name: _range_with_unit(each) for each in constants if group.definition.has(each.symbol)}
            corners = [problem.fix(dict(zip(ends, corner, strict=True))) for corner in product(*ends.values())]
            values = {value for corner in corners if (value := corner.parameters[name].value) is not None}
            if len(values) > 1:
                parameters[name] = replace(group, range=(min(values), max(values)))
    return problem.changed(parameters=parameters)


def _range_with_unit(constant: Parameter) -> list[str]:
    return [f"{float(end)!r} {constant.unit}".strip() for end in constant.range or ()]


def _read_name(problem: Problem, name: object) -> str:
    """Left out, it is the first quantity, or else the first constant or unknown."""
    names = [*problem.quantities, *problem.constants, *problem.unknowns]
    text = names[0] if name is None else spelled(str(getattr(name, "name", name)))
    if text not in names:
        raise AdomianError(f"The problem has no {text!r}.{suggestion(text, names)} It has {', '.join(names)}.")
    return text


def _checked_count(count: object) -> int:
    if not isinstance(count, Integral) or not 2 <= int(count) <= _MOST_SAMPLES:
        raise AdomianError(f"The number of points must be a whole number from 2 to a million, but got {count!r}.")
    return int(count)


def _read_degrees(degrees: object) -> Degrees | None:
    if degrees is None:
        return None
    found = re.fullmatch(r"[\[(]?\s*(\d{1,3})\s*[/,]\s*(\d{1,3})\s*[\])]?", str(degrees).strip())
    if not found or max(map(int, found.groups())) > _MOST_DEGREE:
        raise AdomianError(f"The degrees are two whole numbers up to {_MOST_DEGREE}, as in 2/2, but got {degrees!r}.")
    return int(found[1]), int(found[2])


def _solved_sample(box: Box, name: str, count: int, progress: Callable[[int, int], None] | None) -> ErrorSample:
    if box.problem.laws:
        raise NotAvailable(f"The rate law {box.problem.laws[0]} is unspecified.")
    if box.unvalued:
        raise NotAvailable(f"Give {', '.join(box.unvalued)} a range or a value under [parameters].")
    # On a half-line the search for further states costs ten times the first, whose error is no less than the nearest's.
    sample = ErrorSample(SolvedBox(box, name, every=not box.problem.is_half_line), count, progress)
    if not sample.points:
        raise NotAvailable(sample.coverage.first_failure)
    return sample
