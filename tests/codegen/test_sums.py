"""The generated functions agree with the exact sums of the classic series."""

import decimal

import mpmath
import numpy as np
import pytest

import adomian
from adomian.codegen.python.support import decimals

CENTRE = ["u'(0) = 0", "u(1) = 1"]


def test_a_high_order_agrees_with_the_exact_sum(example, exact):
    d = adomian.derive(example("packed_bed"), 16)
    module = d.lambdify()
    for gamma, alpha in [(9, 0), (16, 1), (70, 10), (5e19, 1e19), (1e-20, 3)]:
        assert module.eta(gamma, alpha, check=False) == pytest.approx(exact(d["eta"], gamma=gamma, alpha=alpha), 1e-12)
        expected = exact(d["U"], rho=0.25, gamma=gamma, alpha=alpha)
        assert module.U(0.25, gamma, alpha, check=False) == pytest.approx(expected, 1e-12)


@pytest.mark.parametrize("shape", [1, 2])
def test_thin_shells_keep_their_digits(shape, exact):
    equation = f"u'' + {shape}/x*u' = phi^2*u/(1 + alpha*u)"
    problem = adomian.Problem(equation, ["u'(lambda) = 0", "u(1) = 1"], quantities={"flux": "u'(1)"})
    d = adomian.derive(problem, 6, fixed={"alpha": 1})
    module = d.lambdify()
    for core in (0.5, 0.95, 0.999):
        values = {"phi": 1 / (1 - core), "lambda_": core}
        x = (1 + 3 * core) / 4
        assert module.u(x, **values) == pytest.approx(exact(d["u"], x=x, **values), 1e-12)
        assert module.u_prime(x, **values) == pytest.approx(exact(d["u'"], x=x, **values), 1e-12)
        assert module.flux(**values, check=False) == pytest.approx(exact(d["flux"], **values), 1e-12)
    solid = adomian.derive(adomian.Problem(equation, CENTRE), 6, fixed={"alpha": 1})["u"]
    expected = [exact(solid, x=x, phi=1) for x in (0, 0.5, 1)]
    np.testing.assert_allclose(module.u([0, 0.5, 1], phi=1, lambda_=0), expected, rtol=1e-13)
    assert module.u_prime(0, phi=1, lambda_=0) == 0


def test_the_biofilm_at_the_point_where_expanded_doubles_give_1899(example):
    module = adomian.derive(example("biofilm"), 8).lambdify()
    assert module.u(0.975, 20, 1, 0.95) == pytest.approx(0.83678, abs=1e-5)
    assert module.u(0.975, 14, 1, 0.95) == pytest.approx(0.915790197552, abs=1e-6)


def test_a_removable_pole_gives_its_limit_and_a_true_one_warns(exact):
    conditions = ["u'(1/2) = 0", "u(1) = 1"]
    general = adomian.derive(adomian.Problem("u'' + s/x*u' = k*u", conditions, parameters=["s", "k"]), 3).lambdify()
    cylinder = adomian.derive(adomian.Problem("u'' + u'/x = k*u", conditions), 3)["u"]
    assert general.u(0.7, 1, 0.5) == pytest.approx(exact(cylinder, x=0.7, k=0.5), 1e-12)
    solid = adomian.derive(adomian.Problem("u'' + s/x*u' = u", CENTRE), 2).lambdify()
    with pytest.warns(RuntimeWarning, match="no finite value"):
        assert np.isnan(solid.u(0.5, -1))


def test_physical_scales_do_not_overflow():
    problem = adomian.Problem("D*u'' = k*u", ["u'(0) = 0", "u(R) = 1"], parameters=["D", "k", "R"])
    assert adomian.derive(problem, 40).lambdify().u(0, 1e-14, 1e-2, 1e-6) == pytest.approx(1 / np.cosh(1), 1e-13)


@pytest.mark.parametrize("name", ["exp", "sin", "cos", "tan", "sinh", "cosh", "tanh", "erf"] + [
    f"a{base}" for base in ("sin", "cos", "tan", "sinh", "cosh", "tanh")
])  # fmt: skip
def test_each_function_in_both_arithmetics(name):
    module = adomian.derive(adomian.Problem(f"u'' = {name}(a)", ["u(0) = 0", "u'(0) = 0"]), 0).lambdify()
    a = 1.375 if name == "acosh" else -0.375
    with mpmath.workdps(60), decimal.localcontext(prec=60):
        expected = getattr(mpmath, name)(a)
        assert abs(mpmath.mpf(str(getattr(decimals, f"_decimal_{name}")(decimal.Decimal(a)))) - expected) < 1e-55
    assert module.u(2, a) == pytest.approx(2 * float(expected), 1e-14)


def test_large_grids_are_summed_in_batches(packed_bed):
    gamma = np.linspace(0.01, 2, 3001)
    found = packed_bed(20).U(np.array([[0.5], [1.0]]), gamma, 0)
    np.testing.assert_allclose(found[0], 2 * np.sinh(gamma**0.5 / 2) / np.sinh(gamma**0.5), rtol=1e-12)
    np.testing.assert_allclose(found[1], 1, rtol=1e-14)


def test_the_single_call_agrees_with_the_array_call(packed_bed):
    for gamma, alpha in [(3, 0.5), (1e4, 1), (1e200, 2), (5, 1e100)]:
        expected = packed_bed(10).eta([gamma], alpha, check=False)[0]
        assert packed_bed(10).eta(gamma, alpha, check=False) == pytest.approx(expected, 1e-11, nan_ok=True)


def test_a_slope_that_a_condition_fixes_is_never_nan():
    module = adomian.derive(adomian.Problem("u'' = k*x^m*u", CENTRE), 3).lambdify()
    assert module.u_prime(0, 0.1, [-0.99, -0.5, 0, 1.5], check=False).tolist() == [0] * 4
    logarithms = adomian.derive(adomian.Problem("u'' + u'/x = k*log(x)*u", CENTRE), 2).lambdify()
    assert logarithms.u_prime(0, 0.1) == 0


def test_numbers_of_thousands_of_digits_are_written():
    problem = adomian.Problem("u'' = k*u^300", ["u'(0) = 0", "u(1) = 0.123456789012345678"])
    surface = mpmath.mpf("0.123456789012345678")
    first = float(1e268 * surface**300 / 2)  # u_1(0) = -k u_0^300/2
    assert adomian.derive(problem, 1).lambdify().u(0, 1e268, check=False) == pytest.approx(surface - first, 1e-12)
