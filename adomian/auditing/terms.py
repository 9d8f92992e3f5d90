"""Whether a claim is a truncated series, and how far its terms are right."""

from dataclasses import replace
from functools import cached_property, partial

import sympy as sp

from adomian.algebra.precision import flint_bits
from adomian.auditing.agreement import agreement, wrong_formula, wrong_number
from adomian.auditing.claim import Claim
from adomian.auditing.closed_forms import taylor_agreement
from adomian.auditing.expansion import (
    EXPONENTIAL_FUNCTIONS,
    PowerExpansion,
    expansions,
    laurent_terms,
    polynomial_terms,
)
from adomian.auditing.findings import TermAgreement, WrongTerm
from adomian.auditing.misprints import as_misprinted_sum, as_partial_sum
from adomian.auditing.partial_sums import PartialSums
from adomian.auditing.probes import BITS, Probes, match_values
from adomian.auditing.sampling import SOLVER_ACCURACY, solver_terms
from adomian.auditing.true_terms import exact_terms, first_open_degree
from adomian.comparison.balls import Balls
from adomian.comparison.setting import OperatingPoint
from adomian.errors import AdomianError
from adomian.problem import Jet

_TermsByDegree = dict[int, sp.Expr]

_EARLY_ORDERS = (3, 15)  # compared first, so that a long formula with an early slip needs no long derivation
_MOST_SAMPLED = 10  # orders; each costs the solver twelve more digits


class TermTest:
    def __init__(self, point: OperatingPoint, claim: Claim) -> None:
        self._point, self._problem, self._claim = point, point.problem, claim
        self.probes = Probes(point, claim.subject)
        self.is_undecided = False  # whether the claim looks like a series whose true terms could not be found
        self._expansions = expansions(self._problem, isinstance(claim.subject, Jet))

    @cached_property
    def _sums(self) -> PartialSums | None:
        try:
            return PartialSums(self._problem, self._claim.subject, dict(self._problem.start))
        except AdomianError:
            return None  # the solver may still know the terms

    def as_series(self) -> TermAgreement | None:
        """A reading in which every term is right, else the likeliest wrong one; None if the claim is no series."""
        readings = self._readings()
        exact: dict[PowerExpansion, TermAgreement | None] = {}
        for expansion, claimed in readings.items():
            exact[expansion] = found = self._against_exact_terms(expansion, claimed) if expansion.natural else None
            if found and not found.wrong:
                partial_sum = self._equal_partial_sum(expansion)
                return replace(found, adomian_order=partial_sum.order if partial_sum else None)
        if partial_sum := self._as_partial_sum(readings):
            return partial_sum
        likeliest_wrong = None
        for expansion, claimed in readings.items():
            found = exact[expansion] or self._against_solver(expansion, claimed)
            if found is None:
                self.is_undecided = self.is_undecided or expansion.natural
            elif not found.wrong:
                return found
            elif expansion.natural or _has_right_first_term(found, claimed):
                likeliest_wrong = likeliest_wrong or found
        return likeliest_wrong or self._as_laurent_series() or self._as_misprinted_sum()

    def as_closed_form(self) -> TermAgreement | None:
        """How far the Taylor series of a formula of another form is right."""
        for expansion in self._expansions:
            if expansion.natural and self._claim.formula.has(*expansion.names):
                return taylor_agreement(self._claim, expansion, partial(self._true_terms, expansion), self.probes)
        return None

    def _readings(self) -> dict[PowerExpansion, _TermsByDegree]:
        """The expansions in which the claim is a polynomial, and can be meant as one."""
        template = self._claim.template
        polynomials = {each: polynomial_terms(template, each) for each in self._expansions}
        is_closed_form = any(terms is None for each, terms in polynomials.items() if each.natural)
        readings: dict[PowerExpansion, _TermsByDegree] = {}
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

    def _true_terms(self, expansion: PowerExpansion, degree: int) -> list[sp.Expr] | None:
        return exact_terms(self._sums, expansion, degree, self.probes) if self._sums else None

    def _against_exact_terms(self, expansion: PowerExpansion, claimed: _TermsByDegree) -> TermAgreement | None:
        highest = max(claimed, default=0)
        for order in _EARLY_ORDERS:
            if 2 * order * expansion.stride < highest:
                found = self._against_exact_terms_up_to(expansion, claimed, order * expansion.stride)
                if found is None or found.wrong:
                    return found
        return self._against_exact_terms_up_to(expansion, claimed, highest)

    def _against_exact_terms_up_to(
        self, expansion: PowerExpansion, claimed: _TermsByDegree, degree: int
    ) -> TermAgreement | None:
        claim, right = self._claim, self._true_terms(expansion, degree)
        if right is None:
            return None
        terms = [claimed.get(k, sp.S.Zero) for k in range(len(right))]
        matches = (self.probes.match(*pair, claim.decimals) for pair in zip(terms, right, strict=True))
        return agreement(expansion, claimed, matches, lambda k: wrong_formula(claim, expansion, k, terms[k], right[k]))

    def _against_solver(self, expansion: PowerExpansion, claimed: _TermsByDegree) -> TermAgreement | None:
        claim, highest = self._claim, max(claimed, default=0)
        if claim.variable in expansion.names or self._problem.laws or highest > _MOST_SAMPLED * expansion.stride:
            return None
        terms = [claimed.get(k, sp.S.Zero) for k in range(highest + 1)]
        decimals = max(len(term.free_symbols & claim.decimals.keys()) for term in terms)
        sampled = solver_terms(self._problem, claim.subject, expansion, highest, self.probes, decimals)
        if sampled is None:
            return None
        points, right = sampled.points, sampled.terms

        def wrong_term(k: int) -> WrongTerm:
            value = Balls({**points[0], **claim.printed})(terms[k])
            return wrong_number(claim, expansion.power(k), value, right[k][0], points[0])

        with flint_bits(BITS):
            pairs = zip(terms, right, strict=True)
            matches = (match_values(term, points, true, claim.decimals, 100 * SOLVER_ACCURACY) for term, true in pairs)
            return agreement(expansion, claimed, matches, wrong_term)

    @property
    def _comparable_sums(self) -> PartialSums | None:
        """None where the claim cannot be one of them."""
        formula = self._claim.formula
        if not formula.free_symbols or self._sums is None:  # a bare number is not told by its digits to be a sum
            return None
        is_rational = all(atom.is_Symbol for atom in self._sums.derived.ring.atoms)
        if is_rational and formula.has(*EXPONENTIAL_FUNCTIONS) and not self._sums.formula.has(*EXPONENTIAL_FUNCTIONS):
            return None
        return self._sums

    def _equal_partial_sum(self, expansion: PowerExpansion | None) -> TermAgreement | None:
        sums = self._comparable_sums
        return as_partial_sum(self._claim, sums, self.probes, expansion) if sums else None

    def _as_misprinted_sum(self) -> TermAgreement | None:
        sums = self._comparable_sums
        return as_misprinted_sum(self._claim, sums, self.probes) if sums else None

    def _as_partial_sum(self, readings: dict[PowerExpansion, _TermsByDegree]) -> TermAgreement | None:
        natural = next((each for each in readings if each.natural), None)
        found = self._equal_partial_sum(natural)
        if found is None or found.order is None or natural is None or self._sums is None:
            return found
        if found.order == 1 and self._sums.derived.scheme.expansion_points:
            return None  # it puts a constant for a function, as a careless formula would, so its terms must decide
        highest = max(readings[natural], default=0)
        open_degree = first_open_degree(self._sums, found.order, natural, highest, self.probes)
        return found if open_degree is None else replace(found, incomplete=natural.power(open_degree))

    def _as_laurent_series(self) -> TermAgreement | None:
        """A quantity may start with a negative power. So may a formula for large moduli, but not with the right one."""
        claim = self._claim
        if isinstance(claim.subject, Jet) or not self._expansions:
            return None
        expansion = self._expansions[0]
        if len(expansion.names) > 1 or not expansion.natural:
            return None
        lowest = min(laurent_terms(claim.template, expansion) or [0])
        if lowest >= 0:
            return None
        pole = expansion.small[0] ** lowest
        regular = replace(claim, subject=claim.subject / pole, template=claim.template / pole)
        found = TermTest(self._point, regular).as_series()
        if found is None or found.order is None or found.small != expansion.small:
            return None
        wrong = found.wrong
        if wrong is not None:
            factor = pole.xreplace({sp.Symbol(name): sp.Float(value) for name, value in (wrong.at or {}).items()})
            wrong = WrongTerm(wrong.power * pole, wrong.claimed * factor, wrong.right * factor, wrong.at)
        return replace(found, order=found.order + lowest, wrong=wrong)


def _has_right_first_term(found: TermAgreement, claimed: _TermsByDegree) -> bool:
    """Any formula may happen to be a polynomial in a minor parameter. An exact first term shows intent."""
    return found.order is not None and found.order >= min(claimed)
