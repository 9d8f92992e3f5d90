"""What to tell the user whose series does not converge at the problem's own values."""

import math
from collections.abc import Mapping

import sympy as sp

from adomian.algebra.laws import LawValue
from adomian.algebra.precision import flint_bits
from adomian.comparison.balls import Balls, by_symbol
from adomian.decomposition import Decomposition, SchemeName
from adomian.errors import AdomianError

_TOLERANCE = 0.01  # as in the generated functions
_SMALL_TERM = 1e-3  # beside the first ones; after such a term, the solver is not asked
_FRACTIONS = ("1/97", "3/7", "96/97")  # of the interval, at which the terms are sampled
_LENGTH_SAMPLED = 10  # of a half-line
_BITS = 1024  # enough for the cancellation in a thin shell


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

    # Late, since the solver takes longer to load than most series take to derive.
    from adomian.derivation.automatic.true_error import error_at
    from adomian.derivation.automatic.wording import error_size

    error, is_growing = error_at(derived, values), derived.order > 1 and late >= early
    if error is None and is_growing:
        finding = "does not converge: its terms grow"
    elif error is None or error <= _TOLERANCE:
        return ""
    elif is_growing:
        finding = f"does not converge: its terms grow, and it is off by {error_size(error)}"
    else:
        finding = f"is off by {error_size(error)}"
    place = f"At {problem.values_text(values)}, the" if values else "The"
    return f"{place} series of order {derived.order} {finding}. {_remedy(derived, is_growing)}"


def _remedy(derived: Decomposition, is_growing: bool) -> str:
    if len(derived.reasons) > 1:  # the scheme was chosen, and not only the control
        return "No candidate did better. Try a higher --order, fix some parameters with --set, or use --uniform."
    remedy = "--scheme auto"
    if derived.method.scheme is SchemeName.CLASSIC:
        remedy += ", or --scheme shifted, which holds at large moduli"
    return f"Use {remedy}." if is_growing else f"Try a higher --order, or {remedy}."


def _term_sizes(derived: Decomposition, values: Mapping[str, sp.Expr]) -> tuple[float, float, float]:
    """The largest value of components 0 and 1, of two half-way along the series, and of the last two.

    They are those of the unknown whose last terms are largest, and are NaN at a removable pole.
    """
    problem, last = derived.problem, max(derived.order, 1)
    middle = max(last // 2, 1)
    groups = [(0, 1), (max(middle - 1, 1), middle), (min(max(last - 1, middle + 1), last), last)]
    laws = derived.law_program(sp.Tuple(*derived.ring.atoms).atoms(LawValue))
    point, sizes = by_symbol(values) | derived.abbreviations | dict(laws), []
    with flint_bits(_BITS):
        for name, (left, right) in problem.intervals.items():
            length = _LENGTH_SAMPLED if right == sp.oo else right - left
            samples = [Balls(point | {problem.variable: left + sp.Rational(each) * length}) for each in _FRACTIONS]
            terms = derived.components[name]
            sizes.append([max(float(abs(at.element(terms[n]))) for n in group for at in samples) for group in groups])
    first, early, late = max(sizes, key=lambda each: each[2] / (each[0] or math.inf))
    return first, early, late
