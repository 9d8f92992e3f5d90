"""Checks of shifted, controlled and Pade-summed series."""

import math

import pytest

import adomian
from adomian import AdomianError, Problem

SLAB = ["u'(0) = 0", "u(1) = 1"]


def first_order(value, highest=None):
    parameter = {"value": value} if highest is None else {"value": value, "range": [0, highest]}
    return Problem("u'' = k*u", SLAB, parameters={"k": parameter}, quantities={"eta": "u'(1)/k"})


def test_shifted_series_of_first_order_kinetics_is_exact_over_the_range():
    report = adomian.check(first_order(400, 1000), 0, scheme="shifted")
    assert report.quantities["eta"].series == pytest.approx(math.tanh(20) / 20, rel=1e-14)
    assert report.error < 1e-9
    assert report.radius.terminates
    assert [(each.start, each.end, each.ending) for each in report.region] == [(0, 1000, "range")]


def test_shifted_series_of_an_enzyme_converges_like_its_small_parameter(without_region):
    """Deep in the slab eta is known, and the series runs in alpha/(1 + alpha)."""
    problem = Problem("u'' = 2000*u/(1 + u)", SLAB, quantities={"eta": "u'(1)/1000"})
    report = adomian.check(problem, 2, scheme="shifted", max_order=7)
    assert report.quantities["eta"].true == pytest.approx(math.sqrt(4000 * (1 - math.log(2))) / 1000)
    assert report.radius.ratio == pytest.approx(1 / 2, rel=report.radius.uncertainty)
    assert (report.radius.converges, report.radius.limits, report.lowest_order.outcome) == (True, {}, "met")


def test_sphere_at_the_first_papers_bead(example, without_region):
    report = adomian.check(
        example("packed_bed"), 2, scheme="shifted", values={"gamma": 270}, tolerance=1e-7, max_order=2
    )
    assert report.quantities["eta"].true == pytest.approx(0.262, abs=5e-4)
    assert report.error < 0.01
    assert "fitted, so no order" in " ".join(report.to_text().split())


def test_pade_holds_beyond_the_radius(without_region):
    """The approximants of tanh(z)/z are the convergents of Lambert's continued fraction."""
    report = adomian.check(first_order(9), 5, pade=True, max_order=12)
    assert report.radius.limits["k"] == pytest.approx(math.pi**2 / 4, rel=0.01)
    assert report.quantities["eta"].series == pytest.approx(1 / (1 + 9 / (3 + 9 / (5 + 9 / (7 + 9 / 9)))), rel=1e-13)
    assert report.lowest_order.outcome == "met"
    assert "No order will" not in adomian.check(first_order(400), 2, pade=True, max_order=8).to_text()


def test_control_changes_the_ratio_of_the_components(without_region):
    """The plain ratio is r = -4 k/pi^2. With the control it is the larger of |1 + h| and |1 + h - h r|."""
    report = adomian.check(first_order(9), 4, control=-0.4, max_order=45)
    assert report.radius.ratio == pytest.approx(abs(0.6 - 0.4 * 36 / math.pi**2), rel=0.01)
    assert report.lowest_order.outcome == "met"


def test_region_under_control_need_not_start_at_zero():
    """At order 1 eta is -h, whatever k is, so its error vanishes at one k."""
    problem = Problem("u'' = k*u", SLAB, parameters={"k": 0.3}, quantities={"eta": "u'(1)/k"})
    (valid,) = adomian.check(problem, 1, control=-0.9, tolerance=0.05, max_order=4).region
    errors = [abs(0.9 * math.sqrt(k) / math.tanh(math.sqrt(k)) - 1) for k in (valid.start, valid.end)]
    assert errors == pytest.approx([0.05, 0.05], rel=0.01)


def test_automatic_control_suits_the_values_that_are_checked(without_region):
    assert adomian.check(first_order(0.1), 10, control="auto", values={"k": 4}, max_order=10).passed


def test_a_derivation_takes_no_other_scheme():
    with pytest.raises(AdomianError, match="already derived"):
        adomian.check(adomian.derive(first_order(1)), scheme="shifted")
