"""Check that the conditions are enough, and that they agree."""

from collections.abc import Mapping, Sequence
from itertools import combinations

import sympy as sp

from adomian.errors import AdomianError
from adomian.expressions.atoms import DefiniteIntegral, Jet, PointValue, Relation
from adomian.printing import as_text
from adomian.problem.normal_form import NormalForm
from adomian.problem.parsing.arithmetic import substitute


def check_conditions(
    conditions: Sequence[Relation],
    finite: Sequence[PointValue],
    orders: Mapping[str, int],
    constants: Sequence[str],
    variable: sp.Symbol,
) -> None:
    for condition in conditions:
        _check_condition(condition, orders, variable)
    for value in finite:
        if finite.count(value) > 1:
            raise AdomianError(f"{as_text(value)} is declared finite twice. Replace one by an independent condition.")
        _check_order(value, orders, f"{as_text(value)} finite")
    needed, given = sum(orders.values()) + len(constants), len(conditions) + len(finite)
    if given <= 2 * needed + 2:  # far too many are not worth the elimination
        _check_independent(conditions, constants)
    if given == needed:
        return
    reason = " and ".join(f"order {order} in {unknown}" for unknown, order in orders.items())
    if constants:
        reason += f", with {' and '.join(constants)} unknown"
    if given > needed:
        remedy = "Remove the surplus, or list a number that they determine under `constants`."
    else:
        remedy = "Add the rest; at a centre, u'(0) = 0 or u(0) finite counts."
    noun = "condition" if needed == 1 else "conditions"
    raise AdomianError(f"The problem is of {reason}, so it needs {needed} {noun}, but has {given}. {remedy}")


def check_singular(value: PointValue, form: NormalForm, x: sp.Symbol) -> None:
    """To be finite is a condition only where the equation has solutions that are not."""
    if value.point is sp.oo:
        return
    terms = sp.Add.make_args(form.left_side(x)) + sp.Add.make_args(form.rest)
    denominators = [sp.denom(sp.together(term.rewrite(sp.tan, sp.cos))) for term in terms]
    if not any(sp.expand(denominator.subs(x, value.point)) == 0 for denominator in denominators):
        raise AdomianError(
            f"{as_text(value)} finite says nothing: the equation is not singular at {x} = {as_text(value.point)}, so "
            f"every solution is finite there. Give a value or a slope, such as "
            f"{as_text(PointValue(value.unknown, 1, value.point))} = 0 for symmetry."
        )


def _check_condition(condition: Relation, orders: Mapping[str, int], variable: sp.Symbol) -> None:
    text, residual = as_text(condition), condition.residual
    if residual.has(Jet, variable):
        raise AdomianError(f"The condition {text} does not say where it holds. Write u(1) = 1, or u = 1 at x = 1.")
    if not residual.has(PointValue) and not any(integral.unknowns for integral in residual.atoms(DefiniteIntegral)):
        raise AdomianError(f"The condition {text} says nothing about {' or '.join(orders)}. Write it as in u(1) = 1.")
    for value in residual.atoms(PointValue):
        _check_order(value, orders, text)


def _check_order(value: PointValue, orders: Mapping[str, int], condition: str) -> None:
    if value.order >= orders[value.unknown]:
        raise AdomianError(
            f"The condition {condition} holds {value.jet}, but the equation is of order {orders[value.unknown]} in "
            f"{value.unknown}. Use the equation to express it by lower derivatives."
        )


def _check_independent(conditions: Sequence[Relation], constants: Sequence[str]) -> None:
    """Eliminate among the linear conditions, with each parameter at an arbitrary number so that nothing is expanded."""
    for one, other in combinations(conditions, 2):
        if one.residual in (other.residual, -other.residual):
            raise _dependent([one, other], do_clash=False)
    residuals = sp.Tuple(*(condition.residual for condition in conditions))
    sought = sorted(residuals.atoms(PointValue, DefiniteIntegral) | set(map(sp.Symbol, constants)), key=str)
    slots = {number: sp.Dummy() for number in sought}
    parameters = sorted(residuals.free_symbols - slots.keys(), key=str)
    sample = {symbol: sp.Rational(sp.prime(index + 30), 211) for index, symbol in enumerate(parameters)}
    linear, rows = [], []
    for condition in conditions:
        try:
            residual = substitute(condition.residual.xreplace(slots), sample)
        except AdomianError:
            continue
        row = [residual.diff(slot) if residual.has(slot) else sp.S.Zero for slot in slots.values()]
        if all(entry.is_Rational for entry in row):
            linear.append(condition)
            rows.append([*row, residual.xreplace(dict.fromkeys(slots.values(), sp.S.Zero))])
    if not rows:
        return
    matrix = sp.Matrix(rows)
    for weights in matrix[:, :-1].T.nullspace():
        involved = [condition for condition, weight in zip(linear, weights, strict=True) if weight]
        raise _dependent(involved, do_clash=weights.dot(matrix[:, -1]) != 0)


def _dependent(conditions: Sequence[Relation], do_clash: bool) -> AdomianError:
    fault = "contradict each other" if do_clash else "say the same thing twice"
    return AdomianError(
        f"The conditions {' and '.join(map(as_text, conditions))} {fault}. Replace one by an independent condition."
    )
