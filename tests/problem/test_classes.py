"""Half-lines, integrals, layers, unknown constants and finite ends: how they are read, counted and written back."""

import pickle
import tomllib

import pytest
import sympy as sp

from adomian import AdomianError, Problem
from adomian.printing import as_latex
from adomian.problem import DefiniteIntegral, Jet, PointValue

a, k, x, s, R, G = sp.symbols("a k x s R G")
u, du = Jet.of("u"), Jet.of("u", 1)
U = sp.Function("u")
ENDS = ["u'(0) = 0", "u(1) = 1"]
LAYERS = {
    "equation": ["u'' = k*u", "v'' = 0"],
    "conditions": ["u'(0) = 0", "u(1) = v(1)", "u'(1) = 2*v'(1)", "v(R) = 1"],
    "domain": {"v": [1, "R"], "u": [0, 1]},
}


@pytest.mark.parametrize(
    "condition",
    [
        *r"""u'(inf) = 1
        u'(∞) = 1
        u'(+\infty) = 1
        u'[Infinity] == 1
        u'[\[Infinity]] == 1
        (D(u))(infinity) = 1
        u' = 1 at x = oo
        u' -> 1 as x -> inf
        u'(x) → 1, x → ∞
        u' \to 1 \quad \text{as} \quad x \rightarrow \infty
        u'(x → ∞) = 1
        \left.\frac{du}{dx}\right|_{x \to \infty} = 1
        \lim_{x \to \infty} u'(x) = 1
        lim x->inf u' = 1
        limit(diff(u(x), x), x = infinity) = 1
        Limit[u'[x], x -> Infinity] == 1""".splitlines(),
        sp.Eq(U(x).diff(x).subs(x, sp.oo), 1),
        (sp.Limit(U(x).diff(x), x, sp.oo), 1),
    ],
)
def test_conditions_at_infinity(condition):
    problem = Problem("u'' = u", [condition, "u(0) = 0"])
    assert problem.conditions[0] == (PointValue("u", 1, sp.oo), 1)
    assert (problem.interval, problem.initial_point, problem.extensions) == ((0, sp.oo), None, ("a half-line",))


def test_a_place_can_name_the_variable():
    assert Problem("f'' = f", ["f = 1 at η = 0", "f → 0 as η → ∞"]).variable.name == "eta"


@pytest.mark.parametrize(
    "keys", [{"domain": [0, float("inf")]}, {"domain": [0, sp.oo]}, {"equation": "u' = u, 0 ≤ x < ∞"}]
)
def test_infinite_domains(keys):
    assert Problem(**{"equation": "u' = u", "conditions": "u(0) = 1"} | keys).interval == (0, sp.oo)


@pytest.mark.parametrize(
    "integral",
    [
        *r"""int(x^2*u(x), x = 0..R)
        Int(x^2*u, x = 0 .. R)
        int(s^2*u(s), s = 0..R)
        int(x^2*u, x, 0, R)
        int(x^2*u, 0, R)
        int(x^2*u, x, [0, R])
        integrate(x**2*u(x), (x, 0, R))
        (x**2*u(x)).integrate((x, 0, R))
        Integrate[x^2 u[x], {x, 0, R}]
        \int_0^R x^2 u \, dx
        \int_{0}^{R}x^{2}u(x)\mathrm{d}x
        \int\limits^R_0 u s^2 \,{\rm d}s
        \int_{x=0}^{x=R} x^2 u dx
        ∫_0^R x² u dx
        ∫₀ᴿ u·x²·dx
        int_0^R x^2*u*dx""".splitlines(),
        sp.Integral(s**2 * U(s), (s, 0, R)),
    ],
)
def test_integrals(integral):
    problem = Problem("u'' = u", ["u'(0) = 0", "u(R) = 1"], quantities={"q": integral})
    assert problem.quantities["q"] == DefiniteIntegral(x**2 * u, 0, R, x)
    assert list(problem.parameters) == ["R"]


def test_an_integral_ends_at_its_differential():
    problem = Problem("u'' = k*u", ENDS, quantities={"q": r"\frac{3}{k}\int_0^1 u + du/dx \, dx - \int_0^{1/2} u dx/2"})
    assert (
        problem.quantities["q"] == 3 * DefiniteIntegral(u + du, 0, 1, x) / k - DefiniteIntegral(u, 0, sp.S.Half, x) / 2
    )
    assert problem.read(as_latex(problem.quantities["q"])) == problem.quantities["q"]


def test_an_integral_is_one_number():
    mean = DefiniteIntegral(u, 0, R, x)
    variance = DefiniteIntegral(k * x * (u - mean) ** 2, 0, R, x)
    assert not variance.has(Jet, x) and variance.free_symbols == {k, R}
    assert variance.integrand == k * x * (u - mean) ** 2
    assert variance.xreplace({x: a, u: a}) == variance == pickle.loads(pickle.dumps(variance))
    assert variance.subs(k, 2).integrand == 2 * x * (u - mean) ** 2
    assert (k * mean**2).diff(mean) == 2 * k * mean


def test_the_limits_of_an_integral_in_a_condition_span_the_interval():
    problem = Problem("u'' = u", ["u'(0) = 0", "int(u, x = 0..2) = 1"])
    assert (problem.interval, problem.initial_point) == ((0, 2), None)
    assert problem.extensions == ("an integral in a condition",)


@pytest.mark.parametrize(
    "condition",
    [
        *["u(0) finite", "u(0) is bounded", "u(0) = finite", "u finite at x = 0", "u remains bounded as x -> 0"],
        *["|u(0)| < ∞", r"u(0) < \infty", r"u(0) \text{ is finite}", r"\lim_{x \to 0} |u| < \infty"],
        U(0) < sp.oo,
    ],
)
def test_finite(condition):
    problem = Problem("x*u'' + u' = u", ["u(1) = 1", condition])
    assert (problem.finite, len(problem.conditions), problem.interval) == ((PointValue("u", 0, 0),), 1, (0, 1))


@pytest.mark.parametrize("keys", [{}, {"equation": ["u'' = k*u, 0 < x < 1", "v'' = 0, x ∈ (1, R)"], "domain": None}])
def test_layers(keys):
    problem = Problem(**LAYERS | keys)
    assert (problem.intervals, problem.interval) == ({"u": (0, 1), "v": (1, R)}, (0, R))
    assert problem.fix({"R": 3}).intervals["v"] == (1, 3)
    assert "v'' = 0,  1 < x < R" in problem.to_text()


def test_an_unknown_constant_is_no_parameter():
    problem = Problem("u'' = a - G", [*ENDS, "u(0) = 2"], constants="G", quantities={"q": "2*G"})
    assert (problem.constants, list(problem.parameters), problem.read("q + G")) == (("G",), ["a"], 3 * G)
    with pytest.raises(AdomianError, match="unknown constant"):
        problem.values({"G": 1})


def test_all_of_them_are_written_back():
    problem = Problem(
        ["x*u'' + u' = G*u", "v'' = v"],
        ["u(0) finite", "u(R) = v(R)", "u'(R) = v'(R)", "v(inf) = 0", "int(u^2, x = 0..R) + int(v^2, R, inf) = 1"],
        domain={"u": [0, "R"], "v": ["R", "inf"]},
        constants=["G"],
        quantities={"q": "int(u, x = 0..R)^2"},
    )
    assert len(problem.extensions) == 6
    assert Problem(**tomllib.loads(problem.to_toml())) == problem == pickle.loads(pickle.dumps(problem))
    assert problem.fix({"R": 2}).quantities["q"] == DefiniteIntegral(u, 0, 2, x) ** 2
    assert "u(0) finite" in repr(problem) and r"\int_{R}^{\infty}" in problem._repr_latex_()


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"equation": "u'' = int(u, x = 0..1)"}, "integral equations"),
        ({"quantities": {"q": "int(u, x)"}}, "two limits"),
        ({"quantities": {"q": r"\int u dx"}}, "two limits"),
        ({"quantities": {"q": r"\int_0^1 u"}}, "differential"),
        ({"quantities": {"q": r"\int_0^12 u dx"}}, "in braces"),
        ({"quantities": {"q": "int(u, x = 0..x)"}}, "limit of an integral"),
        ({"quantities": {"q": "int(u, x = 0..2)"}}, "outside the interval"),
        ({"quantities": {"q": "int(u, x = 1..0)"}}, "lower end first"),
        ({"quantities": {"q": "int(u^2, u = 0..1)"}}, "Integrate over the variable"),
        ({"quantities": {"q": "int(x*u, s = 0..1)"}}, "Integrate over the variable"),
        ({"quantities": {"q": "u(inf)"}}, "outside the interval"),
        ({"conditions": ["u(0) finite", "u(1) = 1"]}, "not singular"),
        ({"conditions": ["k finite", "u(1) = 1"]}, "only an unknown"),
        ({"constants": ["k"]}, "needs 3 conditions, but has 2"),
        ({"constants": ["G"], "conditions": [*ENDS, "u(0) = 2"]}, "stands in no equation"),
        ({"constants": ["k"], "parameters": {"k": 1}}, "both an unknown constant and a parameter"),
        (LAYERS | {"domain": {"u": [0, 1]}}, "no interval for v"),
        (LAYERS | {"domain": {"u": [0, 1], "w": [1, 2]}}, "not an unknown"),
        (LAYERS | {"domain": {"u": [0, 0.5], "v": [0.5, "R"]}}, "outside the interval of u"),
        (LAYERS | {"equation": ["u'' = v", "v'' = 0"]}, "different intervals"),
    ],
)
def test_refusals(keys, cause):
    with pytest.raises(AdomianError, match=cause):
        Problem(**{"equation": "u'' = k*u", "conditions": ENDS} | keys)
