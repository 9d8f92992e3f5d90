import pickle
import subprocess
import sys

import pytest
import sympy as sp

from adomian import AdomianError, Problem
from adomian.problem import Jet, PointValue

a, b, k, x, R, alpha, phi, lam = sp.symbols("a b k x R alpha phi lambda")
u = Jet.of("u")
SHELL = {
    "equation": "u'' + 2/x*u' = phi^2*u/(1 + alpha*u)",
    "conditions": ["u(1) = 1", "u'(λ) = 0"],
    "parameters": {"α": 0.1, "phi": {"value": 2, "range": [0, 10]}, "lambda": {}},
    "quantities": {"eta": "3*(1 + alpha)*J/phi^2", "J": "u'(1)"},
}


def test_the_record():
    problem = Problem(**SHELL)
    assert (problem.unknowns, problem.orders, problem.laws) == (("u",), {"u": 2}, ())
    assert list(problem.parameters) == ["alpha", "phi", "lambda"]
    assert problem.parameters["phi"].range == (0, 10)
    assert problem.quantities["eta"] == 3 * PointValue("u", 1, 1) * (1 + alpha) / phi**2
    assert (problem.interval, problem.initial_point) == ((lam, 1), None)


def test_without_a_table_parameters_come_in_order_of_appearance():
    problem = Problem("u'' = q*f(u)/(b + a)", ["u'(0) = 0", "u(1) = np"], quantities={"J": "check*f(1)"})
    assert (list(problem.parameters), problem.laws) == (["q", "b", "a", "np", "check"], ("f",))


def test_a_law_may_stand_in_a_condition_and_one_that_cancels_is_gone():
    assert Problem("u'' = 0*g(u)", ["u(0) = 0", "u'(1) = f(u(1))"]).laws == ("f",)


def test_a_problem_is_frozen_comparable_and_picklable():
    problem = Problem(**SHELL)
    assert len({problem, Problem(**SHELL), pickle.loads(pickle.dumps(problem))}) == 1
    assert problem != Problem(**SHELL | {"parameters": dict(reversed(SHELL["parameters"].items()))})
    with pytest.raises(AttributeError):
        problem.title = "other"
    with pytest.raises(TypeError):
        problem.parameters["k"] = None


def test_values():
    problem = Problem(**SHELL)
    assert problem.values({"λ": 0.3, phi: "1/3"}) == {"alpha": sp.S(1) / 10, "phi": sp.S(1) / 3, "lambda": sp.S(3) / 10}
    with pytest.raises(AdomianError, match="No value is given for lambda"):
        problem.values()
    with pytest.raises(AdomianError, match="Did you mean lambda"):
        problem.values({"lamda": 1})


def test_fix():
    problem = Problem(**SHELL).fix({"λ": "1/2"}).fix({"alpha": 0})
    assert (list(problem.parameters), problem.fixed) == (["phi"], {"lambda": sp.S.Half, "alpha": 0})
    assert (problem.interval, problem.equations[0].right) == ((sp.S.Half, 1), phi**2 * u)
    assert problem.conditions[1].left == PointValue("u", 1, sp.S.Half)
    assert problem.read("lambda*x + J") == x / 2 + PointValue("u", 1, 1)


@pytest.mark.parametrize(
    ("values", "cause"),
    [({"a": 0}, "drops out"), ({"b": 0}, "zero"), ({"n": 10**6}, "limit"), ({"R": 0}, "empty"), ({"k": -1}, "complex")],
)
def test_values_that_spoil_the_problem(values, cause):
    with pytest.raises(AdomianError, match=cause):
        Problem("a*u'' = 9^n*u*sqrt(k)/b", ["u'(0) = 0", "u(R) = 1"]).fix(values)


@pytest.mark.parametrize(
    ("conditions", "table", "interval"),
    [
        ("u(2) = 1, u(-1) = 0", None, (-1, 2)),
        ("u(R) = 1, u(0) = 0", None, (0, R)),
        ("u(1) = 1, u(lambda) = 0", None, (lam, 1)),
        ("u(1 + a) = 1, u'(1) = 0", None, (1, 1 + a)),
        ("u(b) = 1, u(a) = 0", {"a": 1, "b": 2}, (a, b)),
        ("u(1) = 1, u'(lambda) = 0", {"lambda": {"range": [2, 3]}}, (1, lam)),
        ("u(1) = u(1/2), u(0) = 0", None, (0, 1)),
    ],
)
@pytest.mark.filterwarnings("error")
def test_the_ends_of_the_interval(conditions, table, interval):
    assert Problem("u'' = u", conditions, parameters=table).interval == interval


@pytest.mark.parametrize(
    ("conditions", "interval"),
    [
        ("u(a) = 1, u'(b) = 0", (b, a)),
        ("u(b) = 1, u(a) = 0", (b, a)),
        ("u(1) = 1, u(b) = 0", (1, b)),
        ("u(1) = 1, u(k) = 0", (k, 1)),
    ],
)
def test_an_order_of_the_ends_that_is_a_guess_is_said(conditions, interval):
    with pytest.warns(UserWarning, match=f"from {interval[0]} to {interval[1]}, but that order is a guess"):
        problem = Problem("u'' = u", conditions)
    assert problem.interval == interval and "domain" in problem.to_toml()


def test_the_problem_as_understood_has_values_and_units():
    table = {"D": "2 cm^2/s", "k": "3 1/min", "R": "1 mm", "C_0": "2 mM"}
    problem = Problem("D*C'' = k*C", "C'(0) = 0, C(R) = C_0", parameters=table, quantities={"J": "D*C'(R)"})
    text = problem.to_text({"R": "2 mm"})
    for part in ("D*C'' = k*C,  0 < x < R", "C(R) = C_0", "R = 2 mm (0.002 m)", "x in m", "J in mol/(m^2*s)"):
        assert part in text
    assert problem.values_text(problem.values()) == "D = 0.0002 m^2/s, k = 0.05 1/s, R = 0.001 m, C_0 = 2 mol/m^3"
    fixed = problem.fix({"D": "1 cm^2/s", "R": "1 m"})
    assert [fixed.unit_of(name) for name in ("x", "C'", "J")] == ["m", "mol/m^4", "mol/(m^2*s)"]
    assert "R = 1 m" in fixed.to_text()


def test_initial_value_problems():
    open_ended, bounded = (Problem("u'' = u", "u(0) = 1, u'(0) = 0", domain=ends) for ends in (None, [0, "R"]))
    assert (open_ended.interval, bounded.interval, bounded.initial_point) == ((0, None), (0, R), 0)


def test_a_parameter_may_share_its_name_with_a_key():
    assert Problem("u' = domain", "u(0) = 0", parameters={"domain": 2}).values() == {"domain": 2}


def test_start():
    assert Problem("u'' = u", "u(0) = 0, u(1) = k", start="k x").start == {"u": k * x}
    assert Problem(["u' = v", "v' = u"], "u(0) = 0, v(0) = 1", start={"v": 0.5}).start == {"v": sp.S.Half}


def test_display():
    problem = Problem(**SHELL)
    assert "u'' + 2*u'/x = phi^2*u/(1 + alpha*u)" in repr(problem)
    assert r"u'' + \frac{2}{x} u' = \frac{\phi^{2} u}{1 + \alpha u}" in problem._repr_latex_()
    huge = Problem("u' = " + "+".join(f"alpha_{i}*u^{i}" for i in range(200)), "u(0) = 1")
    assert len(repr(huge)) < 2200 and len(huge._repr_latex_()) < 2200


def test_sympy_users_get_their_own_symbols_back():
    r, radius, rate = sp.Symbol("r", real=True), sp.Symbol("R", positive=True), sp.Symbol("γ", positive=True)
    C, f = sp.Function("C", positive=True), sp.Function("f")
    equation = sp.Eq(sp.Derivative(r**2 * C(r).diff(r), r) / r**2, 0.5 * rate * f(C(r)))
    slope = C(r).diff(r).subs(r, radius)
    problem = Problem(equation, {C(r).diff(r).subs(r, 0): 0, C(radius): 1}, quantities={"J": slope / f(1)})
    typed = Problem("(r^2*C')'/r^2 = gamma*f(C)/2", "C'(0) = 0, C(R) = 1", variable="r", quantities={"J": "C'(R)/f(1)"})
    assert (problem.equations, problem.conditions, problem.quantities) == (
        typed.equations,
        typed.conditions,
        typed.quantities,
    )
    problem = pickle.loads(pickle.dumps(problem))
    assert problem.restore(problem.read("gamma*r*C'(R) + C''")) == rate * r * slope + C(r).diff(r, 2)
    assert problem.read(rate * C(r)) == sp.Symbol("gamma") * Jet.of("C")


@pytest.mark.parametrize("bad", [sp.Abs(x), sp.I, sp.oo, sp.Function("u")(x, k), sp.Pow(9, 9**9, evaluate=False)])
def test_sympy_input_is_checked_too(bad):
    with pytest.raises(AdomianError):
        Problem([(sp.Function("u")(x).diff(x), bad)], "u(0) = 1")


def test_reading_needs_neither_pint_nor_scipy():
    script = "import adomian, sys; adomian.pellet('hill'); print({'pint', 'scipy'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "set()\n"
