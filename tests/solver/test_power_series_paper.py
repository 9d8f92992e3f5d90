"""The tables of Filipich, Villa and Grossi. They cut digits off, so printed values are allowed 1.5e-6."""

import numpy as np
import pytest

from adomian import solve, uniqueness

X = np.array([0.2, 0.4, 0.6, 0.8, 1.0])


@pytest.mark.parametrize(
    ("phi", "p", "alpha", "m", "c", "limit", "digits"),
    [
        (4, 2, 1, 2, -2, 0.16, 2),
        (1, 0, 1, 1, -0.5, 1.2825, 4),
        (1, 1, 1, 1, -1, 0.9069, 4),
        (0.5, 1, 1, 1, -1, 1.8138, 4),
        (0.5, 0, 1, 1, -0.5, 2.565, 3),
        (0.5, 0, 1, 2, -0.5, 1.9869, 4),
    ],
)
def test_table_1(two_reactants, phi, p, alpha, m, c, limit, digits):
    result = uniqueness(two_reactants, {"phi": phi, "p": p, "alpha": alpha, "m": m, "c": c})
    assert result.limit == pytest.approx(limit, abs=10**-digits)
    assert phi**2 * (p * alpha + m - c) <= result.K1 <= phi**2 * (p * alpha + m - c) * (1 + 1e-7)
    assert ("is shorter" in result.reason) == (limit > 1)


@pytest.mark.parametrize(
    ("phi", "m", "c", "d", "slope", "profile"),
    [
        (0.8, 2, -0.5, -0.1, 0.447940, [0.077648, 0.134219, 0.172769, 0.195204, 0.202572]),
        (1, 1, -0.5, -0.1, 0.705431, [0.122369, 0.211550, 0.272285, 0.307602, 0.319193]),
        (0.5, 2, -0.5, -0.1, 0.210480, [0.037258, 0.065398, 0.085069, 0.096705, 0.100556]),
        (0.5, 1, -0.5, -0.1, 0.223594, [0.039823, 0.070223, 0.091636, 0.104366, 0.108590]),
        (0.1, 2, -0.5, -0.1, 0.009917, [0.001783, 0.003169, 0.004158, 0.004751, 0.004948]),
        (0.1, 1, -0.5, -0.1, 0.009950, [0.001790, 0.003181, 0.004174, 0.004770, 0.004968]),
        (0.27, 1, 1.65, 0.25, 0.074033, [0.013344, 0.023748, 0.031192, 0.035664, 0.037156]),
        (1.1, 1, 0.175, 0.0109, 0.908556, [0.158660, 0.275333, 0.355084, 0.401506, 0.416743]),
        (1.2, 1, 0.0018, 0.000061, 1.000714, [0.173128, 0.298385, 0.383014, 0.431909, 0.447898]),
        (0.08, 1, 1.76, 0.13, 0.006410, [0.001154, 0.002051, 0.002693, 0.003078, 0.003206]),
    ],
)
def test_tables_2_and_6(two_reactants, phi, m, c, d, slope, profile):
    (state,) = solve(two_reactants, {"phi": phi, "m": m, "c": c, "d": d})
    assert [state["u'(0)"], *state["u"](X)] == pytest.approx([slope, *profile], abs=1.5e-6)


def test_the_last_row_of_table_2_is_corrected(two_reactants):
    (state,) = solve(two_reactants, {"phi": 1.5, "c": -0.5})
    assert [state["u'(0)"], state["u(1)"]] == pytest.approx([1.23584017, 0.51087901], abs=1e-8)


@pytest.mark.parametrize(
    ("phi", "m", "c", "d", "eta"),
    [
        (0.1, 1, 1, 0.1, 0.999991),
        (0.5, 1, 1, 0.1, 0.994778),
        (1, 1, 1, 0.1, 0.921268),
        (0.1, 0, 1, 0.1, 1.003352),
        (0.5, 0, 1, 0.1, 1.097385),
        (0.1, 1, 0.999, 0.9, 0.999978),
        (0.5, 1, 0.999, 0.9, 0.988997),
        (0.1, 1, 3, 0.9, 1.006703),
        (0.5, 1, 3, 0.9, 1.183659),
        (0.1, 2, 1, 0.1, 0.996672),
        (0.5, 2, 1, 0.1, 0.920727),
        (1, 2, 1, 0.1, 0.739958),
        (0.5, 1, 0.5, 0.1, 0.957243),
        (1, 1, 0.5, 0.1, 0.830181),
        (0.27, 1, 1.65, 0.25, 1.015554),
        (1.1, 1, 0.175, 0.0109, 0.750873),
        (1.2, 1, 0.0018, 0.000061, 0.694940),
        (0.08, 1, 1.76, 0.13, 1.001622),
    ],
)
def test_tables_3_to_5(two_reactants, phi, m, c, d, eta):
    (state,) = solve(two_reactants, {"phi": phi, "m": m, "c": c, "d": d})
    assert state["eta"] == pytest.approx(eta, abs=1.5e-6)


@pytest.mark.parametrize(
    ("phi", "m", "c", "d", "eta"),
    [
        (1.5, 1, 1, 0.1, 0.74723708),
        (1, 0, 1, 0.1, 1.81856504),
        (1.5, 0, 1, 0.1, 1.21237669),
        (4, 0, 1, 0.1, 0.45464126),
        (1, 1, 0.999, 0.9, 0.88178479),
        (1.5, 2, 1, 0.1, 0.57027207),
    ],
)
def test_the_wrong_entries_of_tables_3_and_4_are_corrected(two_reactants, phi, m, c, d, eta):
    (state,) = solve(two_reactants, {"phi": phi, "m": m, "c": c, "d": d})
    assert state["eta"] == pytest.approx(eta, abs=1e-8)
    assert (state.dead_core is not None) == (m == 0)
