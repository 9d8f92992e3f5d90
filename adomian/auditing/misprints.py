"""A claim against the classic partial sums, which need not be truncations in any parameter, and misprints of them."""

import sympy as sp

from adomian.algebra.precision import flint_bits
from adomian.auditing.claim import Claim
from adomian.auditing.expansion import PowerExpansion, polynomial_terms, tidied
from adomian.auditing.findings import TermAgreement, WrongTerm
from adomian.auditing.partial_sums import PartialSums
from adomian.auditing.probes import BITS, EXACT, Match, Probes
from adomian.comparison.balls import Balls

_FEWEST_PARTS = 3  # with fewer, any formula is a partial sum but for one part


def as_partial_sum(
    claim: Claim, sums: PartialSums, probes: Probes, expansion: PowerExpansion | None
) -> TermAgreement | None:
    """If the claim is a polynomial in `expansion`, each term must agree too, lest a small one hide in the sum."""
    for order, total in sums.candidates(claim):
        match = probes.match(claim.template, total, claim.decimals)
        if match is not Match.NO and (expansion is None or _has_same_terms(claim, total, expansion, probes)):
            return TermAgreement((), order, None, match is Match.ROUNDED, adomian_order=order)
    return None


def as_misprinted_sum(claim: Claim, sums: PartialSums, probes: Probes) -> TermAgreement | None:
    """A partial sum but for one component's factor, or for a few coefficients. So much agreement is no accident."""
    for order, total in sums.candidates(claim):
        found = _wrong_factor(claim, sums, order, probes) or _wrong_coefficients(claim, total, sums, probes)
        if found:
            return found
    return None


def _has_same_terms(claim: Claim, total: sp.Expr, expansion: PowerExpansion, probes: Probes) -> bool:
    pairs = _paired_terms(claim, total, expansion)
    return bool(pairs) and all(probes.match(*pair, claim.decimals) is not Match.NO for pair in pairs.values())


def _paired_terms(claim: Claim, total: sp.Expr, expansion: PowerExpansion) -> dict[int, tuple[sp.Expr, sp.Expr]]:
    """The claimed term and the right one, by degree."""
    claimed, right = polynomial_terms(claim.template, expansion), polynomial_terms(total, expansion)
    if claimed is None or right is None:
        return {}
    return {k: (claimed.get(k, sp.S.Zero), right.get(k, sp.S.Zero)) for k in sorted({0, *claimed, *right})}


def _wrong_factor(claim: Claim, sums: PartialSums, order: int, probes: Probes) -> TermAgreement | None:
    """The claim differs from the sum by a constant multiple of one component."""
    terms = {n: term for n in range(order + 1) if (term := sums.term(n).get(sums.formula))}
    if len(terms) < _FEWEST_PARTS or order not in terms:
        return None
    total = sums.total(order)
    difference = claim.formula - total
    with flint_bits(BITS):
        points = [Balls(probes.point(index, [difference])) for index in range(3)]
        for n, term in terms.items():
            first, *others = (at(difference) / at(term) for at in points)
            if all(abs(other - first) < abs(first) * EXACT for other in others):
                claimed = claim.shown(tidied(claim.template - total + term, sums.problem.variable))
                return TermAgreement((), n - 1 if n else None, WrongTerm(None, claimed, term))
    return None


def _wrong_coefficients(claim: Claim, total: sp.Expr, sums: PartialSums, probes: Probes) -> TermAgreement | None:
    """Two thirds of the coefficients of the powers of x are exact, and some other is wrong."""
    x = sums.problem.variable
    pairs = {k: pair for k, pair in _paired_terms(claim, total, PowerExpansion(((x, 1),))).items() if any(pair)}
    if len(pairs) < _FEWEST_PARTS or not all(pairs[max(pairs)]):
        return None
    matches = {k: probes.match(*pair, claim.decimals) for k, pair in pairs.items()}
    wrong = [k for k, match in matches.items() if match is Match.NO]
    # Rounded coefficients do not count: any good approximation shares some of these.
    if not wrong or 3 * list(matches.values()).count(Match.EXACT) < 2 * len(pairs):
        return None
    claimed, right = pairs[wrong[0]]
    return TermAgreement((), None, WrongTerm(x ** wrong[0], claim.shown(tidied(claimed, x)), tidied(right, x)))
