"""The terms at removable poles, such as s = 1 in a shell with the symbolic shape factor s.

There x^(1 - s)/(1 - s) turns into a logarithm, and the usual form is 0/0. With p = p_0 + h, each power x^p is
x^p_0 exp(h log x), so numerator and denominators are Taylor series in h. The limit is the ratio of their first terms.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from operator import mul

import sympy as sp
from flint import fmpq, fmpz_mpoly

from adomian.algebra.ring import Element, Ring
from adomian.algebra.terms import tabulated, variable_generators
from adomian.codegen.series import SeriesForm
from adomian.problem import Problem

_SHAPE_FACTORS = (0, 1, 2)
_USUAL_EXPONENTS = (-3, -2, -1, 0, 1, 2, 3)
_MOST_PARAMETERS = 2  # in exponents; each multiplies the number of forms
_HIGHEST_ZERO = 4  # of one factor; a factor has a simple zero unless it holds powers
_SAME_NUMBER = sp.Rational(1, 10**13)  # a parameter this close to a pole is at it, but for rounding

_Point = dict[sp.Symbol, int]


def forms_at_poles(problem: Problem, elements: Sequence[Element]) -> list[SeriesForm]:
    """One form for each removable pole at usual whole values of the exponents, the most special first."""
    ring = elements[0].ring.copy()
    in_exponents = sp.Tuple(*(shape.power for shape in variable_generators(ring).values())).free_symbols
    if len(in_exponents) > _MOST_PARAMETERS:
        return []
    shape_factors = sp.Tuple(*(each for form in problem.normal_forms.values() for each in form.euler)).free_symbols
    candidates = []
    for parameter in sorted(in_exponents, key=lambda symbol: (symbol not in shape_factors, symbol.name)):
        values = set(_SHAPE_FACTORS if parameter in shape_factors else _USUAL_EXPONENTS)
        own = problem.parameters[parameter.name].value
        if own is not None and own.is_Integer:
            values.add(int(own))
        candidates.append((parameter, sorted(values)))
    copies = [Element(ring, each.scale, each.powers, each.polynomial) for each in elements]
    return [
        SeriesForm(
            tuple(map(tabulated, limits)),
            problem.variable,
            tuple(_SAME_NUMBER - abs(parameter - value) for parameter, value in point.items()),
        )
        for point, limits in _limits_at_poles(copies, candidates)
    ]


def _limits_at_poles(
    elements: Sequence[Element], candidates: Sequence[tuple[sp.Symbol, list[int]]]
) -> Iterator[tuple[_Point, list[Element]]]:
    """The terms have no other singularity there, so the parameters may go to their values one after another."""
    if not candidates:
        return
    (parameter, values), *others = candidates
    ring = elements[0].ring
    if all(_growth(atom, parameter) is not None for atom in ring.atoms if atom != parameter):
        for value in values:
            expansion = _Expansion(ring, parameter, value)
            is_pole = any(map(expansion.has_pole, elements))
            limits = expansion.limits(elements) if is_pole or others else None
            if limits is not None:
                yield from (({parameter: value, **point}, each) for point, each in _limits_at_poles(limits, others))
                if is_pole:
                    yield {parameter: value}, limits
    yield from _limits_at_poles(elements, others)


def _growth(atom: sp.Expr, parameter: sp.Symbol) -> sp.Expr | None:
    """c, if the atom is proportional to exp(c parameter)."""
    if not atom.has(parameter):
        return sp.S.Zero
    base, exponent = atom.as_base_exp()
    growth = exponent.diff(parameter) * sp.log(base)
    return None if base.has(parameter) or growth.has(parameter) else growth


class _Expansion:
    """Taylor series about parameter = value."""

    def __init__(self, ring: Ring, parameter: sp.Symbol, value: int) -> None:
        self._ring, self._value = ring, value
        ring.element(parameter)
        self._index = ring.atoms.index(parameter)
        powers = {index: atom for index, atom in enumerate(ring.atoms) if atom.has(parameter) and atom != parameter}
        self._power_indices = list(powers)
        self._starts = [ring.element(atom.xreplace({parameter: sp.Integer(value)})) for atom in powers.values()]
        self._growths = [ring.element(_growth(atom, parameter)) for atom in powers.values()]
        self._first_terms: dict[int, tuple[int, Element] | None] = {}

    def has_pole(self, element: Element) -> bool:
        first_terms = (self._first_term(position) for position, power in element.powers.items() if power < 0)
        return any(first is None or first[0] > 0 for first in first_terms)

    def limits(self, elements: Sequence[Element]) -> list[Element] | None:
        """None if any of them is infinite there."""
        limits = []
        for element in elements:
            limit = self._limit(element)
            if limit is None:
                return None
            limits.append(limit)
        return limits

    def _limit(self, element: Element) -> Element | None:
        pole_order, factor = 0, self._ring.number(element.scale)
        for position, power in element.powers.items():
            first = self._first_term(position)
            if first is None:
                return None
            pole_order -= power * first[0]
            factor *= first[1] ** power
        if pole_order < 0:
            return self._ring.number(0)
        *lower, last = self._coefficients(element.polynomial, pole_order)
        if not all(coefficient.vanishes() for coefficient in lower):
            return None
        return (factor * last).reduced()

    def _first_term(self, position: int) -> tuple[int, Element] | None:
        """The order and the coefficient, for one of the ring's factors."""
        if position not in self._first_terms:
            coefficients = enumerate(self._coefficients(self._ring.factors[position], _HIGHEST_ZERO))
            self._first_terms[position] = next(((n, c.factored()) for n, c in coefficients if not c.vanishes()), None)
        return self._first_terms[position]

    def _coefficients(self, polynomial: fmpz_mpoly, highest: int) -> Iterator[Element]:
        """Those of h^0 to h^highest."""
        ring, one = self._ring, self._ring.number(1)
        generators = list(polynomial.context().gens())
        h = generators[self._index]
        generators[self._index] = h + self._value
        shifted = polynomial.compose(*generators) % h ** (highest + 1)
        parts = Element(ring, fmpq(1), {}, shifted).split([self._index, *self._power_indices])

        # The Taylor coefficients so far of each product of powers.
        exponentials = {key[1:]: [reduce(mul, map(pow, self._starts, key[1:]), one)] for key in parts}
        rates = {key: ring.sum(map(mul, self._growths, key)) for key in exponentials}
        for n in range(highest + 1):
            yield ring.dot([(part, exponentials[key[1:]][n - key[0]]) for key, part in parts.items() if key[0] <= n])
            for key, series in exponentials.items():
                series.append(series[-1] * rates[key] * fmpq(1, n + 1))
