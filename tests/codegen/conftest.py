import functools

import mpmath
import pytest
import sympy as sp

import adomian


@pytest.fixture(scope="session")
def packed_bed(example):
    """The module of the packed bed's classic series, by order."""
    return functools.cache(lambda order: adomian.derive(example("packed_bed"), order).lambdify())


@pytest.fixture(scope="session")
def exact():
    """A formula's value in 150 digits, at the very doubles that the module is given."""

    def value(expression, **values):
        point = {name.rstrip("_"): number for name, number in values.items()}

        @functools.cache
        def walk(part):
            if part.is_Atom:
                return mpmath.mpf(point[part.name]) if part.is_Symbol else mpmath.mpf(part.evalf(150))
            if part.is_Add or part.is_Mul:
                return (mpmath.fsum if part.is_Add else mpmath.fprod)(map(walk, part.args))
            return getattr(mpmath, "power" if part.is_Pow else type(part).__name__)(*map(walk, part.args))

        with mpmath.workdps(150):
            return float(walk(sp.sympify(expression)))

    return value
