"""Adomian polynomials as text, LaTeX and Python."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile

import sympy as sp
from flint import fmpq_mpoly, fmpq_mpoly_ctx

from adomian.algebra.laws import LawValue
from adomian.algebra.polynomials import collected, is_expanded
from adomian.algebra.ring import Element
from adomian.appendix.notebook import aligned
from adomian.codegen.python.names import Names, docstring_text
from adomian.codegen.python.printer import NumpyPrinter
from adomian.printing import as_latex, as_text
from adomian.problem import Parameter
from adomian.report.displays import Displays, side
from adomian.report.rendering import render

_LONGEST_ON_SCREEN = 30  # coefficients
_MOST_ON_SCREEN = 8  # polynomials


@dataclass(frozen=True)
class PolynomialSet:
    rate: sp.Expr
    polynomials: Sequence[Element]
    components: Sequence[Sequence[sp.Symbol]]  # u_0, u_1, ... of each unknown

    @cached_property
    def higher_components(self) -> frozenset[sp.Symbol]:
        return frozenset(symbol for each in self.components for symbol in each[1:])

    def expression(self, polynomial: Element) -> sp.Expr:
        return collected(polynomial, self.higher_components)

    @property
    def short_ones(self) -> list[Element]:
        return list(
            takewhile(lambda each: len(each.polynomial) <= _LONGEST_ON_SCREEN, self.polynomials[:_MOST_ON_SCREEN])
        )


def as_lines(record: PolynomialSet, cut: bool = False) -> str:
    shown = record.short_ones if cut else record.polynomials
    ring = record.polynomials[0].ring
    names = [
        as_text(atom) if atom.is_Symbol or isinstance(atom, LawValue) or atom.is_Function else f"({as_text(atom)})"
        for atom in ring.atoms
    ]

    def text(polynomial: Element) -> str:
        if is_expanded(polynomial, record.higher_components):
            return _spelled_by_flint(polynomial, names)
        return as_text(record.expression(polynomial))

    lines = [f"A_{n} = {text(each)}" for n, each in enumerate(shown)]
    lines += [f"... to A_{len(record.polynomials) - 1}"] * (len(shown) < len(record.polynomials))
    return "\n".join(lines) + "\n"


def _spelled_by_flint(element: Element, names: Sequence[str]) -> str:
    """Thousands of terms print at once, where SymPy would take minutes."""
    ring, polynomial = element.ring, element.polynomial
    for place, power in element.powers.items():
        polynomial = polynomial * ring.factors[place] ** power
    rational = fmpq_mpoly(polynomial, fmpq_mpoly_ctx.from_context(ring.context)) * element.scale
    parts, spelling = re.split(r"g(\d+)", str(rational)), {str(index): name for index, name in enumerate(names)}
    parts[1::2] = map(spelling.__getitem__, parts[1::2])
    return "".join(parts)


def as_displays(record: PolynomialSet, displays: Displays) -> str:
    return "".join(
        displays.equation(f"polynomial-{n}", f"A_{{{n}}}", side(record.expression(each)), end="") + "\n"
        for n, each in enumerate(record.polynomials)
    )


def as_notebook_display(record: PolynomialSet) -> str:
    rows = [(f"A_{{{n}}}", as_latex(record.expression(each))) for n, each in enumerate(record.short_ones)]
    return aligned(rows + [(f"A_{{{len(record.polynomials) - 1}}}", r"\cdots")] * (len(rows) < len(record.polynomials)))


def as_module(record: PolynomialSet) -> str:
    expressions = [record.expression(each) for each in record.polynomials]
    components = [symbol for each in zip(*record.components, strict=True) for symbol in each]
    parameters = sorted(sp.Tuple(*expressions).free_symbols - set(components), key=str)
    plain = {symbol: symbol.name.replace("'", "_prime") for symbol in (*components, *parameters)}
    reserved = {"np": "np_", "math": "math_", "sum": "sum_"}
    listed = [Parameter(reserved.get(name, name)) for name in plain.values()]
    names = Names(sp.Symbol("_"), listed, sp.Tuple(*expressions).atoms(LawValue))
    spelling = names.of_symbol | {
        symbol: names.of_symbol[each.symbol] for symbol, each in zip(plain, listed, strict=True)
    }
    source, functions = NumpyPrinter(spelling), []
    for n, expression in enumerate(expressions):
        laws = [value for value in names.of_symbol if isinstance(value, LawValue) and expression.has(value)]
        arguments = [*components[: (n + 1) * len(record.components)], *parameters, *laws]
        terms = sorted(map(source, sp.Add.make_args(expression)))
        functions.append(([spelling[each] for each in arguments], terms))
    meanings = [(argument.name, docstring_text(argument.meaning)) for argument in names.arguments if argument.meaning]
    return render(
        "python/polynomials.py.j2",
        rate=as_text(record.rate),
        functions=functions,
        meanings=meanings,
        called=source.functions,
    )
