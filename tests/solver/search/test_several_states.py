from math import exp, log, sqrt

import pytest
from scipy.integrate import solve_ivp
from scipy.special import dawsn
from solver.known_states import BRATU_FOLD, bratu_peaks, inhibited_modulus

from adomian import ConvergenceError, Problem, solve


@pytest.mark.parametrize("value", [1e-3, 1, 3.5138])
def test_bratu_has_two(bratu, value):
    states = solve(bratu, {"lambda": value})
    assert [state["u(1/2)"] for state in states] == pytest.approx(bratu_peaks(value), rel=1e-10)
    assert not states.is_complete


def test_the_count_changes_within_1e_9_of_the_fold(bratu):
    assert len(solve(bratu, {"lambda": BRATU_FOLD - 1e-9})) == 2
    states = solve(bratu, {"lambda": BRATU_FOLD + 1e-9})
    assert states == []
    assert "u'(0) from" in states.searched


def test_a_hot_pellet_has_three(hot_pellet):
    states = solve(hot_pellet, {"phi": 0.4})
    assert [state["eta"] for state in states] == pytest.approx([1.15882626384, 6.7578800201, 44.5473045415], rel=1e-10)


def test_the_same_three_with_temperature_as_a_second_unknown():
    rate = "0.16*u*exp(20*(1 - 1/T))"
    problem = Problem(
        [f"u'' + 2/x*u' = {rate}", f"T'' + 2/x*T' = -0.6*{rate}"], ["u'(0) = 0", "u(1) = 1", "T'(0) = 0", "T(1) = 1"]
    )
    centres = [state["u(0)"] for state in solve(problem)]
    assert centres == pytest.approx([0.965484200383, 0.340425749949, 4.00700896577e-05], rel=1e-10)


def test_a_system_past_its_fold_has_none():
    problem = Problem(["u'' = -4*exp(v)", "v'' = -4*exp(u)"], ["u(0) = 0", "u(1) = 0", "v(0) = 0", "v(1) = 0"])
    assert solve(problem) == []


def test_frank_kamenetskii_in_a_cylinder(pellet):
    problem = pellet("-delta*exp(u)", 1, ["u'(0) = 0", "u(1) = 0"], nonnegative=[])
    peaks = [2 * log(1 + b) for b in (3 - sqrt(8), 3 + sqrt(8))]  # delta = 8 b/(1 + b)^2
    assert [state["u(0)"] for state in solve(problem, {"delta": 1})] == pytest.approx(peaks, rel=1e-11)
    assert solve(problem, {"delta": 2.000001}) == []


@pytest.mark.parametrize(
    ("conditions", "nonnegative", "eps"),
    [
        (["u'(0) = 0", "u(1) = 0"], [], 0.02),
        (["u'(0) = 0", "u(1) = 0"], ["u"], 0.05),
        (["u(-1) = 0", "u(1) = 1"], ["u"], 0.05),
    ],
)
def test_a_finite_activation_energy_gives_an_ignited_state(pellet, conditions, nonnegative, eps):
    states = solve(pellet("-exp(u/(1 + eps*u))/2", 0, conditions, nonnegative=nonnegative), {"eps": eps})
    assert len(states) == 3
    assert states[2]["u(0)"] == pytest.approx(exp(1 / eps) / 4, rel=1e-5)  # the rate has all but saturated


def test_a_bound_does_not_hide_or_slow_the_states_of_a_sphere(pellet):
    def surface(centre):
        def rates(x, y):
            return [y[1], -3.3 * exp(y[0]) - 2 * y[1] / x]

        return solve_ivp(rates, (1e-8, 1), [centre, 0], method="DOP853", rtol=1e-12, atol=1e-13).y[0, -1]

    states = solve(pellet("-3.3*exp(u)", 2, ["u'(0) = 0", "u(1) = 0"]))
    assert [surface(state["u(0)"]) for state in states] == pytest.approx([0, 0], abs=1e-10)


def test_a_rate_of_order_minus_one(pellet):
    centres = [state["u(0)"] for state in solve(pellet("0.2/u"))]
    lengths = [sqrt(10) * dawsn(sqrt(-log(centre))) for centre in centres]  # from the first integral
    assert lengths == pytest.approx([1, 1], rel=1e-10)


def test_tiny_shots_that_turn_negative_are_no_sign_of_a_state(pellet, recwarn):
    empty, populated = solve(pellet("-50*u*(1 - u)", 0, ["u(0) = 0", "u(1) = 0"]))
    peak = populated["u(1/2)"]
    assert (empty["u(1/2)"], len(recwarn)) == (0, 0)
    assert populated["u'(0)"] ** 2 == pytest.approx(100 * (peak**2 / 2 - peak**3 / 3), rel=1e-10)


def test_a_beam_past_pull_in_has_none():
    assert solve(Problem("u'''' = 80/(1 - u)^2", ["u(0) = 0", "u'(0) = 0", "u(1) = 0", "u'(1) = 0"])) == []


def test_a_state_that_no_single_shot_can_hold_is_not_lost(pellet):
    state = solve(pellet("10000*(u^2 - (1 - u)/2)", nonnegative=[]), every=False)[0]
    assert state["u'(1)"] ** 2 == pytest.approx(2e4 * 11 / 48, rel=1e-10)  # from the equilibrium, u = 1/2


def test_substrate_inhibition(pellet):
    for conditions in (["u'(0) = 0", "u(1) = 1"], ["u(-1) = 1", "u(1) = 1"]):
        states = solve(pellet("1400*u/(1 + 50*u)^2", 0, conditions))
        assert [inhibited_modulus(state["u(0)"]) for state in states] == pytest.approx([1400] * 3, rel=1e-6)


def test_a_negative_state_is_kept_unless_it_is_ruled_out(pellet):
    assert len(solve(pellet("u^2"))) == 1
    assert [state["u(0)"] > 0 for state in solve(pellet("u^2", nonnegative=[]))] == [True, False]


def test_a_continuum_of_states_gives_a_warning():
    with pytest.warns(RuntimeWarning, match="may be short"):
        states = solve(Problem("y'' = 0", ["y'(0) = 0", "y'(1) = 0"]))
    assert [state["y(0)"] for state in states] == [0]


def test_a_failed_search_is_not_an_empty_list():
    problem = Problem("u'''' = -1", ["u(0) = 0", "u'(0) = 0", "u(1) = 0", "u'(1) = 0"], nonnegative=["u"])
    with pytest.raises(ConvergenceError, match="dead core"):
        solve(problem)


@pytest.mark.parametrize("rate", ["exp(-u)", "1 - tanh(u)"])
def test_a_rate_that_is_lost_in_rounding_makes_no_states(rate):
    """With both ends closed the rate must average to zero, and these are positive everywhere."""
    with pytest.raises(ConvergenceError):
        solve(Problem(f"u'' = {rate}", ["u'(0) = 0", "u'(1) = 0"]))
