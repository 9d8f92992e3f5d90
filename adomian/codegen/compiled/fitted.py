"""The routines and data of the uniform functions. See `codegen/uniform.py`.

A tree of forks and patches is one list of numbers:

    fork    axis, cut, the length of the part below the cut; then that part, and then the part above
    patch   -1, exponent, the number of axes; low, high and size for each; then the integers, last axis fastest
"""

from dataclasses import dataclass, replace

import numpy as np
import sympy as sp

from adomian.codegen.compiled.routines import NumberList, PrintedRoutine, RoutineWriter
from adomian.codegen.uniform import FittedFormula, describe_fit
from adomian.expressions.names import unused_name
from adomian.fitting import UniformFit
from adomian.fitting.tables import Patch, PiecewiseSum


@dataclass(frozen=True)
class FittedRecord:
    """`limits` gives the low and the high end for x and for each parameter. `coordinates` takes the log scale last.

    With a `sign`, the table holds the logarithm of the magnitude.
    """

    name: str
    is_profile: bool
    is_nonnegative: bool
    sign: int
    description: list[str]
    limits: PrintedRoutine
    coordinates: PrintedRoutine
    table: NumberList


class UniformRecords:
    """What the templates receive as `uniform`. `held` are the positions of the arguments that were not varied.

    The state ends within each of `jumps`, in the argument at `jump_position`.
    """

    def __init__(self, fit: UniformFit, writer: RoutineWriter) -> None:
        self._writer, self._described = writer, describe_fit(fit)
        self._log_scale = sp.Symbol(unused_name("log_scale", writer.formulas.names))
        self.held = [writer.arguments.index(symbol) for symbol in self._described.held]
        self.jumps = [(float(start), float(end)) for start, end in fit.jumps]
        self.jump_position = writer.arguments.index(next(iter(self._described.ranges))) if fit.jumps else None
        self.log_scale = None
        if modulus := fit.coordinates.modulus:
            purpose = "The logarithm of the scale in which the fit measures the modulus."
            self.log_scale = writer.number_list(
                "modulus_fit", purpose, _lines(_widened(modulus.log_scale, modulus.place))
            )
        self.functions = list(map(self._function, self._described.functions))

    def _function(self, formula: FittedFormula) -> FittedRecord:
        writer, described, fitted = self._writer, self._described, formula.fitted
        x, *parameters = writer.arguments
        ranges = {symbol: (value, value) for symbol, value in described.held.items()} | dict(described.ranges)
        anywhere = (-sp.oo, sp.oo)
        limits = [formula.interval or anywhere, *(ranges.get(symbol, anywhere) for symbol in parameters)]
        coordinates = self._coordinates()
        if formula.interval:
            left, right = formula.interval
            coordinates.append((x - left) / (right - left))
        name = fitted.name
        box = [
            f"    {low:.15g} <= {writer.name_of(key)} <= {high:.15g}" for key, (low, high) in described.ranges.items()
        ]
        box += [f"    {writer.name_of(key)} = {value!r}, and no other value" for key, value in described.held.items()]
        return FittedRecord(
            name,
            fitted.is_profile,
            formula.is_nonnegative,
            fitted.sign,
            [f"{formula.description} It holds for", *box] if box else [formula.description],
            writer.routine(f"{name}_fit_limits", f"Where {name} was fitted.", sp.flatten(limits)),
            writer.routine(
                f"{name}_fit_coordinates", "The point in the unit cube.", coordinates or [0], [self._log_scale]
            ),
            writer.number_list(f"{name}_fit", f"The fit of {name}.", _lines(fitted.table)),
        )

    def _coordinates(self) -> list[sp.Expr]:
        cube, coordinates = self._described.fit.coordinates, []
        for place, (symbol, axis) in enumerate(zip(self._described.ranges, cube.axes, strict=True)):
            is_modulus = cube.modulus is not None and cube.modulus.place == place
            value = symbol * sp.exp(-self._log_scale) if is_modulus else symbol
            start, end = axis.ends
            stretched = sp.asinh(_over(value - axis.centre, axis.width), evaluate=False)
            coordinates.append(_over(stretched - start, end - start))
        return coordinates


def _over(difference: sp.Expr, divisor: float) -> sp.Expr:
    """SymPy would divide term by term, which loses digits in a narrow range."""
    return sp.Mul(sp.Float(1 / divisor), difference, evaluate=False)


def _widened(patch: Patch, place: int) -> Patch:
    """The same sum, with one more axis along which it is constant."""
    low, high = (*patch.low[:place], 0.0, *patch.low[place:]), (*patch.high[:place], 1.0, *patch.high[place:])
    return replace(patch, low=low, high=high, integers=np.expand_dims(patch.integers, place))


def _lines(table: PiecewiseSum) -> list[list[float]]:
    if isinstance(table, Patch):
        axes = zip(table.low, table.high, table.integers.shape, strict=True)
        heading = [-1, table.exponent, table.integers.ndim, *(number for axis in axes for number in axis)]
        return [heading, list(map(float, table.integers.ravel()))]
    below = _lines(table.below)
    return [[table.axis, float(table.cut), sum(map(len, below))], *below, *_lines(table.above)]
