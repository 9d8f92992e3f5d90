"""Each way of typing a formula means what its author meant. The expected values are built without the parser."""

import pytest
import sympy as sp

from adomian import Problem
from adomian.problem import Jet, PointValue, exact_number, read_expression

a, b, d, e, k, n, r, x, rho, alpha, gamma, phi, K_M = sp.symbols("a b d e k n r x rho alpha gamma phi K_M")
u, du, ddu, U = Jet.of("u"), Jet.of("u", 1), Jet.of("u", 2), Jet.of("U")
f = sp.Function("f")
ENDS = ["u'(0) = 0", "u(1) = 1"]

PACKED_BED = r"""
U'' + (2/rho) U' = gamma U/(1 + alpha U)
U''+2U'/rho-gamma*U/(1+alpha*U)=0
U'' + 2/rho U' = gamma U/(1 + alpha U)
U''(rho) + 2/rho*U'(rho) == gamma*U(rho)/(1 + alpha*U(rho))
(rho^2*U')'/rho**2 = gamma*U/(1 + alpha*U)
(ρU)''/ρ = γU/(1+αU)
ρU'' + 2U' = ργU/(1+αU)
1/rho^2 * d/drho(rho^2 * dU/drho) = gamma*U/(1 + alpha*U)
1/ρ² d/dρ (ρ² dU/dρ) = γU/(1+αU)
rho^-2*d(rho^2*dU/drho)/drho = gamma*U/(1+alpha*U)
d2U/drho2 + 2/rho*dU/drho = gamma*U/[1 + alpha*U]
d^2U/drho^2 + 2/rho*dU/drho = gamma*U*(1 + alpha*U)^-1
(d^2 U)/(dρ^2 )+2/ρ  dU/dρ=γU/(1+αU)
∂²U/∂ρ² + 2/ρ ∂U/∂ρ = γU(1+αU)⁻¹
U″ + (2/ρ)·U′ − γ·U/(1 + α·U) = 0
U’’ + 2/ρ × U’ = γU/(1 + αU)
𝑈″ + 2𝑈′/𝜌 = 𝛾𝑈/(1 + 𝛼𝑈)
U'' + 2U'/ρ = γU/(1+αU), 0 < ρ ≤ 1
U_{\rho\rho} + 2/\rho U_\rho = \gamma U/(1+\alpha U)
\frac{d^2 U}{d\rho^2} + \frac{2}{\rho}\frac{dU}{d\rho} = \frac{\gamma U}{1 + \alpha U}
$\frac{1}{\rho^{2}}\frac{\mathrm{d}}{\mathrm{d}\rho}\left(\rho^{2}U'\right)=\frac{\gamma\cdot U}{1+\alpha U}$
\[ U^{\prime\prime}(\rho)+\dfrac2\rho U^\prime(\rho) = \gamma\,\frac{U(\rho)}{1+\alpha\,U(\rho)}, \]
\frac{{{d^2}U}}{{d{\rho ^2}}} + \frac{2}{\rho }\frac{{dU}}{{d\rho }} = \frac{{\gamma U}}{{1 + \alpha U}}
\frac{{\rm d}^2U}{{\rm d}\rho^2}+2\rho^{-1}{U}'=\gamma U/(1+\alpha U)
\frac{\partial^2U(\rho)}{\partial\rho^2}+\frac{2}{\rho}\frac{dU(\rho)}{d\rho}=\frac{\gamma U}{1+\alpha U}
{d^2 U \over d\rho^2} + {2\over\rho}{dU\over d\rho} = {\gamma U\over 1+\alpha U}
\ddot U + 2\dot{U}/\rho = \gamma U/(1+\alpha U), \quad 0 \le \rho \le 1
diff(U, rho, 2) + 2*diff(U, rho)/rho = gamma*U/(1 + alpha*U)
diff(U(rho), rho$2) + 2/rho*diff(U(rho), rho) = gamma*U(rho)/(1 + alpha*U(rho));
diff(diff(U(rho), rho), rho) + 2*diff(U)/rho = gamma*U/(1 + alpha*U)
(D@@2)(U)(rho) + 2*D(U)(rho)/rho = gamma*U(rho)/(1+alpha*U(rho))
D2U + 2./rho.*DU = gamma.*U.*(1+alpha.*U).^-1
U''[\[Rho]] + 2/\[Rho] U'[\[Rho]] == \[Gamma] U[\[Rho]]/(1 + \[Alpha] U[\[Rho]])
D[U[rho], {rho, 2}] + 2 Derivative[1][U][rho]/rho == gamma U[rho]/(1 + alpha U[rho])
Derivative(U(rho), (rho, 2)) + 2*U^{(1)}/rho = gamma*U/(1+alpha*U)
""".strip().splitlines()


@pytest.mark.parametrize("equation", PACKED_BED)
@pytest.mark.parametrize("table", [None, {"γ": 1, "alpha": 1}])
def test_spellings_of_one_equation(equation, table):
    problem = Problem(equation, ["U'(0) = 0", "U(1) = 1"], variable="ρ", parameters=table)
    residual = problem.equations[0].residual
    wanted = Jet.of("U", 2) + 2 / rho * Jet.of("U", 1) - gamma * U / (1 + alpha * U)
    assert sp.cancel(residual / residual.diff(Jet.of("U", 2)) - wanted) == 0
    assert list(problem.parameters) == ["gamma", "alpha"]


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("0.1 u + 1e-3 + 1.5×10⁻³", u / 10 + sp.Rational(1, 400)),
        ("k(1+u)^2", k * (1 + u) ** 2),
        ("f(u)^2", f(u) ** 2),
        ("u(1-u)", u * (1 - u)),
        ("u^n(1-u)", u**n * (1 - u)),
        ("u^2(x)", u**2),
        ("-u^2 + 2**3**2", 512 - u**2),
        ("u'^2 + {u'}^2 + u^{\\prime 2}", 3 * du**2),
        ("a/b/k*u", a * u / (b * k)),
        ("1/2 u", u / 2),
        ("a/(1 + b) u", a * u / (1 + b)),
        ("x^2/2", x**2 / 2),
        ("φ²u\u00a0+ \\varphi^{2} u", 2 * phi**2 * u),
        ("K_{M}u + K_\\mathrm{M}", K_M * (u) + K_M),
        ("C₀ + μ_{\\max} + ΔH", sp.Add(*sp.symbols("C_0 mu_max DeltaH"))),
        ("e^x + e^(-u) + \\mathrm{e}^{a u} + Exp[b]", sp.exp(x) + sp.exp(-u) + sp.exp(a * u) + sp.exp(b)),
        ("e^-x^2", sp.exp(-(x**2))),
        ("e*u", e * u),
        ("xe^x + usin(x) + Pe^n", x * sp.exp(x) + u * sp.sin(x) + sp.Symbol("Pe") ** n),
        ("d u/(1 + d u)", d * u / (1 + d * u)),
        ("sin^2 x + sin x cos x", sp.sin(x) ** 2 + sp.sin(x) * sp.cos(x)),
        ("\\sinh u + \\sin 2\\pi x", sp.sinh(u) + sp.sin(2 * sp.pi * x)),
        ("ln(u) + \\log_{10} x", sp.log(u) + sp.log(x) / sp.log(10)),
        ("\\sqrt[3]{u} + √x + \\frac12", sp.cbrt(u) + sp.sqrt(x) + sp.S.Half),
        ("sech(u) + erfc(x) + ArcTan[a]", 1 / sp.cosh(u) + 1 - sp.erf(x) + sp.atan(a)),
        ("lambda*S*E*I*N*Q*beta", sp.Mul(*sp.symbols("lambda S E I N Q beta"))),
        ("Vmax/Km + Da + mu", sp.Symbol("Vmax") / sp.Symbol("Km") + sp.Add(*sp.symbols("Da mu"))),
        ("Nu*u + Du*u'", sp.Symbol("Nu") * u + sp.Symbol("Du") * du),
        ("(f(u)*u')'", f(u) * ddu + f(u).diff(u) * du**2),
        ("\\frac{d u^2}{d x}", 2 * u * du),
        ("\\frac{du}{dx}(1 + a)", du * (1 + a)),
    ],
)
def test_formulas(text, meaning):
    assert read_expression(text, ["u"], "x") == meaning


def test_a_table_settles_names_that_are_run_together():
    problem = Problem("u'' = ku/(1 + alphau) + e^2", ENDS, parameters={"k": 1, "alpha": 2, "e": 3})
    assert problem.equations[0].right == k * u / (1 + alpha * u) + e**2


@pytest.mark.parametrize(
    "conditions",
    [
        ["dU/drho(0) = 0", "1 = U(1)"],
        ["U(1)=1", "dU/drho = 0 at rho = 0"],
        "dU/dρ = 0 at ρ = 0; U = 1 when ρ = 1",
        "at rho = 0, U' = 0; rho = 1: U = 1",
        "U'(0) = 0 and U(1) = 1",
        "U'(0) = 0\nU(1) = 1\n",
        [r"\left.\frac{dU}{d\rho}\right|_{\rho=0} = 0", r"U = 1 \text{ at } \rho = 1"],
        [r"\frac{dU(0)}{d\rho} = 0", "U|rho=1 = 1"],
        ["(dU/drho)_{rho=0} = 0", "U(rho = 1) = 1"],
        ["D(U)(0) = 0", "U[1] == 1"],
        ["DU(0) = 0", "U(1.0) = 1"],
        ["diff(U, rho)(0) = 0", "U(1) - 1 = 0"],
        ["subs(diff(U, rho), rho, 0) == 0", "U(1) == 1"],
        ["eval(diff(U(rho), rho), rho = 0) = 0", "U(1) = 1"],
    ],
)
def test_spellings_of_conditions(conditions):
    problem = Problem("U'' = U", conditions, variable="rho")
    residuals = {condition.residual**2 for condition in problem.conditions}
    assert set(map(sp.expand, residuals)) == {PointValue("U", 1, 0) ** 2, sp.expand((PointValue("U", 0, 1) - 1) ** 2)}
    assert problem.interval == (0, 1)


def test_conditions_with_powers_chains_and_the_variable():
    one, slope = PointValue("u", 0, 1), PointValue("u", 1, 1)
    assert Problem("u'' = u", ["u(0) = 0", "u'(1) = k(1 - u^4(1))"]).conditions[1] == (slope, k * (1 - one**4))
    assert Problem("u'' = u", ["u(0) = 0", "x u' = k(1 - u) at x = 1"]).conditions[1] == (slope, k * (1 - one))
    assert Problem("u'' = u", "u(0) = u(1) = a").conditions == ((PointValue("u", 0, 0), a), (one, a))


@pytest.mark.parametrize("equation", ["d2u/dr2 + 2/r du/dr = u", "u''(r) + 2/r u'(r) = u(r)", "u_rr + 2/r u_r = u"])
def test_the_notation_can_name_the_variable(equation):
    problem = Problem(equation, ENDS)
    assert (problem.variable, problem.equations[0].left, problem.parameters) == (r, ddu + 2 * du / r, {})


def test_an_unknown_inside_a_differentiated_bracket():
    form = Problem("x^-n*(x^n*y)'' = y^2", ["y(0) = 1", "y'(0) = 0"]).normal_forms["y"]
    assert sp.expand(form.euler[0] - n * (n - 1)) == 0 and form.euler[1] == 2 * n


@pytest.mark.parametrize(
    "conditions", [["du/dx = 0 at x = 0", "u = 1 at x = 1"], ["x = 0: u = 0", "x = 1: u = n"], "u(0) = 0, u(1) - n = 0"]
)
def test_other_names_in_a_differentiated_bracket_are_no_unknowns(conditions):
    assert Problem("(x^n*u)'' = u", conditions).unknowns == ("u",)


def test_a_coefficient_written_against_a_derivative():
    assert Problem("Du'' = k u", ENDS).equations[0].left == sp.Symbol("D") * ddu
    assert Problem("xu'' + uu' = 1", ENDS).equations[0].left == x * ddu + u * du


@pytest.mark.parametrize("order", ["y''''", "y^{(4)}", "y^(4)(x)", "y⁽⁴⁾", "y^{iv}", "d^4y/dx^4", "diff(y, 4)", "D4y"])
def test_higher_derivatives(order):
    assert Problem(f"{order} = y", "y(0) = y(1) = y(2) = y(3) = 1").equations[0].left == Jet.of("y", 4)


def test_exact_numbers():
    import numpy as np

    tenths = [0.1, "0.1", "1/10", "1e-1", "10^-1", sp.Float(0.1), np.float64(0.1), np.float32(0.1), np.array(0.1)]
    assert {exact_number(value, "value") for value in tenths} == {sp.Rational(1, 10)}
    assert exact_number("pi/2", "value") == sp.pi / 2
