"""Derivatives at an end where the solution goes as a fractional power."""

import math

import numpy as np
import pytest

import adomian

GOLDEN = (math.sqrt(5) - 1) / 2


@pytest.mark.parametrize(
    ("equation", "conditions", "tip", "sign"),
    [
        ("(x^2*u')' = u", ["u(0) finite", "u(1) = 1"], 0.0, 1),
        ("((1 - x)^2*u')' = u", ["u(0) = 1", "u(1) finite"], 1.0, -1),
    ],
)
def test_the_slope_at_the_tip_of_a_parabolic_fin_is_infinite(equation, conditions, tip, sign):
    """The profile is the distance from the tip, to the power 0.618."""
    (state,) = adomian.solve(adomian.Problem(equation, conditions))
    assert state["u'"](tip) == sign * math.inf
    assert state["u'"](np.array([tip, 1 - tip])) == pytest.approx([sign * math.inf, sign * GOLDEN])
    with pytest.raises(adomian.AdomianError, match="is infinite"):
        state[f"u'({tip:g})"]


def test_a_slope_with_a_limit_keeps_it_beside_an_infinite_curvature():
    (state,) = adomian.solve(adomian.Problem("u'' = 1/sqrt(x)", ["u(0) = 0", "u(1) = 1"]))
    assert state["u'"](0.0) == pytest.approx(-1 / 3)
