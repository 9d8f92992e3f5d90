"""What `approximate` returns."""

import math
from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from adomian.algebra.laws import with_derivatives
from adomian.approximants import latex, report
from adomian.approximants.forms import NamedValues
from adomian.approximants.records import MeasuredForm
from adomian.comparison.balls import value_at
from adomian.comparison.measures import Array
from adomian.comparison.setting import as_floats
from adomian.derivation.result import UnknownName
from adomian.errors import AdomianError
from adomian.problem import Problem
from adomian.report.blocks import Block, Preformatted
from adomian.report.displays import Displays
from adomian.report.metrics import in_points
from adomian.report.rendering import Folder
from adomian.report.result import Result
from adomian.report.text import LONGEST_FORMULA, as_plain_text


class Approximant(Result):
    """One formula. Calling it with parameters by name gives its values, on arrays too."""

    def __init__(self, problem: Problem, entry: MeasuredForm) -> None:
        self._problem, self._entry = problem, entry

    @property
    def name(self) -> str:
        """The quantity or unknown that it stands for."""
        return self._entry.name

    @property
    def title(self) -> str:
        return report.title(self._entry)

    @cached_property
    def expression(self) -> sp.Expr:
        """In the problem's own symbols, with every abbreviation written out."""
        if self.constants:  # SymPy would spend minutes on the nested powers, and simplify nothing
            unevaluated = self._entry.form.for_numbers()
            with sp.evaluate(False):
                return self._problem.restore(unevaluated)
        return self._problem.restore(with_derivatives(self._entry.form.written_out()))

    @property
    def text(self) -> str:
        """The formula, and then each abbreviation on a line of its own."""
        return "\n".join(report.equation_lines(self._entry))

    @property
    def latex(self) -> str:
        """The same on one line of LaTeX."""
        return report.equations_in_latex(self._entry)

    @property
    def constants(self) -> tuple[float, ...]:
        """The fitted constants. A derived formula has none."""
        return self._entry.provenance.constants if self._entry.provenance else ()

    @property
    def error(self) -> float | None:
        """The worst relative error that was found: infinite at a pole, and None if nothing could be measured."""
        return self._entry.measurement.worst.error if self._entry.measurement else None

    @property
    def where(self) -> NamedValues | None:
        """The place of that error."""
        return self._entry.measurement.worst.where if self._entry.measurement else None

    @property
    def pole(self) -> NamedValues | None:
        """A pole inside the ranges, if one was found."""
        return self._entry.measurement.pole if self._entry.measurement else None

    def __call__(self, /, **values: ArrayLike) -> float | Array:
        """A parameter that is left out has its value. `lambda` is `lambda_`."""
        problem, x = self._problem, self._problem.variable.name
        given = {key if key in problem.parameters else key.removesuffix("_"): at for key, at in values.items()}
        if problem.laws:
            raise AdomianError(f"The rate law {problem.laws[0]} is unspecified, so there are no values. Write it out.")
        if self.name in problem.unknowns and x not in given:
            raise AdomianError(f"{self.name} needs a value for {x}.")
        if self.name not in problem.unknowns and x in given:
            raise AdomianError(f"{self.name} does not depend on {x}.")
        for name, value in given.items():
            if hasattr(value, "units"):  # NumPy would drop the unit, and keep the number
                given[name] = np.reshape([problem.in_si(name, each) for each in np.ravel(value)], np.shape(value))
        formula = self._entry.form.for_numbers()

        def value_for(*numbers: float) -> float:
            point = dict(zip(given, numbers, strict=True))
            position = {x: float(point.pop(x))} if x in point else {}
            return value_at(formula, position | as_floats(problem.values(point)))

        if not given:
            return value_for()
        return np.vectorize(value_for, otypes=[float])(*given.values())[()]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Approximant) and (self._problem, self._entry) == (other._problem, other._entry)

    def __hash__(self) -> int:
        return hash((self._problem, self._entry.form))

    def __repr__(self) -> str:
        return as_plain_text([report.entry_block(self._entry, self._problem, LONGEST_FORMULA)])

    def _repr_latex_(self) -> str:
        return latex.notebook_display([self._entry], self._problem)

    _repr_markdown_ = None  # type: ignore[assignment]  # Jupyter would prefer it to the typeset formulas

    def _blocks(self) -> list[Block]:
        return [report.entry_block(self._entry, self._problem, math.inf)]

    def _data(self) -> Mapping[str, object]:
        return {"name": self.name, "kind": self._entry.kind, **report.entry_data(self._entry)}

    def _latex(self, line_width: float | str, label_prefix: str, templates: Folder, *, is_section: bool) -> str:
        displays = Displays(in_points(line_width), label_prefix)
        return latex.section([self._entry], self._problem, displays, templates, is_section=is_section)


class Approximants(Result, Mapping[str, Approximant]):
    """By kind: "series", "pade", "limit", "matched", and with a tolerance "shortest" or else "closest".

    `missing` says why a kind is not there.
    """

    def __init__(
        self, problem: Problem, entries: list[MeasuredForm], missing: Mapping[str, str], unmeasured: str
    ) -> None:
        self._problem, self.missing = problem, missing
        self._entries, self._unmeasured = entries, unmeasured

    def __getitem__(self, kind: str) -> Approximant:
        for entry in self._entries:
            if entry.kind == kind:
                return Approximant(self._problem, entry)
        if kind in self.missing:
            raise UnknownName(f"There is no {kind!r}: {self.missing[kind]}.")
        if kind == "shortest":
            raise UnknownName(
                "There is no 'shortest', since no error was allowed for it. Give one, as in tolerance=0.01."
            )
        raise UnknownName(f"There is no {kind!r}: the kinds are {', '.join(self)}.")

    def __iter__(self) -> Iterator[str]:
        return (entry.kind for entry in self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def __repr__(self) -> str:
        return as_plain_text(self._blocks(LONGEST_FORMULA))

    def _repr_latex_(self) -> str:
        return latex.notebook_display(self._entries, self._problem)

    _repr_markdown_ = None  # type: ignore[assignment]  # Jupyter would prefer it to the typeset formulas

    def _preamble(self) -> list[Block]:
        return [Preformatted(self._problem.to_text())]

    def _blocks(self, longest: float = math.inf) -> list[Block]:
        formulas = [report.entry_block(entry, self._problem, longest) for entry in self._entries]
        return [*formulas, *report.notes(self._entries[0].coverage, self._problem, self.missing, self._unmeasured)]

    def _data(self) -> Mapping[str, object]:
        first = self._entries[0]
        return {
            "name": first.name,
            "tolerance": first.tolerance,
            "approximants": {entry.kind: report.entry_data(entry) for entry in self._entries},
            "missing": self.missing,
            "coverage": first.coverage,
        }

    def _latex(self, line_width: float | str, label_prefix: str, templates: Folder, *, is_section: bool) -> str:
        displays = Displays(in_points(line_width), label_prefix)
        return latex.section(self._entries, self._problem, displays, templates, is_section=is_section)
