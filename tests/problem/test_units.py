import sys
import tomllib

import pytest
import sympy as sp

from adomian import AdomianError, Problem
from adomian.problem import units

ENDS = ["u'(0) = 0", "u(1) = 1"]
BEAD = {
    "gamma": {"definition": "r_max*R^2/(D_e*K_M)", "range": [0, 1000]},
    "r_max": "0.18 mmol/(L*min)",
    "K_M": "0.37 mmol/L",
    "D_e": "3.0e-7 cm^2/s",
    "R": {"value": 0.1, "unit": "cm", "range": [0.05, "2 mm"]},
}
PHYSICAL = {"D": "2 cm^2/s", "k": "3 1/min", "R": "1 mm", "C_0": "2 mM"}


def bead(**changes):
    return Problem("u'' = gamma*u", ENDS, parameters=BEAD | changes)


def slab(equation="D*C'' = k*C", surface="C(R) = C_0", **changes):
    return Problem(equation, ["C'(0) = 0", surface], parameters=PHYSICAL | changes)


def test_a_group_from_physical_constants():
    problem = bead()
    assert problem.values() == {"gamma": sp.Rational(10_000, 37)}  # (0.18/60) 0.1^2/(3e-7 0.37) = 270.27
    radius = problem.dimensional["R"]
    assert (radius.typed, radius.value * 1000, radius.unit, radius.range[1] * 1000) == ("0.1 cm", 1, "m", 2)
    assert Problem(**tomllib.loads(problem.to_toml())) == problem


def test_a_new_constant_changes_its_groups():
    doubled = {"gamma": sp.Rational(40_000, 37)}
    assert bead().values({"R": "2 mm"}) == bead().fix({"R": "0.2 cm"}).values() == doubled
    assert bead().values({"gamma": 5}) == {"gamma": 5}
    for wrong, cause in [(0.2, "needs one too"), ("0.2", "needs one too"), ("2 s", "same dimension")]:
        with pytest.raises(AdomianError, match=cause):
            bead().values({"R": wrong})


@pytest.mark.parametrize(
    ("typed", "value", "unit"),
    [
        ("3 × 10⁻⁷ cm²/s", "3e-11", "m^2/s"),
        ("3*10^-7 cm2 s-1", "3e-11", "m^2/s"),
        ("6 mmol·L⁻¹·min⁻¹", "0.1", "mol/(m^3*s)"),
        ("6 mmol/L/min", "0.1", "mol/(m^3*s)"),
        ("5 µM", "0.005", "mol/m^3"),
        ("36/h", "0.01", "1/s"),
        ("25 °C", "298.15", "K"),
        ("2 kJ/(kg*°C)", "2000", "m^2/(K*s^2)"),
        ("50um", "0.00005", "m"),
        ("1 atm", "101325", "kg/(m*s^2)"),
        ("2 sec", "2", "s"),
        ("5 %", "0.05", ""),
    ],
)
def test_conversion_is_exact(typed, value, unit):
    parameter = Problem("u'' = u", ENDS, parameters={"q": typed}, quantities={"J": "q"}).parameters["q"]
    assert (parameter.value, parameter.unit) == (sp.Rational(value), unit)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"D_e": "3e-7 cm/s"}, "not dimensionless: its unit is m"),
        ({"K_M": 0.37}, "not dimensionless"),
        ({"gamma": "R + D_e"}, "inconsistent"),
        ({"gamma": "exp(R)"}, "inconsistent"),
        ({"R": "1 cubitt"}, "not a known unit"),
        ({"R": "0,1 cm"}, "decimal comma"),
        ({"R": "1 m**9**9**9"}, "limit"),
        ({"R": "1 m + 2"}, "product of powers"),
        ({"R": "1 dB"}, "not a known unit"),
        ({"r_max": "1 mmol/L min"}, "can be read as"),
        ({"r_max": "1 mmol/L*min"}, "denominator"),
        ({"R": "2 m", "m": 1}, "can be read as"),
    ],
)
def test_bad_units(changes, cause):
    with pytest.raises(AdomianError, match=cause):
        bead(**changes)


def test_physical_variables_are_in_si():
    assert slab().values() == {
        name: sp.Rational(v) for name, v in {"D": "2e-4", "k": "0.05", "R": "1e-3", "C_0": 2}.items()
    }
    assert slab("D*C'' = k*C^n", n=2, k="1 L/(mol*s)").values()["k"] == sp.Rational(1, 1000)


@pytest.mark.parametrize(
    "keys", [{"k": "3 m/s"}, {"surface": "C(1) = C_0"}, {"equation": "D*C'' = k*C/(1 + C)"}, {"equation": "C'' = k*C"}]
)
def test_inconsistent_equations(keys):
    with pytest.raises(AdomianError, match="dimensionally inconsistent"):
        slab(**keys)


@pytest.mark.parametrize(("definition", "value"), [("2*K^2 / h", 6), ("2e1*K", 60), ("2*10^2*K", 600), ("1/2*h", 1.5)])
def test_a_definition_may_begin_with_a_number(definition, value):
    problem = Problem("u'' = a*u", ENDS, parameters={"a": definition, "K": 3, "h": 3})
    assert float(problem.values()["a"]) == value


def test_definitions_need_no_units():
    problem = Problem("u'' = a*u + b", ENDS, parameters={"a": 3, "b": "2a^2"})
    assert (problem.values()["b"], problem.values({"a": 1})["b"], problem.fix({"a": 2}).values()) == (18, 2, {"b": 8})


def test_a_missing_pint_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "pint", None)
    monkeypatch.setattr(units, "_registry", units._registry.__wrapped__)
    with pytest.raises(AdomianError, match=r"adomian\[units\]"):
        bead(R="1 furlong")


def test_a_temperature_and_a_difference_of_temperatures():
    def values(**parameters):
        return Problem("u'' = u", ["u(0) = T_a", "u(1) = T_a + dT"], parameters=parameters).values()

    assert values(T_a="25 degC", dT="10 delta_degC") == {"T_a": sp.Rational("298.15"), "dT": 10}
    with pytest.raises(AdomianError, match="named like a difference"):
        values(T_a="25 degC", dT="10 degC")
    with pytest.raises(AdomianError, match="write degC"):
        values(T_a="25 C", dT="10 K")


def test_a_rate_constant_of_half_order_has_half_powers_in_its_unit():
    parameters = {"D": "1e-9 m^2/s", "k": "0.1 mmol^(1/2)/L^(1/2)/s", "L": "2 mm", "C_0": "3 mol/m^3"}
    problem = Problem("D*C'' = k*sqrt(C)", ["C'(0) = 0", "C(L) = C_0"], parameters=parameters)
    assert float(problem.values()["k"]) == pytest.approx(0.1)  # a mmol/L is a mol/m^3
    assert "mol^(1/2)" in problem.to_text()
