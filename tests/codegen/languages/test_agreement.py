"""Each language against the NumPy module, for every scheme and class of problem; and against exact sums."""

from functools import cache
from typing import NamedTuple

import numpy as np
import pytest
import sympy as sp
from codegen.languages.toolchains import RUNNERS, Call, save

import adomian
from adomian import Problem

PELLET = ["u'(0) = 0", "u(1) = 1"]


class Example(NamedTuple):
    """The error is compared at the first of `values`, and the values at all."""

    problem: Problem
    order: int
    scheme: dict
    values: list[tuple[float, ...]]
    positions: dict[str, list[float]]


def pellet(equation, parameters, **quantities):
    return Problem(equation, PELLET, parameters=parameters, quantities=quantities)


BEAD = pellet("u'' + 2/x*u' = g*u/(1 + a*u)", ["g", "a"], eta="3*(1 + a)/g*u'(1)")
INSIDE = {"u": [0, 0.3, 0.99, 1]}
MODULI = [(30, 1), (0, 1), (1e-9, 0), (0.02, 3), (0.7, 1), (1e4, 0.5)]
EXAMPLES = {
    # At a = 1 one term of eta is zero.
    "pade": Example(BEAD, 6, {"pade": True}, [(12, 2), (12, 1), (270, 1), (0, 1), (3, 0)], INSIDE),
    "shifted": Example(
        pellet("u'' = g*u/(1 + a*u)", ["g", "a"], eta="(1 + a)/g*u'(1)", mean="int(u, x = 0..1)", fall="log(u(0))"),
        2,
        {"scheme": "shifted"},
        MODULI[:1] + MODULI[3:],
        INSIDE,
    ),
    "curved": Example(BEAD, 1, {"scheme": "shifted"}, MODULI, INSIDE),
    "shell": Example(
        Problem(
            "u'' + u'/x = g*u^2", ["u'(L) = 0", "u(1) = 1"], parameters={"g": 1, "L": 0.5}, quantities={"q": "u'(1)"}
        ),
        2,
        {},
        [(3, 0.5), (30, 0.9), (400, 0.95)],
        {"u": [0.95, 0.99, 1]},
    ),
    "half_line": Example(
        Problem("u'' = k^2*u + b*u^2", ["u(0) = 1", "u(inf) = 0"], parameters=["k", "b"], quantities={"q": "u'(0)"}),
        2,
        {},
        [(2, 1), (50, 3)],
        {"u": [0, 0.1, 5]},
    ),
    "layers": Example(
        Problem(
            ["u'' = g*u^2", "v'' = 0"],
            ["u'(0) = 0", "u(1) = v(1)", "u'(1) = v'(1)", "v(2) = 1"],
            domain={"u": [0, 1], "v": [1, 2]},
            parameters=["g"],
            quantities={"q": "v'(2)"},
        ),
        2,
        {"control": "h"},
        [(0.1, -0.8), (0.5, -1)],
        {"u": [0, 1], "v": [1.5, 2]},
    ),
    "constant": Example(
        Problem("u'' = u^2/2 - G", ["u'(0) = 0", "u(1) = 0", "int(u, x = 0..1) = 1"], constants=["G"]),
        2,
        {},
        [()],
        INSIDE,
    ),
    "in_time": Example(
        Problem("u'' + k*u + u^3 = 0", ["u(0) = 1/2", "u'(0) = 0"], parameters=["k"], quantities={"q": "u(1)"}),
        1,
        {"scheme": "shifted"},
        [(5,), (0.01,)],
        {"u": [0.8, 0, 3]},
    ),
    # At s = 1 and at m = -2 its formulas are 0/0.
    "removable": Example(
        Problem("u'' + s/x*u' = x^m*u/5", ["u'(1) = 0", "u(2) = 1"], parameters=["s", "m"], quantities={"q": "u'(2)"}),
        1,
        {},
        [(2, 1), (1, 0.5), (1, -2), (1.0001, 1)],
        {"u": [1, 1.4, 2]},
    ),
    "named_law": Example(pellet("u'' = g*f(u)", ["g"], q="u'(1)"), 2, {}, [(0.3, 1, 0.5)], INSIDE),
}


@cache
def derived(name):
    example = EXAMPLES[name]
    return adomian.derive(example.problem, example.order, **example.scheme)


def calls_of(name):
    example, calls = EXAMPLES[name], []
    for unknown, positions in example.positions.items():
        rows = [(float(x), *map(float, values)) for values in example.values for x in positions]
        for function in (unknown, f"{unknown}_prime"):
            calls += [Call(name, function, rows), Call(name, f"{function}_error", rows[:1])]
    rows = [tuple(map(float, values)) for values in example.values]
    for quantity in [*example.problem.quantities, *example.problem.constants]:
        calls += [Call(name, quantity, rows), Call(name, f"{quantity}_error", rows[:1])]
    return calls


@cache
def from_python(name):
    module, found = derived(name).lambdify(), {}
    for _, function, rows in calls_of(name):
        keywords = {} if function.endswith("_error") else {"check": False}
        found[function] = getattr(module, function)(*np.transpose(rows), **keywords)
    return found


@pytest.fixture(scope="module", params=RUNNERS)
def found(request, tmp_path_factory):
    """What one language gives, by the example and the function."""
    folder, calls = tmp_path_factory.mktemp(request.param), [call for name in EXAMPLES for call in calls_of(name)]
    for name in EXAMPLES:
        save(folder, derived(name).to_code(request.param, name))
    return {call[:2]: values for call, values in zip(calls, RUNNERS[request.param](folder, calls), strict=True)}


@pytest.mark.parametrize("name", EXAMPLES)
def test_values_agree_with_python_to_ten_digits(found, name):
    for function, expected in from_python(name).items():
        if not function.endswith("_error"):
            by_values = np.reshape(expected, (len(EXAMPLES[name].values), -1))
            sizes = np.abs(by_values).max(axis=1, keepdims=True)
            assert np.all(np.abs(found[name, function].reshape(by_values.shape) - by_values) <= 1e-10 * sizes), function


@pytest.mark.parametrize("name", EXAMPLES)
def test_error_estimates_agree_with_python(found, name):
    for function, expected in from_python(name).items():
        if function.endswith("_error"):
            assert np.isfinite(expected).all(), function
            assert found[name, function] == pytest.approx(np.ravel(expected), rel=0.01, abs=1e-8), function


@pytest.mark.parametrize(("name", "quantity"), [("pade", "eta"), ("shell", "q"), ("shifted", "mean")])
def test_quantities_are_the_exact_sums(found, name, quantity):
    symbols = list(map(sp.Symbol, derived(name).problem.parameters))
    for values, value in list(zip(EXAMPLES[name].values, found[name, quantity], strict=True))[:3]:
        exact = derived(name)[quantity].xreplace(dict(zip(symbols, map(sp.Rational, values), strict=True)))
        assert value == pytest.approx(float(exact.evalf(30)), rel=1e-10)


def test_the_estimate_is_near_the_true_error(found):
    """One integration of the equation on the half-line gives u'(0)^2 = k^2 + 2 b/3."""
    true_error = abs(found["half_line", "q"][0] / -np.sqrt(4 + 2 / 3) - 1)
    assert true_error < found["half_line", "q_error"][0] < 2 * true_error
