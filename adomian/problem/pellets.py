"""The usual problem: a slab, cylinder or sphere with a given surface value, and its effectiveness factor."""

import re
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from adomian.errors import AdomianError
from adomian.expressions.atoms import Jet, PointValue
from adomian.expressions.names import GREEK, checked_name, shown, suggestion
from adomian.printing import as_text
from adomian.problem.keys import named
from adomian.problem.kinetics import CATALOGUE, find_kinetics
from adomian.problem.model import Problem
from adomian.problem.parsing.arithmetic import multiply, power, substitute
from adomian.problem.parsing.formulas import Formula, read_expression
from adomian.problem.parsing.scope import Scope
from adomian.problem.parsing.tokens import names_in

SHAPE_FACTORS = {"slab": 0, "cylinder": 1, "sphere": 2}
_CONCENTRATIONS = ("u", "U", "C", "c", "S", "s", "y")


def pellet(kinetics: object, geometry: str = "sphere", *, unknown: object = None, parameters: object = None) -> Problem:
    """u'' + s/x*u' = rate, with u'(0) = 0, u(1) = 1 and the effectiveness factor eta.

    `kinetics` is a name from the catalogue, or a rate in u. A rate is multiplied by phi^2 unless it has a modulus
    of its own: phi, or a parameter that occurs only as a factor of the whole. `parameters` gives values and ranges.
    """
    shape = geometry.strip().lower() if isinstance(geometry, str) else ""
    if shape not in SHAPE_FACTORS:
        raise AdomianError(
            f"{shown(geometry)} is not a geometry.{suggestion(shape, SHAPE_FACTORS)} Use slab, cylinder or sphere."
        )
    given = named({} if parameters is None else parameters, "parameters", "a parameter")
    law = find_kinetics(kinetics) if isinstance(kinetics, str) else None
    formula = Formula.of(law.rate if law else _not_a_misspelt_name(kinetics), "rate", given)
    name = "u" if law else checked_name(unknown, "the unknown") if unknown is not None else _unknown(formula)
    scope = Scope("x", (name,), meanings={name: sp.Symbol(name) for name in given})
    rate, u, x = formula.expression(scope), Jet.of(name), sp.Symbol("x")
    if rate.atoms(Jet, PointValue) - {u}:
        raise AdomianError(f"The rate of a pellet depends on {name} and x only. For anything else, use a problem file.")
    table: dict[str, Any] = {key: {} for key in (*scope.appeared, *given)}
    if law:
        table = {c.name: {"value": c.value, "range": c.range, "description": c.meaning} for c in law.coefficients}
    elif not _has_modulus(rate, x):
        rate = multiply([sp.Symbol("phi") ** 2, rate])
        table = {"phi": {"description": "Thiele modulus"}} | table
    for key, entry in given.items():
        table[key] = table.get(key, {}) | (entry if isinstance(entry, dict) else {"value": entry})
    s, surface = SHAPE_FACTORS[shape], sp.S.Zero if law and law.is_conversion else sp.S.One
    own = {
        sp.Symbol(key): symbol
        for key, symbol in scope.originals.items()
        if isinstance(symbol, sp.Symbol) and key != name
    }
    eta = multiply(
        [sp.Integer(s + 1), PointValue(name, 1, 1), power(_mean_rate(rate, u, surface, s), sp.S.NegativeOne)]
    )
    return Problem(
        title=f"{law.title if law else 'Diffusion with reaction'} in a {shape}",
        variable="x",
        equation=[((Jet.of(name, 2) + s * Jet.of(name, 1) / x).xreplace(own), rate.xreplace(own))],
        conditions=[(PointValue(name, 1, 0), 0), (PointValue(name, 0, 1), surface)],
        nonnegative=read_expression(law.nonnegative, ["u"]) if law else u,
        parameters=table,
        quantities={"eta": eta.xreplace(own)},
    )


def _not_a_misspelt_name(kinetics: object) -> object:
    """Keep 'michaelis-menton' from being read as a difference of two parameters."""
    if isinstance(kinetics, str) and re.fullmatch(r"[A-Za-z0-9\s_-]+", kinetics):
        words = re.findall("[A-Za-z]+", kinetics)
        if not set(words) & set(_CONCENTRATIONS) and any(len(word) > 2 and word not in GREEK for word in words):
            names = [name for law in CATALOGUE for name in (law.name, *law.aliases)]
            raise AdomianError(
                f"{shown(kinetics)} is not in the catalogue.{suggestion(kinetics, names)} Give a rate such as "
                f"u/(1 + K*u), or one of: {', '.join(law.name for law in CATALOGUE)}."
            )
    return kinetics


def _unknown(rate: Formula) -> str:
    names = names_in(rate.tokens)
    names |= {atom.name for side in rate.sides for atom in side.atoms(sp.Symbol, AppliedUndef)}
    found = [name for name in _CONCENTRATIONS if name in names]
    if "u" in found or len(found) == 1:
        return found[0]
    if found or names - {"phi", "k", "x"}:
        raise AdomianError("It is not clear which name in the rate is the concentration. Call it u, or pass unknown=.")
    return "u"


def _has_modulus(rate: sp.Expr, x: sp.Symbol) -> bool:
    scale, shape = sp.factor_terms(rate).as_independent(Jet, x, as_Add=False)
    factors = {factor.as_base_exp()[0] for factor in sp.Mul.make_args(sp.numer(scale))}
    return rate.has(sp.Symbol("phi")) or any(factor.is_Symbol and not shape.has(factor) for factor in factors)


def _mean_rate(rate: sp.Expr, u: Jet, surface: sp.Expr, s: int) -> sp.Expr:
    """The mean over the volume, were the whole pellet at the surface value."""
    x = sp.Symbol("x")
    try:
        mean = substitute(rate, {u: surface})
    except AdomianError:
        mean = sp.S.Zero
    if mean.has(x):
        mean = sp.factor(sp.integrate((s + 1) * x**s * mean, (x, 0, 1), conds="none", meijerg=False, heurisch=False))
    if mean == 0 or mean.has(sp.Integral, sp.Piecewise, sp.oo, sp.zoo, sp.nan):
        raise AdomianError(
            f"eta compares with the mean rate at {u} = {surface}, but for {as_text(rate)} that is zero, infinite or "
            "has no closed form. Write a problem file, with the quantity that you mean."
        )
    return mean
