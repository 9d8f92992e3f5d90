"""The catalogue of rate laws. In each, u is scaled by its surface value and x by the half-width or radius L."""

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Coefficient:
    name: str
    meaning: str
    value: float
    range: tuple[float, float]


@dataclass(frozen=True)
class Kinetics:
    """`rate` is the right side of u'' + s/x*u' = rate. The first coefficient is the Thiele modulus."""

    name: str
    title: str
    physical_rate: str
    rate: str
    coefficients: tuple[Coefficient, ...]
    aliases: tuple[str, ...] = ()
    nonnegative: str = "u"
    is_conversion: bool = False  # u is 1 - C/C_s, and so 0 at the surface


def _modulus(square: str, value: float = 1, highest: float = 10) -> Coefficient:
    return Coefficient("phi", f"Thiele modulus, phi^2 = {square}", value, (0, highest))


_SATURATING = _modulus("L^2 V_max/(D K_M)")
_SATURATION = Coefficient("alpha", "saturation parameter, C_s/K_M", 1, (0, 100))

CATALOGUE = (
    Kinetics("zero-order", "Zero-order kinetics", "k", "phi^2", (_modulus("L^2 k/(D C_s)"),), ("zero", "zeroth-order")),
    Kinetics("first-order", "First-order kinetics", "k C", "phi^2*u", (_modulus("L^2 k/D"),), ("first", "linear")),
    Kinetics(
        "second-order", "Second-order kinetics", "k C^2", "phi^2*u^2", (_modulus("L^2 k C_s/D", 0.5),), ("second",)
    ),
    Kinetics(
        "nth-order",
        "Power-law kinetics",
        "k C^n",
        "phi^2*u^n",
        (_modulus("L^2 k C_s^(n-1)/D", 0.5), Coefficient("n", "reaction order", 2, (0, 3))),
        ("nth", "power-law"),
    ),
    Kinetics(
        "michaelis-menten",
        "Michaelis-Menten kinetics",
        "V_max C/(K_M + C)",
        "phi^2*u/(1 + alpha*u)",
        (_SATURATING, _SATURATION),
    ),
    Kinetics(
        "monod",
        "Monod kinetics",
        "mu_max X C/(Y (K_s + C))",
        "phi^2*u/(1 + alpha*u)",
        (_modulus("L^2 mu_max X/(D Y K_s)"), Coefficient("alpha", "saturation parameter, C_s/K_s", 1, (0, 100))),
    ),
    Kinetics(
        "haldane",
        "Haldane kinetics",
        "V_max C/(K_M + C + C^2/K_I)",
        "phi^2*u/(1 + alpha*u + beta*u^2)",
        (_SATURATING, _SATURATION, Coefficient("beta", "substrate inhibition, C_s^2/(K_M K_I)", 0.5, (0, 10))),
        ("substrate-inhibition", "andrews"),
    ),
    Kinetics(
        "hill",
        "Hill kinetics",
        "V_max C^n/(K^n + C^n)",
        "phi^2*u^n/(1 + alpha*u^n)",
        (
            _modulus("L^2 V_max C_s^(n-1)/(D K^n)"),
            Coefficient("alpha", "saturation parameter, (C_s/K)^n", 1, (0, 100)),
            Coefficient("n", "Hill coefficient", 2, (1, 4)),
        ),
    ),
    Kinetics(
        "langmuir-hinshelwood",
        "Langmuir-Hinshelwood kinetics",
        "k C/(1 + K_A C)^2",
        "phi^2*u/(1 + K*u)^2",
        (_modulus("L^2 k/D"), Coefficient("K", "adsorption parameter, K_A C_s", 1, (0, 10))),
    ),
    Kinetics(
        "product-inhibition",
        "Competitive product inhibition",
        "V_max C/(K_M (1 + P/K_P) + C)",
        "phi^2*u/(1 + alpha*u + beta*(1 - u))",
        (
            _modulus("L^2 V_max/(D K), with K = K_M (1 + P_s/K_P)"),
            Coefficient("alpha", "saturation parameter, C_s/K", 1, (0, 100)),
            Coefficient("beta", "product inhibition, K_M C_s D/(K K_P D_P)", 0.5, (0, 10)),
        ),
    ),
    Kinetics(
        "reversible-michaelis-menten",
        "Reversible Michaelis-Menten kinetics",
        "V_max (C - P/K_eq)/(K_M (1 + P/K_P) + C)",
        "phi^2*(u - u_e)/(1 + alpha*u + beta*(1 - u))",
        (
            _modulus("L^2 V_max (1 + D/(D_P K_eq))/(D K), with K = K_M (1 + P_s/K_P)"),
            Coefficient("alpha", "saturation parameter, C_s/K", 1, (0, 100)),
            Coefficient("beta", "product binding, K_M C_s D/(K K_P D_P)", 0.5, (0, 10)),
            Coefficient("u_e", "u at equilibrium, (D + D_P P_s/C_s)/(D + D_P K_eq)", 0.2, (0, 0.9)),
        ),
        ("reversible",),
    ),
    Kinetics(
        "weisz-hicks",
        "Non-isothermal first-order kinetics",
        "k_s C exp(E/(R T_s) - E/(R T))",
        "phi^2*u*exp(gamma*beta*(1 - u)/(1 + beta*(1 - u)))",
        (
            _modulus("L^2 k_s/D", 0.5),
            Coefficient("gamma", "Arrhenius number, E/(R T_s)", 20, (0, 40)),
            Coefficient("beta", "Prater number, -Delta_H D C_s/(k_e T_s)", 0.1, (-0.2, 0.8)),
        ),
        ("non-isothermal",),
    ),
    Kinetics(
        "two-reactant",
        "Non-isothermal kinetics of two reactants",
        "k_s C^m B^p exp(E/(R T_s) - E/(R T))",
        "-phi^2*(1 - u)^m*(1 - alpha*u)^p*exp(c*u/(1 + d*u))",
        (
            _modulus("L^2 k_s C_s^(m-1) B_s^p/D", 0.5, 4),
            Coefficient("m", "order in the first reactant, whose conversion is u", 1, (0, 2)),
            Coefficient("p", "order in the second reactant", 1, (0, 2)),
            Coefficient("alpha", "supply ratio, nu_B D C_s/(D_B B_s)", 0.5, (0, 1)),
            Coefficient("c", "Arrhenius number times Prater number", -0.5, (-2, 3)),
            Coefficient("d", "Prater number, -Delta_H D C_s/(k_e T_s)", -0.1, (-0.9, 1)),
        ),
        ("filipich", "filipich-villa-grossi"),
        nonnegative="1 - u",
        is_conversion=True,
    ),
)


def find_kinetics(name: str) -> Kinetics | None:
    """The entry of this name, in any letter case and with any dashes, spaces or underscores."""

    def letters(text: str) -> str:
        return re.sub(r"[\s_\-‐-―]|kinetics", "", text.lower())

    return next((law for law in CATALOGUE if letters(name) in map(letters, (law.name, *law.aliases))), None)
