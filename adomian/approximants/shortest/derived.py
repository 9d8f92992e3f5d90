"""Formulas with no fitted constant, in families that each run from the shortest to the longest."""

import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

import sympy as sp

from adomian.approximants.forms import ClosedForm, Definitions, NotAvailable, unused_symbol
from adomian.approximants.kinds import series_form, with_enough_terms
from adomian.approximants.poles import find_pole
from adomian.approximants.records import Provenance
from adomian.approximants.report import counted
from adomian.approximants.shortest.offsets import PrintableForm, printable
from adomian.approximants.shortest.pellet import ScaledPellet
from adomian.approximants.shortest.scatter import Scatter
from adomian.approximants.shortest.verification import Candidate, Verifier
from adomian.problem import Problem

_LONGEST = 400  # operations: about a third of a printed page
_MOST_TERMS = 9
_SECONDS = 10  # for one derivation; a longer one gives no short formula
_TRIAL_POINTS = 60
_KINDS = {"limit": "the large-modulus limit", "matched": "the matched formula"}


class DerivedForm(NamedTuple):
    description: str
    form: ClosedForm
    offsets: tuple[tuple[str, str], ...] = ()  # those that it has already


class DerivedForms:
    """Each family is followed until it is good enough at a few trial points, too long, or diverging."""

    def __init__(
        self,
        verifier: Verifier,
        kinds: Mapping[str, ClosedForm],
        pellet: ScaledPellet | None,
        tolerance: float,
        deadline: float,
    ) -> None:
        self._verifier, self._tolerance, self._deadline = verifier, tolerance, deadline
        self._scatter = Scatter.throughout(verifier.box, 1)
        self._trial_points = self._scatter.spread(_TRIAL_POINTS)
        self._rough_errors: dict[DerivedForm, float] = {}
        problem, name = verifier.box.problem, verifier.name
        for scheme in ("classic", "shifted"):
            self._follow(_from_series(problem, name, scheme, as_ratio=False))
            self._follow(_from_series(problem, name, scheme, as_ratio=True))
        self._follow(DerivedForm(description, kinds[kind]) for kind, description in _KINDS.items() if kind in kinds)
        if pellet:
            self._follow(_first_order_formula(pellet))

    def shortest(self) -> Candidate | None:
        """Of those that are verified within the tolerance."""
        promising = [each for each, error in self._rough_errors.items() if error <= self._tolerance]
        candidates = self._verified(sorted(promising, key=lambda each: each.form.length))
        return next((each for each in candidates if each.error <= self._tolerance), None)

    def closest(self, better_than: float) -> Candidate | None:
        better = [each for each, error in self._rough_errors.items() if error < better_than]
        return next(self._verified(sorted(better, key=self._rough_errors.__getitem__)), None)

    def _follow(self, family: Iterable[DerivedForm]) -> None:
        errors: list[float] = []
        with suppress(NotAvailable):
            for derived in family:
                if derived.form.length > _LONGEST:
                    return
                error = self._verifier.rough_error(PrintableForm(derived.form), self._trial_points)
                self._rough_errors[derived] = error
                is_diverging = len(errors) > 1 and error >= errors[-2]  # every other step may be idle
                if is_diverging or error < self._tolerance / 4 or time.monotonic() > self._deadline:
                    return
                errors.append(error)

    def _verified(self, forms: Iterable[DerivedForm]) -> Iterator[Candidate]:
        """Those that have no pole, and can be evaluated as printed."""
        verifier = self._verifier
        for derived in forms:
            if find_pole(derived.form, verifier.box, with_position=verifier.is_profile):
                continue
            start = PrintableForm(derived.form, derived.offsets)
            try:
                printed = printable(start, verifier.box, verifier.inside, verifier.ends, self._tolerance)
            except NotAvailable:
                continue
            verification = verifier.verify(printed, self._scatter.spread(verifier.point_count))
            yield Candidate(printed, verification, Provenance(derived.description, verified_at=verification.fresh))


def _from_series(problem: Problem, name: str, scheme: str, *, as_ratio: bool) -> Iterator[DerivedForm]:
    series = "shifted series" if scheme == "shifted" else "series"
    for count in range(2 if as_ratio else 1, _MOST_TERMS + 1):
        derivation = with_enough_terms(problem, name, count, _SECONDS, scheme)
        if as_ratio:
            top, bottom = (count - 1) // 2, count // 2
            description = f"the Pade approximant [{top}/{bottom}] of the {series}"
        else:
            top, bottom = count - 1, 0
            description = f"the {series} of {counted(count, 'term')}"
        yield DerivedForm(description, series_form(derivation, name, (top, bottom)))


def _first_order_formula(pellet: ScaledPellet) -> Iterator[DerivedForm]:
    """The exact flux ratio of first-order kinetics in this geometry, at the generalised modulus."""
    body = pellet.body
    if body.shape != 0 and (body.shape not in (1, 2) or body.problem.interval[0] != 0):
        return
    k = modulus = (body.shape + 1) * dict(pellet.definitions)[pellet.modulus]
    definitions: Definitions = ()
    if not modulus.is_Symbol:
        k = unused_symbol("k", body.problem, pellet.definitions)
        definitions = ((k, modulus),)
    if body.shape == 0:
        ratio = sp.tanh(k) / k
    elif body.shape == 1:
        ratio = 2 * sp.besseli(1, k) / (k * sp.besseli(0, k))
    else:
        ratio = 3 / k**2 * (k / sp.tanh(k) - 1)
    if pellet.film != 0:
        ratio = 1 / (1 / ratio + pellet.film)
    printed = pellet.with_ratio(ratio, definitions)
    yield DerivedForm("the first-order solution at the generalised modulus", printed.form, printed.offsets)
