"""Choose between the derived formulas and a fitted one."""

import math
import time
from collections.abc import Callable, Mapping

from adomian.approximants.forms import ClosedForm, NotAvailable
from adomian.approximants.records import Coverage, MeasuredForm
from adomian.approximants.shortest.derived import DerivedForms
from adomian.approximants.shortest.fitted import fitted_formula
from adomian.approximants.shortest.pellet import scaled_pellet
from adomian.approximants.shortest.verification import Candidate, Verifier
from adomian.comparison.box import Box

_DERIVED_ALLOWANCE = 2.0  # a derived formula may be this many times as long as a fitted one, and still come first


def shortest_formula(
    box: Box,
    name: str,
    kinds: Mapping[str, ClosedForm],
    coverage: Coverage,
    tolerance: float,
    max_seconds: float,
    progress: Callable[[int, int], None] | None,
) -> tuple[MeasuredForm, str]:
    """The "shortest" formula, or else the "closest" with what stood in the way. `kinds` are those already made."""
    deadline = time.monotonic() + max_seconds
    verifier = Verifier(box, name, progress)
    allowed = verifier.with_margin(tolerance)
    pellet, obstacle = None, "a short formula cannot follow the solution so closely"
    try:
        if not box.ranges:
            raise NotAvailable("no parameter has a range")
        pellet = scaled_pellet(verifier, tolerance)
    except NotAvailable as why:
        obstacle = f"no derived formula is that close, and none can be fitted: {why}"
    derived_forms = DerivedForms(verifier, kinds, pellet, allowed, deadline)
    derived = derived_forms.shortest()
    fitted = None
    if pellet and not (derived and _cost(derived) < pellet.uncorrected.form.length):  # no fit is shorter than that
        fitted = fitted_formula(pellet, verifier, allowed, deadline)
    within = [each for each in (derived, fitted) if each and each.error <= allowed]
    if within:
        return min(within, key=_cost).entry("shortest", name, coverage, tolerance), ""

    derived = derived_forms.closest(fitted.error if fitted else math.inf)
    candidates = [each for each in (derived, fitted) if each]
    if not candidates:
        raise NotAvailable(obstacle)
    closest = min(candidates, key=lambda each: each.error)
    if closest.error <= tolerance:
        obstacle = "the best leaves no room for a worse point that was not tried"
    elif coverage.with_several_states:
        obstacle = "one formula cannot follow several steady states; narrow the ranges to where there is one"
    elif time.monotonic() > deadline:
        obstacle = f"the search ran out of its {max_seconds:g} s"
    return closest.entry("closest", name, coverage, tolerance), obstacle


def _cost(candidate: Candidate) -> float:
    length = candidate.printed.form.length
    return length if candidate.provenance.constants else length / _DERIVED_ALLOWANCE
