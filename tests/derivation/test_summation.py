"""Convergence control, Pade summation, and what `auto` chooses."""

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_bvp

import adomian

x, k, h = sp.symbols("x k h")
CENTRE = ["u'(0) = 0", "u(1) = 1"]
SECOND_ORDER = adomian.Problem("u'' = k*u^2", CENTRE, parameters={"k": 1}, quantities={"flux": "u'(1)"})


def true_flux(modulus):
    grid = np.linspace(0, 1, 200)
    guess = np.array([np.ones(200), np.zeros(200)])
    solved = solve_bvp(lambda _, y: [y[1], modulus * y[0] ** 2], lambda a, b: [a[1], b[0] - 1], grid, guess, tol=1e-8)
    return solved.sol(1)[1]


def test_control_gives_the_components_of_the_homotopy_analysis_method():
    """Liao's deformation equations: L (u_m - u_(m-1)) = h R_m, with R_m the term m - 1 of the residual."""
    d = adomian.derive(SECOND_ORDER, 4, control="h")
    u = list(d.components["u"])
    for m in range(1, 5):
        residual = u[m - 1].diff(x, 2) - k * sum(u[j] * u[m - 1 - j] for j in range(m))
        assert sp.expand((u[m] - (u[m - 1] if m > 1 else 0)).diff(x, 2) - h * residual) == 0
        assert sp.expand(u[m].diff(x, 2) - d.polynomials["u"][m - 1]) == 0
    assert sp.expand(d["flux"].subs(h, -1) - adomian.derive(SECOND_ORDER, 4)["flux"]) == 0
    assert d.lambdify().flux(0.2, -0.9) == pytest.approx(true_flux(0.2), rel=1e-3)


def test_the_automatic_control_has_the_least_residual_and_needs_no_solver(monkeypatch):
    monkeypatch.setattr("adomian.derivation.automatic.true_error.true_states", None)
    monkeypatch.setattr("adomian.comparison.setting.true_states", None)
    d = adomian.derive(SECOND_ORDER, 8, control="auto")
    u = adomian.derive(SECOND_ORDER, 8, control="h", fixed={"k": 1})["u"]
    nodes, weights = np.polynomial.legendre.leggauss(40)
    residual = sp.lambdify([x, h], u.diff(x, 2) - u**2)
    best = min(np.arange(-1, -0.2, 0.01), key=lambda each: residual((nodes + 1) / 2, each) ** 2 @ weights)
    assert float(d.control) == pytest.approx(best, abs=1e-9)
    assert float(d["flux"].subs(k, 1)) == pytest.approx(true_flux(1), rel=1e-3)
    assert "least mean square residual" in " ".join(d.to_text().split())


@pytest.mark.parametrize("order", [4, 5])
def test_pade_summation_is_the_pade_approximant(order):
    plain, d = adomian.derive(SECOND_ORDER, order), adomian.derive(SECOND_ORDER, order, pade=True)
    terms = [mpmath.mpf(each.subs({k: 3, x: sp.S.Half})) for each in plain.components["u"]]
    above, below = mpmath.pade(terms, *d.pade)
    expected = float(sum(above) / sum(below))
    assert float(d["u"].subs({k: 3, x: sp.S.Half})) == pytest.approx(expected, rel=1e-12)
    assert d.lambdify().u(0.5, 3.0, check=False) == pytest.approx(expected, rel=1e-10)


def test_pade_summation_of_a_series_that_ends_or_is_geometric_is_exact():
    assert sp.expand(adomian.derive(adomian.Problem("u'' = k", CENTRE), 6, pade=True)["u"] - 1) == k * x**2 / 2 - k / 2
    riccati = adomian.derive(adomian.Problem("u' = -k*u^2", ["u(0) = 1"]), 6, pade=True)
    assert sp.cancel(riccati["u"] - 1 / (1 + k * x)) == 0


def test_auto_leaves_the_classic_series_where_it_diverges_and_says_why():
    problem = adomian.Problem("u'' = k*u^2", CENTRE, parameters={"k": 100}, quantities={"flux": "u'(1)"})
    d = adomian.derive(problem, 6, scheme="auto")
    assert (d.scheme, d.advice) == ("shifted", "")
    assert d.lambdify().flux(100.0, check=False) == pytest.approx(true_flux(100), rel=0.01)
    assert "classic series of order 6 has an error of more than 1000%" in " ".join(d.to_text().split())


def test_auto_takes_the_simplest_series_that_will_do():
    d = adomian.derive(adomian.Problem("u'' = k*u^2", CENTRE, parameters={"k": 0.001}), 10, scheme="auto")
    assert (d.scheme, d.control, d.pade) == ("classic", None, None)
    assert d.order < 4


def test_auto_heeds_the_ranges():
    parameters = {"k": {"value": 0.001, "range": [0, 400]}}
    problem = adomian.Problem("u'' = k*u^2", CENTRE, parameters=parameters, quantities={"flux": "u'(1)"})
    module = adomian.derive(problem, 4, scheme="auto").lambdify()
    assert module.flux(400.0, check=False) == pytest.approx(true_flux(400), rel=0.01)


@pytest.mark.parametrize(
    ("modulus", "order", "words"), [(0.1, 6, ""), (20, 6, "does not converge"), (0.5, 1, "Try a higher --order")]
)
def test_advice_at_the_problems_own_values(modulus, order, words):
    advice = adomian.derive(adomian.Problem("u'' = k*u^2", CENTRE, parameters={"k": modulus}), order).advice
    assert words in advice
    assert ("--scheme auto" in advice) == bool(words)
