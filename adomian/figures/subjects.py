"""What a figure can show."""

import sympy as sp

from adomian.errors import AdomianError
from adomian.expressions.names import spelled, suggestion
from adomian.printing import as_text
from adomian.problem import Jet, PointValue, Problem


def number_names(problem: Problem) -> list[str]:
    """An unknown constant is drawn like a quantity."""
    return [*problem.quantities, *problem.constants]


def read_subject(problem: Problem, name: object) -> sp.Expr:
    """A quantity as a symbol, a profile or its slope as a jet, or either of these at a point."""
    text = spelled(str(getattr(name, "name", name)).strip())
    names = [*number_names(problem), *problem.unknowns]
    if text in number_names(problem):
        return sp.Symbol(text)
    subject = None if text.isidentifier() and text not in names else problem.read(text, "name to plot")
    if not isinstance(subject, Jet | PointValue) or subject.order > 1:
        u = problem.unknowns[0]
        raise AdomianError(
            f"Cannot plot {text!r}.{suggestion(text, names)} Name one of {', '.join(names)}, a slope such as {u}', or "
            f"a value such as {u}({as_text(problem.intervals[u][0])}). Anything else can be put under [quantities]."
        )
    return subject
