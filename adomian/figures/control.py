"""The convergence-control parameter h, as one more parameter of a figure."""

from collections.abc import Collection
from dataclasses import replace

import sympy as sp

from adomian.derivation.result import Derivation
from adomian.expressions.names import spelled, unused_name
from adomian.problem import Problem

_USUAL_RANGE = (sp.Integer(-2), sp.S.Zero)  # outside it, (1 + h)^n grows; h = -1 changes nothing


def control_name(
    subject: Problem | Derivation, control: object, kind: object, mentioned: Collection[str]
) -> str | None:
    """The name under which h stays symbolic, if it does. `mentioned` are the names that were given a role."""
    if isinstance(subject, Derivation):
        return subject.control.name if isinstance(subject.control, sp.Symbol) else None
    if control is not None:
        text = spelled(str(control).strip())
        return text if text.isidentifier() and text != "auto" else None
    if kind == "control" or ("h" in mentioned and "h" not in subject.names):
        return unused_name("h", subject.names)
    return None


def with_control(problem: Problem, name: str) -> Problem:
    if name not in problem.parameters:
        problem = problem.with_parameter(name, sp.S.NegativeOne, "convergence-control parameter")
    parameter = replace(problem.parameters[name], value=sp.S.NegativeOne, range=_USUAL_RANGE)
    return problem.changed(parameters={**problem.parameters, name: parameter})
