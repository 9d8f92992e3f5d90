"""Shifted, controlled and Padé results agree with their exact sums at every modulus."""

import numpy as np
import pytest

import adomian

SLAB = adomian.Problem(
    "u'' = g*u/(1 + a*u)", ["u'(0) = 0", "u(1) = 1"], parameters=["g", "a"], quantities={"eta": "(1 + a)*u'(1)/g"}
)
MODULI = (1e-4, 0.05, 0.3, 1, 4, 30, 800, 1e4)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("order", "options"), [(1, {}), (4, {}), (3, {"control": "-7/10"}), (4, {"pade": True})])
def test_the_slab_keeps_ten_digits_from_no_reaction_to_a_thin_layer(exact, order, options):
    d = adomian.derive(SLAB, order, scheme="shifted", **options)
    module = d.lambdify()
    assert module.u([0, 0.5, 1], 0, 2) == pytest.approx(1, 1e-10)
    assert module.eta(0, 2) == pytest.approx(1, 1e-10)
    rates = 3 * np.square(MODULI)
    etas = [exact(d["eta"], g=g, a=2) for g in rates]
    np.testing.assert_allclose(module.eta(rates, 2, check=False), etas, rtol=1e-10)
    np.testing.assert_allclose([module.eta(g, 2.0, check=False) for g in rates], etas, rtol=1e-10)
    x = 1 - 0.7 / (1 + np.array(MODULI))
    for name, function in [("u", module.u), ("u'", module.u_prime)]:
        expected = [exact(d[name], x=position, g=g, a=2) for position, g in zip(x, rates, strict=True)]
        np.testing.assert_allclose(function(x, rates, 2, check=False), expected, rtol=1e-10)


def test_first_order_kinetics_in_a_sphere_are_the_textbook_formulas(example):
    module = adomian.derive(example("packed_bed"), 1, scheme="shifted").lambdify()
    k = np.array([0.3, 4, 19.9, 20.1, 800, 1e4])
    np.testing.assert_allclose(module.eta(k**2, 0), 3 * (k / np.tanh(k) - 1) / k**2, rtol=1e-12)
    x = 1 - 0.7 / (1 + k)
    profile = np.exp(-k * (1 - x)) * np.expm1(-2 * k * x) / (x * np.expm1(-2 * k))
    np.testing.assert_allclose(module.U(x, k**2, 0), profile, rtol=1e-12)
    assert module.U_prime(0, k**2, 1, check=False) == pytest.approx(0, abs=1e-12)


def test_a_term_that_is_exactly_zero_does_not_spoil_the_approximant(example, exact):
    d = adomian.derive(example("packed_bed"), 8, pade=True)  # at alpha = 1, one of eta's terms vanishes
    module = d.lambdify()
    for gamma in (3, 12, 270, 1e4):
        assert module.eta(gamma, 1, check=False) == pytest.approx(exact(d["eta"], gamma=gamma, alpha=1), 1e-10)
    assert module.U(1, 1e4, 0, check=False) == pytest.approx(1, 1e-10)


@pytest.mark.parametrize("order", [2, 3, 4, 5, 6, 9])
def test_a_series_that_ends_is_its_own_approximant(order):
    module = adomian.derive(adomian.Problem("u'' = k", ["u'(0) = 0", "u(1) = 1"]), order, pade=True).lambdify()
    x = np.linspace(0, 1, 5)
    np.testing.assert_allclose(module.u(x, 1), (1 + x**2) / 2, rtol=1e-12)
    np.testing.assert_allclose(module.u_prime(x, 1), x, rtol=1e-12)


def test_a_narrow_pole_of_an_approximant_is_noticed():
    """The [1/1] approximant has a pole where u_1 = u_2, and is good on both sides of it."""
    problem = adomian.Problem("u'' = k*u", ["u(0) = 1", "u(1) = -9/10"])
    d = adomian.derive(problem, 2, pade=True, fixed={"k": "1/4"})
    _, first, second = d.components["u"]
    (pole,) = (float(root) for root in (first - second).as_poly().real_roots() if 0 < root < 1)
    module = d.lambdify()
    module.u([pole - 0.1, pole + 0.1])
    with pytest.warns(module.AccuracyWarning, match="1 of 3 points"):
        module.u([pole - 0.1, pole + 1e-9, pole + 0.1])
    assert module.u_error(pole + 1e-9) > 0.01 > module.u_error(pole + 0.1)


@pytest.mark.filterwarnings("error")
def test_a_single_call_leaks_none_of_numpys_warnings():
    conditions = ["u'(0) = 0", "u'(1) = Bi*(1 - u(1))"]
    problem = adomian.Problem("u'' + 2/x*u' = k*u", conditions, parameters=["k", "Bi"], quantities={"flux": "u'(1)"})
    assert np.isnan(adomian.derive(problem, 0, scheme="shifted").lambdify().flux(1e4, np.inf, check=False))
