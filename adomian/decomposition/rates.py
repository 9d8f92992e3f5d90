"""Rewriting of the right-hand side N, so that its Adomian polynomials stay in the span and stay small."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

import sympy as sp

from adomian.algebra.laws import LawValue
from adomian.problem import Jet

MARKER = sp.Symbol("_epsilon")
_ENTIRE = (sp.exp, sp.sin, sp.cos, sp.sinh, sp.cosh, sp.erf)
_FEWEST_PARAMETERS_TO_NAME = 3  # from here on, f'(u_0), f''(u_0), ... are shorter than their expansions


def prepared(expression: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """Bring plain powers and logarithms of x out of brackets, and write a^u as an exponential."""
    if not expression.is_Add and not expression.is_Mul and not expression.is_Pow and not expression.is_Function:
        return expression
    expression = expression.func(*(prepared(argument, x) for argument in expression.args))
    if expression.is_Pow and expression.exp.has(x, Jet):
        return sp.exp(expression.exp * prepared(sp.log(expression.base), x), evaluate=False)
    is_log = isinstance(expression, sp.log)
    if (is_log or (expression.is_Pow and not _is_polynomial_node(expression))) and expression.args[0].has(x):
        factors = sp.Mul.make_args(sp.factor_terms(expression.args[0]))
        power = sp.Add(*(factor.as_base_exp()[1] for factor in factors if factor.as_base_exp()[0] == x))
        rest = sp.Mul(*(factor for factor in factors if factor.as_base_exp()[0] != x))
        if power != 0:
            return (
                power * sp.log(x) + sp.log(rest)
                if is_log
                else x ** sp.expand(power * expression.exp) * rest**expression.exp
            )
    return expression


def nonpolynomial_parts(expression: sp.Expr, x: sp.Symbol) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """Each part that needs a Taylor series of its own, with the argument in which it needs one."""
    for part in sp.preorder_traversal(expression):
        if isinstance(part, sp.Expr) and part.has(x, Jet) and not _is_in_span(part, x):
            yield from ((part, argument) for argument in _arguments(part))


def _is_polynomial_node(part: sp.Expr) -> bool:
    return part.is_Atom or part.is_Add or part.is_Mul or (part.is_Pow and part.exp.is_Integer and part.exp > 0)


def _is_in_span(part: sp.Expr, x: sp.Symbol) -> bool:
    return _is_polynomial_node(part) or part == sp.log(x) or (part.is_Pow and part.base == x)


def _arguments(part: sp.Expr) -> tuple[sp.Expr, ...]:
    return part.point if isinstance(part, LawValue) else part.args[:1]


@dataclass(frozen=True)
class NamedLaw:
    """A rate with many parameters, kept under a name so that results are written in its derivatives at `point`."""

    name: str
    law: sp.Lambda
    jet: Jet
    point: sp.Expr


@dataclass
class Naming:
    """Replaces each such rate of an unknown whose start is constant."""

    x: sp.Symbol
    constant_starts: Mapping[Jet, sp.Expr]
    free_names: Iterator[str]
    laws: dict[sp.Expr, NamedLaw] = field(default_factory=dict)

    def __call__(self, expression: sp.Expr) -> sp.Expr:
        jets = expression.atoms(Jet)
        if len(jets) == 1 and not expression.has(self.x):
            return self._named(expression, *jets)
        if not expression.is_Add and not expression.is_Mul:
            return expression
        groups: dict[object, list[sp.Expr]] = {}
        for part in expression.args:
            alone = len(part.atoms(Jet)) == 1 and not part.has(self.x)
            groups.setdefault(part.atoms(Jet).pop() if alone else (part,), []).append(part)
        return expression.func(*(self(expression.func(*group)) for group in groups.values()))

    def _named(self, expression: sp.Expr, jet: Jet) -> sp.Expr:
        constant, rate = sp.factor_terms(expression).as_independent(jet, as_Add=False)
        if jet not in self.constant_starts or rate.has(LawValue) or rate.is_polynomial(jet):
            return expression
        point = self.constant_starts[jet]
        if len((rate.free_symbols | point.free_symbols) - {jet}) < _FEWEST_PARAMETERS_TO_NAME:
            return expression
        if rate not in self.laws:
            self.laws[rate] = NamedLaw(next(self.free_names), sp.Lambda(jet, rate), jet, point)
        return constant * LawValue(self.laws[rate].name, (0,), jet)


@dataclass(frozen=True)
class Spread:
    """`part` is expanded about `argument` = `centre`, because that argument starts as a function of x."""

    part: sp.Expr
    argument: sp.Expr
    centre: sp.Expr


@dataclass
class Spreading:
    """Replaces such an argument a, which starts as a_0(x), by a + (epsilon - 1)(a_0 - centre).

    At epsilon = 1 nothing has changed. At epsilon = 0 the argument is a constant, so each Adomian polynomial
    is in the span, and takes one more term of the part's Taylor series.
    """

    x: sp.Symbol
    starts: Mapping[Jet, sp.Expr]
    centre_of: Callable[[sp.Expr, bool], sp.Expr]
    spreads: list[Spread] = field(default_factory=list)
    centres: dict[tuple[sp.Expr, sp.Expr], sp.Expr] = field(default_factory=dict)

    def __call__(self, expression: sp.Expr) -> sp.Expr:
        return self._rewritten(expression)[0]

    def _rewritten(self, part: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """The new part, and its value at epsilon = 0."""
        if part.is_Atom or not part.has(self.x, Jet):
            return part, self.starts.get(part, part)
        if _is_in_span(part, self.x):
            new, first = zip(*map(self._rewritten, part.args), strict=True)
            return part.func(*new), part.func(*first)
        new, first = zip(*(self._centred(part, argument) for argument in _arguments(part)), strict=True)
        if isinstance(part, LawValue):
            return part.at(*new), part.at(*first)
        return part.func(*new, *part.args[1:], evaluate=False), part.func(*first, *part.args[1:])

    def _centred(self, part: sp.Expr, argument: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        new, first = self._rewritten(argument)
        centre = self.centre_of(first, isinstance(part, _ENTIRE)) if first.has(self.x) else first
        self.centres[part, argument] = centre
        if centre == first:
            return new, first
        if (spread := Spread(part, argument, centre)) not in self.spreads:
            self.spreads.append(spread)
        return new + (MARKER - 1) * (first - centre), centre
