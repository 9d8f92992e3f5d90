"""What Maple, Mathematica, MATLAB, Chebfun, SymPy and LaTeX print is read rightly, or refused by name."""

import pytest
import sympy as sp

from adomian import AdomianError, Problem
from adomian.problem import Jet, PointValue

k, x, phi = sp.symbols("k x phi")
u, du, ddu = (Jet.of("u", order) for order in range(3))
ENDS = ["u'(0) = 0", "u(1) = 1"]
pytestmark = pytest.mark.filterwarnings("error")


def lines(text):
    return [line.strip() for line in text.strip().splitlines()]


EQUATIONS = r"""
    diff(u(x), `$`(x, 2)) + diff(u(x), x) - k*u(x) = 0.
    ode := diff(u(x), [x$2]) + (diff(u(x), [x])) = k*u(x):
    diff(u(x), x, x) + diff(u(x), x) - k*u(x)
    ((D@@2)(u))(x) + (D(u))(x) = k*u(x)
    ((`@@`(D, 2))(u))(x) + D[1](u)(x) = k*u(x)
    `@@`(D, 2)(u)(x) + D(u)(x) = k*u(x)
    D[1, 1](u)(x) + D(u)(x) = k*u(x)
    D(D(u)) + D(u) = k*u
    (u^\[Prime]\[Prime])[x] + Derivative[1][u][x] \[Equal] k u[x]
    (u^(2))[x] + Dt[u[x], x] == k u[x]
    D[u[x], x, x] + 10*^-1 u'[x] == 1.`20 k u[x]
    eqn = diff(u, x, 2) + diff(u) == k*u;
    diff(u, 2, x) + diff(u, 1) = k.*u
    u(x).diff(x, 2) + u(x).diff(x) - k*u(x)
    Eq(u(x).diff(x).diff(x) + sp.diff(u(x), x), Rational(2, 2)*k*u(x))
    (u(x).diff(x) + u(x)).diff(x).doit() = k*u(x)
    Derivative(u(x), x, 2) + Derivative(u(x), x) - k*u(x)
    \partial_x^2 u + \partial_x u = k u
    \partial_{xx} u + u' &= k \\[2pt] u
"""
SLOPES = r"""
    (D(u))(1/2)
    D(u)(1/2)
    (D[1](u))(.5)
    eval(diff(u(x), x), {x = 1/2})
    subs(x = 1/2, diff(u(x), x))
    (D[u[x], x] /. x -> 1/2)
    Derivative[1][u][1/2]
    feval(diff(u), 0.5)
    diff(u)(1/2)
    u(x).diff(x).subs(x, 1/2)
    u(x).diff(x).subs({x: Rational(1, 2)})
    Subs(Derivative(u(x), x), x, 1/2)
    \frac{du}{dx}(1 - 1/2)
    (2*x*u')(0.5)
    (x + u)'(0.5) - 1
"""


@pytest.mark.parametrize("equation", lines(EQUATIONS))
@pytest.mark.parametrize("table", [None, {"k": 1}])
def test_equations(equation, table):
    problem = Problem(equation, ENDS, parameters=table)
    assert (problem.equations[0].residual, list(problem.parameters)) == (ddu + du - k * u, ["k"])


@pytest.mark.parametrize("slope", lines(SLOPES))
@pytest.mark.parametrize("table", [None, {"D": 1}])
def test_a_slope_in_a_condition_a_quantity_and_a_claim(slope, table):
    problem = Problem("D*u'' = u", [f"{slope} = 2", "u(0) = 1"], quantities={"q": f"-{slope}"}, parameters=table)
    wanted = PointValue("u", 1, sp.S.Half)
    assert problem.conditions[0].residual == wanted - 2
    assert problem.quantities["q"].coeff(wanted) == -1


@pytest.mark.parametrize(
    "conditions",
    lines(r"""
        bcs := (D(u))(0) = 0, u(1) = 1;
        u'[0] == 0 && u[1] == 1
        cond = [Du(0) == 0, u(1) == 1]
        {u(x).diff(x).subs(x, 0): 0, u(1): 1}
        u'(0) = 0 \\ u(1) = 1
        u'(0) &= 0 \quad u(1) &= 1
        u'(0) = 0 & u(1) = 1
    """),
)
def test_several_conditions_in_one_text(conditions):
    assert Problem("u'' = u", conditions).conditions == Problem("u'' = u", ENDS).conditions


@pytest.mark.parametrize(
    ("rate", "meaning"),
    [
        ("K[r]*u + k[1, 2]", sp.Symbol("K_r") * u + sp.Symbol("k_1_2")),
        ("u^n[1]", u ** sp.Symbol("n_1")),
        ("Subscript[k, 1] u[x]", sp.Symbol("k_1") * u),
        ("`&phi;`^2*u + `k`", phi**2 * u + k),
        ("u(x) - u[wall]", u - sp.Symbol("u_wall")),
        (r"\operatorname{erf}(u)", sp.erf(u)),
        ("k~*u", k * u),
        (r"T^4_{wall} + T^{2}_w + T⁴_0", sp.sympify("T_wall**4 + T_w**2 + T_0**4")),
        (r"u*T_\infty + T_∞ + T_{\infty} + T∞", sp.Symbol("T_infty") * u + 3 * sp.Symbol("T_infty")),
        ("np.exp(u) + (2)(3)", sp.exp(u) + 6),
    ],
)
def test_names(rate, meaning):
    assert Problem(f"u'' = {rate}", ENDS).equations[0].right == meaning


def test_constants_of_a_program():
    assert Problem("u''[x] == Pi E^2*E^-u[x]", ENDS).equations[0].right == sp.pi * sp.exp(2) * sp.exp(-u)


@pytest.mark.parametrize(
    ("equation", "conditions"),
    [
        ("diff(c[1](x), x, x) = c[1](x)", "D(c[1])(0) = 0, c[1](1) = 1"),
        ("c[1]''[x] == c[1][x]", "c[1]'[0] == 0, c[1][1] == 1"),
        ("c''_1 = c_1", "c'_1(0) = 0, c_1(1) = 1"),
    ],
)
def test_indexed_unknowns(equation, conditions):
    assert Problem(equation, conditions) == Problem("c_1'' = c_1", "c_1'(0) = 0, c_1(1) = 1")


def test_a_diffusivity_is_no_operator():
    assert Problem("D(u)*u'' = u", ENDS).laws == ("D",)
    assert Problem("u'' = u", ["u(0) = 0", "D(u)(1 - u)*u' = 1 at x = 1"]).laws == ("D",)


@pytest.mark.parametrize(
    ("equation", "cause"),
    [
        ("u'' = k*u + k(1)", "a point or an index"),
        ("u'' = (a + u)(0)", "value of the bracket"),
        ("u'' = (a + b)(0) + u", "a point or an index"),
        ("u'' = k*u + k(a)", "function k"),
        ("u'' = K[x]*u", "function K"),
        ("u'' = 1.5d-3*u", "exponent"),
        (r"u'' = u \text{ in } \Omega", 'word "in"'),
        (r"u'' = \alpha T^n_w", "T_w\\^n"),
        ("u'' + D_x u = 0", "a derivative"),
        (r"u'' = \lim u", "needs its point"),
        ("u'' = 2 E-3*u", "exponent"),
        ("u'' = `$`(u)", "cannot stand here"),
        ("u'' ~= u", "inequalities"),
        ("u'' = a & b", "no meaning"),
        (r"u'' = a \[Divide] b", "Divide"),
        ("u'' = `#msub(mi(k),mi(1))`", "backquotes"),
        ("diff(u, x, 2, 3) = u", "no order"),
        ("Derivative[0, 2][u][t, x] == u", "second independent variable"),
        ("@(x, u) diff(u, 2) - u", "anonymous function"),
        ("N.op = @(x, u) diff(u, 2) - u", "Chebfun"),
        ("diff(u, 2) = sum(u)", "Chebfun's sum"),
        ("u''[x] == Times[k, u[x]]", "Times is not supported"),
        ("u'' = besseli(0, x)", "besseli is not supported"),
    ],
)
def test_refused_equations(equation, cause):
    with pytest.raises(AdomianError, match=cause):
        Problem(equation, ENDS)


@pytest.mark.parametrize(
    ("conditions", "cause"),
    [
        ("[u(0) == 0 u(1) == 1]", "next condition"),
        ("u(0) = u[0], u(1) = 1", "a parameter u_0"),
        ("u(0) = 1, u'(1) = 0 (insulated)", "multiplied by 0"),
        ("u(0) = 1, u'(1^-) = 2*u'(1^+)", "one-sided"),
        ("u(0) = 1, u(1)(2) = 1", "a point or an index"),
        ("u(0) = 1, [u]_{0}^{1} = 1", "upper limit"),
        ("u(0) = 1, D[u[x], x] /. x -> 1 == 0", "in brackets"),
        ("u(0) = 1, u'|_{r=1} = 0", "variable is x"),
    ],
)
def test_refused_conditions(conditions, cause):
    with pytest.raises(AdomianError, match=cause):
        Problem("u'' = u", conditions)


def test_matlabs_slope_beside_a_diffusivity():
    with pytest.raises(AdomianError, match=r"u' or as D\*u"):
        Problem("D*u'' = u", ["Du(0) = 0", "u(1) = 1"], parameters={"D": 2})


def test_a_name_that_may_be_a_product_is_said():
    with pytest.warns(UserWarning, match=r"mg is read as one parameter, beside m.*m\*g"):
        Problem("m*u'' = mg - k*u", ENDS)
    Problem("m*u'' = mg - k*u", ENDS, parameters=["m", "mg", "k"])
    Problem("D*u'' = Da*u/(Km + m) + mu", ENDS)


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("besseli(1, phi)/BesselI[0, phi]", sp.besseli(1, phi) / sp.besseli(0, phi)),
        (
            "I_0(phi x) + K1(x) + J₀(x) + yv(2, x)",
            sp.besseli(0, phi * x) + sp.besselk(1, x) + sp.besselj(0, x) + sp.bessely(2, x),
        ),
        ("abs(x - 1) + |phi| + 2*Abs[-3]", sp.Abs(x - 1) + sp.Abs(phi) + 6),
        (sp.besselk(0, sp.Abs(x)), sp.besselk(0, sp.Abs(x))),
    ],
)
def test_claims_may_hold_bessel_functions_and_abs(text, meaning):
    problem = Problem("u'' = phi*u", ENDS)
    assert problem.read(text, special_functions=True) == meaning
    with pytest.raises(AdomianError):
        problem.read(text)
