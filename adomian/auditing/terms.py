"""Whether a claim is a truncated series, and how far its terms are right."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property, partial

import sympy as sp
from flint import acb, ctx

from adomian.auditing.claim import Claim
from adomian.auditing.expansion import (
    Expansion,
    expansions,
    laurent_terms,
    polynomial_terms,
    taylor_terms,
    tidied,
)
from adomian.auditing.findings import Terms, WrongTerm
from adomian.auditing.partial_sums import as_partial_sum, as_spoiled_sum
from adomian.auditing.probes import BITS, EXACT, Match, Probes, match_values
from adomian.auditing.sampling import SOLVER_ACCURACY, formula_terms, solver_terms
from adomian.auditing.truth import PartialSums, exact_terms, first_open_degree
from adomian.comparison.balls import Balls, Point
from adomian.comparison.reference import Setting
from adomian.errors import AdomianError
from adomian.problem import Jet

Polynomial = dict[int, sp.Expr]  # terms by their degree

_STAGES = (3, 15)
_MOST_SAMPLED = 10  # orders; each costs the solver twelve more digits
_CONTACT_ORDERS = (2, 4, 6)  # how far a formula of another form is followed, in powers of the modulus


class TermTest:
    def __init__(self, setting: Setting, claim: Claim) -> None:
        self._problem, self._claim, self._probes = setting.problem, claim, Probes(setting)
        self._setting, self._x = setting, self._problem.variable
        self.is_undecided = False  # whether the claim looks like a series whose true terms could not be found
        self._expansions = expansions(self._problem, isinstance(claim.subject, Jet))

    @cached_property
    def _sums(self) -> PartialSums | None:
        try:
            return PartialSums(self._problem, self._claim.subject, dict(self._problem.start))
        except AdomianError:
            return None  # the solver may still know the terms

    def as_series(self) -> Terms | None:
        """A reading in which every term is right, else the likeliest wrong one; None if the claim is no series."""
        readings = self._readings()
        found: dict[Expansion, Terms | None] = {}
        for expansion, claimed in readings.items():
            found[expansion] = terms = self._exactly(expansion, claimed) if expansion.natural else None
            if terms and not terms.wrong:
                summed = self._against_sums(partial(as_partial_sum, expansion=expansion))
                return replace(terms, adomian_order=summed.order if summed else None)
        if summed := self._as_partial_sum(readings):
            return summed
        for expansion, claimed in readings.items():
            found[expansion] = terms = found[expansion] or self._by_solver(expansion, claimed)
            if terms and not terms.wrong:
                return terms
            self.is_undecided |= terms is None and expansion.natural
            # Any formula may happen to be a polynomial in a minor parameter. An exact first term shows intent.
            if terms and not expansion.natural and (terms.order is None or terms.order < min(claimed)):
                found[expansion] = None
        return next(filter(None, found.values()), None) or self._past_a_pole() or self._against_sums(as_spoiled_sum)

    def _past_a_pole(self) -> Terms | None:
        """A quantity may start with a negative power. So may a formula for large moduli, but not with the right one."""
        claim, expansion = self._claim, self._expansions[0] if self._expansions else None
        if isinstance(claim.subject, Jet) or expansion is None or len(expansion.names) > 1 or not expansion.natural:
            return None
        if (lowest := min(laurent_terms(claim.template, expansion) or [0])) >= 0:
            return None
        pole = expansion.small[0] ** lowest
        regular = replace(claim, subject=claim.subject / pole, template=claim.template / pole)
        terms = TermTest(self._setting, regular).as_series()
        if terms is None or terms.order is None or terms.small != expansion.small:
            return None
        if (wrong := terms.wrong) is not None:
            factor = pole.xreplace({sp.Symbol(name): sp.Float(value) for name, value in (wrong.at or {}).items()})
            wrong = WrongTerm(wrong.power * pole, wrong.claimed * factor, wrong.right * factor, wrong.at)
        return replace(terms, order=terms.order + lowest, wrong=wrong)

    def _as_partial_sum(self, readings: dict[Expansion, Polynomial]) -> Terms | None:
        natural = next((each for each in readings if each.natural), None)
        summed = self._against_sums(partial(as_partial_sum, expansion=natural))
        if not summed or not natural or not self._sums or summed.order is None:
            return summed
        if summed.order == 1 and self._sums.derived.scheme.spreads:
            return None  # it puts a constant for a function, as a careless formula would, so its terms must decide
        open_degree = first_open_degree(
            self._sums, summed.order, natural, max(readings[natural], default=0), self._probes
        )
        return replace(summed, incomplete=None if open_degree is None else natural.power(open_degree))

    def _against_sums(self, test: Callable[[Claim, PartialSums, Probes], Terms | None]) -> Terms | None:
        """A bare number is not told by its digits to be a partial sum."""
        return test(self._claim, self._sums, self._probes) if self._sums and self._claim.formula.free_symbols else None

    def _readings(self) -> dict[Expansion, Polynomial]:
        template = self._claim.template
        polynomials = {each: polynomial_terms(template, each) for each in self._expansions}
        is_closed_form = any(terms is None for each, terms in polynomials.items() if each.natural)
        readings: dict[Expansion, Polynomial] = {}
        for expansion, claimed in polynomials.items():
            if claimed is None:
                continue
            if not expansion.natural:
                is_meant = len(claimed) > 1 and not any(each.natural for each in readings)
            elif readings:  # to leave a parameter out is not to expand in it
                is_meant = all(map(template.has, expansion.names))
            else:
                is_meant = max(claimed, default=0) > 0 or not is_closed_form
            if is_meant:
                readings[expansion] = claimed
        return readings

    def _true_terms(self, expansion: Expansion, degree: int) -> list[sp.Expr] | None:
        return exact_terms(self._sums, expansion, degree, self._probes) if self._sums else None

    def _exactly(self, expansion: Expansion, claimed: Polynomial) -> Terms | None:
        highest = max(claimed, default=0)
        # Early terms first, so that a long formula with an early slip needs no long derivation.
        for degree in (order * expansion.stride for order in _STAGES if 2 * order * expansion.stride < highest):
            if (terms := self._exactly_up_to(expansion, claimed, degree)) is None or terms.wrong:
                return terms
        return self._exactly_up_to(expansion, claimed, highest)

    def _exactly_up_to(self, expansion: Expansion, claimed: Polynomial, degree: int) -> Terms | None:
        if (right := self._true_terms(expansion, degree)) is None:
            return None
        terms = [claimed.get(k, sp.S.Zero) for k in range(len(right))]
        matches = (self._probes.match(*pair, self._claim.decimals) for pair in zip(terms, right, strict=True))
        return _summed_up(expansion, claimed, matches, lambda k: self._as_formulas(expansion, k, terms[k], right[k]))

    def _by_solver(self, expansion: Expansion, claimed: Polynomial) -> Terms | None:
        if (
            self._x in expansion.names
            or self._problem.laws
            or max(claimed, default=0) > _MOST_SAMPLED * expansion.stride
        ):
            return None
        claim, terms = self._claim, [claimed.get(k, sp.S.Zero) for k in range(max(claimed, default=0) + 1)]
        unknowns = max(len(term.free_symbols & claim.decimals.keys()) for term in terms)
        sampled = solver_terms(self._problem, claim.subject, expansion, len(terms) - 1, self._probes, unknowns)
        if sampled is None:
            return None
        points, right = sampled.points, sampled.terms

        def wrong(k: int) -> WrongTerm:
            value = Balls({**points[0], **claim.printed})(terms[k])
            return self._as_numbers(expansion, k, value, right[k][0], points[0])

        with ctx.workprec(BITS):
            pairs = zip(terms, right, strict=True)
            matches = (match_values(term, points, true, claim.decimals, 100 * SOLVER_ACCURACY) for term, true in pairs)
            return _summed_up(expansion, claimed, matches, wrong)

    def contact(self) -> Terms | None:
        """How far the Taylor series of a formula of another form is right."""
        formula, terms = self._claim.formula, None
        for expansion in [each for each in self._expansions if each.natural and formula.has(*each.names)][:1]:
            for order in _CONTACT_ORDERS:
                degree = order * (2 if self._x in expansion.names else expansion.stride)
                if (right := self._true_terms(expansion, degree)) is None:
                    break
                terms = self._contact(expansion, right)
                if terms.wrong or terms.order != expansion.order(degree):
                    break
        return terms

    def _contact(self, expansion: Expansion, right: Sequence[sp.Expr]) -> Terms:
        claim = self._claim
        point = self._probes.point(0, (claim.formula, *right))
        claimed = formula_terms(claim.formula, expansion, len(right) - 1, point)
        moved = [
            formula_terms(
                claim.template.xreplace({**claim.printed, symbol: decimal.high}), expansion, len(right) - 1, point
            )
            for symbol, decimal in claim.decimals.items()
        ]

        def match(k: int) -> Match:
            gap, slack = abs(claimed[k] - true[k]), sum(abs(each[k] - claimed[k]) for each in moved if each[k:])
            return Match.EXACT if gap <= abs(true[k]) * EXACT + 1e-200 else Match.ROUNDED if gap < slack else Match.NO

        def wrong(k: int) -> WrongTerm:
            if symbolic := taylor_terms(claim.template, expansion, k):
                return self._as_formulas(expansion, k, symbolic[k], right[k])
            return self._as_numbers(expansion, k, claimed[k], true[k], point)

        with ctx.workprec(BITS):
            true = [Balls(point)(expansion.unshifted(term)) for term in right]
            present = [k for k, term in enumerate(claimed) if term != 0]
            return _summed_up(expansion, present, map(match, range(len(claimed))), wrong)

    def _as_formulas(self, expansion: Expansion, degree: int, claimed: sp.Expr, right: sp.Expr) -> WrongTerm:
        shown = (expansion.unshifted(self._claim.shown(tidied(each, self._x))) for each in (claimed, right))
        return WrongTerm(expansion.power(degree), *shown)

    def _as_numbers(self, expansion: Expansion, degree: int, claimed: acb, right: acb, point: Point) -> WrongTerm:
        is_profile = isinstance(self._claim.subject, Jet)
        at = {str(name): float(value) for name, value in point.items() if is_profile or name != self._x}
        return WrongTerm(
            expansion.power(degree), sp.Float(float(claimed.real), 12), sp.Float(float(right.real), 12), at
        )


def _summed_up(
    expansion: Expansion, degrees: Iterable[int], matches: Iterable[Match], wrong: Callable[[int], WrongTerm]
) -> Terms:
    """`degrees` are those of the claim's terms, and `matches` says of each degree from zero whether it is right."""
    seen: list[Match] = []
    for match in matches:
        if match is Match.NO:
            last = max((k for k in (0, *degrees) if k < len(seen)), default=None)
            order = None if last is None else expansion.order(last)
            return Terms(expansion.small, order, wrong(len(seen)), Match.ROUNDED in seen)
        seen.append(match)
    return Terms(expansion.small, expansion.order(len(seen) - 1) if seen else None, None, Match.ROUNDED in seen)
