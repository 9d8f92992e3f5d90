from math import cosh, e, exp, log, sinh, tanh

import mpmath
import pytest

from adomian import AdomianError, Problem, solve


@pytest.mark.parametrize("gamma", [0, 1e-14])
def test_quantities_survive_cancellation_and_zero_over_zero(packed_bed, gamma):
    (state,) = solve(packed_bed, {"gamma": gamma, "alpha": 2})
    assert state["eta"] == pytest.approx(1, rel=1e-13)
    assert state["(1 - u(0))/gamma"] == pytest.approx(1 / 18, rel=1e-12)
    assert state["(1 - 9*u'(1)/gamma)/gamma"] == pytest.approx(1 / 135, rel=1e-12)


def test_a_limit_away_from_zero(pellet):
    (state,) = solve(pellet("(k - 1)*u"), {"k": 1})
    assert state["u'(1)/(k - 1)"] == pytest.approx(1, rel=1e-12)


def test_a_pole_is_an_error(packed_bed):
    with pytest.raises(AdomianError, match="no finite real value"):
        solve(packed_bed, {"gamma": 0, "alpha": 1})[0]["u(1)/gamma"]


@pytest.mark.parametrize("k", [30, 700, 1000])
def test_a_value_that_underflows_is_found_with_more_digits(k):
    (state,) = solve(Problem("u' = -k*u", ["u(0) = 1"], domain=[0, 1], nonnegative=["u"]), {"k": k})
    assert state["log(u(1))"] == pytest.approx(-k, rel=1e-10)
    assert state["u(1)"] == pytest.approx(exp(-k), rel=1e-10, abs=1e-290)


def test_so_is_the_centre_value_of_a_pellet(pellet):
    (state,) = solve(pellet("360000*u"))
    assert state["u(0)^(1/600)"] == pytest.approx(2 ** (1 / 600) / e, rel=1e-10)


def test_rounding_noise_is_not_taken_for_a_value():
    (state,) = solve(Problem("u'' = 3*u + 1", ["u(0) = 2", "u(1) = 2"]))
    assert state["(u'(1/2)^2)^(1/8)"] == 0
    with pytest.raises(AdomianError, match="no finite real value"):
        state["log(u'(1/2)^2)"]


def test_nor_is_the_tail_of_a_boundary_layer():
    """The heat flux falls as exp(-10 (x - 1)), far below what the solution needs to resolve."""
    conditions = ["f(0) = 0", "f'(0) = 1", "f'(12) = exp(-12)", "T(0) = 1", "T(12) = 0"]
    (state,) = solve(Problem(["f''' + f*f'' - f'^2 = 0", "T'' + 10*f*T' = 0"], conditions), every=False)
    assert state["log(T'(12)/T'(0))"] == pytest.approx(-10 * (11 + exp(-12)), rel=1e-10)


def test_the_cut_of_a_half_line_does_not_show_in_a_quantity():
    (state,) = solve(Problem("u'' = 4*u", ["u(0) = 1", "u(inf) = 0"]))
    near_cut = int(state.mesh[-1])
    assert state[f"log(u({near_cut}))"] == pytest.approx(-2 * near_cut, rel=1e-10)
    assert state["int(exp(-x/100)*(1 - u), x = 0..inf)"] == pytest.approx(100 - 1 / 2.01, rel=1e-10)
    with pytest.raises(AdomianError, match="diverges"):
        state["int(1 - u, x = 0..inf)"]


@pytest.mark.parametrize(
    ("formula", "exact"),
    [
        ("int(u, x = 0..1)", tanh(40) / 40),
        ("int(u'^2 + 1600*u^2, x = 0..1)", 40 * tanh(40)),
        ("int(u/u(0), x = 1/2..0)", -sinh(20) / 40),
        ("int(1/sqrt(x), x = 0..1) + log(u(0))", 2 - log(cosh(40))),
    ],
)
def test_integrals(pellet, formula, exact):
    assert solve(pellet("1600*u"))[0][formula] == pytest.approx(exact, rel=1e-11)


def test_an_integral_to_many_digits_and_one_that_cancels(pellet):
    with mpmath.workdps(30):
        assert abs(solve(pellet("u"), digits=25)[0]["int(u, x = 0..1)"] - mpmath.tanh(1)) < 1e-25
    assert solve(pellet("1e-13*u"))[0]["int(1 - u, x = 0..1)"] == pytest.approx(1e-13 / 3, rel=1e-10, abs=0)


def test_an_integral_that_diverges_is_an_error(pellet):
    with pytest.raises(AdomianError, match="no finite real value"):
        solve(pellet("u"))[0]["int(u/x, x = 0..1)"]
