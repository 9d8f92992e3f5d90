import csv
import io
import json
import math
import pickle
from pathlib import Path

import pytest
from scipy.optimize import brentq

import adomian
from adomian import AdomianError, Problem
from adomian.cli import main

DERIVATIONS = Path(__file__).parents[2] / "derivations"
SLAB = ["u'(0) = 0", "u(1) = 1"]
BRATU = Problem("u'' + lambda*exp(u) = 0", ["u(0) = 0", "u(1) = 0"], parameters={"lambda": 1})


def quick(problem, order=2, max_order=16, **options):
    return adomian.check(problem, order, max_order=max_order, **options)


@pytest.fixture(scope="module")
def slab():
    problem = Problem(
        "u'' = phi^2*u", SLAB, title="=1+1 & 50% $x", parameters={"phi": 1}, quantities={"eta": "u'(1)/phi^2"}
    )
    return quick(problem, points=[0, "1/2", 1])


def slab_sum(x, phi):
    return 1 + phi**2 * (x**2 - 1) / 2 + phi**4 * (x**4 - 6 * x**2 + 5) / 24


def test_table_holds_the_series_the_true_value_and_their_mean_error(slab):
    table, points = slab.profiles["u"], [0, 0.5, 1]
    true = [math.cosh(x) / math.cosh(1) for x in points]
    errors = [abs(slab_sum(x, 1) - value) / value for x, value in zip(points, true, strict=True)]
    assert [entry.series for entry in table.entries] == pytest.approx([slab_sum(x, 1) for x in points], rel=1e-14)
    assert [entry.true for entry in table.entries] == pytest.approx(true, rel=1e-10)
    assert table.mean_relative_error == pytest.approx(sum(errors) / 3)
    assert (slab.quantities["eta"].series, slab.quantities["eta"].true) == pytest.approx((2 / 3, math.tanh(1)))
    assert not slab.passed


def test_residual_is_the_last_component(slab):
    assert (slab.residuals[0].value, slab.residuals[0].at) == pytest.approx((5 / 24, 0))


def test_errors_by_order_follow_the_taylor_series_of_tanh(slab):
    sums = [sum([1, -1 / 3, 2 / 15, -17 / 315, 62 / 2835][:n]) for n in range(6)]
    errors = [abs(total / math.tanh(1) - 1) for total in sums]
    assert [each["eta"] for each in slab.errors_by_order[:6]] == pytest.approx(errors)
    assert errors[4] > 0.01 > errors[5]
    assert (slab.lowest_order.outcome, slab.lowest_order.order) == ("met", 5)


def test_region_ends_where_the_error_reaches_the_tolerance(slab):
    def error(phi):
        return max(abs(slab_sum(0, phi) - 1 / math.cosh(phi)), abs((1 - phi**2 / 3) * phi / math.tanh(phi) - 1))

    (stretch,) = slab.region
    assert (stretch.name, stretch.start, stretch.ending) == ("phi", 0, "tolerance")
    assert error(stretch.end) <= 0.01 < error(stretch.end * 1.01)


@pytest.mark.parametrize(
    ("problem", "name", "radius"),
    [
        (Problem("u'' = phi^2*u", SLAB, parameters={"phi": 0}), "phi", math.pi / 2),
        (Problem("u'' + u'/x = phi^2*u", SLAB), "phi", 2.404826),
        (Problem("u'' + 2/x*u' = phi^2*u", SLAB), "phi", math.pi),
        (Problem("D*u'' = u", SLAB), "D", 4 / math.pi**2),
        (Problem("u'' = u", ["u'(0) = 0", "u(R) = 1"]), "R", math.pi / 2),
        (Problem("y' = 1 + y^2", ["y(0) = 0"]), "x", math.pi / 2),
        (Problem("y'' + 2/x*y' + y^5 = 0", ["y(0) = 1", "y'(0) = 0"]), "x", math.sqrt(3)),
        (Problem("y' = y", ["y(0) = 1"]), "x", math.inf),
    ],
)
def test_radius_of_known_solutions(without_region, problem, name, radius):
    assert quick(problem).radius.limits == pytest.approx({name: radius}, rel=0.003)


# The modulus of the nearest fold in the complex plane of gamma, by shooting with SciPy's DOP853.
@pytest.mark.parametrize(("alpha", "fold"), [(0.1, 10.720), (1, 18.037), (10, 81.980), (100, 647.46)])
def test_radius_of_michaelis_menten_is_within_its_stated_uncertainty(example, without_region, alpha, fold):
    radius = quick(example("packed_bed"), values={"alpha": alpha}, max_order=30).radius
    assert radius.limits["gamma"] == pytest.approx(fold, rel=min(radius.uncertainty, 0.01))


def test_several_states_and_none(without_region):
    report = quick(BRATU, 4, points=[0.5])
    assert report.radius.limits["lambda"] == pytest.approx(3.513830719, rel=0.002)
    assert report.profiles["u"].entries[0].true == pytest.approx(0.1405392144)
    assert "2 steady states" in repr(report)
    beyond = quick(BRATU, 4, values={"lambda": 4})
    assert (beyond.states, beyond.error, beyond.lowest_order.outcome, beyond.passed) == (0, None, "no state", False)
    assert json.loads(beyond.to_json())["radius"]["ratio"] == pytest.approx(4 / 3.5138, rel=0.002)


def test_divergence_is_told_from_an_order_that_was_not_reached(without_region):
    problem = Problem("u'' = phi^2*u", SLAB)
    assert quick(problem, values={"phi": 1.6}).lowest_order.outcome == "diverges"
    slow = quick(problem, values={"phi": 1.55})
    assert (slow.lowest_order.outcome, slow.lowest_order.tried) == ("not found", 16)


def test_dead_core_is_out_of_reach_of_a_series_that_converges():
    problem = Problem("u'' = phi^2*u^n", SLAB, parameters={"phi": 2, "n": 0}, nonnegative=["u"])
    report = quick(problem)
    assert report.lowest_order.outcome == "other limit"
    assert report.region[0].end == pytest.approx(math.sqrt(2), abs=0.01)
    assert "dead core" in repr(report)
    assert "dead core" in report.remarks[0] == json.loads(report.to_json())["remarks"][0]
    assert "negative" in repr(report)


def test_initial_value_problem_without_a_domain_stops_short_of_its_pole():
    report = quick(Problem("y' = y^2", ["y(0) = 1"]), 3)
    assert report.region[0].end == pytest.approx(0.01**0.25, abs=0.002)  # the relative error is x^4


def test_thin_shell_keeps_its_digits(example, without_region):
    report = quick(example("biofilm"), 6, 6, values={"phi": 20, "alpha": 1, "lambda": 0.99})
    assert report.error < 1e-10


def test_system_has_a_table_and_a_residual_for_each_unknown(without_region):
    problem = Problem(["S'' = k*S", "P'' = -k*S"], ["S'(0) = 0", "S(1) = 1", "P'(0) = 0", "P(1) = 0"])
    report = quick(problem, points=[0, 1])
    assert report.profiles["P"].entries[0].true == pytest.approx(1 - 1 / math.cosh(1))
    assert report.profiles["P"].entries[1].relative_error is None
    assert len(report.residuals) == 2


def test_report_survives_every_format(slab):
    assert pickle.loads(pickle.dumps(slab)) == slab
    assert json.loads(slab.to_json())["quantities"]["eta"]["true"] == pytest.approx(math.tanh(1))
    rows = list(csv.DictReader(io.StringIO(slab.to_csv())))
    assert [row["x"] for row in rows] == ["0.0", "0.5", "1.0", "mean", ""]
    assert len(slab.to_csv("orders").splitlines()) == 18
    assert slab.to_csv("region").splitlines()[1].startswith("phi,0.0,")
    assert "$x" not in slab._repr_markdown_().splitlines()[0]
    assert repr(slab).isascii()


def test_command_gives_the_first_papers_error(capsys):
    settings = ["--set", "gamma=10", "--set", "alpha=0.1", "--max-order", "20"]
    assert main(["check", str(DERIVATIONS / "packed_bed.toml"), *settings, "--json"]) == 0
    eta = json.loads(capsys.readouterr().out)["quantities"]["eta"]
    assert (eta["series"], eta["true"]) == pytest.approx((0.449036, 0.680319192), abs=1e-6)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tolerance": 0}, "tolerance"),
        ({"tolerance": math.nan}, "tolerance"),
        ({"points": [2]}, "outside the interval"),
        ({"points": []}, "list of 1"),
        ({"values": {"gama": 1}}, "gamma"),
        ({"order": 5}, "of order 2"),
    ],
)
def test_bad_input_is_refused(example, options, message):
    with pytest.raises(AdomianError, match=message):
        adomian.check(adomian.derive(example("packed_bed"), 2), **options)


def test_an_error_that_another_parameter_causes_does_not_exhaust_the_search():
    """With u'' = (a + b) u at order 2, the error of 1% is reached at one value of a + b, whatever b is."""
    parameters = {"a": {"value": 0.01, "range": [0, 4]}, "b": {"value": 0.4, "range": [0, 0.4]}}
    stretches = quick(Problem("u'' = a*u + b*u", SLAB, parameters=parameters)).region
    limit = brentq(lambda k: 1 - k / 2 + 5 * k**2 / 24 - 1 / math.cosh(k**0.5) - 0.01, 0.1, 1)
    assert stretches[0].end + stretches[0].held["b"] == pytest.approx(limit, abs=2e-3)


def test_report_shows_the_problem_and_numbers_with_their_units(without_region):
    parameters = {"D": "1e-5 cm^2/s", "k": "0.5 1/s", "L": "20 um", "c0": "2 mol/m^3"}
    problem = Problem("D*c'' = k*c", ["c'(0) = 0", "c(L) = c0"], parameters=parameters, quantities={"J": "D*c'(L)"})
    text = " ".join(quick(problem, max_order=8, fixed={"L": "30 um"}).to_text().split())
    for part in ("D*c'' = k*c", "L = 3e-05 m", "x (m)", "c (mol/m^3)", "J (mol/"):
        assert part in text
