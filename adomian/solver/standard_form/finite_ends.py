"""'Finite' at a singular end p, as ordinary conditions.

The equation is u^(m) = H(x, u, u', ...), where H has a pole of order q at p. A regular solution leaves no pole, so
(x - p)^q H and its first q - 1 derivatives vanish at p. For x u'' + u' = m^2 u, that is u'(0) = m^2 u(0).
"""

from collections.abc import Iterator, Mapping

import numpy as np
import sympy as sp
from numpy.polynomial import Polynomial

from adomian.algebra.indicial import indicial
from adomian.errors import AdomianError
from adomian.expressions.atoms import Jet, PointValue, Relation, total_derivative
from adomian.printing import as_text
from adomian.problem import NormalForm, Problem
from adomian.solver.series.taylor import highest_derivative

_SAME_EXPONENT = 1e-6  # a double root of the indicial polynomial is found to about 1e-8


def with_regularity(problem: Problem) -> Problem:
    """`problem`, whose singular ends are all at 0, with conditions in place of `finite`."""
    conditions = list(problem.conditions)
    for unknown, form in problem.normal_forms.items():
        wanted = sum(value.unknown == unknown for value in problem.finite)
        found = list(_regularity_conditions(form, problem.variable))[:wanted] if wanted else []
        if len(found) < wanted:
            raise AdomianError(
                f"The equation of {unknown} has no simple pole at the end where {unknown} is to be finite, so the "
                "solver cannot tell what that demands. Give a value or a slope there, or start just beside that end."
            )
        conditions += [Relation(condition, sp.S.Zero) for condition in found]
    return problem.changed(conditions=tuple(conditions), finite=())


def check_singles_out(value: PointValue, count: int, form: NormalForm, values: Mapping[sp.Symbol, sp.Expr]) -> None:
    """Near the end, solutions go as x^r. Raise unless `count` of them make `value` infinite."""
    euler = [sp.sympify(coefficient, strict=True).xreplace(values) for coefficient in form.euler]
    exponents = np.sort(indicial([float(coefficient) for coefficient in euler], Polynomial([0, 1])).roots().real)
    is_repeated = np.diff(exponents, prepend=-np.inf) < _SAME_EXPONENT  # it brings a factor log(x)
    is_polynomial = (abs(exponents - exponents.round()) < _SAME_EXPONENT) & (exponents > -0.5) & ~is_repeated
    infinite = int(np.sum((exponents < value.order + _SAME_EXPONENT) & ~is_polynomial))
    if infinite != count:
        powers = ", ".join(f"{exponent + 0:.6g}" for exponent in exponents.round(6))
        raise AdomianError(
            f"{as_text(value)} finite does not single out one solution. At that end, solutions go as the distance to "
            f"the powers {powers}, and {infinite} of these are infinite. Give a value or a slope there instead."
        )


def _regularity_conditions(form: NormalForm, x: sp.Symbol) -> Iterator[sp.Expr]:
    terms = sp.Add.make_args(highest_derivative(form, x))
    for pole in range(1, form.order + 1):
        numerator = sp.Add(*(sp.powsimp(sp.factor_terms(term * x**pole)) for term in terms))
        if _at_zero(numerator, x) is not None:
            break
    else:
        return
    known: dict[sp.Expr, sp.Expr] = {}  # the jets that the earlier conditions make zero
    for _ in range(pole):
        condition = _at_zero(numerator, x)
        if condition is None:
            return
        condition = sp.factor_terms(condition.xreplace(known))
        jets = condition.atoms(Jet)
        if jets:
            if len(jets) == 1 and condition.xreplace(dict.fromkeys(jets, sp.S.Zero)) == 0:
                (condition,) = jets
                known[condition] = sp.S.Zero
            yield condition.xreplace({jet: PointValue(jet.unknown, jet.order, 0) for jet in jets})
        numerator = total_derivative(numerator, x)


def _at_zero(expression: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
    """None at a pole. A source x^m with a symbolic m is taken to be weaker than the pole."""
    symbolic_powers = {power for power in expression.atoms(sp.Pow) if power.base == x and not power.exp.is_number}
    value = expression.xreplace(dict.fromkeys(symbolic_powers, sp.S.Zero)).xreplace({x: sp.S.Zero})
    return None if value.has(sp.nan, sp.zoo, sp.oo, -sp.oo) else value
