"""Check that the conditions are enough and agree, and find the interval that they span."""

from collections.abc import Mapping, Sequence
from functools import cmp_to_key
from itertools import combinations

import sympy as sp

from adomian.errors import AdomianError
from adomian.expressions.atoms import Jet, PointValue, Relation
from adomian.printing import as_text
from adomian.problem.arithmetic import substitute
from adomian.problem.parameters import Parameter, known_values

Interval = tuple[sp.Expr, sp.Expr | None]


def check_conditions(conditions: Sequence[Relation], orders: Mapping[str, int], variable: sp.Symbol) -> None:
    for condition in conditions:
        _check_condition(condition, orders, variable)
    needed = sum(orders.values())
    if len(conditions) <= 2 * needed + 2:
        _check_independent(conditions)
    if len(conditions) != needed:
        reason = " and ".join(f"order {order} in {unknown}" for unknown, order in orders.items())
        remedy = "Remove the surplus." if len(conditions) > needed else "Add the rest; at a centre, u'(0) = 0 counts."
        raise AdomianError(
            f"The problem is of {reason}, so it needs {needed} condition{'s' * (needed > 1)}, "
            f"but has {len(conditions)}. {remedy}"
        )


def _check_condition(condition: Relation, orders: Mapping[str, int], variable: sp.Symbol) -> None:
    text, residual = as_text(condition), condition.residual
    if residual.has(Jet, variable):
        raise AdomianError(f"The condition {text} does not say where it holds. Write u(1) = 1, or u = 1 at x = 1.")
    if not residual.has(PointValue):
        raise AdomianError(f"The condition {text} says nothing about {' or '.join(orders)}. Write it as in u(1) = 1.")
    for value in residual.atoms(PointValue):
        if value.order >= orders[value.unknown]:
            raise AdomianError(
                f"The condition {text} holds {value.jet}, but the equation is of order {orders[value.unknown]} in "
                f"{value.unknown}. Use the equation to express it by lower derivatives."
            )


def _check_independent(conditions: Sequence[Relation]) -> None:
    """Eliminate among the linear conditions, with each parameter at an arbitrary number so that nothing is expanded."""
    for one, other in combinations(conditions, 2):
        if one.residual in (other.residual, -other.residual):
            raise _dependent([one, other], clash=False)
    values = sorted({value for c in conditions for value in c.residual.atoms(PointValue)}, key=str)
    slots = {value: sp.Dummy() for value in values}
    symbols = sorted({symbol for c in conditions for symbol in c.residual.free_symbols}, key=str)
    sample = {symbol: sp.Rational(sp.prime(index + 30), 211) for index, symbol in enumerate(symbols)}
    linear, rows = [], []
    for condition in conditions:
        try:
            residual = substitute(condition.residual.xreplace(slots), sample)
        except AdomianError:
            continue
        row = [residual.diff(slot) for slot in slots.values()]
        if all(entry.is_Rational for entry in row):
            linear.append(condition)
            rows.append([*row, residual.xreplace(dict.fromkeys(slots.values(), sp.S.Zero))])
    matrix = sp.Matrix(rows)
    for weights in matrix[:, :-1].T.nullspace() if rows else ():
        involved = [condition for condition, weight in zip(linear, weights, strict=True) if weight]
        raise _dependent(involved, clash=weights.dot(matrix[:, -1]) != 0)


def _dependent(conditions: Sequence[Relation], clash: bool) -> AdomianError:
    fault = "contradict each other" if clash else "say the same thing twice"
    return AdomianError(
        f"The conditions {' and '.join(map(as_text, conditions))} {fault}. Replace one by an independent condition."
    )


def find_interval(
    conditions: Sequence[Relation], domain: Sequence[sp.Expr] | None, parameters: Mapping[str, Parameter]
) -> tuple[Interval, sp.Expr | None]:
    """The interval, and the initial point if all conditions stand at one."""
    values = [value for c in conditions for side in c for value in sorted(side.atoms(PointValue), key=str)]
    points = list(dict.fromkeys(value.point for value in values))
    initial = points[0] if len(points) == 1 else None
    if domain:
        if domain[0] == domain[1] or comparison(domain[0], domain[1], parameters) > 0:
            raise AdomianError(f"The domain [{', '.join(map(as_text, domain))}] is empty. Give the lower end first.")
        for point in points:
            check_inside(point, (domain[0], domain[1]), parameters, "A condition")
        return (domain[0], domain[1]), initial
    if initial is not None:
        return (initial, None), initial
    sealed = {value.point for value in values if value.order == 1 and any({*c} == {value, 0} for c in conditions)}

    def compare(a: sp.Expr, b: sp.Expr) -> int:
        return comparison(a, b, parameters) or _by_convention(a, b) or (b in sealed) - (a in sealed)

    points.sort(key=cmp_to_key(compare))
    return (points[0], points[-1]), None


def check_inside(point: sp.Expr, interval: Interval, parameters: Mapping[str, Parameter], what: str) -> None:
    left, right = interval
    if right is not None and (comparison(point, left, parameters) < 0 or comparison(point, right, parameters) > 0):
        raise AdomianError(
            f"{what} stands at {as_text(point)}, outside the interval from {as_text(left)} to {as_text(right)}. "
            "Move the point, or change `domain`."
        )


def comparison(a: sp.Expr, b: sp.Expr, parameters: Mapping[str, Parameter]) -> int:
    """The sign of a - b at the parameters' values, or else in the middle of their ranges; 0 if neither tells."""
    values = known_values(parameters)
    middles = {p.symbol: sum(p.range) / 2 for p in parameters.values() if p.range}
    return _sign(a - b, middles | values) or _sign(a - b, values | middles)


def _by_convention(a: sp.Expr, b: sp.Expr) -> int:
    """Take symbols as positive, so that 0 < R, and then as small, so that lambda < 1."""
    gap, small = a - b, sp.Rational(1, 100)
    symbols = sorted(gap.free_symbols, key=str)
    samples = [dict.fromkeys(symbols, small), *(dict.fromkeys(symbols, small) | {s: 1 / small} for s in symbols)]
    signs = [_sign(gap, sample) for sample in samples]
    against_number = (a.is_number or b.is_number) and not {"R", "L", "b"} & {symbol.name for symbol in symbols}
    return signs[0] if against_number or len(set(signs)) == 1 else 0


def _sign(gap: sp.Expr, sample: Mapping[sp.Expr, sp.Expr]) -> int:
    """The sign of `gap` at the sampled numbers, or 0 where it has none."""
    try:
        value = substitute(gap, sample)
    except AdomianError:
        return 0
    value = value.evalf(30) if value.is_number else value
    return int(sp.sign(value)) if value.is_Number else 0
