"""Unknown constants in the classic scheme.

The extra condition must fix G_n at the same order as u_n, so L takes the part of the rate that is linear in G:

    L u_n - c(x) G_n = A_(n-1),    where c is the slope of the rate in G.

For an eigenvalue, c depends on u, and is taken at a first guess of the profile. The extra condition is then the
solvability condition of each order.
"""

from collections.abc import Mapping
from dataclasses import replace

import sympy as sp

from adomian.algebra.ring import Ring
from adomian.decomposition.bases.profile import Profile
from adomian.decomposition.conditions import Conditions
from adomian.decomposition.equations import Equations, is_linear_in
from adomian.decomposition.schemes.expansion import central_value
from adomian.decomposition.schemes.scheme import Split, jet_values, system_of, usual_start
from adomian.errors import AdomianError
from adomian.problem import Jet

Slopes = dict[str, dict[Jet, sp.Expr]]  # of each equation's rate, in each constant


def with_constants_in_operator(
    splits: dict[str, Split], equations: Equations, ring: Ring, known: Mapping[str, Profile]
) -> dict[str, Split]:
    """`known` holds those u_0 that are already settled."""
    slopes = {name: _slopes(name, split.rate, equations) for name, split in splits.items()}
    if all(_is_usable(slope, splits[name]) for name, row in slopes.items() for slope in row.values()):
        return _coupled(splits, slopes)
    guess = dict(known)
    if not guess.keys() >= set(equations.problem.unknowns):
        guess = _first_guess(splits, slopes, equations, ring) | guess
    guess |= {name: Profile(ring, {}) for name in splits if name not in guess}
    at_guess = {
        name: {jet: _at_guess(slope, name, guess, splits, equations) for jet, slope in row.items()}
        for name, row in slopes.items()
    }
    return _coupled(splits, at_guess)


def _slopes(unknown: str, rate: sp.Expr, equations: Equations) -> dict[Jet, sp.Expr]:
    constants = [jet for jet in equations.constant_jets if rate.has(jet)]
    if not is_linear_in(rate, constants):
        raise AdomianError(
            f"The equation for {unknown} is not linear in the unknown constants, so no order of the series fixes "
            "them. Name as the constant the group that does enter linearly, or use `adomian solve`."
        )
    return {jet: rate.diff(jet) for jet in constants}


def _is_usable(slope: sp.Expr, split: Split) -> bool:
    return not slope.has(Jet) and split.operator.basis.spans(slope)


def _coupled(splits: dict[str, Split], slopes: Slopes) -> dict[str, Split]:
    coupled = {}
    for name, split in splits.items():
        linear_part = sp.Add(*(slope * jet for jet, slope in slopes[name].items()))
        coupled[name] = replace(split, rate=split.rate - linear_part, coupling=slopes[name])
    return coupled


def _first_guess(splits: dict[str, Split], slopes: Slopes, equations: Equations, ring: Ring) -> dict[str, Profile]:
    """The profiles that meet all conditions where the constants act as plain sources: 1, x, x^2 and so on."""
    plain = {
        name: {
            jet: slope if _is_usable(slope, splits[name]) else equations.x**power
            for power, (jet, slope) in enumerate(row.items())
        }
        for name, row in slopes.items()
    }
    trial = _coupled(splits, plain)
    return usual_start(ring, trial, Conditions(equations, ring, system_of(trial), None))


def _at_guess(
    slope: sp.Expr, unknown: str, guess: dict[str, Profile], splits: dict[str, Split], equations: Equations
) -> sp.Expr:
    basis, values = splits[unknown].operator.basis, jet_values(guess, splits)
    if basis.spans(slope):
        return slope.xreplace(values)
    ring = guess[unknown].ring
    centres = {
        symbol: central_value(equations, unknown, basis.profile(ring.element(value)))
        for symbol, value in {**values, equations.x: equations.x}.items()
        if slope.has(symbol)
    }
    return slope.xreplace(centres)
