"""The four derived kinds of formula: series and Pade from small moduli, the limit from large ones, and their match."""

from dataclasses import replace

from adomian.approximants.body import Body
from adomian.approximants.forms import ClosedForm, NotAvailable, noting_why_not
from adomian.approximants.limit import boundary_layers, limit
from adomian.approximants.matched import matched
from adomian.approximants.pade import Degrees, pade, term_count
from adomian.approximants.shifted import shifted_form
from adomian.comparison.box import Box
from adomian.derivation.derive import derive
from adomian.derivation.result import Derivation
from adomian.errors import AdomianError
from adomian.problem import Problem

_MOST_LEADING_ZEROS = 3


def from_series(
    subject: Problem | Derivation, name: str, degrees: Degrees | None, missing: dict[str, str]
) -> dict[str, ClosedForm]:
    """By kind. The reason for each kind that is left out goes into `missing`."""
    if isinstance(subject, Problem):
        degrees = degrees or (1, 1)
        try:
            subject = with_enough_terms(subject, name, sum(degrees) + 1)
        except NotAvailable as why:
            missing.update(series=str(why), pade="it needs the series")
            return {}
    count = term_count(subject._decomposition, name)
    top, bottom = degrees or (max(count - 1, 0) // 2, count // 2)
    if 0 < count <= top + bottom:
        raise AdomianError(
            f"The degrees {top}/{bottom} need {top + bottom + 1} terms, but {name} has {count} at order "
            f"{subject.order}. Derive to order {subject.order + top + bottom + 1 - count}, or lower the degrees."
        )
    forms = {}
    with noting_why_not("series", missing):
        forms["series"] = series_form(subject, name, (top + bottom, 0))
    with noting_why_not("pade", missing):
        forms["pade"] = series_form(subject, name, (top, bottom))
    return forms


def series_form(derivation: Derivation, name: str, degrees: Degrees) -> ClosedForm:
    """The Pade approximant of these degrees, which for (n, 0) is the series itself."""
    build = shifted_form if derivation.scheme == "shifted" else pade
    return build(derivation._decomposition, name, degrees)


def with_enough_terms(
    problem: Problem, name: str, count: int, max_seconds: float = 300, scheme: str | None = None
) -> Derivation:
    """The first components may add nothing to a quantity, as a constant u_0 adds nothing to a flux."""
    for order in range(count - 1, count + _MOST_LEADING_ZEROS):
        try:
            derivation = derive(problem, order, scheme=scheme, max_seconds=max_seconds)
        except AdomianError as error:
            raise NotAvailable(f"it cannot be derived. {str(error).rstrip('.')}") from None
        if term_count(derivation._decomposition, name) >= count:
            break
    return derivation


def from_both_ends(box: Box, name: str, missing: dict[str, str]) -> dict[str, ClosedForm]:
    """By kind. The reason for each kind that is left out goes into `missing`."""
    try:
        body = Body.of(box.problem)
        quantity = body.quantity(name)
        layers = boundary_layers(body, box)
        forms = {"limit": limit(body, layers, quantity)}
    except (NotAvailable, AdomianError) as why:
        missing.update(limit=str(why).rstrip("."), matched="it needs the large-modulus limit")
        return {}
    with noting_why_not("matched", missing):
        form = matched(body, layers[0], quantity)
        forms["limit"] = replace(forms["limit"], modulus=form.for_numbers(form.modulus))
        forms["matched"] = replace(form, modulus=None)
    return forms
