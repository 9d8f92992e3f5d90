from math import log, sqrt

import numpy as np
import pytest
from scipy.optimize import brentq

from adomian import ConvergenceError, Problem, solve

SENSOR = ["S'(0) = 0", "S(1) = 1", "P(0) = 0", "P(1) = 0"]


@pytest.mark.parametrize("n", [0, 0.5])
def test_a_biosensor_whose_substrate_runs_out(n):
    (state,) = solve(Problem(["S'' = 100*S^n", "P'' = -100*S^n"], SENSOR, nonnegative=["S"]), {"n": n})
    edge, power = 1 - sqrt(2 * (1 + n) / 100) / (1 - n), 2 / (1 - n)
    x = np.r_[np.linspace(0, 1, 41), edge + np.array([-1e-9, 0, 1e-9, 1e-5])]
    depth = np.maximum(x - edge, 0) / (1 - edge)
    assert state.dead_cores == {"S": pytest.approx((0, edge), abs=1e-10)}
    assert state["P"](x) == pytest.approx(x - depth**power, abs=1e-11)
    assert state["S'"](x) * (1 - edge) / power == pytest.approx(depth ** (power - 1), abs=1e-10)


def test_two_reactants_that_each_run_out_on_the_far_side():
    conditions = ["u(0) = 1", "u(1) = 0", "v(0) = 0", "v(1) = 1"]
    (state,) = solve(Problem(["u'' = 400*sqrt(u*v)", "v'' = 400*sqrt(u*v)"], conditions), every=False)
    assert state["u'(0)"] == pytest.approx(-2, rel=1e-10)  # u - v = 1 - 2x, and v is absent at x = 0
    assert state.dead_cores["u"] == pytest.approx((1 - state.dead_cores["v"][1], 1), abs=1e-10)


def test_a_core_in_a_cylinder_and_what_was_assumed_about_it():
    conditions = ["u'(0) = 0", "u(1) = 1", "T'(0) = 0", "T'(1) = -T(1)"]
    problem = Problem(["u'' + u'/x = k", "T'' + T'/x = -b*k - q"], conditions, nonnegative=["u"])
    (state,) = states = solve(problem, {"k": 40, "b": 0.1, "q": 3})
    edge = brentq(lambda r: 10 * (1 - r**2 + 2 * r**2 * log(r)) - 1, 0.1, 1, xtol=1e-15)
    assert state.dead_core == pytest.approx((0, edge), abs=1e-10)
    assert state["T(1)"] == pytest.approx(2 * (1 - edge**2) + 1.5, rel=1e-10)  # the source q goes on in the core
    assert "its reaction stops in the equation of T too" in states.searched


def test_more_digits_are_refused_with_the_reason():
    with pytest.raises(ConvergenceError, match="reduces to one equation"):
        solve(Problem(["S'' = 25*sqrt(S)", "P'' = -sqrt(S)"], SENSOR), digits=20)
