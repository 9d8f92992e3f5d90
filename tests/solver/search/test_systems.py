"""States of systems that lie far from the feed. Unlike names for equal films keep a system from being reduced."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from adomian import Problem, solve
from adomian.solver.collocation import homotopy


def pellet_with_films(rate, yield_, feed, s=0):
    return Problem(
        [f"u'' + {s}/x*u' = {rate}", f"v'' + {s}/x*v' = -{yield_}*{rate}"],
        ["u'(0) = 0", "v'(0) = 0", "u'(1) = Bm*(1 - u(1))", f"v'(1) = Bh*({feed} - v(1))"],
        nonnegative=["u", "v"],
    )


def autocatalytic_modulus(centre):
    """The k at which v'' = -k (1 - v) v^2 with v(1) = 0 has this centre value, from the first integral."""

    def integrand(t):
        v = centre - t * t
        return 2 / np.sqrt(2 * ((centre**2 + centre * v + v**2) / 3 - (centre + v) * (centre**2 + v**2) / 4))

    return quad(integrand, 0, np.sqrt(centre), epsrel=1e-12)[0] ** 2


@pytest.mark.parametrize("k", [30, 200])
def test_autocatalysis_is_reduced_to_one_equation(k):
    conditions = ["u'(0) = 0", "u(1) = 1", "v'(0) = 0", "v(1) = 0"]
    states = solve(Problem(["u'' = k*u*v^2", "v'' = -k*u*v^2"], conditions, nonnegative=["u", "v"]), {"k": k})
    assert "Conserved combinations" in states.searched
    assert states[0]["v(0)"] == 0
    assert [autocatalytic_modulus(state["v(0)"]) for state in states[1:]] == pytest.approx([k, k], rel=1e-8)


def test_states_that_no_curve_joins_to_the_feed():
    states = solve(pellet_with_films("30*u*v^2", 1, 0), {"Bm": 1e12, "Bh": 1e12})
    assert "Conserved" not in states.searched
    assert [autocatalytic_modulus(state["v(0)"]) for state in states[1:]] == pytest.approx([30, 30], rel=1e-8)


def test_the_ignited_state_with_two_biot_numbers():
    def excess_flux(flux):
        """The slab's first integral, for a centre without reactant, against what the film supplies."""
        u, v = 1 - flux / 300, 1 + 0.1 * flux / 3
        return np.sqrt(2 * quad(lambda w: 0.36 * w * np.exp(25 - 25 / (v + 0.1 * (u - w))), 0, u)[0]) - flux

    states = solve(pellet_with_films("0.36*u*exp(25*(1 - 1/v))", 0.1, 1), {"Bm": 300, "Bh": 3})
    assert len(states) == 3
    assert states[2]["v'"](0.5) == 0  # and not rounding noise
    assert states[2]["u'(1)"] == pytest.approx(brentq(excess_flux, 200, 299.9, xtol=1e-12), rel=1e-10)


def test_a_reduction_keeps_the_reactant_that_runs_out():
    conditions = ["u'(0) = 0", "u(1) = 1", "v'(0) = 0", "v(1) = 1"]
    (state,) = states = solve(Problem(["u'' = 40*u*sqrt(v)", "v'' = 80*u*sqrt(v)"], conditions))
    assert states.is_complete
    assert list(state.dead_cores) == ["v"]
    assert state["v'(1)"] ** 2 == pytest.approx(80 * (2 / 3 + 2 / 5), rel=1e-10)  # with u = (1 + v)/2
    assert state["u(0)"] == pytest.approx(0.5, abs=1e-14)


def test_a_conserved_combination_may_be_a_straight_line():
    problem = Problem(["u'' = 9*u", "v'' = -9*u"], ["u(0) = 1", "u(1) = 0", "v(0) = 0", "v(1) = 3"])
    x = np.linspace(0, 1, 7)
    assert solve(problem)[0]["v"](x) == pytest.approx(1 + 2 * x - np.sinh(3 - 3 * x) / np.sinh(3), abs=1e-12)


def test_continuation_that_breaks_off_says_so(monkeypatch):
    monkeypatch.setattr(homotopy, "_MOST_STEPS", 2)
    with pytest.warns(RuntimeWarning, match="continuation broke off"):
        solve(pellet_with_films("u*v", 1, 1), {"Bm": 10, "Bh": 5})
