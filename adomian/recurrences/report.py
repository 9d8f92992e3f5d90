"""The power-series recurrence, as LaTeX and as plain text."""

import sympy as sp

from adomian.printing import LatexPrinter, as_latex, as_text, latex_name, latex_text
from adomian.problem import Problem
from adomian.recurrences.symbolic import PowerSeries
from adomian.report.displays import Displays, Side, side, sides
from adomian.report.rendering import Folder, render


class _RecurrencePrinter(LatexPrinter):
    """Writes k + 2 and k - j, as indices are written."""

    def __init__(self, index: sp.Symbol) -> None:
        super().__init__()
        self._index = index

    def _print_Add(self, expression: sp.Expr, order: object = None) -> str:
        if self._index not in expression.args:
            return super()._print_Add(expression)
        others = self._print(expression - self._index)
        if others.startswith("-"):
            return f"{self._print(self._index)} - {others[1:].lstrip()}"
        return f"{self._print(self._index)} + {others}"

    def _print_Indexed(self, term: sp.Indexed) -> str:
        name, index = latex_name(str(term.base)), self._print(term.indices[0]).replace(" ", "")
        return f"{name[:-1]},{index}}}" if name.endswith("}") else f"{name}_{{{index}}}"

    def _print_KroneckerDelta(self, delta: sp.Expr, exp: object = None) -> str:
        number = next(part for part in delta.args if part != self._index)
        return rf"\delta_{{{self._print(self._index)},{number}}}"

    def _print_Mul(self, product: sp.Expr) -> str:
        tall = [factor for factor in product.args if factor.has(sp.Sum)]
        if not tall:
            return super()._print_Mul(product)
        front = sp.Mul(*(factor for factor in product.args if factor not in tall))
        return f"{'-' if front == -1 else self._print(front)} {self._factor(tall[0])}"


def latex_recurrence(
    problem: Problem, series: PowerSeries, displays: Displays, *, standalone: bool, templates: Folder
) -> str:
    printer, k = _RecurrencePrinter(series.index), series.index
    power = as_latex(problem.variable) if series.origin == 0 else f"({as_latex(problem.variable - series.origin)})"

    def summed(base: sp.IndexedBase) -> str:
        return rf"\sum_{{{as_latex(k)} \ge 0}} {printer.doprint(base[k])} {power}^{{{as_latex(k)}}}"

    def relation(left: sp.Expr, right: sp.Expr) -> list[str | Side]:
        return [printer.doprint(left), printer.doprint(right) if right.has(sp.Sum) else side(right, printer)]

    auxiliaries = [
        (
            displays.equation(f"part-{index}", side(part.meaning), summed(part.series), end=","),
            displays.relations(
                f"rule-{index}",
                [
                    *([] if part.first is None else [relation(part.series[0], part.first)]),
                    relation(part.series[k], part.rule),
                ],
            ),
        )
        for index, part in enumerate(series.auxiliaries)
    ]
    coefficients = [
        displays.relations(
            f"coefficients-{index}",
            [
                relation(series.series[unknown][n], c)
                for n, c in enumerate(terms)
                if c not in series.constants and c != 0
            ]
            or [relation(series.series[unknown][len(terms) - 1], terms[-1])],
        )
        for index, (unknown, terms) in enumerate(series.coefficients.items())
    ]
    return render(
        "latex/recurrence.tex.j2",
        templates,
        standalone=standalone,
        line_width=displays.line_width,
        title=latex_text(problem.title),
        equations=displays.relations("equations", [sides(equation) for equation in problem.equations], end=","),
        conditions=displays.relations("conditions", [sides(condition) for condition in problem.conditions]),
        origin=f"{as_latex(problem.variable)} = {as_latex(series.origin)}",
        is_centre=series.is_centre,
        index=as_latex(k),
        expansions=displays.relations("series", [[latex_name(u), summed(base)] for u, base in series.series.items()]),
        auxiliaries=auxiliaries,
        has_delta=any(rule.has(sp.KroneckerDelta) for rule in _rules(series)),
        rules=displays.relations("recurrence", [relation(*rule) for rule in series.rules]),
        order=len(next(iter(series.coefficients.values()))) - 1,
        coefficients=coefficients,
        constants=", ".join(f"${as_latex(constant)}$" for constant in series.constants),
        remaining=", ".join(f"${as_latex(condition)}$" for condition in series.remaining),
    )


def notebook_rows(series: PowerSeries) -> list[tuple[str, str]]:
    latex = _RecurrencePrinter(series.index).doprint
    rows = [(latex(rule.left), latex(rule.right)) for rule in series.rules]
    for part in series.auxiliaries:
        rows.append(
            (latex(part.series[series.index]), rf"{latex(part.rule)} \quad \text{{for }} {latex(part.meaning)}")
        )
    return rows


def text_recurrence(problem: Problem, series: PowerSeries) -> str:
    k, x = series.index, problem.variable
    power = as_text(x) if series.origin == 0 else f"({as_text(x - series.origin)})"
    lines = [f"{unknown} = sum of {base[k]}*{power}^{k}" for unknown, base in series.series.items()]
    lines += rule_lines(series)
    for unknown, terms in series.coefficients.items():
        lines += [f"{series.series[unknown][n]} = {as_text(term)}" for n, term in enumerate(terms)]
    if series.constants:
        conditions = ", ".join(map(as_text, series.remaining))
        lines.append(f"{', '.join(map(as_text, series.constants))} from {conditions}")
    return "\n".join(lines)


def rule_lines(series: PowerSeries) -> list[str]:
    """The rule of each part of the rate, and then that of each unknown."""
    lines = []
    for part in series.auxiliaries:
        first = "" if part.first is None else f"{part.series[0]} = {_plain(part.first)}, then "
        lines.append(f"{as_text(part.meaning)} has {first}{part.series[series.index]} = {_plain(part.rule)}")
    return lines + [f"{_plain(rule.left)} = {_plain(rule.right)}" for rule in series.rules]


def _rules(series: PowerSeries) -> list[sp.Expr]:
    return [rule.right for rule in series.rules] + [part.rule for part in series.auxiliaries]


def _plain(expression: sp.Expr) -> str:
    return sp.sstr(expression).replace("**", "^").replace("KroneckerDelta", "delta")
