"""`derive` and its result."""

import linecache
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from numbers import Real
from types import ModuleType
from typing import TYPE_CHECKING, Any, Protocol

import sympy as sp

from adomian.algebra.budget import DEFAULT_MEGABYTES, DEFAULT_SECONDS, Budget, checked_order
from adomian.algebra.laws import LawValue, with_derivatives
from adomian.algebra.lazy import LazySequence
from adomian.algebra.ring import Element
from adomian.algebra.terms import compact
from adomian.appendix.appendix import latex_appendix
from adomian.appendix.notebook import series_display
from adomian.codegen.python.module import python_module
from adomian.decomposition.profile import Profile
from adomian.decomposition.recursion import Decomposition, decompose
from adomian.decomposition.text import summary
from adomian.derivation.operator import Operator
from adomian.errors import AdomianError
from adomian.expressions.names import spelled
from adomian.problem import Problem
from adomian.report.displays import FRAGMENT_WIDTH, STANDALONE_WIDTH, Displays
from adomian.report.metrics import in_points
from adomian.report.rendering import Folder

if TYPE_CHECKING:
    from adomian.fitting.uniform import Uniform


class Section(Protocol):
    def to_latex_section(self, *, line_width: float, label_prefix: str, templates: Folder) -> str: ...


def derive(
    problem: Problem,
    order: int = 2,
    *,
    fixed: Mapping[Any, object] | None = None,
    start: object = None,
    max_seconds: float = DEFAULT_SECONDS,
    max_megabytes: float = DEFAULT_MEGABYTES,
    progress: Callable[[int, int], None] | None = None,
) -> "Derivation":
    """The Adomian series of `problem` with the components u_0 to u_order.

    `fixed` turns parameters into exact numbers. `start` is the user's own u_0: a value or a function, or a
    mapping of them by unknown. `progress(done, total)` is called after each order.
    """
    if not isinstance(problem, Problem):
        raise AdomianError(f"derive takes a Problem, but got a {type(problem).__name__}. Use adomian.load for a file.")
    order, problem = checked_order(order), problem.fix(fixed)
    starts = {**problem.start, **_read_start(problem, start)}
    return Derivation(decompose(problem, order, starts, Budget(max_seconds, max_megabytes), progress))


def _read_start(problem: Problem, start: object) -> dict[str, sp.Expr]:
    if start is None:
        return {}
    if not isinstance(start, Mapping):
        if len(problem.unknowns) > 1:
            raise AdomianError(f"A system needs its starts by unknown, as in {problem.unknowns[0]}=1.")
        start = {problem.unknowns[0]: start}
    starts = {_name(key): problem.read(value, "start") for key, value in start.items()}
    for name in starts.keys() - set(problem.unknowns):
        raise AdomianError(f"A start is given for {name}, but the unknowns are {', '.join(problem.unknowns)}.")
    return starts


def _name(key: object) -> str:
    """The name behind text, a symbol, a function or u(x)."""
    return spelled(str(getattr(key, "name", key)))


class Derivation:
    """A series in closed form. `d["U"]`, `d["U'"]` and `d["eta"]` are SymPy expressions, made on first use."""

    def __init__(self, decomposition: Decomposition) -> None:
        self._decomposition = decomposition
        self._sums: dict[str, sp.Expr] = {}

    @property
    def problem(self) -> Problem:
        return self._decomposition.problem

    @property
    def order(self) -> int:
        return self._decomposition.order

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
        return iter((*self.problem.unknowns, *self.problem.quantities))

    def __getitem__(self, key: object) -> sp.Expr:
        name = _name(key)
        if name not in self._sums:
            self._sums[name] = self._sum(name)
        return self._sums[name]

    def to_python(self, *, tolerance: float = 0.01, uniform: "Uniform | None" = None, templates: Folder = None) -> str:
        """The NumPy module. Its functions warn where their estimated relative error is above `tolerance`.

        With `uniform`, the result of `adomian.uniform`, it also holds the functions for the whole range.
        """
        if not isinstance(tolerance, Real) or not 0 < tolerance < float("inf"):
            raise AdomianError(f"The tolerance must be a positive number, such as 0.01, but got {tolerance!r}.")
        return python_module(
            self._decomposition, float(tolerance), uniform and uniform.fit_for(self.problem), templates
        )

    def lambdify(self, **options: Any) -> ModuleType:
        """The module of `to_python(**options)`, loaded without writing a file."""
        source = self.to_python(**options)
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
        sections: Sequence[Section] = (),
        templates: Folder = None,
    ) -> str:
        """The appendix: a whole document, or a fragment for \\input that needs only amsmath.

        `line_width` is in points or has a unit, as in "8.6cm". The tables hold at most `table_size` coefficients.
        Each of `sections`, a result of `adomian.check`, `approximate` or `uniform`, adds a section of its own.
        """
        default = STANDALONE_WIDTH if standalone else FRAGMENT_WIDTH
        displays = Displays(default if line_width is None else in_points(line_width), label_prefix)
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
            templates=templates,
        )

    def __repr__(self) -> str:
        return "\n".join([f"Adomian series of order {self.order}", *summary(self._decomposition)])

    def _repr_latex_(self) -> str:
        return series_display(self._decomposition)

    def __reduce__(self) -> tuple[Any, ...]:
        return Derivation, (self._decomposition,)

    def _lazily(self, series: Mapping[str, Sequence[Element]], count: int) -> dict[str, Sequence[sp.Expr]]:
        return {name: LazySequence(elements[:count], self._expression) for name, elements in series.items()}

    def _sum(self, name: str) -> sp.Expr:
        derived, count, unknown = self._decomposition, self.order + 1, name.rstrip("'")
        if name in derived.quantities:
            quantity = derived.quantities[name]
            sums = {part: sp.Add(*map(self._expression, terms[:count])) for part, terms in quantity.sums.items()}
            return self._for_user(quantity.formula).xreplace(sums)
        if name in derived.components:
            return sp.Add(*self.components[name])
        if unknown in derived.components:
            slopes = (Profile.of(each).derivative(name.count("'")) for each in derived.components[unknown][:count])
            return sp.Add(*(self._expression(slope.joined()) for slope in slopes))
        raise UnknownName(f"The derivation holds {', '.join(self)}, but not {name!r}.")

    def _expression(self, element: Element) -> sp.Expr:
        term, convert = compact(element), self._for_user
        groups = {shape._replace(power=convert(shape.power)): group for shape, group in term.groups.items()}
        factors = tuple((convert(base), power) for base, power in term.factors)
        term = replace(term, factors=factors, generators=tuple(map(convert, term.generators)), groups=groups)
        return term.as_expression(convert(self.problem.variable))

    def _for_user(self, expression: sp.Expr) -> sp.Expr:
        if expression.has(LawValue):
            expression = with_derivatives(expression.xreplace(self._named_derivatives))
        return self.problem.restore(expression)

    @cached_property
    def _named_derivatives(self) -> dict[sp.Expr, sp.Expr]:
        return self._decomposition.scheme.named_derivatives(self.order)


class UnknownName(AdomianError, KeyError):
    __str__ = AdomianError.__str__
