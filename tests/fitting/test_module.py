"""How the generated functions behave, and what the module, the appendix and the command say of them."""

import ast
import pickle
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import adomian
from adomian.cli import main

FILE = """
equation = "u'' = lambda*u/(1 + alpha*u)"
conditions = ["u'(0) = 0", "u(L) = 1"]
nonnegative = ["u"]

[parameters]
lambda = { range = [0, 2] }
alpha = 0
L = { range = [0.5, 1] }

[quantities]
eta = "u'(L)/(lambda*L)"
"""


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("uniform") / "slab.toml"
    path.write_text(FILE)
    return path


@pytest.fixture(scope="module")
def derivation(path):
    return adomian.derive(adomian.load(path), 2)


@pytest.fixture(scope="module")
def fit(derivation):
    return adomian.uniform(derivation.problem, jobs=1)


@pytest.fixture(scope="module")
def module(derivation, fit):
    return derivation.lambdify(uniform=fit)


def test_arguments_broadcast_and_go_by_keyword(module):
    rate, length = np.array([[1], [2]]), np.linspace(0.5, 1, 5000)
    phi = np.sqrt(rate) * length
    assert module.eta_uniform(rate, 0, length) == pytest.approx(np.tanh(phi) / phi, rel=1e-6)
    assert module.u_uniform(0.3, rate, 0, length) == pytest.approx(np.cosh(0.3 * rate**0.5) / np.cosh(phi), abs=1e-4)
    assert module.eta_uniform(L=1, lambda_=1, alpha=0) == pytest.approx(np.tanh(1), rel=1e-6)
    assert isinstance(module.u_uniform(0, 1, 0, 1), float)
    assert module.eta_uniform(1, np.zeros(3), 1).shape == (3,)
    assert module.u_uniform([], 9, 0, 1).shape == (0,)


@pytest.mark.parametrize(
    ("arguments", "place"),
    [((0, [1, 2.5, 3], 0, 1), "at 2 of 3 points: lambda_ = 2.5"), ((0.8, 1, 0, 0.7), "x = 0.8"), ((0, 1, 0, 0.4), "L")],
)
def test_outside_the_box_there_is_one_warning(module, arguments, place):
    with pytest.warns(module.AccuracyWarning, match=f"{place}.* outside") as caught:
        module.u_uniform(*arguments)
    assert [warning.filename for warning in caught] == [__file__]
    with warnings.catch_warnings(action="error"):
        module.u_uniform(*arguments, check=False)


def test_the_edges_do_not_warn_and_beyond_them_the_edge_is_used(module):
    with warnings.catch_warnings(action="error"):
        assert module.eta_uniform(np.inf, 0, 1, check=False) == module.eta_uniform(2 + 1e-15, 0, 1)


def test_nan_stays_nan(module):
    with pytest.warns(module.AccuracyWarning, match="nan"):
        assert np.isnan(module.eta_uniform([np.nan, 1], 0, 1)).tolist() == [True, False]
    assert np.isnan(module.u_uniform(np.nan, 1, 0, 1, check=False))


@pytest.mark.parametrize("check", [True, False])
def test_another_value_of_a_held_parameter_is_refused(module, check):
    with pytest.raises(ValueError, match=r"alpha = 0\.0 only"):
        module.eta_uniform(1, [0, 1e-3], 1, check=check)


def test_the_module_needs_numpy_only_and_says_what_is_fitted(derivation, fit, module):
    nodes = list(ast.walk(ast.parse(derivation.to_python(uniform=fit))))
    imported = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    imported += [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    assert {name.partition(".")[0] for name in imported} - sys.stdlib_module_names == {"numpy"}
    assert {"eta_uniform", "u_uniform"} <= set(module.__all__)
    for phrase in ("not derived", "below 1e-06", "0 <= lambda_ <= 2", "alpha = 0.0, and no other value"):
        assert phrase in " ".join(module.eta_uniform.__doc__.split())


def test_an_executor_and_pickling_change_nothing(derivation, fit):
    reports = []
    with ThreadPoolExecutor(3) as executor:
        again = adomian.uniform(derivation.problem, executor=executor, progress=lambda *report: reports.append(report))
    assert derivation.to_python(uniform=pickle.loads(pickle.dumps(again))) == derivation.to_python(uniform=fit)
    assert reports[-1] == (fit.solves, fit.solves)


def test_a_fit_of_another_problem_is_refused(derivation, fit):
    with pytest.raises(adomian.AdomianError, match="another problem"):
        adomian.derive(derivation.problem, 2, fixed={"L": 1}).to_python(uniform=fit)


def test_the_command_writes_an_appendix_that_compiles(path, tmp_path, capsys, compile_latex):
    options = ["--uniform", "--uniform-tolerance", "1e-4", "--set", "L=1", "--out", str(tmp_path)]
    assert main(["derive", str(path), *options]) == 0
    assert "eta_uniform: error below 0.0001 times its value" in capsys.readouterr().out
    assert r"$0 \le \lambda \le 2$" in (tmp_path / "slab.tex").read_text()
    assert compile_latex((tmp_path / "slab.tex").read_text()) == []


def test_the_section_fits_a_narrow_column(fit, compile_latex):
    section = fit.to_latex_section(line_width=246, label_prefix="a")
    preamble = r"\documentclass{article}\usepackage{amsmath}\setlength{\textwidth}{246pt}\emergencystretch=3em"
    assert compile_latex(preamble + r"\begin{document}" + section + r"\end{document}") == []
