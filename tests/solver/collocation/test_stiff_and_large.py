import tracemalloc
from math import exp, pi

import numpy as np
import pytest

from adomian import Problem, solve


def test_a_peclet_number_of_a_million():
    (state,) = solve(Problem("u'' = 1e6*u'", ["u(0) = 0", "u(1) = 1"]))
    assert state["u"](1 - 2.0**-20) == pytest.approx(exp(-1e6 / 2**20), rel=1e-10)


def test_a_reactant_that_underflows_in_a_system(biosensor):
    (state,) = solve(biosensor, {"sigma": 1e10, "alpha": 0})
    assert (state["S(0)"], state["I"]) == (0, pytest.approx(1, rel=1e-10))
    assert state["S"](1 - 2.0**-8) == pytest.approx(exp(-1e5 / 2**8), rel=1e-9, abs=0)


def test_blasius_on_a_long_interval():
    (state,) = solve(Problem("f''' + f*f''/2 = 0", ["f(0) = 0", "f'(0) = 0", "f'(200) = 1"]), every=False)
    assert state["f''(0)"] == pytest.approx(0.332057336215196, rel=1e-11)  # Boyd (1999)


def test_an_eigenvalue_as_an_unknown_with_no_slope():
    states = solve(Problem(["u'' = -G*u", "G' = 0", "w' = u^2"], ["u(0) = 0", "u(1) = 0", "w(0) = 0", "w(1) = 1"]))
    assert [state["G(0)"] / pi**2 for state in states[:6]] == pytest.approx([1, 1, 4, 4, 9, 9], rel=1e-10)
    assert states[0]["u(1/2)"] == pytest.approx(2**0.5, rel=1e-10)


def test_thirty_equations_need_little_memory():
    """A ring of species, each of which turns into the next. With equal feeds they all behave as one."""
    equations = [f"u{i}'' = 12*u{i} - 3*u{(i + 1) % 30}" for i in range(30)]
    problem = Problem(equations, [c for i in range(30) for c in (f"u{i}'(0) = 0", f"u{i}(1) = 1")])
    solve(problem)  # the symbolic set-up would be slow to trace
    tracemalloc.start()
    (state,) = solve(problem)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert state["u17(0)"] == pytest.approx(1 / np.cosh(3), rel=1e-10)
    assert peak < 100e6


def test_thomas_and_fermi_with_a_root_of_x_at_one_end():
    with pytest.warns(RuntimeWarning, match="algebraically"):
        (state,) = solve(Problem("u'' = u^(3/2)/sqrt(x)", ["u(0) = 1", "u(inf) = 0"]))
    assert state["u'(0)"] == pytest.approx(-1.588071022611375, rel=1e-10)  # the known initial slope
