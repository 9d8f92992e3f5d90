"""The generated module: its numbers, its manners and its warnings."""

import ast
import decimal
import functools
import inspect
import os
import subprocess
import sys
import warnings

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import adomian
from adomian.codegen.python.support import decimals

CENTRE = ["u'(0) = 0", "u(1) = 1"]


def exact(expression, **values):
    """The sum in 150 digits, at the very doubles that the module is given."""
    point = {name.rstrip("_"): value for name, value in values.items()}

    def walk(part):
        if part.is_Atom:
            return mpmath.mpf(point[part.name]) if part.is_Symbol else mpmath.mpf(part.p) / part.q
        if part.is_Add or part.is_Mul:
            return (mpmath.fsum if part.is_Add else mpmath.fprod)(map(walk, part.args))
        return {sp.Pow: mpmath.power, sp.log: mpmath.log}[part.func](*map(walk, part.args))

    with mpmath.workdps(150):
        return float(walk(expression))


@pytest.fixture(scope="module")
def packed_bed(example):
    return functools.cache(lambda order: adomian.derive(example("packed_bed"), order).lambdify())


def test_a_high_order_agrees_with_the_exact_sum(example):
    d = adomian.derive(example("packed_bed"), 16)
    module = d.lambdify()
    for gamma, alpha in [(9, 0), (16, 1), (70, 10), (5e19, 1e19), (1e-20, 3)]:
        assert module.eta(gamma, alpha, check=False) == pytest.approx(exact(d["eta"], gamma=gamma, alpha=alpha), 1e-12)
        expected = exact(d["U"], rho=0.25, gamma=gamma, alpha=alpha)
        assert module.U(0.25, gamma, alpha, check=False) == pytest.approx(expected, 1e-12)


@pytest.mark.parametrize("shape", [1, 2])
def test_thin_shells_keep_their_digits(shape):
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


def test_a_removable_pole_gives_its_limit_and_a_true_one_warns():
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


def test_arguments_broadcast_and_may_be_integers(packed_bed):
    module = packed_bed(12)
    rho, gamma = np.linspace(0, 1, 4)[:, None], np.arange(3)
    expected = [[module.U(float(r), float(g), 40.0) for g in gamma] for r in rho[:, 0]]
    np.testing.assert_allclose(module.U(rho, gamma, alpha=np.int8(40)), expected, rtol=1e-14)
    assert module.eta(0, 1) == module.eta(0, 1, check=False) == 1
    assert module.eta([], 1).shape == (0,)
    assert isinstance(module.eta(1, 1), float)


def test_large_grids_are_summed_in_batches(packed_bed):
    gamma = np.linspace(0.01, 2, 3001)
    found = packed_bed(20).U(np.array([[0.5], [1.0]]), gamma, 0)
    np.testing.assert_allclose(found[0], 2 * np.sinh(gamma**0.5 / 2) / np.sinh(gamma**0.5), rtol=1e-12)
    np.testing.assert_allclose(found[1], 1, rtol=1e-14)


def test_a_constant_formula_has_the_broadcast_shape(packed_bed):
    assert packed_bed(0).U(np.zeros(3), np.zeros((2, 1)), 1).shape == (2, 3)
    assert packed_bed(1).eta(np.zeros(5), 1).tolist() == [1] * 5
    assert packed_bed(0).U_prime([0, 1], 0, 1).tolist() == [0, 0]


def test_the_single_call_agrees_with_the_array_call(packed_bed):
    for gamma, alpha in [(3, 0.5), (1e4, 1), (1e200, 2), (5, 1e100)]:
        expected = packed_bed(10).eta([gamma], alpha, check=False)[0]
        assert packed_bed(10).eta(gamma, alpha, check=False) == pytest.approx(expected, 1e-11, nan_ok=True)


@functools.cache
def true_centre_and_eta(gamma, alpha):
    """By shooting on log U with SciPy."""

    def shot(centre):
        def slopes(rho, y):
            rate = gamma / (1 + alpha * np.exp(min(y[0], 50)))
            return [y[1], rate - y[1] ** 2 - 2 * y[1] / rho if rho else rate / 3]

        return solve_ivp(slopes, (0, 1), [centre, 0], "DOP853", rtol=1e-9, atol=1e-11).y[:, -1]

    centre = brentq(lambda start: shot(start)[0], -(gamma**0.5) - 1, 0, xtol=1e-11)
    return np.exp(centre), 3 * (1 + alpha) / gamma * shot(centre)[1]


@pytest.mark.parametrize("order", [2, 6, 20])
def test_warnings_follow_the_true_error(packed_bed, order):
    module = packed_bed(order)
    for alpha in (0, 0.1, 1, 10, 100):
        for gamma in (1 + alpha) * np.array([0.1, 1, 3, 5, 5.8, 6.3, 8, 12, 40]):
            calls = [functools.partial(module.U, 0), module.eta]
            for call, truth in zip(calls, true_centre_and_eta(gamma, alpha), strict=True):
                with warnings.catch_warnings(record=True) as caught:
                    warnings.simplefilter("always")
                    error = abs(call(gamma, alpha) / truth - 1)
                assert error < 0.02 or len(caught) == 1, (gamma, alpha)
                assert error > 1e-5 or not caught, (gamma, alpha)


def test_one_warning_names_the_place_and_the_remedy(packed_bed):
    with pytest.warns(RuntimeWarning, match="2 of 3 points, first at gamma = 30, alpha = 1.*adomian.solve") as caught:
        packed_bed(6).eta([1, 30, 5000], 1)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.filterwarnings("error")
def test_the_threshold_can_be_set_and_the_check_skipped(example, packed_bed):
    assert packed_bed(2).eta(50, 1, check=False) == pytest.approx(1 / 6)
    assert 1e-5 < packed_bed(2).eta_error(1, 1) < 1e-4  # the true error is 1.01e-5
    with pytest.warns(RuntimeWarning, match="tolerance of 1e-06"):
        packed_bed(2).eta(1, 1, tolerance=1e-6)
    with pytest.warns(RuntimeWarning):
        adomian.derive(example("packed_bed")).lambdify(tolerance=1e-6).eta(1, 1)


def test_a_finished_series_still_warns_where_it_goes_negative():
    problem = adomian.Problem("u'' = phi^2", CENTRE, nonnegative=["u"], quantities={"eta": "u'(1)/phi^2"})
    with pytest.warns(RuntimeWarning, match="makes u negative"):
        adomian.derive(problem, 3).lambdify().eta(2)


def test_other_reasons_for_a_warning(example, packed_bed):
    with pytest.warns(RuntimeWarning, match="outside the problem's interval"):
        packed_bed(2).U(1.5, 1, 1)
    with pytest.warns(RuntimeWarning, match="1 of 2 points, first at xi = 3"):
        adomian.derive(example("lane_emden"), 8).lambdify().theta([1.2, 3], 5)
    with pytest.warns(RuntimeWarning, match=r"assumed that 1 \+ m is positive"):
        adomian.derive(adomian.Problem("u'' = x^m*u/100", CENTRE)).lambdify().u(0.5, -1.3)


def test_a_term_that_vanishes_by_chance_does_not_hide_the_error():
    module = adomian.derive(adomian.Problem("u'' = k*u/(1 + u)^2", CENTRE), 2).lambdify()  # f'(1) = 0, so u_2 = 0
    with pytest.warns(RuntimeWarning):
        module.u(0, 6)


@pytest.mark.parametrize(
    ("equation", "conditions", "x", "k"),
    [
        ("u'' + k/(1 + u^4) = 0", ["u'(0) = 0", "u(1) = 0"], 0, 10),  # the terms give 5; SciPy gives 1.465
        ("u'' = k*sin(pi*x)^4*u", CENTRE, 0, 5),  # 1, for 0.488
        ("u'' + u = k*sin(x)^5", ["u(0) = 0", "u'(0) = 0"], 2, 1),  # 0, for 0.440
        ("u'' = -k*exp(-20/u)", ["u(0) = 1/5", "u(1) = 1"], 0.9, 1e10),  # past ignition
    ],
)
def test_a_rate_that_has_not_yet_entered_the_terms_is_noticed(equation, conditions, x, k):
    problem = adomian.Problem(equation, conditions, quantities={"slope": f"u'({x or 1})"})
    module = adomian.derive(problem, 4).lambdify()
    for call in (functools.partial(module.u, x), module.slope):
        with pytest.warns(RuntimeWarning, match="estimated error"):
            call(k)


def test_awkward_names_and_text_give_a_sound_module():
    text = 'a """ \\N{x} {{ 7*7 }} \x00 \\'
    parameters = {"np": {"description": text}, "check": 1, "lambda": 1, "max": 1, "tolerance": 1}
    equation = "u'' = np*check*lambda*max*tolerance*u"
    problem = adomian.Problem(equation, CENTRE, title=text, parameters=parameters, quantities={"sum": "u(0)"})
    module = adomian.derive(problem, 9).lambdify()
    assert list(inspect.signature(module.sum_).parameters)[:5] == ["np", "check_", "lambda_", "max_", "tolerance_"]
    assert module.sum_(0.25, 1, 1, 1, 1) == pytest.approx(1 / np.cosh(0.5), 1e-9)
    assert module.sum_(0.25, 1, 1, 1, 1, check=False) == pytest.approx(1 / np.cosh(0.5), 1e-9)
    assert module.__doc__.count(text) == 2


def test_two_functions_of_one_name_are_refused():
    with pytest.raises(adomian.AdomianError, match="two functions named u_prime"):
        adomian.derive(adomian.Problem("u'' = u", CENTRE, quantities={"u_prime": "u'(1)"})).to_python()


def test_only_numpy_and_the_standard_library_are_imported(example):
    nodes = list(ast.walk(ast.parse(adomian.derive(example("nonisothermal_slab")).to_python())))
    imported = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    imported |= {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    assert {name.partition(".")[0] for name in imported} - sys.stdlib_module_names == {"numpy"}


def test_output_does_not_depend_on_hashing():
    script = (
        "import adomian\n"
        "p = adomian.Problem(['u\\'\\' + u\\'/x = a*u*v/(b + c*u + d*u^2)', 'v\\'\\' = exp(b*x)*u'],"
        " ['u\\'(e) = 0', 'u(1) = 1', 'v(e) = 1', 'v\\'(1) = 0'], quantities={'q': 'u(e)*v(1)'})\n"
        "d = adomian.derive(p, 2)\n"
        "print(d.to_python(), d.to_latex())"
    )
    runs = [
        subprocess.run(
            [sys.executable, "-c", script], env={**os.environ, "PYTHONHASHSEED": seed}, capture_output=True, check=True
        )
        for seed in "12"
    ]
    assert runs[0].stdout == runs[1].stdout


def test_a_users_template_replaces_ours(example, tmp_path):
    (tmp_path / "python").mkdir()
    (tmp_path / "python" / "module.py.j2").write_text("{{ order }}: {{ parameters | join(' ') }}")
    d = adomian.derive(example("packed_bed"))
    assert d.to_python(templates=tmp_path) == "2: gamma alpha"
    (tmp_path / "latex").mkdir()
    (tmp_path / "latex" / "method.tex.j2").write_text("<< misspelt >>")
    with pytest.raises(adomian.AdomianError, match="misspelt"):
        d.to_latex(templates=tmp_path)
