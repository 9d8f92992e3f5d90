"""Starts, operators, refusals, budgets, and the result object."""

import pickle

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_bvp

import adomian

x, n, lam = sp.symbols("x n lambda")
CENTRE = ["u'(0) = 0", "u(1) = 1"]
TROESCH = adomian.Problem("u'' = n*sinh(n*u)", ["u(0) = 0", "u(1) = 1"])


@pytest.mark.parametrize(
    ("start", "first", "words"),
    [(None, sp.Rational(1, 2), "A constant from the range"), (0, 0, "chosen freely"), ("x", x, "Functions of")],
)
def test_every_start_leads_to_the_same_solution_and_is_stated(start, first, words):
    grid = np.linspace(0, 1, 9)
    truth = solve_bvp(
        lambda _, y: [y[1], np.sinh(y[0] / 2) / 2], lambda a, b: [a[0], b[0] - 1], grid, np.ones((2, 9)), tol=1e-10
    )
    d = adomian.derive(TROESCH, 11, start=start)
    assert d.components["u"][0] == first
    np.testing.assert_allclose(d.lambdify().u(grid, 0.5), truth.sol(grid)[0], atol=2e-8)
    assert words in d.to_latex(table_size=0)


def test_a_nonlinear_condition_holds_to_the_order_of_the_sum():
    q = sp.Symbol("q")
    total = adomian.derive(adomian.Problem("u'' + u'/x = -q*u", ["u'(0) = 0", "u'(1) = 2*(1 - u(1)^4)"]), 3)["u"]
    miss = sp.expand((total.diff(x) - 2 * (1 - total**4)).subs(x, 1))
    assert [miss.coeff(q, power) == 0 for power in range(5)] == [True, True, True, True, False]


def test_the_papers_operator_inverts_by_their_double_integral():
    operator = adomian.Operator("x^(-n)*(x^n*u)''")
    assert sp.simplify(operator.inverse("x^3") - x**5 / ((n + 4) * (n + 5))) == 0
    assert set(operator.kernel) == {x**-n, x ** (1 - n)}
    assert sp.simplify(operator(sp.sin(x)) - (x**n * sp.sin(x)).diff(x, 2) / x**n) == 0
    sphere, source = adomian.Operator("u'' + 2/x*u'"), x * sp.log(x) + 1
    twice = sp.integrate(sp.integrate(x * source, x), x) / x
    assert sp.expand(sphere.inverse(source) - twice) == 0


def test_an_operator_with_conditions_meets_them(example):
    chi = sp.Symbol("chi")
    expected = (chi - 1) * (chi**2 + chi - 2 * lam**3) / (6 * chi)
    own = adomian.Operator("u'' + 2/chi*u'", ["u'(lambda) = 0", "u(1) = 0"], variable="chi")
    for operator in (own, adomian.derive(example("biofilm"), 1).operators["u"]):
        assert sp.cancel(operator.inverse(1) - expected) == 0
        assert sp.expand(operator(operator.inverse("chi^2*log(chi)"))) == chi**2 * sp.log(chi)


@pytest.mark.parametrize("text", ["u'' + x*u", "u'' + u'/x + u", "u'' + u/x^2", "2*u''", "u^2"])
def test_other_operators_are_refused(text):
    with pytest.raises(adomian.AdomianError, match=r"no inverse in closed form|no derivative"):
        adomian.Operator(text)


@pytest.mark.parametrize(
    ("equation", "conditions", "options", "words"),
    [
        ("u'' = u^2", ["u'(0) = 0", "u'(1) = 0"], {"scheme": "classic"}, "L has no inverse"),
        ("u'' = u^2", ["u(0) = 1", "u'(1) = u(1)"], {"scheme": "classic"}, "L has no inverse"),
        ("u'' = x", ["u'(0) = 0", "u'(1) = 1/2"], {}, "L has no inverse"),
        ("u'' + 2/x*u' = u", ["u(0) = 2", "u(1) = 1"], {}, "bounded at x = 0"),
        ("u'' + 2/x*u' = u/x", CENTRE, {}, "bounded at x = 0"),
        ("u'' = u^2/x^3", CENTRE, {}, "too singular"),
        ("u'' + 2/x*u' = u", ["u(-1) = 2", "u(1) = 1"], {}, "inside the interval"),
        ("u'' = sqrt(x^2 + x^4)*u", ["u(-1) = 1", "u(1) = 1"], {}, "where x is negative"),
        ("u'' = sqrt(u)", ["u'(0) = 0", "u(1) = 0"], {}, "not analytic"),
        ("u'' = u^n", ["u'(0) = 0", "u(1) = 0"], {}, "not analytic"),
        ("u'' = log(u - 2)", CENTRE, {}, "not analytic"),
        ("u'' = asin(u)", CENTRE, {}, "not analytic"),
        ("u'' = 1/(u^2 - 2)", ["u'(0) = 0", "u(1) = sqrt(2)"], {}, "not analytic"),
        ("u'' = 1/(sin(u)^2 + cos(u)^2 - 1)", CENTRE, {}, "not analytic"),
        ("u'' = (1 - u)^m*exp(a*u)/(1 + b*u)", CENTRE, {}, "not analytic"),
        ("u'' = exp(1/x)*u", CENTRE, {}, "not finite"),
        ("u'' = u/(2*x - 1)", CENTRE, {}, "not analytic|singular"),
        ("u''^2 = u", CENTRE, {}, "not linear in its highest"),
        ("u'' = u", CENTRE, {"start": "exp(x)"}, "sum of powers"),
        ("u'' = u", CENTRE, {"start": "u(0)"}, "sum of powers"),
        ("u'' = u", CENTRE, {"start": {"v": 1}}, "unknowns are u"),
        ("u'' = u", CENTRE, {"order": -1}, "whole number"),
        ("u'' = u", CENTRE, {"order": 10**6}, "limit of 1000"),
        ("u'' = u", CENTRE, {"max_seconds": 0}, "positive number"),
    ],
)
def test_what_cannot_be_derived_is_refused(equation, conditions, options, words):
    with pytest.raises(adomian.AdomianError, match=words):
        adomian.derive(adomian.Problem(equation, conditions), **options)


@pytest.mark.parametrize("budget", [{"max_seconds": 0.3}, {"max_megabytes": 2}])
def test_a_budget_stops_the_work_and_says_how_far_it_got(example, budget):
    with pytest.raises(adomian.AdomianError, match=r"budget .* completing order \d+\. .*fix some parameters"):
        adomian.derive(example("biofilm"), 300, **budget)


def test_progress_counts_the_orders(example):
    seen = []
    adomian.derive(example("packed_bed"), 6, progress=lambda *step: seen.append(step))
    assert seen == [(done, 6) for done in range(1, 7)]


def test_a_sympy_user_gets_their_own_symbols_back():
    r, k, c = sp.Symbol("r", nonnegative=True), sp.Symbol("k", positive=True), sp.Function("c")
    conditions = [sp.Eq(c(r).diff(r).subs(r, 0), 0), sp.Eq(c(1), 1)]
    d = adomian.derive(adomian.Problem(sp.Eq(c(r).diff(r, 2), k * c(r)), conditions), 1)
    assert sp.expand(d[c] - (1 + k * (r**2 - 1) / 2)) == 0
    assert d.operators["c"](c(r)) == c(r).diff(r, 2)


@pytest.mark.parametrize("name", ["biofilm", "nonisothermal_slab"])
def test_a_derivation_can_be_pickled(example, name):
    d = adomian.derive(example(name), 3)
    copy = pickle.loads(pickle.dumps(d))
    assert (copy["u"], copy.to_python(), copy.to_latex()) == (d["u"], d.to_python(), d.to_latex())


@pytest.mark.parametrize("rate", ["k*u/sqrt(1 + u)", "(k + 1)*u/(a - u)", "-u^2*exp(1/2)/k"])
def test_the_printed_text_reads_back_as_the_sum(rate):
    d = adomian.derive(adomian.Problem(f"u'' = {rate}", CENTRE), 2)
    assert sp.simplify(d.problem.read(repr(d).partition("  u = ")[2]) - d["u"]) == 0


def test_displays_are_cut_short(example):
    d = adomian.derive(example("packed_bed"), 20)
    assert "more terms" in repr(d)
    assert r"\frac{\gamma}{15 (1 + \alpha)^{2}}" in d._repr_latex_()
    assert max(len(repr(d)), len(d._repr_latex_()), len(repr(d.components))) < 1500


def test_an_unknown_name_lists_the_known_ones(example):
    with pytest.raises(adomian.AdomianError, match="holds U, eta"):
        adomian.derive(example("packed_bed"))["u"]


def test_a_law_of_several_unknowns_with_many_parameters_stays_short():
    """Two Monod reactions in a floc. Written out in its nine parameters, order 4 takes 19 MB."""
    first, second = "u*v/((l1 + u)*(m1 + v))", "u*v/((l2 + u)*(m2 + v))"
    equations = [f"u'' + 2/x*u' = -a2 + a1*{first} + a3*{second}", f"v'' + 2/x*v' = a4*{first} + a5*{second}"]
    values = {"a1": 2, "a2": 1, "a3": 0.1, "a4": 0.1, "a5": 0.05, "l1": 0.5, "l2": 0.3, "m1": 0.2, "m2": 1}
    problem = adomian.Problem(equations, [*CENTRE, "v'(0) = 0", "v(1) = 1"], parameters=values)
    d = adomian.derive(problem, 4)
    assert len(d.to_python()) < 300_000
    assert d.lambdify().u(0.0, **values) == pytest.approx(adomian.solve(problem, every=False)[0]["u(0)"], rel=1e-5)
