"""What cannot be read with certainty is refused, with its cause, its place and a remedy."""

import pytest

from adomian import AdomianError, Problem
from adomian.problem import exact_number

ENDS = ["u'(0) = 0", "u(1) = 1"]


def refusal(equation="u'' = k*u", conditions=ENDS, **keys):
    with pytest.raises(AdomianError) as error:
        Problem(equation, conditions, **keys)
    return str(error.value)


@pytest.mark.parametrize(
    ("rate", "one", "other"),
    [
        ("u/2K", "u/(2*K)", "(u/2)*K"),
        ("a/b c", "a/(b*c)", "(a/b)*c"),
        ("u/(1+u)(2+u)", "u/((1+u)*(2+u))", "(u/(1+u))*(2+u)"),
        ("x^1/2", "x^(1/2)", "(x^1)/2"),
        ("u^2'", "(u^2)'", "(u')^2"),
        ("a^b^c", "a^(b^c)", "(a^b)^c"),
        ("u^2n", "u^(2*n)", "(u^2)*n"),
        ("e^-2x", "e^(-2*x)", "(e^-2)*x"),
        ("e^-E/u", "e^(-E/u)", "(e^-E)/u"),
        ("e*u + 2e-3", "2*10^(-3)", "2*e - 3"),
        ("e*e^u", "exp(", "parameter e"),
        ("E^u", "exp(u)", "parameter E"),
        ("gammau", "gamma*u", "one parameter"),
        ("Ku", "K*u", "one parameter"),
        ("K_Mu", "K_M*u", "one parameter"),
        ("exp(bx)", "b*x", "one parameter"),
        ("a + b + ab", "a*b", "one parameter"),
        ("sinhu", "sinh(u)", "one parameter"),
        ("ke^u", "k*e", "one name"),
        ("Ae^{-x}", "A*e", "one name"),
        ("alphaexp(u)", "alpha*exp", "one name"),
        ("k*u^2*a (3)", "factor", "equation number"),
        ("2,000*u", "2.000", "2000"),
        ("u2", "u*u", "one parameter"),
        ("f(1 + u)", "f*(1 + u)", "function f"),
        ("g(x)", "g*(x)", "function g"),
        ("f^2(u)", "f(u)^2", "f^2*(u)"),
        ("u(x - 1)", "u*(x - 1)", "value of u"),
        ("u(1 + a)", "u*(1 + a)", "value of u"),
        ("ln 2 u", "ln(2) and", "ln(2 and"),
        ("sin x/2", "sin(x) and", "sin(x and"),
        ("sin^-1(u)", "inverse", "1/sin"),
        ("d/dx x^2 u", "(d/dx(x^2)) and", "d/dx(x^2 and"),
        ("u^(4)", "power", "derivative"),
        ("u_x", "derivative", "parameter"),
        ("-2/r*u'", "independent variable", "parameter"),
        ("sin(t)", "independent variable", "parameter"),
    ],
)
def test_ambiguous_text_gives_both_readings(rate, one, other):
    message = refusal(f"u'' = {rate}")
    assert one in message and other in message


@pytest.mark.parametrize(
    ("rate", "cause"),
    [
        ("0,5*u", "Write 0.5"),
        ("u 2", "operator is missing"),
        ("u +", "ends too early"),
        ("du/dx^", "ends too early"),
        ("__import__('os')", "nothing is evaluated"),
        ("u.__class__", "nothing is evaluated"),
        ("\frac{u}{2}", "single quotes"),
        ("\rho*u", "single quotes"),
        ("a\nu + b\nu", "single quotes"),
        ("\tau_1*u", "single quotes"),
        ("du/dt", "second independent variable"),
        ("u_t", "second independent variable"),
        ("u(x, t)", "second independent variable"),
        (r"\frac{\partial^2 u}{\partial x \partial t}", "second independent variable"),
        ("d^(1/2)u/dx^(1/2)", "fractional"),
        ("diff(u, x, 0.5)", "fractional"),
        ("D^alpha u", "fractional"),
        ("d^2u/dx", "orders above and below"),
        ("∇²u", "Laplacian"),
        ("abs(u)", "abs is not supported"),
        ("|u|", "absolute values"),
        ("sinhh(u)", "Did you mean sinh"),
        ("u/(a - a)", "divides by zero"),
        ("1/((u + 1)^2 - u^2 - 2u - 1)", "divides by zero"),
        ("log(0)", "infinite"),
        ("sqrt(-1)*u", "complex"),
        ("(-8)^(1/3)", "complex"),
        ("asin(2)", "complex"),
        ("2i*u", "complex"),
        ("v'", "1 equation(s) for 2 unknown(s)"),
        ("u = 1", "more than one ="),
    ],
)
def test_unsupported_text(rate, cause):
    assert cause in refusal(f"u'' = {rate}")


@pytest.mark.parametrize(
    "rate",
    [
        "9^9^9",
        "9**9**9",
        "exp(10^9*log(9))",
        "exp(u*(1 + 10^9*log(9)))",
        "exp(log(9)*999)^999",
        "exp(exp(exp(100)))",
        "9^(10^9*u)",
        "log(9^1e-300 - 1)",
        "1e999999",
        "1e" + "9" * 5000,
        "9" * 5000,
        "*".join(["9^400"] * 2000),
        "(u + 1)^9999",
        "((u + 1)^100 + 1)^100",
        "(9^400*u)^999",
        "diff(u, x, 1000000)",
        "d^1000000u/dx^1000000",
        "u" + "'" * 100,
        "(exp(exp(u))/(1 + sin(u)))" + "'" * 12,
        "(" * 10_000 + "u" + ")" * 10_000,
        "(" * 100 + "u" + ")" * 100,
        "sin " * 1000 + "u",
        "tanh(1 + " * 30 + "u" + ")" * 30,
        "e^" * 1000 + "u",
        "u+" * 50_000 + "u",
    ],
    ids=lambda rate: rate[:30],
)
def test_limits_are_stated(rate):
    assert "limit" in refusal(f"u'' = {rate}")


def test_a_caret_marks_the_place():
    lines = refusal("u'' = γ*(1 + u ? 2)").splitlines()
    assert "column 16" in lines[0] and lines[1][lines[2].index("^")] == "?"
    lines = refusal("u'' = u/(1 + (2*u)").splitlines()
    assert "never closed" in lines[0] and lines[1][lines[2].index("^") :] == "(1 + (2*u)"


@pytest.mark.parametrize(
    ("conditions", "cause"),
    [
        (None, "needs 2 conditions, but has 0"),
        (["u(0) = 1"], "needs 2 conditions, but has 1"),
        ([*ENDS, "u(0) = 3"], "needs 2 conditions, but has 3"),
        (["u(1) = 0", "u(1) = a"], "u(1) = 0 and u(1) = a contradict"),
        (["u(1) + a*u(0) = 1", "2u(1) + 2a*u(0) = 2"], "same thing twice"),
        (["u(1)^2 = 1", "1 = u(1)^2"], "same thing twice"),
        (["u(0) = 0", "u(-inf) = 1"], "reverse the variable"),
        (["u(0) = 0", "u → ∞ as x → 1"], "infinite"),
        (["u(0) = 0", "x*u' → 1 as x → ∞"], "cannot hold x"),
        (["u(inf) = 0", "u'(inf) = 0"], "All conditions stand at infinity"),
        (["u(0) = 0", "u(1) = 0,5"], "decimal comma"),
        (["u' = 0", "u(1) = 1"], "does not say where"),
        (["u(0) finite", "u(1) = 1"], "u'(0) = 0"),
        (["U'(0) = 0", "u(1) = 1"], "Did you mean u"),
        (["u''(0) = 0", "u(1) = 1"], "order 2"),
        (["u(0) = 0", "u|x=1/2 = 1"], "where the point ends"),
        (["k = 0", "u(1) = 1"], "says nothing about u"),
        (["u(0) = 0", "u'(1) + Biu(1) = 0"], "Bi*u"),
        (["u(0) = 0", "u' = u(1 + k) at x = 1"], "Write * for the product"),
        ("u' = 0 at x = 0, u = 1", "which point"),
    ],
)
def test_bad_conditions(conditions, cause):
    assert cause in refusal(conditions=conditions)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"equation": "u'' = gamme*u", "parameters": {"gamma": 1}}, "Did you mean gamma?"),
        ({"equation": "u'' = k(x)", "parameters": {"k": 1}}, "function k"),
        ({"equation": "u'' + u'/x = u", "variable": "r"}, 'variable = "x"'),
        ({"equation": "u = 1"}, "no derivative"),
        ({"equation": "u'' + u"}, "= is missing"),
        ({"equation": None}, "no equation"),
        ({"equation": 3}, "no derivative"),
        ({"condtions": []}, "Did you mean conditions?"),
        ({"parameters": {"k": "0,5"}}, "Write 0.5"),
        ({"parameters": {"k": True}}, "True"),
        ({"parameters": {"k": float("nan")}}, "finite"),
        ({"parameters": {"k": {"valeu": 1}}}, "Did you mean value?"),
        ({"parameters": {"k": {"range": [2, 1]}}}, "lower end first"),
        ({"parameters": {"k": "2*a", "a": "k"}}, "circle"),
        ({"parameters": {"k": 1, "γ": 1, "gamma": 2}}, "twice"),
        ({"parameters": {"k": 1, "u": 2}}, "both an unknown and a parameter"),
        ({"parameters": {"k": 1, "x": 2}}, "both the variable and a parameter"),
        ({"parameters": {"k": 1, "pi": 3}}, "constant"),
        ({"parameters": {"k": 1, "Größe": 3}}, "cannot name"),
        ({"parameters": {"k": 1, "conditions": ENDS}}, "above the first table"),
        ({"quantities": {"k": "u(0)"}}, "both a parameter and a quantity"),
        ({"quantities": {"u": "u(0)"}}, "both an unknown and a quantity"),
        ({"quantities": {"p": "q", "q": "p"}}, "circle"),
        ({"quantities": {"q": "u'"}}, "values at points"),
        ({"quantities": {"q": "u(2)"}}, "outside the interval"),
        ({"quantities": {"q0": "k", **{f"q{i + 1}": f"q{i}/(1 + q{i})" for i in range(60)}}}, "limit"),
        ({"variable": "u"}, "both the variable and an unknown"),
        ({"domain": [1, 0]}, "lower end first"),
        ({"domain": [0, 0.5]}, "outside the interval"),
        ({"domain": ["-inf", 1]}, "infinite"),
        ({"nonnegative": ["k"]}, "expressions in the unknowns"),
        ({"start": "u"}, "holds an unknown"),
        ({"start": {"v": 1}}, "not an unknown"),
        ({"title": 7}, "must be text"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_bad_keys(keys, cause):
    assert cause in refusal(**keys)


@pytest.mark.parametrize(
    "value", ["a", "", None, True, 1j, float("inf"), [1], "1/0", 10**5000], ids=lambda v: type(v).__name__
)
def test_what_is_no_number(value):
    with pytest.raises(AdomianError, match="tolerance"):
        exact_number(value, "tolerance")
