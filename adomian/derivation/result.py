"""What `derive` returns."""

import linecache
import math
import zlib
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from numbers import Real
from types import ModuleType
from typing import TYPE_CHECKING, Protocol

import sympy as sp

from adomian.algebra.budget import Budget
from adomian.algebra.generators import written_out
from adomian.algebra.laws import LawValue, with_derivatives
from adomian.algebra.lazy import LazySequence
from adomian.algebra.ring import Element
from adomian.algebra.special import NamedFunction, for_reading
from adomian.appendix.appendix import latex_appendix
from adomian.appendix.notebook import series_display
from adomian.codegen.python.module import python_module
from adomian.decomposition import Decomposition, Profile, readable
from adomian.decomposition.pade import pade_sum
from adomian.decomposition.text import method_text, summary
from adomian.derivation.advice import advice_on
from adomian.derivation.expressions import as_expression, name_of
from adomian.derivation.operator import Operator
from adomian.errors import AdomianError
from adomian.problem import Problem
from adomian.report.blocks import Block, Preformatted, listed
from adomian.report.displays import FRAGMENT_WIDTH, STANDALONE_WIDTH, Displays
from adomian.report.metrics import in_points
from adomian.report.rendering import Folder
from adomian.report.result import Result
from adomian.report.text import in_text

if TYPE_CHECKING:
    from adomian.fitting.uniform import Uniform


class AppendixSection(Protocol):
    def to_latex_section(self, *, line_width: float, label_prefix: str, templates: Folder) -> str: ...


class UnknownName(AdomianError, KeyError):
    __str__ = AdomianError.__str__


class Derivation(Result):
    """A series in closed form. `d["U"]`, `d["U'"]` and `d["eta"]` are SymPy expressions, made on first use."""

    def __init__(self, decomposition: Decomposition, max_seconds: float = math.inf) -> None:
        self._decomposition, self._max_seconds = decomposition, max_seconds

    @property
    def problem(self) -> Problem:
        return self._decomposition.problem

    @property
    def order(self) -> int:
        return self._decomposition.order

    @property
    def scheme(self) -> str:
        """Either "classic" or "shifted"."""
        return self._decomposition.method.scheme.value

    @property
    def control(self) -> sp.Expr | None:
        """The convergence-control parameter h, if there is one."""
        return self._decomposition.method.control

    @property
    def pade(self) -> tuple[int, int] | None:
        """The degrees of the Pade approximant that sums the components, if one does."""
        return self._decomposition.pade

    @cached_property
    def advice(self) -> str:
        """What to do if the series does not converge at the problem's own values; otherwise empty."""
        return advice_on(self._decomposition)

    @cached_property
    def components(self) -> Mapping[str, Sequence[sp.Expr]]:
        """u_0 to u_order of each unknown."""
        return self._lazily(self._decomposition.components, self.order + 1)

    @cached_property
    def polynomials(self) -> Mapping[str, Sequence[sp.Expr]]:
        """A_0 to A_(order-1) of each unknown's equation, parameters included, so that L u_(n+1) = A_n."""
        return self._lazily(self._decomposition.polynomials, self.order)

    @property
    def operators(self) -> Mapping[str, Operator]:
        """L of each unknown's equation. Its inverse meets the homogeneous conditions of the later components."""
        return {name: Operator._of_derivation(self._decomposition, name) for name in self.problem.unknowns}

    def __iter__(self) -> Iterator[str]:
        return iter((*self.problem.unknowns, *self._decomposition.quantities))

    def __getitem__(self, key: object) -> sp.Expr:
        name = name_of(key)
        if name not in self._sums:
            self._sums[name] = self._sum(name)
        return self._sums[name]

    def to_python(self, *, tolerance: float = 0.01, uniform: "Uniform | None" = None, templates: Folder = None) -> str:
        """The source of the NumPy module.

        Args:
            tolerance: the functions warn where their estimated relative error is above this.
            uniform: a result of `adomian.uniform`, whose functions for the whole range are added.
            templates: a folder whose templates replace the built-in ones.
        """
        fit = None if uniform is None else uniform.fit_for(self.problem)
        return python_module(self._decomposition, _checked(tolerance), fit, templates, Budget(self._max_seconds))

    def to_code(
        self,
        language: str,
        name: str,
        *,
        tolerance: float = 0.01,
        uniform: "Uniform | None" = None,
        templates: Folder = None,
    ) -> dict[str, str]:
        """The same functions in another language, as the text of each file by its name.

        Args:
            language: "matlab", "c" or "fortran".
            name: of the files, and of the class, the prefix or the module that they define.
            tolerance: as in `to_python`, like `uniform` and `templates`.
        """
        from adomian.codegen.languages import source_files  # late, since most derivations do without

        fit = None if uniform is None else uniform.fit_for(self.problem)
        budget = Budget(self._max_seconds)
        return source_files(self._decomposition, language, name, _checked(tolerance), fit, templates, budget)

    def lambdify(
        self, *, tolerance: float = 0.01, uniform: "Uniform | None" = None, templates: Folder = None
    ) -> ModuleType:
        """The module, loaded without writing a file. `tolerance`, `uniform` and `templates` are as in `to_python`."""
        source = self.to_python(tolerance=tolerance, uniform=uniform, templates=templates)
        module = ModuleType(f"adomian_series_{zlib.crc32(source.encode()):08x}")
        origin = f"<{module.__name__}>"
        linecache.cache[origin] = (len(source), None, source.splitlines(keepends=True), origin)  # for tracebacks
        exec(compile(source, origin, "exec"), module.__dict__)
        return module

    def to_latex(
        self,
        *,
        standalone: bool = True,
        line_width: float | str | None = None,
        label_prefix: str = "adomian",
        table_size: int = 3000,
        sections: Sequence[AppendixSection] = (),
        listing: bool = False,
        templates: Folder = None,
    ) -> str:
        """The appendix.

        Args:
            standalone: whether to give a whole document, or a fragment for \\input that needs only amsmath.
            line_width: in points, or text such as "8.6cm".
            label_prefix: what every label starts with.
            table_size: the most coefficients that the tables may hold.
            sections: results of `adomian.check`, `approximate` or `uniform`, each of which adds a section.
            listing: whether to list a MATLAB program that solves the problem numerically.
            templates: a folder whose templates replace the built-in ones.
        """
        if line_width is None:
            line_width = STANDALONE_WIDTH if standalone else FRAGMENT_WIDTH
        displays = Displays(in_points(line_width), label_prefix)
        added = [
            section.to_latex_section(line_width=displays.line_width, label_prefix=label_prefix, templates=templates)
            for section in sections
        ]
        return latex_appendix(
            self._decomposition,
            displays,
            standalone=standalone,
            table_size=table_size,
            sections=added,
            listing=listing,
            budget=Budget(self._max_seconds),
            templates=templates,
        )

    def to_latex_section(
        self, *, line_width: float | str = FRAGMENT_WIDTH, label_prefix: str = "adomian", templates: Folder = None
    ) -> str:
        """The appendix as a fragment. `line_width`, `label_prefix` and `templates` are as in `to_latex`."""
        return self.to_latex(standalone=False, line_width=line_width, label_prefix=label_prefix, templates=templates)

    def _blocks(self) -> list[Block]:
        lines = [*self.problem.to_text().splitlines(), *summary(self._decomposition)]
        indented = (f"  {line}" if line else "" for line in lines)
        formulas = Preformatted("\n".join([method_text(self._decomposition), *indented]))
        reasons = listed(self._decomposition.reasons, " ")
        return [formulas, reasons] if reasons else [formulas]

    def _data(self) -> Mapping[str, object]:
        return {
            "order": self.order,
            "scheme": self.scheme,
            "control": self.control,
            "pade": self.pade,
            "reasons": [in_text(reason) for reason in self._decomposition.reasons],
            "assumptions": [self._for_user(each) for each in self._decomposition.assumptions],
            "components": {name: list(series) for name, series in self.components.items()},
            "quantities": {name: self[name] for name in self._decomposition.quantities},
        }

    def _repr_latex_(self) -> str:
        return series_display(self._decomposition)

    def _repr_markdown_(self) -> None:  # type: ignore[override]
        """None, so that a notebook shows the formulas."""

    @cached_property
    def _sums(self) -> dict[str, sp.Expr]:
        return {}

    def _lazily(self, series: Mapping[str, Sequence[Element]], count: int) -> dict[str, Sequence[sp.Expr]]:
        return {name: LazySequence(elements[:count], self._expression) for name, elements in series.items()}

    def _sum(self, name: str) -> sp.Expr:
        derived, count, unknown = self._decomposition, self.order + 1, name.rstrip("'")
        if name in derived.quantities:
            quantity = derived.quantities[name]
            sums = {
                part: self._summed(list(map(self._expression, terms[:count]))) for part, terms in quantity.sums.items()
            }
            return self._for_user(quantity.formula).xreplace(sums)
        if name in derived.components:
            return self._summed(self.components[name])
        if unknown in derived.components:
            return self._summed([self._derivative(unknown, n, name.count("'")) for n in range(count)])
        raise UnknownName(f"The derivation holds {', '.join(self)}, but not {name!r}.")

    def _summed(self, terms: Sequence[sp.Expr]) -> sp.Expr:
        return sp.Add(*terms) if self.pade is None else pade_sum(terms, self.pade)

    def _derivative(self, unknown: str, n: int, times: int) -> sp.Expr:
        component = self._decomposition.components[unknown][n]
        if any(isinstance(atom, NamedFunction) for atom in component.ring.atoms):
            return self.components[unknown][n].diff(self.problem.restore(self.problem.variable), times)
        return self._expression(Profile.of(component).derivative(times).joined())

    def _expression(self, element: Element) -> sp.Expr:
        return as_expression(readable(self._decomposition, element), self.problem.variable, self._for_user)

    def _for_user(self, expression: sp.Expr) -> sp.Expr:
        expression = for_reading(written_out(expression, self._decomposition.abbreviations))
        if expression.has(LawValue):
            expression = with_derivatives(expression.xreplace(self._named_derivatives))
        return self.problem.restore(expression)

    @cached_property
    def _named_derivatives(self) -> dict[sp.Expr, sp.Expr]:
        return self._decomposition.named_derivatives()


def _checked(tolerance: object) -> float:
    if not isinstance(tolerance, Real) or not 0 < float(tolerance) < math.inf:
        raise AdomianError(f"The tolerance must be a positive number, such as 0.01, but got {tolerance!r}.")
    return float(tolerance)
