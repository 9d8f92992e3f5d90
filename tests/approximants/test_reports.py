import json
import pickle
from functools import cache

import pytest
import sympy as sp

import adomian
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


@pytest.fixture(scope="module")
def appendix(biofilm, example):
    """A function of the line width, with a section of every kind."""
    bed, slab, values = example("packed_bed"), example("nonisothermal_slab"), {"gamma": 50, "alpha": 1}
    derivation = adomian.derive(bed, 2)
    audits = [adomian.audit(bed, claim, values=values) for claim in ("eta = 1 - gamma/15", "U = 1")]
    reports = [adomian.check(derivation, values=values, max_order=12), *audits]
    others = [biofilm, *(adomian.approximate(slab, name, fixed={"phi": 1}) for name in ("u", "eta"))]

    @cache
    def text(**width):
        sections = (each.to_latex_section(label_prefix=f"p{k}", **width) for k, each in enumerate(others))
        return "\n".join([derivation.to_latex(standalone=False, sections=reports, **width), *sections])

    return text


@pytest.mark.parametrize(
    ("document_class", "width"),
    [("[12pt]{article}", {}), ("{elsarticle}", {}), ("[aps,twocolumn]{revtex4-2}", {"line_width": "246pt"})],
    ids=["article", "elsarticle", "revtex"],
)
def test_sections_of_check_audit_and_approximate_fit_the_page(appendix, compile_latex, document_class, width):
    preamble = rf"\documentclass{document_class}\usepackage{{amsmath}}\begin{{document}}\appendix"
    assert compile_latex("\n".join([preamble, appendix(**width), r"\end{document}"])) == []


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
    monkeypatch.setattr("adomian.comparison.search._MOST_STEPS", 0)  # only the sample is counted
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
