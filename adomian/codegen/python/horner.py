"""A quantity as plain arithmetic, which is quicker than its table, and much quicker for a single call."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import sympy as sp

from adomian.algebra.terms import CONSTANT, Term
from adomian.codegen.programs import Assignment, Calculation, is_well_conditioned
from adomian.codegen.python.definitions import Definition, DefinitionWriter
from adomian.codegen.series import SeriesForm, SeriesFormula

_MOST_COEFFICIENTS = 600
_HIGHEST_DEGREE = 50  # Python cannot parse brackets deeper than about 200
_MOST_BITS = 500  # between a coefficient and 1, which leaves half the range of doubles to the powers

Polynomial = Mapping[tuple[int, ...], float]


def suits_horner(form: SeriesForm) -> bool:
    terms = [term for term in form.terms if term.groups]
    return bool(terms) and form.size <= _MOST_COEFFICIENTS and all(map(_fits_doubles, terms))


def horner_definition(series: SeriesFormula, writer: DefinitionWriter) -> Definition | None:
    """The function that sums a series that is free of x, unless it is long or its rounding cannot be bounded."""
    form, formulas = series.forms[-1], writer.formulas
    if formulas.pade or not formulas.arguments or not suits_horner(form):
        return None
    program = formulas.program(form.constants, form.steps)
    divisors = {base for term in form.terms for base, power in term.factors if power < 0}
    differences = [base for base in form.constants if not is_well_conditioned(Calculation.of([base], program.steps))]
    sizes = {base: _magnitude(base, program.steps) for base in differences}
    if divisors & sizes.keys() or any(size.has(sp.nan) for size in sizes.values()):
        return None
    symbols = {base: base if base.is_Symbol else sp.Symbol(f"_c{index}") for index, base in enumerate(form.constants)}
    size_symbols = {base: sp.Symbol(f"_m{index}") for index, base in enumerate(sizes)}
    steps = [*program.steps, *(Assignment(symbol, base) for base, symbol in symbols.items() if symbol != base)]
    steps += [Assignment(size_symbols[base], size) for base, size in sizes.items()]
    printer = writer.printer(Calculation(tuple(steps), tuple(symbols.values())))
    body = [f"{printer(symbol)} = {printer(value)}" for symbol, value in steps]
    body += horner_statements(
        form,
        {base: printer(symbol) for base, symbol in symbols.items()},
        {base: printer(symbol) for base, symbol in size_symbols.items()},
    )
    purpose = f"{series.name} by Horner's rule, and a bound on the sum of its terms' absolute values."
    name = writer.private_name(f"{series.name}_horner")
    return Definition(name, writer.parameters, purpose, [*body, "return _total, _size"])


def _magnitude(expression: sp.Expr, steps: Sequence[Assignment]) -> sp.Expr:
    """The expression with nothing cancelled, such as 1 + |E| for 1 - E; or NaN, if that bounds no error."""
    if is_well_conditioned(Calculation.of([expression], steps)):
        return abs(expression) if expression.is_number else sp.Abs(expression, evaluate=False)
    if expression.is_Symbol:
        return _magnitude(dict(steps)[expression], steps)
    if expression.is_Add or expression.is_Mul:
        return expression.func(*(_magnitude(part, steps) for part in expression.args))
    if expression.is_Pow and expression.exp.is_Integer and expression.exp > 0:
        return _magnitude(expression.base, steps) ** expression.exp
    return sp.nan


def horner_statements(form: SeriesForm, names: Mapping[sp.Expr, str], sizes: Mapping[sp.Expr, str]) -> list[str]:
    """Statements that leave the sum in `_total`, and in `_size` a bound on the sum of its terms' absolute values.

    `names` has one for each constant, and `sizes` one for the magnitude of each that is a difference.
    Term n + 1 is nested inside term n, by the ratio of their prefactors.
    """
    terms = [term for term in form.terms if term.groups]
    polynomials = [
        {key: int(c) * term.scale.p / term.scale.q for key, c in term.groups[CONSTANT].items()} for term in terms
    ]
    generators = list(dict.fromkeys(generator for term in terms for generator in term.generators))
    # With one generator, a power of the larger of it and 1 bounds every monomial, and spares a second polynomial.
    is_simple = len(generators) <= 1
    degrees = [max(map(sum, polynomial)) if is_simple else 0 for polynomial in polynomials]
    magnitudes = {**names, **sizes}
    statements = [f"_a{index} = abs({magnitudes[generator]})" for index, generator in enumerate(generators)]
    if any(degrees):
        statements.append("_big = (1 + _a0 + abs(1 - _a0)) / 2")

    steps = []
    for n, term in enumerate(terms):
        factors, before = dict(term.factors), dict(terms[n - 1].factors if n else ())
        rise = degrees[n] - (degrees[n - 1] if n else 0)
        steps.append((_ratio(factors, before, names), _ratio(factors, before, magnitudes), rise))
    needed = (step for step in steps if step != ("1.0", "1.0", 0))
    numbered = {step: index for index, step in enumerate(dict.fromkeys(needed))}
    for (ratio, size, rise), index in numbered.items():
        growth = f" * {_power('_big', rise)}" if rise else ""
        statements += [f"_z{index} = {ratio}", f"_w{index} = abs({f'_z{index}' if size == ratio else size}){growth}"]

    for n in reversed(range(len(terms))):
        variables = [names[generator] for generator in terms[n].generators]
        absolute = {key: abs(coefficient) for key, coefficient in polynomials[n].items()}
        value = _nested(polynomials[n], variables)
        if is_simple:
            size = repr(sum(absolute.values()))
        else:
            size = _nested(absolute, [f"_a{generators.index(generator)}" for generator in terms[n].generators])
        if n < len(terms) - 1:
            value, size = f"_total + ({value})", f"_size + {size}"
        if steps[n] in numbered:
            value, size = f"({value}) * _z{numbered[steps[n]]}", f"({size}) * _w{numbered[steps[n]]}"
        statements += [f"_total = {value}", f"_size = {size}"]
    return statements


def _fits_doubles(term: Term) -> bool:
    monomials = term.groups[CONSTANT]
    bits = term.scale.p.bit_length() - term.scale.q.bit_length()
    is_in_range = all(abs(bits + integer.bit_length()) < _MOST_BITS for integer in monomials.values())
    return is_in_range and max(map(sum, monomials)) <= _HIGHEST_DEGREE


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
