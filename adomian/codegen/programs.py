"""Straight-line programs: the unit of arithmetic that every language prints."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import sympy as sp

from adomian.algebra.special import ScaledBessel, for_computing


class Assignment(NamedTuple):
    """The assignment `symbol` = `value`."""

    symbol: sp.Symbol
    value: sp.Expr


@dataclass(frozen=True)
class Calculation:
    """`results` in terms of the arguments and of `steps`, each of which uses only the steps before it."""

    steps: tuple[Assignment, ...]
    results: tuple[sp.Expr, ...]

    @classmethod
    def of(cls, results: Iterable[sp.Expr], steps: Sequence[Assignment]) -> "Calculation":
        """The program with only those of `steps` that the results need."""
        results = tuple(map(sp.sympify, results))
        wanted = sp.Tuple(*results).free_symbols
        needed = []
        for step in reversed(steps):
            if step.symbol in wanted:
                needed.append(step)
                wanted |= step.value.free_symbols
        return cls(tuple(reversed(needed)), results)

    @property
    def expressions(self) -> tuple[sp.Expr, ...]:
        return (*(step.value for step in self.steps), *self.results)

    def shared(self, taken: Container[str]) -> "Calculation":
        """The same program, with a step s1, s2, ... for each part that the results repeat."""
        own = {step.symbol.name for step in self.steps}
        names = (f"s{number}" for number in count(1))
        symbols = (sp.Symbol(name) for name in names if name not in taken and name not in own)
        repeated, results = sp.cse(self.results, symbols, order="canonical")
        return Calculation((*self.steps, *(Assignment(*pair) for pair in repeated)), tuple(results))


def may_cancel(expression: sp.Expr) -> bool:
    """Whether this is a sum that can lose digits. 1 - lambda cannot: it is rounded once, after the subtraction."""
    terms = sp.Add.make_args(expression)
    is_exact = all(term.is_Integer or term.is_Symbol or (-term).is_Symbol for term in terms)
    return len(terms) > (2 if is_exact else 1)


def is_well_conditioned(program: Calculation) -> bool:
    """Whether doubles give every result to nearly all digits, if the arguments are positive.

    Each sum must have terms of one sign, or be a difference of two arguments.
    """
    computed = {step.symbol for step in program.steps}
    positive = set(sp.Tuple(*program.expressions).free_symbols - computed)

    def is_positive(part: sp.Expr) -> bool:
        if part.is_Add or part.is_Mul:
            return all(map(is_positive, part.args))
        if part.is_Pow:
            return is_positive(part.base) or part.exp == sp.S.Half or bool(part.exp.is_even)
        return part in positive or isinstance(part, sp.exp | ScaledBessel) or bool(part.is_number and part.is_positive)

    def is_safe(total: sp.Expr) -> bool:
        if not may_cancel(total) and not total.free_symbols & computed:
            return True
        return all(map(is_positive, total.args)) or all(is_positive(-term) for term in total.args)

    positive.update(step.symbol for step in program.steps if is_positive(step.value))
    return all(map(is_safe, sp.Tuple(*program.expressions).atoms(sp.Add)))


def differentiated(function: sp.Expr, x: sp.Symbol, times: int) -> sp.Expr:
    """A derivative, ready to print. It has m x^(m - 1) for SymPy's m x^m/x, which is 0/0 at the centre."""
    for _ in range(times):
        function = sp.Add(*(_with_joined_powers(term, x) for term in sp.Add.make_args(function.diff(x))))
    return for_computing(function)


def _with_joined_powers(product: sp.Expr, x: sp.Symbol) -> sp.Expr:
    pairs = [factor.as_base_exp() for factor in sp.Mul.make_args(product)]
    power = sp.Add(*(exponent for base, exponent in pairs if base == x))
    others = [factor for factor in sp.Mul.make_args(product) if factor.as_base_exp()[0] != x]
    return sp.Mul(x**power, *others)
