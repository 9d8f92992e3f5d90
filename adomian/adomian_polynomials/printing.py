"""Adomian polynomials as text, LaTeX and Python."""

import re
from collections.abc import Iterable, Sequence

import sympy as sp
from flint import fmpq_mpoly, fmpq_mpoly_ctx

from adomian.adomian_polynomials.record import PolynomialSet
from adomian.algebra.laws import LawValue
from adomian.algebra.polynomials import is_expanded
from adomian.algebra.ring import Element
from adomian.appendix.notebook import aligned
from adomian.codegen.laws import law_order
from adomian.codegen.python.names import Names, docstring_text
from adomian.codegen.python.printer import NumpyPrinter
from adomian.printing import as_latex, as_text
from adomian.problem import Parameter
from adomian.report.displays import Displays, side
from adomian.report.rendering import render

_USED_BY_THE_MODULE = ("np", "math", "sum")


def as_formulas(record: PolynomialSet, polynomials: Iterable[Element]) -> list[str]:
    """The text of each of `polynomials`, which belong to `record`."""
    generators = [_as_base(atom) for atom in record.polynomials[0].ring.atoms]
    formulas = []
    for polynomial in polynomials:
        if is_expanded(polynomial, record.later_components):
            formulas.append(_printed_by_flint(polynomial, generators))
        else:
            formulas.append(as_text(record.expression(polynomial)))
    return formulas


def as_lines(record: PolynomialSet, polynomials: Iterable[Element]) -> str:
    """A_0 = ..., with a last line that says so where `polynomials` are only the first few."""
    lines = [f"A_{n} = {formula}" for n, formula in enumerate(as_formulas(record, polynomials))]
    if len(lines) < len(record.polynomials):
        lines.append(f"... to A_{len(record.polynomials) - 1}")
    return "\n".join(lines) + "\n"


def _as_base(atom: sp.Expr) -> str:
    """Its text, in a form that can be raised to a power."""
    if atom.is_Symbol or atom.is_Function or isinstance(atom, LawValue):
        return as_text(atom)
    return f"({as_text(atom)})"


def _printed_by_flint(element: Element, generators: Sequence[str]) -> str:
    """Thousands of terms print at once, where SymPy would take minutes. FLINT calls the generators g0, g1, ..."""
    ring, polynomial = element.ring, element.polynomial
    for index, power in element.powers.items():
        polynomial = polynomial * ring.factors[index] ** power
    rational = fmpq_mpoly(polynomial, fmpq_mpoly_ctx.from_context(ring.context)) * element.scale
    parts = re.split(r"g(\d+)", str(rational))
    parts[1::2] = [generators[int(index)] for index in parts[1::2]]
    return "".join(parts)


def as_displays(record: PolynomialSet, displays: Displays) -> str:
    return "".join(
        displays.equation(f"polynomial-{n}", f"A_{{{n}}}", side(record.expression(polynomial)), end="") + "\n"
        for n, polynomial in enumerate(record.within_budget())
    )


def as_notebook_display(record: PolynomialSet) -> str:
    rows = [(f"A_{{{n}}}", as_latex(record.expression(polynomial))) for n, polynomial in enumerate(record.first_few())]
    if len(rows) < len(record.polynomials):
        rows.append((f"A_{{{len(record.polynomials) - 1}}}", r"\cdots"))
    return aligned(rows)


def as_module(record: PolynomialSet) -> str:
    """A_n takes the components up to n, all parameters, and the values of the unspecified laws that it holds."""
    expressions = [record.expression(polynomial) for polynomial in record.within_budget()]
    everything = sp.Tuple(*expressions)
    components = [symbol for of_one_order in zip(*record.components, strict=True) for symbol in of_one_order]
    parameters = sorted(everything.free_symbols - set(components), key=str)
    law_values = sorted(everything.atoms(LawValue), key=law_order)

    as_parameters = {symbol: Parameter(_identifier(symbol)) for symbol in (*components, *parameters)}
    names = Names(sp.Symbol("_"), as_parameters.values(), law_values)
    spelling = {symbol: names.of_symbol[parameter.symbol] for symbol, parameter in as_parameters.items()}
    spelling |= {value: names.of_symbol[value] for value in law_values}

    printer, functions = NumpyPrinter(spelling), []
    for n, expression in enumerate(expressions):
        own_components = components[: (n + 1) * len(record.components)]
        arguments = [*own_components, *parameters, *filter(expression.has, law_values)]
        terms = sorted(map(printer, sp.Add.make_args(expression)))
        functions.append(([spelling[argument] for argument in arguments], terms))
    return render(
        "python/polynomials.py.j2",
        rate=as_text(record.rate),
        functions=functions,
        meanings=[(each.name, docstring_text(each.meaning)) for each in names.arguments if each.meaning],
        called=printer.functions,
    )


def _identifier(symbol: sp.Symbol) -> str:
    name = symbol.name.replace("'", "_prime")
    return f"{name}_" if name in _USED_BY_THE_MODULE else name
