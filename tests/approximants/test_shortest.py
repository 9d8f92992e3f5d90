"""The shortest formula, typed in as it is printed, against solutions that owe nothing to the package."""

import json
import math
import pickle
import re

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

import adomian
from adomian.cli import main

CENTRE = ["u'(0) = 0", "u(1) = 1"]
FILM = ["u'(0) = 0", "u'(1) = Bi*(1 - u(1))"]


def search(equation, conditions, eta, tolerance=0.01, name=None, **ranges):
    parameters = {key: {"range": at} if isinstance(at, list) else at for key, at in ranges.items()}
    problem = adomian.Problem(equation, conditions, quantities={"eta": eta}, parameters=parameters, nonnegative="u")
    return adomian.approximate(problem, name, tolerance=tolerance, samples=4)


def typed_in(formula):
    """With Python's own floats, which raise where they overflow or divide by zero."""
    program = compile("\n".join(reversed(formula.text.replace("^", "**").splitlines())), "formula", "exec")

    def value(*numbers, names):
        scope = {**vars(math), "sech": lambda k: 1 / math.cosh(k), **dict(zip(names, map(float, numbers), strict=True))}
        exec(program, scope)
        return scope[formula.name]

    return lambda **values: np.vectorize(lambda *numbers: value(*numbers, names=values))(*values.values())[()]


def packed_bed_points():
    """With y = sqrt(gamma) rho and v = log(alpha U), each point of one trajectory is the surface of some pellet."""

    def slopes(y, state):
        return state[1], 1 / (1 + math.exp(min(state[0], 50))) - state[1] ** 2 - 2 * state[1] / y

    y = np.geomspace(0.05, 100, 400)
    for centre in 4.6 - np.geomspace(0.01, 110, 150):
        v, slope = solve_ivp(slopes, (1e-6, 100), [centre, 0], t_eval=y, rtol=1e-7, atol=1e-9, method="LSODA").y
        inside = v < math.log(100)
        yield y[inside] ** 2, np.exp(v[inside]), (3 * (1 + np.exp(v)) * slope / y)[inside]


@pytest.fixture(scope="module")
def bed(example):
    return adomian.approximate(example("packed_bed"), "eta", tolerance=0.01, samples=4)["shortest"]


def test_packed_bed_is_within_one_percent_with_few_constants(bed):
    gamma, alpha, true = map(np.concatenate, zip(*packed_bed_points(), strict=True))
    worst = np.abs(typed_in(bed)(gamma=gamma, alpha=alpha) / true - 1).max()
    assert worst < 0.01 and bed.error == pytest.approx(worst, rel=0.03)
    assert 0 < len(bed.constants) <= 12 and "fitted" in bed.title
    assert all(float(f"{constant:.4g}") == constant for constant in bed.constants)


def test_packed_bed_keeps_both_limits_and_has_no_false_singularity(bed):
    eta, alpha = typed_in(bed), np.array([0.3, 1, 100])
    limit = 3 * (1 + alpha) * np.sqrt(2 * (alpha - np.log1p(alpha))) / alpha
    assert eta(gamma=0, alpha=[0, *alpha]) == pytest.approx(1, rel=1e-14)
    assert 1e12 * eta(gamma=1e24, alpha=alpha) == pytest.approx(limit, rel=1e-8)
    assert eta(gamma=100, alpha=[0, 1e-15, 1e-9]) == pytest.approx(3 * (10 / math.tanh(10) - 1) / 100, rel=0.01)


def test_every_spelling_is_the_same_formula(bed, compile_latex):
    at = {"gamma": 270.27, "alpha": 1}
    assert [bed(**at), float(bed.expression.subs(at))] == pytest.approx([typed_in(bed)(**at)] * 2, rel=1e-12)
    assert pickle.loads(pickle.dumps(bed)).text == bed.text
    data = json.loads(bed.to_json())
    assert data["fitted_constants"] == list(bed.constants) and data["points_verified"] > 300
    section = bed.to_latex_section(line_width="246pt")
    preamble = r"\documentclass[aps,twocolumn]{revtex4-2}\usepackage{amsmath}\begin{document}"
    assert "fitted" in section and compile_latex(preamble + section + r"\end{document}") == []


def test_zero_order_behind_a_film_follows_its_corner():
    formula = search("u'' = phi^2", FILM, "u'(1)/phi^2", 0.02, phi=[0, 20], Bi=4)["shortest"]
    phi = np.linspace(0, 20, 4001)
    film = phi**2 / 4  # the first integral gives (phi eta)^2 = 2 (1 - film eta), until eta reaches 1
    true = 1 / np.maximum(1, film / 2 + np.sqrt(film**2 / 4 + phi**2 / 2))
    assert typed_in(formula)(phi=phi, Bi=4) == pytest.approx(true, rel=0.02)


def test_shell_with_its_eta_as_an_integral():
    equation, conditions = "u'' + 2/x*u' = phi^2*u", ["u'(1/2) = 0", "u(1) = 1"]
    formula = search(equation, conditions, "3*int(x^2*u, x = 1/2..1)", 0.003, phi=[0, 2000])["shortest"]
    phi = np.geomspace(0.01, 2000, 500)
    ratio = (phi / 2 * np.tanh(phi / 2) + 1) / (phi / 2 + np.tanh(phi / 2))
    assert typed_in(formula)(phi=phi) == pytest.approx(3 * (phi * ratio - 1) / phi**2, rel=0.003)


def test_a_derived_formula_comes_first():
    formula = search("u'' + 2/x*u' = phi^2*u", FILM, "3*u'(1)/phi^2", 1e-4, phi=[0, 100], Bi=5)["shortest"]
    phi = np.geomspace(0.01, 100, 50)
    true = 1 / (phi**2 / (3 * (phi / np.tanh(phi) - 1)) + phi**2 / 15)
    assert formula.constants == () and "derived" in formula.title
    assert typed_in(formula)(phi=[0, *phi], Bi=5) == pytest.approx([1, *true], rel=1e-6)


def test_a_narrow_range_gets_the_series():
    formula = search("u'' = phi^2*u^2", CENTRE, "u'(1)/phi^2", phi=[0, 0.3])["shortest"]
    assert formula.expression == 1 - 2 * sp.Symbol("phi") ** 2 / 3


def test_a_profile_gets_the_shifted_series():
    formula = search("u'' = phi^2*u", CENTRE, "u'(1)", name="u", phi=[0, 20])["shortest"]
    assert typed_in(formula)(x=0.9, phi=20) == pytest.approx(math.cosh(18) / math.cosh(20))


def test_a_tolerance_out_of_reach_is_said_to_be():
    found = search("u'' = phi^2", CENTRE, "u'(1)/phi^2", 1e-7, phi=[0, 5])  # eta has a corner
    assert "shortest" not in found and 1e-7 < found["closest"].error < 0.01
    with pytest.raises(adomian.AdomianError, match="none was found within 1e-07"):
        found["shortest"]
    assert "does not meet the tolerance" in found.to_text()


def test_without_a_tolerance_nothing_is_searched(example):
    with pytest.raises(adomian.AdomianError, match="as in tolerance="):
        adomian.approximate(example("packed_bed"), values={"gamma": 1, "alpha": 1})["shortest"]


def test_command_shows_the_problem_and_the_formula_with_units(tmp_path, capsys):
    problem = adomian.Problem(
        "D*c'' = k*c",
        ["c'(0) = 0", "c(L) = 1"],
        quantities={"eta": "D*c'(L)/(k*L)"},
        parameters={"D": "1e-9 m^2/s", "k": "1 1/s", "L": {"range": ["0.001 mm", "1 mm"]}},
    )
    (tmp_path / "slab.toml").write_text(problem.to_toml())
    assert main(["approximate", str(tmp_path / "slab.toml"), "--tolerance", "0.001", "--samples", "3"]) == 0
    out = capsys.readouterr().out
    assert "D*c'' = k*c" in out and re.search(r"Shortest formula \(derived\)\n  eta = .*tanh", out)
    assert "L = 0.001 m" in out


def test_a_group_spans_the_range_of_its_physical_constant():
    length = {"value": "0.1 mm", "range": ["0.01 mm", "1 mm"]}
    parameters = {"a": "k*L^2/D_e", "k": "6 1/min", "L": length, "D_e": "1e-9 m^2/s"}
    problem = adomian.Problem("u'' = a*u", CENTRE, quantities={"eta": "u'(1)/a"}, parameters=parameters)
    found = adomian.approximate(problem, tolerance=0.01, samples=2)
    assert found.to_dict()["coverage"]["ranges"] == {"a": pytest.approx([0.01, 100])}
    assert found["shortest"](L="1 mm") == pytest.approx(math.tanh(10) / 10, rel=0.01)
