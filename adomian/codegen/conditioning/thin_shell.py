"""The terms of a thin shell, in a local coordinate.

Component n is a sum of powers and logarithms of x and of the two radii, each of order 1, that comes to delta^(2n),
where delta is the thickness over the radius. So it cancels. Each part of it is written here as

    delta^v * polynomial(t, e),    t = (2 x - a - b)/(b - a),    e = 2 delta/largest delta - 1.

The polynomial is Chebyshev's interpolant of the exact part, cut where its coefficients fall below the rounding of
doubles. Both t and e run from -1 to 1, and nothing cancels.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import sympy as sp
from flint import acb, arb, arb_mat, fmpz
from numpy.polynomial import chebyshev

from adomian.algebra.precision import flint_bits
from adomian.algebra.ring import Element
from adomian.algebra.terms import Shape, Term, tabulated
from adomian.codegen.conditioning.interpolation import NODES, LocalPolynomial, interpolated
from adomian.codegen.series import SeriesForm
from adomian.comparison.balls import Balls
from adomian.problem import Problem

_LOWEST_ORDER = 3  # below it few digits are lost, and a module without tables is worth more
_DIGITS_TO_LOSE = 4  # what the usual form may lose before this one takes over
_THICKEST = sp.Rational(1, 2)  # beyond this, the logarithm at x = 0 would call for long polynomials
_BITS = (320, 640, 1280, 2560)
_RIGHT_BITS = 60
_MARGIN = sp.Rational(1, 1000)  # of t beyond the ends, for an x that was rounded


class _Part(NamedTuple):
    """What multiplies one monomial in the other parameters, in one term."""

    term: int
    monomial: tuple[int, ...]
    length_power: sp.Rational  # of the fixed end, where that is a symbol


@dataclass(frozen=True)
class _Shell:
    """Lengths are measured in the `fixed` end. The `moving` one is a symbol, unless both are numbers."""

    x: sp.Symbol
    fixed: sp.Expr
    moving: sp.Expr
    direction: int  # from the fixed end to the other

    @property
    def delta(self) -> sp.Expr:
        return self.direction * (self.moving - self.fixed) / self.fixed

    @property
    def t(self) -> sp.Expr:
        return (2 * self.x - self.fixed - self.moving) / (self.direction * (self.moving - self.fixed))

    def is_geometric(self, generator: sp.Expr) -> bool:
        return generator.is_number or generator.has(*self.fixed.free_symbols, *self.moving.free_symbols)


def thin_shell_forms(problem: Problem, elements: Sequence[Element]) -> list[SeriesForm]:
    """One form, or none where the problem is no such shell."""
    order, shell = len(elements) - 1, _shell_of(problem)
    if shell is None or order < _LOWEST_ORDER:
        return []
    thickest = min(_THICKEST, sp.Rational(math.ceil(20 * 10 ** (-_DIGITS_TO_LOSE / (2 * order))), 20))
    if shell.delta.is_number and not 0 < shell.delta < thickest:
        return []
    terms = [tabulated(element) for element in elements]
    if not all(_is_suited(shell, term) for term in terms) or not all(_scales(shell, each) for each in elements):
        return []
    sampler = _Sampler(shell, terms, thickest)
    values = sampler.values() if sampler.parts else None
    if values is None:
        return []
    polynomials: list[dict[_Part, LocalPolynomial]] = [{} for _ in terms]
    for part, samples in zip(sampler.parts, values, strict=True):
        polynomial = interpolated(samples, sampler.deltas)
        if polynomial is None:
            return []
        polynomials[part.term][part] = polynomial
    e = 2 * shell.delta / thickest - 1
    local = tuple(_local_term(shell, term, e, parts) for term, parts in zip(terms, polynomials, strict=True))
    where = [] if shell.delta.is_number else [shell.delta, thickest - shell.delta]
    if sampler.has_position:
        where.append(1 + _MARGIN - abs(shell.t))
    return [SeriesForm(local, shell.t, tuple(where))]


def _shell_of(problem: Problem) -> _Shell | None:
    left, right = problem.interval
    if right is None or not all(end.is_Symbol or (end.is_Rational and end > 0) for end in (left, right)):
        return None
    if left.is_number and right.is_Symbol:
        return _Shell(problem.variable, left, right, 1)
    return _Shell(problem.variable, right, left, -1)


def _is_suited(shell: _Shell, term: Term) -> bool:
    """Whether the geometry enters through plain powers and logarithms only."""
    if not all(shape.power.is_Rational and shape.factor == 1 for shape in term.groups):
        return False
    ends = (shell.fixed, shell.moving)
    for generator in filter(shell.is_geometric, term.generators):
        base, exponent = generator.as_base_exp()
        is_power = base in ends and exponent.is_Rational
        if not (generator.is_number or is_power or generator in map(sp.log, ends)):
            return False
    return True


def _scales(shell: _Shell, element: Element) -> bool:
    """Whether the logarithms are those of ratios, so that a symbolic fixed end can be taken as the unit."""
    if shell.fixed.is_number:
        return True
    logarithms = [sp.log(length) for length in (shell.x, shell.fixed, shell.moving)]
    indices = [index for index, atom in enumerate(element.ring.atoms) if atom in logarithms]
    logarithm_of_x_is_a_factor = any(
        element.ring.to_sympy(element.ring.factors[position]) == logarithms[0] for position in element.powers
    )
    return not logarithm_of_x_is_a_factor and sum(element.polynomial.derivative(index) for index in indices) == 0


class _Sampler:
    """The parts of all terms at Chebyshev's nodes, in as many bits as their cancellation takes."""

    def __init__(self, shell: _Shell, terms: Sequence[Term], thickest: sp.Rational) -> None:
        self._shell = shell
        self.has_position = any(shape != Shape() for term in terms for shape in term.groups)
        nodes = chebyshev.chebpts1(NODES)
        self._ts = nodes if self.has_position else np.zeros(1)
        self.deltas = None if shell.delta.is_number else float(thickest) * (nodes + 1) / 2
        # By part and shape: the integer of each monomial in the geometric generators.
        self._integers: dict[tuple[_Part, Shape], dict[sp.Expr, fmpz]] = defaultdict(dict)
        for n, term in enumerate(terms):
            self._add(n, term)
        self.parts = list(dict.fromkeys(part for part, _ in self._integers))

    def _add(self, n: int, term: Term) -> None:
        shell = self._shell
        is_geometric = list(map(shell.is_geometric, term.generators))
        geometric = [each for each in term.generators if shell.is_geometric(each)]
        monomials: dict[tuple[int, ...], tuple[sp.Expr, sp.Rational]] = {}
        for shape, group in term.groups.items():
            for exponents, integer in group.items():
                own = tuple(power for power, flag in zip(exponents, is_geometric, strict=True) if flag)
                others = tuple(power for power, flag in zip(exponents, is_geometric, strict=True) if not flag)
                if own not in monomials:
                    monomial = sp.Mul(*map(sp.Pow, geometric, own))
                    powers = monomial.as_powers_dict()
                    monomials[own] = monomial, powers[shell.fixed] + powers[shell.moving]
                monomial, length_power = monomials[own]
                part = _Part(n, others, sp.S.Zero if shell.fixed.is_number else length_power + shape.power)
                row = self._integers[part, shape]
                row[monomial] = row.get(monomial, 0) + integer

    def values(self) -> list[list[list[arb]]] | None:
        """By part, thickness and position."""
        for bits in _BITS:
            with flint_bits(bits):
                values = self._at_current_precision()
            # The thinnest shell cancels most.
            if all(max(each.rel_accuracy_bits() for each in part[0]) > _RIGHT_BITS for part in values):
                return values
        return None

    def _at_current_precision(self) -> list[list[list[arb]]]:
        shell = self._shell
        fixed = Balls({})(shell.fixed).real if shell.fixed.is_number else arb(1)
        if self.deltas is None:
            ends = [Balls({})(shell.moving).real]
        else:
            ends = [fixed * (1 + shell.direction * arb(delta)) for delta in self.deltas]
        points = [Balls({shell.fixed: acb(fixed), shell.moving: acb(end)}) for end in ends]
        monomials = list(dict.fromkeys(monomial for row in self._integers.values() for monomial in row))
        integers = arb_mat([[row.get(monomial, 0) for monomial in monomials] for row in self._integers.values()])
        weights = (integers * arb_mat([[at(monomial).real for at in points] for monomial in monomials])).tolist()

        shapes = {shape: index for index, shape in enumerate(dict.fromkeys(shape for _, shape in self._integers))}
        parts = {part: index for index, part in enumerate(self.parts)}
        places = [(parts[part], shapes[shape]) for part, shape in self._integers]
        by_thickness = []
        for node, end in enumerate(ends):
            coefficients = arb_mat(len(parts), len(shapes))
            for place, row in zip(places, weights, strict=True):
                coefficients[place] = row[node]
            positions = [(fixed + end + shell.direction * (end - fixed) * arb(t)) / 2 for t in self._ts]
            by_thickness.append((coefficients * _shape_values(list(shapes), positions)).tolist())
        return [list(part) for part in zip(*by_thickness, strict=True)]


def _shape_values(shapes: Sequence[Shape], positions: Sequence[arb]) -> arb_mat:
    logarithms = [x.log() for x in positions]
    powers = {
        power: [x ** int(power.p) if power.q == 1 else x.root(power.q) ** power.p for x in positions]
        for power in {shape.power for shape in shapes}
    }
    logs = {count: [each**count for each in logarithms] for count in {shape.logs for shape in shapes}}
    return arb_mat([list(map(arb.__mul__, powers[shape.power], logs[shape.logs])) for shape in shapes])


def _local_term(shell: _Shell, term: Term, e: sp.Expr, polynomials: dict[_Part, LocalPolynomial]) -> Term:
    """The factors of `term` stay as they are."""
    if not polynomials:
        return term
    lowest = min(each.decimal_exponent for each in polynomials.values())
    root = math.lcm(*(part.length_power.q for part in polynomials))
    groups: dict[Shape, dict[tuple[int, ...], fmpz]] = defaultdict(dict)
    for part, (delta_power, decimal_exponent, integers) in polynomials.items():
        for (i, j), integer in integers.items():
            exponents = (*part.monomial, int(part.length_power * root), delta_power, i)
            groups[Shape(sp.Integer(j))][exponents] = fmpz(integer * 10 ** (decimal_exponent - lowest))
    others = [each for each in term.generators if not shell.is_geometric(each)]
    generators = (*others, shell.fixed ** sp.Rational(1, root), shell.delta, e)
    used = [index for index in range(len(generators)) if any(key[index] for each in groups.values() for key in each)]
    return Term(
        term.scale * sp.Integer(10) ** lowest,
        term.factors,
        tuple(generators[index] for index in used),
        {
            shape: {tuple(key[index] for index in used): integer for key, integer in groups[shape].items()}
            for shape in sorted(groups, key=lambda shape: shape.rank)
        },
    )
