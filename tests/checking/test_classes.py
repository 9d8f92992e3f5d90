"""Checks of half-lines, layers, integrals, unknown constants and finite ends."""

import math

import pytest
from scipy.special import i0, jn_zeros

import adomian
from adomian import Problem

pytestmark = pytest.mark.usefixtures("without_region")


def test_half_line_is_tabulated_on_the_scale_of_its_decay():
    """The solution is 3/(2 sinh^2(z)), with z = 50 x + asinh(sqrt(3/2))."""
    report = adomian.check(Problem("u'' = 10000*(u + u^2)", ["u(0) = 1", "u(inf) = 0"]), 3, max_order=4)
    entries = report.profiles["u"].entries
    true = [1.5 / math.sinh(50 * each.at + math.asinh(1.5**0.5)) ** 2 for each in entries]
    assert [each.true for each in entries] == pytest.approx(true, abs=1e-9)
    assert 1e-5 < true[-1] < 1e-2
    assert report.passed


def test_each_layer_takes_the_positions_in_its_own_interval():
    conditions = ["u'(0) = 0", "u(1) = v(1)", "u'(1) = v'(1)", "v(2) = 1"]
    problem = Problem(["u'' = g*u", "v'' = 0"], conditions, domain={"u": [0, 1], "v": [1, 2]}, parameters={"g": 0.25})
    report = adomian.check(problem, 2, positions=[0, 1.5], max_order=16)
    (inner,), (outer,) = (report.profiles[name].entries for name in "uv")
    centre = 1 / (math.cosh(0.5) + math.sinh(0.5) / 2)
    assert (inner.true, outer.true) == pytest.approx((centre, 1 - centre * math.sinh(0.5) / 4))
    radius = math.sqrt(report.radius.limits["g"])
    assert radius * math.tan(radius) == pytest.approx(1, rel=0.005)  # where that denominator vanishes


def test_unknown_constant_is_checked_like_a_quantity():
    conditions = ["u(0) = 0", "u(1) = 0", "int(u, x = 0..1) = 1"]
    report = adomian.check(Problem("u'' = G + a*u", conditions, constants=["G"]), 1, max_order=4)
    constant = report.quantities["G"]
    assert (constant.series, constant.true) == pytest.approx((-13.2, 1 / (2 * math.tanh(0.5) - 1)))
    assert report.residuals[0].value < 0.01


def test_finite_end():
    problem = Problem("x*u'' + u' = k*u", ["u(0) finite", "u(1) = 1"], parameters={"k": 0.25})
    report = adomian.check(problem, 2, max_order=16)
    assert report.profiles["u"].entries[0].true == pytest.approx(1 / i0(1))
    assert report.radius.limits["k"] == pytest.approx(jn_zeros(0, 1)[0] ** 2 / 4, rel=0.003)
