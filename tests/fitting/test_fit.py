"""Fitted functions against exact solutions and SciPy's collocation, through the generated module."""

import numpy as np
import pytest
from scipy.integrate import solve_bvp

import adomian

SLAB = ["u'(0) = 0", "u(1) = 1"]


def fitted(problem, **options):
    fit = adomian.uniform(problem, jobs=1, **options)
    return fit, adomian.derive(problem, 1).lambdify(uniform=fit)


def spread(low, high, count=2001):
    return low + (high - low) * np.r_[np.linspace(0, 1, count), np.geomspace(1e-9, 0.1, 60)]


def test_packed_bed_agrees_with_collocation_through_the_turn():
    problem = adomian.Problem(
        "U'' + 2/x*U' = gamma*U/(1 + alpha*U)",
        ["U'(0) = 0", "U(1) = 1"],
        nonnegative=["U"],
        parameters={"gamma": {"range": [0, 40]}, "alpha": {"range": [0, 3]}},
        quantities={"eta": "3*(1 + alpha)/gamma*U'(1)"},
    )
    fit, module = fitted(problem)
    assert fit.tolerances == {"eta": 1e-6, "U": 1e-4}
    x = np.linspace(0, 1, 201)
    for gamma, alpha in [(24, 3), (17.3, 1.9), (40, 0), (40, 3), (0.01, 0.4), (7.7, 0.2), (33, 0.7)]:
        true = solve_bvp(
            lambda x, y, g=gamma, a=alpha: [y[1], g * y[0] / (1 + a * abs(y[0]))],
            lambda a, b: [a[1], b[0] - 1],
            x,
            [x**2, 2 * x],
            S=np.diag([0.0, -2.0]),
            tol=1e-9,
            max_nodes=10**5,
        )
        assert true.success
        assert module.eta_uniform(gamma, alpha) == pytest.approx(3 * (1 + alpha) / gamma * true.y[1, -1], rel=1e-6)
        assert abs(module.U_uniform(x, gamma, alpha) - true.sol(x)[0]).max() < 1e-4
    assert module.eta_uniform(0, [0, 1, 3]) == pytest.approx(1, rel=1e-6)


def test_three_ranges_and_a_shell_that_is_thin_or_has_no_core():
    problem = adomian.Problem(
        "u'' + 2/x*u' = phi^2*u",
        ["u'(lambda) = 0", "u(1) = c"],
        parameters={"phi": {"range": [0, 2]}, "lambda": {"range": [0, 0.99]}, "c": {"range": [1, 2]}},
        quantities={"eta": "3*u'(1)/(c*phi^2)"},
    )
    fit, module = fitted(problem)
    assert fit.tolerances == {"eta": 1e-4, "u": 1e-3}
    random = np.random.default_rng(0)
    phi, c = random.uniform(0.05, 2, 3000), random.uniform(1, 2, 3000)
    core = np.clip(random.uniform(-0.1, 1.1, 3000), 0, 0.99)
    x = core + (1 - core) * random.random(3000)

    def w(x):  # x*u, which solves the slab's equation
        return np.sinh(phi * (x - core)) + phi * core * np.cosh(phi * (x - core))

    slope = phi * np.cosh(phi * (1 - core)) + phi**2 * core * np.sinh(phi * (1 - core))
    assert module.eta_uniform(phi, core, c) == pytest.approx(3 * (slope / w(1) - 1) / phi**2, rel=1e-4)
    assert abs(module.u_uniform(x, phi, core, c) / c - w(x) / x / w(1)).max() < 1e-3


def test_many_decades_keep_their_relative_accuracy():
    problem = adomian.Problem(
        "u'' = k*u", SLAB, parameters={"k": {"range": [1e-8, 400]}}, quantities={"flux": "u'(1)", "low": "-u(0)"}
    )
    _, module = fitted(problem, tolerance=1e-8)
    phi = np.sqrt(np.geomspace(1e-8, 400, 3000))
    assert module.flux_uniform(phi**2) == pytest.approx(phi * np.tanh(phi), rel=1e-8, abs=0)
    with pytest.warns(module.AccuracyWarning, match="outside"):
        module.flux_uniform(0.99e-8)
    assert module.low_uniform(phi**2) == pytest.approx(-1 / np.cosh(phi), rel=1e-8, abs=0)


def test_a_range_and_a_quantity_that_cross_zero():
    problem = adomian.Problem("u'' = k*u", SLAB, parameters={"k": {"range": [-2, 9]}}, quantities={"flux": "u'(1)"})
    fit, module = fitted(problem)
    k = spread(-2, 9)
    true = (np.sqrt(k + 0j) * np.tanh(np.sqrt(k + 0j))).real
    assert "or 1e-08 if that is more" in repr(fit)
    assert module.flux_uniform(k) == pytest.approx(true, rel=1e-6, abs=1e-8)


@pytest.mark.parametrize("formula", ["(k - 0.54)^2 - 0.0004", "(k - 0.54)^2"])
def test_a_zero_that_the_first_look_misses(formula):
    problem = adomian.Problem(
        "u'' = k*u", SLAB, parameters={"k": {"range": [0, 1]}}, quantities={"q": f"u(0)*({formula})"}
    )
    _, module = fitted(problem)
    k = spread(0, 1)
    true = ((k - 0.54) ** 2 - 0.0004 * ("0.0004" in formula)) / np.cosh(np.sqrt(k))
    assert module.q_uniform(k) == pytest.approx(true, rel=1e-6, abs=1e-9)


def test_a_bump_between_the_nodes_is_caught_by_the_check():
    bump = "1 + 1/(1 + (300*(k - 5/12))^8)"
    problem = adomian.Problem("u'' = k*u", SLAB, parameters={"k": {"range": [0, 1]}}, quantities={"q": bump})
    _, module = fitted(problem, tolerance=1e-4)
    k = spread(0, 1)
    assert module.q_uniform(k) == pytest.approx(1 + 1 / (1 + (300 * (k - 5 / 12)) ** 8), rel=1e-4)


def test_the_kink_where_a_dead_core_is_born():
    problem = adomian.Problem(
        "u'' = phi^2*u^n",
        SLAB,
        nonnegative=["u"],
        parameters={"phi": {"range": [0, 2]}, "n": 0},
        quantities={"eta": "u'(1)/phi^2"},
    )
    _, module = fitted(problem)
    phi = np.r_[spread(1e-6, 2), np.sqrt(2) + np.outer([-1, 1], np.geomspace(1e-9, 0.1, 400)).ravel()]
    assert module.eta_uniform(phi, 0) == pytest.approx(np.minimum(1, np.sqrt(2) / phi), rel=1e-6)
    x = np.linspace(0, 1, 101)[:, None]
    edge = np.maximum(1 - np.sqrt(2) / phi, 0)
    true = np.maximum(1 - phi**2 / 2, 0) + phi**2 / 2 * np.maximum(x - edge, 0) ** 2
    found = module.u_uniform(x, phi, 0)
    assert abs(found - true).max() < 1e-4
    assert found.min() == 0


def test_a_system_whose_product_vanishes_at_an_edge():
    problem = adomian.Problem(
        ["S'' = k*S", "P'' = -k*S"],
        ["S'(0) = 0", "S(1) = 1", "P(0) = 0", "P(1) = 0"],
        parameters={"k": {"range": [0, 9]}},
        quantities={"I": "P'(0)"},
    )
    _, module = fitted(problem)
    k, x = spread(0, 9, 201), np.linspace(0, 1, 41)[:, None]
    centre = 1 / np.cosh(np.sqrt(k))
    substrate = centre * np.cosh(np.sqrt(k) * x)
    product = centre + (1 - centre) * x - substrate
    assert module.I_uniform(k) == pytest.approx(1 - centre, rel=1e-6, abs=1e-9)
    assert abs(module.S_uniform(x, k) - substrate).max() < 1e-4
    assert (abs(module.P_uniform(x, k) - product) <= 1e-4 * np.maximum(product.max(axis=0), 1e-3)).all()


def test_no_range_and_a_tolerance_that_can_only_mean_the_profile():
    fit, module = fitted(adomian.Problem("u'' = 2500*u", SLAB), tolerance=1e-8)
    x = 1 - spread(0, 1)
    assert fit.tolerances == {"u": 1e-8}
    assert abs(module.u_uniform(x) - np.cosh(50 * x) / np.cosh(50)).max() < 1e-8


def test_a_tolerance_out_of_reach_is_an_error_that_says_what_was_reached():
    problem = adomian.Problem(
        "u'' = k*u", SLAB, parameters={"k": {"range": [0, 1]}}, quantities={"q": "u(0) + ((k - 0.3)^2)^(1/2)"}
    )
    with pytest.raises(
        adomian.ConvergenceError, match=r"1e-09 .* was not reached.*q is too rough at k = 0\.[23].*reached about"
    ):
        adomian.uniform(problem, tolerance=1e-9, max_solves=200, jobs=1)


def test_a_default_that_is_too_costly_is_loosened_aloud_and_holds():
    problem = adomian.Problem(
        "u'' = k*u", SLAB, parameters={"k": {"range": [0, 1]}}, quantities={"q": "1 + ((k - 0.3)^2)^(1/2)"}
    )
    with pytest.warns(RuntimeWarning, match="not to the usual 1e-06"):
        fit, module = fitted(problem, max_solves=500)
    k = spread(0, 1)
    assert 1e-6 < fit.tolerances["q"] <= 1e-2
    assert module.q_uniform(k) == pytest.approx(1 + abs(k - 0.3), rel=fit.tolerances["q"])


def test_a_pole_in_the_range_is_refused_with_the_place():
    problem = adomian.Problem(
        "u'' = k*u", SLAB, parameters={"k": {"range": [0, 1]}}, quantities={"q": "u(0)/(k - 0.31)"}
    )
    with pytest.raises(adomian.AdomianError, match=r"at k = 0\.(31|309999)"):
        adomian.uniform(problem, jobs=1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tolerance": 0}, "between 1e-09 and 0.01"),
        ({"tolerance": float("nan")}, "between"),
        ({"profile_tolerance": "small"}, "between"),
        ({"branch": "middle"}, "first, last or"),
        ({"branch": 0}, "from 1 up"),
        ({"max_solves": -1}, "positive"),
        ({"executor": 4}, "concurrent.futures.Executor"),
        ({"jobs": 0}, "from 1 up"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(adomian.AdomianError, match=message):
        adomian.uniform(adomian.Problem("u'' = u", SLAB), **options)


def test_a_parameter_needs_a_range_or_a_value():
    with pytest.raises(adomian.AdomianError, match="No value is given for k"):
        adomian.uniform(adomian.Problem("u'' = k*u", SLAB))
