from math import sqrt

import pytest
from scipy.optimize import minimize_scalar
from solver.known_states import BRATU_FOLD, bratu_peaks, inhibited_modulus

from adomian import AdomianError, Problem, trace


def test_bratus_branch_turns_at_its_fold(bratu):
    branch = trace(bratu, "lambda", (0, 4))
    assert [fold.value for fold in branch.folds] == pytest.approx([BRATU_FOLD], abs=1e-12)
    assert branch["u(1/2)"][-1] == pytest.approx(bratu_peaks(branch.values[-1])[1], rel=1e-9)


def test_a_branch_can_start_on_its_bound(pellet):
    branch = trace(pellet("-delta*exp(u)", 1, ["u'(0) = 0", "u(1) = 0"]), "delta", (0, 3))
    assert [fold.value for fold in branch.folds] == pytest.approx([2], abs=1e-12)


def test_a_branch_without_a_bound_goes_on_where_the_centre_underflows(pellet):
    branch = trace(pellet("phi^2*u", nonnegative=[]), "phi", (560, 720))
    assert branch["u'(1)"][[0, -1]] == pytest.approx([560, 720], rel=1e-10)


def test_an_s_shaped_branch(pellet):
    branch = trace(pellet("k*u/(1 + 50*u)^2"), "k", (500, 3000))
    ignition = -minimize_scalar(lambda u: -inhibited_modulus(u), bounds=(0.1, 0.9), options={"xatol": 1e-7}).fun
    extinction = minimize_scalar(inhibited_modulus, bounds=(1e-4, 0.1), options={"xatol": 1e-8}).fun
    assert [fold.value for fold in branch.folds] == pytest.approx([ignition, extinction], rel=1e-7)
    assert (branch.values[0], branch.values[-1]) == (500, 3000)


def test_a_branch_of_a_system():
    problem = Problem(["u'' = -k*exp(v)", "v'' = -k*exp(u)"], ["u(0) = 0", "u(1) = 0", "v(0) = 0", "v(1) = 0"])
    branch = trace(problem, "k", (3.4, 4))
    assert [fold.value for fold in branch.folds] == pytest.approx([BRATU_FOLD], abs=1e-11)
    assert branch["v(1/2)"][[0, -1]] == pytest.approx(bratu_peaks(3.4), rel=1e-10)


def test_a_branch_goes_on_into_a_dead_core(pellet):
    branch = trace(pellet("phi^2", quantities={"eta": "u'(1)/phi^2"}), "phi", (0, 10))
    assert branch["eta"] == pytest.approx([1 if phi**2 < 2 else sqrt(2) / phi for phi in branch.values], rel=1e-10)
    assert branch.states[-1].dead_core == pytest.approx((0, 1 - sqrt(2) / 10))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("mu", (0, 1)), "the parameters are lambda"),
        (("lambda",), "no range"),
        (("lambda", (1, 1)), "two different"),
        (("lambda", 3), "two numbers"),
        (("lambda", (5, 1)), "0 states"),
    ],
)
def test_a_trace_that_cannot_start_says_why(bratu, arguments, message):
    with pytest.raises(AdomianError, match=message):
        trace(bratu, *arguments)


def test_a_branch_of_a_system_goes_on_into_a_dead_core():
    conditions = ["S'(0) = 0", "S(1) = 1", "P(0) = 0", "P(1) = 0"]
    branch = trace(Problem(["S'' = k*sqrt(S)", "P'' = -k*sqrt(S)"], conditions), "k", (14, 15))
    assert branch.values[-1] == 15
    assert branch["S'(1)"] == pytest.approx([sqrt(4 * k / 3) for k in branch.values], rel=1e-10)
    assert branch.states[-1].dead_core == pytest.approx((0, 1 - sqrt(12 / 15)), abs=1e-9)


def test_a_branch_is_a_result(bratu):
    branch = trace(bratu, "lambda", (3.4, 4))
    assert branch.to_dict()["folds"][0]["lambda"] == pytest.approx(BRATU_FOLD)
    assert "Fold at lambda = 3.513830719." in branch.to_text()
    assert r"\lambda = 3.513830719" in branch.to_latex()
    assert branch.to_csv().splitlines()[0] == "lambda,u'(0),u'(1)"
