"""Claims that are sums of other schemes than the classic one."""

import math

import pytest

import adomian
from adomian import Problem

SLAB = ["u'(0) = 0", "u(1) = 1"]
ENZYME = Problem("u'' = g*u/(1 + a*u)", SLAB, parameters={"g": 100, "a": 1}, quantities={"eta": "(1 + a)*u'(1)/g"})
FIRST_ORDER = Problem("u'' = k*u", SLAB, parameters={"k": 3})
THIELE = "eta = tanh(sqrt(g/(1 + a)))/sqrt(g/(1 + a))"
# u(0) has the components 1, -k/2 and 5 k^2/24. At order 2, h weights the last two by -h (2 + h) and h^2.
CONTROLLED = "u(0) = 1 + h*(2 + h)*k/2 + h^2*5*k^2/24"


def test_shifted_sum_is_recognised_but_judged_by_its_error_unless_its_scheme_is_named():
    unnamed, named = adomian.audit(ENZYME, THIELE), adomian.audit(ENZYME, THIELE, scheme="shifted")
    deep_limit = 2 * math.sqrt(2 * 100 * (1 - math.log(2))) / 100
    assert unnamed.worst.true == pytest.approx(deep_limit, rel=1e-4)
    assert (unnamed.passed, unnamed.terms.adomian_order, named.passed) == (False, 0, True)
    assert "Shifted" in unnamed.to_text()


@pytest.mark.parametrize("options", [{"scheme": "shifted"}, {"pade": True}, {"control": -0.7}])
def test_own_sum_passes_under_its_scheme_and_a_slip_does_not(options):
    formula = adomian.derive(ENZYME, 2, **options)["eta"]
    assert adomian.audit(ENZYME, ("eta", formula), tolerance=1e-6, **options).terms.adomian_order == 2
    assert not adomian.audit(ENZYME, ("eta", formula * 1001 / 1000), tolerance=1e-6, **options).passed


def test_control_is_found_from_the_claim():
    claim = CONTROLLED.replace("h", "(-3/5)")
    unnamed = adomian.audit(FIRST_ORDER, claim)
    assert "h = -3/5" in unnamed.terms.method or "h = -0.6" in unnamed.terms.method
    assert (unnamed.is_series, unnamed.passed) == (False, False)
    assert adomian.audit(FIRST_ORDER, claim, control="auto").passed


def test_symbolic_control():
    assert adomian.audit(FIRST_ORDER, CONTROLLED, control="h", values={"h": -0.5}).passed
    assert not adomian.audit(FIRST_ORDER, CONTROLLED.replace("2 + h", "3 + h"), control="h").passed


@pytest.mark.parametrize("claim", ["u(0) = 1 - k/3", "u(0) = 1 - 0.500*k + 0.204*k^2"])
def test_wrong_coefficient_does_not_pass_for_a_control(claim):
    report = adomian.audit(FIRST_ORDER, claim, values={"k": 0.01}, control="auto")
    assert (report.is_series, report.passed) == (True, False)
