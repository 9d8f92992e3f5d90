"""A quantity as plain arithmetic, which is quicker than its table, and much quicker for a single call."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import sympy as sp

from adomian.algebra.terms import CONSTANT, Term
from adomian.codegen.series import SeriesForm

_MOST_COEFFICIENTS = 600
_HIGHEST_DEGREE = 50  # Python cannot parse brackets deeper than about 200
_WIDEST_RANGE = 1e150  # of a coefficient from 1, which leaves the same room to the powers

Polynomial = Mapping[tuple[int, ...], float]


def suits_horner(form: SeriesForm) -> bool:
    terms = [term for term in form.terms if term.groups]
    return bool(terms) and form.size <= _MOST_COEFFICIENTS and all(map(_fits_doubles, terms))


def horner_statements(form: SeriesForm, names: Mapping[sp.Expr, str]) -> list[str]:
    """Statements that leave the sum in `_total`, and in `_size` a bound on the sum of its terms' absolute values.

    `names` has one for each constant. Term n + 1 is nested inside term n, by the ratio of their prefactors.
    """
    terms = [term for term in form.terms if term.groups]
    polynomials = [{key: float(term.scale * int(c)) for key, c in term.groups[CONSTANT].items()} for term in terms]
    generators = list(dict.fromkeys(names[generator] for term in terms for generator in term.generators))
    # With one generator, a power of the larger of it and 1 bounds every monomial, and spares a second polynomial.
    is_simple = len(generators) <= 1
    degrees = [max(map(sum, polynomial)) if is_simple else 0 for polynomial in polynomials]
    statements = [f"_a{index} = abs({name})" for index, name in enumerate(generators)]
    if any(degrees):
        statements.append("_big = (1 + _a0 + abs(1 - _a0)) / 2")

    steps = []
    for n, term in enumerate(terms):
        before = terms[n - 1].factors if n else ()
        steps.append((_ratio(dict(term.factors), dict(before), names), degrees[n] - (degrees[n - 1] if n else 0)))
    numbered = {step: index for index, step in enumerate(dict.fromkeys(step for step in steps if step != ("1.0", 0)))}
    for (ratio, rise), index in numbered.items():
        growth = f" * {_power('_big', rise)}" if rise else ""
        statements += [f"_z{index} = {ratio}", f"_w{index} = abs(_z{index}){growth}"]

    for n in reversed(range(len(terms))):
        variables = [names[generator] for generator in terms[n].generators]
        sizes = {key: abs(coefficient) for key, coefficient in polynomials[n].items()}
        value = _nested(polynomials[n], variables)
        if is_simple:
            size = repr(sum(sizes.values()))
        else:
            size = _nested(sizes, [f"_a{generators.index(name)}" for name in variables])
        if n < len(terms) - 1:
            value, size = f"_total + ({value})", f"_size + {size}"
        if steps[n] in numbered:
            value, size = f"({value}) * _z{numbered[steps[n]]}", f"({size}) * _w{numbered[steps[n]]}"
        statements += [f"_total = {value}", f"_size = {size}"]
    return statements


def _fits_doubles(term: Term) -> bool:
    monomials = term.groups[CONSTANT]
    sizes = (abs(term.scale * int(integer)) for integer in monomials.values() if integer)
    return max(map(sum, monomials)) <= _HIGHEST_DEGREE and all(
        1 / _WIDEST_RANGE < size < _WIDEST_RANGE for size in sizes
    )


def _power(name: str, exponent: int) -> str:
    return name if exponent == 1 else f"{name}**{exponent}"


def _ratio(factors: Mapping[sp.Expr, int], before: Mapping[sp.Expr, int], names: Mapping[sp.Expr, str]) -> str:
    powers = {base: factors.get(base, 0) - before.get(base, 0) for base in {**factors, **before}}
    above = " * ".join(_power(names[base], power) for base, power in powers.items() if power > 0)
    return " / ".join([above or "1.0", *(_power(names[base], -power) for base, power in powers.items() if power < 0)])


def _nested(polynomial: Polynomial, variables: Sequence[str]) -> str:
    if not variables:
        return repr(polynomial[()])
    by_power: dict[int, dict[tuple[int, ...], float]] = defaultdict(dict)
    for (power, *others), coefficient in polynomial.items():
        by_power[power][tuple(others)] = coefficient
    source, above = "", 0
    for power in sorted({0, *by_power}, reverse=True):
        parts = [_nested(by_power[power], variables[1:])] if power in by_power else []
        if source:
            factor = _power(variables[0], above - power)
            parts.append(f"{factor} * ({source})" if " " in source else f"{factor} * {source}")
        source, above = " + ".join(parts), power
    return source
