"""Other forms of a classic series, for the parameter values at which its own form cancels in doubles."""

from collections.abc import Sequence

from adomian.algebra.ring import Element
from adomian.codegen.conditioning.poles import forms_at_poles
from adomian.codegen.series import SeriesForm
from adomian.decomposition import Decomposition, SchemeName

_MOST_COEFFICIENTS = 50_000  # making the forms of a longer series would take many seconds


def conditioned_forms(derived: Decomposition, series: Sequence[Element]) -> list[SeriesForm]:
    """Forms of the components of an unknown, or of the terms of a quantity. Each says where it serves."""
    problem, terms = derived.problem, series[: derived.order + 1]
    if derived.method.scheme is not SchemeName.CLASSIC or problem.is_layered or problem.interval[0] == 0:
        return []
    if sum(len(term.polynomial) for term in terms) > _MOST_COEFFICIENTS:
        return []
    from adomian.codegen.conditioning.thin_shell import thin_shell_forms  # late: other problems need no NumPy

    return forms_at_poles(problem, terms) or thin_shell_forms(problem, terms)
