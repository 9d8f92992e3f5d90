"""Claims about half-lines, layers, integrals, unknown constants and finite ends."""

import pytest

import adomian
from adomian import Problem

DEEP = Problem("u'' = k*u", ["u(0) = 1", "u(inf) = 0"], parameters={"k": 1e4})
COATED = Problem(
    ["u'' = g*u", "v'' = 0"],
    ["u'(0) = 0", "u(1) = v(1)", "u'(1) = D*v'(1)", "v(2) = 1"],
    domain={"u": [0, 1], "v": [1, 2]},
    parameters={"g": 0.5, "D": 2},
)
DUCT = Problem("u'' = G + a*u", ["u(0) = 0", "u(1) = 0", "int(u, x = 0..1) = 1"], constants=["G"], parameters={"a": 1})
TRIANGULAR = Problem("x*u'' + u' = m^2*u", ["u(0) finite", "u(1) = 1"], parameters={"m": 0.5})


@pytest.mark.parametrize(
    ("problem", "claim", "right", "slip"),
    [
        (DEEP, "u = exp(-sqrt(k)*x)", "(k)", "(2*k)"),
        (COATED, "v = 1 + g*(x - 2)/D", "/D", "/(2*D)"),
        (DUCT, "G = -12 - 6*a/5", "/5", "/7"),
        (TRIANGULAR, "u = besseli(0, 2*m*sqrt(x))/besseli(0, 2*m)", "2*m", "m"),
        (TRIANGULAR, "int(u, x = 0..1) = 1 - m^2/2", "/2", "/3"),
    ],
)
def test_claim_passes_until_it_has_a_slip(problem, claim, right, slip):
    assert adomian.audit(problem, claim).passed
    assert not adomian.audit(problem, claim.replace(right, slip)).passed


def test_formula_that_drifts_far_out_fails_its_condition_at_infinity():
    report = adomian.audit(DEEP, "u = exp(-sqrt(k)*x) + x/100")
    assert [test.outcome for test in report.conditions] == ["holds", "fails"]
    assert not report.passed


@pytest.mark.parametrize(("factor", "outcome"), [(6, "holds"), (5, "fails")])
def test_integral_condition(factor, outcome):
    assert adomian.audit(DUCT, f"u = {factor}*x*(1 - x)").conditions[-1].outcome == outcome
