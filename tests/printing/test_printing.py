import os
import shutil
import subprocess

import pytest
import sympy as sp

from adomian import Problem
from adomian.printing import as_latex, as_text, latex_name, latex_text, latex_unit, number_text

PROBLEM = Problem("u'' = f(u)", "u(0) = 0, u(1) = 1", parameters=["alpha", "a", "e", "n", "Bi", "K_M"])
FORMULAS = [
    ("u*alpha + 1", "1 + alpha*u", r"1 + \alpha u"),
    ("-u + 1", "1 - u", "1 - u"),
    ("-1 + x^2", "x^2 - 1", "x^{2} - 1"),
    ("u + K_M", "K_M + u", "K_{M} + u"),
    ("u + 2/x*u' - u''", "-u'' + 2*u'/x + u", r"-u'' + \frac{2}{x} u' + u"),
    ("u'^2*u''''", "u'^2*u''''", "(u')^{2} u^{(4)}"),
    ("u(1)^4*Bi", "Bi*u(1)^4", r"\mathrm{Bi} \, u(1)^{4}"),
    ("u'(1/2)^2", "u'(1/2)^2", r"\left(u'(1/2)\right)^{2}"),
    ("u/6/(1 + a)", "u/(6*(1 + a))", r"\frac{u}{6 (1 + a)}"),
    ("log(x)^2*exp(1)", "exp(1)*log(x)^2", r"\mathrm{e} \, \ln^{2}(x)"),
    ("(e)^2", "(e)^2", "e^{2}"),
    ("3*2^n", "3*2^n", r"3 \cdot 2^{n}"),
    ("f''(1)/f(1)", "f''(1)/f(1)", r"\frac{f''(1)}{f(1)}"),
    ("exp(-u)*u^(3/2)", "u^(3/2)*exp(-u)", r"u^{3/2} \, \mathrm{e}^{-u}"),
]
NAMES = {
    "K_M": "K_{M}",
    "r_max": r"r_{\mathrm{max}}",
    "Bi": r"\mathrm{Bi}",
    "Nu": r"\mathrm{Nu}",
    "phi2": r"\phi_{2}",
    "a_b_c": "a_{b,c}",
    "lambda": r"\lambda",
    "C_inf": r"C_{\infty}",
    "U_0''": "U_{0}''",
    "a__": r"\text{a\_\_}",
}
HOSTILE = (
    '"""\\input{x} 5% a_b $x$ ^^41 {{ 7*7 }} <a>|b ~#& !` ?` [x]\n\n\\end{document} '
    "γΣΑ Müller ñ ę ễ Ș ư đ Ł m² 中 😀 \x00\x1b"
)


@pytest.mark.parametrize(("typed", "text", "latex"), FORMULAS)
def test_formulas_print_as_an_author_would_write_them(typed, text, latex):
    assert (as_text(PROBLEM.read(typed)), as_latex(PROBLEM.read(typed))) == (text, latex)


def test_numbers_past_pythons_limit_of_4300_digits():
    huge = sp.Rational(10**5000 + 1, 3)
    digits = "1" + "0" * 4999 + "1"
    assert as_text(huge * sp.Symbol("a") + 1) == f"1 + {digits}*a/3"
    assert as_latex(huge) == rf"\frac{{{digits}}}{{3}}"
    assert as_text(sp.Symbol("a") + sp.Pow(huge.p, sp.Symbol("n"))) == f"{digits}^n + a"
    assert (number_text(huge), number_text(1 / huge), number_text(sp.pi, 3)) == ("3.33333e+4999", "3e-5000", "3.14")


def test_no_accent_is_dropped():
    letters = ["e", "é", "ę", "ễ", "ê", "ẽ", "ệ", "ẻ", "e̲", "S", "Ș", "Ş", "u", "ư", "ü", "ǘ", "α", "ά", "d", "đ"]
    assert len({latex_text(letter) for letter in letters}) == len(letters)
    assert not any("U+" in latex_text(letter) for letter in "ęễȘưđ")


def test_units():
    assert latex_unit("mol/(m^3*s)") == "mol/(m$^{3}$ s)"
    assert latex_unit("%*m**-1*s^(1/2)") == r"\% m$^{-1}$ s$^{1/2}$"


def test_names():
    assert {name: latex_name(name) for name in NAMES} == NAMES


@pytest.mark.skipif(not shutil.which("pdflatex") and not os.environ.get("CI"), reason="needs pdflatex")
def test_any_text_and_any_name_compile(tmp_path):
    every = "".join(map(chr, [*range(0x500), *range(0x1D00, 0x2300), *range(0xD7FF, 0xD802), 0xFDFA, 0x10FFFF]))
    chunks = [latex_text(every[start : start + 40]) for start in range(0, len(every), 40)]
    maths = [f"${latex_name(name)}^2$" for name in [*NAMES, "omicron", "x_", "_", "", "2a", "%", "é", "k1a2_3"]]
    body = [rf"\section{{{latex_text(HOSTILE)}}}", *chunks, *maths, *(f"${latex}$" for *_, latex in FORMULAS)]
    source = "\n\n".join([r"\documentclass{article}\usepackage{amsmath}\begin{document}", *body, r"END\end{document}"])
    (tmp_path / "text.tex").write_text(source, encoding="ascii")
    run = subprocess.run(["pdflatex", "-interaction=nonstopmode", "text"], cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout[-2000:]
    assert "Missing character" not in (tmp_path / "text.log").read_text(errors="replace")
