"""The usual problem: a slab, cylinder or sphere with a given surface value, and its effectiveness factor."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from adomian.errors import AdomianError
from adomian.expressions.atoms import Jet, PointValue
from adomian.expressions.names import GREEK, checked_name, shown, suggestion
from adomian.printing import as_text
from adomian.problem.keys import named
from adomian.problem.kinetics import CATALOGUE, Kinetics, find_kinetics
from adomian.problem.model import Given, Problem, Table
from adomian.problem.parsing.arithmetic import multiply, power, substitute
from adomian.problem.parsing.formulas import Formula, read_expression
from adomian.problem.parsing.scope import Scope
from adomian.problem.parsing.tokens import names_in

SHAPE_FACTORS = {"slab": 0, "cylinder": 1, "sphere": 2}
_CONCENTRATIONS = ("u", "U", "C", "c", "S", "s", "y")
_X, _PHI = sp.symbols("x phi")


class _Reaction(NamedTuple):
    title: str
    unknown: Jet
    rate: sp.Expr
    surface_value: sp.Expr
    nonnegative: sp.Expr
    parameters: dict[str, dict[str, object]]  # as in a problem file
    own_symbols: dict[sp.Symbol, sp.Symbol]  # a SymPy user's, by the plain ones


def pellet(
    kinetics: Given,
    geometry: str = "sphere",
    *,
    unknown: str | sp.Symbol | None = None,
    parameters: Table | None = None,
) -> Problem:
    """u'' + s/x*u' = rate, with u'(0) = 0, u(1) = 1 and the effectiveness factor eta.

    Args:
        kinetics: A name from the catalogue, or a rate in u. A rate is multiplied by phi^2 unless it has a modulus of
            its own: phi, or a parameter that occurs only as a factor of the whole.
        geometry: "slab", "cylinder" or "sphere".
        unknown: The name of the concentration in the rate, where that is not clear.
        parameters: Values and ranges, as in a problem file.
    """
    shape = geometry.strip().lower() if isinstance(geometry, str) else ""
    if shape not in SHAPE_FACTORS:
        raise AdomianError(
            f"{shown(geometry)} is not a geometry.{suggestion(shape, SHAPE_FACTORS)} Use slab, cylinder or sphere."
        )
    given = named({} if parameters is None else parameters, "parameters", "a parameter")
    law = find_kinetics(kinetics) if isinstance(kinetics, str) else None
    reaction = _from_catalogue(law) if law else _from_formula(kinetics, unknown, given)
    table = dict(reaction.parameters)
    for key, entry in given.items():
        table[key] = table.get(key, {}) | (entry if isinstance(entry, dict) else {"value": entry})
    s, name, own = SHAPE_FACTORS[shape], reaction.unknown.name, reaction.own_symbols
    laplacian = Jet.of(name, 2) + s * Jet.of(name, 1) / _X
    eta = multiply([sp.Integer(s + 1), PointValue(name, 1, 1), power(_mean_rate(reaction, s), sp.S.NegativeOne)])
    return Problem(
        title=f"{reaction.title} in a {shape}",
        variable="x",
        equation=[(laplacian.xreplace(own), reaction.rate.xreplace(own))],
        conditions=[(PointValue(name, 1, 0), 0), (PointValue(name, 0, 1), reaction.surface_value)],
        nonnegative=reaction.nonnegative,
        parameters=table,
        quantities={"eta": eta.xreplace(own)},
    )


def _from_catalogue(law: Kinetics) -> _Reaction:
    return _Reaction(
        title=law.title,
        unknown=Jet.of("u"),
        rate=read_expression(law.rate, "u"),
        surface_value=sp.S.Zero if law.is_conversion else sp.S.One,
        nonnegative=read_expression(law.nonnegative, "u"),
        parameters={c.name: {"value": c.value, "range": c.range, "description": c.meaning} for c in law.coefficients},
        own_symbols={},
    )


def _from_formula(given: object, unknown: object, parameters: Mapping[str, object]) -> _Reaction:
    _refuse_misspelt_name(given)
    formula = Formula.of(given, "rate", parameters)
    name = _unknown(formula) if unknown is None else checked_name(unknown, "the unknown")
    scope = Scope("x", (name,), meanings={parameter: sp.Symbol(parameter) for parameter in parameters})
    rate, u = formula.expression(scope), Jet.of(name)
    if rate.atoms(Jet, PointValue) - {u}:
        raise AdomianError(f"The rate of a pellet depends on {name} and x only. For anything else, use a problem file.")
    table: dict[str, dict[str, object]] = {key: {} for key in (*scope.appeared, *parameters)}
    if not _has_modulus(rate):
        rate = multiply([_PHI**2, rate])
        table = {"phi": {"description": "Thiele modulus"}, **table}
    own = {sp.Symbol(key): s for key, s in scope.originals.items() if isinstance(s, sp.Symbol) and key != name}
    return _Reaction("Diffusion with reaction", u, rate, sp.S.One, u, table, own)


def _refuse_misspelt_name(kinetics: object) -> None:
    """Keep 'michaelis-menton' from being read as a difference of two parameters."""
    if not isinstance(kinetics, str) or not re.fullmatch(r"[A-Za-z0-9\s_-]+", kinetics):
        return
    words = re.findall("[A-Za-z]+", kinetics)
    if not set(words) & set(_CONCENTRATIONS) and any(len(word) > 2 and word not in GREEK for word in words):
        names = [name for law in CATALOGUE for name in (law.name, *law.aliases)]
        raise AdomianError(
            f"{shown(kinetics)} is not in the catalogue.{suggestion(kinetics, names)} Give a rate such as "
            f"u/(1 + K*u), or one of: {', '.join(law.name for law in CATALOGUE)}."
        )


def _unknown(rate: Formula) -> str:
    names = names_in(rate.tokens)
    names |= {atom.name for side in rate.sides for atom in side.atoms(sp.Symbol, AppliedUndef)}
    found = [name for name in _CONCENTRATIONS if name in names]
    if "u" in found or len(found) == 1:
        return found[0]
    if found or names - {"phi", "k", "x"}:
        raise AdomianError("It is not clear which name in the rate is the concentration. Call it u, or pass unknown=.")
    return "u"


def _has_modulus(rate: sp.Expr) -> bool:
    scale, shape = sp.factor_terms(rate).as_independent(Jet, _X, as_Add=False)
    factors = {factor.as_base_exp()[0] for factor in sp.Mul.make_args(sp.numer(scale))}
    return rate.has(_PHI) or any(factor.is_Symbol and not shape.has(factor) for factor in factors)


def _mean_rate(reaction: _Reaction, s: int) -> sp.Expr:
    """The mean over the volume, were the whole pellet at the surface value."""
    rate, u, surface, x = reaction.rate, reaction.unknown, reaction.surface_value, _X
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
