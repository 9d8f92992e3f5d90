from itertools import product
from math import exp, log1p, sqrt, tanh

import numpy as np
import pytest
from scipy.integrate import quad, solve_bvp, solve_ivp
from scipy.special import erf, iv, jv

from adomian import AdomianError, ConvergenceError, Problem, solve


def relative(value):
    return pytest.approx(value, rel=1e-10, abs=0)


@pytest.mark.parametrize(("gamma", "alpha"), [*product([0.01, 6.6, 1e4], [0, 0.1, 100]), (100, 10), (606, 100)])
def test_the_packed_bed_agrees_with_runge_kutta(packed_bed, gamma, alpha):
    (state,) = solve(packed_bed, {"gamma": gamma, "alpha": alpha})
    centre = state["u"](0)

    def rates(x, y):
        return [y[1], gamma * y[0] / (1 + alpha * y[0]) - 2 * y[1] / x]

    end = solve_ivp(rates, (1e-9, 1), [centre, 0], method="DOP853", rtol=1e-13, atol=1e-20 * centre).y[:, -1]
    assert end == relative([1, state["u'(1)"]])
    assert state.error < 1e-10


@pytest.mark.parametrize("phi", [1e-6, 1, 85, 1000, 1e5])
def test_first_order_in_a_slab_at_any_modulus(pellet, phi):
    (state,) = solve(pellet("phi^2*u"), {"phi": phi})
    assert state["u'(1)"] == relative(phi * tanh(phi))
    assert state["u(0)"] == relative(2 * exp(-phi) / (1 + exp(-2 * phi)))
    assert state.dead_core is None


@pytest.mark.parametrize("s", [0.5, 1, 2, 3.7, 10])
def test_any_shape_factor(pellet, s):
    (state,) = solve(pellet("100*u", "s"), {"s": s})
    assert state["u'(1)"] == relative(10 * iv((s + 1) / 2, 10) / iv((s - 1) / 2, 10))


@pytest.mark.parametrize(
    ("phi", "alpha", "core", "eta"), [(1, 1, 0.5, 0.865366726), (1, 0.1, 0.8, 0.483722921), (1, 1, 0, 0.983343307)]
)
def test_a_shell_and_its_limit_the_sphere(pellet, phi, alpha, core, eta):
    shell = pellet("phi^2*u/(1 + alpha*u)", 2, ["u'(lambda) = 0", "u(1) = 1"])
    (state,) = solve(shell, {"phi": phi, "alpha": alpha, "lambda": core})
    assert state["3*(1 + alpha)/phi^2*u'(1)"] == pytest.approx(eta, abs=1e-9)


def test_si_units_give_the_dimensionless_result():
    problem = Problem("D*(C'' + 2/r*C') = V*C/(K + C)", ["C'(0) = 0", "C(R) = C_0"], variable="r")
    (state,) = solve(problem, {"D": 1e-10, "R": 1e-4, "K": 1e-6, "V": 1e-4, "C_0": 1e-4})  # gamma = 1e4, alpha = 100
    assert state["C(0)/C_0"] == relative(3.19918728556e-37)
    assert state["3*D*C'(R)*(K + C_0)/(R*V*C_0)"] == relative(0.378517219465)


def test_a_coupled_system_with_a_boundary_layer_keeps_tiny_values(biosensor):
    (state,) = solve(biosensor, {"sigma": 1e4, "alpha": 0})
    x = np.linspace(0, 1, 41)
    substrate = np.cosh(100 * x) / np.cosh(100)
    assert state["S"](x) == relative(substrate)
    assert state["P"](x) == pytest.approx(substrate[0] + (1 - substrate[0]) * x - substrate, abs=1e-12)


def test_a_fully_coupled_system_agrees_with_collocation():
    problem = Problem(
        ["u'' = 300*u*v/(1 + u + 3*v)", "v'' = 600*u*v/(1 + u + 3*v)"],
        ["u(0) = 1", "u(1) = 0.5", "v'(0) = 0", "v(1) = 1"],
    )

    def rates(x, y):
        rate = 300 * y[0] * y[2] / (1 + y[0] + 3 * y[2])
        return np.array([y[1], rate, y[3], 2 * rate])

    (state,) = solve(problem, every=False)
    x = np.linspace(0, 1, 400)
    ours = np.array([state[name](x) for name in ("u", "u'", "v", "v'")])
    other = solve_bvp(
        rates, lambda a, b: [a[0] - 1, b[0] - 0.5, a[3], b[2] - 1], x, ours.round(2), tol=1e-9, max_nodes=1e5
    )
    assert other.success
    assert ours == pytest.approx(other.sol(x), abs=1e-9)


def test_troesch():
    (state,) = solve(Problem("y'' = 10*sinh(10*y)", ["y(0) = 0", "y(1) = 1"]))
    assert state["y'(0)"] == pytest.approx(3.583377846e-4, rel=1e-9)
    assert state["y'(1)"] ** 2 == relative(state["y'(0)"] ** 2 + 2 * np.cosh(10) - 2)


EXACT = {
    "operator with a source": ("y'' + 4/x*y' + 2/x^2*y = 12 + y^2 - x^4", "y(0) = 0; y'(0) = 0", lambda x: x**2),
    "more conditions than constants": ("y'' + 4/x*y' + 2/x^2*y = 12 + y - x^2", "y'(0) = 0; y(1) = 1", lambda x: x**2),
    "Lane-Emden": ("y'' + 2/x*y' + y^5 = 0", "y(0) = 1; y'(0) = 0", lambda x: (1 + x**2 / 3) ** -0.5),
    "Bessel 1": ("y'' + y'/x - y/x^2 + y = 0", "y(0) = 0; y(1) = 1", lambda x: jv(1, x) / jv(1, 1)),
    "Bessel 3/2": ("y'' + y'/x - 2.25*y/x^2 - y = 0", "y(0) = 0; y(1) = 1", lambda x: iv(1.5, x) / iv(1.5, 1)),
    "singular rate": ("x*y'' + y' + y = 0", "y(0) = 1; y'(0) = -1", lambda x: jv(0, 2 * np.sqrt(x))),
    "root of x": ("y'' = 0.75/sqrt(x)", "y(0) = 0; y(1) = 1", lambda x: x**1.5),
    "centre on the right": ("y'' - 2/(1 - x)*y' = 6", "y(0) = 1; y'(1) = 0", lambda x: (1 - x) ** 2),
    "first order": ("y' = 1 + y^2", "y(0) = 0", np.tan),
    "from the middle": ("y' = -y", "y(0.5) = 1", lambda x: np.exp(0.5 - x)),
    "three points": ("y''' = y", "y(0) = 1; y'(0.5) = exp(0.5); y(1) = exp(0.75)*y(0.25)", np.exp),
    "fourth order": ("y'''' = -6*exp(-4*y)", "y(0) = 0; y'(0) = 1; y(1) = log(2); y''(1) = -1/4", np.log1p),
    "periodic": ("y'' = y - (1 + 4*pi^2)*sin(2*pi*x)", "y(0) = y(1); y'(0) = y'(1)", lambda x: np.sin(2 * np.pi * x)),
    "nonlinear condition": ("y'' = y", "y'(0) = 0; y'(1) = sinh(1) + cosh(1)^4 - y(1)^4", np.cosh),
    "convection": ("y''/400 = y'", "y(0) = 0; y(1) = 1", lambda x: np.expm1(400 * x) / np.expm1(400)),
    "interior layer": ("y''/800 + (x - 0.5)*y' = 0", "y(0) = -1; y(1) = 1", lambda x: erf(20 * (x - 0.5))),
    "two layers": ("y'' = 10000*y", "y(0) = 2; y(1) = 1", lambda x: 2 * np.exp(-100 * x) + np.exp(100 * (x - 1))),
    "gap in the series": ("y'' = 992*x^30", "y'(0) = 0; y(1) = 1", lambda x: x**32),
    "narrow source": ("y' = 200/sqrt(pi)*exp(-10000*(x - 0.4)^2)", "y(0) = -1", lambda x: erf(100 * (x - 0.4))),
    "hidden source": ("y' = 2000/sqrt(pi)*exp(-(1000*x - 430)^2)", "y(0) = -1", lambda x: erf(1000 * (x - 0.43))),
    "inverse functions": (
        "y' = atan(x) + x/(1 + x^2) + asinh(y) - asinh(x*atan(x))",
        "y(0) = 0",
        lambda x: x * np.arctan(x),
    ),
}


@pytest.mark.parametrize("name", EXACT)
def test_exact_solutions(name):
    equation, conditions, exact = EXACT[name]
    state = solve(Problem(equation, conditions.split(";"), domain=[0, 1]), every=False)[0]
    x = np.linspace(0, 1, 201)
    assert state["y"](x) == pytest.approx(exact(x), abs=1e-11)


def test_rounding_errors_that_grow_are_met_with_more_digits():
    problem = Problem("y'' = 400*y + 1", ["y(0) = 1 - 1/400", "y'(0) = -20"], domain=[0, 1])
    assert solve(problem)[0]["y(1)"] == relative(exp(-20) - 1 / 400)


@pytest.mark.parametrize("phi", [100, 1e4])
def test_monod_kinetics_without_a_bound_stay_on_their_side_of_the_pole(pellet, phi):
    (state,) = solve(pellet("phi^2*u/(1e-6 + u)", nonnegative=[]), {"phi": phi})
    assert state["u'(1)"] == relative(phi * sqrt(2 - 2e-6 * log1p(1e6)))


def test_a_negative_centre_value_may_underflow_too():
    assert solve(Problem("u'' = 1e6*u", ["u'(0) = 0", "u(1) = -1"]))[0]["u'(1)"] == relative(-1000)


def test_a_zero_that_cancels_is_no_pole():
    (state,) = solve(Problem("y' = sin(y)/y", ["y(0) = -1"], domain=[0, 2]))
    assert quad(lambda y: 1 / np.sinc(y / np.pi), -1, state["y(2)"])[0] == relative(2)


def test_danckwerts_conditions():
    reactor = Problem("u''/Pe - u' = 2*u", ["u'(0) = Pe*(u(0) - 1)", "u'(1) = 0"])
    for peclet in (0.1, 500):
        a = sqrt(1 + 8 / peclet)
        outlet = 4 * a * exp(peclet * (1 - a) / 2) / ((1 + a) ** 2 - (1 - a) ** 2 * exp(-a * peclet))
        assert solve(reactor, {"Pe": peclet})[0]["u(1)"] == relative(outlet)


@pytest.mark.parametrize(
    ("problem", "error", "message"),
    [
        (Problem("y' = 1 + y^2", ["y(0) = 0"], domain=[0, 2]), ConvergenceError, "singularity by x = 1.5707963"),
        (Problem("y'' + 2/x*y' = y", ["y'(0) = 1", "y(1) = 1"]), AdomianError, "no bounded solution"),
        (Problem("y'' + 2/x*y' = y", ["y(0) = 1", "y(1) = 1"]), AdomianError, "no bounded solution"),
        (Problem("y'' + 2/x*y' = y", ["y(-1) = 1", "y(1) = 1"]), AdomianError, "inside the interval"),
        (Problem("y' = -1", ["y(0) = 1"], domain=[0, 3], nonnegative=["y"]), ConvergenceError, "breaks `nonnegative`"),
        (Problem("y'' = f(y)", ["y'(0) = 0", "y(1) = 1"]), AdomianError, "unspecified"),
        (Problem("y'' = y", ["y'(0) = 0", "y(0) = 1"]), AdomianError, "Add a domain"),
    ],
)
def test_what_cannot_be_solved_is_an_error(problem, error, message):
    with pytest.raises(error, match=message):
        solve(problem)


@pytest.mark.parametrize(
    ("values", "message"), [({"D": 0, "R": 1}, "divides by zero"), ({"D": 1, "R": -1}, "no interval")]
)
def test_values_that_break_the_problem_are_refused(values, message):
    with pytest.raises(AdomianError, match=message):
        solve(Problem("D*y'' = y", ["y'(0) = 0", "y(R) = 1"]), values)
