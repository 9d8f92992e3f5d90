"""What only MATLAB has: arrays, options, warnings, and the program that solves the problem numerically."""

import re

import numpy as np
import pytest
from codegen.languages.toolchains import octave, save

import adomian
from adomian import Problem
from adomian.codegen.languages import numerical_program

# Each call, and what its warning or error says.
MESSAGES = {
    "bed.eta(1, 1)": "",
    "bed.eta(linspace(0.5, 2, 300), 1)": "",
    "bed.eta([], 1)": "",
    "bed.eta(40, 1, 'check', false)": "",
    "bed.eta(9, 1, 'tolerance', 0.5)": "",
    "bed.eta(9, 0.1)": "eta of order 3 cannot be trusted at gamma = 9, alpha = 0.1: its estimated error is",
    "bed.eta([1, 9, 10], 0.1)": "at 2 of 3 points, first at gamma = 9, alpha = 0.1",
    "bed.eta(linspace(1, 9, 300), 0.1)": "or more of 300 points, as at gamma",
    "bed.U([0.5, 1.5], 1, 1)": "first at rho = 1.5, gamma = 1, alpha = 1: rho lies outside the problem's interval",
    "bed.U(0.5, 700, 100)": "the series makes U negative",
    "bed.eta(1, -1)": "no finite value",
    "bed.eta('1', 1)": "gamma must hold real numbers",
    "bed.eta(1, 1, 0.5)": "may follow only 'check'",
}


@pytest.fixture(scope="module")
def bed(example):
    return adomian.derive(example("packed_bed"), 3)


@pytest.fixture(scope="module")
def printed(bed, tmp_path_factory):
    folder = tmp_path_factory.mktemp("bed")
    save(folder, bed.to_code("matlab", "bed"))
    lines = [
        f"lastwarn(''); try, {call}; disp(['>', lastwarn()]); catch e, disp(['>', e.message]); end" for call in MESSAGES
    ]
    lines.append("u = bed.U([0; 0.5; 1], int32([1, 2]), single(1)); fprintf('%.17g ', size(u), u);")
    return octave(folder, "\n".join(lines)).splitlines()


@pytest.mark.parametrize("call", MESSAGES)
def test_warnings_and_errors(printed, call):
    message = printed[list(MESSAGES).index(call)].removeprefix(">")
    assert MESSAGES[call] in message
    assert bool(message) == bool(MESSAGES[call])


def test_arrays_expand_against_each_other(printed, bed):
    rows, columns, *values = map(float, printed[-1].split())
    assert (rows, columns) == (3, 2)
    assert values == pytest.approx(bed.lambdify().U([0, 0.5, 1], [[1], [2]], 1).ravel(), rel=1e-13)


def test_there_is_no_syntax_that_only_octave_has(example):
    files = adomian.derive(example("packed_bed"), 8, pade=True).to_code("matlab", "bed")
    code = re.sub(r"%.*", "", re.sub(r"(?<=[(,\[{] )'.*?'|(?<=[(\[{])'.*?'", "", "".join(files.values())))
    assert re.findall(r"""["#!]|\+\+|[-+*/]=|\)\(|\]\(|\bend(?:if|for|while|function)\b|\bprintf\b""", code) == []


PELLET = ["u'(0) = 0", "u(1) = 1"]
# Each has a known solution, except for the first paper's bead.
SOLVED = {
    "bead": (
        Problem(
            "u'' + 2/x*u' = g*u/(1 + u)",
            PELLET,
            parameters={"g": 270},
            nonnegative=["u"],
            quantities={"q": "6/g*u'(1)"},
        ),
        pytest.approx(0.262, abs=5e-4),
    ),
    "integral": (
        Problem("u'' = terms^2*u", PELLET, parameters={"terms": 3}, quantities={"q": "int(u, x = 0..1)"}),
        np.tanh(3) / 3,
    ),
    "half_line": (Problem("u'' = sinh(u)", ["u(0) = 1", "u(inf) = 0"], quantities={"q": "u'(0)"}), -2 * np.sinh(0.5)),
    "layers": (
        Problem(
            ["u'' = u", "v'' = 0"],
            ["u'(0) = 0", "u(1) = v(1)", "u'(1) = v'(1)", "v(2) = 1"],
            domain={"u": [0, 1], "v": [1, 2]},
            quantities={"q": "v'(2)"},
        ),
        np.sinh(1) / np.e,
    ),
    "eigenvalue": (Problem("u'' + q*u = 0", ["u(0) = 0", "u(1) = 0", "u'(0) = 1"], constants=["q"]), np.pi**2),
    "finite": (Problem("x*u'' + u' = u", ["u(0) finite", "u(1) = 1"], quantities={"q": "u(0)"}), 1 / np.i0(2)),
    "in_time": (Problem("u' = -u^2", ["u(0) = 1"], quantities={"q": "u(3)"}), 1 / 4),
}


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("numerical")
    for name, (problem, _) in SOLVED.items():
        save(folder, {f"{name}_numerical.m": numerical_program(adomian.derive(problem, 1)._decomposition, name)})
    script = "\n".join(f"s = {name}_numerical(); fprintf('%.17g %g\\n', s.q, s.change);" for name in SOLVED)
    return dict(zip(SOLVED, np.loadtxt(octave(folder, script).splitlines()), strict=True))


@pytest.mark.parametrize("name", SOLVED)
def test_the_numerical_program_finds_the_true_solution(solved, name):
    (value, change), expected = solved[name], SOLVED[name][1]
    assert value == (pytest.approx(expected, rel=1e-9) if isinstance(expected, float) else expected)
    assert change < 1e-9


def test_a_law_with_only_a_name_has_no_numerical_program():
    assert list(adomian.derive(Problem("u'' = f(u)", PELLET), 1).to_code("matlab", "law")) == ["law.m"]
