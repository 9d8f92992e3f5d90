"""The fitted functions of the generated module. `templates/python/uniform_*.py.j2` arrange them."""

import base64
import json
import textwrap
import zlib
from dataclasses import dataclass

from adomian.codegen.programs import Calculation
from adomian.codegen.python.definitions import Definition, DefinitionWriter
from adomian.codegen.python.names import function_name
from adomian.codegen.python.released.printer import ReleasedPrinter
from adomian.codegen.uniform import FittedFormula, describe_fit
from adomian.fitting import Fitted, UniformFit
from adomian.fitting.tables import Patch, PiecewiseSum

_LINE = 108


@dataclass(frozen=True)
class UniformFunction:
    """`table` is the packed text in lines. Only a profile has an `interval`."""

    name: str
    fitted: Fitted
    is_nonnegative: bool
    description: list[str]
    table: list[str]
    interval: Definition | None


@dataclass(frozen=True)
class UniformPart:
    """`ranges` and `held` go by the arguments' names. `interval` and `imports` serve the first release's templates."""

    fit: UniformFit
    functions: list[UniformFunction]
    ranges: dict[str, tuple[float, float]]
    held: dict[str, float]
    log_scale: list[str]
    interval: list[str]
    imports: list[str]

    @property
    def exported(self) -> list[str]:
        return [function.name for function in self.functions]


def uniform_part(fit: UniformFit, writer: DefinitionWriter) -> UniformPart:
    described = describe_fit(fit)
    ranges = {writer.name_of(symbol): ends for symbol, ends in described.ranges.items()}
    held = {writer.name_of(symbol): value for symbol, value in described.held.items()}
    functions = [
        UniformFunction(
            function_name(each.fitted.name, "_uniform"),
            each.fitted,
            each.is_nonnegative,
            _description(each, ranges, held),
            _packed(each.fitted.table),
            _interval(each, writer),
        )
        for each in described.functions
    ]
    modulus = fit.coordinates.modulus
    printer = ReleasedPrinter(writer.printer(Calculation((), fit.problem.interval)).names)
    return UniformPart(
        fit,
        functions,
        ranges,
        held,
        _packed(modulus.log_scale) if modulus else [],
        [printer.number(end) for end in fit.problem.interval],
        ["base64", "functools", "warnings", "zlib"],
    )


def _interval(formula: FittedFormula, writer: DefinitionWriter) -> Definition | None:
    if formula.interval is None:
        return None
    name = formula.fitted.name
    return writer.function(f"{name}_fitted_interval", writer.parameters, f"Where {name} was fitted.", formula.interval)


def _description(formula: FittedFormula, ranges: dict[str, tuple[float, float]], held: dict[str, float]) -> list[str]:
    box = [f"    {low:.15g} <= {name} <= {high:.15g}" for name, (low, high) in ranges.items()]
    box += [f"    {name} = {value!r}, and no other value" for name, value in held.items()]
    if not box:
        return textwrap.wrap(formula.description, _LINE)
    lines = [*textwrap.wrap(f"{formula.description} It holds for", _LINE), "", *box]
    if ranges:
        lines += ["", "Outside these ranges it gives the value at the nearest edge, and warns unless `check` is false."]
    return lines


def _packed(table: PiecewiseSum) -> list[str]:
    text = base64.b64encode(zlib.compress(json.dumps(_plain(table), separators=(",", ":")).encode(), 9)).decode()
    return [text[start : start + _LINE] for start in range(0, len(text), _LINE)]


def _plain(table: PiecewiseSum) -> list[object]:
    if isinstance(table, Patch):
        return [table.low, table.high, table.exponent, table.integers.shape, table.integers.ravel().tolist()]
    return [table.axis, table.cut, _plain(table.below), _plain(table.above)]
