"""The same terms for a small shift k, where the exponentials cancel and doubles would lose their digits.

In the numerator and in each factor of a term, every exp(k l(x)) becomes its Taylor polynomial. The low powers of k
then cancel exactly, as in (1 - exp(-2 k))/k. These series are entire, so no parameter limits where they converge.
"""

import math
from dataclasses import dataclass

import sympy as sp
from flint import fmpq, fmpz

from adomian.algebra.ring import Element, Ring
from adomian.decomposition.operators.constant_coefficients import ConstantCoefficientOperator
from adomian.decomposition.record import Decomposition

# The polynomials serve up to these values of k times the length. A denominator that vanishes with k, as sinh(k) does,
# costs digits at every order, so then they must reach further.
_REACH, _REACH_WITH_VANISHING_DENOMINATOR = sp.Rational(1, 4), sp.S.One
_FIRST_TERM_LEFT_OUT = 1e-20  # of an exponential; it leaves room for the coefficients that multiply it
_MOST_COEFFICIENTS = 15_000  # in all terms; past this, the second form would take longer than the derivation


@dataclass(frozen=True)
class NearZero:
    positive: sp.Expr  # these terms serve where it is positive
    components: dict[str, list[Element]]
    sums: dict[str, dict[sp.Symbol, list[Element]]]  # by quantity


def near_zero(derived: Decomposition) -> NearZero | None:
    """None where there is no shift that can be small, or where the terms are too long."""
    left, right = derived.problem.interval
    k, count = _shift(derived), derived.order + 1
    if k is None or right is None or right == sp.oo or len(sp.Add.make_args(right - left)) > 1:
        return None
    if (
        sum(len(each.polynomial) for terms in derived.components.values() for each in terms[:count])
        > _MOST_COEFFICIENTS
    ):
        return None
    expansion = _SmallShift(derived.ring.copy(), k, left, right)
    if any(expansion.pole_order(terms[0]) > 0 for terms in derived.components.values()):
        expansion.reach = _REACH_WITH_VANISHING_DENOMINATOR
    return NearZero(
        expansion.reach**2 - (k * (right - left)) ** 2,
        {name: list(map(expansion, terms[:count])) for name, terms in derived.components.items()},
        {
            name: {symbol: list(map(expansion, terms[:count])) for symbol, terms in quantity.sums.items()}
            for name, quantity in derived.quantities.items()
        },
    )


def _shift(derived: Decomposition) -> sp.Symbol | None:
    """The symbol of L's real roots, if they have but one. With more, the expanded terms would be ten times as long."""
    operators = [split.operator for split in derived.scheme.splits.values()]
    roots = [root for each in operators if isinstance(each, ConstantCoefficientOperator) for root in each.roots]
    symbols = {symbol for root in roots if root.frequency == 0 for symbol in root.rate.free_symbols}
    return symbols.pop() if len(symbols) == 1 else None


class _SmallShift:
    def __init__(self, ring: Ring, k: sp.Symbol, left: sp.Expr, right: sp.Expr) -> None:
        self._ring, self._k, self._ends, self._length = ring, k, (left, right), right - left
        self.reach = _REACH
        self._exponents: dict[int, sp.Expr] = {}  # l/length, by the index of the generator exp(k l)
        for index, atom in enumerate(ring.atoms):
            exponent = sp.expand(atom.exp / (k * self._length)) if isinstance(atom, sp.exp) else sp.nan
            if all(exponent.subs(ring.variable, end).is_Rational for end in self._ends):
                self._exponents[index] = exponent

    def __call__(self, element: Element) -> Element:
        ring, poles = self._ring, self.pole_order(element)
        result, outside, total_shift = ring.number(1), {}, sp.S.Zero
        for position, power in element.powers.items():
            if not self._holds_exponentials(position) or len(ring.factors[position]) == 1:
                outside[position] = power
                continue
            # Centred, as 1 + exp(-2 k) is in 2 cosh(k), the series is half as long.
            factor = Element(ring, fmpq(1), {}, ring.factors[position])
            exponents = list(self._by_exponent(factor))
            shift = -(min(exponents) + max(exponents)) / 2
            result *= self._expanded(factor, shift, poles).factored() ** power
            total_shift -= shift * power
        return result * self._expanded(Element(ring, element.scale, outside, element.polynomial), total_shift, poles)

    def pole_order(self, element: Element) -> int:
        """About how many powers of k must cancel, if the element is finite at k = 0."""
        ring, order = self._ring, 0
        for position, power in element.powers.items():
            if power < 0 and ring.to_sympy(ring.factors[position]).subs(self._k, 0) == 0:
                order -= power
        return order

    def _holds_exponentials(self, position: int) -> bool:
        degrees = self._ring.factors[position].degrees()
        return any(degrees[index] for index in self._exponents)

    def _by_exponent(self, element: Element) -> dict[sp.Expr, Element]:
        """The coefficient of each exp(k length e), by e."""
        groups: dict[sp.Expr, list[Element]] = {}
        for powers, coefficient in element.split(list(self._exponents)).items():
            exponent = sp.Add(*(n * each for n, each in zip(powers, self._exponents.values(), strict=True)))
            groups.setdefault(exponent, []).append(coefficient)
        return {exponent: self._ring.sum(group) for exponent, group in groups.items()}

    def _expanded(self, element: Element, shift: sp.Expr, poles: int) -> Element:
        """element * exp(k length shift), with Taylor polynomials for the exponentials."""
        ring = self._ring
        groups = {exponent + shift: each for exponent, each in self._by_exponent(element).items()}
        largest = max((abs(each.subs(ring.variable, end)) for each in groups for end in self._ends), default=0)
        degree = _degree_needed(float(largest * self.reach), _FIRST_TERM_LEFT_OUT * float(self.reach) ** poles)
        k = ring.position_of(ring.element(self._k).multiplied_out())
        (generator,) = (index for index, power in enumerate(ring.factors[k].degrees()) if power)
        degree = max(degree, 2 * poles) + int(element.polynomial.degrees()[generator])

        # The part of each exponent that varies with x is multiplied in last, since many terms share it.
        by_slope: dict[sp.Expr, list[tuple[Element, Element]]] = {}
        for exponent, coefficient in groups.items():
            constant, varying = exponent.as_independent(ring.variable, as_Add=True)
            by_slope.setdefault(varying, []).append((coefficient, self._exponential(constant, degree)))
        total = ring.dot([(ring.dot(pairs), self._exponential(varying, degree)) for varying, pairs in by_slope.items()])
        complete = degree + 1 + element.powers.get(k, 0) - total.powers.get(k, 0)
        return ring.normalised(total.scale, total.powers, total.polynomial % ring.factors[k] ** complete).reduced()

    def _exponential(self, exponent: sp.Expr, degree: int) -> Element:
        """By Horner's rule, in whole numbers over one denominator."""
        ring = self._ring
        argument = ring.element(self._k) * ring.element(sp.expand(exponent * self._length))
        above, below = argument.multiplied_out() * argument.scale.p, argument.scale.q
        total, denominator = ring.context.constant(1), fmpz(1)
        for j in range(degree, 0, -1):
            denominator *= j * below
            total = total * above + denominator
        return Element(ring, fmpq(1, denominator), {}, total)


def _degree_needed(argument: float, tolerance: float) -> int:
    """The degree from which argument^j/j! stays below the tolerance."""
    degree = math.ceil(argument)
    while argument and degree * math.log(argument) - math.lgamma(degree + 1) > math.log(tolerance):
        degree += 1
    return degree
