"""Errors that lie between the points of an even grid, and claims in special functions."""

import math

import pytest

import adomian
from adomian import Problem

PELLET = ["u'(0) = 0", "u(1) = 1"]
CYLINDER = Problem(
    "u'' + u'/x = phi^2*u",
    PELLET,
    parameters={"phi": {"value": 1, "range": [0, 50]}},
    quantities={"eta": "2*u'(1)/phi^2"},
)


def test_boundary_layer_of_the_wrong_thickness_fails():
    """With t = exp(-Pe (1 - x)) the difference is t - t^2, which is 1/4 at t = 1/2."""
    problem = Problem("u'' = Pe*u'", ["u(0) = 0", "u(1) = 1"], parameters={"Pe": 3000})
    worst = adomian.audit(problem, "u = exp(-2*Pe*(1 - x))").worst
    assert worst.error == pytest.approx(0.25, rel=0.01)
    assert 3000 * (1 - worst.position) == pytest.approx(math.log(2), rel=0.2)


def test_front_inside_the_interval_is_resolved():
    """tanh(z) and tanh(2 z) differ by up to 0.3003."""
    problem = Problem("u' = 400*(1 - u^2)", ["u(0.513) = 0"], domain=[0, 1])
    assert adomian.audit(problem, "u = tanh(800*(x - 513/1000))").worst.error == pytest.approx(0.3003, rel=0.02)


def test_narrow_pole_inside_the_interval_fails():
    problem = Problem("u'' = u", PELLET)
    report = adomian.audit(problem, "u = cosh(x)/cosh(1)*(x - 0.4321001)/(x - 0.4321)")
    assert not report.passed
    assert "pole" in report.remarks[-1]


def test_zero_formula_is_called_trivial():
    report = adomian.audit(Problem("u'' + 20*u*(1 - u) = 0", ["u(0) = 0", "u(1) = 0"], nonnegative=["u"]), "u = 0")
    assert "identically zero" in report.remarks[0]


def test_divergent_series_is_measured_against_the_positive_state():
    report = adomian.audit(Problem("u'' = k*u^2", PELLET, parameters={"k": 9}), "u(0) = 1 - k/2")
    assert 0 < report.worst.true < 1


@pytest.mark.parametrize(
    ("claim", "passed"),
    [
        ("eta = 2*besseli(1, phi)/(phi*besseli(0, phi))", True),
        ("eta = 2*besselj(1, phi)/(phi*besselj(0, phi))", False),
        ("u = besseli(0, phi*x)/besseli(0, phi)", True),
    ],
)
def test_bessel_functions(claim, passed):
    report = adomian.audit(CYLINDER, claim)
    assert report.passed == passed
    assert all(test.outcome == "holds" for test in report.conditions)


def test_absolute_value():
    problem = Problem("u'' = 900*u", ["u(-1) = 1", "u'(1) = 30"])
    report = adomian.audit(problem, "u = exp(-30*(1 - abs(x)))")
    assert report.passed
    assert [test.outcome for test in report.conditions] == ["holds", "holds"]


@pytest.mark.parametrize(("claim", "passed"), [("exp(-k)", True), ("exp(-2*k)", False), ("1/(1 + k^2)", False)])
def test_values_that_underflow_are_still_told_apart(claim, passed):
    problem = Problem("u' = -k*u", ["u(0) = 1"], domain=[0, 1], parameters={"k": 800})
    assert adomian.audit(problem, f"u(1) = {claim}").passed == passed
