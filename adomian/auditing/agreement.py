"""From the comparison of each term to the order up to which a claim is right."""

from collections.abc import Callable, Iterable

import sympy as sp
from flint import acb

from adomian.auditing.claim import Claim
from adomian.auditing.expansion import PowerExpansion, tidied
from adomian.auditing.findings import TermAgreement, WrongTerm
from adomian.auditing.probes import Match
from adomian.comparison.balls import Substitution
from adomian.problem import Jet

_DIGITS = 12  # of a wrong term that is known only as a number


def agreement(
    expansion: PowerExpansion, degrees: Iterable[int], matches: Iterable[Match], wrong_term: Callable[[int], WrongTerm]
) -> TermAgreement:
    """`degrees` are those of the claim's terms, and `matches` says of each degree from zero whether it is right."""
    is_rounded, order = False, None
    for degree, match in enumerate(matches):
        if match is Match.NO:
            last_right = max((k for k in (0, *degrees) if k < degree), default=None)
            order = None if last_right is None else expansion.order(last_right)
            return TermAgreement(expansion.small, order, wrong_term(degree), is_rounded)
        is_rounded, order = is_rounded or match is Match.ROUNDED, expansion.order(degree)
    return TermAgreement(expansion.small, order, None, is_rounded)


def wrong_formula(claim: Claim, expansion: PowerExpansion, degree: int, claimed: sp.Expr, right: sp.Expr) -> WrongTerm:
    shown = (expansion.unshifted(claim.shown(tidied(each, claim.variable))) for each in (claimed, right))
    return WrongTerm(expansion.power(degree), *shown)


def wrong_number(claim: Claim, power: sp.Expr | None, claimed: acb, right: acb, point: Substitution) -> WrongTerm:
    is_profile = isinstance(claim.subject, Jet)
    at = {str(name): float(value) for name, value in point.items() if is_profile or name != claim.variable}
    return WrongTerm(power, sp.Float(float(claimed.real), _DIGITS), sp.Float(float(right.real), _DIGITS), at)
