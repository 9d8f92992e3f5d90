"""Adomian polynomials against their definition by differentiation."""

import json
import pickle
import time

import mpmath
import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import adomian

u, v, a, marker = sp.symbols("u v a marker")
U, V = sp.symbols("u_0:7"), sp.symbols("v_0:7")
POINT = {s: sp.Rational(3 + k, 11 + 2 * k) for k, s in enumerate((a, *U, *V))}


def by_definition(expression, n, point=POINT):
    sums = {s: sum(point.get(c, c) * marker**k for k, c in enumerate(parts[: n + 1])) for s, parts in ((u, U), (v, V))}
    return expression.subs(point).subs(sums).diff(marker, n).subs(marker, 0) / sp.factorial(n)


def grown(parts):
    pairs = st.tuples(parts, parts)
    return st.one_of(
        pairs.map(sum),
        pairs.map(sp.prod),
        pairs.map(lambda p: p[0] / (1 + p[1] ** 2)),
        st.tuples(parts, st.sampled_from([2, 3, -2, sp.Rational(1, 2), a, u])).map(lambda p: (2 + p[0] ** 2) ** p[1]),
        st.tuples(st.sampled_from([sp.exp, sp.sin, sp.cosh, sp.atan, sp.tanh, sp.erf]), parts).map(
            lambda p: p[0](p[1])
        ),
        parts.map(lambda part: sp.log(2 + part**2)),
    )


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.recursive(st.sampled_from([u, v, a * u, u - v]), grown, max_leaves=3).filter(lambda e: e.has(u, v)))
def test_random_expressions_match_the_definition(expression):
    function = sp.lambdify((a, u, v), expression, "mpmath")
    with mpmath.workdps(50):
        point = {symbol: mpmath.mpf(value.p) / value.q for symbol, value in POINT.items()}
        series = [[point[component] for component in reversed(parts)] for parts in (U, V)]
        expected = mpmath.taylor(lambda e: function(point[a], *(mpmath.polyval(s, e) for s in series)), 0, 3)
        for polynomial, value in zip(adomian.polynomials(expression, 3, ["u", "v"]), expected, strict=True):
            assert abs(sp.lambdify(list(point), polynomial, "mpmath")(*point.values()) - value) < 1e-30


@pytest.mark.parametrize("name", ["tan", "asin", "acos", "sinh", "cos", "asinh", "atanh", "sqrt"])
def test_each_further_function(name):
    found = adomian.polynomials(f"{name}(u)", 4)[4]
    assert abs((found.xreplace(POINT) - by_definition(getattr(sp, name)(u), 4)).evalf(40)) < 1e-30


def test_a_rational_law_is_exact():
    found = adomian.polynomials("u/(1 + a*u)", order=4, unknowns=["u"])
    assert len(found) == 5
    assert found[2] == U[2] / (1 + a * U[0]) ** 2 - a * U[1] ** 2 / (1 + a * U[0]) ** 3
    assert sp.cancel(found[4] - by_definition(u / (1 + a * u), 4, {})) == 0


def test_an_unspecified_law_gives_the_textbook_forms():
    f = sp.Function("f")(U[0])
    expected = U[3] * f.diff(U[0]) + U[1] * U[2] * f.diff(U[0], 2) + U[1] ** 3 * f.diff(U[0], 3) / 6
    assert adomian.polynomials("f(u)", 3)[3] == expected


def test_an_unspecified_law_has_one_term_for_each_partition():
    assert adomian.polynomials("f(u)", 20).to_text().splitlines()[20].count(" + ") + 1 == 627


def test_an_unspecified_law_of_two_unknowns_takes_any_law():
    law = sp.Lambda((u, v), u**3 * sp.exp(v))
    found = adomian.polynomials("f(u, v)", 3, ["u", "v"])[3].subs(sp.Function("f"), law).doit()
    assert sp.expand(found - by_definition(law.expr, 3, {})) == 0


def test_a_slope_has_components_of_its_own():
    slopes = sp.symbols("u_0' u_1'")
    assert adomian.polynomials("u*u'", 1)[1] == U[0] * slopes[1] + U[1] * slopes[0]


@pytest.mark.parametrize("text", ["exp(u)", "u^3", "2*u*v/(1 + a*u)", "u^a*v", "sqrt(2)*a*u^2"])
def test_the_printed_forms_say_the_same(text):
    found = adomian.polynomials(text, 3, ["u", "v"])
    expected = by_definition(adomian.problem.read_expression(text), 3)
    printed = adomian.problem.read_expression(found.to_text().splitlines()[3].partition("=")[2])
    assert abs((printed.xreplace(POINT) - expected).evalf(30)) < 1e-25
    module = {}
    exec(found.to_python(), module)
    code = module["A_3"].__code__
    value = module["A_3"](*(float(POINT[sp.Symbol(name)]) for name in code.co_varnames[: code.co_argcount]))
    np.testing.assert_allclose(value, float(expected), rtol=1e-13)


def test_the_latex_compiles_within_its_lines(compile_latex):
    body = adomian.polynomials("f(u)", 9).to_latex() + adomian.polynomials("u/(K + u)", 6).to_latex(label_prefix="b")
    assert (
        compile_latex(rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{body}\end{{document}}") == []
    )


def test_a_sympy_user_gets_their_symbols_back_and_can_pickle():
    k = sp.Symbol("k", positive=True)
    found = pickle.loads(pickle.dumps(adomian.polynomials(sp.exp(k * u), 1, [u])))
    assert list(found) == [sp.exp(k * U[0]), k * U[1] * sp.exp(k * U[0])]


def test_displays_are_cut_short():
    found = adomian.polynomials("f(u)", 18)
    assert repr(found).endswith("... to A_18")
    assert len(found._repr_latex_()) < 3000


@pytest.mark.parametrize(
    ("arguments", "words"),
    [(("y^2", 2), "none of the unknowns"), (("u/u_0", 2), "name of a component"), (("u", 10**6), "limit of 1000")],
)
def test_refusals(arguments, words):
    with pytest.raises(adomian.AdomianError, match=words):
        adomian.polynomials(*arguments)


def test_the_json_holds_each_polynomial_as_text():
    data = json.loads(adomian.polynomials("u^2", 2).to_json())
    found = [adomian.problem.read_expression(text) for text in data["polynomials"]]
    assert (data["expression"], found) == ("u^2", [U[0] ** 2, 2 * U[0] * U[1], 2 * U[0] * U[2] + U[1] ** 2])


def test_printing_stops_at_the_time_budget(monkeypatch):
    found = adomian.polynomials("f(u)", 3, max_seconds=5)
    later = time.monotonic() + 3600
    monkeypatch.setattr(time, "monotonic", lambda: later)
    with pytest.raises(adomian.AdomianError, match="time budget of 5 s"):
        found.to_latex()
