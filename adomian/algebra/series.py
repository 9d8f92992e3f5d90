"""Taylor coefficients of an expression whose leaves are series in a marker epsilon.

The Adomian polynomial A_n is coefficient n of N(u_0 + epsilon u_1 + ...). Each node of the expression keeps
its own series, and a recurrence extends it by one coefficient at a time.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cache

import sympy as sp
from flint import fmpq

from adomian.algebra.laws import LawValue
from adomian.algebra.products import size_of
from adomian.algebra.ring import Element, Ring

MARKER = sp.Symbol("_epsilon")

Rule = Callable[[int], Element]


class NotAnalytic(Exception):
    """`part` has no real Taylor series where its `argument` takes `value`."""

    def __init__(self, part: sp.Expr, argument: sp.Expr, value: sp.Expr) -> None:
        super().__init__(part, argument, value)
        self.part, self.argument, self.value = part, argument, value


class TimesMarker(sp.Function):
    """epsilon a. Coefficient n reads a only up to n - 1, so it is known before the component of order n."""

    @classmethod
    def eval(cls, argument: sp.Expr) -> sp.Expr | None:
        return argument if argument == 0 else None


class OverMarker(sp.Function):
    """(a - a_0)/epsilon: the series of a without its first term."""


def without_marker(expression: sp.Expr) -> sp.Expr:
    """The expression at epsilon = 1."""
    return expression.replace(TimesMarker, lambda argument: argument).xreplace({MARKER: sp.S.One})


class Series:
    """Coefficients made on demand by a rule, which may read the earlier ones."""

    def __init__(self, rule: Rule) -> None:
        self._rule = rule
        self._known: list[Element] = []

    def __getitem__(self, n: int) -> Element:
        while len(self._known) <= n:
            self._known.append(self._rule(len(self._known)))
        return self._known[n]

    def forget_last(self) -> None:
        del self._known[-1:]


class TaylorGraph:
    """The series of any expression in `leaves`, each of which maps to its coefficients so far.

    Coefficients past the end of a leaf's list count as zero. `laws` defines those law values that only
    abbreviate a known function.
    """

    def __init__(
        self,
        ring: Ring,
        leaves: Mapping[sp.Expr, Sequence[Element]],
        laws: Mapping[str, sp.Lambda] | None = None,
    ) -> None:
        self.ring, self._leaves, self._laws = ring, leaves, laws or {}
        self._nodes: dict[sp.Expr, Series] = {}

    def series(self, expression: sp.Expr) -> Series:
        if expression not in self._nodes:
            rule = self._rule(expression)
            self._nodes[expression] = Series(lambda n: self.keep(rule(n), n))
        return self._nodes[expression]

    def forget_last_coefficients(self) -> None:
        """For when they were formed before the leaves had their next coefficient."""
        for series in self._nodes.values():
            series.forget_last()

    def keep(self, coefficient: Element, n: int) -> Element:
        """Every coefficient passes here before it is stored."""
        self.ring.budget.hold(size_of(coefficient.polynomial))
        return coefficient

    def _rule(self, expression: sp.Expr) -> Rule:
        if expression in self._leaves:
            return self._listed(self._leaves[expression])
        if isinstance(expression, TimesMarker):
            delayed = self.series(expression.args[0])
            return lambda n: delayed[n - 1] if n else self.ring.number(0)
        if isinstance(expression, OverMarker):
            advanced = self.series(expression.args[0])
            return lambda n: advanced[n + 1]
        if self._is_constant(expression):
            return self._listed([self.ring.element(expression)])
        if expression.is_Add:
            terms = [self.series(term) for term in expression.args]
            return lambda n: self.ring.sum(term[n] for term in terms)
        if expression.is_Mul:
            return self._rule_of_factors(expression)
        if expression.is_Pow:
            return self._rule_of_power(expression)
        return self._chain_rule(expression)

    def _is_constant(self, expression: sp.Expr) -> bool:
        return not expression.has_xfree(set(self._leaves)) and not expression.has(TimesMarker, OverMarker)

    def _listed(self, coefficients: Sequence[Element]) -> Rule:
        return lambda n: coefficients[n] if n < len(coefficients) else self.ring.number(0)

    def _rule_of_factors(self, product: sp.Expr) -> Rule:
        constants = [factor for factor in product.args if self._is_constant(factor)]
        others = [factor for factor in product.args if factor not in constants]
        if constants:
            constant, varying = self.ring.element(sp.Mul(*constants)), self.series(sp.Mul(*others))
            return lambda n: varying[n] * constant
        below = [factor for factor in others if factor.is_Pow and factor.exp.is_Integer and factor.exp < 0]
        if below:
            above = sp.Mul(*(factor for factor in others if factor not in below))
            return self._quotient(product, above, sp.Mul(*(1 / factor for factor in below)))
        return self._product(self.series(others[0]), self.series(sp.Mul(*others[1:])))

    def _rule_of_power(self, power: sp.Expr) -> Rule:
        base, exponent = power.args
        if not self._is_constant(exponent):
            return self._chain_rule(sp.exp(exponent * sp.log(base), evaluate=False))
        if exponent.is_Integer and exponent > 0:
            half = exponent // 2
            return self._product(self.series(base**half), self.series(base ** (exponent - half)))
        return self._power(power)

    def _product(self, a: Series, b: Series) -> Rule:
        """w = a b gives w_n = sum of a_k b_(n-k). In a square, each product but the middle one occurs twice."""
        if a is b:
            return lambda n: self.ring.dot((a[k] * (1 if 2 * k == n else 2), a[n - k]) for k in range(n // 2 + 1))
        return lambda n: self.ring.dot((a[k], b[n - k]) for k in range(n + 1))

    def _quotient(self, quotient: sp.Expr, numerator: sp.Expr, denominator: sp.Expr) -> Rule:
        """w = a/b gives b_0 w_n = a_n - sum of b_k w_(n-k) over k > 0."""
        a, b = self.series(numerator), self.series(denominator)
        reciprocal = cache(lambda: self._reciprocal(quotient, denominator))

        def rule(n: int) -> Element:
            w = self.series(quotient)
            pairs = [(-b[k], w[n - k]) for k in range(1, n + 1)]
            return self.ring.dot([(a[n], self.ring.number(1)), *pairs]) * reciprocal()

        return rule

    def _power(self, power: sp.Expr) -> Rule:
        """w = a^r gives n a_0 w_n = sum of (r k - n + k) a_k w_(n-k) over k > 0."""
        ring, a, r = self.ring, self.series(power.base), self.ring.element(power.exp)
        reciprocal = cache(lambda: self._reciprocal(power, power.base))

        def rule(n: int) -> Element:
            w, inverse = self.series(power), reciprocal()
            if n == 0:
                return self._first_coefficient(power, [power.base], lambda start: start**power.exp)
            pairs = ((a[k] * (r * k + ring.number(k - n)), w[n - k]) for k in range(1, n + 1) if a[k])
            return ring.dot(pairs) * inverse * fmpq(1, n)

        return rule

    def _chain_rule(self, function: sp.Expr) -> Rule:
        """w = f(a) gives n w_n = sum of k a_k f'(a)_(n-k) over k > 0, and so for each argument.

        f'(a) is a node too. For exp it is w itself, sin and cos lead to each other, and an unspecified law
        leads to one higher derivative after another.
        """
        if isinstance(function, LawValue):
            arguments, apply = function.point, self._law_at(function)
            slopes = [function.differentiated(position) for position in range(len(arguments))]
        else:
            arguments, apply, slopes = function.args, function.func, [function.fdiff()]

        def rule(n: int) -> Element:
            if n == 0:
                return self._first_coefficient(function, arguments, apply)
            nodes = [(self.series(a), self.series(slope)) for a, slope in zip(arguments, slopes, strict=True)]
            return self.ring.dot(
                (a[k] * fmpq(k, n), slope[n - k]) for a, slope in nodes for k in range(1, n + 1) if a[k]
            )

        return rule

    def _law_at(self, law: LawValue) -> Callable[..., sp.Expr]:
        """A known law's own value is spelled out, so that it cancels in an effectiveness factor.

        Not so that of a law of several unknowns, whose powers would be very long.
        """
        known = self._laws.get(law.name)
        if known is None or any(law.orders) or len(law.orders) > 1:
            return law.at
        return known

    def _first_coefficient(self, part: sp.Expr, arguments: Sequence[sp.Expr], apply: Callable[..., sp.Expr]) -> Element:
        starts = [self.series(argument)[0].reduced().as_expression() for argument in arguments]
        value = apply(*starts)
        if value.has(sp.zoo, sp.nan, sp.oo, -sp.oo, sp.I) or not _may_be_real(value):
            raise NotAnalytic(part, arguments[0], starts[0])
        return self.ring.element(value)

    def _reciprocal(self, part: sp.Expr, divisor: sp.Expr) -> Element:
        try:
            return self.series(divisor)[0] ** -1
        except ZeroDivisionError:
            raise NotAnalytic(part, divisor, sp.S.Zero) from None


def _may_be_real(value: sp.Expr) -> bool:
    return not value.is_number or value.evalf().is_real is not False
