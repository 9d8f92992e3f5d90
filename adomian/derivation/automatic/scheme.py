"""`--scheme auto`: derive some candidates, sum each in several ways, and keep the simplest that is about the best.

Candidates are ranked by their error against the solver, or by their residual where the solver finds no state.
Their cost is limited by the length of their components, not by the clock, so the choice is the same on any machine.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import sympy as sp

from adomian.algebra.budget import Budget, OverBudget
from adomian.comparison.measures import Array
from adomian.comparison.setting import OperatingPoint, rounded
from adomian.decomposition import Decomposition, Method, SchemeName, decompose
from adomian.decomposition.decompose import Progress, summed_by
from adomian.decomposition.schemes.boundary_layer import decay_rates
from adomian.decomposition.schemes.shifted import ShiftedScheme
from adomian.derivation.automatic.residual import Residual
from adomian.derivation.automatic.summation import CONTROLS, Summation
from adomian.derivation.automatic.true_error import TrueSolution, solution_at, true_errors, values_over_ranges
from adomian.derivation.automatic.wording import at_values, error_size
from adomian.errors import AdomianError
from adomian.problem import Jet, Problem
from adomian.report.blocks import Phrase, listed

_LARGEST_COMPONENT = 12_000  # coefficients; the module is then about a megabyte
_EXACT_ENOUGH = 1e-8  # below this error, the simpler candidate wins
_GOOD_ENOUGH = 1e-3  # below this error, no other starts or shifts are tried
_WORTH_A_COMPLICATION = 1.5  # the factor by which a less simple candidate must lower the score
_PROFILE_WEIGHT = 0.25  # beside the quantities, which are what most users publish
_PADE_ORDERS = 3  # the highest few are tried, since a pole may spoil any one
_SHIFT_FACTORS = ("3/2", "2", "3", "4", "6", "8", "1/2")  # of the estimated rate of decay of a boundary layer


@dataclass(frozen=True)
class _Candidate:
    derived: Decomposition  # without control or Pade summation
    summation: Summation
    score: float
    errors: Array  # the worst relative one at the problem's own values, and then at each point of the ranges


def best_decomposition(
    problem: Problem, order: int, given: Method, budget: Budget, progress: Progress | None
) -> Decomposition:
    """Whatever `given` holds, such as a start or a control, is kept."""
    if problem.laws:
        raise AdomianError(f"--scheme auto needs numbers, but the law {problem.laws[0]} is not specified.")
    return _Contest(problem, order, given, budget, progress).winner()


class _Contest:
    def __init__(self, problem: Problem, order: int, given: Method, budget: Budget, progress: Progress | None) -> None:
        self._problem, self._order, self._given, self._budget, self._progress = problem, order, given, budget, progress
        self._point = OperatingPoint.of(problem, None)
        everywhere = [self._point.values, *values_over_ranges(self._point)]
        self._solutions: list[TrueSolution] = []
        for values in everywhere:
            solution = solution_at(self._point.problem, values)
            if solution is not None:
                self._solutions.append(solution)
            if not self._solutions:
                break
            try:
                budget.permit()
            except OverBudget as limit:
                raise limit.explained(reached=-1) from None
        self._candidates: list[_Candidate] = []  # the simplest first
        self._refusals: dict[SchemeName, AdomianError] = {}

    def winner(self) -> Decomposition:
        plain = replace(self._given, control=None, pade=False)
        if not plain.shift and not self._problem.is_half_line:
            self._derive(replace(plain, scheme=SchemeName.CLASSIC))
        shifted = None
        if self._best_score() > _EXACT_ENOUGH:
            shifted = self._derive(replace(plain, scheme=SchemeName.SHIFTED))
        if shifted is not None and not plain.shift:
            self._try_other_decay_rates(shifted)
        if not plain.start:
            for method in self._with_other_starts(plain, shifted):
                if self._best_score() > _GOOD_ENOUGH:
                    self._derive(method)
        if not self._candidates:
            raise next(iter(self._refusals.values()))

        acceptable = max(_WORTH_A_COMPLICATION * self._best_score(), _EXACT_ENOUGH)
        chosen = next(each for each in self._candidates if each.score <= acceptable)
        return replace(self._finished(chosen), reasons=tuple(self._reasons(chosen)))

    def _try_other_decay_rates(self, derived: Decomposition) -> None:
        """They are ranked by the components at hand, and only the best is derived."""
        count = len(self._candidates)
        for variant in _with_other_decay_rates(derived):
            if self._best_score() > _GOOD_ENOUGH:
                self._enter(variant)
        best = min(self._candidates, key=lambda each: each.score)
        del self._candidates[count:]
        if best.derived is not derived and best.derived.method.shift:
            self._derive(best.derived.method)

    def _best_score(self) -> float:
        return min((each.score for each in self._candidates), default=math.inf)

    def _derive(self, method: Method) -> Decomposition | None:
        try:
            derived = decompose(self._problem, self._order, method, self._budget, self._progress, _LARGEST_COMPONENT)
        except AdomianError as refusal:
            self._refusals.setdefault(method.scheme, refusal)
            return None
        self._enter(derived)
        return derived

    def _enter(self, derived: Decomposition) -> None:
        groups = self._summations(derived.order)
        summations = [each for group in groups for each in group]
        if self._solutions:
            found = true_errors(derived, self._solutions, summations)
            errors = np.maximum(found.of_profiles, found.of_quantities)
            weight = _PROFILE_WEIGHT if derived.quantities else 1.0
            scores = _scores(np.maximum(weight * found.of_profiles, found.of_quantities))
        else:
            scores = Residual(derived, self._point.problem, self._point.values).of(summations)
            errors = scores[None]
        column_of = {summation: column for column, summation in enumerate(summations)}
        for group in groups:
            best = min(map(column_of.__getitem__, group), key=scores.__getitem__)
            self._candidates.append(_Candidate(derived, summations[best], scores[best], errors[:, best]))

    def _summations(self, highest: int) -> list[list[Summation]]:
        """In groups, from the simplest on. The best of each group becomes a candidate."""
        given, orders = self._given, range(highest + 1)
        if given.control is not None or given.pade:
            h = -1.0 if given.control is None else float(given.control.subs(self._point.values))
            return [[Summation(order, h, given.pade)] for order in orders[-_PADE_ORDERS:]]
        groups = [[Summation(order)] for order in orders]
        groups += [[Summation(order, pade=True)] for order in orders[2:][-_PADE_ORDERS:]]
        if highest:
            groups.append([Summation(highest, h) for h in CONTROLS])
        return groups

    def _with_other_starts(self, plain: Method, shifted: Decomposition | None) -> Iterator[Method]:
        """Constants from the true profiles: the value nearest to the reference, as behind a film, and the middle."""
        if not self._solutions or self._problem.is_half_line:
            return
        profiles = {name: self._solutions[0].profiles[Jet.of(name)].values for name in self._problem.unknowns}
        if shifted is not None and isinstance(shifted.scheme, ShiftedScheme):
            nearest = {}
            for name, values in profiles.items():
                reference = float(shifted.scheme.references[name].subs(self._point.values))
                attained = np.clip(reference, values.min(), values.max())
                if not np.isclose(attained, reference):
                    nearest[name] = rounded(attained, 2)
            if nearest:
                yield replace(plain, scheme=SchemeName.SHIFTED, start=nearest)
        middles = {name: rounded((each.min() + each.max()) / 2, 2) for name, each in profiles.items()}
        yield replace(plain, scheme=SchemeName.SHIFTED, start=middles)
        if not plain.shift:
            yield replace(plain, scheme=SchemeName.CLASSIC, start=middles)

    def _finished(self, chosen: _Candidate) -> Decomposition:
        derived, summation = chosen.derived, chosen.summation
        if summation.order < derived.order:
            derived = decompose(self._problem, summation.order, derived.method, self._budget, self._progress)
        control = self._given.control
        if control is None and summation.control != -1:
            control = sp.Rational(str(summation.control))
        return summed_by(derived, replace(derived.method, control=control, pade=summation.pade))

    def _reasons(self, chosen: _Candidate) -> Iterator[Phrase]:
        place = at_values(self._problem, self._point.values)
        if len(self._solutions) > 1:
            place += (f", and at {len(self._solutions) - 1} points over the ranges",)
        if self._solutions:
            yield ("The candidates were compared with the numerical solution", *place, ".")
        else:
            yield ("The solver found no steady state", *place, ", so the candidates were compared by their residuals.")
        for scheme in SchemeName:
            own = [each for each in self._candidates if each.derived.method.scheme is scheme]
            plain = [each for each in own if _is_plain(each, self._given)]
            if plain and plain[-1] is not chosen:
                yield ("The ", *_description(plain[-1]), " has ", *self._accuracy(plain[-1]), ".")
            elif not own and scheme in self._refusals:
                yield (f"The {scheme} series could not be derived.",)
        yield ("The simplest that is about the best is the ", *_description(chosen), ".")
        yield ("It has ", *self._accuracy(chosen), ".")
        if chosen.derived.order < self._order:
            yield (f"Past order {chosen.derived.order} its components would be too long.",)

    def _accuracy(self, candidate: _Candidate) -> Phrase:
        own, *over_ranges = candidate.errors
        if not self._solutions:
            return ("a relative residual of ", error_size(own))
        if not over_ranges:
            return ("an error of ", error_size(own))
        return (
            "an error of ",
            error_size(own),
            " there, and at worst ",
            error_size(max(over_ranges)),
            " over the ranges",
        )


def _description(candidate: _Candidate) -> Phrase:
    method, summation = candidate.derived.method, candidate.summation
    extras: list[Phrase] = [
        ("the start ", Jet.of(name), " = ", _as_decimal(each)) for name, each in method.start.items()
    ]
    extras += [("the shift ", _as_decimal(each), " for ", Jet.of(name)) for name, each in method.shift.items()]
    if summation.control != -1:
        extras.append(("the control ", sp.Symbol("h"), " = ", summation.control))
    if summation.pade:
        extras.append(("Pade summation",))
    series = f"{method.scheme} series of order {summation.order}"
    return (series, " with ", *listed(extras, " and ")) if extras else (series,)


def _as_decimal(constant: sp.Expr) -> float | sp.Expr:
    return float(constant) if constant.is_Rational else constant


def _scores(errors: Array) -> Array:
    """The error at the problem's own values, plus a mean over all points in which a hopeless one counts as 100%."""
    return errors[0] + np.sqrt((np.minimum(errors, 1.0) ** 2).mean(axis=0))


def _with_other_decay_rates(derived: Decomposition) -> Iterator[Decomposition]:
    """The components of a boundary layer hold for any k, so other rates need no new derivation to be tried."""
    rates = decay_rates(derived.scheme, derived.abbreviations)
    for factor in map(sp.Rational, _SHIFT_FACTORS if rates else ()):
        yield replace(
            derived,
            abbreviations={symbol: factor * meaning for symbol, meaning in derived.abbreviations.items()},
            method=replace(derived.method, shift={name: factor * rate for name, rate in rates.items()}),
        )


def _is_plain(candidate: _Candidate, given: Method) -> bool:
    method, summation = candidate.derived.method, candidate.summation
    return summation == Summation(summation.order) and (method.start, method.shift) == (given.start, given.shift)
