import json
import math
from dataclasses import dataclass
from enum import Enum

import numpy as np
import pytest
import sympy as sp

from adomian.report.blocks import DisplayedFormula, Numeral, Preformatted, Table, assignments, percent, with_unit
from adomian.report.data import as_json
from adomian.report.latex import in_latex
from adomian.report.result import Result
from adomian.report.spreadsheets import as_csv

phi = sp.Symbol("phi")


class Regime(Enum):
    KINETIC = "kinetic"


@dataclass(frozen=True, repr=False)
class Example(Result):
    error: float = math.inf
    formula: sp.Expr = 1 - phi**2 / 3
    _hidden: int = 0

    def _preamble(self):
        return [Preformatted("u'' = phi^2*u  ```")]

    def _blocks(self):
        rows = (("slab & 50%", 1e-7, percent(0.125)), ("sphere", 12300.0, None))
        return [
            ("At ", *assignments({"D": 2e-9}, {"D": "m^2/s"}), ":"),
            DisplayedFormula("eta", ("so",), self.formula, sp.Symbol("eta")),
            Table("bodies", (), ("body", with_unit("c", "mol/m^3"), "error"), rows, flush_left=(0,)),
            Table("wide", ("Many columns:",), (), (tuple(1 / (3 + k) for k in range(20)),) * 35, footer=1),
        ]


def test_text():
    assert Example().to_text().splitlines()[:8] == [
        "u'' = phi^2*u  ```",
        "",
        "At D = 2e-09 m^2/s:",
        "  so eta = 1 - phi^2/3",
        "",
        "  body        c (mol/m^3)  error",
        "  slab & 50%        1e-07  12.5%",
        "  sphere            12300",
    ]


def test_data_is_strict_json_without_private_fields():
    assert Example().to_dict() == json.loads(Example().to_json()) == {"error": "inf", "formula": "1 - phi^2/3"}
    data = {"array": np.array([[1.5, np.nan]]), "count": np.int64(3), "regime": Regime.KINETIC, "in": (Example(0.5),)}
    assert json.loads(as_json(data)) == {
        "array": [[1.5, "nan"]],
        "count": 3,
        "regime": "kinetic",
        "in": [{"error": 0.5, "formula": "1 - phi^2/3"}],
    }


def test_latex_keeps_within_a_narrow_column(compile_latex):
    section = Example().to_latex_section(line_width=246)
    assert "u''" not in section
    head = r"\documentclass{article}\usepackage{amsmath}\setlength{\textwidth}{246pt}\begin{document}"
    assert compile_latex(f"{head}\n{section}\n\\end{{document}}") == []


def test_reciprocal_unit_does_not_run_into_its_number():
    assert in_latex(Numeral(0.5, unit="1/s")) == r"$0.5\,$s$^{-1}$"


def test_markdown_keeps_text_as_text():
    markdown = Example()._repr_markdown_()
    assert markdown.startswith("``````\nu''")
    assert "| slab &#38; 50% |" in markdown


@pytest.mark.parametrize(
    ("numeral", "text"),
    [
        (Numeral(-0.0), "0"),
        (Numeral(0.5, 3, padded=True), "0.500"),
        (Numeral(123.0, 3, padded=True), "123"),
        (Numeral(12345.0, 3), "12300"),
        (Numeral(1.2345e7, 3), "1.23e+07"),
        (Numeral(math.inf, percent=True), "infinite"),
        (Numeral(math.nan, unit="m"), "undefined"),
    ],
)
def test_numerals(numeral, text):
    assert str(numeral) == text


def test_csv_keeps_text_from_running_as_a_formula():
    assert as_csv([["=1+1", " @x", -1.5, None]]) == "'=1+1,' @x,-1.5,\n"
