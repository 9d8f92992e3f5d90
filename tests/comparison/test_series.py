import math

import mpmath
import pytest
import sympy as sp
from flint import acb

import adomian
from adomian import Problem
from adomian.algebra.precision import flint_bits
from adomian.comparison.pade import pade_sum
from adomian.comparison.series import SeriesValues
from adomian.problem import Jet

PELLET = ["u'(0) = 0", "u(1) = 1"]
U = Jet.of("u")


def series(problem, order, values, **options):
    return SeriesValues(adomian.derive(problem, order, **options)._decomposition, values)


def test_partial_sums_are_those_of_the_taylor_series():
    slab = series(Problem("u'' = k*u", PELLET, quantities={"eta": "u'(1)/k"}), 3, {"k": 1})
    assert slab.sums(U, [0])[:4, 0] == pytest.approx([1, 1 / 2, 17 / 24, 449 / 720])  # of sech
    assert slab.at({"k": 0.5}).value("eta") == pytest.approx(1 - 1 / 6 + 1 / 30)


def test_residual_at_the_centre_of_a_sphere_is_its_limit():
    problem = Problem("u'' + 2/x*u' = k*u", PELLET)
    assert series(problem, 1, {"k": 3}).along(problem.equations[0].residual, [0, 1]) == pytest.approx([9 / 6, 0])


def test_removable_pole_in_a_parameter():
    """At m = -2 the source 1/x^2 gives -log(x), which is the limit of the power x^(m + 2)."""
    at_pole = series(Problem("u'' = x^m", ["u(1) = 0", "u'(1) = 0"], domain=[1, 2]), 0, {"m": sp.Integer(-2)})
    assert at_pole.value(U, [2]) == pytest.approx([1 - math.log(2)], rel=1e-14)


@pytest.mark.parametrize(("m", "n"), [(2, 2), (3, 2), (1, 3), (4, 0)])
def test_pade_sum_agrees_with_mpmath(m, n):
    terms = [1 / math.factorial(k) + (-2) ** k / (k + 1) for k in range(5 + 1)]
    numerator, denominator = mpmath.pade(terms, m, n)
    with flint_bits(256):
        found = float(pade_sum(list(map(acb, terms)), m, n).real)
    assert found == pytest.approx(float(sum(numerator) / sum(denominator)) if n else sum(terms[:5]), rel=1e-11)


@pytest.mark.parametrize(
    ("terms", "total"), [([3, 0, 0, 0, 0], 3), ([1, -2, 4, -8, 16], 1 / 3), ([0, 2, -2, 2, -2], 1)]
)
def test_pade_sum_of_a_series_that_is_rational_of_lower_degrees(terms, total):
    with flint_bits(256):
        assert float(pade_sum(list(map(acb, terms)), 2, 2).real) == pytest.approx(total)
