"""Every rearrangement of an element keeps its value."""

import pytest
import sympy as sp

from adomian.algebra.ring import Ring
from adomian.algebra.terms import compact, tabulated

x, a, b = sp.symbols("x a b")
EXPRESSIONS = [
    24 * a * x**2 + 6 * a**2 * b * x**2 + x / 7 + 2,
    (4 * (1 + a) * x - 6 * (1 - a**2)) / (9 * (1 + a) ** 2),
    (1 - a) ** 3 * (2 + 4 * b) / x + 10 * a * sp.log(x) * sp.sqrt(x),
]


@pytest.mark.parametrize("expression", EXPRESSIONS)
def test_an_element_and_its_parts_keep_their_values(expression):
    ring = Ring(x)
    whole = ring.element(expression)
    parts = whole.split([ring.atoms.index(x)])
    assert sp.simplify(sum(part.as_expression() * x**power for (power,), part in parts.items()) - expression) == 0
    for element in (whole, *parts.values()):
        forms = [each.as_expression() for each in (element.reduced(), element.factored())]
        forms += [arranged(element).as_expression(x) for arranged in (tabulated, compact)]
        assert [sp.simplify(form - element.as_expression()) for form in forms] == [0] * 4


def test_a_coefficient_is_the_expression_that_sympy_would_build():
    polynomial = sp.expand((1 - a + 2 * b) ** 3 + a * b**4 - a**5)
    term = tabulated(Ring(x).element(polynomial * x + x**2))
    assert [term.coefficient(shape) for shape in term.groups] == [polynomial, 1]
