"""The text of the generated module."""

import ast
import inspect
import os
import subprocess
import sys

import numpy as np
import pytest

import adomian
from adomian.algebra.budget import Budget
from adomian.codegen.python.module import python_module

CENTRE = ["u'(0) = 0", "u(1) = 1"]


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


def test_a_short_series_is_written_out_before_all_else_and_needs_no_tables(example):
    source = adomian.derive(example("packed_bed"), 2).to_python()
    top = source[: source.index("def U(")]
    assert "gamma * (rho**2 - 1) / (6 * (1 + alpha)),  # U_1" in top
    assert "-gamma / (15 * (1 + alpha)**2),  # eta_2" in top
    assert not any(word in source for word in ("_Table", "Decimal", "_pade", "_Rounded", "base64"))


MANY_RATES = " + ".join(f"a{i}*u/(1 + b{i}*u)" for i in range(15))
DOUBLE_MONOD = "u*v/((l{0} + u)*(m{0} + v))".format


@pytest.mark.parametrize(
    ("equations", "order"),
    [
        ([f"u'' = {MANY_RATES}"], 4),
        (
            [
                f"u'' + 2/x*u' = -a2 + a1*{DOUBLE_MONOD(1)} + a3*{DOUBLE_MONOD(2)}",
                f"v'' + 2/x*v' = a4*{DOUBLE_MONOD(1)} + a5*{DOUBLE_MONOD(2)}",
            ],
            2,
        ),
    ],
)
def test_many_parameters_give_a_small_module_that_is_right(equations, order):
    problem = adomian.Problem(equations, [*CENTRE, "v'(0) = 0", "v(1) = 1"][: 2 * len(equations)])
    d = adomian.derive(problem, order)
    values = {name: (0.02 if name.startswith("a") else 1) * (1 + i / 30) for i, name in enumerate(problem.parameters)}
    assert len(d.to_python()) < 200_000
    assert d.lambdify().u(0, **values) == pytest.approx(adomian.solve(problem, values, every=False)[0]["u"](0), 1e-6)


def test_writing_counts_against_the_budget(example):
    derived = adomian.derive(example("packed_bed"), 12)._decomposition
    with pytest.raises(adomian.AdomianError, match=r"memory budget .* while writing"):
        python_module(derived, 0.01, budget=Budget(megabytes=1e-3))
