"""Whether a claim is a truncated series, and how far its terms are right."""

from collections.abc import Iterator
from functools import cached_property

import sympy as sp
from flint import ctx

from adomian.accuracy.audit.claim import Claim
from adomian.accuracy.audit.expansion import Expansion, expansions, polynomial_terms, taylor_terms, tidied
from adomian.accuracy.audit.findings import Terms, WrongTerm
from adomian.accuracy.audit.probes import BITS, EXACT, Match, Probes, match_values
from adomian.accuracy.audit.truth import SOLVER_ACCURACY, PartialSums, exact_terms, formula_terms, solver_terms
from adomian.accuracy.balls import Balls, Point, real_value
from adomian.accuracy.reference import Setting
from adomian.errors import AdomianError
from adomian.problem import Jet

_CONTACT_ORDERS = (2, 4, 6)  # how far a formula of another form is followed, in powers of the modulus


class TermTest:
    def __init__(self, setting: Setting, claim: Claim) -> None:
        self._problem, self._claim, self._probes = setting.problem, claim, Probes(setting)
        self._x = self._problem.variable
        self._expansions = expansions(self._problem, isinstance(claim.subject, Jet))

    @cached_property
    def _sums(self) -> PartialSums | None:
        try:
            return PartialSums(self._problem, self._claim.subject, dict(self._problem.start))
        except AdomianError:
            return None  # the solver may still know the terms

    def as_series(self) -> Terms | None:
        """The reading in which the claim is right, else that in which it is right for longest; None if it has none."""
        failures = []
        for terms in self._readings():
            if terms.wrong is None:
                return terms
            failures.append(terms)
        nearest = self._as_partial_sum()
        if nearest is not None and (nearest.wrong is None or not failures):
            return nearest
        return failures[0] if failures else None

    def _readings(self) -> Iterator[Terms]:
        is_natural = False
        for expansion in self._expansions:
            claimed = polynomial_terms(self._claim.template, expansion, self._x)
            if claimed is None or not self._is_meant(expansion, claimed, is_natural):
                continue
            terms = self._compared(expansion, claimed)
            # Any formula may happen to be a polynomial in a minor parameter. An exact first term shows intent.
            if terms is not None and (expansion.natural or _is_past(terms, min(claimed))):
                is_natural |= expansion.natural
                yield terms

    def _is_meant(self, expansion: Expansion, claimed: dict[int, sp.Expr], has_reading: bool) -> bool:
        template = self._claim.template
        if not expansion.natural:
            return len(claimed) > 1 and not has_reading
        if has_reading and not all(map(template.has, expansion.names)):
            return False  # to leave a parameter out is not to expand in it
        if max(claimed, default=0) == 0:  # a first term alone, unless it is a closed form in the other parameters
            others = [each for each in self._expansions if each.natural and template.has(*each.names)]
            return all(polynomial_terms(template, each, self._x) is not None for each in others)
        return True

    def _compared(self, expansion: Expansion, claimed: dict[int, sp.Expr]) -> Terms | None:
        degree, decimals = max(claimed, default=0), self._claim.decimals
        right = self._exact(expansion, degree) if expansion.natural else None
        sampled = None
        if right is None:
            if self._x in expansion.names or self._problem.laws:
                return None
            most = max(len(term.free_symbols & decimals.keys()) for term in (sp.S.Zero, *claimed.values()))
            count = 2 + (most // 6 if isinstance(self._claim.subject, Jet) else most)
            if (
                sampled := solver_terms(self._problem, self._claim.subject, expansion, degree, self._probes, count)
            ) is None:
                return None
        matches = []
        for k in range(degree + 1):
            term = claimed.get(k, sp.S.Zero)
            if right is not None:
                matches.append(self._probes.match(term, right[k], decimals))
            elif sampled is not None:
                with ctx.workprec(BITS):
                    matches.append(
                        match_values(term, sampled.points, sampled.terms[k], decimals, 100 * SOLVER_ACCURACY)
                    )
            if matches[-1] is Match.NO:
                if right is not None:
                    shown = (expansion.unshifted(tidied(each, self._x)) for each in (self._claim.shown(term), right[k]))
                    wrong = WrongTerm(expansion.power(k), *shown)
                elif sampled is not None:
                    point = sampled.points[0]
                    value = real_value(term, {**point, **self._claim.printed})
                    wrong = self._as_numbers(expansion.power(k), value, float(sampled.terms[k][0].real), point)
                return Terms(expansion.small, _before(expansion, k), wrong, Match.ROUNDED in matches)
        return Terms(expansion.small, expansion.order(degree), None, Match.ROUNDED in matches)

    def _exact(self, expansion: Expansion, degree: int) -> list[sp.Expr] | None:
        return self._sums and exact_terms(self._sums, expansion, degree, self._probes)

    def _as_numbers(self, power: sp.Expr, claimed: float, right: float, point: Point) -> WrongTerm:
        is_profile = isinstance(self._claim.subject, Jet)
        at = {str(name): float(value) for name, value in point.items() if is_profile or name != self._x}
        return WrongTerm(power, sp.Float(claimed, 10), sp.Float(right, 10), at)

    def _as_partial_sum(self) -> Terms | None:
        """A sum of components need not be a truncation in any parameter, yet it is a right series."""
        claim, sums = self._claim, self._sums
        if sums is None or not claim.formula.free_symbols:
            return None
        room, size = 2 * sum(1 for _ in sp.preorder_traversal(claim.template)), 0
        try:
            for n in range(room):
                match = self._probes.match(claim.template, sums.total(n), claim.decimals)
                if match is not Match.NO:
                    return Terms((), n, None, match is Match.ROUNDED)
                if (wrong := self._one_slip(sums.total(n))) is not None:
                    return Terms((), None, wrong)
                if (size := size + max(sums.size(n), 3)) > room / 2 and n >= 3:
                    break
        except AdomianError:
            pass
        return None

    def _one_slip(self, total: sp.Expr) -> WrongTerm | None:
        """The lowest wrong power of x, where most coefficients are those of a partial sum, which is no accident."""
        in_x = Expansion(((self._x, 1),))
        claimed, right = (polynomial_terms(each, in_x, self._x) for each in (self._claim.template, total))
        if claimed is None or right is None or len(right) < 3 or max(claimed, default=0) != max(right):
            return None
        pairs = {k: (claimed.get(k, sp.S.Zero), right.get(k, sp.S.Zero)) for k in sorted(claimed.keys() | right.keys())}
        wrong = [k for k, pair in pairs.items() if self._probes.match(*pair, self._claim.decimals) is Match.NO]
        if not wrong or 3 * len(wrong) > len(pairs):
            return None
        term, true = pairs[wrong[0]]
        return WrongTerm(self._x ** wrong[0], tidied(self._claim.shown(term), self._x), tidied(true, self._x))

    def contact(self) -> Terms | None:
        """How far the Taylor series of a formula of another form is right."""
        formula = self._claim.formula
        expansion = next((each for each in self._expansions if each.natural and formula.has(*each.names)), None)
        terms = None
        for order in _CONTACT_ORDERS if expansion else ():
            assert expansion is not None
            degree = order * (2 if self._x in expansion.names else expansion.stride)
            if (right := self._exact(expansion, degree)) is None:
                break
            terms = self._contact(expansion, right)
            if terms is None or terms.order != expansion.order(degree):
                break
        return terms

    def _contact(self, expansion: Expansion, right: list[sp.Expr]) -> Terms | None:
        formula, degree = self._claim.formula, len(right) - 1
        point = self._probes.point(0, (formula, *right))
        claimed = formula_terms(formula, expansion, degree, point)
        accuracy = max([EXACT * 1e10, *(10 * float((d.high - d.low) / d.value) for d in self._claim.decimals.values())])
        with ctx.workprec(BITS):
            true = [Balls(point)(expansion.unshifted(term)) for term in right]
            agree = [abs(a - b).mid() <= abs(b).mid() * accuracy + 1e-200 for a, b in zip(claimed, true, strict=False)]
        if all(agree) and len(agree) > degree:
            return Terms(expansion.small, expansion.order(degree), None, bool(self._claim.decimals))
        k = [*agree, False].index(False)
        wrong = None
        if k < len(claimed):
            wrong = self._as_numbers(expansion.power(k), float(claimed[k].real), float(true[k].real), point)
            if symbolic := taylor_terms(self._claim.template, expansion, k):
                shown = (
                    expansion.unshifted(tidied(each, self._x)) for each in (self._claim.shown(symbolic[k]), right[k])
                )
                wrong = WrongTerm(expansion.power(k), *shown)
        return Terms(expansion.small, _before(expansion, k), wrong, bool(self._claim.decimals))


def _before(expansion: Expansion, degree: int) -> int | None:
    """The order of the last term that the problem can have below `degree`."""
    return expansion.order((degree - 1) // expansion.stride * expansion.stride) if degree else None


def _is_past(terms: Terms, degree: int) -> bool:
    return terms.order is not None and terms.order >= degree
