import math

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import quad
from scipy.special import i0e, i1e

import adomian
from adomian.approximants.integrals import integral

CENTRE = ["u'(0) = 0", "u(1) = 1"]


def approximants(equation, conditions, eta, points=2, nonnegative="u", **parameters):
    problem = adomian.Problem(
        equation=equation,
        conditions=conditions,
        quantities={"eta": eta},
        parameters=parameters,
        nonnegative=nonnegative,
    )
    return adomian.approximate(problem, points=points)


LIMITS = {  # with the first integral done by hand
    "power law": ("u'' + 2/x*u' = phi^2*u^n", CENTRE, "3*u'(1)/phi^2", {"n": 1.5}, 3 * math.sqrt(2 / 2.5)),
    "finite centre": ("u'' + 2/x*u' = phi^2*u", ["u(0) finite", "u(1) = 1"], "3*u'(1)/phi^2", {}, 3),
    "zero order": ("u'' = phi^2", CENTRE, "u'(1)/phi^2", {}, math.sqrt(2)),
    "shell": (
        "u'' + 2/x*u' = phi^2*u/(1 + u)",
        ["u'(a) = 0", "u(1) = 1"],
        "6*u'(1)/phi^2",
        {"a": 0.5},
        6 * math.sqrt(2 * (1 - math.log(2))),
    ),
    "reversible": ("u'' = phi^2*(u - e)", CENTRE, "u'(1)/phi^2", {"e": 0.25}, 0.75),
    "fed from the left": ("u'' = phi^2*u", ["u(0) = 2", "u'(1) = 0"], "u'(0)/phi^2", {}, -2),
    "two faces": ("u'' = phi^2*u", ["u(0) = 2", "u(1) = 1"], "(u'(1) - u'(0))/phi^2", {}, 3),
    "activity": ("u'' + u'/x = phi^2*(1 + 3*x)*u", CENTRE, "u'(1)/phi^2", {}, 2),
    "diffusivity": ("(1 + u)*u'' + u'^2 = phi^2*u", CENTRE, "2*u'(1)/phi^2", {}, math.sqrt(5 / 3)),
    "sinh": ("u'' = phi^2*sinh(u)", CENTRE, "u'(1)/phi^2", {}, 2 * math.sinh(0.5)),
    "haldane": (
        "u'' = phi^2*u/(1 + b*u^2)",
        CENTRE,
        "u'(1)/phi^2",
        {"b": 0.5},
        math.sqrt(2 * math.log(1.5)),
    ),
}


@pytest.mark.parametrize(("equation", "conditions", "eta", "values", "constant"), LIMITS.values(), ids=LIMITS)
def test_limit_is_the_first_integral_and_the_solver_tends_to_it(equation, conditions, eta, values, constant):
    limit = approximants(equation, conditions, eta, phi=400, **values)["limit"]
    assert limit(phi=7) == pytest.approx(constant / 7)
    assert limit.error < 0.01


def test_limit_of_a_conversion_stops_at_the_reactant_that_runs_out_first():
    found = approximants(
        "u'' + phi^2*(1 - u)*(1 - a*u) = 0",
        ["u(0) = 0", "u'(1) = 0"],
        "u'(0)/phi^2",
        nonnegative=["1 - u", "1 - a*u"],
        phi={},
        a={"range": [0.5, 3]},
    )
    for a in (0.5, 3):
        area = quad(lambda u, a=a: (1 - u) * (1 - a * u), 0, min(1, 1 / a))[0]
        assert found["limit"](phi=1, a=a) == pytest.approx(math.sqrt(2 * area))


def test_film_sets_the_limit_and_adds_its_resistance():
    conditions = ["u'(0) = 0", "u'(1) = Bi*(1 - u(1))"]
    found = approximants("u'' + 2/x*u' = phi^2*u", conditions, "3*u'(1)/phi^2", phi=1, Bi=5)
    phi = np.geomspace(0.01, 1e4, 25)
    exact = 1 / (phi**2 / (3 * (phi / np.tanh(phi) - 1)) + phi**2 / 15)
    assert sp.cancel(found["limit"].expression - 3 * sp.Symbol("Bi") / sp.Symbol("phi") ** 2) == 0
    assert found["matched"](phi=phi) == pytest.approx(exact, rel=0.015)


EXACT = {
    0: lambda phi: np.tanh(phi) / phi,
    1: lambda phi: 2 * i1e(phi) / (phi * i0e(phi)),
    2: lambda phi: 3 * (phi / np.tanh(phi) - 1) / phi**2,
}


@pytest.mark.parametrize("s", EXACT)
def test_measured_worst_error_is_that_against_the_exact_solution(s):
    matched = approximants("u'' + s/x*u' = phi^2*u", CENTRE, "(s + 1)*u'(1)/phi^2", 12, phi={"range": [0, 50]}, s=s)[
        "matched"
    ]
    phi = np.geomspace(0.1, 50, 600)
    errors = np.abs(matched(phi=phi) / EXACT[s](phi) - 1)
    assert matched.error == pytest.approx(errors.max(), rel=0.01)
    assert matched.where["phi"] == pytest.approx(phi[errors.argmax()], rel=0.05)
    assert matched.error < 0.05


def test_worst_error_of_the_limit_is_found_on_the_border_of_large_moduli():
    ranges = {"k": {"range": [1, 1e4]}, "a": {"range": [0, 1]}}
    problem = adomian.Problem("u'' + 2/x*u' = k*u/(1 + a*u)", CENTRE, quantities={"q": "u'(1)"}, parameters=ranges)
    worst = adomian.approximate(problem, points=25).to_dict()["approximants"]["limit"]["worst_at_large_modulus"]
    # At first order Phi = 10 is sqrt(k) = 30, where the flux is 30 - 1.
    assert (worst["from_modulus"], worst["error"]) == (10, pytest.approx(1 / 29, rel=0.005))


def test_matched_formula_of_the_shell_has_both_known_ends():
    equation, conditions = "u'' + 2/x*u' = phi^2*u/(1 + alpha*u)", ["u'(lambda) = 0", "u(1) = 1"]
    free = {"phi": {}, "alpha": {}, "lambda": {}}
    matched, alpha, lam = approximants(equation, conditions, "3*(1 + alpha)/phi^2*u'(1)", **free)["matched"], 3, 0.4
    second = (1 - lam) ** 3 * (1 + 3 * lam + 6 * lam**2 + 5 * lam**3) / (15 * (1 + alpha) ** 2)
    leading = 3 * (1 + alpha) * math.sqrt(2 * (alpha - math.log1p(alpha))) / alpha
    assert (1 - lam**3 - matched(phi=0.01, alpha=alpha, lambda_=lam)) / 1e-4 == pytest.approx(second, rel=1e-4)
    assert matched(phi=1e8, alpha=alpha, lambda_=lam) * 1e8 == pytest.approx(leading)
    assert matched(phi=1e8, alpha=0, lambda_=0) * 1e8 == pytest.approx(3)  # 0/0 as it is printed
    at = {"phi": 4, "alpha": alpha, "lambda": lam}
    assert float(matched.expression.subs(at)) == pytest.approx(matched(**at))


@pytest.mark.parametrize(
    ("equation", "conditions"),
    [
        ("(1 + u)*u'' + u'^2 = phi^2*u^2", CENTRE),
        ("u'' + u'/x = phi^2*exp(x)*u^2", ["u'(1/2) = 0", "u'(2) = 3*(2 - u(2))"]),
        ("u'' + 2/x*u' = phi^2*u^2", ["u(1) = 1", "u'(2) = 0"]),
    ],
)
def test_matched_formula_is_right_to_the_second_term(equation, conditions):
    face = "u'(2)" if "u(2)" in conditions[1] else "u'(1)"
    errors = [approximants(equation, conditions, face, phi=phi)["matched"].error for phi in (0.01, 0.02)]
    assert errors[1] / errors[0] == pytest.approx(16, rel=0.1)


def test_unspecified_law_gives_the_general_limit():
    f, phi = sp.Function("f"), sp.Symbol("phi")
    limit = adomian.approximate(adomian.pellet("f(u)"))["limit"]
    assert sp.simplify(limit.expression.replace(f, lambda u: u**2).doit() - sp.sqrt(6) / phi) == 0
    assert limit.error is None and "not measured" in repr(limit)
    with pytest.raises(adomian.AdomianError, match="unspecified"):
        limit(phi=1)


@pytest.mark.parametrize(
    ("equation", "conditions", "eta", "reason"),
    [
        ("u'' + u' = phi^2*u", CENTRE, "u'(1)", "other terms"),
        ("u'' + phi*exp(u) = 0", ["u'(0) = 0", "u(1) = 0"], "u'(1)", "at which the reaction stops"),
        ("u'' = phi^2*u", CENTRE, "u(0)", "not set by the flux"),
        ("u'' = phi^2/u", CENTRE, "u'(1)", "infinite"),
    ],
)
def test_problem_without_a_boundary_layer_says_why(equation, conditions, eta, reason):
    found = approximants(equation, conditions, eta, phi={})
    assert list(found) == ["series", "pade"] and reason in found.missing["limit"]
    with pytest.raises(adomian.AdomianError, match=reason):
        found["limit"]


w, a = sp.symbols("w a")


@pytest.mark.parametrize(
    "integrand", [w / (1 + a * w) ** 2, w**2 * (1 - w) ** a, (1 + w) * sp.exp(-a * w), sp.cosh(a * w), w / (w - 2 * a)]
)
def test_closed_integrals_agree_with_quadrature(integrand):
    closed = integral(integrand, w, sp.S.Zero, sp.S.One)
    assert not closed.has(sp.Integral)
    assert float(closed.subs(a, 1.7)) == pytest.approx(quad(sp.lambdify(w, integrand.subs(a, 1.7)), 0, 1)[0])


def test_limit_is_exact_in_a_half_space():
    found = approximants("u'' = phi^2*u^2 + u", ["u(0) = 1", "u(inf) = 0"], "-u'(0)", phi=3)
    assert found["limit"]() == pytest.approx(math.sqrt(7)) and found["limit"].error < 1e-9
    assert "a half-line" in found.missing["matched"]


def test_other_classes_are_refused_by_name():
    conditions = ["u'(0) = 0", "u(1) = v(1)", "u'(1) = v'(1)", "v(2) = 1"]
    layers = adomian.Problem(
        ["u'' = u", "v'' = 0"], conditions, domain={"u": [0, 1], "v": [1, 2]}, quantities={"q": "v'(2)"}
    )
    assert "has layers" in adomian.approximate(layers).missing["limit"]
