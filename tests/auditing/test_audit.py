import csv
import io
import json
import math
import pickle
from pathlib import Path

import pytest
import sympy as sp

import adomian
from adomian import AdomianError, Problem
from adomian.cli import main

DERIVATIONS = Path(__file__).parents[2] / "derivations"
PELLET = ["u'(0) = 0", "u(1) = 1"]
PACKED_BED = adomian.load(DERIVATIONS / "packed_bed.toml")
BIOFILM = adomian.load(DERIVATIONS / "biofilm.toml")
FIN = Problem("(1 + beta*u)*u'' + beta*u'^2 = psi^2*u", PELLET, parameters={"beta": 0.2, "psi": 0.5})
TROESCH = Problem("y'' = n*sinh(n*y)", ["y(0) = 0", "y(1) = 1"], parameters={"n": 0.5})
RADIATING = Problem("T'' + T'/x = -Q*T", ["T'(0) = 0", "T'(1) = N*(1 - T(1)^4)"], parameters={"Q": 0.3, "N": 2})
EMDEN = Problem("y'' + 2/x*y' + y^n = 0", ["y(0) = 1", "y'(0) = 0"], parameters={"n": 3}, domain=[0, 1])
GRADED = Problem("u'' = k*exp(x)*u", PELLET, parameters={"k": 0.01})
ANY_LAW = Problem("u'' = phi^2*f(u)", PELLET, quantities={"eta": "u'(1)/(phi^2*f(1))"})

EQ_11 = "U = 1 + gamma (rho^2 - 1)/(6(1+alpha)) + gamma^2 (7/360 - rho^2/36 + rho^4/120)/(1+alpha)^3"
EQ_12 = "eta = 1 - gamma/(15(1+alpha)^2)"
SECOND = " - 2 gamma^2 (alpha - 1)/(315 (1+alpha)^4)"
THIRD = " - gamma^3 (10 alpha^2 - 28 alpha + 9)/(14175 (1+alpha)^6)"
DECIMALS = "U = 1 + 0.1667 gamma (rho^2 - 1)/(1.0+alpha) + gamma^2 (0.0194 - 0.0278 rho^2 + 0.00833 rho^4)/(1+alpha)^3"
BIOFILM_10 = "u = 1 + phi^2/(1+alpha)*((2 lambda - 1)/6 - lambda chi/3 + chi^2/6)"
BIOFILM_11 = "eta = 1 - lambda + phi^2 (9 lambda^3 - 20 lambda^2 + 15 lambda - 4)/(60 (1+alpha)^2)"
RIGHT_U1 = "phi^2/(1+alpha)*(chi - 1)(chi^2 + chi - 2 lambda^3)/(6 chi)"
RIGHT_ETA = "eta = 1 - lambda^3 - phi^2 (1-lambda)^3 (1 + 3 lambda + 6 lambda^2 + 5 lambda^3)/(15 (1+alpha)^2)"


def at_values(problem, claim, **values):
    """Without the search over the ranges, which a series' verdict does not depend on."""
    ranged = {name: each.value for name, each in problem.parameters.items() if each.range}
    return adomian.audit(problem, claim, values=ranged | values)


def first_order(shape, highest):
    parameters = {"phi": {"value": 1, "range": [0, highest]}}
    quantities = {"eta": f"{shape + 1}*u'(1)/phi^2"}
    return Problem(f"u'' + {shape}/x*u' = phi^2*u", PELLET, parameters=parameters, quantities=quantities)


# Each right series, and a slip that must make it fail.
@pytest.mark.parametrize(
    ("problem", "claim", "right", "slip"),
    [
        (PACKED_BED, EQ_11, "rho^4/120", "rho^4/121"),
        (PACKED_BED, EQ_12 + SECOND + THIRD, "14175", "14176"),
        (PACKED_BED, EQ_12 + SECOND + THIRD, SECOND, ""),
        (PACKED_BED, "eta = (15 + 30 alpha + 15 alpha^2 - gamma)/(15 + 30 alpha + 15 alpha^2)", "- gamma", "+ gamma"),
        (PACKED_BED, EQ_12, "= 1", "= 1 + gamma^900"),
        (PACKED_BED, DECIMALS, "0.0194", "0.0196"),
        (PACKED_BED, "U(0) = 1 - gamma/(6(1+alpha))", "6", "5"),
        (PACKED_BED, "U' = gamma rho/(3(1+alpha))", "rho", "rho^2"),
        (BIOFILM, f"u = 1 + {RIGHT_U1}", "lambda^3", "lambda^2"),
        (BIOFILM, RIGHT_ETA, " + 5 lambda^3", ""),
        (FIN, "u = 1 + psi^2 (x^2-1)/(2(1+beta)) + psi^4 (x^4 - 6x^2 + 5 - 2 beta (x^4-1))/(24(1+beta)^3)", "2 b", "b"),
        (FIN, "u = 1 + psi^2 (1 - beta)(x^2-1)/2 + psi^4 (x^4 - 6x^2 + 5)/24", "- beta", "+ beta"),
        (
            FIN,
            "u = cosh(psi x)/cosh(psi) + beta (cosh(2psi) cosh(psi x)/cosh(psi) - cosh(2psi x))/(3cosh(psi)^2)",
            "3",
            "4",
        ),
        (TROESCH, "y = x + n^2 (x^3-x)/6 + n^4 ((x^5-x)/60 - (x^3-x)/36)", "60", "120"),
        (RADIATING, "T = 1 + Q ((1-x^2)/4 + 1/(8N))", "8N", "7N"),
        (EMDEN, "y = 1 - x^2/6 + n x^4/120 - n (8n-5) x^6/15120", "8n-5", "8n-4"),
        (EMDEN, "y = 1 - x^2/6 + x^4/40 - 19x^6/5040", "+ x^4/40", ""),
        (GRADED, "u(0) = 1 + k (2 - exp(1))", "2 - exp(1)", "-1/2"),
        (Problem("u'' = k*u", PELLET, quantities={"r": "1/u'(1)"}), "r = 1/k + 1/3 - k/45", "45", "44"),
        (Problem("u'' + k*(1 - u) = 0", ["u(0) = 0", "u'(1) = 0"]), "u'(0) = k - k^2/3", "3", "6"),
        (ANY_LAW, "eta = 1 - phi^2*f'(1)/3", "f'", "f"),
        (Problem("y' = y^2 + x", ["y(1) = 1"]), "y = 1 + 2(x-1) + 5(x-1)^2/2", "5", "4"),
        (Problem("u'' = u/10", PELLET), "u = 1 + (x^2-1)/20 + (x^4 - 6x^2 + 5)/2400", "2400", "2401"),
        (Problem("u'' = u/10", PELLET), "u = 457/480 + 19x^2/400 + x^4/2400", "19x^2/400", "19x^2/401"),
        (Problem("u'' = u", ["u'(0) = 0", "u(R) = 1"]), "u(0) = 1 - R^2/2 + 5R^4/24", "24", "25"),
        (Problem("D*u'' = u", PELLET, parameters={"D": 50}), "u(0) = 1 - 1/(2D) + 5/(24D^2)", "24", "25"),
    ],
)
def test_series_passes_only_while_every_term_is_right(problem, claim, right, slip):
    assert at_values(problem, claim).passed
    spoiled = at_values(problem, claim.replace(right, slip))
    assert spoiled.is_series
    assert not spoiled.passed


@pytest.mark.parametrize("problem", [FIN, TROESCH, RADIATING])
def test_own_partial_sums_pass_whatever_the_scheme(problem):
    name = problem.unknowns[0]
    report = adomian.audit(problem, (name, adomian.derive(problem, 3)[name]), tolerance=1e-9)
    assert (report.passed, report.terms.adomian_order) == (True, 3)


def test_second_paper_fails_with_the_right_term_beside_the_wrong_one():
    profile, eta = at_values(BIOFILM, BIOFILM_10), at_values(BIOFILM, BIOFILM_11)
    assert [test.outcome for test in profile.conditions] == ["holds", "holds"]
    assert (profile.passed, profile.terms.order, eta.passed, eta.terms.order) == (False, 0, False, None)
    assert sp.simplify(profile.terms.wrong.right - BIOFILM.read(RIGHT_U1)) == 0
    assert sp.expand(eta.terms.wrong.right) == BIOFILM.read("1 - lambda^3")
    assert (eta.worst.claimed, eta.worst.true) == pytest.approx((0.498438, 0.865366726), abs=1e-6)


def test_truncation_error_is_reported_but_does_not_fail():
    report = adomian.audit(first_order(0, 30), "eta = 1 - phi^2/3")
    assert report.passed
    assert (report.worst.values, report.worst.error) == ({"phi": 30}, pytest.approx(299 * 30 + 1))


def test_small_error_does_not_save_a_wrong_first_term():
    report = at_values(BIOFILM, BIOFILM_11, **{"lambda": 0.001})
    assert report.worst.error < 0.01
    assert not report.passed


@pytest.mark.parametrize(
    ("shape", "highest", "claim", "passed"),
    [
        (0, 800, "eta = (exp(2 phi) - 1)/(phi (exp(2 phi) + 1))", True),
        (2, 30, "u = sinh(phi x)/(x sinh(phi))", True),
        (2, 3, "u = cosh(phi x)/cosh(phi)", False),
        (0, 1, "eta = (15 + phi^2)/(15 + 6 phi^2)", True),
        (0, 3, "eta = (15 + phi^2)/(15 + 6 phi^2)", False),
        (0, 2, "eta = tanh(phi)/phi*(phi - 1.2345678)/(phi - 1.2345679)", False),
        (0, 2, "eta = 1/phi", False),
    ],
)
def test_other_forms_are_judged_by_their_error(shape, highest, claim, passed):
    report = adomian.audit(first_order(shape, highest), claim)
    assert (report.is_series, report.passed) == (False, passed)


def test_pade_is_right_to_its_order_and_the_tolerance_decides():
    report = adomian.audit(first_order(0, 1), "eta = (15 + phi^2)/(15 + 6 phi^2)", tolerance=1e-4)
    assert report.worst.error == pytest.approx(16 / 21 / float(sp.tanh(1)) - 1)
    assert (report.passed, report.terms.order) == (False, 4)
    assert report.terms.wrong.right == -17 * sp.Symbol("phi") ** 6 / 315


def test_formula_for_one_value_of_a_parameter_needs_that_value():
    assert at_values(PACKED_BED, "eta = 1 - 0.0551 gamma", alpha=0.1).passed
    assert not adomian.audit(PACKED_BED, "eta = 1 - gamma/60", values={"gamma": 1}).passed


def test_group_follows_the_parameter_that_defines_it_through_its_range():
    parameters = {"phi": {"value": 1, "range": [0.5, 2]}, "k": "phi^2"}
    problem = Problem("u'' = k*u", ["u'(0) = 0", "u(1) = phi"], parameters=parameters)
    assert adomian.audit(problem, "u(0) = phi/cosh(phi)").worst.error < 1e-9
    frozen = adomian.audit(problem, "u(0) = 2 sinh(1) phi/sinh(2)").worst  # right at k = 1 only
    assert (frozen.values, frozen.error) == ({"phi": 2, "k": 4}, pytest.approx(math.cosh(2) / math.cosh(1) - 1))


def test_failed_condition_is_named():
    report = at_values(PACKED_BED, "U = 1 + gamma rho^2/(6(1+alpha))")
    assert [(test.outcome, test.miss) for test in report.conditions] == [("holds", 0), ("fails", pytest.approx(1 / 12))]


def test_sympy_claim_with_floats():
    eta, gamma, alpha = sp.symbols("eta gamma alpha")
    assert at_values(PACKED_BED, sp.Eq(eta, 1 - gamma / (1 + alpha) ** 2 * (1 / 15))).passed


def test_report_survives_every_format():
    problem = Problem("u'' = k*u", PELLET, title="@SUM(A1)")
    report = adomian.audit(problem, "u(0) = 1 - k/3")
    assert not report
    assert pickle.loads(pickle.dumps(report)) == report
    assert json.loads(report.to_json())["terms"]["wrong"]["right"] == "-k/2"
    fields = dict(csv.reader(io.StringIO(report.to_csv())))
    assert (fields["title"], fields["right term"]) == ("'@SUM(A1)", "'-k/2")
    assert r"\frac{k}{2}" in report.to_latex()
    assert r"\frac{k}{2}" in report._repr_markdown_()


@pytest.mark.parametrize(("claim", "status"), [(RIGHT_ETA, 0), (BIOFILM_11, 1), ("eta = 1 - psi", 2)])
def test_command_status(claim, status):
    settings = ["--set", "phi=1", "--set", "alpha=1", "--set", "lambda=0.01"]
    assert main(["audit", str(DERIVATIONS / "biofilm.toml"), "--claim", claim, *settings]) == status


@pytest.mark.parametrize(
    ("claim", "message"),
    [
        ("1 - gamma", "NAME = FORMULA"),
        ("gamma = 1", "A claim is about"),
        ("eta = eta", "no closed form"),
        ("eta = rho", "is a number"),
        ("eta = __import__('os')", "claim"),
        ("eta =", "empty"),
        ("eta = (1 + gamma + alpha)^300", "too large"),
    ],
)
def test_bad_claim_is_refused(claim, message):
    with pytest.raises(AdomianError, match=message):
        adomian.audit(PACKED_BED, claim)
