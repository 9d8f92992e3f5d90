"""Everything that generated code evaluates, as SymPy expressions and exact tables, in no particular language.

Expressions hold only symbols, rational numbers, pi, e, sums, products, powers, elementary functions, erf,
`special.ScaledBessel`, Abs, Min, Max and `equations.RealPower`. Their symbols are the variable, the
arguments and the steps, and in `FirstOrderSystem` its own. Any name may be one that a language must change.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp

from adomian.codegen.equations import FirstOrderSystem, Limit
from adomian.codegen.programs import Assignment, Calculation
from adomian.codegen.series import SeriesFormula


class FormulaArgument(NamedTuple):
    """A parameter, or the value of a law that has only a name. `meaning` is the user's text; `unit` is SI or empty."""

    symbol: sp.Symbol
    meaning: str
    unit: str


class FixedValue(NamedTuple):
    """What a condition says of a derivative at a point. It is the result where the formula is 0/0 or 0 log 0."""

    derivative: int
    point: sp.Expr
    value: sp.Expr


@dataclass(frozen=True)
class UnknownFormula:
    """An unknown. Functions give it and its slope; the error estimate takes its derivatives below `order`.

    `interval` is None for an initial value problem, which may be evaluated anywhere. Its right end may be infinite.
    `landmarks` are a few points that show the profile's size, against which lost digits are judged.
    """

    name: str
    series: SeriesFormula
    order: int
    interval: tuple[sp.Expr, sp.Expr] | None
    landmarks: tuple[sp.Expr, ...]
    fixed: tuple[FixedValue, ...]


@dataclass(frozen=True)
class QuantityFormula:
    """A quantity or an unknown constant: `formula` in the sums of series that are free of x.

    `reach` gives the values of `FirstOrderSystem.reach` for an initial value problem. For a profile, both are its x.
    """

    name: str
    definition: str
    formula: sp.Expr
    sums: Mapping[sp.Symbol, SeriesFormula]
    reach: tuple[sp.Expr, sp.Expr] | None

    @property
    def only_series(self) -> SeriesFormula | None:
        """The series, if the quantity is one sum and nothing more, as most are."""
        return self.sums.get(self.formula)


@dataclass(frozen=True)
class Formulas:
    """Each series has terms 0 to `order`. They are added, or with `pade` = (m, n) summed as that approximant at 1.

    `title`, `statement` (equations, then conditions), `fixed` (name = value) and `laws` (what letters stand for)
    are text for comments. With `has_fitted_terms`, the terms after the first only approximate the true components.
    `length` is the one in which tables measure x. `assumptions` must be positive, and no result is smooth where
    one of `denominators` changes sign; both depend on the arguments alone. `names` are all names in use.
    """

    title: str
    statement: tuple[str, ...]
    fixed: tuple[str, ...]
    laws: tuple[str, ...]
    has_fitted_terms: bool
    order: int
    pade: tuple[int, int] | None
    variable: sp.Symbol
    variable_unit: str
    length: sp.Expr
    arguments: tuple[FormulaArgument, ...]
    steps: tuple[Assignment, ...]
    unknowns: tuple[UnknownFormula, ...]
    quantities: tuple[QuantityFormula, ...]
    assumptions: tuple[Limit, ...]
    denominators: tuple[sp.Expr, ...]
    equations: FirstOrderSystem
    names: frozenset[str]

    @property
    def series(self) -> list[SeriesFormula]:
        sums = [series for quantity in self.quantities for series in quantity.sums.values()]
        return [*(unknown.series for unknown in self.unknowns), *sums]

    def program(self, results: Iterable[sp.Expr], own_steps: Iterable[Assignment] = ()) -> Calculation:
        """`results` after the steps that they need. `own_steps` are those of a `SeriesForm`."""
        return Calculation.of(results, (*self.steps, *own_steps))
