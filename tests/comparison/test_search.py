"""The parts that check, audit, approximate and plot share."""

import math

import pytest
import sympy as sp

from adomian.comparison.balls import value_at
from adomian.comparison.search import climbed, places, sign_change

x, w = sp.symbols("x w")


def test_climb_follows_a_slanting_ridge_to_its_peak():
    def height(place):
        a, b = place
        return 2 - 300 * (a - b) ** 2 - (a + b - 1.3) ** 2

    assert height(climbed((0.4, 0.4), height, 25)) == pytest.approx(2, abs=0.005)


def test_change_of_sign_is_narrowed_down():
    assert sign_change(lambda place: place[0] ** 2 - 0.5, places(1, 4)) == pytest.approx((math.sqrt(0.5),))
    assert sign_change(lambda place: place[0] or math.nan, places(1, 4)) is None


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ((sp.exp(x) - 1 - x) / x**2, 0.5),
        (sp.sqrt(-x) * sp.sin(x) / x + 1, 1),  # real on the left only
        (-1 / x**2, -math.inf),
        (sp.log(x) + 1000, -math.inf),
        (sp.sqrt(x - 1), math.nan),
        (sp.sqrt(x - 1) * sp.sqrt(x - 4), -2),
        (sp.Max(x, 1 - x), 1),
        (sp.Integral(sp.exp(-(w**2)), (w, x, 1)), math.sqrt(math.pi) / 2 * math.erf(1)),
    ],
)
def test_value_or_limit_at_zero(formula, value):
    assert value_at(formula, {"x": 0.0}) == pytest.approx(value, nan_ok=True)
