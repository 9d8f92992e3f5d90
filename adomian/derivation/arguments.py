"""From the keywords of `derive` to a method."""

from collections.abc import Mapping

import sympy as sp

from adomian.decomposition import Method, SchemeName
from adomian.derivation.expressions import name_of
from adomian.errors import AdomianError
from adomian.expressions.atoms import DefiniteIntegral
from adomian.expressions.names import suggestion
from adomian.printing import as_text
from adomian.problem import Jet, PointValue, Problem, read_expression

AUTO = "auto"


def is_auto(choice: object) -> bool:
    return isinstance(choice, str) and choice.strip().lower() == AUTO


def read_scheme(scheme: object) -> SchemeName:
    if isinstance(scheme, str) and scheme.strip().lower() in list(SchemeName):
        return SchemeName(scheme.strip().lower())
    near = suggestion(scheme, [*SchemeName, AUTO]) if isinstance(scheme, str) else ""
    raise AdomianError(f"The scheme must be classic, shifted or auto, but got {scheme!r}.{near}")


def read_method(problem: Problem, start: object, shift: object, pade: object) -> Method:
    """All but the scheme and the control."""
    if not isinstance(pade, bool):
        raise AdomianError(f"pade takes True or False, but got {pade!r}. The order sets the approximant's degrees.")
    shifts = _by_unknown(problem, shift, "shift")
    for name, value in shifts.items():
        _require_constant(problem, value, f"shift of {name}")
    return Method(start={**problem.start, **_by_unknown(problem, start, "start")}, shift=shifts, pade=pade)


def read_control(problem: Problem, control: object) -> tuple[Problem, sp.Expr]:
    """h, and the problem with h as its last parameter if that is a new name."""
    h = read_expression(control, variable=problem.variable) if _is_name(control) else problem.read(control, "control")
    if h.is_Symbol and h.name not in problem.names:
        return problem.with_parameter(h.name, sp.S.NegativeOne, "convergence-control parameter"), h
    if h.is_Symbol and h.name in problem.names and h.name not in problem.parameters:
        raise AdomianError(f"The control cannot be called {h}, since the problem uses that name. Choose another.")
    if h.is_Symbol and sp.Tuple(*(each.residual for each in (*problem.equations, *problem.conditions))).has(h):
        raise AdomianError(f"The control cannot be called {h}, since that is a parameter of the problem. Try hbar.")
    _require_constant(problem, h, "control")
    if h == 0:
        raise AdomianError("With the control h = 0 every component after u_0 is zero. Try a number from -2 to 0.")
    return problem, h


def _is_name(control: object) -> bool:
    return isinstance(control, sp.Symbol) or (isinstance(control, str) and control.strip().isidentifier())


def _require_constant(problem: Problem, value: sp.Expr, what: str) -> None:
    if value.has(problem.variable, Jet, PointValue, DefiniteIntegral, *map(sp.Symbol, problem.constants)):
        raise AdomianError(f"The {what} must be a number or a formula in the parameters, but got {as_text(value)}.")


def _by_unknown(problem: Problem, given: object, what: str) -> dict[str, sp.Expr]:
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        if len(problem.unknowns) > 1:
            raise AdomianError(f"A system needs its {what}s by unknown, as in {problem.unknowns[0]}=1.")
        given = {problem.unknowns[0]: given}
    formulas = {name_of(key): problem.read(value, what) for key, value in given.items()}
    for name in formulas.keys() - set(problem.unknowns):
        raise AdomianError(f"A {what} is given for {name}, but the unknowns are {', '.join(problem.unknowns)}.")
    return formulas
