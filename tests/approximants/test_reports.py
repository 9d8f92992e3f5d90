import json
import pickle

import pytest
import sympy as sp

import adomian
from adomian.accuracy.approximants.climb import climbed
from adomian.accuracy.approximants.forms import Worst
from adomian.cli import main


@pytest.fixture(scope="module")
def biofilm(example):
    return adomian.approximate(example("biofilm"), degrees="2/1", points=2)


def test_text_reads_back_as_the_expression(biofilm):
    for approximant in biofilm.values():
        pairs = [line.split(" = ") for line in approximant.text.splitlines()]
        expression, *meanings = (adomian.problem.read_expression(right) for _, right in pairs)
        for (name, _), meaning in zip(pairs[1:], meanings, strict=True):
            expression = expression.subs(sp.Symbol(name), meaning)
        at = {"phi": 2, "alpha": 0.3, "lambda": 0.4}
        assert float(expression.subs(at)) == pytest.approx(float(approximant.expression.subs(at)))


def test_results_pickle_and_display(biofilm):
    copy = pickle.loads(pickle.dumps(biofilm))
    assert repr(copy) == repr(biofilm)
    assert pickle.loads(pickle.dumps(biofilm["matched"])).expression == biofilm["matched"].expression
    assert r"\Phi" in copy._repr_latex_() and copy._repr_latex_().count("$") == 2


def test_section_fits_two_columns(biofilm, example, compile_latex):
    profile = adomian.approximate(example("nonisothermal_slab"), "u", fixed={"phi": 1})
    slab = adomian.approximate(example("nonisothermal_slab"), fixed={"phi": 1})
    sections = [
        each.to_latex_section(line_width=246, label_prefix=f"p{k}") for k, each in enumerate((biofilm, profile, slab))
    ]
    preamble = r"\documentclass[twocolumn]{revtex4-2}\usepackage{amsmath}\begin{document}\allowdisplaybreaks"
    assert compile_latex("\n".join([preamble, *sections, r"\end{document}"])) == []


def test_section_joins_the_appendix(biofilm, example):
    assert r"\label{adomian:matched-eta}" in adomian.derive(example("biofilm")).to_latex(sections=[biofilm])


def test_abbreviations_avoid_the_users_names():
    problem = adomian.Problem(
        equation="u'' + 2/x*u' = Phi^2*u/(1 + G*u)",
        conditions=["u'(0) = 0", "u(1) = 1"],
        quantities={"sigma": "3*(1 + G)*u'(1)/Phi^2"},
        parameters={"Phi": 1, "G": 1},
    )
    matched = adomian.approximate(problem)["matched"]
    assert matched.expression.free_symbols == set(sp.symbols("Phi G"))
    assert matched() == pytest.approx(0.983343307, rel=1e-3)


def test_points_without_a_state_are_counted(monkeypatch):
    monkeypatch.setattr("adomian.accuracy.approximants.climb._MOST_STEPS", 0)  # only the sample is counted
    bratu = adomian.Problem(
        equation="u'' + a*exp(u) = 0",
        conditions=["u'(0) = 0", "u(1) = 0"],
        quantities={"top": "u(0)"},
        parameters={"a": {"range": [0.1, 1]}},  # the fold is at 0.878
    )
    text = " ".join(repr(adomian.approximate(bratu, points=2)).split())
    assert "several steady states at 1 point" in text and "Nothing is known at 1 further point" in text


def test_command_prints_strict_json(tmp_path, example, capsys):
    (path := tmp_path / "bed.toml").write_text(example("packed_bed").to_toml())
    assert main(["approximate", str(path), "--set", "alpha=5", "--points", "3", "--json"]) == 0
    data = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    assert data["approximants"]["pade"]["pole"] == {"gamma": pytest.approx(94.5)}
    assert data["coverage"]["ranges"] == {"gamma": [0, 10000]}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"name": "etta"}, "Did you mean eta"),
        ({"degrees": 3}, "as in 2/2"),
        ({"points": 0}, "whole number"),
        ({"tolerance": -1}, "tolerance"),
    ],
)
def test_bad_input_is_refused(example, options, message):
    with pytest.raises(adomian.AdomianError, match=message):
        adomian.approximate(example("packed_bed"), **options)


def test_search_follows_a_slanting_ridge_to_its_peak():
    def error(place):
        a, b = place
        return Worst(2 - 300 * (a - b) ** 2 - (a + b - 1.3) ** 2, {"a": a})

    assert climbed({(0.4, 0.4): error((0.4, 0.4))}, error, 0.2).error == pytest.approx(2, abs=0.005)
