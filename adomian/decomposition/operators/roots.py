"""The roots of a characteristic polynomial, each in terms of a positive symbol such as k = sqrt(gamma/(1 + alpha)).

With the roots as symbols, the components are polynomials in them and in their exponentials. Whether a root is real,
and its sign, are judged at the problem's own values.
"""

from collections.abc import Callable, Container, Sequence

import sympy as sp

from adomian.algebra.generators import written_out
from adomian.decomposition.bases.exponentials import Root
from adomian.expressions.names import unused_name

RATE_NAMES = ("k", "kappa", "q")
_FREQUENCY_NAMES = ("omega", "nu")
_MOST_OPERATIONS_TO_FACTOR = 120  # factoring a longer expression can take minutes, and only makes results shorter


class RootFinder:
    """`abbreviations` grows with each root that needs a symbol. `typical` gives the value of a formula."""

    def __init__(
        self, abbreviations: dict[sp.Symbol, sp.Expr], taken: Container[str], typical: Callable[[sp.Expr], float]
    ) -> None:
        self._abbreviations, self._taken, self._typical = abbreviations, taken, typical

    def roots(self, coefficients: Sequence[sp.Expr]) -> tuple[Root, ...] | None:
        """Those of p^m + sum of coefficients[k] p^k, or None where they cannot be written down."""
        if not coefficients:
            return ()
        if coefficients[0] == 0:
            others = self.roots(coefficients[1:])
            return None if others is None else (Root(sp.S.Zero), *others)
        if all(each == 0 for each in coefficients[1:]):
            return self._binomial_roots(len(coefficients), -coefficients[0])
        factors = _factors(coefficients)
        if len(factors) > 1:
            found = [self.roots(factor) for factor in factors]
            return None if None in found else tuple(root for each in found for root in each or ())
        if len(coefficients) == 2:
            return self._quadratic_roots(*coefficients)
        if len(coefficients) == 4 and coefficients[1] == coefficients[3] == 0:
            return self._biquadratic_roots(coefficients[0], coefficients[2])
        return None

    def _binomial_roots(self, degree: int, constant: sp.Expr) -> tuple[Root, ...]:
        """p^degree = constant."""
        is_negative = self._value(constant) < 0
        size = _principal_root(-constant if is_negative else constant, degree)
        if self._value(size) < 0:  # a square was taken out of the root
            size = -size
        oscillates = is_negative and degree == 2
        modulus = self.symbol_for(size, _FREQUENCY_NAMES if oscillates else RATE_NAMES)
        angles = [sp.pi * (2 * turn + is_negative) / degree for turn in range(degree)]
        return tuple(Root(modulus * sp.cos(angle), modulus * sp.sin(angle)) for angle in angles)

    def _quadratic_roots(self, constant: sp.Expr, slope: sp.Expr) -> tuple[Root, ...]:
        """p^2 + slope p + constant = 0."""
        discriminant = slope**2 / 4 - constant
        if self._value(discriminant) < 0:
            rate, frequency = self._signed(-slope / 2), self.symbol_for(sp.sqrt(-discriminant), _FREQUENCY_NAMES)
            return Root(rate, frequency), Root(rate, -frequency)
        # The smaller root comes from the product of the two, because the usual formula cancels.
        direction = -1 if self._value(slope) > 0 else 1
        larger = self._signed(-slope / 2 + direction * sp.sqrt(discriminant))
        return Root(larger), Root(self._signed(constant / larger))

    def _biquadratic_roots(self, constant: sp.Expr, slope: sp.Expr) -> tuple[Root, ...] | None:
        """p^4 + slope p^2 + constant = 0, where p^2 is real."""
        discriminant = slope**2 / 4 - constant
        if self._value(discriminant) < 0:
            return None
        direction = -1 if self._value(slope) > 0 else 1
        larger = -slope / 2 + direction * sp.sqrt(discriminant)
        return (*self._binomial_roots(2, larger), *self._binomial_roots(2, constant / larger))

    def _signed(self, root: sp.Expr) -> sp.Expr:
        return -self.symbol_for(-root) if self._value(root) < 0 else self.symbol_for(root)

    def symbol_for(self, positive: sp.Expr, names: Sequence[str] = RATE_NAMES) -> sp.Expr:
        """A symbol, or a rational multiple of one, that stands for `positive`."""
        number, rest = positive.as_coeff_Mul()
        if positive == 1 or (number > 0 and rest.is_Symbol):
            return positive
        for symbol, meaning in self._abbreviations.items():
            multiple = sp.sqrt(_factored((positive / meaning) ** 2))
            if multiple.is_Rational:
                return multiple * symbol
        first = next((s.name for s in self._abbreviations if s.name in names), None)
        candidates = [f"{first}_{number}" for number in range(2, len(self._abbreviations) + 3)] if first else names
        free = [name for name in candidates if name not in self._taken]
        symbol = sp.Symbol(unused_name(free or f"{names[0]}_s", {s.name for s in self._abbreviations}))
        self._abbreviations[symbol] = positive
        return symbol

    def _value(self, expression: sp.Expr) -> float:
        return self._typical(written_out(expression, self._abbreviations))


def abbreviated(constant: sp.Expr, abbreviations: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
    """`constant` with fewer parameters, where an abbreviation can stand for some: (1 + alpha)/gamma is 1/k^2."""
    forms = [constant]
    for symbol, meaning in abbreviations.items():
        for power in (2, -2, 1, -1):
            forms.append(symbol**power * _factored(constant / meaning**power))
    return min(forms, key=lambda form: (len(form.free_symbols - abbreviations.keys()), sp.count_ops(form)))


def _factored(expression: sp.Expr) -> sp.Expr:
    return sp.factor(expression) if sp.count_ops(expression) <= _MOST_OPERATIONS_TO_FACTOR else expression


def _factors(coefficients: Sequence[sp.Expr]) -> list[list[sp.Expr]]:
    """The coefficients of each monic factor."""
    p = sp.Dummy("p")
    polynomial = p ** len(coefficients) + sp.Add(*(c * p**k for k, c in enumerate(coefficients)))
    factors = []
    for factor in sp.Mul.make_args(_factored(polynomial)):
        base, multiplicity = factor.as_base_exp()
        if base.has(p):
            leading, *lower = sp.Poly(base, p).all_coeffs()
            factors += [[_factored(c / leading) for c in reversed(lower)]] * int(multiplicity)
    return factors


def _principal_root(expression: sp.Expr, degree: int) -> sp.Expr:
    """The root with whole powers taken out of it, so that sqrt(phi^2) is phi."""
    outside, inside = sp.S.One, sp.S.One
    for factor in sp.Mul.make_args(_factored(expression)):
        base, exponent = factor.as_base_exp()
        if not base.is_number and (exponent / degree).is_Integer:
            outside *= base ** (exponent / degree)
        else:
            inside *= factor
    return outside * sp.root(inside, degree)
