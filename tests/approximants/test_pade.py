import math

import mpmath
import pytest
import sympy as sp

import adomian

gamma, alpha, phi, x = sp.symbols("gamma alpha phi x")


def slab(rate="phi^2*u", **parameters):
    conditions, quantities = ["u'(0) = 0", "u(1) = 1"], {"eta": "u'(1)/phi^2", "ratio": "u'(1)/(phi^2*u(0))"}
    return adomian.Problem(
        equation=f"u'' = {rate}", conditions=conditions, quantities=quantities, parameters=parameters or ["phi"]
    )


def formula(*arguments, **options):
    return adomian.approximate(*arguments, points=2, **options)["pade"].expression


@pytest.mark.parametrize(("degrees", "depth"), [("1/1", 3), ((2, 2), 5), ("[3/4]", 8)])
def test_first_order_slab_gives_the_convergents_of_lamberts_fraction(degrees, depth):
    tail = sp.Integer(2 * depth - 1)
    for k in range(depth - 1, 0, -1):
        tail = 2 * k - 1 + phi**2 / tail
    assert sp.cancel(formula(slab(), degrees=degrees) - 1 / tail) == 0


def test_symbolic_approximant_expands_to_the_known_terms():
    ratio, a = formula(adomian.pellet("gamma*u/(1 + alpha*u)"), degrees="1/2"), 1 + alpha
    known = [1, -1 / (15 * a**2), -2 * (alpha - 1) / (315 * a**4), -(10 * alpha**2 - 28 * alpha + 9) / (14175 * a**6)]
    for k, term in enumerate(known):
        assert (ratio.diff(gamma, k) / math.factorial(k) - term).subs({gamma: 0, alpha: sp.Rational(7, 3)}) == 0


def test_profile_agrees_with_mpmaths_approximant():
    with mpmath.workdps(30):
        series = sp.series(sp.cosh(phi / 4) / sp.cosh(phi), phi, 0, 9).removeO()
        top, bottom = mpmath.pade([mpmath.mpf(series.coeff(phi, 2 * k).n(30)) for k in range(5)], 2, 2)
        expected = mpmath.polyval(top[::-1], 9) / mpmath.polyval(bottom[::-1], 9)
    assert adomian.approximate(slab(), "u", degrees="2/2")["pade"](x=0.25, phi=3) == pytest.approx(float(expected))


def test_quantity_that_is_not_linear_takes_an_approximant_of_each_sum():
    ratio = adomian.approximate(slab(), "ratio", degrees="3/3")["pade"]
    assert ratio(phi=2) == pytest.approx(math.sinh(2) / 2, rel=1e-6)


def test_degenerate_table_gives_lower_degrees():
    geometric = adomian.Problem(equation="u' = u^2", conditions=["u(0) = 1"], domain=[0, 0.5])
    found = adomian.approximate(geometric, degrees="3/3")["pade"]
    assert sp.cancel(found.expression - 1 / (1 - x)) == 0
    assert found.title.endswith("[1/1]") and found.error < 1e-10


def test_denominator_that_is_always_zero_is_refused():
    fin = adomian.Problem("(1 + u)*u'' + u'^2 = phi^2*u", ["u'(0) = 0", "u(1) = 1"], quantities={"q": "u'(1)"})
    assert "zero for all parameter values" in adomian.approximate(fin).missing["pade"]


def test_pole_is_reported_where_the_denominator_vanishes(example):
    # From the known terms, [1/1] has its pole at gamma = 21 (1 + alpha)^2/(2 (alpha - 1)).
    found = adomian.approximate(example("packed_bed"), fixed={"alpha": 5}, points=3)["pade"]
    assert found.pole == found.where == {"gamma": pytest.approx(94.5)}
    assert found.error == math.inf and "pole inside the ranges" in repr(found)


def test_high_degrees_reach_far_past_the_radius_or_fail():
    def packed_bed(alpha):
        return adomian.Problem(
            equation=f"U'' + 2/x*U' = gamma*U/(1 + {alpha}*U)",
            conditions=["U'(0) = 0", "U(1) = 1"],
            parameters={"gamma": {"range": [0, 100]}},
            quantities={"eta": f"3*(1 + {alpha})/gamma*U'(1)"},
            nonnegative=["U"],
        )

    good, bad = (adomian.approximate(packed_bed(alpha), degrees="20/20", points=5)["pade"] for alpha in (0.1, 1))
    assert good.pole is None and good.error < 1e-8
    assert good(gamma=10) == pytest.approx(0.680319192, abs=1e-9)
    # mpmath.pade at 100 digits gives 2.2835122 at gamma = 100, and no real pole. The true value is 0.4051448.
    assert bad.pole is None and bad.error == pytest.approx(2.2835122 / 0.4051448 - 1)


def test_two_poles_that_leave_the_sign_unchanged_are_found():
    # tan(phi)/phi has poles at pi/2 and 3 pi/2.
    found = adomian.approximate(slab("-phi^2*u", phi={"range": [0.5, 6]}), degrees="6/6", points=2)["pade"]
    assert found.pole["phi"] == pytest.approx(math.pi / 2)


def test_pole_in_the_position_is_found():
    problem = adomian.Problem(equation="u' = -u", conditions=["u(0) = 1"], domain=[0, 3])
    growing = adomian.Problem(equation="u' = u", conditions=["u(0) = 1"], domain=[0, 3])
    assert adomian.approximate(problem)["pade"].pole is None
    assert adomian.approximate(growing)["pade"].pole == {"x": pytest.approx(2)}  # (2 + x)/(2 - x)


def test_derivation_gives_the_degrees_that_its_order_allows():
    derivation = adomian.derive(slab(), 5)
    assert adomian.approximate(derivation)["pade"].title.endswith("[2/2]")
    with pytest.raises(adomian.AdomianError, match="Derive to order 7"):
        adomian.approximate(derivation, degrees="3/3")


def test_shifted_derivation_gives_its_own_approximant():
    found = adomian.approximate(adomian.derive(slab("phi^2*u^2", phi=300), 4, scheme="shifted"))
    assert found["pade"]() * 300 == pytest.approx(math.sqrt(2 / 3), rel=0.005)  # the first integral
    assert found["pade"].error < found["series"].error < 0.01
