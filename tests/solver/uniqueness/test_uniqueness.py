import math

import mpmath
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from adomian import Problem, solve, uniqueness
from adomian.solver.uniqueness.intervals import enclose
from adomian.solver.uniqueness.theorem import longest_interval


def test_a_monotone_rate_is_unique_at_any_modulus(packed_bed, biosensor):
    assert uniqueness(packed_bed, {"gamma": 1e4, "alpha": 100}).verdict == "unique"
    assert uniqueness(biosensor, {"sigma": 1e4, "alpha": 1})
    assert solve(packed_bed, {"gamma": 1e4, "alpha": 100}).is_complete


def test_problems_with_several_states_are_not_decided(bratu, hot_pellet, pellet):
    radiating = pellet("-0.3*u", 1, ["u'(0) = 0", "u'(1) = 2*(1 - u(1)^4)"], nonnegative=[])
    results = [
        uniqueness(bratu, {"lambda": 0.01}),
        uniqueness(hot_pellet, {"phi": 0.3}),
        uniqueness(pellet("1400*u/(1 + 50*u)^2")),
        uniqueness(pellet("u^2", nonnegative=[])),
        uniqueness(pellet("0.6/sqrt(u)")),
        uniqueness(pellet("0", 0, ["u'(0) = 0", "u'(1) = 0"])),
        uniqueness(radiating),
    ]
    assert {result.verdict for result in results} == {"not decided"}


@pytest.mark.parametrize(("conditions", "eigenvalue"), [("u'(0) = 0", math.pi**2 / 4), ("u(0) = 0", math.pi**2)])
def test_the_limit_is_sharp(conditions, eigenvalue):
    pendulum = Problem("u'' + k*sin(u) = 0", [conditions, "u(1) = 0"])
    assert uniqueness(pendulum, {"k": 0.999 * eigenvalue})
    assert not uniqueness(pendulum, {"k": 1.001 * eigenvalue})
    assert len(solve(pendulum, {"k": 1.001 * eigenvalue})) == 3


@pytest.mark.parametrize(("k1", "k2"), [(4, 1), (1, 2), (1, 5)])
def test_the_limit_is_where_the_comparison_equation_first_turns(k1, k2):
    flow = mpmath.expm(mpmath.matrix([[0, 1], [-k1, -k2]]) * longest_interval(k1, k2))  # of u'' + k2 u' + k1 u = 0
    assert float(flow[1, 1]) == pytest.approx(0, abs=1e-14)


W = sp.Symbol("w")
FORMULAS = [W**3 - W, 1 / (1 + W), (W - 1) ** -2, sp.sqrt(W) * sp.exp(-1 / W), sp.log(W) + sp.cosh(W), sp.sin(3 * W)]


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(st.sampled_from(FORMULAS), st.lists(st.floats(-5, 5), min_size=3, max_size=3), st.booleans())
def test_enclosures_hold_the_true_value(formula, numbers, is_unbounded):
    low, inside, high = sorted(round(number, 6) for number in numbers)
    value = formula.subs(W, sp.Rational(inside)).evalf(30)
    bounds = enclose(formula, {W: (low, math.inf if is_unbounded else high)})
    assert not value.is_real or bounds[0] <= value <= bounds[1]
