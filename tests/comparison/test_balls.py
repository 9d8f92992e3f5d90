import math
from concurrent.futures import ThreadPoolExecutor

import flint
import pytest
import sympy as sp
from scipy.special import i0e, i1e, k0

from adomian.comparison.balls import real_values, value_at

x, w = sp.symbols("x w")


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
        (sp.Integral(sp.exp(-w), (w, x, sp.oo)), 1),
        (x * sp.log(x), 0),
        (sp.besseli(1, x) / x, 0.5),
        (sp.besseli(1, x + 2000) / sp.besseli(0, x + 2000), i1e(2000) / i0e(2000)),
        (sp.besselk(0, x + 2), k0(2)),
        (sp.besselk(0, x), math.inf),
        (sp.Piecewise((1, x > 1), (0.25 + x, True)), 0.25),
    ],
)
def test_value_or_limit_at_zero(formula, value):
    assert value_at(formula, {"x": 0.0}) == pytest.approx(value, nan_ok=True)


def test_many_positions_include_those_that_cancel():
    formula = (sp.cosh(w * x) - 1) / x**2
    assert real_values(formula, {w: 2.0}, x, [0.0, 1e-30, 1.0]) == pytest.approx([2, 2, math.cosh(2) - 1], rel=1e-14)


def test_threads_do_not_disturb_each_others_precision():
    before, formula = flint.ctx.prec, (sp.exp(x) - 1 - x) / x**2
    with ThreadPoolExecutor(4) as pool:
        values = list(pool.map(lambda at: value_at(formula, {"x": at}), [0.0, 1e-30] * 200))
    assert values == pytest.approx([0.5] * 400, rel=1e-15)
    assert flint.ctx.prec == before
