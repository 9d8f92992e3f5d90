"""Several steady states. The surface reaction below makes c^3 - a*c = k, and the first state has the largest c."""

import re

import numpy as np
import pytest

import adomian


def cubic(k, a):
    parameters = {name: {"range": given} if isinstance(given, list) else given for name, given in (("k", k), ("a", a))}
    conditions = ["u(0) = 20", "u'(1) = k - 20 + (1 + a)*u(1) - u(1)^3"]
    return adomian.Problem("u'' = 0", conditions, parameters=parameters, quantities={"c": "u(1)"})


def roots(k, a):
    found = np.roots([1, 0, -a, -k])
    return np.sort(found[abs(found.imag) < 1e-9].real)[::-1]


def fitted(problem, **options):
    fit = adomian.uniform(problem, jobs=1, **options)
    return fit, adomian.derive(problem, 1).lambdify(uniform=fit)


def test_several_states_are_refused_with_the_place():
    with pytest.raises(adomian.AdomianError, match=r"3 steady states at k = 1,.*--branch first"):
        adomian.uniform(cubic([1, 3], 3), jobs=1)


def test_a_window_of_a_ten_thousandth_of_the_range_is_found():
    with pytest.raises(adomian.AdomianError, match="3 steady states") as refusal:
        adomian.uniform(cubic([-0.37, 1], 0.003), jobs=1)
    assert abs(float(re.search(r"k = (\S+),", str(refusal.value))[1])) <= 2 * 0.001**1.5


def test_no_state_and_no_such_branch():
    problem = adomian.Problem("u'' = 0", ["u(0) = 0", "u'(1) = k + u(1)^2"], parameters={"k": {"range": [0.1, 1]}})
    with pytest.raises(adomian.AdomianError, match="No steady state was found at k = 1"):
        adomian.uniform(problem, branch="first", jobs=1)
    with pytest.raises(adomian.AdomianError, match="does not exist at k = 3"):
        adomian.uniform(cubic([1, 3], 3), branch=2, jobs=1)


def test_the_middle_branch():
    _, module = fitted(cubic([0.5, 1], 3), branch="2", tolerance=1e-4)
    k = np.linspace(0.5, 1, 50)
    assert module.c_uniform(k, 3) == pytest.approx([roots(each, 3)[1] for each in k], rel=1e-4)


def test_a_branch_that_ends_at_a_fold_holds_on_both_sides_and_warns_between():
    fit, module = fitted(cubic([1, 2.7], 3), branch="last", tolerance=1e-2)
    k = np.r_[np.linspace(1, 2.7, 200), 2 + np.outer([-1, 1], np.geomspace(1e-4, 0.1, 50)).ravel()]
    assert module.c_uniform(k, 3) == pytest.approx([roots(each, 3)[-1] for each in k], rel=1e-2)
    assert "It jumps between k = 1.9999" in repr(fit)
    with pytest.warns(RuntimeWarning, match="where the state jumps"):
        module.c_uniform(2, 3)


def test_an_unknown_constant_is_fitted_like_a_quantity():
    conditions = ["u(0) = 0", "u(1) = 0", "int(u, x = 0..1) = q"]
    problem = adomian.Problem("u'' = G", conditions, constants=["G"], parameters={"q": {"range": [1, 2]}})
    module = adomian.derive(problem, 1).lambdify(uniform=adomian.uniform(problem, tolerance=1e-3, jobs=1))
    assert module.G_uniform(1.5) == pytest.approx(-18, rel=1e-3)


def test_a_half_line_is_refused_by_name():
    with pytest.raises(adomian.AdomianError, match="has a half-line"):
        adomian.uniform(adomian.Problem("u'' = u", ["u(0) = 1", "u(inf) = 0"]))
