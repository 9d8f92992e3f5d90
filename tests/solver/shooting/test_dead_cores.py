from math import log, sqrt

import numpy as np
import pytest
from scipy.optimize import brentq

from adomian import ConvergenceError, Problem, solve


def layer(k, n, level=1):
    """The thickness of the live layer in a slab, for the rate k u^n."""
    return sqrt(2 * (1 + n) / k * level ** (1 - n)) / (1 - n)


@pytest.mark.parametrize("n", [0, 0.25, 0.5, 0.9, 0.98])
def test_a_slab(pellet, n):
    (state,) = solve(pellet("k*u^n"), {"k": 1e5, "n": n})
    thickness = layer(1e5, n)
    x = np.r_[0, 1 - thickness * np.linspace(0, 1, 50)]
    assert state.dead_core == pytest.approx((0, 1 - thickness), abs=1e-12)
    assert state["u"](x) == pytest.approx(np.maximum(1 - (1 - x) / thickness, 0) ** (2 / (1 - n)), abs=1e-11)


@pytest.mark.parametrize(
    ("s", "inner", "balance"),
    [
        (1, 0, lambda r: (1 - r**2 + 2 * r**2 * log(r)) / 4),
        (2, 0, lambda r: (1 - 3 * r**2 + 2 * r**3) / 6),
        (2, 0.3, lambda r: (1 - 3 * r**2 + 2 * r**3) / 6),
    ],
)
def test_zero_order_in_a_cylinder_a_sphere_and_a_shell(pellet, s, inner, balance):
    (state,) = solve(pellet("50", s, [f"u'({inner}) = 0", "u(1) = 1"]))
    edge = brentq(lambda r: 50 * balance(r) - 1, 0.1, 1, xtol=1e-15)
    assert state.dead_core == pytest.approx((inner, edge), abs=1e-12)
    assert state["u'(1)"] == pytest.approx(50 * (1 - edge ** (s + 1)) / (s + 1), rel=1e-11)


@pytest.mark.parametrize("s", [0, 1, 2])
@pytest.mark.parametrize("n", [0, 0.5])
def test_at_the_critical_modulus_the_core_is_one_point(pellet, s, n):
    power = 2 / (1 - n)
    (state,) = solve(pellet("k*u^n", s), {"k": power * (power - 1 + s), "n": n})
    x = np.linspace(0, 1, 11)
    assert state["u"](x) == pytest.approx(x**power, abs=1e-12)
    assert state.dead_core is None


@pytest.mark.parametrize("left", [1, 0.4, 0])
def test_a_slab_that_is_fed_from_both_sides(pellet, left):
    (state,) = solve(pellet("200*sqrt(u)", 0, [f"u(0) = {left}", "u(1) = 1"]))
    assert state.dead_core == pytest.approx((layer(200, 0.5, left), 1 - layer(200, 0.5)), abs=1e-12)


def test_a_film_at_the_surface(pellet):
    (state,) = solve(pellet("100*sqrt(u)", 0, ["u'(0) = 0", "u'(1) = 5*(1 - u(1))"]))
    surface = brentq(lambda u: sqrt(400 / 3 * u**1.5) - 5 * (1 - u), 0, 1, xtol=1e-15)
    assert state.dead_core[1] == pytest.approx(1 - layer(100, 0.5, surface), abs=1e-12)


def test_conversion_as_the_unknown(two_reactants):
    (state,) = solve(two_reactants, {"phi": 10, "m": 0.5})
    assert state.dead_core == pytest.approx((layer(100, 0.5), 1), abs=1e-12)
    assert state["u"](np.linspace(0, 1, 1001)).max() == 1


def test_a_dead_core_can_stand_beside_live_states(pellet):
    states = solve(pellet("0.6/sqrt(u)"))  # the live states exist for 4/9 < k < 8/9, and the core for k > 4/9
    assert [state.dead_core is None for state in states] == [True, True, False]
    assert states[2].dead_core[1] == pytest.approx(1 - layer(0.6, -0.5), abs=1e-12)


@pytest.mark.parametrize("m", [1, 2])
def test_a_diffusivity_that_vanishes_with_the_concentration(m):
    (state,) = solve(Problem(f"(u^{m}*u')' = 30*u", ["u'(0) = 0", "u(1) = 1"], nonnegative=["u"]))
    assert state.dead_core[1] == pytest.approx(1 - sqrt(2 * (2 + m) / 30) / m, abs=1e-10)


def test_order_zero_without_a_bound_warns_of_a_negative_concentration(pellet, recwarn):
    slab = pellet("k*u^n", nonnegative=[])
    assert solve(slab, {"k": 1, "n": 0})[0]["u(0)"] == pytest.approx(0.5)
    assert not recwarn
    with pytest.warns(RuntimeWarning, match="u is negative"):
        assert solve(slab, {"k": 8, "n": 0})[0]["u(0)"] == pytest.approx(-3)


def test_a_layer_too_thin_to_find_is_an_error(pellet):
    with pytest.raises(ConvergenceError):
        solve(pellet("1e200"))
