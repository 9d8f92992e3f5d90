"""From a problem to the first-order system of `equations.py`."""

from collections.abc import Callable, Iterable, Sequence

import sympy as sp

from adomian.algebra.laws import with_law_values
from adomian.codegen.equations import FirstOrderSystem, Limit, Partial, Reading, RealPower, Span, State
from adomian.errors import AdomianError
from adomian.expressions.atoms import DefiniteIntegral, Jet, PointValue, total_derivative
from adomian.expressions.names import unused_name
from adomian.printing import as_text
from adomian.problem import Problem

_BESIDE_SINGULAR_END = sp.Rational(1, 10**6)  # of the interval; where u''(0) is taken if the equation is 0/0 at 0
_SHORTEST_REACH = sp.Rational(1, 10**30)  # an initial value problem may be singular at x = 0 itself


def first_order_system(
    problem: Problem,
    margins: Iterable[sp.Expr],
    depth: sp.Expr,
    with_known_laws: Callable[[sp.Expr], sp.Expr],
    taken: Iterable[str],
) -> FirstOrderSystem:
    """`depth` is how far a half-line is followed. `with_known_laws` replaces the laws that have only a name."""
    return _SystemBuilder(problem, depth, with_known_laws, set(taken)).equations(margins)


class _SystemBuilder:
    def __init__(
        self, problem: Problem, depth: sp.Expr, with_known_laws: Callable[[sp.Expr], sp.Expr], taken: set[str]
    ) -> None:
        self._problem, self._depth, self._with_known_laws, self._taken = problem, depth, with_known_laws, taken
        self._x = problem.variable
        self._reach = None if problem.initial_point is None else (self._symbol("lowest"), self._symbol("highest"))
        self._spans: list[Span] = []
        self._states: list[State] = []
        self._rates: list[sp.Expr] = []
        self._conditions: list[sp.Expr] = []
        self._readings: dict[tuple[int, sp.Expr], Reading] = {}
        self._state_of: dict[sp.Expr, int] = {}
        self._highest = {
            Jet.of(name, form.order): self._known(Jet.of(name, form.order) - form.left_side(self._x) + form.rest)
            for name, form in problem.normal_forms.items()
        }

    def equations(self, margins: Iterable[sp.Expr]) -> FirstOrderSystem:
        problem = self._problem
        jets = [Jet.of(name, k) for name, order in problem.orders.items() for k in range(order)]
        for jet in jets:
            stem = jet.unknown + "_prime" * jet.order
            self._add_state(jet, stem, self._span_of(jet.unknown), jet.unknown, jet.order)
        for name in problem.constants:
            self._add_state(sp.Symbol(name), name, 0, name)
        for index, jet in enumerate(jets):
            self._rates[index] = self._along(Jet.of(jet.unknown, jet.order + 1))
        conditions = [self._from_readings(self._known(condition.residual)) for condition in problem.conditions]
        conditions += self._conditions_of_finiteness()
        definitions = {name: sp.Symbol(name) for name in problem.constants} | dict(problem.quantities)
        quantities = {name: self._from_readings(self._known(formula)) for name, formula in definitions.items()}
        conditions += self._conditions
        states, readings = [state.symbol for state in self._states], tuple(self._readings.values())
        return FirstOrderSystem(
            self._reach,
            tuple(self._spans),
            tuple(self._states),
            tuple(_with_real_powers(rate, states) for rate in self._rates),
            _jacobian(self._rates, states),
            readings,
            tuple(conditions),
            _jacobian(conditions, [reading.symbol for reading in readings]),
            quantities,
            tuple(self._along(self._known(margin)) for margin in margins),
            tuple(Limit(self._along(self._known(each)), as_text(each)) for each in problem.nonnegative),
        )

    def _symbol(self, wanted: str) -> sp.Symbol:
        name = unused_name(wanted, self._taken)
        self._taken.add(name)
        return sp.Symbol(name)

    def _known(self, expression: sp.Expr) -> sp.Expr:
        return self._with_known_laws(with_law_values(expression))

    def _span_of(self, unknown: str) -> int:
        left, right = self._problem.intervals[unknown]
        if self._reach is not None:
            start, (lowest, highest) = self._problem.initial_point, self._reach
            left = sp.Min(start, lowest, evaluate=False)
            right = sp.Max(_SHORTEST_REACH if start == 0 else start, highest, evaluate=False)
        elif right == sp.oo:
            right = left + self._depth
        for index, span in enumerate(self._spans):
            if (span.left, span.right) == (left, right):
                return index
        self._spans.append(Span(self._symbol(self._x.name) if self._spans else self._x, left, right))
        return len(self._spans) - 1

    def _add_state(self, atom: sp.Expr, stem: str, span: int, name: str | None, derivative: int = 0) -> int:
        is_own_name = stem == name
        self._states.append(State(sp.Symbol(stem) if is_own_name else self._symbol(stem), span, name, derivative))
        self._rates.append(sp.S.Zero)
        self._state_of[atom] = len(self._states) - 1
        return len(self._states) - 1

    def _lowered(self, expression: sp.Expr) -> sp.Expr:
        """The equations give the highest derivatives, and any above them."""
        for jet in sorted(expression.atoms(Jet) - self._state_of.keys(), key=str):
            if jet in self._highest:
                value = self._highest[jet]
            else:
                value = self._lowered(total_derivative(self._lowered(Jet.of(jet.unknown, jet.order - 1)), self._x))
            expression = expression.xreplace({jet: value})
        return expression

    def _span_in(self, expression: sp.Expr) -> int:
        return min((self._span_of(jet.unknown) for jet in expression.atoms(Jet)), default=0)

    def _along(self, expression: sp.Expr) -> sp.Expr:
        """A function of x, in positions and states."""
        position = self._spans[self._span_in(expression)].position
        expression = self._lowered(expression)
        parts = {number: self._as_constant_state(number) for number in _numbers_in(expression)}
        parts |= {jet: self._states[self._state_of[jet]].symbol for jet in expression.atoms(Jet)}
        return expression.xreplace(parts | {self._x: position})

    def _as_constant_state(self, number: sp.Expr) -> sp.Symbol:
        """A point value or an integral that stands inside an integrand."""
        value = self._from_readings(number)
        state = self._add_state(sp.Dummy(), "constant", 0, None)
        self._conditions.append(self._reading(state, sp.S.Zero).symbol - value)
        return self._states[state].symbol

    def _from_readings(self, expression: sp.Expr) -> sp.Expr:
        parts = {
            number: self._point_value(number) if isinstance(number, PointValue) else self._integral(number)
            for number in _numbers_in(expression)
        }
        for constant in map(sp.Symbol, self._problem.constants):
            if constant in expression.free_symbols:
                parts[constant] = self._reading(self._state_of[constant], sp.S.Zero).symbol
        return expression.xreplace(parts)

    def _point_value(self, value: PointValue) -> sp.Expr:
        span, function = self._span_of(value.unknown), self._lowered(value.jet)
        _, left, right = self._spans[span]
        point = right if value.point == sp.oo else value.point
        if function.xreplace({self._x: point}).has(sp.zoo, sp.nan):
            point += _BESIDE_SINGULAR_END * ((left if point == right else right) - point)
        parts = {
            jet: self._reading(self._state_of[jet], self._fraction(span, point)).symbol
            for jet in sorted(function.atoms(Jet), key=str)
        }
        return self._from_readings(function.xreplace(parts | {self._x: point}))

    def _integral(self, integral: DefiniteIntegral) -> sp.Expr:
        span = self._span_in(integral.integrand)
        if integral not in self._state_of:
            rate = self._along(self._known(integral.integrand))
            state = self._add_state(integral, "integral", span, None)
            self._rates[state] = rate
            self._conditions.append(self._reading(state, self._fraction(span, integral.left)).symbol)
        return self._reading(self._state_of[integral], self._fraction(span, integral.right)).symbol

    def _conditions_of_finiteness(self) -> list[sp.Expr]:
        """An unbounded solution is steepest at the singular end, so the highest state gets no correction there."""
        conditions, finite = [], self._problem.finite
        for index, value in enumerate(finite):
            earlier = sum((each.unknown, each.point) == (value.unknown, value.point) for each in finite[:index])
            jet = Jet.of(value.unknown, self._problem.orders[value.unknown] - 1 - earlier)
            reading = self._reading(self._state_of[jet], self._fraction(self._span_of(jet.unknown), value.point))
            conditions.append(reading.symbol - reading.summed)
        return conditions

    def _fraction(self, span: int, point: sp.Expr) -> sp.Expr:
        if any(symbol.name in self._problem.constants for symbol in point.free_symbols):
            raise AdomianError(f"No code can be generated for the unknown point {as_text(point)}. Use `adomian solve`.")
        _, left, right = self._spans[span]
        return sp.S.One if point in (right, sp.oo) else (point - left) / (right - left)

    def _reading(self, state: int, fraction: sp.Expr) -> Reading:
        if (state, fraction) not in self._readings:
            end = {sp.S.Zero: "left", sp.S.One: "right"}.get(fraction, "inside")
            symbol = self._symbol(f"{self._states[state].symbol}_{end}")
            self._readings[state, fraction] = Reading(symbol, self._symbol(f"{symbol}_summed"), state, fraction)
        return self._readings[state, fraction]


def _numbers_in(expression: sp.Expr) -> list[sp.Expr]:
    """The point values and integrals, but not those inside an integral."""
    if isinstance(expression, PointValue | DefiniteIntegral):
        return [expression]
    return list(dict.fromkeys(number for part in expression.args for number in _numbers_in(part)))


def _jacobian(functions: Sequence[sp.Expr], symbols: Sequence[sp.Symbol]) -> tuple[Partial, ...]:
    return tuple(
        Partial(row, column, _with_real_powers(function.diff(symbol), symbols))
        for row, function in enumerate(functions)
        for column, symbol in enumerate(symbols)
        if function.has(symbol)
    )


def _with_real_powers(expression: sp.Expr, states: Sequence[sp.Symbol]) -> sp.Expr:
    """|u|^n for u^n, because a sum that has died away may dip just below zero. A whole n keeps the sign."""

    def is_root(part: sp.Basic) -> bool:
        return part.is_Pow and not part.exp.is_Integer and part.base.has(*states)

    return expression.replace(is_root, lambda power: RealPower(*power.args))
