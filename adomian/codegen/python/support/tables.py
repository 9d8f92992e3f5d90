"""Long series, as tables of exact coefficients."""

import decimal
import functools
import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from adomian.codegen.python.support.decimals import _decimal_context, _in_decimals
from adomian.codegen.python.support.header import _Array
from adomian.codegen.python.support.rounding import _with_rounding

_TABLE_ROUNDING = 2e-15  # of the sum of the terms' absolute values
_LONG_ROW = 1000  # sets of parameters
_LARGEST_EXPONENT = 1000  # of two; doubles end at 1023


class _Row(NamedTuple):
    term: int
    powers: list[int]
    above: Decimal
    below: Decimal
    integers: dict[int, Decimal]


class _Table:
    """Each line `n | powers | scale | integers` adds scale * constants^powers * (integers . columns) to term n.

    The columns are t^p * factor, for each family's powers p. An integer after `c:` is in column c, and any other
    is in the next column. `shapes(x, ...)` gives t, its slope, and the families' factors; the later functions in
    that list give the factors' derivatives. The text is read on first use.
    """

    def __init__(
        self,
        constants: Callable[..., list[Any]],
        shapes: Sequence[Callable[..., list[Any]]],
        families: Sequence[Sequence[int]],
        decimal_functions: Mapping[str, Callable[..., Decimal]],
        text: str,
    ) -> None:
        self.constants, self.shapes, self.families, self.text = constants, shapes, families, text
        self.decimal_functions = decimal_functions
        self.columns = sum(map(len, families))
        self.width = text.count("\n") + self.columns
        self.decimal_weights = functools.lru_cache(maxsize=32)(self._decimal_weights)

    @functools.cached_property
    def rows(self) -> list[_Row]:
        rows = []
        for n, powers, scale, entries in (line.split("|") for line in self.text.strip().splitlines()):
            above, _, below = scale.partition("/")
            integers, column = {}, -1
            for jump, _, integer in (entry.rpartition(":") for entry in entries.split()):
                column = int(jump) if jump else column + 1
                integers[column] = Decimal(integer)
            rows.append(_Row(int(n), list(map(int, powers.split())), Decimal(above), Decimal(below or 1), integers))
        return rows

    @functools.cached_property
    def terms(self) -> Any:
        return np.array([row.term for row in self.rows], int)

    @functools.cached_property
    def powers(self) -> Any:
        """By constant, and then by row."""
        return np.array([row.powers for row in self.rows], int).T

    @functools.cached_property
    def coefficients(self) -> tuple[_Array, Any]:
        """Doubles by column and row, and for each row the power of two that was taken out of it."""
        doubles, exponents = np.zeros((self.columns, len(self.rows))), np.zeros(len(self.rows), np.int32)
        with decimal.localcontext(_decimal_context(30)):
            for index, row in enumerate(self.rows):
                largest = max(map(abs, row.integers.values())) * row.above / row.below
                exponents[index] = exponent = int(largest.adjusted() * math.log2(10))
                scale = row.above / row.below / Decimal(2) ** exponent
                doubles[list(row.integers), index] = [float(integer * scale) for integer in row.integers.values()]
        return doubles, exponents

    @functools.cached_property
    def products(self) -> list[tuple[list[int], Any, Any]]:
        """Rows that agree in their first powers share that product, so products are built a constant at a time.

        For each constant: its distinct powers; and for each new product, the earlier one and the power that it takes.
        """
        stages, product_of_row = [], np.zeros(len(self.rows), int)
        for index, powers in enumerate(self.powers):
            distinct, power_of_row = np.unique(powers, return_inverse=True)
            pairs = product_of_row * len(distinct) + power_of_row
            if index < len(self.powers) - 1:
                pairs, product_of_row = np.unique(pairs, return_inverse=True)
            stages.append((distinct.tolist(), *np.divmod(pairs, len(distinct))))
        return stages

    def in_doubles(
        self, x: _Array, parameters: Sequence[_Array], derivative: int, parts: Sequence[range]
    ) -> list[tuple[_Array, _Array]]:
        shape = np.broadcast_shapes((1,) * x.ndim, *(each.shape for each in parameters))
        coefficients, monomials, errors = self.monomials(parameters, shape)
        shapes = [formula(x, *parameters) for formula in self.shapes[: derivative + 1]]
        sizes = [[abs(each) for each in values] for values in shapes]
        weights, weight_errors = np.empty((2, len(parts), self.columns, monomials.shape[1]))
        for index, part in enumerate(parts):
            rows = slice(*self.terms.searchsorted([part.start, part.stop]))
            np.matmul(coefficients[:, rows], monomials[rows], weights[index])
            np.matmul(np.abs(coefficients[:, rows]), errors[rows], weight_errors[index])
        sums, magnitudes = (
            self.combined(each.swapaxes(0, 1).reshape(self.columns, len(parts), *shape), values)
            for each, values in [(weights, shapes), (weight_errors, sizes)]
        )
        if np.ndim(sums) == 0:  # the series, or this derivative of it, has no terms
            sums = magnitudes = np.zeros((len(parts), *shape))
        return list(zip(sums, _TABLE_ROUNDING * magnitudes, strict=True))

    def monomials(self, parameters: Sequence[_Array], shape: tuple[int, ...]) -> tuple[_Array, _Array, _Array]:
        """The coefficients; each row's product of constants; and its error, in units of the table's rounding."""
        constants = np.empty((len(self.powers), *shape))
        for index, constant in enumerate(self.constants(*parameters)):
            constants[index] = constant
        coefficients, monomials = self.multiplied(constants.reshape(len(constants), math.prod(shape)))
        return coefficients, monomials, monomials if constants.min(initial=0) >= 0 else np.abs(monomials)

    def multiplied(self, constants: _Array) -> tuple[_Array, _Array]:
        """Where a power alone might overflow, powers of two are kept apart until the end."""
        coefficients, row_exponents = self.coefficients
        exponents = np.frexp(0.7 * constants)[1]  # what they leave is close to 1
        reach = (np.abs(exponents).max(axis=1, initial=0) + 1) @ np.abs(self.powers).max(axis=-1, initial=0)
        may_overflow = np.sum(reach) + np.abs(row_exponents).max(initial=0) > _LARGEST_EXPONENT
        if may_overflow:
            constants = np.ldexp(constants, -exponents)
        product = np.ones((1 if self.products else len(self.rows), constants.shape[1]))
        for constant, (distinct, earlier, taken) in zip(constants, self.products, strict=True):
            raised = np.empty((len(distinct), len(constant)))
            raised[0] = constant ** distinct[0]
            for index, (low, high) in enumerate(itertools.pairwise(distinct)):
                np.multiply(raised[index], constant if high - low == 1 else constant ** (high - low), raised[index + 1])
            if len(constant) < _LONG_ROW:
                product = product[earlier] * raised[taken]
            else:  # row by row, which spares two copies
                before, product = product, np.empty((len(taken), len(constant)))
                for row, left, right in zip(product, earlier.tolist(), taken.tolist(), strict=True):
                    np.multiply(before[left], raised[right], row)
        if may_overflow:
            return coefficients, np.ldexp(
                product, (row_exponents[:, None] + self.powers.T @ exponents).astype(np.int32)
            )
        return np.ldexp(coefficients, row_exponents), product

    def combined(self, weights: Any, shapes: Sequence[Sequence[Any]]) -> Any:
        """The sum of weight * column, differentiated by Leibniz's rule as often as `shapes` has derivatives."""
        (t, slope, *factors), *factor_derivatives = shapes
        derivative, total, start = len(factor_derivatives), 0, 0
        known = {1: t}

        def raised(power: int) -> Any:
            if power not in known:
                known[power] = t**power
            return known[power]

        for family, powers in enumerate(self.families):
            for times, values in enumerate(reversed([factors, *factor_derivatives])):
                terms = [
                    (p - times, weights[start + i], math.perm(p, times)) for i, p in enumerate(powers) if p >= times
                ]
                if terms:
                    polynomial, above = None, 0
                    for power, weight, multiple in reversed(terms):  # Horner's rule
                        weight = weight * multiple if times else weight
                        polynomial = weight if polynomial is None else polynomial * raised(above - power) + weight
                        above = power
                    polynomial = polynomial * raised(above) if above else polynomial
                    factor = values[family] * (math.comb(derivative, times) * slope**times) if times else values[family]
                    total = total + polynomial * factor
            start += len(powers)
        return total

    def in_decimals(self, x: Any, parameters: Sequence[Decimal], derivative: int, parts: Sequence[range]) -> list[Any]:
        weights = self.decimal_weights(tuple(parameters), tuple(parts), decimal.getcontext().prec)
        shapes = [_in_decimals(each, self.decimal_functions)(x, *parameters) for each in self.shapes[: derivative + 1]]
        return [self.combined(each, shapes) for each in weights]

    def _decimal_weights(
        self, parameters: Sequence[Decimal], parts: Sequence[range], digits: int
    ) -> list[list[Decimal]]:
        constants = [Decimal(each) for each in _in_decimals(self.constants, self.decimal_functions)(*parameters)]
        raised = functools.cache(lambda index, power: constants[index] ** power)
        weights = [[Decimal(0)] * self.columns for _ in parts]
        weights_of_term = {n: each for part, each in zip(parts, weights, strict=True) for n in part}
        for row in self.rows:
            monomial, sums = row.above / row.below, weights_of_term[row.term]
            for index, power in enumerate(row.powers):
                if power:
                    monomial *= raised(index, power)
            for column, integer in row.integers.items():
                sums[column] += integer * monomial
        return weights


class _TableWithDifferences(_Table):
    """Some constants are differences that may lose digits, such as 1 - exp(-2 k), and the rows inherit that."""

    @functools.cached_property
    def counted_constants(self) -> Callable[..., list[Any]]:
        return _with_rounding(self.constants, self.decimal_functions)

    def monomials(self, parameters: Sequence[_Array], shape: tuple[int, ...]) -> tuple[_Array, _Array, _Array]:
        constants, errors = np.empty((2, len(self.powers), *shape))
        for index, constant in enumerate(self.counted_constants(*parameters)):
            constants[index], errors[index] = constant.value, constant.error
        constants, errors = (each.reshape(len(each), -1) for each in (constants, errors))
        relative = np.where(errors == 0, 0.0, errors / np.abs(constants))
        relative[relative > 0.01] = np.inf  # noise bounds nothing
        coefficients, monomials = self.multiplied(constants)
        # The bounds are for the worst case, which a tenth of them still covers as well as the table's own does.
        return (
            coefficients,
            monomials,
            np.abs(monomials) * (1 + np.abs(self.powers.T) @ relative / (10 * _TABLE_ROUNDING)),
        )
