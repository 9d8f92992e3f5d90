"""States on a half-line, against exact solutions and the published constants of boundary layers."""

import math

import mpmath
import numpy as np
import pytest

from adomian import ConvergenceError, Problem, solve, trace

DECAY = "u(0) = 1, u(inf) = 0"
WALL = "f(0) = 0, f'(0) = 0, f'(inf) = 1"
FALKNER_SKAN = Problem("f''' + f*f'' + b*(1 - f'^2) = 0", WALL)
BLASIUS_SHEAR = 0.332057336215196
pytestmark = pytest.mark.filterwarnings("error")


def first(*arguments, values=None, **keys):
    return solve(Problem(*arguments, **keys), values, every=False)[0]


@pytest.mark.parametrize(
    ("equation", "conditions", "slope"),
    [
        ("u'' = 4*u/(1 + u)", DECAY, -math.sqrt(8 * (1 - math.log(2)))),
        ("u'' = 1e18*sinh(u)", "u(0) = 4, u(inf) = 0", -2e9 * math.sinh(2)),  # a double layer, in metres
        ("u'' = 1e-8*sinh(u)", "u(0) = 1, u'(inf) = 0", -2e-4 * math.sinh(0.5)),
        ("u'' = u + u^4", DECAY, -math.sqrt(1.4)),  # a radiating fin
        ("u'' = 1000*u' + u", "u(0) = 1, u'(inf) = 0", -2 / (1000 + math.sqrt(1000004))),  # two lengths, 1e6 apart
        ("u'' = u - 2", "u(0) = 1, u(inf) finite", 1),
        ("u'' + 2*x*u'/sqrt(1 - u/2) = 0", DECAY, -1.191790649719),  # Kidder's gas flow
        ("u'' = 4*u", "int(u, x = 0..inf) = 1, u(inf) = 0", -4),
    ],
)
def test_the_slope_at_the_wall(equation, conditions, slope):
    state = first(equation, conditions)
    assert state["u'(0)"] == pytest.approx(slope, rel=1e-10)
    assert state.error <= 1e-10


def test_the_stated_error_holds_out_to_infinity():
    state = first("u'' + 2/x*u' = u - 3", "u(1) = 4, u(inf) = 3")
    x = np.concatenate([np.linspace(1, 60, 500), [1e3, 1e9]])
    assert abs(state["u"](x) - 3 - np.exp(1 - x) / x).max() <= 4 * state.error <= 4e-10
    assert (state["u(inf)"], state["u'"](math.inf), state.interval[1]) == (3, 0, math.inf)


def test_flow_with_heat():
    """At a Prandtl number of 1 the temperature is 1 - f'."""
    state = first(["f''' + f*f''/2 = 0", "T'' + f*T'/2 = 0"], WALL + ", T(0) = 1, T(inf) = 0")
    assert [state["f''(0)"], -state["T'(0)"]] == pytest.approx([BLASIUS_SHEAR] * 2, rel=1e-10)
    assert [state["int(1 - f', x = 0..inf)"], 1000 - state["f"](1000)] == pytest.approx([1.7207876575] * 2, rel=1e-9)


def test_the_rotating_disk_has_a_limit_that_no_condition_gives():
    equations = ["F'' = F^2 - G^2 + H*F'", "G'' = 2*F*G + H*G'", "H' = -2*F"]
    state = first(equations, "F(0) = 0, G(0) = 1, H(0) = 0, F(inf) = 0, G(inf) = 0")
    assert [state["F'(0)"], state["G'(0)"], state["H(inf)"]] == pytest.approx(
        [0.510233, -0.615922, -0.884474], abs=1e-6
    )


def test_a_stretching_sheet():
    state = first("f''' + f*f'' = f'^2", "f(0) = 0, f'(0) = 1, f'(inf) = 0")
    assert [state["f''(0)"], state["f(inf)"], state["f(2)"]] == pytest.approx([-1, 1, 1 - math.exp(-2)], rel=1e-10)


def test_both_branches_of_a_retarded_flow():
    """The values are from shooting with SciPy's DOP853."""
    shears = [state["f''(0)"] for state in solve(FALKNER_SKAN, {"b": -0.18})]
    assert shears == pytest.approx([0.128636220596, -0.097692060135], abs=1e-10)


def test_a_far_source_is_not_cut_off():
    state = first("u'' = u - exp(-(x - 100)^2)", DECAY)
    assert state["u(100)"] == pytest.approx(math.sqrt(math.pi) / 2 * math.exp(0.25) * math.erfc(0.5), rel=1e-10)


def test_a_dead_core_has_no_end():
    state = first("u'' = 2", DECAY, nonnegative="u")
    assert state.dead_core == pytest.approx((1, math.inf))


def test_more_digits():
    (state,) = solve(Problem("u'' = u + u^2", DECAY), digits=25, every=False)
    with mpmath.workdps(40):
        assert abs(state["u'(0)"] + mpmath.sqrt(mpmath.mpf(5) / 3)) < 1e-25


def test_an_algebraic_decay_is_said_and_its_error_is_honest():
    with pytest.warns(RuntimeWarning, match="algebraically"):
        state = first("u'' = u^4", DECAY)
    x = np.geomspace(1e-3, 1e30, 200)
    assert abs(state["u"](x) - (1 + math.sqrt(0.9) * x) ** (-2 / 3)).max() <= state.error < 0.05
    assert state["u'(0)"] == pytest.approx(-math.sqrt(0.4), rel=1e-10)


@pytest.mark.parametrize(
    ("equation", "condition", "slope"),
    [("u'' + 3*u' + 2*u = 0", "u(inf) = 0", -2), ("u'' + u' = 0", "u(inf) finite", 0)],
)
def test_a_family_of_states_is_not_called_unique(equation, condition, slope):
    with pytest.warns(RuntimeWarning, match="whole family"):
        states = solve(Problem(equation, ["u(0) = 1", condition]))
    assert not states.is_complete and states[0]["u'(0)"] == pytest.approx(slope)


@pytest.mark.parametrize(
    ("equation", "conditions", "cause"),
    [
        ("u'' = u", "u(0) = 0, u(inf) = 1", "does not satisfy the equations"),
        ("u'' = -u", DECAY, "oscillates"),
        ("u'' = 0", DECAY, "kept changing"),
    ],
)
def test_no_state_is_made_up_by_the_cut(equation, conditions, cause):
    with pytest.raises(ConvergenceError, match=cause):
        first(equation, conditions)


def test_a_branch_on_a_half_line():
    branch = trace(Problem("u'' = k*u + u^2", DECAY), "k", between=(1, 4))
    for state in branch.states:
        assert state["u'(0)"] == pytest.approx(-math.sqrt(float(state.values["k"]) + 2 / 3), rel=1e-10)
    assert branch.states[-1].values["k"] == 4
