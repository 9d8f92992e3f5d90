"""A claim against the partial sums of the Adomian series, which need not be truncations in any parameter."""

from collections.abc import Iterator

import sympy as sp
from flint import ctx

from adomian.auditing.claim import Claim
from adomian.auditing.expansion import Expansion, polynomial_terms, tidied
from adomian.auditing.findings import Terms, WrongTerm
from adomian.auditing.probes import BITS, EXACT, Match, Probes
from adomian.auditing.truth import PartialSums
from adomian.comparison.balls import Balls
from adomian.errors import AdomianError


def _candidates(claim: Claim, sums: PartialSums) -> Iterator[tuple[int, sp.Expr]]:
    """Each partial sum, until they have more coefficients than the claim has room for."""
    room = sum(1 for part in sp.preorder_traversal(claim.template) if part.is_Atom)
    try:
        for n in range(room + 4):
            if (room := room - max(sums.size(n), 2)) < 0 and n > 3:
                return
            yield n, sums.total(n)
    except AdomianError:
        return  # over the budget


def as_partial_sum(claim: Claim, sums: PartialSums, probes: Probes, expansion: Expansion | None) -> Terms | None:
    """If the claim is a polynomial in `expansion`, each term must agree too, lest a small one hide in the sum."""
    for n, total in _candidates(claim, sums):
        match = probes.match(claim.template, total, claim.decimals)
        if match is not Match.NO and (expansion is None or _same_terms(claim, total, expansion, probes)):
            return Terms((), n, None, match is Match.ROUNDED, adomian_order=n)
    return None


def _same_terms(claim: Claim, total: sp.Expr, expansion: Expansion, probes: Probes) -> bool:
    pairs = _paired_terms(claim, total, expansion)
    return bool(pairs) and all(probes.match(*pair, claim.decimals) is not Match.NO for pair in pairs.values())


def _paired_terms(claim: Claim, total: sp.Expr, expansion: Expansion) -> dict[int, tuple[sp.Expr, sp.Expr]]:
    claimed, right = (polynomial_terms(each, expansion) for each in (claim.template, total))
    if claimed is None or right is None:
        return {}
    return {k: (claimed.get(k, sp.S.Zero), right.get(k, sp.S.Zero)) for k in sorted({0, *claimed, *right})}


def as_spoiled_sum(claim: Claim, sums: PartialSums, probes: Probes) -> Terms | None:
    """A partial sum but for one component's factor, or for a few coefficients. So much agreement is no accident."""
    for n, total in _candidates(claim, sums):
        if found := _wrong_factor(claim, sums, n, probes) or _wrong_coefficients(claim, total, sums, probes):
            return found
    return None


def _wrong_factor(claim: Claim, sums: PartialSums, order: int, probes: Probes) -> Terms | None:
    x, terms = sums.problem.variable, [sums.term(n).get(sums.formula) for n in range(order + 1)]
    parts = [(n, term) for n, term in enumerate(terms) if term]
    if len(parts) < 3 or not terms[-1]:
        return None
    gap = claim.formula - sums.total(order)
    with ctx.workprec(BITS):
        balls = [Balls(probes.point(index, [gap])) for index in range(3)]
        for n, term in parts:
            first, *others = (at(gap) / at(term) for at in balls)
            if all(abs(other - first) < abs(first) * EXACT for other in others):
                claimed = claim.shown(tidied(claim.template - sums.total(order) + term, x))
                return Terms((), n - 1 if n else None, WrongTerm(None, claimed, term))
    return None


def _wrong_coefficients(claim: Claim, total: sp.Expr, sums: PartialSums, probes: Probes) -> Terms | None:
    x = sums.problem.variable
    pairs = {k: pair for k, pair in _paired_terms(claim, total, Expansion(((x, 1),))).items() if any(pair)}
    if len(pairs) < 3 or not all(pairs[max(pairs)]):
        return None
    matches = {k: probes.match(*pair, claim.decimals) for k, pair in pairs.items()}
    wrong = [k for k, match in matches.items() if match is Match.NO]
    # Rounded coefficients do not count: any good approximation shares some of these.
    if not wrong or 3 * list(matches.values()).count(Match.EXACT) < 2 * len(pairs):
        return None
    term, true = pairs[wrong[0]]
    return Terms((), None, WrongTerm(x ** wrong[0], claim.shown(tidied(term, x)), tidied(true, x)))
