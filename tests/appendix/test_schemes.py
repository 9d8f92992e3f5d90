"""The appendix of each scheme and class of problem, checked as a referee would: from the printed page alone."""

import re
from pathlib import Path

import mpmath
import pytest
import sympy as sp
from appendix.latex_reader import displayed, evaluate

import adomian
from adomian.algebra.budget import Budget
from adomian.appendix.appendix import latex_appendix
from adomian.report.displays import Displays

CENTRE = ["u'(0) = 0", "u(1) = 1"]
SLAB = adomian.Problem("u'' = a*u/(1 + b*u)", CENTRE, quantities={"eta": "(1 + b)/a*u'(1)"})
VALUES = {"a": mpmath.mpf(7), "b": mpmath.mpf(0.75)}
RELEASED_TEMPLATES = Path(__file__).parents[1] / "stored" / "released" / "templates"


def printed(appendix, label, values=VALUES, **more):
    """The value of a display, after that of the abbreviation k."""
    if "abbreviation-k}" in appendix:
        more["k"] = evaluate(displayed(appendix, "abbreviation-k"), values)
    return evaluate(displayed(appendix, label), values | more)


def derived(expression, **more):
    return float(expression.xreplace({sp.Symbol(name): sp.Float(at) for name, at in (VALUES | more).items()}))


def test_printed_shifted_components_meet_the_printed_recursion():
    appendix = adomian.derive(SLAB, 2, scheme="shifted").to_latex(line_width=246)
    u = [lambda x, n=n: printed(appendix, f"component-u-{n}", x=x) for n in range(3)]
    with mpmath.workdps(30):
        k_squared, x = VALUES["a"] / (1 + VALUES["b"]), mpmath.mpf(0.3)

        def remainder(marker):
            total = u[0](x) + marker * u[1](x)
            return printed(appendix, "remainder-u", VALUES | {r"\epsilon": marker}, u=total)

        right_sides = mpmath.taylor(remainder, 0, 2)
        for n in range(3):
            assert abs(mpmath.diff(u[n], x, 2) - k_squared * u[n](x) - right_sides[n]) < 1e-20
            assert abs(mpmath.diff(u[n], 0)) + abs(u[n](1) - (n == 0)) < 1e-20
    assert r"\cosh" in displayed(appendix, "component-u-0")


@pytest.mark.parametrize("rate", ["a*u/(1 + b*u)", "a*u + b*exp(u)", "a*(u^4 - b^4)", "a*(1 + x)*u^2 + b*u'"])
def test_the_marked_equation_is_the_given_one_at_one_and_linear_at_zero(rate):
    appendix = adomian.derive(adomian.Problem(f"u'' = {rate}", CENTRE), 0, scheme="shifted").to_latex()
    point = VALUES | {"u": mpmath.mpf(0.4), "u'": mpmath.mpf(0.2), "x": mpmath.mpf(0.3)}
    for symbol in re.findall(r"abbreviation-([\w.]+)}\n", appendix):
        spelling = {"k.2": "k_{2}"}.get(symbol, symbol)
        point[spelling] = evaluate(displayed(appendix, f"abbreviation-{symbol}"), point)
    with mpmath.workdps(40):
        at_one, near_zero = (
            evaluate(displayed(appendix, "remainder-u"), point | {r"\epsilon": mpmath.mpf(at)}) for at in (1, 1e-12)
        )
    assert at_one == pytest.approx(evaluate(displayed(appendix, "split-u"), point))
    assert abs(near_zero) < 1e-9


def test_the_printed_rules_of_control_and_pade_give_the_derived_sum():
    series = adomian.derive(SLAB, 2, scheme="shifted", control="-3/4", pade=True)
    appendix = series.to_latex()
    plain = {rf"\bar{{y}}_{{{n}}}": printed(appendix, f"plain-component-u-{n}", x=mpmath.mpf(0.5)) for n in range(3)}
    u_0 = plain[r"\bar{y}_{0}"]
    u_1, u_2 = (evaluate(displayed(appendix, f"controlled-{n}"), plain) for n in (1, 2))
    assert u_0 + u_1**2 / (u_1 - u_2) == pytest.approx(derived(series["u"], x=0.5))
    eta_0, eta_1, eta_2 = (printed(appendix, f"quantity-eta-term-{n}") for n in range(3))
    assert eta_0 + eta_1**2 / (eta_1 - eta_2) == pytest.approx(derived(series["eta"]))
    assert displayed(appendix, "quantity-eta").strip().startswith("P(")


def test_a_table_of_exponentials_adds_up_to_its_component():
    series = adomian.derive(SLAB, 4, scheme="shifted")
    appendix, x = series.to_latex(), mpmath.mpf(0.5)
    for n in (3, 4):
        point = VALUES | {"x": x, "k": mpmath.mpf(2)}
        tables = re.split(r"\nStep |\\subsection", appendix.partition(f"component-u-{n}}}")[2])[0]
        total = sum(int(c) * evaluate(m, point) for m, c in re.findall(r"\$([^$]+)\$ & \$(-?\d+)\$", tables))
        factor = evaluate(displayed(appendix, f"component-u-{n}").partition(r"\sum")[0], point)
        assert factor * total == pytest.approx(derived(series.components["u"][n], x=0.5))


def test_every_class_of_problem_compiles_in_two_columns(compile_latex):
    problem = adomian.Problem
    jobs = {
        "Boundedness at infinity": (problem("u'' = a*u + u^2", ["u(0) = 1", "u(inf) = 0"]), {}),
        "chosen for its kernel": (problem("f''' + f*f''/2 = 0", ["f(0) = 0", "f'(0) = 0", "f'(inf) = 1"]), {}),
        r"$v$ on $1 \le x \le 2$": (
            problem(
                ["u'' = a*u^2", "v'' = 0"],
                ["u'(0) = 0", "u(1) = v(1)", "u'(1) = D*v'(1)", "v(2) = 1"],
                domain={"u": [0, 1], "v": [1, 2]},
            ),
            {},
        ),
        r"\bar{(\lambda^{2})}_{1}": (
            problem("u'' + lambda^2*u = 0", ["u(0) = 0", "u(1) = 0", "int(u^2, x = 0..1) = 1"], constants=["lambda"]),
            {"control": "h"},
        ),
        r"\text{ finite}": (problem("x*u'' + u' = a*u", ["u(0) finite", "u(1) = 1"]), {"pade": True}),
        r"Regularity at $t = 0$ rules out $\ln": (problem("(1 - x)*u'' - u' = a*u", ["u(0) = 1", "u(1) finite"]), {}),
        "Cramer's rule": (
            problem(["u'' = a*u - b*v", "v'' = b*v - a*u"], [*CENTRE, "v'(0) = 0", "v(1) = 0"]),
            {"scheme": "shifted"},
        ),
        "as linearised": (problem("u'' = a*u", ["u(0) = 1", "u'(1) = -R*u(1)^4"]), {"scheme": "shifted"}),
    }
    body = ""
    for index, (words, (posed, method)) in enumerate(jobs.items()):
        fragment = adomian.derive(posed, 1, **method).to_latex(
            standalone=False, line_width=246, label_prefix=f"p{index}"
        )
        assert words in fragment
        body += fragment
    head = r"\documentclass[aps,twocolumn]{revtex4-2}\usepackage{amsmath}\begin{document}\appendix"
    assert compile_latex(f"{head}\n{body}\\end{{document}}\n") == []


def test_templates_that_leave_out_the_method_are_warned_of():
    series = adomian.derive(SLAB, 1, scheme="shifted", pade=True)
    with pytest.warns(UserWarning, match="the shifted scheme or Pade summation"):
        series.to_latex(templates=RELEASED_TEMPLATES)


def test_many_parameters_give_a_short_appendix():
    rates = " + ".join(f"a{index}*u/(K{index} + u)" for index in range(15))
    assert len(adomian.derive(adomian.Problem(f"u'' = {rates}", CENTRE), 3).to_latex()) < 30_000


def test_printing_keeps_to_the_budget():
    series = adomian.derive(SLAB, 2)._decomposition
    with pytest.raises(adomian.AdomianError, match="while writing the appendix"):
        latex_appendix(series, Displays(440, "p"), standalone=True, table_size=0, budget=Budget(seconds=1e-9))
