"""One reaction in a curved body, as one equation with its linear part set apart.

Where the right side for v is nu times that for u, v - nu u has a zero Laplacian and no slope at the core. So it is
constant, and v follows from u:

    v = v_b + nu (u - u(R) - u'(R)/film_v).
"""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from adomian.algebra.generators import vanishes
from adomian.decomposition.curved.body import CurvedBody, NotACurvedPellet
from adomian.decomposition.equations import Equations
from adomian.decomposition.method import Method
from adomian.decomposition.schemes.linear_part import Linearisation, LinearPart
from adomian.decomposition.schemes.named_laws import LawNamer, NamedLaw
from adomian.decomposition.schemes.shifted import exponential_basis
from adomian.expressions.names import unused_name
from adomian.printing import as_text
from adomian.problem import Jet

_CLEARLY_LARGER = 1.001  # two unknowns of one reaction often give the same modulus, up to rounding


@dataclass(frozen=True)
class Reaction:
    """The Laplacian of `unknown` is `rate`, or k_squared (u - equilibrium) + e `remainder` with the marker e.

    Both may hold two jets that stand for the position and for the surface value, so that these are expanded too.
    """

    unknown: str
    stoichiometry: dict[str, sp.Expr]  # nu of each unknown
    rate: sp.Expr
    reference: sp.Expr
    linear_part: LinearPart
    k_squared: sp.Expr
    equilibrium: sp.Expr
    remainder: sp.Expr
    named_laws: tuple[NamedLaw, ...]
    position: Jet
    surface_value: Jet


def limiting_reaction(equations: Equations, body: CurvedBody, method: Method) -> Reaction:
    """In terms of the unknown that runs out first, unless the user has chosen a shift or a start for one."""
    chosen = [name for name in equations.forms if name in method.shift or name in method.start]
    if len(chosen) > 1:
        raise NotACurvedPellet("one reaction has one modulus, so only one unknown takes a shift or a start")
    reactions, refusals = [], []
    for unknown in chosen or equations.forms:
        try:
            reactions.append(_reaction(equations, body, method, unknown))
        except NotACurvedPellet as refusal:
            refusals.append(refusal)
    if not reactions:
        raise refusals[0]
    fastest = max(equations.typical(each.k_squared) for each in reactions)
    return next(each for each in reactions if equations.typical(each.k_squared) * _CLEARLY_LARGER >= fastest)


def _reaction(equations: Equations, body: CurvedBody, method: Method, unknown: str) -> Reaction:
    u, bulk = Jet.of(unknown), body.outer_conditions[unknown].bulk
    position, surface_value = Jet.of(body.x.name), Jet.of(unused_name(f"{unknown}_s", equations.names))
    stoichiometry = {name: _stoichiometry(equations, name, unknown) for name in equations.forms}
    rate = equations.forms[unknown].rest
    rate = rate.xreplace({body.x: position, **dict(_others(rate, body, unknown, stoichiometry, surface_value))})

    if not rate.has(u):
        raise NotACurvedPellet(f"the rate does not depend on {unknown}, so the classic series needs no shift")
    if body.core == 0 and sp.factor_terms(rate).xreplace({position: sp.S.Zero}).has(sp.zoo, sp.nan):
        raise NotACurvedPellet("the rate is not finite at the centre, as at the tip of a fin")

    reference = method.start.get(unknown, bulk)
    if reference.has(body.x, Jet):
        raise NotACurvedPellet(f"the start {as_text(reference)} is not a constant")
    references = {unknown: reference, position.unknown: body.radius, surface_value.unknown: reference}
    linearisation = Linearisation(equations, exponential_basis(equations, unknown), unknown, references)
    part = linearisation.linear_part(rate)
    own_slope = part.weights.get(u, sp.S.Zero)
    if not equations.typical(own_slope) > 0:
        raise NotACurvedPellet(
            f"at the problem's values the rate does not consume {unknown} at the surface, so there is no Thiele modulus"
        )

    # The linear part is zero at the equilibrium. What it has in other jets goes to the remainder.
    others = {jet: linearisation.reference(jet) for jet in part.linear.atoms(Jet) - {u}}
    equilibrium = sp.factor(-part.linear.xreplace({**others, u: sp.S.Zero}) / own_slope)
    k_squared = method.shift[unknown] ** 2 if unknown in method.shift else own_slope
    left_out = (own_slope - k_squared) * (u - equilibrium)
    left_out += sp.Add(*(part.linear.diff(jet) * (jet - value) for jet, value in others.items()))
    name_laws = LawNamer(body.x, {u: reference}, set(equations.names))
    remainder = left_out + linearisation.remainder(part, {}, name_laws)
    laws = tuple(name_laws.laws.values())
    return Reaction(
        unknown, stoichiometry, rate, reference, part, k_squared, equilibrium, remainder, laws, position, surface_value
    )


def _stoichiometry(equations: Equations, name: str, unknown: str) -> sp.Expr:
    """The right side for `name` over that for `unknown`."""
    if name == unknown:
        return sp.S.One
    above, below = (sp.factor_terms(equations.forms[each].rest) for each in (name, unknown))
    if below != 0:
        ratio = above / below
        if ratio.has(Jet, equations.x):
            ratio = sp.factor(ratio)
        if not ratio.has(Jet, equations.x):
            return ratio
    raise NotACurvedPellet(
        f"the rates of {name} and {unknown} are not in a constant ratio, and it treats one reaction only"
    )


def _others(
    rate: sp.Expr, body: CurvedBody, unknown: str, stoichiometry: dict[str, sp.Expr], surface_value: Jet
) -> Iterator[tuple[Jet, sp.Expr]]:
    """Each jet of another unknown in `rate`, in terms of `unknown`."""
    own = body.outer_conditions[unknown]
    for jet in rate.atoms(Jet):
        if jet.unknown == unknown:
            continue
        nu, other = stoichiometry[jet.unknown], body.outer_conditions[jet.unknown]
        if jet.order:
            yield jet, nu * Jet.of(unknown, jet.order)
            continue
        if own.film is None and other.film is not None and nu != 0:
            raise NotACurvedPellet(f"the rate depends on {jet}, which has a film, while {unknown} has none")
        with_equal_films = other.bulk + nu * (Jet.of(unknown) - own.bulk)
        if own.film is None:
            yield jet, with_equal_films
        else:
            excess = -sp.S.One if other.film is None else own.film / other.film - 1
            yield jet, with_equal_films + (0 if vanishes(excess) else nu * excess * (surface_value - own.bulk))
