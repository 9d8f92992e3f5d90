"""The shifted scheme with constant coefficients: known solutions, and components against their own equations."""

import random

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy.integrate import quad
from scipy.optimize import brentq

import adomian
from adomian.comparison.series import SeriesValues
from adomian.decomposition import near_zero
from adomian.problem import Jet, PointValue

x, phi, Bi, a, b, marker = sp.symbols("x phi Bi a b marker")
R = sp.Rational
CENTRE = ["u'(0) = 0", "u(1) = 1"]
SLAB = adomian.Problem("u'' = g*u/(1 + a*u)", CENTRE, quantities={"eta": "(1 + a)/g*u'(1)"})


def shifted(equation, conditions, order, **keys):
    return adomian.derive(adomian.Problem(equation, conditions, **keys), order, scheme="shifted")


def is_zero(expression, **values):
    return abs(expression.subs({x: R(2, 7), **{sp.Symbol(name): v for name, v in values.items()}}).evalf(50)) < 1e-40


def test_first_order_kinetics_are_the_textbook_formulas_at_order_zero():
    d = shifted("u'' = phi^2*u", CENTRE, 2, quantities={"eta": "u'(1)/phi^2"})
    assert d.components["u"] == [sp.cosh(phi * x) / sp.cosh(phi), 0, 0]
    assert d["eta"] == sp.tanh(phi) / phi
    film = shifted("u'' = phi^2*u", ["u'(0) = 0", "u'(1) = Bi*(1 - u(1))"], 0, quantities={"eta": "u'(1)/phi^2"})
    assert sp.cancel(film["eta"] - sp.tanh(phi) / (phi * (1 + phi * sp.tanh(phi) / Bi))) == 0


def test_the_dispersion_model_is_wehner_and_wilhelms_at_order_zero():
    d = shifted("u''/P - u' = D*u", ["u(0) - u'(0)/P = 1", "u'(1) = 0"], 0, quantities={"out": "u(1)"})
    P, D = sp.symbols("P D")
    q = sp.sqrt(1 + 4 * D / P)
    published = 4 * q * sp.exp(P / 2) / ((1 + q) ** 2 * sp.exp(q * P / 2) - (1 - q) ** 2 * sp.exp(-q * P / 2))
    assert is_zero(d["out"] - published, P=7, D=3)


@pytest.mark.parametrize(
    ("equations", "conditions"),
    [
        (["u'' = a*u", "v'' = -a*u + b*v"], [*CENTRE, "v'(0) = 0", "v(1) = 0"]),
        (["u'' = a*u", "v'' = -a*u + a*v"], [*CENTRE, "v'(0) = 0", "v(1) = 0"]),
        (["u'' = a*u - b*v", "v'' = b*v - a*u"], [*CENTRE, "v'(0) = 0", "v'(1) = 2*(1 - v(1))"]),
        (["u' = -a*u + b*v", "v' = u - 3*v"], ["u(0) = 1", "v(0) = 0"]),
        (["u'' + a*u' + 9*u = sin(x) + x*exp(-b*x)"], ["u(0) = 1", "u'(0) = 0"]),
        (["u'' + 4*u = cos(2*x + 1)"], ["u(0) = 1", "u(1) = 0"]),
        (["u'' = a*u + exp(-sqrt(a)*x) + cosh(b*x)"], ["u'(0) = 0", "u'(1) = b"]),
        (["u'''' + a*u = x"], ["u(0) = 0", "u'(0) = 0", "u(1) = 0", "u''(1) = 0"]),
        (["u''' = a*u"], ["u(0) = 1", "u'(0) = 0", "u(1) = 0"]),
    ],
)
def test_a_linear_problem_is_solved_at_order_zero(equations, conditions):
    d = shifted(equations, conditions, 1)
    sums = {name: d.components[name][0] for name in d.problem.unknowns}
    assert all(d.components[name][1] == 0 for name in sums)
    for relation in (*d.problem.equations, *d.problem.conditions):
        values = {v: sums[v.unknown].diff(x, v.order).subs(x, v.point) for v in relation.residual.atoms(PointValue)}
        jets = {jet: sums[jet.unknown].diff(x, jet.order) for jet in relation.residual.atoms(Jet)}
        assert is_zero(relation.residual.xreplace(values | jets), a=5, b=2)


def in_decimals(expression):
    """With 60 digits for each constant, so that only the functions of x are left."""
    constants = (each for each in expression.atoms(sp.Function, sp.Pow) if each.is_number)
    return expression.xreplace({each: each.evalf(60) for each in constants})


def random_case(rng):
    """The rate u g(u), with any convection, source and linear conditions. The surface value is given as the start."""
    g = rng.choice(["a/(1 + u)", "a*u", "a/(1 + u)^2", "a + u^3", "a*exp(-u)", "a/(1 + u + u^2)", "-a/(1 + u)"])
    convection, source = rng.choice(
        [("0", "0"), ("0", "0"), ("3", "0"), ("0", "x"), ("0", "exp(-b*x)"), ("0", "sin(x)")]
    )
    ends = [f"{rng.randint(0, 2)}*u({end}) + {rng.choice([0, 1]) * sign}*u'({end})" for end, sign in ((0, -1), (1, 1))]
    ends = [f"u({end})" if text.count("0*u") == 2 else text for end, text in enumerate(ends)]
    conditions = [f"{text} = {value}" for text, value in zip(ends, (rng.randint(0, 1), 1), strict=True)]
    problem = adomian.Problem(f"u'' = {convection}*u' + u*({g}) + {source}", conditions)
    return problem, *(problem.read(text) for text in (g, convection, source))


@pytest.mark.parametrize("seed", range(10))
def test_components_meet_their_equations_and_conditions_exactly(seed):
    """Order by order, against u'' - c u' - u g(1 + marker (u - 1)) = source, with SymPy doing the calculus."""
    problem, g, convection, source = random_case(random.Random(seed))
    order = 2 if convection == source == 0 else 1
    d = adomian.derive(problem, order, scheme="shifted", start=1, fixed={"a": "7/5"})
    parts = [in_decimals(component.xreplace({b: R(3, 4)})) for component in d.components["u"]]

    def series(derivative, point):
        return sum(marker**n * part.diff(x, derivative).xreplace({x: point.evalf(60)}) for n, part in enumerate(parts))

    u, point = series(0, R(2, 7)), R(2, 7)
    rate = u * g.subs(a, R(7, 5)).subs(Jet.of("u"), 1 + marker * (u - 1))
    residuals = [series(2, point) - convection * series(1, point) - rate - source.subs({x: point, b: R(3, 4)})]
    for condition in problem.conditions:
        values = {v: series(v.order, v.point) for v in condition.residual.atoms(PointValue)}
        residuals.append(condition.residual.xreplace(values))
    for residual in residuals:
        assert all(abs(residual.diff(marker, n).subs(marker, 0).evalf(50)) < 1e-40 for n in range(order + 1))


def true_slab_eta(gamma, alpha):
    """From the first integral, with u = u_c cosh(t) to follow a centre value that is very small."""

    def twice_integral(u_c, u):
        return 2 * gamma * ((u - u_c) / alpha - np.log1p(alpha * (u - u_c) / (1 + alpha * u_c)) / alpha**2)

    def slowness(t, u_c):
        u, excess = u_c * np.cosh(t), 2 * u_c * np.sinh(t / 2) ** 2
        if alpha * u < 1e-5:  # first order, where the two terms above cancel
            return 1 / np.sqrt(gamma)
        return u_c * np.sinh(t) / np.sqrt(twice_integral(u_c, u_c + excess))

    def width(log_centre):
        u_c = np.exp(log_centre)
        return quad(slowness, 0, np.arccosh(1 / u_c), args=(u_c,), limit=200, epsrel=1e-6)[0] - 1

    centre = np.exp(brentq(width, -120, -1e-4, xtol=1e-9))
    return (1 + alpha) / gamma * np.sqrt(twice_integral(centre, 1.0))


@pytest.fixture(scope="module")
def slab_with_pade():
    return adomian.derive(SLAB, 8, scheme="shifted", pade=True)


@pytest.mark.filterwarnings("ignore::scipy.integrate.IntegrationWarning")
def test_the_slab_is_within_two_percent_over_the_whole_box(slab_with_pade):
    module = slab_with_pade.lambdify()
    for alpha in (0.1, 1, 10, 100):
        for gamma in (1, 30, 200, 300, 1000, 1e4):
            assert module.eta(gamma, alpha, check=False) == pytest.approx(true_slab_eta(gamma, alpha), rel=0.02)


def test_the_module_gives_the_exact_sum_from_zero_to_a_huge_modulus():
    d = adomian.derive(SLAB, 5, scheme="shifted")
    module, g = d.lambdify(), sp.Symbol("g")
    exact = sp.lambdify([x, g, a], [d["u"], d["eta"]], "mpmath", cse=True)
    assert module.eta(0.0, 3.0) == pytest.approx(1, rel=1e-14)
    for k in (1e-6, 0.2, 0.33, 2.0, 40.0, 1e4):
        position, gamma = 1 - 1 / (2 * k + 2), 4 * k**2
        with mpmath.workdps(60):
            expected = [float(each) for each in exact(*map(mpmath.mpf, (position, gamma, 3)))]
        found = module.u(position, gamma, 3.0, check=False), module.eta(gamma, 3.0, check=False)
        assert found == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("conditions", [CENTRE, ["u(0) = 1/2", "u(1) = 1"], ["u(-1) = 1", "u'(1) = 1 - u(1)"]])
def test_the_terms_for_a_small_shift_are_the_same_terms(conditions):
    derived = shifted("u'' = phi^2*u^2", conditions, 2)._decomposition
    small = near_zero(derived)
    edge = max(sp.solve(small.positive, phi))
    for plain, expanded in zip(derived.components["u"], small.components["u"], strict=True):
        assert abs((plain.as_expression() - expanded.as_expression()).evalf(40, subs={phi: edge, x: R(1, 3)})) < 1e-16


@pytest.mark.parametrize(
    ("equation", "conditions", "keys", "options"),
    [
        ("u'' + exp(u) = 0", ["u(0) = 0", "u(1) = 0"], {}, {}),
        ("u'' + 5*sin(u) = 0", ["u(0) = 1/2", "u'(0) = 0"], {"domain": [0, 1]}, {}),
        ("u' = -5*u/(1 + u)", ["u(0) = 1"], {"domain": [0, 1]}, {}),
        ("u'' = 9*(u - 1/2) + u^4 - 1/16", CENTRE, {}, {}),
        ("u'' = u", ["u(0) = 1", "u'(1) = -u(1)^4/2"], {}, {}),
        ("((1 + u/2)*u')' = 16*u", CENTRE, {}, {}),
        ("u'' = 20*exp(x - 1)*u", CENTRE, {}, {}),
        ("u'' = 20*u/(2 + x)", CENTRE, {}, {}),
        ("u'' = u + u^2/5", ["u'(0) = 0", "u'(1) = 1/2"], {}, {}),
        ("u'' = 30*u/(1 + u)", CENTRE, {}, {"shift": 4}),
        ("u'' = 9*u^2", ["u'(0) = 0", "u'(1) = 1 - u(1)"], {}, {"start": "2/5"}),
        (["u'' = 20*u*v", "v'' = 2*u*v"], [*CENTRE, "v'(0) = 0", "v(1) = 1"], {}, {"order": 2}),
    ],
)
def test_the_sum_approaches_the_true_solution(equation, conditions, keys, options):
    problem, positions = adomian.Problem(equation, conditions, **keys), np.linspace(0, 1, 6)
    d = adomian.derive(problem, scheme="shifted", **{"order": 3, **options})
    true = adomian.solve(problem, every=False)[0]["u"](positions)
    errors = np.abs(SeriesValues(d._decomposition, {}).sums(Jet.of("u"), positions) - true).max(axis=1)
    assert errors[-1] < min(errors[0] / 4, 0.02 * np.abs(true).max())


def test_the_shifted_series_is_the_default_where_the_classic_one_does_not_exist():
    flux = adomian.Problem("u'' = u + b*u^2", ["u'(0) = 0", "u'(1) = J"])
    assert (adomian.derive(flux).scheme, adomian.derive(SLAB).scheme) == ("shifted", "classic")


def test_an_operator_with_constant_coefficients_is_inverted():
    k = sp.Symbol("k")
    fin = adomian.Operator("u'' - k^2*u", ["u'(0) = 0", "u(1) = 0"])
    assert sp.simplify(fin.inverse(1) - (sp.cosh(k * x) / sp.cosh(k) - 1) / k**2) == 0
    assert set(adomian.Operator("u'' + 4*u").kernel) == {sp.cos(2 * x), sp.sin(2 * x)}
    for text in ("u'' - a*u", "u'' - 3*u' - a*u", "u'' + a*u", "u' + a*u", "u''"):
        operator = adomian.Operator(text)
        for source in (x * sp.exp(-b * x), sp.sin(x) ** 3, sp.exp(sp.sqrt(a) * x) + k * x):
            assert is_zero(operator(operator.inverse(source)) - source, a=5, b=2, k=3)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"scheme": "shiftd"}, "Did you mean shifted"),
        ({"scheme": "classic", "shift": 2}, "has no shift"),
        ({"shift": "x"}, "must be a number or a formula in the parameters"),
        ({"shift": {"v": 1}}, "unknowns are u"),
        ({"scheme": "shifted", "start": "x"}, "is not constant"),
        ({"pade": 4}, "True or False"),
        ({"control": 0}, "h = 0"),
        ({"control": "g"}, "is a parameter"),
        ({"control": "eta"}, "uses that name"),
    ],
)
def test_bad_choices_are_refused(options, words):
    with pytest.raises(adomian.AdomianError, match=words):
        adomian.derive(SLAB, **options)
