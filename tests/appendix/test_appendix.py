"""The appendix compiles within its lines, and what it prints is what was derived."""

import re

import mpmath
import pytest
import sympy as sp
from appendix.latex_reader import displayed, evaluate
from problem_zoo import zoo_problem

import adomian
from adomian.problem import read_expression
from adomian.report.displays import Displays, side

CENTRE = ["u'(0) = 0", "u(1) = 1"]
SPELLINGS = {
    **{name: "\\" + name for name in ("alpha", "gamma", "lambda", "phi", "chi", "rho")},
    **{name: name for name in "abckR"},
    "D_e": "D_{e}",
}
CLASSES = {
    "article": (r"\documentclass[12pt]{article}", None),
    "elsarticle": (r"\documentclass{elsarticle}", None),
    "revtex": (r"\documentclass[aps,twocolumn]{revtex4-2}", "246pt"),
}


def in_class(head, body):
    return f"{head}\n\\usepackage{{amsmath}}\n\\begin{{document}}\n\\appendix\n{body}\\end{{document}}\n"


def agree(latex, expression):
    """Whether an independent reader gets the value of `expression`, at a point of no special kind."""
    point = {name: sp.Rational(2 + index, 17) for index, name in enumerate(SPELLINGS)}
    with mpmath.workdps(70):
        read = evaluate(latex, {SPELLINGS[name]: mpmath.mpf(at.p) / at.q for name, at in point.items()})
        exact = expression.xreplace({symbol: point[symbol.name] for symbol in expression.free_symbols})
        return abs(read / mpmath.mpf(exact.evalf(70)) - 1) < 1e-40


@pytest.mark.parametrize("name", ["packed_bed", "biofilm"])
def test_the_document_compiles_at_order_ten(example, compile_latex, name):
    assert compile_latex(adomian.derive(example(name), 10).to_latex()) == []


@pytest.mark.parametrize("style", CLASSES)
def test_fragments_compile_side_by_side_in_each_class(example, compile_latex, style):
    head, width = CLASSES[style]
    jobs = [(example("packed_bed"), 10), (example("packed_bed").fix({"alpha": "0.123456789"}), 9)]
    jobs += [(example(name), 5) for name in ("biofilm", "nonisothermal_slab", "lane_emden", "biosensor")]
    jobs += [
        (zoo_problem(name)[0], 3)
        for name in ("radiation and convection", "shell of symbolic shape", "x inside the rate")
    ]
    body = "".join(
        adomian.derive(problem, order).to_latex(standalone=False, line_width=width, label_prefix=f"p{index}")
        for index, (problem, order) in enumerate(jobs)
    )
    assert compile_latex(in_class(head, body.replace(r"\section", r"\setcounter{section}{0}\section"))) == []


@pytest.mark.parametrize("width", [246, 440])
@pytest.mark.parametrize(("name", "order"), [("packed_bed", 6), ("biofilm", 2)])
def test_printed_formulas_read_back_as_the_derived_ones(example, name, order, width):
    d = adomian.derive(example(name), order)
    appendix, unknown = d.to_latex(line_width=width), d.problem.unknowns[0]
    assert agree(displayed(appendix, "quantity-eta"), d["eta"])
    for n, component in enumerate(d.components[unknown]):
        assert agree(displayed(appendix, f"component-{unknown}-{n}"), component)


@pytest.mark.parametrize(("name", "order"), [("packed_bed", 8), ("biofilm", 4)])
def test_a_coefficient_table_adds_up_to_its_component(example, name, order):
    d = adomian.derive(example(name), order)
    appendix, unknown = d.to_latex(), d.problem.unknowns[0]
    label = f"component-{unknown}-{order}"
    factor = displayed(appendix, label).partition(r"\sum")[0]
    tables = appendix.partition(f"{label}}}")[2].partition(r"\subsection")[0]
    pairs = re.findall(r"\$([^$]+)\$ & \$(-?\d+)\$", tables)
    total = " + ".join(f"({coefficient}) ({monomial})" for monomial, coefficient in pairs)
    assert agree(f"{factor} ({total})", d.components[unknown][order])


def test_the_reader_tells_right_from_wrong():
    a, b = sp.symbols("a b")
    assert agree(
        r"-\frac{a^{2}}{3} \left(1 - \ln^{2} b\right) b^{-1/2}", -(a**2) / 3 * (1 - sp.log(b) ** 2) / sp.sqrt(b)
    )
    assert not agree(r"a - b + 1", a - (b + 1))


def test_a_fraction_too_long_for_the_line_becomes_a_cut_decimal():
    display = Displays(246, "p").equation("a", "y", side(sp.Symbol("a") * sp.Rational(2, 3) ** 100))
    assert r"2.4596544265798\ldots \times 10^{-18} a" in display  # 2.45965442657982...e-18


def test_long_numerators_bases_and_arguments_break(compile_latex):
    total = " + ".join(f"{k}*a^{k}*b" for k in range(2, 30))
    texts = [f"c*({total})/(7*(1 + a)^3)", f"-c/({total})^2", f"({total})^(3/2)*c", f"c - exp(({total})/999)"]
    displays = [Displays(246, "adomian").equation(str(n), "y", side(read_expression(t))) for n, t in enumerate(texts)]
    assert compile_latex(in_class(CLASSES["revtex"][0], "\n".join(displays))) == []
    for n, text in enumerate(texts):
        assert agree(displayed(displays[n], n), read_expression(text))


def test_users_text_stays_text(compile_latex):
    text = r'""" \input{x} 5% a_b $ {{ 7*7 }} << 7*7 >> =é 漢 ' + "W" * 90
    problem = adomian.Problem("u'' = k*u", CENTRE, title=text, parameters={"k": {"description": text}})
    appendix = adomian.derive(problem).to_latex()
    assert compile_latex(appendix) == []
    assert r"\input" not in appendix
    assert "49" not in appendix


def test_the_appendix_keeps_its_letters_apart_from_the_users():
    appendix = adomian.derive(adomian.Problem("C'' = A*C^n", ["C'(0) = 0", "C(L) = C_0"])).to_latex()
    for expected in (r"\mathcal{L} C", r"\mathcal{A}_{k}", "C_{(0)} = C_{0}"):
        assert expected in appendix


def test_definitions_and_units_reach_the_appendix(compile_latex):
    parameters = {"gamma": "k*R^2/D_e", "k": "0.18 1/min", "R": "0.1 cm", "D_e": "3.0e-7 cm^2/s"}
    appendix = adomian.derive(adomian.Problem("u'' = gamma*u", CENTRE, parameters=parameters)).to_latex()
    assert compile_latex(appendix) == []
    assert agree(displayed(appendix, "definition-gamma"), read_expression("k*R^2/D_e"))
    assert "cm$^{2}$" in appendix
    assert "$100$" in appendix


def test_what_is_left_out_is_said(example):
    assert "From $n = 7$ on, the components are too long" in adomian.derive(example("packed_bed"), 8).to_latex(
        table_size=0
    )


@pytest.mark.parametrize("options", [{"line_width": "2 feet"}, {"line_width": 20}, {"label_prefix": "a}b"}])
def test_bad_options_are_refused(example, options):
    with pytest.raises(adomian.AdomianError):
        adomian.derive(example("packed_bed")).to_latex(**options)
