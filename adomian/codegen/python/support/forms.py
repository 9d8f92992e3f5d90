"""The terms of a series, in one way of writing them."""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import Any, Protocol

import numpy as np

from adomian.codegen.python.support.decimals import _in_decimals
from adomian.codegen.python.support.functions import _Multiplied
from adomian.codegen.python.support.header import _Array
from adomian.codegen.python.support.rounding import _with_rounding

_MANY_POSITIONS = 2000
_SLIGHT = 1e-13  # a rounding error, relative to the largest value


class _Form(Protocol):
    """Each method gives, for each of `parts`, a derivative of the sum of the terms in that range."""

    width: int  # how many numbers it holds at once for each set of parameters

    def in_doubles(
        self, x: _Array, parameters: Sequence[_Array], derivative: int, parts: Sequence[range]
    ) -> list[tuple[_Array, _Array]]:
        """The sums, each with its rounding error."""

    def in_decimals(self, x: Any, parameters: Sequence[Decimal], derivative: int, parts: Sequence[range]) -> list[Any]:
        """The sums at an array of decimals."""


class _Expressions:
    """Terms that are written out: `formulas` lists them, then their slopes, and so on."""

    width = 1

    def __init__(
        self, formulas: Sequence[Callable[..., list[Any]]], decimal_functions: Mapping[str, Callable[..., Decimal]]
    ) -> None:
        self.formulas, self.decimal_functions = formulas, decimal_functions
        self.counted = [_with_rounding(formula, decimal_functions) for formula in formulas]

    def in_doubles(
        self, x: _Array, parameters: Sequence[_Array], derivative: int, parts: Sequence[range]
    ) -> list[tuple[_Array, _Array]]:
        if x.size > _MANY_POSITIONS and all(each.size == 1 for each in parameters):
            # Counting errors is slow, and they vary gently with x. Where they are slight, a few points show that.
            few = self.in_doubles(np.linspace(x.min(), x.max(), 9), parameters, derivative, parts)
            if all(error.max() < _SLIGHT * np.abs(value).max() for value, error in few):
                plain = self.formulas[derivative](x.view(_Multiplied), *(each.flat[0] for each in parameters))
                totals = (np.asarray(sum(plain[part.start : part.stop], 0.0)) for part in parts)
                return [(total, error.max()) for total, (_, error) in zip(totals, few, strict=True)]
        terms = self.counted[derivative](x, *parameters)
        sums = [sum(terms[part.start + 1 : part.stop], terms[part.start]) for part in parts]
        return [(np.asarray(each.value), np.asarray(each.error)) for each in sums]

    def in_decimals(self, x: Any, parameters: Sequence[Decimal], derivative: int, parts: Sequence[range]) -> list[Any]:
        terms = _in_decimals(self.formulas[derivative], self.decimal_functions)(x, *parameters)
        return [sum(terms[part.start : part.stop], Decimal(0)) for part in parts]
