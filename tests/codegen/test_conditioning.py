"""Thin shells and removable poles, against the exact sums in SymPy, with the decimals switched off."""

import numpy as np
import pytest
import sympy as sp

import adomian
from adomian.codegen.describing import describe

R = sp.Rational
MONOD = "u'' + 2/x*u' = k*u/(1 + u)"
GRADED = "u'' + s/x*u' = k*x^m*u"


def in_doubles_only(derivation, monkeypatch):
    module = derivation.lambdify()
    monkeypatch.setattr(module._GuardedSum, "in_decimals", lambda *_: pytest.fail("doubles did not suffice"))
    return module


def exactly(expression, values, digits=600):
    return float(expression.xreplace({sp.Symbol(name): sp.Float(value, digits) for name, value in values.items()}))


def test_the_biofilm_at_a_published_point(monkeypatch):
    """Expanded, order 8 gives 1899.9 here in doubles. The true solution is the reference."""
    problem = adomian.Problem(MONOD, ["u'(a) = 0", "u(1) = 1"], domain=["a", 1], quantities={"flux": "u'(1)"})
    module = in_doubles_only(adomian.derive(problem, 8), monkeypatch)
    for a in (0.6, 0.95, 0.9999):
        values = {"k": (1 - a) ** -2, "a": a}
        (state,), points = adomian.solve(problem, values), np.linspace(a, 1, 5)
        np.testing.assert_allclose(module.u(points, **values, check=False), state["u"](points), rtol=1e-7)
        assert module.flux(**values, check=False) == pytest.approx(state["flux"], rel=1e-7)


@pytest.mark.parametrize(
    ("equation", "conditions", "values"),
    [
        (MONOD, ["u'(a) = 0", "u(b) = 1"], {"a": R(999, 10**7), "b": R(1, 10**4), "k": 10**14}),
        ("u'' + u'/x = k*u^2", ["u'(1) = 0", "u'(b) = B*(1 - u(b))"], {"b": R(101, 100), "B": 300, "k": 4000}),
        ("u'' + u'/x = k*u^2", ["u(99/100) = 1", "u(1) = 1/2"], {"k": 10**4}),
        ("u'' + u'/(2*x) = k*u", ["u'(a) = 0", "u(b) = 1"], {"a": R(199, 100), "b": 2, "k": 10**4}),
    ],
)
def test_thin_shells_keep_their_digits(equation, conditions, values, monkeypatch):
    problem = adomian.Problem(equation, conditions, parameters=values)
    derivation = adomian.derive(problem, 3)
    module, floats = in_doubles_only(derivation, monkeypatch), {name: float(each) for name, each in values.items()}
    left, right = (float(end.subs(values)) for end in problem.interval)
    point = left + 0.7 * (right - left)
    for name, function in (("u", module.u), ("u'", module.u_prime)):
        expected = exactly(derivation[name], {**floats, "x": point})
        assert function(point, **floats, check=False) == pytest.approx(expected, rel=1e-11)


def test_a_logarithm_that_is_no_ratio_keeps_the_usual_form():
    problem = adomian.Problem("u'' + u'/x = k*u + log(x)", ["u'(a) = 0", "u(b) = 1"], domain=["a", "b"])
    assert len(describe(adomian.derive(problem, 3)._decomposition).unknowns[0].series.forms) == 1


def test_removable_poles_give_their_limits(monkeypatch):
    problem = adomian.Problem(GRADED, ["u'(1) = 0", "u(2) = 1"], quantities={"flux": "u'(2)"})
    derivation = adomian.derive(problem, 2)
    module = in_doubles_only(derivation, monkeypatch)
    for s, m in ((1, -2), (1, 0.5), (2, -3), (0, -1)):
        beside = {"s": R(s) + R(1, 10**20), "m": R(m) + R(1, 10**19), "k": 1, "x": R(3, 2)}
        assert module.u(1.5, s=s, m=m, k=1, check=False) == pytest.approx(exactly(derivation["u"], beside), rel=1e-12)
        assert module.flux(s=s, m=m, k=1, check=False) == pytest.approx(exactly(derivation["flux"], beside), rel=1e-12)


def test_at_a_double_pole_the_series_is_that_of_the_known_solution(monkeypatch):
    """For s = 1 and m = -2, u = cosh(sqrt(k) log x)/cosh(sqrt(k) log 2)."""
    module = in_doubles_only(adomian.derive(adomian.Problem(GRADED, ["u'(1) = 0", "u(2) = 1"]), 4), monkeypatch)
    phi = sp.Symbol("phi")
    series = sp.series(sp.cosh(phi * sp.log(1.5)) / sp.cosh(phi * sp.log(2.0)), phi, 0, 9).removeO()
    assert module.u(1.5, s=1, m=-2, k=1, check=False) == pytest.approx(float(series.subs(phi, 1)), rel=1e-13)


def test_a_true_pole_gets_no_form():
    problem = adomian.Problem("u'' = k*x^m*u", ["u'(1) = 0", "u(2) = 1"], quantities={"ratio": "u(1)/(m + 2)"})
    (series,) = describe(adomian.derive(problem, 1)._decomposition).quantities[0].sums.values()
    served = [m for m in (-2, -1) for form in series.forms[:-1] if form.where[0].subs("m", m) > 0]
    assert served == [-1]
