"""A short rational series as plain arithmetic, for single calls that NumPy's overhead would swamp."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import sympy as sp

from adomian.algebra.terms import CONSTANT, Term
from adomian.codegen.python.printer import SourcePrinter, may_cancel

_MOST_COEFFICIENTS = 300
_HIGHEST_DEGREE = 50  # Python cannot parse deeper brackets than about 200
_WIDEST_RANGE = 1e150


def horner_form(series: Sequence[Term], names: Mapping[sp.Expr, str]) -> list[str] | None:
    """Statements that leave the result in `_total`, and in `_size` a bound on its terms' absolute sum.

    None where the series is long, or is not a plain rational function of the parameters.
    """
    terms = [term for term in series if term.groups]
    if not terms or sum(term.size for term in terms) > _MOST_COEFFICIENTS or not all(map(_is_plain, terms)):
        return None
    source = SourcePrinter(names)
    generators = sorted({names[generator] for term in terms for generator in term.generators})
    polynomials = [{key: float(term.scale * int(c)) for key, c in term.groups[CONSTANT].items()} for term in terms]
    degrees = [max(map(sum, polynomial)) for polynomial in polynomials]
    prefactors = [sp.Mul(*(base**power for base, power in term.factors)) for term in terms]

    # Term n + 1 is nested inside term n, so each step multiplies by the ratio of their prefactors.
    steps = [(prefactors[0], degrees[0])]
    steps += [(prefactors[n] / prefactors[n - 1], degrees[n] - degrees[n - 1]) for n in range(1, len(terms))]
    places = {step: place for place, step in enumerate(dict.fromkeys(s for s in steps if s != (1, 0)))}
    statements = [f"_big = max(1.0, {', '.join(f'abs({name})' for name in generators)})"] if any(degrees) else []
    ratios = {ratio: f"_z{place}" for place, ratio in enumerate(dict.fromkeys(ratio for ratio, _ in places))}
    statements += [f"{name} = {source(ratio)}" for ratio, name in ratios.items()]
    for (ratio, rise), place in places.items():
        growth = "" if rise == 0 else " * _big" if rise == 1 else f" * _big**{rise}"
        statements.append(f"_w{place} = abs({ratios[ratio]}){growth}")
    for n in reversed(range(len(terms))):
        value = _nested(polynomials[n], [names[generator] for generator in terms[n].generators])
        size = repr(sum(map(abs, polynomials[n].values())))
        if n < len(terms) - 1:
            value, size = f"_total + ({value})", f"_size + {size}"
        if steps[n] in places:
            value, size = f"({value}) * {ratios[steps[n][0]]}", f"({size}) * _w{places[steps[n]]}"
        statements += [f"_total = {value}", f"_size = {size}"]
    return statements


def _is_plain(term: Term) -> bool:
    bases = [*term.generators, *(base for base, _ in term.factors)]
    monomials = term.groups[CONSTANT]
    return (
        all(base.is_Symbol or (base.is_Add and not may_cancel(base)) for base in bases)
        and max(map(sum, monomials)) <= _HIGHEST_DEGREE
        and all(1 / _WIDEST_RANGE < abs(term.scale * int(c)) < _WIDEST_RANGE for c in monomials.values())
    )


def _nested(polynomial: Mapping[tuple[int, ...], float], variables: Sequence[str]) -> str:
    if not variables:
        return repr(polynomial[()])
    by_power: dict[int, dict[tuple[int, ...], float]] = defaultdict(dict)
    for (power, *others), coefficient in polynomial.items():
        by_power[power][tuple(others)] = coefficient
    source, above = "", 0
    for power in sorted({0, *by_power}, reverse=True):
        parts = [_nested(by_power[power], variables[1:])] if power in by_power else []
        if source:
            factor = variables[0] if above - power == 1 else f"{variables[0]}**{above - power}"
            parts.append(f"{factor} * ({source})" if " " in source else f"{factor} * {source}")
        source, above = " + ".join(parts), power
    return source
