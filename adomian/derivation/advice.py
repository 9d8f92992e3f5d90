"""What to tell the user whose series does not converge at the problem's own values."""

from dataclasses import replace

import numpy as np

from adomian.comparison.profiles import grid, intervals_at
from adomian.comparison.series import SeriesValues
from adomian.comparison.setting import ExactValues
from adomian.decomposition import Decomposition, SchemeName
from adomian.derivation.automatic.summation import Summation
from adomian.derivation.automatic.true_error import solution_at, true_errors
from adomian.derivation.automatic.wording import error_size
from adomian.errors import AdomianError
from adomian.problem import Jet

_TOLERANCE = 0.01  # as in the generated functions
_SMALL_TERM = 1e-3  # beside the first ones; after two such terms, the solver is not asked
_LENGTH_SAMPLED = 10.0  # of a half-line


def advice_on(derived: Decomposition) -> str:
    """Empty if the series is within 1% there, or if the problem has no values to try."""
    problem = derived.problem
    try:
        values = problem.values()
    except AdomianError:
        return ""
    if problem.laws or problem.interval[1] is None:
        return ""
    first, early, late = _term_sizes(derived, values)
    if late <= _SMALL_TERM * first and derived.order > 0:
        return ""
    is_growing = derived.order > 1 and not late < early
    solution = solution_at(problem, values)
    if solution is not None:
        errors = true_errors(derived, [solution], [Summation(derived.order, pade=derived.pade is not None)])
        error = max(errors.of_profiles.item(), errors.of_quantities.item())
        if error <= _TOLERANCE:
            return ""
        finding = f"is off by {error_size(error)}"
        if is_growing:
            finding = f"does not converge: its terms grow, and it {finding}"
    elif is_growing:
        finding = "does not converge: its terms grow"
    else:
        return ""
    place = f"At {problem.values_text(values)}, the" if values else "The"
    return f"{place} series of order {derived.order} {finding}. {_remedy(derived, is_growing)}"


def _remedy(derived: Decomposition, is_growing: bool) -> str:
    if len(derived.reasons) > 1:  # the scheme was chosen, and not only the control
        return "No candidate did better. Try a higher --order, fix some parameters with --set, or use --uniform."
    remedy = "--scheme auto"
    if derived.method.scheme is SchemeName.CLASSIC:
        remedy += ", or --scheme shifted, which holds at large moduli"
    return f"Use {remedy}." if is_growing else f"Try a higher --order, or {remedy}."


def _term_sizes(derived: Decomposition, values: ExactValues) -> tuple[float, float, float]:
    """The largest value of components 0 and 1, of two half-way along the series, and of the last two."""
    last = len(derived.components[derived.problem.unknowns[0]]) - 1
    groups = [(0, 1), (max(last // 2 - 1, 1), max(last // 2, 1)), (max(last - 1, last // 2 + 1), last)]
    few = {name: [terms[min(n, last)] for group in groups for n in group] for name, terms in derived.components.items()}
    series, sizes = SeriesValues(replace(derived, components=few, pade=None), values), []
    for name, (left, right) in intervals_at(derived.problem, values).items():
        positions = grid(left, right if np.isfinite(right) else left + _LENGTH_SAMPLED)[4::8]
        terms = [[float(abs(ball)) for ball in row] for row in series.terms(Jet.of(name), positions)]
        sizes.append(np.reshape(terms, (len(groups), -1)).max(axis=1))
    first, early, late = max(sizes, key=lambda each: each[2] / (each[0] or 1.0))
    return first, early, late
