"""What is said about each formula, and the same as data."""

import math
from collections.abc import Mapping

import sympy as sp

from adomian.approximants.records import Coverage, LargestDeviation, MeasuredForm, Provenance
from adomian.printing import as_latex, as_text
from adomian.problem import Problem
from adomian.report.blocks import Numeral, Phrase, Preformatted, assignments, spans
from adomian.report.text import in_text

_KINDS = {
    "series": "series",
    "pade": "Pade approximant",
    "limit": "large-modulus limit",
    "matched": "matched formula",
    "shortest": "shortest formula",
    "closest": "closest formula",
}


def title(entry: MeasuredForm) -> str:
    name = _KINDS[entry.kind].capitalize()
    if entry.provenance:
        return f"{name} ({'fitted' if entry.provenance.constants else 'derived'})"
    if entry.form.degrees is None:
        return name
    top, bottom = entry.form.degrees
    return f"{name} [{top}/{bottom}]" if entry.kind == "pade" else f"{name} of {counted(top + 1, 'term')}"


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count} {noun}s"


def equations(entry: MeasuredForm) -> list[tuple[sp.Expr, sp.Expr]]:
    return [(sp.Symbol(entry.name), entry.form.formula), *entry.form.definitions]


def equation_lines(entry: MeasuredForm, longest: float = math.inf) -> list[str]:
    sides = [(as_text(left), as_text(right)) for left, right in equations(entry)]
    return [f"{left} = {right if len(right) <= longest else '... (too long to show)'}" for left, right in sides]


def equations_in_latex(entry: MeasuredForm, longest: float = math.inf) -> str:
    sides = [(as_latex(left), as_latex(right)) for left, right in equations(entry)]
    return r", \quad ".join(left + " = " + (right if len(right) <= longest else r"\cdots") for left, right in sides)


def entry_block(entry: MeasuredForm, problem: Problem, longest: float) -> Preformatted:
    first, *others = equation_lines(entry, longest)
    definitions = [f"{'     ' if index else 'where'} {line}" for index, line in enumerate(others)]
    return Preformatted("\n  ".join([title(entry), first, *definitions, *map(in_text, verdict(entry, problem))]))


def verdict(entry: MeasuredForm, problem: Problem) -> list[Phrase]:
    """Sentences on the formula's error, the most important first."""
    measured, coverage, units = entry.measurement, entry.coverage, problem.units
    if measured is None or coverage is None:
        return [("Its error was not measured.",)]
    sentences: list[Phrase]
    if measured.pole:
        sentences = [("It has a pole inside the ranges, for example at ", *assignments(measured.pole, units), ".")]
    else:
        sentences = [("The worst error is ", *_worst(measured.worst, units))]
    if entry.kind == "closest" and measured.worst.error > entry.tolerance:
        sentences.append(("It does not meet the tolerance of ", _percentage(entry.tolerance), "."))
    if entry.provenance:
        return sentences + _provenance(entry.provenance, units)
    if coverage.ranges:
        count = f"{measured.within_tolerance} of {coverage.solved} points"
        sentences.append(("It is within ", _percentage(entry.tolerance), f" at {count}."))
    if measured.at_large_modulus:
        least, worst = measured.at_large_modulus
        sentences.append(
            (f"From a generalised Thiele modulus of {least} on, the worst error is ", *_worst(worst, units))
        )
    return sentences


def _provenance(provenance: Provenance, units: Mapping[str, str]) -> list[Phrase]:
    fitted_at, verified_at = provenance.fitted_at, provenance.verified_at
    sentences: list[Phrase]
    if provenance.constants:
        constants = counted(len(provenance.constants), "constant")
        sentences = [
            (f"It has {constants}, fitted at {fitted_at} points and verified at {verified_at} others.",),
            ("It is exact in the limits of small and of large moduli.",),
        ]
    else:
        sentences = [
            (f"It is {provenance.description}, and has no fitted constant.",),
            (f"It was verified at {counted(verified_at, 'point')}.",),
        ]
    for abbreviation, name in provenance.offsets:
        new, old = sp.Symbol(abbreviation), sp.Symbol(name)
        sentences.append(("Here ", new, " stands for ", old, ", kept away from a 0/0 at ", old, " = ", 0.0, "."))
    if provenance.undefined_at:
        sentences.append(("At ", *assignments(provenance.undefined_at, units), " its limit is meant."))
    return sentences


def why_not_within_tolerance(closest: MeasuredForm, obstacle: str) -> str:
    assert closest.measurement is not None
    error = closest.measurement.worst.error
    distance = f"{_rounded_up(error)} off" if math.isfinite(error) else "unbounded"
    return f"none was found within {_percentage(closest.tolerance)}, since {obstacle}. The closest is {distance}"


def basis(coverage: Coverage, problem: Problem) -> list[Phrase]:
    """Sentences on what the errors rest on."""
    units = problem.units
    held = assignments(coverage.held, units)
    scope: Phrase = ()
    if coverage.ranges:
        scope = (" over ", *spans(coverage.ranges, units))
        if held:
            scope += (", with ", *held)
        scope += (f": at {coverage.solved} points, and near the worst",)
    elif held:
        scope = (" at ", *held, " only, since no parameter has a range")
    sentences = [("Errors are relative, and were measured against the power-series solution", *scope, ".")]
    if coverage.with_several_states:
        count = counted(coverage.with_several_states, "point")
        sentences.append((f"There are several steady states at {count}; a formula is judged by the nearest.",))
    if coverage.unsolved:
        count = counted(coverage.unsolved, "further point")
        sentences.append((f"Nothing is known at {count}, where no solution was found.",))
    return sentences


def notes(coverage: Coverage | None, problem: Problem, missing: Mapping[str, str], unmeasured: str) -> list[Phrase]:
    sentences: list[Phrase] = [(f"No {_KINDS[kind]}: {why}.",) for kind, why in missing.items()]
    if coverage is None:
        return [*sentences, (f"No error was measured. {unmeasured}",)]
    sentences += basis(coverage, problem)
    if coverage.first_failure:
        sentences.append((f"The first such point: {coverage.first_failure}",))
    return sentences


def _percentage(error: float) -> Numeral:
    return Numeral(error, percent=True) if 1e-4 <= error < 1e3 else Numeral(error, 2)


def _rounded_up(error: float) -> Numeral:
    """To two digits, so that the printed figure still bounds what was measured."""
    if error > 0:
        last_digit = 10.0 ** (math.floor(math.log10(error)) - 1)
        error = math.ceil(error / last_digit - 1e-9) * last_digit
    return _percentage(error)


def _worst(worst: LargestDeviation, units: Mapping[str, str]) -> Phrase:
    size = _rounded_up(worst.error) if math.isfinite(worst.error) else "unbounded"
    return (size, ", at ", *assignments(worst.where, units), ".") if worst.where else (size, ".")


def entry_data(entry: MeasuredForm) -> dict[str, object]:
    data: dict[str, object] = {
        "title": title(entry),
        "formula": as_text(entry.form.formula),
        "definitions": {as_text(name): as_text(meaning) for name, meaning in entry.form.definitions},
        "latex": equations_in_latex(entry),
        **dict.fromkeys(("worst", "worst_at_large_modulus", "points_within_tolerance", "pole")),
    }
    if measured := entry.measurement:
        data.update(
            worst=_worst_data(measured.worst), points_within_tolerance=measured.within_tolerance, pole=measured.pole
        )
        if measured.at_large_modulus:
            least, worst = measured.at_large_modulus
            data["worst_at_large_modulus"] = {"from_modulus": least, **_worst_data(worst)}
    if provenance := entry.provenance:
        data["fitted_constants"] = provenance.constants
        data["points_fitted"], data["points_verified"] = provenance.fitted_at, provenance.verified_at
    return data


def _worst_data(worst: LargestDeviation) -> dict[str, object]:
    """An unbounded error is null."""
    return {"error": worst.error if math.isfinite(worst.error) else None, "where": worst.where}
