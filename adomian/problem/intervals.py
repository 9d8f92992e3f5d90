"""Put points in order, find the interval that they span, and check that each lies where its unknown lives."""

from collections.abc import Mapping, Sequence
from functools import cmp_to_key

import sympy as sp

from adomian.errors import AdomianError
from adomian.expressions.atoms import DefiniteIntegral, Jet, PointValue, Relation
from adomian.printing import as_text
from adomian.problem.fields import Interval, ProblemFields
from adomian.problem.parameters import Parameter, known_values
from adomian.problem.parsing.arithmetic import substitute

Parameters = Mapping[str, Parameter]
_OUTER_ENDS = {"R", "L", "b"}  # any other symbol is taken for a fraction, as the inner radius lambda is
_SMALL = sp.Rational(1, 100)


def condition_points(conditions: Sequence[Relation], finite: Sequence[PointValue]) -> list[sp.Expr]:
    """The points of the conditions and the limits of their integrals, in the order that they were named."""
    points = [value.point for value in finite]
    for side in (side for condition in conditions for side in condition):
        points += [value.point for value in sorted(side.atoms(PointValue), key=str)]
        for integral in sorted(side.atoms(DefiniteIntegral), key=str):
            points += [integral.left, integral.right]
    return list(dict.fromkeys(points))


def spanned_interval(conditions: Sequence[Relation], finite: Sequence[PointValue], parameters: Parameters) -> Interval:
    """From the lowest point to the highest. Where nothing else tells, a point of zero slope is the left end."""
    points = condition_points(conditions, finite)
    if len(points) == 1:
        return points[0], None
    slopes = {value for condition in conditions for value in condition.residual.atoms(PointValue) if value.order == 1}
    centres = {value.point for value in slopes if any({*condition} == {value, 0} for condition in conditions)}
    centres |= {value.point for value in finite}

    def compare(a: sp.Expr, b: sp.Expr) -> int:
        return comparison(a, b, parameters) or _by_convention(a, b) or int(b in centres) - int(a in centres)

    points.sort(key=cmp_to_key(compare))
    return points[0], points[-1]


def is_order_guessed(interval: Interval, parameters: Parameters) -> bool:
    """Whether neither the values nor the sign of positive symbols tell which end is the lower."""
    left, right = interval
    return right is not None and not comparison(left, right, parameters) and not _if_positive(left, right)


def hull(layers: Sequence[Interval], parameters: Parameters) -> Interval:
    """From the end at which no layer stops to the end at which none starts."""
    lefts, rights = (list(dict.fromkeys(ends)) for ends in zip(*layers, strict=True))
    order = cmp_to_key(lambda a, b: comparison(a, b, parameters) or _by_convention(a, b))
    first = min([end for end in lefts if end not in rights] or lefts, key=order)
    return first, max([end for end in rights if end not in lefts] or rights, key=order)


def check_not_empty(interval: Interval, parameters: Parameters) -> None:
    left, right = interval
    if left is sp.oo and right is None:
        raise AdomianError("All conditions stand at infinity. Give at least one at the left end, such as u(0) = 1.")
    if right is not None and (left == right or comparison(left, right, parameters) > 0):
        raise AdomianError(f"The interval from {as_text(left)} to {as_text(right)} is empty. Give the lower end first.")


def check_places(problem: ProblemFields, parameters: Parameters) -> None:
    """Raise where a formula uses an unknown outside its interval."""
    for formula in (*(equation.residual for equation in problem.equations), *problem.nonnegative):
        unknowns = sorted({jet.unknown for jet in formula.atoms(Jet)})
        if len({problem.intervals[unknown] for unknown in unknowns}) > 1:
            raise AdomianError(
                f"{' and '.join(unknowns)} stand in one formula, {as_text(formula)}, but have different intervals. "
                "Give each layer its own unknowns, and join them by conditions."
            )
    formulas = [("A condition", part) for part in (*problem.finite, *(c.residual for c in problem.conditions))]
    formulas += [(f"A value in the quantity {name}", formula) for name, formula in problem.quantities.items()]
    for what, formula in formulas:
        for value in formula.atoms(PointValue):
            _check_inside(value.point, value.unknown, problem, parameters, what)
        for integral in formula.atoms(DefiniteIntegral):
            check_not_empty((integral.left, integral.right), parameters)
            for unknown in sorted(integral.unknowns):
                for limit in (integral.left, integral.right):
                    _check_inside(limit, unknown, problem, parameters, f"A limit of {as_text(integral)}")


def _check_inside(point: sp.Expr, unknown: str, problem: ProblemFields, parameters: Parameters, what: str) -> None:
    left, right = problem.intervals[unknown]
    if right is None:
        if point is sp.oo:
            raise AdomianError(f'{what} stands at infinity. For that, add domain = [{as_text(left)}, "inf"].')
    elif comparison(point, left, parameters) < 0 or comparison(point, right, parameters) > 0:
        owner = f" of {unknown}" if problem.is_layered else ""
        raise AdomianError(
            f"{what} stands at {as_text(point)}, outside the interval{owner} from {as_text(left)} to "
            f"{as_text(right)}. Move the point, or change `domain`."
        )


def comparison(a: sp.Expr, b: sp.Expr, parameters: Parameters) -> int:
    """The sign of a - b at the parameters' values, or else in the middle of their ranges; 0 if neither tells."""
    if a is sp.oo or b is sp.oo:
        return int(a is sp.oo) - int(b is sp.oo)
    if a.is_Rational and b.is_Rational:
        return int(sp.sign(a - b))
    values = known_values(parameters)
    middles = {p.symbol: sum(p.range) / 2 for p in parameters.values() if p.range}
    return _sign(a - b, middles | values) or _sign(a - b, values | middles)


def _if_positive(a: sp.Expr, b: sp.Expr) -> int:
    """The sign of a - b, if it is the same for small and large positive symbols: 0 < R, and 1 < 1 + a."""
    all_small = dict.fromkeys((a - b).free_symbols, _SMALL)
    samples = [all_small, *(all_small | {symbol: 1 / _SMALL} for symbol in all_small)]
    signs = {_sign(a - b, sample) for sample in samples}
    return signs.pop() if len(signs) == 1 else 0


def _by_convention(a: sp.Expr, b: sp.Expr) -> int:
    """Take symbols as positive, and beside a number as small: 0 < R, and lambda < 1."""
    symbols = (a - b).free_symbols
    if (a.is_number or b.is_number) and not any(symbol.name in _OUTER_ENDS for symbol in symbols):
        return _sign(a - b, dict.fromkeys(symbols, _SMALL))
    return _if_positive(a, b)


def _sign(gap: sp.Expr, sample: Mapping[sp.Expr, sp.Expr]) -> int:
    """The sign of `gap` at the sampled numbers, or 0 where it has none."""
    try:
        value = substitute(gap, sample)
    except AdomianError:
        return 0
    if value.is_number:
        value = value.evalf(30)
    return int(sp.sign(value)) if value.is_Number else 0
