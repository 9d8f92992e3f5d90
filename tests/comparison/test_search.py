import math

import pytest

from adomian import Problem
from adomian.comparison.box import Box, RangeMap
from adomian.comparison.poles import denominators, find_zero
from adomian.comparison.search import local_maximum, sample_points, sign_change, worst_point


def test_search_uphill_follows_a_slanting_ridge_to_its_peak():
    def height(point):
        a, b = point
        return 2 - 300 * (a - b) ** 2 - (a + b - 1.3) ** 2

    assert height(local_maximum((0.4, 0.4), height, 25)) == pytest.approx(2, abs=0.005)


def test_change_of_sign_is_narrowed_down():
    assert sign_change(lambda point: point[0] ** 2 - 0.5, sample_points(1, 4)) == pytest.approx((math.sqrt(0.5),))
    assert sign_change(lambda point: point[0] or math.nan, sample_points(1, 4)) is None


def test_worst_point_passes_over_unknown_errors():
    def error(point):
        return None if point[0] > 0.8 else 1 - (point[0] - 0.37) ** 2

    assert worst_point(error, sample_points(1, 6)) == pytest.approx((0.37,), abs=0.01)
    assert worst_point(lambda point: None, sample_points(1, 6)) is None


@pytest.mark.parametrize(("low", "high", "log", "middle"), [(0, 2, None, 1), (0.1, 1000, None, 10), (1, 4, True, 2)])
def test_range_map_and_its_inverse(low, high, log, middle):
    range_map = RangeMap.of(low, high, log)
    assert range_map.grid(3) == pytest.approx([low, middle, high])
    assert range_map.fraction(middle) == pytest.approx(0.5)


def test_pole_is_found_in_a_parameter_and_the_position():
    problem = Problem("u'' = k*u", ["u'(0) = 0", "u(1) = 1"], parameters={"k": {"value": 1, "range": [0, 4]}})
    box, (denominator,) = Box(problem, short=False), denominators(problem.read("1/(3 - k*x)"))
    pole = box.point(find_zero(denominator, box, 25))
    assert pole["k"] * pole["x"] == pytest.approx(3)
