"""The fitted functions of the generated module. `templates/python/uniform_*.py.j2` arrange them."""

import base64
import json
import textwrap
import zlib
from dataclasses import dataclass

from adomian.codegen.python.names import Names, function_name
from adomian.codegen.python.printer import SourcePrinter
from adomian.fitting import Fitted, UniformFit
from adomian.fitting.tables import Patch, Table
from adomian.problem import Jet

_LINE = 108


@dataclass(frozen=True)
class UniformFunction:
    name: str
    fitted: Fitted
    is_nonnegative: bool
    description: list[str]
    table: list[str]


@dataclass(frozen=True)
class UniformPart:
    """`ranges` and `held` go by the names of the arguments."""

    fit: UniformFit
    functions: list[UniformFunction]
    ranges: dict[str, tuple[float, float]]
    held: dict[str, float]
    interval: list[str]
    log_scale: list[str]
    imports: list[str]

    @property
    def exported(self) -> list[str]:
        return [function.name for function in self.functions]


def uniform_part(fit: UniformFit, names: Names, source: SourcePrinter) -> UniformPart:
    argument = {name: names.of_symbol[parameter.symbol] for name, parameter in fit.problem.parameters.items()}
    ranges = {argument[name]: ends for name, ends in fit.ranges.items()}
    held = {argument[name]: float(value) for name, value in fit.held.items()}
    functions = [
        UniformFunction(
            function_name(fitted.name, "_uniform"),
            fitted,
            fitted.is_profile and Jet.of(fitted.name) in fit.problem.nonnegative,
            _description(fit, fitted, ranges, held),
            _packed(fitted.table),
        )
        for fitted in sorted(fit.functions, key=lambda fitted: not fitted.is_profile)
    ]
    modulus = fit.coordinates.modulus
    return UniformPart(
        fit,
        functions,
        ranges,
        held,
        [source.number(end) for end in fit.problem.interval],
        _packed(modulus.log_scale) if modulus else [],
        ["base64", "functools", "warnings", "zlib"],
    )


def _description(
    fit: UniformFit, fitted: Fitted, ranges: dict[str, tuple[float, float]], held: dict[str, float]
) -> list[str]:
    box = [f"    {low:.15g} <= {name} <= {high:.15g}" for name, (low, high) in ranges.items()]
    box += [f"    {name} = {value!r}, and no other value" for name, value in held.items()]
    sentences = [
        "It is not derived, and does not use the Adomian series: it is a piecewise Chebyshev sum, fitted to "
        "numerical solutions of the problem.",
        f"Its error is below {fitted.promise}; the largest at {fit.checks} points that were not used in the fit "
        f"was {fitted.error:.1e}.",
        *fit.caveats,
    ]
    lines = textwrap.wrap(" ".join(sentences) + " It holds for" * bool(box), _LINE)
    if ranges:
        box += ["", "Outside these ranges it gives the value at the nearest edge, and warns unless `check` is false."]
    return lines + [""] * bool(box) + box


def _packed(table: Table) -> list[str]:
    text = base64.b64encode(zlib.compress(json.dumps(_plain(table), separators=(",", ":")).encode(), 9)).decode()
    return [text[start : start + _LINE] for start in range(0, len(text), _LINE)]


def _plain(table: Table) -> list[object]:
    if isinstance(table, Patch):
        return [table.low, table.high, table.exponent, table.integers.shape, table.integers.ravel().tolist()]
    return [table.axis, table.cut, _plain(table.below), _plain(table.above)]
