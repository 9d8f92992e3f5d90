"""How far the Taylor series of a formula that is no truncated series is right."""

from collections.abc import Callable, Sequence

import sympy as sp

from adomian.algebra.precision import flint_bits
from adomian.auditing.agreement import agreement, wrong_formula, wrong_number
from adomian.auditing.claim import Claim
from adomian.auditing.expansion import PowerExpansion, taylor_terms
from adomian.auditing.findings import TermAgreement, WrongTerm
from adomian.auditing.probes import BITS, EXACT, Match, Probes
from adomian.auditing.sampling import formula_terms
from adomian.comparison.balls import Balls

_ORDERS = (2, 4, 6)  # how far it is followed, in powers of the modulus; each stage only if the last was right
_ZERO = 1e-200


def taylor_agreement(
    claim: Claim, expansion: PowerExpansion, true_terms: Callable[[int], list[sp.Expr] | None], probes: Probes
) -> TermAgreement | None:
    """`true_terms` gives them up to a degree, or None if it cannot."""
    found = None
    for order in _ORDERS:
        degree = order * (2 if claim.variable in expansion.names else expansion.stride)
        right = true_terms(degree)
        if right is None:
            break
        found = _compare(claim, expansion, right, probes)
        if found.wrong or found.order != expansion.order(degree):
            break
    return found


def _compare(claim: Claim, expansion: PowerExpansion, right: Sequence[sp.Expr], probes: Probes) -> TermAgreement:
    point, degree = probes.point(0, (claim.formula, *right)), len(right) - 1
    claimed = formula_terms(claim.formula, expansion, degree, point)
    nudged = [formula_terms(claim.template.xreplace(each), expansion, degree, point) for each in claim.nudged]

    def match(k: int) -> Match:
        difference = abs(claimed[k] - true[k])
        if difference <= abs(true[k]) * EXACT + _ZERO:
            return Match.EXACT
        rounding = sum(abs(terms[k] - claimed[k]) for terms in nudged if k < len(terms))
        return Match.ROUNDED if difference < rounding else Match.NO

    def wrong_term(k: int) -> WrongTerm:
        if symbolic := taylor_terms(claim.template, expansion, k):
            return wrong_formula(claim, expansion, k, symbolic[k], right[k])
        return wrong_number(claim, expansion.power(k), claimed[k], true[k], point)

    with flint_bits(BITS):
        true = [Balls(point)(expansion.unshifted(term)) for term in right]
        present = [k for k, term in enumerate(claimed) if term != 0]
        return agreement(expansion, present, map(match, range(len(claimed))), wrong_term)
