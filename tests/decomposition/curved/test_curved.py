"""The shifted scheme in curved bodies, against textbook solutions, exact limits and the solver."""

import pickle
import re
from functools import cache

import mpmath
import numpy as np
import pytest
import sympy as sp

import adomian
from adomian.comparison.series import SeriesValues
from adomian.problem import Jet, PointValue

x, k, a, Bi = sp.symbols("x k a Bi")
R = sp.Rational
CENTRE = ["u'(0) = 0", "u(1) = 1"]
FILM = ["u'(0) = 0", "u'(1) = Bi*(1 - u(1))"]
SHELL = ["u'(a) = 0", "u(1) = 1"]
MICHAELIS_MENTEN = "u'' + 2/x*u' = gamma*u/(1 + alpha*u)"
ARRHENIUS = "g*u*exp(10*(1 - 1/T))"


@cache
def packed_bed():
    quantities = {"eta": "3*(1 + alpha)/gamma*u'(1)", "centre": "u(0)"}
    return adomian.derive(adomian.Problem(MICHAELIS_MENTEN, CENTRE, quantities=quantities), 4, scheme="shifted")


@cache
def packed_bed_module():
    return packed_bed().lambdify()


def exactly(expression, values):
    return float(expression.xreplace({sp.Symbol(name): sp.Float(value, 60) for name, value in values.items()}))


@pytest.mark.parametrize(
    ("shape_factor", "conditions", "solution"),
    [
        (2, CENTRE, sp.sinh(k * x) / (x * sp.sinh(k))),
        (1, FILM, Bi * sp.besseli(0, k * x) / (Bi * sp.besseli(0, k) + k * sp.besseli(1, k))),
        (
            2,
            SHELL,
            (sp.sinh(k * (x - a)) + k * a * sp.cosh(k * (x - a)))
            / (x * (sp.sinh(k * (1 - a)) + k * a * sp.cosh(k * (1 - a)))),
        ),
    ],
)
def test_first_order_kinetics_are_exact_at_order_zero(shape_factor, conditions, solution):
    domain = ["a", 1] if conditions == SHELL else [0, 1]
    problem = adomian.Problem(
        f"u'' + {shape_factor}/x*u' = k^2*u", conditions, domain=domain, quantities={"flux": "u'(1)"}
    )
    d, values = adomian.derive(problem, 2, scheme="shifted"), {"k": 7, "x": 0.6, "a": 0.3, "Bi": 4}
    assert list(d.components["u"][1:]) == [0, 0]
    assert exactly(d["u"] - solution, values) == pytest.approx(0, abs=1e-40)
    assert exactly(d["flux"] - solution.diff(x).subs(x, 1), values) == pytest.approx(0, abs=1e-40)


@pytest.mark.parametrize(("alpha", "tolerance"), [(0.1, 1e-5), (1, 0.005), (100, 0.08)])
def test_the_packed_bed_holds_at_every_modulus(alpha, tolerance):
    module = packed_bed_module()
    for gamma in (1, 270.27, 1e4):
        (state,) = adomian.solve(packed_bed().problem, {"gamma": gamma, "alpha": alpha})
        assert module.eta(gamma, alpha, check=False) == pytest.approx(state["eta"], rel=tolerance)


def test_the_first_correction_is_the_quadrature_of_greens_formula():
    """u_1'(1) is k^2 times the integral of x^2 z f, where f = z (1 - z) alpha/(1 + alpha)."""
    for modulus in (0.3, 2, 7, 40):

        def integrand(x, modulus=modulus):
            z = mpmath.sinh(modulus * x) / (x * mpmath.sinh(modulus))
            return 3 * x**2 * z**2 * (1 - z) / 2

        found = float(
            SeriesValues(packed_bed()._decomposition, {"gamma": 2 * modulus**2, "alpha": 1})
            .quantity_terms("eta")[1]
            .real
        )
        assert found == pytest.approx(float(mpmath.quad(integrand, [0, 0.8, 0.95, 1])), rel=1e-4)


def test_at_a_large_modulus_each_term_is_that_of_the_slab():
    """There u'(1)^2 is twice the integral of the rate, which gives the series in b = alpha/(1 + alpha)."""
    b, u = sp.symbols("b u")
    integral = sum(b**j * sp.integrate(u * (1 - u) ** j, (u, 0, 1)) for j in range(5))
    expected = sp.series(sp.sqrt(2 * integral), b, 0, 5).removeO().subs(b, R(9, 10))
    found = exactly(packed_bed()["eta"], {"gamma": 1e15, "alpha": 9}) * 1e7 / 3
    assert found == pytest.approx(float(expected), rel=1e-5)


def test_the_module_keeps_ten_digits_from_no_reaction_to_a_thin_layer():
    d = packed_bed()
    module, sums = packed_bed_module(), {name: d[name] for name in ("eta", "u", "u'")}
    assert (module.eta(0, 1), module.u(0, 0, 1), module.u_prime(0, 30, 1, check=False)) == (1, 1, 0)
    for modulus in (1e-6, 0.5, 19, 21, 1e4):
        gamma, point = 2 * modulus**2, 1 - 0.7 / (1 + modulus)
        found = [each(*at, gamma, 1, check=False) for each, at in ((module.eta, ()), (module.u, (point,)))]
        found.append(module.u_prime(point, gamma, 1, check=False))
        expected = [exactly(each, {"gamma": gamma, "alpha": 1, "x": point}) for each in sums.values()]
        assert found == pytest.approx(expected, rel=1e-10, abs=0)


def test_a_centre_value_below_the_error_of_the_profile_warns():
    module = packed_bed_module()
    with pytest.warns(module.AccuracyWarning):
        module.centre(500, 1)


@pytest.mark.parametrize(
    ("equations", "conditions", "values", "tolerance"),
    [
        ("u'' + u'/x = g*u/(1 + a*u + u^2/5)", FILM, {"g": 60, "a": 0.3, "Bi": 8}, 2e-3),
        (MICHAELIS_MENTEN, SHELL, {"gamma": 900, "alpha": 0.3, "a": 0.9}, 5e-4),
        ("D*(u'' + 2/x*u') = 9*(u - 1)/(9 + u)", ["u'(0) = 0", "u(R) = 3"], {"D": 0.1, "R": 2}, 2e-4),
        ("(x^2*(1 + u/4)*u')'/x^2 = g*u", CENTRE, {"g": 40}, 2e-4),
        ("u'' + 2/x*u' = g*exp(x/2)*u", CENTRE, {"g": 20}, 5e-4),
        ("u'' + 2/x*u' = g*exp(u)", CENTRE, {"g": 0.7}, 5e-4),
        (
            [f"u'' + 2/x*u' = {ARRHENIUS}", f"T'' + 2/x*T' = -{ARRHENIUS}/200"],
            [*FILM, "T'(0) = 0", "T'(1) = 5*(1 - T(1))"],
            {"g": 20, "Bi": 20},
            1e-4,
        ),
        (  # v runs out first
            ["u'' + u'/x = g*u*v", "v'' + v'/x = 5*g*u*v"],
            [*CENTRE, "v'(0) = 0", "v(1) = 1"],
            {"g": 20},
            2e-4,
        ),
    ],
)
def test_profiles_meet_their_conditions_and_follow_the_true_solution(equations, conditions, values, tolerance):
    problem = adomian.Problem(equations, conditions, parameters=values)
    series = SeriesValues(adomian.derive(problem, 3, scheme="shifted")._decomposition, values)
    state = adomian.solve(problem, every=False)[0]
    left, right = (float(end.subs(values)) for end in problem.interval)
    points = right - (right - left) * np.linspace(0, 1, 9) ** 2
    for unknown in problem.unknowns:
        found = series.value(Jet.of(unknown), points)
        np.testing.assert_allclose(found, state[unknown](points), rtol=0, atol=tolerance * found.max())
    for residual in (condition.residual.subs(values) for condition in problem.conditions):
        readings = {each: series.value(each.jet, [float(each.point)])[0] for each in residual.atoms(PointValue)}
        assert abs(residual.xreplace(readings)) < 1e-11


def test_quantities_inside_and_integrals():
    quantities = {"half": "u(1/2)", "slope": "u'(1/2)", "eta": "3*int(x^2*u*(1 + alpha)/(1 + alpha*u), x = 0..1)"}
    quantities["depletion"], values = "3*int(x^2*(1 - u), x = 0..1)", {"gamma": 12, "alpha": 0.3, "Bi": 6}
    problem = adomian.Problem(MICHAELIS_MENTEN, FILM, parameters=values, quantities=quantities)
    d, state = adomian.derive(problem, 3, scheme="shifted"), adomian.solve(problem)[0]
    for name in quantities:
        assert exactly(d[name], values) == pytest.approx(state[name], rel=5e-4)


def test_pade_summation_gains_where_the_rate_is_nearly_of_order_zero():
    problem, values = packed_bed().problem, {"gamma": 1e4, "alpha": 10}
    derived = adomian.derive(problem, 8, scheme="shifted", pade=True)._decomposition
    found = SeriesValues(derived, values).value("eta")
    assert found == pytest.approx(adomian.solve(problem, values)[0]["eta"], rel=2e-3)


def test_the_appendix_compiles_and_its_numbers_give_eta(compile_latex):
    source = packed_bed().to_latex()
    assert compile_latex(source) == []
    modulus = 3.0
    effectiveness, centre = 3 * (modulus / np.tanh(modulus) - 1) / modulus**2, modulus / np.sinh(modulus)
    variables, total = {r"\sigma": 1 - centre, r"\tau": 1 - effectiveness, "z_{c}": centre}, 1.0
    for n in range(1, 5):
        printed = re.search(rf"D_\{{{n}\}}[ &]+=.*?\\bigl\((.*?)\\bigr\)", source, re.DOTALL)[1]
        for sign, number, factors in re.findall(r"(-?) ?([\d.]+)\\,([^-+]*)", printed):
            powers = re.findall(r"(\\sigma|\\tau|z_\{c\})(?:\^\{(\d+)\})?", factors)
            total += float(sign + number) * np.prod([variables[name] ** int(p or 1) for name, p in powers]) / 2**n
    (state,) = adomian.solve(packed_bed().problem, {"gamma": 2 * modulus**2, "alpha": 1})
    assert effectiveness * total == pytest.approx(state["eta"], rel=1e-3)


def test_a_derivation_can_be_pickled():
    assert pickle.loads(pickle.dumps(packed_bed())).to_python() == packed_bed().to_python()


@pytest.mark.parametrize(
    ("equations", "conditions", "words"),
    [
        ("u'' + s/x*u' = k*u^2", CENTRE, "shape factor is s"),
        ("u'' + 2/x*u' = -k*u^2", CENTRE, "no Thiele modulus"),
        ("u'' + 2/x*u' = u^2", ["u(0) = 1", "u'(0) = 0"], "initial value problem"),
        ("u'' + 2/x*u' = u^2", ["u'(0) = 0", "u'(1) = 1 - u(1)^4"], "nor a given value or a linear film"),
        ("u'' + 2/x*u' = u^2 + u'", CENTRE, "odd power of the slope"),
        (["u'' + 2/x*u' = u", "v'' + 2/x*v' = v - u"], [*CENTRE, "v'(0) = 0", "v(1) = 0"], "one reaction only"),
    ],
)
def test_refusals_give_their_reason(equations, conditions, words):
    with pytest.raises(adomian.AdomianError, match=words):
        adomian.derive(adomian.Problem(equations, conditions), 1, scheme="shifted")
