"""Seeded properties of reading and printing. ADOMIAN_FUZZ=100 runs a hundred times as many examples."""

import os
import tomllib

import sympy as sp
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

from adomian import AdomianError, Problem
from adomian.printing import as_latex, as_text
from adomian.problem import Jet, PointValue, Relation
from adomian.problem.keys import FILE_KEYS

SCALE = int(os.environ.get("ADOMIAN_FUZZ", "1"))
NAMES = ["a", "d", "e", "E", "I", "D", "K_M", "Ku", "gamma", "lambda", "dp", "r", "np"]
u, x = Jet.of("u"), sp.Symbol("x")


def seeded(examples):
    quiet = list(HealthCheck)
    return settings(max_examples=examples * SCALE, derandomize=True, deadline=None, suppress_health_check=quiet)


def expressions(*atoms):
    numbers = st.builds(sp.Rational, st.integers(-9, 9).filter(bool), st.integers(1, 4))
    leaves = st.sampled_from([*atoms, *sp.symbols(NAMES), sp.pi, sp.E])

    def grow(parts):
        functions = st.sampled_from([sp.exp, sp.log, sp.sqrt, sp.sinh, sp.cos, sp.atan, sp.erf])
        return st.one_of(
            st.builds(sp.Add, parts, parts | numbers),
            st.builds(sp.Mul, parts, parts, numbers),
            st.builds(sp.Pow, parts, numbers | leaves),
            st.builds(lambda function, part: function(part), functions, parts),
        )

    return st.recursive(leaves, grow, max_leaves=6)


@seeded(40)
@given(
    expressions(u, x, Jet.of("u", 1), sp.Function("f")(u), sp.Function("f")(u).diff(u)),
    expressions(PointValue("u", 0, 1), PointValue("u", 1, sp.Symbol("a") / 2)),
    st.text(),
    st.fractions(max_denominator=1000),
)
def test_a_printed_problem_reads_back(rate, quantity, text, value):
    table = {name: {} for name in NAMES} | {"K_M": {"value": value, "range": [0, 0.1], "description": text}}
    try:
        problem = Problem(
            [Relation(Jet.of("u", 2), rate)],
            "u(0) = 1, u(1) = a",
            title=text,
            parameters=table,
            quantities={"q": quantity},
        )
    except AdomianError:  # such as a complex number or a division by zero
        assume(False)
    assert Problem(**tomllib.loads(problem.to_toml())) == problem


@seeded(60)
@given(expressions(u, x, Jet.of("u", 1), PointValue("u", 0, 1)).filter(lambda e: not e.has(*sp.symbols("e d"))))
def test_printed_latex_is_never_misread(expression):
    problem = Problem("u'' = u", "u(0) = 1, u(1) = 0", parameters=[name for name in NAMES if name not in "ed"])
    try:
        meant, read = problem.read(expression), problem.read(as_latex(expression))
    except AdomianError:
        assume(False)
    numbers = {atom: sp.Float(0.3 + len(str(atom)) / 7 + ord(str(atom)[0]) / 200) for atom in meant.atoms(sp.Symbol)}
    numbers[PointValue("u", 0, 1)] = sp.Float(0.77)
    assert read == meant or abs((read / meant).xreplace(numbers).evalf() - 1) < 1e-9, as_text(read)


_PIECES = r"""u u u' u'' x k v f e d D 0 1 2 9 0.5 1e3 999 + - * / ^ ** = ( ) ( ) [ ] { } ' , ; | _ $ @@ . : at and
(0) (1) (x) (u) u(0) u'(1) du/dx d/dx d2u dx diff exp log sin sqrt pi inf ² ⁻ γ ½ ∂ √ ₀ \frac \sqrt \left \dot \over
\prime \mathrm {u} {2} {dx} D2u u_x subs Derivative cm °C x=0 < \ " int( ∫ \int_0^1 dx ..
x=0..1) lim \lim_ -> ∞ finite .diff( .subs( /. && := ` `$` D( D[ [1] Eq( Subscript[ _{w} \partial_x ~ \\ eval( """
PIECES = _PIECES.split()
junk = st.lists(st.sampled_from([*PIECES, " "]), max_size=12).map("".join) | st.text(max_size=20)
anything = st.recursive(
    junk | st.none() | st.booleans() | st.integers() | st.floats(),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["k", "u", "value", "range", "unit"]), inner)
    ),
    max_leaves=4,
)
KEYS = list(FILE_KEYS)


@seeded(400)
@given(
    st.one_of(
        junk.map(lambda text: {"equation": f"u'' = {text}"}),
        junk.map(lambda text: {"conditions": ["u(0) = 1", f"u(1) = {text}"]}),
        junk.map(lambda text: {"quantities": {"q": text}}),
        junk.map(lambda text: {"parameters": {"k": text}}),
        st.dictionaries(st.sampled_from(KEYS), anything, min_size=1, max_size=2),
    )
)
def test_any_input_gives_a_problem_or_an_adomian_error(keys):
    try:
        problem = Problem(**{"equation": "u'' = k*u", "conditions": ["u'(0) = 0", "u(1) = 1"]} | keys)
    except AdomianError as error:
        assert str(error)
    else:
        assert Problem(**tomllib.loads(problem.to_toml())) == problem
        assert problem._repr_latex_()
