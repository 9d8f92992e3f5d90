"""Cases in which a plausible verdict is false."""

import math

import pytest

import adomian
from adomian import Problem

FIN = ["u'(0) = 0", "u(1) = 1"]

pytestmark = pytest.mark.usefixtures("without_region")


def test_terms_that_first_grow_are_followed_until_they_are_small():
    report = adomian.check(Problem("u' = -30*u", ["u(0) = 1"], domain=[0, 1]), 4)
    remainders = (
        abs(sum((-30) ** k * (math.factorial(120) // math.factorial(k)) for k in range(n + 1))) for n in range(120)
    )
    lowest = next(n for n, each in enumerate(remainders) if each / math.factorial(120) < 0.01)
    assert (report.lowest_order.outcome, report.lowest_order.order) == ("met", lowest)


# Each solution is entire, so some order is within any tolerance.
@pytest.mark.parametrize(
    ("equation", "conditions"),
    [
        ("u' = -300*u", ["u(0) = 1"]),
        ("u'' = -2500*u", ["u(0) = 1", "u'(0) = 3"]),
        ("u'' + 30*u' + 9000*u = 0", ["u(0) = 1", "u'(0) = 0"]),
        ("u'' = -5000*x*u", ["u(0) = 1", "u'(0) = 1"]),
        ("u' = -100*(1 + cos(9*x))*u", ["u(0) = 1"]),
    ],
)
def test_slow_convergence_is_not_called_hopeless(equation, conditions):
    report = adomian.check(Problem(equation, conditions, domain=[0, 1]), 2, max_order=24)
    assert report.lowest_order.outcome == "not found"
    assert report.radius.converges is not False


def test_gap_longer_than_the_orders_tried_is_not_the_end_of_the_series():
    report = adomian.check(Problem("u' = 1/(1 + u^30)", ["u(0) = 0"], domain=[0, 2]), 2, max_order=16)
    assert report.lowest_order.outcome == "not found"


@pytest.mark.parametrize(("equation", "order"), [("u'' = 2*u^4", 3), ("u'' = 3*u^2", 3), ("u'' = 9*u^2", 1)])
def test_divergent_series_is_compared_with_the_positive_temperature(equation, order):
    problem = Problem(equation, FIN)
    assert adomian.solve(problem)[-1]["u(0)"] < 0
    report = adomian.check(problem, order, max_order=12)
    assert 0 < report.profiles["u"].entries[0].true < 1


def test_series_that_is_identically_zero_says_so():
    report = adomian.check(Problem("u'' + 20*u*(1 - u) = 0", ["u(0) = 0", "u(1) = 0"], nonnegative=["u"]), 3)
    assert report.is_zero
    assert "identically zero" in report.to_text().split("\n\n")[1]
    assert any("2 steady states" in remark for remark in report.remarks)


def test_zero_unknown_of_a_system_is_named():
    conditions = ["u'(0) = 0", "u(1) = 1", "v'(0) = 0", "v(1) = 0"]
    report = adomian.check(Problem(["u'' = u*v", "v'' = -u*v"], conditions), 2, max_order=6)
    assert not report.is_zero
    assert "series of v is identically zero" in report.remarks[0]
