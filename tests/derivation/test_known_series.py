"""Exact series against the papers and against solutions in closed form."""

import pytest
import sympy as sp

import adomian

x, rho, chi, xi, gamma, alpha, phi, lam, n = sp.symbols("x rho chi xi gamma alpha phi lambda n")
CENTRE = ["u'(0) = 0", "u(1) = 1"]


def same(left, right):
    return sp.cancel(sp.expand(left - right)) == 0


def test_order_two_is_the_first_papers_equations_11_and_12(example):
    d = adomian.derive(example("packed_bed"), 2)
    first = gamma * (rho**2 - 1) / (6 * (1 + alpha))
    second = gamma**2 * (sp.Rational(7, 360) - rho**2 / 36 + rho**4 / 120) / (1 + alpha) ** 3
    assert same(d["U"], 1 + first + second)
    assert d["eta"] == 1 - gamma / (15 * (1 + alpha) ** 2)
    assert same(d.components["U"][1], first)
    assert same(d.polynomials["U"][1], gamma * first / (1 + alpha) ** 2)
    assert same(d["U'"], (first + second).diff(rho))
    assert (len(d.components["U"]), len(d.polynomials["U"])) == (3, 2)


def test_the_next_two_terms_of_eta(example):
    third = -2 * gamma**2 * (alpha - 1) / (315 * (1 + alpha) ** 4)
    fourth = -(gamma**3) * (10 * alpha**2 - 28 * alpha + 9) / (14175 * (1 + alpha) ** 6)
    low, high = (adomian.derive(example("packed_bed"), order)["eta"] for order in (2, 4))
    assert same(high - low, third + fourth)


def test_the_shell_uses_its_true_kernel_and_shows_its_factor(example):
    d = adomian.derive(example("biofilm"), 2)
    assert same(d.components["u"][1], phi**2 / (1 + alpha) * (chi - 1) * (chi**2 + chi - 2 * lam**3) / (6 * chi))
    correction = phi**2 * (1 - lam) ** 3 * (1 + 3 * lam + 6 * lam**2 + 5 * lam**3) / (15 * (1 + alpha) ** 2)
    assert d["eta"] == 1 - lam**3 - correction
    assert "(1 - lambda)^3" in repr(d)


def bessel(order, z):
    return sum((z / 2) ** (2 * k + order) / (sp.factorial(k) * sp.factorial(k + order)) for k in range(8))


def taylor(function):
    return function(phi).series(phi, 0, 16).removeO()


@pytest.mark.parametrize(
    ("shape", "mode"),
    [(0, taylor(sp.cosh)), (1, bessel(0, phi)), (2, sp.expand(taylor(sp.sinh) / phi))],
    ids=["tanh", "Bessel", "coth"],
)
def test_first_order_kinetics(shape, mode):
    """u = mode(phi x)/mode(phi), compared after multiplying through."""
    eta = f"{shape + 1}*u'(1)/phi^2"
    d = adomian.derive(adomian.Problem(f"u'' + {shape}/x*u' = phi^2*u", CENTRE, quantities={"eta": eta}), 7)
    assert sp.rem(sp.expand(d["u"] * mode - mode.subs(phi, phi * x)), phi**16, phi) == 0
    assert sp.rem(sp.expand(d["eta"] * mode - (shape + 1) * mode.diff(phi) / phi), phi**14, phi) == 0


def test_the_universal_formula():
    f, u = sp.Function("f"), sp.Symbol("u")
    problem = adomian.Problem("u'' + 2/x*u' = gamma*f(u)", CENTRE, quantities={"eta": "3*u'(1)/(gamma*f(1))"})
    d = adomian.derive(problem, 3)
    expected = 1 - gamma / (15 * (1 + alpha) ** 2) - 2 * gamma**2 * (alpha - 1) / (315 * (1 + alpha) ** 4)
    assert same(d["eta"].subs(f, sp.Lambda(u, u / (1 + alpha * u))).doit(), expected)
    assert "gamma*f'(1)/15" in repr(d)
    assert d.lambdify().eta(0.5, f=1 / 2, df=1 / 4, d2f=-1 / 4) == pytest.approx(1 - 0.5 / 60, rel=1e-14)


def test_lane_emden_of_any_index(example):
    d = adomian.derive(example("lane_emden"), 3)
    assert same(d["theta"], 1 - xi**2 / 6 + n * xi**4 / 120 - n * (8 * n - 5) * xi**6 / 15120)
    five = adomian.derive(example("lane_emden"), 8, fixed={"n": 5})["theta"]
    assert same(five, ((1 + xi**2 / 3) ** sp.Rational(-1, 2)).series(xi, 0, 17).removeO())


def test_the_modified_operator_with_a_source_for_any_n():
    problem = adomian.Problem("(x^n*u)''/x^n = (n + 1)*(n + 2)", ["u(0) = 0", "u'(0) = 0"])
    assert adomian.derive(problem, 2)["u"] == x**2


def test_a_named_law_is_written_out_for_sympy(example):
    m, p, c = sp.symbols("m p c")
    assert same(adomian.derive(example("nonisothermal_slab"), 2)["eta"], 1 + phi**2 * (c - m - alpha * p) / 3)


def test_a_named_law_at_a_symbolic_start():
    a, b, c, k = sp.symbols("a b c k")
    d = adomian.derive(adomian.Problem("u'' = k/(c + u)", ["u(0) = 2*a*(1 + b)", "u(1) = 2*a*b/c"]), 2)
    middle = a * (1 + b) + a * b / c
    assert same(d.components["u"][2].diff(x, 2), -k / (c + middle) ** 2 * d.components["u"][1])


def test_removable_factors_cancel_in_a_ratio_of_sums():
    quantities = {"ratio": "u'(1)/(1 - u(0))", "square": "u(0)^2"}
    d = adomian.derive(adomian.Problem("u'' = gamma*u", CENTRE, quantities=quantities), 6)
    assert d["ratio"].subs(gamma, 0) == 2  # phi sinh(phi)/(cosh(phi) - 1)
    assert d.lambdify().ratio(0) == 2
    assert d.lambdify().square(0.09) == pytest.approx(float(sp.sech(0.3) ** 2), rel=1e-9)


def test_large_exponents_are_not_expanded():
    k = sp.Symbol("k")
    quantities = {"peak": "u(0)/(1 + exp(-(300*(k - 5/12))^2))", "steep": "u(0)/(1 + k^900 + alpha^800)"}
    d = adomian.derive(adomian.Problem("u'' = k*u", CENTRE, quantities=quantities), 1)
    assert d["peak"].subs(k, sp.Rational(5, 12)) == sp.Rational(19, 48)
    assert d["steep"].subs({k: 1, alpha: 1}) == sp.Rational(1, 6)


def test_fixed_decimals_are_exact(example):
    assert adomian.derive(example("packed_bed"), 2, fixed={"alpha": 0.1})["eta"] == 1 - 20 * gamma / 363
