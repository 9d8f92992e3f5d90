"""Names that clash, text that tries to leave its comment, lost digits and the uniform functions, in each language."""

import re
from functools import cache

import numpy as np
import pytest
from codegen.languages.toolchains import RUNNERS, Call, save

import adomian
from adomian import AdomianError, Problem

TEXT = "*/ int x; /* ??/\n#error\n%{\nstop 1\n!$ stop\r\x00\u202e é {{ 1/0 }} " + "long\\ " * 40 + "x" * 300 + " \\"
PARAMETERS = ["K", "k", "gamma", "y0", "end", "double", "out", "dp", "s1", "power"]
LONG = "q" * 62
# By the name in the problem: those in C, Fortran and MATLAB.
QUANTITIES = {
    "q": ("q", "q", "q"),
    "Q": ("Q", "Q_", "Q"),
    "sum": ("sum", "sum_", "sum"),
    "clash": ("clash", "clash_", "clash_"),
    "methods": ("methods", "methods", "methods_"),
    "order": ("order", "order_", "order"),
    LONG: (LONG[:57], LONG, LONG),
}
VALUES = tuple(0.01 * (i + 1) for i in range(len(PARAMETERS)))
FITTED = [(0.3, 0.5, 2.0, 2.0), (1.0, 20.0, 0.0, 2.0), (0.0, 7.0, 1.3, 2.0)]


@cache
def with_clashes():
    problem = Problem(
        f"T'' = {' + '.join(f'{i + 1}*{name}' for i, name in enumerate(PARAMETERS))}",
        ["T'(0) = 0", "T(1) = 1"],
        variable="t",
        title=TEXT,
        parameters={name: {"value": 1, "description": TEXT} for name in PARAMETERS},
        quantities={name: f"{i + 1}*T'(1)" for i, name in enumerate(QUANTITIES)},
    )
    return adomian.derive(problem, 1)


@cache
def with_poles():
    """u(0) = 1/(a - 1) has a true pole, and the second quantity cancels beyond what any language here can hold."""
    quantities = {"q": "u(0)", "lost": "(u(0)*(a - 1) - exp(b) + b + b^2/2 + b^3/6)/b^4"}
    quantities["nonlinear"] = "log(u(0))/b"
    conditions = ["u'(0) = 0", "(a - 1)*u(1) = 1"]
    return adomian.derive(Problem("u'' = 0", conditions, parameters=["a", "b"], quantities=quantities), 1)


@cache
def with_fit():
    parameters = {"g": {"value": 1, "range": [0, 20]}, "a": {"value": 1, "range": [0, 2]}, "c": 2}
    quantities = {"eta": "(1 + a)/g*u'(1)", "q": "u(0) - 1"}
    problem = Problem("u'' = g*u/(1 + a*u)", ["u'(0) = 0", "u(1) = c/2"], parameters=parameters, quantities=quantities)
    return adomian.derive(problem, 1), adomian.uniform(problem, tolerance=1e-2, profile_tolerance=1e-2, jobs=1)


@pytest.fixture(scope="module", params=RUNNERS)
def language(request):
    return request.param


@pytest.fixture(scope="module")
def found(language, tmp_path_factory):
    """These are compiled with optimisation, which brings out warnings of its own."""
    folder, (derivation, fit) = tmp_path_factory.mktemp(language), with_fit()
    save(folder, with_clashes().to_code(language, "clash"))
    save(folder, with_poles().to_code(language, "poles"))
    save(folder, derivation.to_code(language, "fit", uniform=fit))
    names = {name: spellings[list(RUNNERS).index(language)] for name, spellings in QUANTITIES.items()}
    calls = {name: Call("clash", spelled, [VALUES]) for name, spelled in names.items()}
    calls |= {
        "T": Call("clash", "T", [(0.5, *VALUES)]),
        "pole": Call("poles", "q", [(3.0, 1.0), (1.0, 1.0)]),
        "pole_error": Call("poles", "q_error", [(1.0, 1.0)]),
        "lost": Call("poles", "lost", [(2.0, 1e-3), (2.0, 1e-12)]),
        "nonlinear": Call("poles", "nonlinear", [(1.5, 1.0), (2.0, 1.0), (2 + 1e-14, 1e-14)]),
        "u_uniform": Call("fit", "u_uniform", FITTED),
        "eta_uniform": Call("fit", "eta_uniform", [row[1:] for row in FITTED]),
        "q_uniform": Call("fit", "q_uniform", [row[1:] for row in FITTED]),
        "outside": Call("fit", "eta_uniform", [(21.0, 0.0, 2.0)]),
    }
    return dict(zip(calls, RUNNERS[language](folder, list(calls.values()), "-O1"), strict=True))


def test_clashing_names_are_changed_and_keep_their_meanings(found):
    slope = sum((i + 1) * value for i, value in enumerate(VALUES))
    assert [found[name][0] for name in QUANTITIES] == pytest.approx(slope * np.arange(1, len(QUANTITIES) + 1))
    assert found["T"][0] == pytest.approx(1 - 3 * slope / 8)


def test_the_changes_are_stated():
    heading = " ".join(re.findall(r"^! (.*)", with_clashes().to_code("fortran", "clash")["clash.f90"], re.MULTILINE))
    for change in ("Q is Q_", "sum is sum_", "t is t_", "k is k_", "out is out_"):
        assert change in heading


def test_a_c_function_does_not_take_the_name_of_a_private_one():
    derivation = adomian.derive(Problem("u'' = u", ["u'(0) = 0", "u(1) = 1"], quantities={"length": "u(0)"}), 1)
    files = derivation.to_code("c", "cell")
    assert "static double cell_length(" in files["cell.c"]
    assert "double cell_length_(void);" in files["cell.h"]


def test_a_true_pole_gives_nan_and_an_infinite_error(found):
    assert found["pole"][0] == 0.5
    assert np.isnan(found["pole"][1])
    assert found["pole_error"][0] == np.inf


def test_lost_digits_give_nan_and_never_noise(found):
    assert found["lost"][0] == pytest.approx(-1 / 24 - 1e-3 / 120 - 1e-6 / 720 - 1e-9 / 5040, rel=1e-12)
    assert np.isnan(found["lost"][1])
    assert found["nonlinear"] == pytest.approx([np.log(2), 0, np.nan], nan_ok=True)


@pytest.mark.parametrize("name", ["u_uniform", "eta_uniform", "q_uniform"])
def test_uniform_functions_agree_with_python(found, name):
    derivation, fit = with_fit()
    columns = np.transpose(FITTED)[0 if name == "u_uniform" else 1 :]
    assert found[name] == pytest.approx(getattr(derivation.lambdify(uniform=fit), name)(*columns), rel=1e-11)


def test_outside_the_fitted_range_only_a_language_that_can_warn_gives_a_number(found, language):
    if language == "matlab":
        assert found["outside"][0] == pytest.approx(np.tanh(20**0.5) / 20**0.5, rel=1e-2)
    else:
        assert np.isnan(found["outside"][0])


@pytest.mark.parametrize(
    ("wanted", "stem", "message"),
    [
        ("fortan", "bed", "Did you mean fortran"),
        ("c", "packed-bed", "must be a letter"),
        ("c", "math", "own use for the name math"),
        ("matlab", "sum", "own use for the name sum"),
        ("fortran", "Exp", "own use for the name Exp"),
        ("fortran", "b" * 60, "at most 53"),
    ],
)
def test_refusals(wanted, stem, message):
    with pytest.raises(AdomianError, match=message):
        with_poles().to_code(wanted, stem)


def test_a_users_template_replaces_the_built_in_one(tmp_path):
    (tmp_path / "c").mkdir()
    (tmp_path / "c" / "header.h.j2").write_text("{% for function in values %}{{ function.name }} {% endfor %}")
    files = with_poles().to_code("c", "own", templates=tmp_path)
    assert files["own.h"] == "own_u own_u_prime own_q own_lost own_nonlinear\n"
