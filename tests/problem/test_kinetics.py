import tomllib
from pathlib import Path

import pytest
import sympy as sp

from adomian import AdomianError, Problem, pellet
from adomian.cli import main
from adomian.problem import Jet, PointValue
from adomian.problem.kinetics import CATALOGUE

u, x, slope = Jet.of("u"), sp.Symbol("x"), PointValue("u", 1, 1)
L, D, C_s, k, V, K_M, K_I, K_P, K_eq, D_P, P_s, n, E, T_s, heat, B_s = (sp.Rational(p, 7) for p in sp.primerange(54))
C, K = C_s * u, K_M * (1 + P_s / K_P)
P = P_s + D / D_P * (C_s - C)  # what is used of C appears as P
T = T_s + heat * D * (C_s - C)  # Prater's relation, with heat = -Delta_H/k_e; E stands for E/R
PRODUCT = {"alpha": C_s / K, "beta": K_M * C_s * D / (K * K_P * D_P)}
PRATER = heat * D * C_s / T_s

# Each law in physical variables, and its groups as the catalogue describes them; "phi" is the square of the modulus.
PHYSICAL = {
    "zero-order": (k, {"phi": L**2 * k / (D * C_s)}),
    "first-order": (k * C, {"phi": L**2 * k / D}),
    "second-order": (k * C**2, {"phi": L**2 * k * C_s / D}),
    "nth-order": (k * C**n, {"phi": L**2 * k * C_s ** (n - 1) / D, "n": n}),
    "michaelis-menten": (V * C / (K_M + C), {"phi": L**2 * V / (D * K_M), "alpha": C_s / K_M}),
    "monod": (V * k * C / (n * (K_M + C)), {"phi": L**2 * V * k / (D * n * K_M), "alpha": C_s / K_M}),
    "haldane": (
        V * C / (K_M + C + C**2 / K_I),
        {"phi": L**2 * V / (D * K_M), "alpha": C_s / K_M, "beta": C_s**2 / (K_M * K_I)},
    ),
    "hill": (
        V * C**n / (K**n + C**n),
        {"phi": L**2 * V * C_s ** (n - 1) / (D * K**n), "alpha": (C_s / K) ** n, "n": n},
    ),
    "langmuir-hinshelwood": (k * C / (1 + K * C) ** 2, {"phi": L**2 * k / D, "K": K * C_s}),
    "product-inhibition": (V * C / (K_M * (1 + P / K_P) + C), {"phi": L**2 * V / (D * K), **PRODUCT}),
    "reversible-michaelis-menten": (
        V * (C - P / K_eq) / (K_M * (1 + P / K_P) + C),
        {
            "phi": L**2 * V * (1 + D / (D_P * K_eq)) / (D * K),
            "u_e": (D + D_P * P_s / C_s) / (D + D_P * K_eq),
            **PRODUCT,
        },
    ),
    "weisz-hicks": (k * C * sp.exp(E / T_s - E / T), {"phi": L**2 * k / D, "gamma": E / T_s, "beta": PRATER}),
    "two-reactant": (  # here u is the conversion, which turns the sign
        -(k * C**n * (B_s - V * D / D_P * (C_s - C)) ** 2 * sp.exp(E / T_s - E / T)).subs(u, 1 - u),
        {"phi": L**2 * k * C_s ** (n - 1) * B_s**2 / D, "m": n, "p": 2, "alpha": V * D * C_s / (D_P * B_s)}
        | {"c": E / T_s * PRATER, "d": PRATER},
    ),
}


@pytest.mark.parametrize("law", CATALOGUE, ids=lambda law: law.name)
def test_each_law_is_its_physical_rate_made_dimensionless(law):
    rate, groups = PHYSICAL[law.name]  # a law with no entry there fails here
    problem = pellet(law.name, "slab")
    assert set(problem.parameters) == set(groups)
    values = {sp.Symbol(name): sp.sqrt(value) if name == "phi" else value for name, value in groups.items()}
    ratio = problem.equations[0].right.subs(values) / (L**2 * rate / (D * C_s))
    assert [float(ratio.subs(u, point)) for point in (0.3, 0.8)] == pytest.approx([1, 1], rel=1e-12)
    assert all(p.description and p.range[0] <= p.value <= p.range[1] for p in problem.parameters.values())


@pytest.mark.parametrize("kinetics", [*(law.name for law in CATALOGUE), "f(u)", "k*u/(2 + u)", "(1 + x^2)*u^2", "1"])
def test_eta_is_one_where_the_pellet_is_uniform(kinetics):
    for geometry, s in {"slab": 0, "cylinder": 1, "sphere": 2}.items():
        problem = pellet(kinetics, geometry)
        assert problem.equations[0].left == Jet.of("u", 2) + s * Jet.of("u", 1) / x
        rate = problem.equations[0].right.subs(u, problem.conditions[1].right)
        flux = sp.Poly(x**s * rate, x).integrate().eval(1)  # the divergence theorem
        assert sp.cancel(problem.quantities["eta"].subs(slope, flux)) == 1


@pytest.mark.parametrize(
    ("rate", "parameters"),
    [("u/(1 + K u)", ["phi", "K"]), ("gamma*U/(1 + alpha*U)", ["gamma", "alpha"]), ("phi^2*u^n", ["phi", "n"])],
)
def test_a_rate_gets_a_modulus_only_if_it_has_none(rate, parameters):
    assert list(pellet(rate).parameters) == parameters


def test_a_sympy_rate_and_values():
    c, K = sp.symbols("c K", positive=True)
    problem = pellet(c / (1 + K * c), parameters={"K": 2, "φ": {"value": 3}})
    assert (problem.unknowns, problem.values()) == (("c",), {"phi": 3, "K": 2})
    assert problem.restore(problem.read("K")) == K


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["michaelis-menton"], "Did you mean michaelis-menten"),
        (["Monod", "spere"], "Did you mean sphere"),
        (["u*(1 - u)"], "zero"),
        (["A/(1 + B)"], "unknown="),
        (["u'"], "problem file"),
    ],
)
def test_refusals(arguments, cause):
    with pytest.raises(AdomianError, match=cause):
        pellet(*arguments)


@pytest.mark.parametrize("kinetics", ["Michaelis Menten", "two-reactant", "f(u)"])
def test_new_prints_a_problem_file(kinetics, capsys):
    assert main(["new", kinetics, "--geometry", "cylinder"]) == 0
    assert Problem(**tomllib.loads(capsys.readouterr().out)) == pellet(kinetics, "cylinder")


def test_new_lists_the_laws(capsys):
    assert main(["new", "--list"]) == 0
    listing = capsys.readouterr().out
    for law in CATALOGUE:
        rows = [f"{c.meaning} (value {c.value}, range {c.range[0]} to {c.range[1]})" for c in law.coefficients]
        assert all(part in listing for part in [f"{law.name}: {law.rate}", *rows])


def test_the_manual_shows_the_catalogue():
    page = (Path(__file__).parents[2] / "docs" / "kinetics.md").read_text(encoding="utf-8")
    for law in CATALOGUE:
        assert f"`{law.name}`" in page and f"`{law.physical_rate}` | `{law.rate}`" in page
