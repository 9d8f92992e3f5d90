"""Partial sums against the equation and the conditions themselves, with SymPy doing the calculus."""

import random

import numpy as np
import pytest
import sympy as sp
from problem_zoo import ZOO, zoo_problem

import adomian
from adomian.decomposition.conditions import is_linear
from adomian.problem import Jet, PointValue

x, k, a = sp.symbols("x k a")
R = sp.Rational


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
    """The value at a = 9/25, with the logarithm of each prime taken as an unrelated rational number."""

    def logarithm(number):
        return sp.log(x) if number == x else sum(R(power, prime + 10) for prime, power in sp.factorrat(number).items())

    values = {a: R(9, 25)}
    return function.xreplace({**values, x: point.xreplace(values)}).replace(sp.log, logarithm)


@pytest.mark.parametrize("seed", range(20))
def test_every_partial_sum_meets_its_conditions_and_the_equation_to_its_order(seed):
    problem, point = random_problem(random.Random(seed)), R(49, 81)
    total, equation = sp.S.Zero, problem.equations[0].residual
    for order, component in enumerate(adomian.derive(problem, 2).components["u"]):
        total += sp.expand(exactly(component))
        for condition in problem.conditions:
            values = {v: exactly(total.diff(x, v.order), v.point) for v in condition.residual.atoms(PointValue)}
            assert sp.expand(condition.residual.xreplace(values)) == 0
        jets = {jet: exactly(total.diff(x, jet.order), point) for jet in equation.atoms(Jet)}
        residual = exactly(equation, point).xreplace(jets)
        assert [residual.diff(k, power).subs(k, 0) for power in range(order + 1)] == [0] * (order + 1)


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
