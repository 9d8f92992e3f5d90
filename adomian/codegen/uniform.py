"""The fitted functions of a `UniformFit`, in no particular language.

The tables are those of `fitting/tables.py`, on the cube of `fitting/coordinates.py`. A profile has one more axis,
the fraction of its interval. The algorithm is in `python/support/fitted.py`.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp

from adomian.fitting import Fitted, UniformFit
from adomian.problem import Jet


@dataclass(frozen=True)
class FittedFormula:
    """A profile has an `interval`. One that `is_nonnegative` is cut off at zero. `description` is for comments."""

    fitted: Fitted
    interval: tuple[sp.Expr, sp.Expr] | None
    is_nonnegative: bool
    description: str


@dataclass(frozen=True)
class UniformFormulas:
    """`ranges` are in the order of the cube's axes. A parameter in `held` may have no other value."""

    fit: UniformFit
    functions: tuple[FittedFormula, ...]
    ranges: Mapping[sp.Symbol, tuple[float, float]]
    held: Mapping[sp.Symbol, float]


def describe_fit(fit: UniformFit) -> UniformFormulas:
    """The profiles of `fit` and then its quantities, by the symbols of the parameters."""
    problem = fit.problem
    functions = tuple(
        FittedFormula(
            fitted,
            problem.intervals[fitted.name] if fitted.is_profile else None,
            fitted.is_profile and Jet.of(fitted.name) in problem.nonnegative,
            _description(fit, fitted),
        )
        for fitted in sorted(fit.functions, key=lambda fitted: not fitted.is_profile)
    )
    ranges = {problem.parameters[name].symbol: ends for name, ends in fit.ranges.items()}
    held = {problem.parameters[name].symbol: float(value) for name, value in fit.held.items()}
    return UniformFormulas(fit, functions, ranges, held)


def _description(fit: UniformFit, fitted: Fitted) -> str:
    sentences = [
        "It is not derived, and does not use the Adomian series: it is a piecewise Chebyshev sum, fitted to "
        "numerical solutions of the problem.",
        f"Its error is below {fitted.promise}; the largest at {fit.checks} points that were not used in the fit "
        f"was {fitted.error:.1e}.",
        *fit.caveats,
    ]
    return " ".join(sentences)
