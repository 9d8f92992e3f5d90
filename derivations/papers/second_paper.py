"""S. Usha, S. Anitha and L. Rajendran, 2012: a biofilm on the particles of a fluidized bed."""

import biofilm_density
from report import PROBLEMS, Report

import adomian

TITLE = "Fluidized-bed biofilm (Usha, Anitha and Rajendran, 2012)"

EQ_10 = (
    "1 + phi^2/(1 + alpha)*((2*lambda - 1)/6 - lambda*chi/3 + chi^2/6)"
    " + phi^4/(1 + alpha)^3*((7 - 30*lambda + 40*lambda^2 - 18*lambda^3)/360"
    " + lambda*(10 - 20*lambda + 9*lambda^2)*chi/180 - (1 - 2*lambda)*chi^2/36 - lambda*chi^3/36 + chi^4/120)"
)
EQ_11 = "1 - lambda + phi^2*(9*lambda^3 - 20*lambda^2 + 15*lambda - 4)/(60*(1 + alpha)^2)"

CASES = [
    {"phi": 1, "alpha": 1, "lambda": 0.01},
    {"phi": 1, "alpha": 1, "lambda": 0.5},
    {"phi": 1, "alpha": 0.1, "lambda": 0.8},
    {"phi": 24.5, "alpha": 100, "lambda": 0.01},  # the values in the paper's program
]


def reproduce(report: Report) -> None:
    problem = adomian.load(PROBLEMS / "biofilm.toml")
    report.section("Formulas", "Eqs. 10 and 11 hold at lambda = 0 only. The series of order 2 is:")
    report.output(adomian.derive(problem, 2))
    for claim in (f"u = {EQ_10}", f"eta = {EQ_11}"):
        report.output(adomian.audit(problem, claim))
    printed = problem.read(EQ_11)
    rows = ([*case.values(), float(printed.subs(case)), adomian.solve(problem, case)[0]["eta"]] for case in CASES)
    report.table([*CASES[0], "Eq. 11", "true"], rows)
    report.section("Figures", "Lines are the printed formulas. The curves' parameter values are our choice.")
    figures(report, problem)
    report.section("Higher orders")
    report.orders(problem, (2, 4, 8), CASES)
    report.series("biofilm", adomian.derive(problem, 4))
    report.section("The biofilm density, from synthetic rates")
    report.output(biofilm_density.summary())


def figures(report: Report, problem: adomian.Problem) -> None:
    profile = {"name": "u", "formula": EQ_10, "label": "Eq. 10"}
    eta = {"name": "eta", "formula": EQ_11, "label": "Eq. 11"}
    thick, alphas = {"lambda": 0.01}, {"alpha": [0.1, 1, 10, 100]}
    report.figure(
        "figure_2",
        "Figure 2: profiles for several phi. The small core hides the fault.",
        adomian.plot(problem, **profile, curves={"phi": [1, 2, 3, 5]}, panels=alphas, values=thick),
    )
    report.figure(
        "figure_3",
        "Figure 3: eta for several alpha.",
        adomian.plot(problem, **eta, against={"phi": (0, 10)}, curves=alphas, values=thick),
    )
    report.figure(
        "figure_4",
        "Figure 4: eta for several phi.",
        adomian.plot(problem, **eta, against={"alpha": (0, 10)}, curves={"phi": [1, 2, 3, 5]}, values=thick),
    )
    surface = {"kind": "surface", "against": {"phi": (0, 25), "lambda": (0, 0.95)}, "values": {"alpha": 100}}
    report.figure("figure_5", "Figure 5: eta over phi and lambda.", adomian.plot(problem, **eta, **surface))
    core = {"against": {"lambda": (0, 0.99)}, "curves": {"phi": [1, 2]}}
    report.figure("core_printed", "Eq. 11 as the core grows.", adomian.plot(problem, **eta, **core))
    report.figure("core_corrected", "The series of the same order.", adomian.plot(problem, "eta", **core))
