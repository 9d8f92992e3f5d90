"""Half-lines, integrals, layers, unknown constants and finite ends, against known solutions."""

import random

import pytest
import sympy as sp

import adomian
from adomian.expressions.atoms import DefiniteIntegral
from adomian.problem import Jet, PointValue

x, k, m, M, alpha = sp.symbols("x k m M alpha")
R = sp.Rational
CENTRE = ["u'(0) = 0", "u(1) = 1"]


def test_a_half_space_follows_its_first_integral():
    problem = adomian.Problem("u'' = k*u/(1 + alpha*u)", ["u(0) = 1", "u(inf) = 0"], quantities={"flux": "-u'(0)"})
    d, true = adomian.derive(problem, 6), sp.sqrt(2 * k * (alpha - sp.log(1 + alpha))) / alpha
    error = (d["flux"] / true - 1).subs(k, 4)
    assert abs(error.evalf(30, subs={alpha: R(1, 100)})) < 1e-15  # of order alpha^7
    assert d.lambdify().flux(4.0, 1.0) == pytest.approx(float(true.subs({k: 4, alpha: 1})), rel=2e-4)


def test_a_double_layer_follows_gouy_and_chapman():
    d = adomian.derive(adomian.Problem("u'' = sinh(u)", ["u(0) = 1", "u'(inf) = 0"]), 5)
    assert float(d["u"].subs(x, 2)) == pytest.approx(float(4 * sp.atanh(sp.tanh(R(1, 4)) * sp.exp(-2))), rel=1e-3)


def test_a_stretching_sheet_is_exact_at_order_zero():
    sheet = adomian.Problem("f''' + f*f'' - f'^2 - M*f' = 0", ["f(0) = 0", "f'(0) = 1", "f'(inf) = 0"])
    rate = sp.sqrt(1 + M)
    assert adomian.derive(sheet, 2).components["f"] == [(1 - sp.exp(-rate * x)) / rate, 0, 0]


def test_heat_transfer_from_a_stretching_sheet_is_cranes():
    equations = ["f''' + f*f'' = f'^2", "T'' + Pr*f*T' = 0"]
    conditions = ["f(0) = 0", "f'(0) = 1", "f'(inf) = 0", "T(0) = 1", "T(inf) = 0"]
    d = adomian.derive(adomian.Problem(equations, conditions, quantities={"Nu": "-T'(0)"}), 12, pade=True)
    assert d.lambdify().Nu(1.0, check=False) == pytest.approx(float(1 / (sp.E - 1)), rel=1e-3)


@pytest.mark.parametrize(
    ("equation", "at_wall", "published"),
    [("f''' + f*f''/2 = 0", 1, -0.44375), ("f''' + f*f'' + 1 - f'^2 = 0", 0, 1.232588)],
    ids=["Sakiadis", "Hiemenz"],
)
def test_a_boundary_layer_has_its_published_shear(equation, at_wall, published):
    conditions = ["f(0) = 0", f"f'(0) = {at_wall}", f"f'(inf) = {1 - at_wall}"]
    problem = adomian.Problem(equation, conditions, quantities={"shear": "f''(0)"})
    assert adomian.derive(problem, 8, scheme="auto").lambdify().shear(check=False) == pytest.approx(published, rel=1e-3)


@pytest.mark.parametrize("scheme", ["classic", "shifted"])
def test_an_effectiveness_factor_is_the_same_as_a_flux_and_as_an_integral(scheme):
    quantities = {"flux": "(1 + alpha)/k*u'(1)", "mean": "int((1 + alpha)*u/(1 + alpha*u), x = 0..1)"}
    problem = adomian.Problem("u'' = k*u/(1 + alpha*u)", CENTRE, quantities=quantities)
    # The classic flux is divided by the modulus, and so loses the order that the integral keeps.
    flux = adomian.derive(problem, 4 if scheme == "classic" else 3, scheme=scheme)["flux"]
    mean = adomian.derive(problem, 3, scheme=scheme)["mean"]
    assert abs((flux - mean).evalf(40, subs={k: 3, alpha: 2})) < 1e-30


def test_an_integral_of_a_function_outside_the_span_converges():
    quantities = {"root": "int(exp(-x)*sqrt(u), x = 0..1)"}
    d = adomian.derive(adomian.Problem("u'' = u/4", ["u(0) = 1", "u'(1) = 0"], quantities=quantities), 12)
    true = sp.Integral(sp.exp(-x) * sp.sqrt(sp.cosh((1 - x) / 2) / sp.cosh(R(1, 2))), (x, 0, 1)).evalf()
    assert float(d["root"]) == pytest.approx(float(true), rel=1e-8)


@pytest.mark.parametrize(
    ("equation", "conditions", "true", "tolerance"),
    [
        ("u'' + G*u = 0", ["u(0) = 0", "u(1) = 0", "u'(0) = 1"], sp.pi**2, 1e-6),
        ("u'' + G^2*u = 0", ["u'(0) = 0", "u(1) = 0", "u(0) = 1"], sp.pi / 2, 1e-6),
        ("u'' + u'/x + G*u = 0", ["u'(0) = 0", "u(1) = 0", "u(0) = 1"], 2.404825557695773**2, 1e-4),
        ("u'' + G*u = 0", ["u(0) = 0", "u(1) = 0", "int(u^2, x = 0..1) = 1"], sp.pi**2, 1e-2),
        ("u'' = u - G", ["u'(0) = 0", "u(1) = 0", "int(u, x = 0..1) = 1"], 1 / (1 - sp.tanh(1)), 1e-8),
        ("u'' = u", ["u'(0) = 0", "u'(1) = G", "u(1) = 1"], sp.tanh(1), 1e-3),
    ],
)
def test_unknown_constants_and_eigenvalues(equation, conditions, true, tolerance):
    d = adomian.derive(adomian.Problem(equation, conditions, constants=["G"]), 10)
    assert float(d["G"]) == pytest.approx(float(true), rel=tolerance)
    assert d.lambdify().G(check=False) == pytest.approx(float(true), rel=tolerance)


def test_a_coated_pellet_adds_the_resistance_of_its_coat():
    conditions = ["u'(0) = 0", "u(1) = v(1)", "u'(1) = D*v'(1)", "v(2) = 1"]
    keys = {"domain": {"u": [0, 1], "v": [1, 2]}, "quantities": {"flux": "u'(1)"}}
    d = adomian.derive(adomian.Problem(["u'' = k^2*u", "v'' = 0"], conditions, **keys), 0, scheme="shifted")
    assert sp.simplify(1 / d["flux"] - 1 / (k * sp.tanh(k)) - 1 / sp.Symbol("D")) == 0


@pytest.mark.parametrize(
    ("equation", "conditions", "distance"),
    [
        ("x*u'' + u' = m*u", ["u(0) finite", "u(1) = 1"], x),
        ("(1 - x)*u'' - u' = m*u", ["u(0) = 1", "u(1) finite"], 1 - x),
    ],
)
def test_a_triangular_fin_is_a_ratio_of_bessel_functions(equation, conditions, distance):
    def bessel(y):  # I_0(2 sqrt(y))
        return sum(y**j / sp.factorial(j) ** 2 for j in range(6))

    d = adomian.derive(adomian.Problem(equation, conditions), 4)
    assert sp.expand(d["u"] - sp.series(bessel(m * distance) / bessel(m), m, 0, 5).removeO()) == 0
    assert d.lambdify().u(0.25, 0.1) == pytest.approx(
        float((bessel(m * distance) / bessel(m)).subs({m: 0.1, x: 0.25})), rel=1e-5
    )


def random_problem(rng, kind):
    """The rate carries k, which marks the order."""
    rate, number = rng.choice(["u^2", "x*u", "u*u'", "u^3 - u"]), rng.randint(1, 3)
    if kind == "layers":
        conditions = [f"u'(0) = {number}", f"u(1) = {rng.randint(1, 2)}*v(1)", f"u'(1) = {number}*v'(1)", "v(3) = 1"]
        equations = [f"u'' = k*({rate})", f"v'' + {rng.choice([0, 2])}*v'/x = k*v"]
        return adomian.Problem(equations, conditions, domain={"u": [0, 1], "v": [1, 3]})
    if kind == "integral":
        integral = f"int({rng.choice(['u', 'x*u', 'u + u^2'])}, x = 0..1)"
        return adomian.Problem(f"u'' = k*({rate})", ["u'(0) = 0", f"{integral} = 2"], domain=[0, 1])
    if kind == "constant":
        conditions = ["u(0) = 1", f"u(1) = {number}", rng.choice(["u'(0) = 1", "int(u, x = 0..1) = 1", "u'(1) = G"])]
        return adomian.Problem(f"u'' = {rng.choice(['G', 'G*x'])} + k*({rate})", conditions, constants=["G"])
    return adomian.Problem(f"x*u'' + {number}*u' = k*({rate})", ["u(0) finite", f"u(1) + u'(1) = {number}"])


@pytest.mark.parametrize("kind", ["layers", "integral", "constant", "finite"])
@pytest.mark.parametrize("seed", range(3))
def test_the_sum_meets_a_random_problem_to_its_order(kind, seed):
    problem = random_problem(random.Random(seed), kind)
    d = adomian.derive(problem, 3)
    sums = {name: sp.expand(d[name]) for name in problem.unknowns}

    def inserted(formula):
        known = {jet: sums[jet.unknown].diff(x, jet.order) for jet in formula.atoms(Jet)}
        known |= {v: sums[v.unknown].diff(x, v.order).subs(x, v.point) for v in formula.atoms(PointValue)}
        for each in formula.atoms(DefiniteIntegral):
            known[each] = sp.Poly(inserted(each.integrand), x).integrate().eval(each.right)
        return sp.expand(formula.xreplace(known | {sp.Symbol(name): d[name] for name in problem.constants}))

    for relation in (*problem.equations, *problem.conditions):
        residual = inserted(relation.residual)
        assert [residual.coeff(k, n) for n in range(4)] == [0] * 4


@pytest.mark.parametrize("seed", range(3))
def test_the_sum_meets_a_random_half_line_problem_to_its_order(seed):
    rng = random.Random(seed)
    wall = rng.choice(["u(0) = 1", "u'(0) = -1", "u'(0) = u(0) - 1"])
    problem = adomian.Problem(f"u'' = {rng.choice([1, 4])}*u + k*{rng.choice(['u^2', 'u^3'])}", [wall, "u(inf) = 0"])
    u = sp.expand(adomian.derive(problem, 3, start=0)["u"])
    residual = problem.equations[0].residual.xreplace({Jet.of("u", n): u.diff(x, n) for n in range(3)})
    at_wall = problem.conditions[0].residual.xreplace({PointValue("u", n, 0): u.diff(x, n).subs(x, 0) for n in (0, 1)})
    assert [sp.expand(residual).coeff(k, n) for n in range(2)] == [0, 0]
    assert (sp.expand(at_wall), sp.limit(u, x, sp.oo)) == (0, 0)


@pytest.mark.parametrize(
    ("equation", "conditions", "keys", "options", "words"),
    [
        ("u'' = u", ["u(0) = 1", "u(inf) = 0"], {}, {"scheme": "classic"}, "cannot reach infinity"),
        ("u'' = u", ["u(0) = 1", "u(inf) = 2"], {}, {}, "infinity|inf"),
        ("u'' = exp(G)*u", [*CENTRE, "u(0) = 1/2"], {"constants": ["G"]}, {}, "not linear in the unknown constants"),
        ("u'' = 1", ["u(0) = 1", "u(G) = 0", "u'(G) = 0"], {"constants": ["G"]}, {}, "is a position"),
        ("x^2*u'' + x*u' = u/x", ["u(0) finite", "u(1) = 1"], {}, {}, "too singular"),
    ],
)
def test_what_cannot_be_derived_is_refused(equation, conditions, keys, options, words):
    with pytest.raises(adomian.AdomianError, match=words):
        adomian.derive(adomian.Problem(equation, conditions, **keys), **options)


def test_the_tip_of_a_fin_is_not_taken_for_the_axis_of_a_cylinder():
    fin = adomian.Problem("x*u'' + u' = m*u", ["u(0) finite", "u(1) = 1"])
    with pytest.raises(adomian.AdomianError, match="not finite at the centre"):
        adomian.derive(fin, scheme="shifted")


def test_a_parabolic_fin_is_a_power_of_the_distance_from_its_tip():
    d = adomian.derive(adomian.Problem("(x^2*u')' = m^2*u", ["u(0) finite", "u(1) = 1"]))
    assert sp.simplify(d["u"] - x ** ((sp.sqrt(1 + 4 * m**2) - 1) / 2)) == 0
