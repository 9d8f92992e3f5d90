"""What the generated functions take."""

from fractions import Fraction

import numpy as np
import pint
import pytest
import sympy as sp

import adomian

CENTRE = ["u'(0) = 0", "u(1) = 1"]


def test_arguments_broadcast_and_may_be_integers(packed_bed):
    module = packed_bed(12)
    rho, gamma = np.linspace(0, 1, 4)[:, None], np.arange(3)
    expected = [[module.U(float(r), float(g), 40.0) for g in gamma] for r in rho[:, 0]]
    np.testing.assert_allclose(module.U(rho, gamma, alpha=np.int8(40)), expected, rtol=1e-14)
    assert module.eta(0, 1) == module.eta(0, 1, check=False) == 1
    assert module.eta([], 1).shape == (0,)
    assert isinstance(module.eta(1, 1), float)


def test_a_constant_formula_has_the_broadcast_shape(packed_bed):
    assert packed_bed(0).U(np.zeros(3), np.zeros((2, 1)), 1).shape == (2, 3)
    assert packed_bed(1).eta(np.zeros(5), 1).tolist() == [1] * 5
    assert packed_bed(0).U_prime([0, 1], 0, 1).tolist() == [0, 0]


@pytest.fixture(scope="module")
def slab():
    parameters = {"D": "1e-5 cm^2/s", "k": "0.1 1/s", "L": "0.1 mm"}
    problem = adomian.Problem(
        "D*u'' = k*u", ["u'(0) = 0", "u(L) = 1"], parameters=parameters, quantities={"eta": "D*u'(L)/(k*L)"}
    )
    return adomian.derive(problem, 20).lambdify()


def test_pint_quantities_are_converted(slab, packed_bed):
    quantity = pint.UnitRegistry().Quantity
    given = quantity(1e-5, "cm^2/s"), quantity(6, "1/min"), quantity(0.1, "mm")
    assert slab.eta(*given) == pytest.approx(np.tanh(1), 1e-7)
    assert slab.u(quantity([0, 50], "um"), *given) == pytest.approx(np.cosh([0, 0.5]) / np.cosh(1), 1e-7)
    assert slab.u([quantity(0.05, "mm"), quantity(50, "um")], *given) == pytest.approx(np.cosh(0.5) / np.cosh(1), 1e-7)
    assert packed_bed(2).eta(quantity(50, "percent"), 1) == packed_bed(2).eta([0.5], 1)
    with pytest.raises(TypeError, match="L is in m, but got second"):
        slab.eta(1e-9, 0.1, quantity(1, "s"))
    with pytest.raises(TypeError, match="gamma has no unit"):
        packed_bed(2).eta_error(quantity(1, "m"), 1)


@pytest.mark.filterwarnings("error")
def test_masks_are_kept_and_masked_points_are_not_checked(packed_bed):
    module, gamma = packed_bed(6), np.ma.masked_greater([1, 9999, 2], 100)
    found = module.U([[0], [1]], gamma, 1)
    assert found.mask.tolist() == [[False, True, False]] * 2
    assert found.compressed() == pytest.approx(module.U([[0], [1]], [1, 2], 1).ravel())
    assert module.eta_error(gamma, 1).mask.tolist() == [False, True, False]
    assert module.eta(np.ma.masked, 1) is np.ma.masked


@pytest.mark.parametrize("arguments", [(None, 1, 1), ([0.5, None], 1, 1), (0.5, None, 1), (0.5, 1j, 1)])
def test_what_is_not_a_real_number_is_refused(packed_bed, arguments):
    for function in (packed_bed(2).U, packed_bed(2).U_error):
        with pytest.raises(TypeError, match=r"got None|must be real"):
            function(*arguments)


def test_other_kinds_of_number_serve(packed_bed):
    expected = packed_bed(2).eta(0.5, 1e30)
    assert packed_bed(2).eta(Fraction(1, 2), 10**30) == packed_bed(2).eta(sp.S.Half, [10**30]) == expected
