"""Layers, finite ends, unknown constants and integrals in conditions, against exact solutions."""

import math
from math import cosh, pi, sinh, sqrt, tanh

import pytest
from scipy.special import iv

from adomian import AdomianError, Problem, solve

pytestmark = pytest.mark.filterwarnings("error")
SHELLS = {"u": [0, "a"], "v": ["a", 1]}


def first(*arguments, values=None, **keys):
    return solve(Problem(*arguments, **keys), values, every=False)[0]


def test_a_coated_bead():
    equations = ["u'' + 2/x*u' = 900*u", "v'' + 2/x*v' = 0"]
    conditions = "u(0) finite, u(a) = v(a), u'(a) = v'(a)/10, v(1) = 1"
    state = first(equations, conditions, domain=SHELLS, values={"a": 0.8})
    inner = 1 / (1 + 2 * (24 / tanh(24) - 1))
    assert [state["u"](0.8), state["v"](0.9)] == pytest.approx([inner, 1 - (1 - inner) * 4 / 9], rel=1e-10)
    with pytest.raises(AdomianError, match="outside the interval"):
        state["u"](0.9)
    with pytest.raises(AdomianError, match="no interval"):
        first(equations, conditions, domain=SHELLS, values={"a": 1.5})


def test_an_egg_shell_catalyst():
    equations = ["u'' + 2/x*u' = 0", "v'' + 2/x*v' = 2500*v"]
    state = first(equations, "u'(0) = 0, u(a) = v(a), u'(a) = v'(a), v(1) = 1", domain=SHELLS, values={"a": 0.9})
    assert state["u(0)"] == pytest.approx(1 / (0.9 * cosh(5) + sinh(5) / 50), rel=1e-10)
    assert 2500 * state["int(x^2*v, x = a..1)"] == pytest.approx(state["v'(1)"], rel=1e-10)


def test_three_layers():
    equations = ["u'' = 0, 0 < x < 1", "v'' = 4*v, 1 < x < 2", "w'' = 0, 2 < x < 3"]
    state = first(equations, "u(0) = 0, u(1) = v(1), u'(1) = v'(1), v(2) = w(2), v'(2) = w'(2), w(3) = 1")
    assert state["u'(0)"] == pytest.approx(1 / (2 * cosh(2) + 2.5 * sinh(2)), rel=1e-10)


def test_a_dead_core_under_a_membrane():
    conditions = "u'(0) = 0, u(1) = v(1), u'(1) = v'(1), v(2) = 1"
    state = first(["u'' = 8, 0 < x < 1", "v'' = 0, 1 < x < 2"], conditions, nonnegative=["u", "v"])
    assert state["u'(1)"] == pytest.approx(sqrt(80) - 8, rel=1e-10)
    assert state.dead_core == pytest.approx((0, 2 - sqrt(80) / 8))


def test_a_bead_in_an_infinite_medium():
    equations = ["u'' + 2/x*u' = 4*u, 0 < x < 1", "v'' + 2/x*v' = v - 1, x > 1"]
    state = first(equations, "u'(0) = 0, u(1) = v(1), u'(1) = v'(1), v(inf) = 1")
    assert state["u(1)"] == pytest.approx(2 / (2 / tanh(2) + 1), rel=1e-10)


@pytest.mark.parametrize(
    ("equation", "conditions", "formula", "value"),
    [
        ("x*u'' + u' = 9*u", "u(0) finite, u(1) = 1", "u'(0)", 9 / iv(0, 6)),
        ("(2 - x)*u'' - u' = u", "u(2) finite, u(1) = 1", "u'(1)", -iv(1, 2) / iv(0, 2)),
        ("(x*(1 + u)*u')' = 2*u + u^2", "u(0) finite, u(1) = 1", "u(0)", sqrt(1 + 3 / iv(0, sqrt(8))) - 1),
        ("x^2*u'' + 2*x*u' = u", "u(0) finite, u(1) = 1", "u'(1)", (sqrt(5) - 1) / 2),
        ("u'' + u'/x - 4*u/x^2 = u", "u(0) finite, u(1) = 1", "u(1/2)", iv(2, 0.5) / iv(2, 1)),
        ("u'''' + 2*u'''/x - u''/x^2 + u'/x^3 = 64", "u(0) finite, u''(0) finite, u(1) = u'(1) = 0", "u(0)", 1),
    ],
)
def test_finite_ends(equation, conditions, formula, value):
    assert first(equation, conditions)[formula] == pytest.approx(value, rel=1e-10)


def test_finite_is_refused_where_every_solution_is():
    with pytest.raises(AdomianError, match="does not single out"):
        first("u'' + u'/(2*x) = u", "u(0) finite, u(1) = 1")


@pytest.mark.parametrize(
    ("equation", "conditions", "values"),
    [
        ("u'' = -G*u", "u'(0) = 0, u'(1) = 0, u(0) = 1", [(n * pi) ** 2 for n in range(6)]),
        ("u'' = -G^2*u", "u(0) = u(1e-3) = 0, int(u^2, x = 0..1e-3) = 1", [1e3 * n * pi for n in range(1, 7)]),
        ("((1 - x^2)*u')' = -G*u", "u(1) finite, u(0) = 0, u(1) = 1", [n * (n + 1) for n in range(1, 13, 2)]),
        ("u'' = -4*u", "u(0) = 0, u(G) = 0, u'(0) = 1", [n * pi / 2 for n in range(1, 7)]),
    ],
)
def test_the_lowest_eigenvalues_come_in_order(equation, conditions, values):
    states = solve(Problem(equation, conditions, constants="G"))
    assert [state["G"] for state in states] == pytest.approx(values, rel=1e-10, abs=0)


def test_nonnegative_keeps_the_first_mode_of_graetz():
    conditions = "u(0) finite, u(1) = 0, u(0) = 1"
    (state,) = solve(Problem("u'' + u'/x + G^2*(1 - x^2)*u = 0", conditions, constants="G", nonnegative="u"))
    assert state["G"] == pytest.approx(2.70436441988, rel=1e-10)


@pytest.mark.parametrize(
    ("equation", "conditions", "value"),
    [
        ("1e-3*u'' = -G", "u(0) = 0, u(1e-3) = 0, int(u, x = 0..1e-3) = 1e-6", 12),  # a flow rate
        ("G*u'' = u/100", "u'(0) = 0, u(1e-4) = cosh(1), u(0) = 1", 1e-10),  # a diffusivity, in SI
        ("u'' = -G*exp(u)", "u'(0) = 0, u(1) = 0, u(0) = 3", 2 * math.exp(-3) * math.acosh(math.exp(1.5)) ** 2),
        ("u'' + 2/x*u' = 12, G < x < 1", "u(G) = 0, u'(G) = 0, u(1) = 1", 0.5),  # the edge of a dead core
        ("u'' = (x^2 - G)*u", "u'(0) = 0, u(inf) = 0, u(0) = 1", 1),
    ],
)
def test_unknown_constants(equation, conditions, value):
    assert first(equation, conditions, constants="G")["G"] == pytest.approx(value, rel=1e-10, abs=0)


def test_a_melting_front():
    state = first("u'' + 2*x*u' = 0", "u(0) = 1, u(L) = 0, -u'(L) = 2*L", constants="L")
    front = state["L"]
    assert sqrt(pi) * front * math.exp(front**2) * math.erf(front) == pytest.approx(1, rel=1e-10)
    assert state["u"](0.3) == pytest.approx(1 - math.erf(0.3) / math.erf(front), rel=1e-10)


def test_an_integral_that_holds_a_point_value():
    rate = first("u'' = G*u", "u'(0) = 0, u(1) = 2, G = int(u/u(1), x = 0..1)", constants="G")["G"]
    assert rate**1.5 == pytest.approx(tanh(sqrt(rate)), rel=1e-10)
