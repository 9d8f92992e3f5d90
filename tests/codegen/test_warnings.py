"""When the generated functions warn, and what they say."""

import functools
import warnings

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import adomian

CENTRE = ["u'(0) = 0", "u(1) = 1"]


@functools.cache
def true_centre_and_eta(gamma, alpha):
    """By shooting on log U with SciPy."""

    def shot(centre):
        def slopes(rho, y):
            rate = gamma / (1 + alpha * np.exp(min(y[0], 50)))
            return [y[1], rate - y[1] ** 2 - 2 * y[1] / rho if rho else rate / 3]

        return solve_ivp(slopes, (0, 1), [centre, 0], "DOP853", rtol=1e-9, atol=1e-11).y[:, -1]

    centre = brentq(lambda start: shot(start)[0], -(gamma**0.5) - 1, 0, xtol=1e-11)
    return np.exp(centre), 3 * (1 + alpha) / gamma * shot(centre)[1]


@pytest.mark.parametrize("order", [2, 6, 20])
def test_warnings_follow_the_true_error(packed_bed, order):
    module = packed_bed(order)
    for alpha in (0, 0.1, 1, 10, 100):
        for gamma in (1 + alpha) * np.array([0.1, 1, 3, 5, 5.8, 6.3, 8, 12, 40]):
            calls = [functools.partial(module.U, 0), module.eta]
            for call, truth in zip(calls, true_centre_and_eta(gamma, alpha), strict=True):
                with warnings.catch_warnings(record=True) as caught:
                    warnings.simplefilter("always")
                    error = abs(call(gamma, alpha) / truth - 1)
                assert error < 0.02 or len(caught) == 1, (gamma, alpha)
                assert error > 1e-5 or not caught, (gamma, alpha)


def test_one_warning_names_the_place_and_the_remedy(packed_bed):
    with pytest.warns(RuntimeWarning, match="2 of 3 points, first at gamma = 30, alpha = 1.*adomian.solve") as caught:
        packed_bed(6).eta([1, 30, 5000], 1)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.filterwarnings("error")
def test_the_threshold_can_be_set_and_the_check_skipped(example, packed_bed):
    assert packed_bed(2).eta(50, 1, check=False) == pytest.approx(1 / 6)
    assert 1e-5 < packed_bed(2).eta_error(1, 1) < 1e-4  # the true error is 1.01e-5
    with pytest.warns(RuntimeWarning, match="tolerance of 1e-06"):
        packed_bed(2).eta(1, 1, tolerance=1e-6)
    with pytest.warns(RuntimeWarning):
        adomian.derive(example("packed_bed")).lambdify(tolerance=1e-6).eta(1, 1)


def test_a_finished_series_still_warns_where_it_goes_negative():
    problem = adomian.Problem("u'' = phi^2", CENTRE, nonnegative=["u"], quantities={"eta": "u'(1)/phi^2"})
    with pytest.warns(RuntimeWarning, match="makes u negative"):
        adomian.derive(problem, 3).lambdify().eta(2)


def test_other_reasons_for_a_warning(example, packed_bed):
    with pytest.warns(RuntimeWarning, match="outside the problem's interval"):
        packed_bed(2).U(1.5, 1, 1)
    assert packed_bed(2).U_error(1.5, 1, 1) == np.inf
    with pytest.warns(RuntimeWarning, match="1 of 2 points, first at xi = 3"):
        adomian.derive(example("lane_emden"), 8).lambdify().theta([1.2, 3], 5)
    with pytest.warns(RuntimeWarning, match=r"assumed that 1 \+ m is positive"):
        adomian.derive(adomian.Problem("u'' = x^m*u/100", CENTRE)).lambdify().u(0.5, -1.3)


def test_a_term_that_vanishes_by_chance_does_not_hide_the_error():
    module = adomian.derive(adomian.Problem("u'' = k*u/(1 + u)^2", CENTRE), 2).lambdify()  # f'(1) = 0, so u_2 = 0
    with pytest.warns(RuntimeWarning):
        module.u(0, 6)


@pytest.mark.parametrize(
    ("equation", "conditions", "x", "k"),
    [
        ("u'' + k/(1 + u^4) = 0", ["u'(0) = 0", "u(1) = 0"], 0, 10),  # the terms give 5; SciPy gives 1.465
        ("u'' = k*sin(pi*x)^4*u", CENTRE, 0, 5),  # 1, for 0.488
        ("u'' + u = k*sin(x)^5", ["u(0) = 0", "u'(0) = 0"], 2, 1),  # 0, for 0.440
        ("u'' = -k*exp(-20/u)", ["u(0) = 1/5", "u(1) = 1"], 0.9, 1e10),  # past ignition
    ],
)
def test_a_rate_that_has_not_yet_entered_the_terms_is_noticed(equation, conditions, x, k):
    problem = adomian.Problem(equation, conditions, quantities={"slope": f"u'({x or 1})"})
    module = adomian.derive(problem, 4).lambdify()
    for call in (functools.partial(module.u, x), module.slope):
        with pytest.warns(RuntimeWarning, match="estimated error"):
            call(k)


def test_an_exact_slope_under_a_nonlinear_condition_does_not_warn():
    problem = adomian.Problem("u'' = -Q", ["u'(0) = 0", "u'(1) = -N*(u(1)^4 - 1)"], parameters=["Q", "N"])
    module = adomian.derive(problem, 2).lambdify()
    with warnings.catch_warnings(action="error"):
        assert module.u_prime(0.5, 1, 1) == pytest.approx(-0.5)
    with pytest.warns(module.AccuracyWarning):
        assert module.u(1, 1, 1) != pytest.approx(2**0.25, 0.01)


def test_a_law_that_has_only_a_name_is_judged_by_its_known_derivatives():
    module = adomian.derive(adomian.Problem("u'' = k*f(u)", CENTRE), 2).lambdify()
    with warnings.catch_warnings(action="error"):
        assert module.u(0, 0.2, f=1, df=1) == pytest.approx(1 / np.cosh(0.2**0.5), 1e-3)
    with pytest.warns(module.AccuracyWarning):
        module.u(0, 1, f=1, df=0)  # the terms have ended, but the law may still bend


@pytest.mark.parametrize("tolerance", [1e-2, 1e-6])
def test_quick_acceptance_gives_the_verdict_of_the_estimate(example, tolerance):
    module = adomian.derive(example("packed_bed"), 6).lambdify()
    gamma = np.geomspace(0.5, 60, 300)
    errors = module.eta_error(gamma, 1.5)
    for value, error in zip(np.tile(gamma[::6], 2), np.tile(errors[::6], 2), strict=True):  # boxes come into use
        with warnings.catch_warnings(record=True, action="always") as caught:
            module.eta(value, 1.5, tolerance=tolerance)
        assert len(caught) == (error > tolerance)
    bad = gamma[errors > tolerance]
    with pytest.warns(module.AccuracyWarning, match=f"at {len(bad)} of 300 points, first at gamma = {bad[0]:g},"):
        module.eta(gamma, 1.5, tolerance=tolerance)


def test_one_bad_point_among_many_is_found(packed_bed):
    gamma, alpha = np.random.default_rng(0).uniform(0.5, 2, (2, 50_000))
    gamma[31_415] = 40
    with pytest.warns(RuntimeWarning, match="at 1 of 50000 points, first at gamma = 40,"):
        packed_bed(6).eta(gamma, alpha)


def test_a_zero_of_a_quantity_between_good_values_is_found():
    """cos(w) is good to 1e-4 of its amplitude, which is no relative accuracy at its zero."""
    problem = adomian.Problem("u'' = -w^2*u", ["u(0) = 1", "u'(0) = 0"], quantities={"end": "u(1)"})
    module = adomian.derive(problem, 5).lambdify()
    w = np.linspace(1.01, 1.99, 200)
    module.end(w[np.abs(np.cos(w)) > 0.05])
    for near_zero in (np.pi / 2 + 1e-6, [*w[:50], np.pi / 2 + 1e-6]):
        with pytest.warns(module.AccuracyWarning, match="w = 1.5708"):
            module.end(near_zero)


def test_an_estimate_does_not_depend_on_the_other_points_of_an_array():
    module = adomian.derive(adomian.Problem("u'' = k*u^2", CENTRE), 2, scheme="shifted").lambdify()
    moduli = [0.5, 8, 1e6]  # only the last needs a finer mesh
    assert module.u_error(0, moduli) == pytest.approx([module.u_error(0, k) for k in moduli], 1e-7)
