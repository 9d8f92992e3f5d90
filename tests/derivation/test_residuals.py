"""Partial sums against the equation and the conditions themselves, with SymPy doing the calculus."""

import math
import random
from itertools import accumulate

import mpmath
import numpy as np
import pytest
import sympy as sp
from problem_zoo import ZOO, zoo_problem

import adomian
from adomian.decomposition import is_linear
from adomian.problem import Jet, PointValue

x, k, a = sp.symbols("x k a")
R = sp.Rational
A = R(9, 25)


def random_problem(rng):
    """A random Euler operator, linear conditions and rate. The rate carries k, which marks the order."""
    order, centre = rng.choice([1, 2, 2, 2, 3, 4]), rng.random() < 0.3
    jets = [Jet.of("u", i) for i in range(5)]
    if centre:
        order, left = 2, sp.S.Zero
        operator = jets[2] + rng.choice([0, 1, 2, R(1, 2), a]) * jets[1] / x
    else:
        left, operator = rng.choice([R(4, 9), a]) if order < 3 else R(4, 9), jets[0]
        for root in (rng.choices if order < 3 else rng.sample)([0, 1, 2, -1, R(1, 2)], k=order):
            operator = sp.expand(x * adomian.problem.total_derivative(operator, x) - root * operator)
        operator = sp.expand(operator / x**order)

    def condition(derivative, point):
        weights = [rng.choice([0, 0, 1, 2]) for _ in range(derivative)] + [rng.choice([1, 3])]
        terms = [f"{w}*{jets[i]}({point})" for i, w in enumerate(weights) if w]
        return f"{' + '.join(terms)} = {rng.randint(1, 3)}"

    if centre:
        conditions = ["u'(0) = 0", f"u(1) + {rng.randint(0, 2)}*u'(1) = {rng.randint(1, 3)}"]
    else:
        conditions = [condition(0, 1), *(condition(i, rng.choice([1, left])) for i in range(1, order))]
    rates = ["u^2", "x*u", "u^2/3 - x^2*u"] + ["u*u'", "u'^2 + u"] * (order > 1)
    rates += ["u/(1 + 2*u)", "u/(1 + u + u^2)", "1/u^2"] * 2 * centre
    source = "0" if centre else rng.choice(["0", "1", "x^2"] + ["log(x)"] * (order < 3))
    text = adomian.printing.as_text(operator)
    return adomian.Problem(f"{text} = {source} + k*({rng.choice(rates)})", conditions, domain=[str(left), 1])


def exactly(function, point=x):
    """The value at a = A, with the logarithm of each prime taken as an unrelated rational number."""

    def logarithm(number):
        return sp.log(x) if number == x else sum(R(power, prime + 10) for prime, power in sp.factorrat(number).items())

    values = {a: A}
    return function.xreplace({**values, x: point.xreplace(values)}).replace(sp.log, logarithm)


def lowest_power_of_k(rational_function):
    numerator = sp.QQ.frac_field(k).from_sympy(rational_function).numer
    return numerator.tail_degree() if numerator else math.inf


@pytest.mark.parametrize("seed", range(20))
def test_every_partial_sum_meets_its_conditions_and_the_equation_to_its_order(seed):
    problem, point = random_problem(random.Random(seed)), R(49, 81)
    # With a symbolic end the components are long, so the higher orders get a number for it.
    highest = 6 if problem.interval[0] == 0 else 4
    symbolic, numeric = adomian.derive(problem, 2), adomian.derive(problem, highest, fixed=values_in(problem))
    equation, conditions = problem.equations[0].residual, [condition.residual for condition in problem.conditions]
    wanted = {jet: (jet.order, point) for jet in equation.atoms(Jet)}
    wanted |= {value: (value.order, value.point) for value in sp.Tuple(*conditions).atoms(PointValue)}
    for derivation in (symbolic, numeric) if values_in(problem) else (numeric,):
        sums = dict.fromkeys(wanted, sp.S.Zero)
        for order, component in enumerate(derivation.components["u"]):
            terms = sp.Add.make_args(sp.expand(exactly(component)))
            for key, (times, at) in wanted.items():
                sums[key] += sp.Add(*(exactly(derivative(term, times), at) for term in terms))
            assert [sp.expand(condition.xreplace(sums)) for condition in conditions] == [0] * len(conditions)
            assert lowest_power_of_k(exactly(equation.xreplace(sums), point)) > order


def values_in(problem):
    return {"a": A} if "a" in problem.parameters else {}


def derivative(term, times):
    """Of a number times a function of x. The functions return in every component, and SymPy's cache knows them."""
    constant, function = term.as_independent(x, as_Add=False)
    return constant * function.diff(x, times)


def bratu(modulus):
    theta = mpmath.findroot(lambda t: t - mpmath.sqrt(modulus / 2) * mpmath.cosh(t), 0)
    return 2 * mpmath.log(mpmath.cosh(theta))


def fifth_order_sphere(modulus):
    """u = c/sqrt(1 - modulus c^4 x^2/3)."""
    return mpmath.findroot(lambda c: c**2 + modulus * c**4 / 3 - 1, 1)


def exponential_cylinder(modulus):
    """u = u(0) - 2 log(1 - b x^2), with 8 b = modulus (1 - b)^2."""
    return 2 * mpmath.log(1 - mpmath.findroot(lambda b: 8 * b - modulus * (1 - b) ** 2, 0))


@pytest.mark.parametrize(
    ("equation", "surface", "centre_value"),
    [
        ("u'' + k*exp(u) = 0", "u(1) = 0", bratu),
        ("u'' + 2/x*u' = k*u^5", "u(1) = 1", fifth_order_sphere),
        ("u'' + u'/x = k*exp(u)", "u(1) = 0", exponential_cylinder),
        ("u'' = k*u", "u'(1) = 1 - u(1)", lambda k: 1 / (mpmath.cosh(k**0.5) + k**0.5 * mpmath.sinh(k**0.5))),
    ],
)
def test_the_error_of_order_n_falls_as_the_modulus_to_the_power_n_plus_one(equation, surface, centre_value):
    components = adomian.derive(adomian.Problem(equation, ["u'(0) = 0", surface]), 10).components["u"]
    errors = []
    with mpmath.workdps(80):
        for modulus in (R(1, 1000), R(1, 10000)):
            truth = centre_value(mpmath.mpf(modulus.p) / modulus.q)
            partial_sums = accumulate(component.xreplace({x: 0, k: modulus}) for component in components)
            errors.append([abs(truth - mpmath.mpf(total.p) / total.q) for total in map(sp.S, partial_sums)])
        slopes = [float(mpmath.log10(coarse / fine)) for coarse, fine in zip(*errors, strict=True)]
    assert slopes == pytest.approx(list(range(1, 12)), abs=0.01)


@pytest.mark.parametrize("name", ZOO)
def test_the_sum_solves_the_problem_and_the_module_gives_that_sum(name):
    problem, values = zoo_problem(name)
    numbers = {sp.Symbol(key): value for key, value in problem.values().items()}
    d = adomian.derive(problem, 5)
    sums = {unknown: d[unknown].xreplace(numbers).evalf(40) for unknown in problem.unknowns}
    left, right = (end.xreplace(numbers) for end in problem.interval)

    def value(unknown, order, point):
        point = point or (right - left) * R(1, 10**20)
        return sums[unknown].diff(x, order).xreplace({x: sp.N(point, 40)})

    size = max(abs(value("u", 0, end)) for end in (left, right))
    for condition in problem.conditions:
        residual = condition.residual.xreplace(numbers)
        found = residual.xreplace({v: value(v.unknown, v.order, v.point) for v in residual.atoms(PointValue)})
        assert abs(found) < (1e-9 if is_linear(residual) else 1e-6) * size
    point = left + (right - left) * R(3, 5)
    for equation in problem.equations:
        jets = {jet: value(jet.unknown, jet.order, point) for jet in equation.residual.atoms(Jet)}
        terms = [term.xreplace({**numbers, **jets, x: point}) for term in sp.Add.make_args(equation.residual)]
        assert abs(sum(terms)) <= 2e-3 * max(map(abs, terms)) + 1e-30

    module, points = d.lambdify(), [point, right]
    for order, function in enumerate((module.u, module.u_prime)):
        expected = np.array([float(value("u", order, each)) for each in points])
        found = function(np.array(points, float), **values)
        np.testing.assert_allclose(found, expected, rtol=0, atol=1e-12 * np.abs(expected).max())

    # A wrong component would leave an error of its own size, far above that of the last one.
    points, last = np.linspace(float(left), float(right), 7)[1:], d.components["u"][5].xreplace(numbers)
    last_size = max(abs(last.xreplace({x: sp.N(each, 40)}).evalf(40)) for each in points)
    errors = [np.abs(module.u(points, **values) - state["u"](points)).max() for state in adomian.solve(problem)]
    assert min(errors) < 2 * last_size
