import shutil
import subprocess

import pytest
import sympy as sp

from adomian import AdomianError, Problem, recurrence, solve
from adomian.recurrences.symbolic import power_series


def test_the_coefficients_of_lane_emden():
    result = recurrence(Problem("y'' + 2/x*y' + y^n = 0", ["y(0) = 1", "y'(0) = 0"]), 6)
    n = sp.Symbol("n")
    published = [1, 0, -sp.Rational(1, 6), 0, n / 120, 0, -n * (8 * n - 5) / 15120]
    assert [sp.expand(a - b) for a, b in zip(result.coefficients["y"], published, strict=True)] == [0] * 7


def test_the_series_in_its_constant_gives_the_state():
    packed_bed = Problem("u'' + 2/x*u' = gamma*u/(1 + alpha*u)", ["u'(0) = 0", "u(1) = 1"], nonnegative=["u"])
    values = {"gamma": 1, "alpha": 1}
    result, (state,) = recurrence(packed_bed, 10, fixed=values), solve(packed_bed, values)
    (constant,) = result.constants
    assert float(sum(result.coefficients["u"]).subs(constant, state["u(0)"])) == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize(
    ("equation", "conditions"),
    [
        ("y'' + 2/x*y' = y^(3/2)*exp(x*y)/(2 + y)", ["y(0) = 1", "y'(0) = 0"]),
        ("y'' + y'/x = sin(y) + y'^2 + 3", ["y(2) = 1", "y'(2) = 1/2"]),
    ],
)
def test_the_printed_rules_give_a_series_that_solves_the_equation(equation, conditions):
    problem = Problem(equation, conditions)
    series = power_series(problem, 1)
    rules = {part.series: part for part in series.auxiliaries}

    def value(expression):
        expression = expression.doit()
        return expression.xreplace(
            {term: coefficient(term.base, term.indices[0]) for term in expression.atoms(sp.Indexed)}
        )

    @sp.cacheit
    def coefficient(base, k):
        if base in rules:
            return value(rules[base].first if k == 0 and rules[base].first else rules[base].rule.subs(series.index, k))
        return series.coefficients["y"][k] * 1.0 if k < 2 else value(series.rules[0].right.subs(series.index, k - 2))

    x = problem.variable
    y = sum(coefficient(series.series["y"], sp.Integer(k)) * (x - series.origin) ** k for k in range(8))
    residual = problem.equations[0].residual.xreplace({problem.read("y" + "'" * k): y.diff(x, k) for k in range(3)})
    assert abs(residual.subs(x, series.origin + 0.003)) < 1e-12


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_document_compiles_and_fits(tmp_path):
    rate = "phi^2*(1 - u)^m*(1 - alpha*u)^p*exp(c*u/(1 + d*u))"
    two_reactants = Problem(f"u'' + {rate} = 0", ["u(0) = 0", "u'(1) = 0"])
    (tmp_path / "r.tex").write_text(recurrence(two_reactants).to_latex())
    run = subprocess.run(["pdflatex", "-interaction=nonstopmode", "r.tex"], cwd=tmp_path, capture_output=True)
    assert run.returncode == 0
    assert b"Overfull" not in run.stdout


def test_no_series_is_an_error():
    with pytest.raises(AdomianError, match="no power series"):
        recurrence(Problem("y'' = y^(3/2)/sqrt(x)", ["y(0) = 1", "y(1) = 0"]))


def test_a_half_line_leaves_its_far_condition_to_the_open_constant():
    data = recurrence(Problem("f''' + f*f''/2 = 0", ["f(0) = 0", "f'(0) = 0", "f'(inf) = 1"]), 5).to_dict()
    assert data["constants"] == ["a_2"]
    assert sp.sympify(data["coefficients"]["f"][5]) == -(sp.Symbol("a_2") ** 2) / 60  # Blasius's series


def test_layers_are_refused_by_name():
    conditions = ["u'(0) = 0", "u(1) = v(1)", "u'(1) = v'(1)", "v(2) = 1"]
    with pytest.raises(AdomianError, match="layers"):
        recurrence(Problem(["u'' = u", "v'' = 0"], conditions, domain={"u": [0, 1], "v": [1, 2]}))
