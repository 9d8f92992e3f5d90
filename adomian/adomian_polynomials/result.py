"""What `polynomials` returns."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import overload

import sympy as sp

from adomian.adomian_polynomials import printing
from adomian.adomian_polynomials.record import PolynomialSet
from adomian.algebra.laws import with_derivatives
from adomian.algebra.lazy import LazySequence
from adomian.algebra.ring import Element
from adomian.printing import as_text
from adomian.report.blocks import Block, DisplayedFormula
from adomian.report.displays import FRAGMENT_WIDTH, Displays
from adomian.report.metrics import in_points
from adomian.report.rendering import Folder
from adomian.report.result import Result


class Polynomials(Result, Sequence[sp.Expr]):
    """A_0, A_1, ... as a sequence of SymPy expressions. Each is made on first use; `to_text` needs none."""

    _heading = "Adomian polynomials"

    def __init__(self, record: PolynomialSet, originals: dict[sp.Symbol, sp.Symbol]) -> None:
        self._record, self._originals = record, originals

    def __len__(self) -> int:
        return len(self._record.polynomials)

    @overload
    def __getitem__(self, index: int) -> sp.Expr: ...

    @overload
    def __getitem__(self, index: slice) -> list[sp.Expr]: ...

    def __getitem__(self, index: int | slice) -> sp.Expr | list[sp.Expr]:
        return self._expressions[index]

    def __eq__(self, other: object) -> bool:
        return self._expressions == other

    def to_text(self) -> str:
        """One line for each polynomial."""
        return printing.as_lines(self._record, self._record.within_budget())

    def to_latex(
        self, *, line_width: float | str = FRAGMENT_WIDTH, label_prefix: str = "adomian", templates: Folder = None
    ) -> str:
        """One numbered amsmath display for each polynomial.

        Args:
            line_width: in points, or text such as "8.6cm".
            label_prefix: what every label starts with.
            templates: has no effect, since these displays use no template.
        """
        return printing.as_displays(self._record, Displays(in_points(line_width), label_prefix))

    def to_python(self) -> str:
        """A NumPy module with one function for each polynomial."""
        return printing.as_module(self._record)

    def _blocks(self) -> list[Block]:
        record = self._record
        return [
            DisplayedFormula(f"polynomial-{n}", (), record.expression(polynomial), sp.Symbol(f"A_{n}"))
            for n, polynomial in enumerate(record.within_budget())
        ]

    def _data(self) -> Mapping[str, object]:
        formulas = printing.as_formulas(self._record, self._record.within_budget())
        return {"expression": as_text(self._record.rate), "polynomials": formulas}

    def __repr__(self) -> str:
        return printing.as_lines(self._record, self._record.first_few()).rstrip()

    def _repr_latex_(self) -> str:
        return printing.as_notebook_display(self._record)

    def _repr_markdown_(self) -> None:  # type: ignore[override]
        """None, so that a notebook shows only the first few."""

    @cached_property
    def _expressions(self) -> LazySequence:
        return LazySequence(self._record.polynomials, self._expression)

    def _expression(self, polynomial: Element) -> sp.Expr:
        return with_derivatives(self._record.expression(polynomial)).xreplace(self._originals)
