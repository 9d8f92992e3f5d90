"""Which state comes first, with and without a guess."""

from math import exp, sqrt

import pytest
from scipy.optimize import brentq
from solver.known_states import bratu_peaks

from adomian import AdomianError, Problem, solve

DRIVING_FORCE = (
    "c'' + 2/x*c' = k*4224.4*c*(38.4 + 3*c)*(1 - (7.336 - c)*(7.256 - c)/(1.446e-5*c*(38.4 + 3*c)^3))"
    "/(1 + 3453.38*(7.256 - c)/(38.4 + 3*c) + 24.18*sqrt(38.4 + 3*c) + 96.629*(7.256 - c))^3"
)
FILM = ["c'(0) = 0", "c'(1) = 7.2 - c(1)"]


@pytest.mark.parametrize("phi", [0.3, 0.57, 0.6, 20])
def test_the_first_state_is_the_one_that_the_full_search_lists_first(hot_pellet, phi):
    (first,) = solve(hot_pellet, {"phi": phi}, every=False)
    states = solve(hot_pellet, {"phi": phi})
    assert first["eta"] == pytest.approx(states[0]["eta"], rel=1e-10)
    assert states[0]["u(0)"] == max(state["u(0)"] for state in states)


def test_a_reversible_rate_with_a_driving_force():
    """The centre values are from SciPy's solve_bvp."""
    (state,) = solve(Problem(DRIVING_FORCE, FILM, nonnegative=["c", "7.2 - c"]), {"k": 1})
    assert state["c(0)"] == pytest.approx(7.1020187297, rel=1e-10)
    (state,) = solve(Problem(DRIVING_FORCE, FILM), {"k": 10000}, every=False)  # there is one above the bulk value too
    assert state["c(0)"] == pytest.approx(4.3716632722, rel=1e-10)


def test_a_sheet_with_slip():
    """On a half-line, f = a (1 - exp(-m x))/m, with m^2 = a + 1/2 and a (1 + m/5) = 1."""
    conditions = ["f(0) = 0", "f'(0) = 1 + f''(0)/5", "f'(30) = 0"]
    (state,) = solve(Problem("f''' + f*f'' - f'^2 - f'/2 = 0", conditions), every=False)
    a = brentq(lambda a: a * (1 + sqrt(a + 0.5) / 5) - 1, 0, 1, xtol=1e-15)
    assert state["f''(0)"] == pytest.approx(-a * sqrt(a + 0.5), rel=1e-10)


def test_a_guess_chooses_the_state(bratu):
    low, high = bratu_peaks(1)
    (upper,) = solve(bratu, {"lambda": 1}, guess="16*lambda*x*(1 - x)", every=False)
    assert upper["u(1/2)"] == pytest.approx(high, rel=1e-10)
    assert [state["u(1/2)"] for state in solve(bratu, {"lambda": 1}, guess=upper)] == pytest.approx([high, low])
    (neighbour,) = solve(bratu, {"lambda": 1.2}, guess=upper, every=False)
    assert neighbour["u(1/2)"] == pytest.approx(bratu_peaks(1.2)[1], rel=1e-10)


def test_a_guess_for_some_of_the_unknowns():
    """With a Prandtl number of 1, the temperature is the velocity."""
    conditions = ["f(0) = 0", "f'(0) = 1", "f'(40) = 0", "T(0) = 1", "T(40) = 0"]
    flow = Problem(["f''' + f*f'' - f'^2 = 0", "T'' + f*T' - f'*T = 0"], conditions)
    (state,) = solve(flow, guess={"f": "tanh(x)"}, every=False)
    assert (state["f'(2)"], state["T(2)"]) == pytest.approx([exp(-2)] * 2, rel=1e-10)


def test_a_guess_that_leads_nowhere_is_reported(bratu):
    with pytest.warns(RuntimeWarning, match="the guess led to no state"):
        (state,) = solve(bratu, {"lambda": 1}, guess="1000", every=False)
    assert state["u(1/2)"] == pytest.approx(bratu_peaks(1)[0])


@pytest.mark.parametrize(
    ("guess", "message"), [("x", "whose guess"), ({"Q": "x"}, "unknowns are S, P"), ({"S": "P"}, "holds an unknown")]
)
def test_a_bad_guess_is_explained(biosensor, guess, message):
    with pytest.raises(AdomianError, match=message):
        solve(biosensor, {"sigma": 1, "alpha": 1}, guess=guess)
