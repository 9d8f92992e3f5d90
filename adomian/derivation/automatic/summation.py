"""The terms of a series as numbers, so that many ways to sum them can be tried for the cost of one derivation."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import sympy as sp
from flint import acb

from adomian.algebra.generators import written_out
from adomian.algebra.laws import LawValue
from adomian.algebra.special import for_computing
from adomian.comparison.balls import by_symbol
from adomian.comparison.measures import Array
from adomian.comparison.pade import pade_sum
from adomian.comparison.series import SeriesValues, real_parts
from adomian.decomposition import Decomposition, Quantity
from adomian.decomposition.control import control_weight
from adomian.decomposition.pade import pade_degrees
from adomian.problem import Jet

# The values of h that are tried: every number with two digits from -0.001 to -1, and hundredths from there to -2.
CONTROLS = (
    *(-digits / 10**decimals for decimals in (4, 3) for digits in range(10, 100)),
    *(-hundredths / 100 for hundredths in range(10, 200)),
)


@dataclass(frozen=True)
class Summation:
    order: int
    control: float = -1.0
    pade: bool = False


def with_formulas(derived: Decomposition, formulas: Mapping[str, Quantity]) -> Decomposition:
    """`derived` with each sum inside these formulas as a quantity, which is how `NumericSeries` reads them."""
    sums = {
        _sum_name(name, symbol): Quantity(symbol, {symbol: terms})
        for name, formula in formulas.items()
        for symbol, terms in formula.sums.items()
    }
    return replace(derived, quantities=sums)


class NumericSeries:
    """Some profiles and formulas at one set of parameter values. Each result has a row for each summation."""

    def __init__(self, series: SeriesValues, positions: Mapping[Jet, Array], formulas: Mapping[str, Quantity]) -> None:
        self._series, self._formulas = series, formulas
        self._profiles = {jet: real_parts(series.terms(jet, each)) for jet, each in positions.items()}
        self._sums = {
            name: real_parts([[term] for term in series.quantity_terms(name) or ()])
            for name in series.derived.quantities
        }

    def profile(self, jet: Jet, summations: Sequence[Summation]) -> Array:
        return _summed(self._profiles[jet], summations)

    def formula(self, name: str, summations: Sequence[Summation]) -> Array:
        quantity = self._formulas[name]
        sums = [_summed(self._sums[_sum_name(name, symbol)], summations)[:, 0] for symbol in quantity.sums]
        if quantity.terms is not None:
            return sums[0]
        return np.broadcast_to(self.function(quantity.formula, list(quantity.sums))(*sums), len(summations))

    def function(self, formula: sp.Expr, arguments: Sequence[sp.Expr]) -> Callable[..., Array]:
        """`formula` for NumPy, with numbers for the parameters."""
        derived = self._series.derived
        formula = written_out(for_computing(formula), derived.abbreviations)
        if formula.has(LawValue):
            formula = formula.xreplace(derived.named_derivatives())
        numeric = formula.xreplace(by_symbol(self._series.values)).evalf()
        return sp.lambdify(arguments, numeric, ["scipy", "numpy"], dummify=True)


def _sum_name(formula: str, symbol: sp.Symbol) -> str:
    return f"{formula} {symbol}"


def _summed(terms: Array, summations: Sequence[Summation]) -> Array:
    """`terms` has a row for each order."""
    totals = []
    for each in summations:
        controlled = _control_matrix(each.order, each.control) @ terms[: each.order + 1]
        if each.pade:
            columns = ([acb(term) for term in column] for column in controlled.T.tolist())
            totals.append([float(pade_sum(column, *pade_degrees(each.order)).real) for column in columns])
        else:
            totals.append(controlled.sum(axis=0))
    return np.array(totals)


@cache
def _control_matrix(order: int, h: float) -> Array:
    matrix = np.identity(order + 1)
    for m in range(1, order + 1):
        matrix[m, 1 : m + 1] = [control_weight(m, j, h) for j in range(1, m + 1)]
    return matrix
