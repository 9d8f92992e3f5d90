"""`approximate` and its results."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np
import sympy as sp

from adomian.algebra.laws import with_derivatives
from adomian.approximants import report as printed
from adomian.approximants.attempts import attempt, from_both_ends
from adomian.approximants.forms import Form, Point
from adomian.approximants.pade import Degrees, pade, term_count
from adomian.approximants.report import Entry
from adomian.approximants.survey import Survey
from adomian.comparison.balls import value_at
from adomian.comparison.box import Box
from adomian.comparison.reference import checked_tolerance
from adomian.derivation.derive import Derivation, UnknownName, derive
from adomian.errors import AdomianError
from adomian.expressions.names import spelled, suggestion
from adomian.problem import Problem
from adomian.report.displays import FRAGMENT_WIDTH, Displays
from adomian.report.metrics import in_points
from adomian.report.rendering import Folder

_MOST_DEGREE = 100
_MOST_LEADING_ZEROS = 3


def approximate(
    subject: Problem | Derivation,
    name: object = None,
    *,
    degrees: Degrees | str | None = None,
    fixed: Mapping[Any, object] | None = None,
    tolerance: float = 0.01,
    points: int = 200,
    progress: Callable[[int, int], None] | None = None,
) -> "Approximants":
    """Short formulas for the quantity or profile `name`, each with its worst error over the declared ranges.

    `degrees` are those of the Pade approximant: (1, 1) for a problem, and all that its order allows for a
    derivation. The solver is run at about `points` points. `fixed` turns parameters into exact numbers.
    """
    if not isinstance(subject, Problem | Derivation):
        raise AdomianError(f"approximate takes a Problem or a Derivation, but got a {type(subject).__name__}.")
    if fixed and isinstance(subject, Derivation):
        raise AdomianError("The parameters of a derivation cannot be fixed afterwards. Pass its problem instead.")
    if not isinstance(points, Integral) or not 2 <= int(points) <= 10**6:
        raise AdomianError(f"The number of points must be a whole number from 2 to a million, but got {points!r}.")
    subject = subject.fix(fixed) if isinstance(subject, Problem) else subject
    problem = subject if isinstance(subject, Problem) else subject.problem
    name, box, tolerance = _read_name(problem, name), Box(problem), checked_tolerance(tolerance)
    outcomes = _from_series(subject, name, _read_degrees(degrees)) | from_both_ends(box, name)
    forms = {kind: form for kind, form in outcomes.items() if isinstance(form, Form)}
    missing = {kind: why for kind, why in outcomes.items() if isinstance(why, str)}
    if not forms:
        raise AdomianError(f"{name} has no approximant. No series: {missing['series']}. No limit: {missing['limit']}.")
    survey, unmeasured = _survey(box, name, int(points), progress)
    coverage = survey.coverage if survey else None
    entries = [
        Entry(kind, name, form, survey.measure(form, tolerance) if survey else None, coverage, tolerance)
        for kind, form in forms.items()
    ]
    return Approximants(problem, entries, missing, unmeasured)


def _read_name(problem: Problem, name: object) -> str:
    """A quantity or unknown of the problem. Left out, it is the first quantity, or else the first unknown."""
    names = [*problem.quantities, *problem.unknowns]
    text = names[0] if name is None else spelled(str(getattr(name, "name", name)))
    if text not in names:
        raise AdomianError(f"The problem has no {text!r}.{suggestion(text, names)} It has {', '.join(names)}.")
    return text


def _read_degrees(degrees: object) -> Degrees | None:
    if degrees is None:
        return None
    found = re.fullmatch(r"[\[(]?\s*(\d{1,3})\s*[/,]\s*(\d{1,3})\s*[\])]?", str(degrees).strip())
    if not found or max(map(int, found.groups())) > _MOST_DEGREE:
        raise AdomianError(f"The degrees are two whole numbers up to {_MOST_DEGREE}, as in 2/2, but got {degrees!r}.")
    return int(found[1]), int(found[2])


def _from_series(subject: Problem | Derivation, name: str, degrees: Degrees | None) -> dict[str, Form | str]:
    if isinstance(subject, Problem):
        degrees = degrees or (1, 1)
        try:
            subject = _with_enough_terms(subject, name, sum(degrees) + 1)
        except AdomianError as error:
            return {"series": f"it cannot be derived. {str(error).rstrip('.')}", "pade": "it needs the series"}
    count = term_count(subject._decomposition, name)
    top, bottom = degrees or (max(count - 1, 0) // 2, count // 2)
    if top + bottom >= count > 0:
        raise AdomianError(
            f"The degrees {top}/{bottom} need {top + bottom + 1} terms, but {name} has {count} at order "
            f"{subject.order}. Derive to order {subject.order + top + bottom + 1 - count}, or lower the degrees."
        )
    return {
        "series": attempt(pade, subject._decomposition, name, (top + bottom, 0)),
        "pade": attempt(pade, subject._decomposition, name, (top, bottom)),
    }


def _with_enough_terms(problem: Problem, name: str, count: int) -> Derivation:
    """The first components may add nothing to a quantity, as a constant u_0 adds nothing to a flux."""
    for order in range(count - 1, count + _MOST_LEADING_ZEROS):
        if term_count((derivation := derive(problem, order))._decomposition, name) >= count:
            break
    return derivation


def _survey(box: Box, name: str, points: int, progress: Callable[[int, int], None] | None) -> tuple[Survey | None, str]:
    if box.problem.laws:
        return None, f"The rate law {box.problem.laws[0]} is unspecified."
    if box.unvalued:
        return None, f"Give {', '.join(box.unvalued)} a range or a value under [parameters]."
    survey = Survey(box, name, points, progress)
    return (survey, "") if survey.coverage.solved else (None, survey.coverage.first_failure)


@dataclass(frozen=True, repr=False)
class Approximant:
    """One formula. Calling it with parameters by name gives its values, on arrays too."""

    _problem: Problem
    _entry: Entry

    @property
    def name(self) -> str:
        return self._entry.name

    @property
    def title(self) -> str:
        return self._entry.title

    @cached_property
    def expression(self) -> sp.Expr:
        """In the problem's own symbols, with every abbreviation written out."""
        return self._problem.restore(with_derivatives(self._entry.form.written_out()))

    @property
    def text(self) -> str:
        """The formula, and then each abbreviation on a line of its own."""
        return "\n".join(printed.formula_text(self._entry))

    @property
    def latex(self) -> str:
        return printed.formula_latex(self._entry)

    @property
    def error(self) -> float | None:
        """The worst relative error that was found: infinite at a pole, and None if nothing could be measured."""
        return measured.worst.error if (measured := self._entry.measurement) else None

    @property
    def where(self) -> Point | None:
        return measured.worst.where if (measured := self._entry.measurement) else None

    @property
    def pole(self) -> Point | None:
        return measured.pole if (measured := self._entry.measurement) else None

    def __call__(self, /, **values: Any) -> Any:
        """A parameter that is left out has its value. `lambda` is `lambda_`."""
        given = {key if key in self._problem.parameters else key.removesuffix("_"): at for key, at in values.items()}
        x, formula = self._problem.variable.name, self._entry.form.for_numbers()
        if self._problem.laws:
            raise AdomianError(
                f"The rate law {self._problem.laws[0]} is unspecified, so there are no values. Write it out."
            )
        if (x in given) != (self.name in self._problem.unknowns):
            raise AdomianError(f"{self.name} {'does not depend on' if x in given else 'needs a value for'} {x}.")

        def at(*numbers: float) -> float:
            point = dict(zip(given, numbers, strict=True))
            parameters = self._problem.values({name: number for name, number in point.items() if name != x})
            return value_at(formula, {name: float(number) for name, number in (point | parameters).items()})

        return np.vectorize(at, otypes=[float])(*given.values())[()] if given else at()

    def __repr__(self) -> str:
        return printed.entry_text(self._entry)

    def _repr_latex_(self) -> str:
        return printed.notebook_display([self._entry])


class Approximants(Mapping[str, Approximant]):
    """By kind: "series", "pade", "limit" and "matched". `missing` says why a kind is not there."""

    def __init__(self, problem: Problem, entries: list[Entry], missing: Mapping[str, str], unmeasured: str) -> None:
        self._problem, self.missing = problem, missing
        self._entries, self._unmeasured = entries, unmeasured

    def __getitem__(self, kind: str) -> Approximant:
        for entry in self._entries:
            if entry.kind == kind:
                return Approximant(self._problem, entry)
        raise UnknownName(f"There is no {kind!r}: {self.missing.get(kind) or 'the kinds are ' + ', '.join(self)}.")

    def __iter__(self) -> Iterator[str]:
        return (entry.kind for entry in self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def to_text(self) -> str:
        """Like the repr, but with no formula cut short."""
        return printed.report_text(self._entries, self.missing, self._unmeasured, math.inf)

    def to_dict(self) -> dict[str, Any]:
        first = self._entries[0]
        return {
            "name": first.name,
            "tolerance": first.tolerance,
            "approximants": {entry.kind: printed.entry_data(entry) for entry in self._entries},
            "missing": dict(self.missing),
            "coverage": first.coverage and asdict(first.coverage),
        }

    def to_latex_section(
        self, *, line_width: float | str = FRAGMENT_WIDTH, label_prefix: str = "adomian", templates: Folder = None
    ) -> str:
        name = self._entries[0].name
        unknown = name if name in self._problem.unknowns else self._problem.unknowns[0]
        return printed.latex_section(self._entries, unknown, Displays(in_points(line_width), label_prefix), templates)

    def __repr__(self) -> str:
        return printed.report_text(self._entries, self.missing, self._unmeasured)

    def _repr_latex_(self) -> str:
        return printed.notebook_display(self._entries)
