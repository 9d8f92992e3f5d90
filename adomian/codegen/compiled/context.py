"""What the templates of every language receive."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from adomian.algebra.budget import Budget
from adomian.codegen.compiled.estimate import EstimateRecords
from adomian.codegen.compiled.layout import comment_text
from adomian.codegen.compiled.names import NameScope
from adomian.codegen.compiled.printer import LanguagePrinter
from adomian.codegen.compiled.routines import RoutineWriter
from adomian.codegen.compiled.sums import SumWriter
from adomian.codegen.compiled.tuning import estimate_settings
from adomian.codegen.formulas import Formulas
from adomian.codegen.python.names import refuse_repeats

if TYPE_CHECKING:
    from adomian.codegen.compiled.fitted import UniformRecords
    from adomian.fitting import UniformFit


@dataclass(frozen=True)
class PublicFunction:
    """`index` is that of its record among the results, or among the uniform functions. `comment` is lines of text."""

    name: str
    index: int
    arguments: Sequence[str]
    is_profile: bool
    comment: Sequence[str]


def template_context(
    formulas: Formulas,
    method: str,
    language: type[LanguagePrinter],
    stem: str,
    fit: "UniformFit | None",
    budget: Budget,
) -> dict[str, Any]:
    """`method` says in words which series this is."""
    results = [unknown.name + suffix for unknown in formulas.unknowns for suffix in ("", "_prime")]
    results += [quantity.name for quantity in formulas.quantities]
    wanted = [*results, *(f"{name}_error" for name in results)]
    wanted += [f"{fitted.name}_uniform" for fitted in fit.functions] if fit else []
    refuse_repeats(wanted)
    spelled = {name: language.function_format.format(stem=stem, name=name) for name in wanted}
    modules = {stem, f"{stem}_support"}
    claimed = NameScope(language.reserved_functions | modules, language.ignores_case).claim_all(spelled.values())
    names = {name: claimed[spelled[name]] for name in wanted}

    writer = RoutineWriter(formulas, language, NameScope({*names.values(), *modules}, language.ignores_case), budget)
    sums = SumWriter(writer)
    estimate = EstimateRecords(writer, sums)
    uniform = None
    if fit is not None:
        from adomian.codegen.compiled.fitted import UniformRecords  # late, since it brings in the solver

        uniform = UniformRecords(fit, writer)
    arguments = {symbol.name: writer.name_of(symbol) for symbol in writer.arguments}
    listed = list(arguments.values())
    values, errors = _series_functions(formulas, results, names, listed)
    return {
        "stem": stem,
        "order": formulas.order,
        "pade": formulas.pade,
        "heading": _heading(formulas, method, listed, [*claimed.items(), *arguments.items()]),
        "arguments": listed,
        "values": values,
        "errors": errors,
        "uniform_functions": _uniform_functions(uniform, names, listed) if uniform else [],
        "routines": writer.routines,
        "lists": writer.lists,
        "numbers": writer.numbers,
        "most_results": max(len(routine.results) for routine in writer.routines),
        "tables": sums.tables,
        "forms": sums.forms,
        "sums": sums.sums,
        "estimate": estimate,
        "tuning": estimate_settings(formulas.pade is not None),
        "uniform": uniform,
        "real": language({}).real,
    }


def _series_functions(
    formulas: Formulas, results: Sequence[str], names: Mapping[str, str], arguments: Sequence[str]
) -> tuple[list[PublicFunction], list[PublicFunction]]:
    """Those that give the values, and those that give their errors."""
    values, errors = [], []
    where = f"on the way to {arguments[0]}" if formulas.equations.reach else "on its interval"
    for index, (result, summary) in enumerate(zip(results, _summaries(formulas, arguments[0]), strict=True)):
        is_profile = index < 2 * len(formulas.unknowns)
        if is_profile:
            taken, meaning = arguments, f"The largest relative error of {names[result]} {where}, estimated."
        else:
            taken, meaning = arguments[1:], f"The estimated relative error of {names[result]}."
        values.append(PublicFunction(names[result], index, taken, is_profile, [summary]))
        errors.append(PublicFunction(names[f"{result}_error"], index, taken, is_profile, [meaning]))
    return values, errors


def _uniform_functions(
    uniform: "UniformRecords", names: Mapping[str, str], arguments: Sequence[str]
) -> list[PublicFunction]:
    return [
        PublicFunction(
            names[f"{each.name}_uniform"],
            index,
            arguments if each.is_profile else arguments[1:],
            each.is_profile,
            [f"{each.name}, fitted over the whole range of the parameters.", *each.description],
        )
        for index, each in enumerate(uniform.functions)
    ]


def _summaries(formulas: Formulas, x: str) -> list[str]:
    summaries = []
    for unknown in formulas.unknowns:
        summaries += [f"The profile of {unknown.name}.", f"The slope of {unknown.name} with respect to {x}."]
    for quantity in formulas.quantities:
        is_constant = quantity.definition == quantity.name
        summaries.append(f"The constant {quantity.name}." if is_constant else f"The quantity {quantity.definition}.")
    return summaries


def _heading(
    formulas: Formulas, method: str, arguments: Sequence[str], renamed: Sequence[tuple[str, str]]
) -> list[str]:
    """The problem, the method and the arguments, as lines for a comment."""
    lines = [comment_text(formulas.title) or "An Adomian series", "", *(f"    {line}" for line in formulas.statement)]
    if formulas.fixed:
        lines.append(f"    with {', '.join(formulas.fixed)}")
    lines += ["", f"{method}."]
    if formulas.has_fitted_terms:
        lines.append("The components after the first are fitted polynomials; the appendix gives their errors.")
    if formulas.variable_unit:
        lines.append(f"{arguments[0]} is in {comment_text(formulas.variable_unit)}.")
    if formulas.arguments:
        lines += ["", "Parameters, in order:"]
    for name, argument in zip(arguments[1:], formulas.arguments, strict=True):
        meaning = comment_text(", ".join(filter(None, (argument.meaning, argument.unit and f"in {argument.unit}"))))
        lines.append(f"    {name}: {meaning}" if meaning else f"    {name}")
    if formulas.laws:
        lines += ["", "The formulas abbreviate:", *(f"    {law}" for law in formulas.laws)]
    if changes := [f"{old} is {new}" for old, new in renamed if old != new]:
        lines += ["", f"Names that would clash in this language are changed: {', '.join(changes)}."]
    return lines
