import re
from functools import partial
from importlib import import_module
from pathlib import Path

import pytest
import sympy as sp

import adomian

PAPERS = Path(__file__).parents[2] / "derivations" / "papers"


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(PAPERS)
    return import_module


def test_first_papers_formulas_are_the_series(script, example):
    paper, problem = script("first_paper"), example("packed_bed")
    series = adomian.derive(problem, 2)
    assert sp.cancel(problem.read(paper.EQ_11) - series["U"]) == 0
    assert sp.cancel(problem.read(paper.EQ_12) - series["eta"]) == 0


def test_physical_file_minds_minutes_against_seconds():
    assert float(adomian.load(PAPERS / "packed_bed_physical.toml").values()["gamma"]) == pytest.approx(
        270.27, abs=0.005
    )


def test_second_papers_formulas_are_copied_consistently_and_hold_without_a_core_only(script, example):
    paper, problem = script("second_paper"), example("biofilm")
    chi, phi, alpha, lam = sp.symbols("chi phi alpha lambda")
    u, eta = problem.read(paper.EQ_10), problem.read(paper.EQ_11)
    assert sp.cancel(3 * (1 + alpha) / phi**2 * u.diff(chi).subs(chi, 1) - eta) == 0
    error = u - adomian.derive(problem, 2)["u"]
    assert sp.cancel(error.subs(lam, 0)) == 0 and sp.cancel(error) != 0
    assert script("biofilm_density").printed_eta(1, 1, 0.5) == pytest.approx(0.498438, abs=1e-6)


def test_third_papers_tables_differ_in_the_known_places_only(script, example):
    paper, problem = script("third_paper"), example("nonisothermal_slab")
    found = {(n, each.row): each.true[0] for n in range(2, 7) for each in paper.compared(problem, n) if not each.agrees}
    assert found == pytest.approx(
        {  # by collocation, and for the dead cores by the first integral
            (2, (1.5, 1, -0.5, -0.1)): 1.23584017,
            (3, (1.5, 1, 1, 0.1)): 0.74723708,
            (3, (1, 0, 1, 0.1)): 1.81856504,
            (3, (1.5, 0, 1, 0.1)): 1.21237669,
            (3, (4, 0, 1, 0.1)): 0.45464126,
            (3, (1, 1, 0.999, 0.9)): 0.88178479,
            (4, (1.5, 2, 1, 0.1)): 0.57027207,
        },
        abs=1e-8,
    )


def test_density_is_recovered_from_exact_rates(script):
    study = script("biofilm_density")
    eta = adomian.derive(study.PROBLEM, 8).lambdify().eta
    density, _ = study.fitted(eta, study.synthetic_rates(noise=0))
    assert density == pytest.approx(study.TRUE_DENSITY, rel=1e-5)


@pytest.fixture
def coarse(monkeypatch):
    """Figures are planned and checked, but not drawn, and errors are taken at few points. Both have their own tests."""
    audit = adomian.audit
    monkeypatch.setattr(adomian, "audit", lambda problem, claim: audit(problem, claim, values=problem.values()))
    monkeypatch.setattr(adomian, "approximate", partial(adomian.approximate, fixed={"gamma": 1, "alpha": 1}))
    monkeypatch.setattr("adomian.figures.drawing._draw", lambda *_: None)
    monkeypatch.setattr("adomian.figures.canvas.JournalFigure._as_bytes", lambda *_: b"")


@pytest.mark.parametrize(
    ("name", "true"), [("packed_bed", "0.680319192"), ("biofilm", "0.865366726"), ("power_series", "1.81856504")]
)
def test_command_writes_a_report_whose_links_hold(script, coarse, tmp_path, name, true):
    assert script("reproduce").main(["--out", str(tmp_path), "--only", name]) == 0
    report = (tmp_path / name / "report.md").read_text()
    assert true in report
    assert {*re.findall(r"\]\((.+?)\)", report), "report.md"} == {path.name for path in (tmp_path / name).iterdir()}
