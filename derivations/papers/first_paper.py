"""K. Saravana Kumar and L. Rajendran, IJMA 2(11), 2011, 2347-2357: an enzyme in the pellets of a packed bed."""

from report import PROBLEMS, Report

import adomian
from adomian.figures.canvas import JournalFigure

TITLE = "Packed bed (Saravana Kumar and Rajendran, 2011)"

EQ_11 = "1 + gamma*(rho^2 - 1)/(6*(1 + alpha)) + gamma^2*(7/360 - rho^2/36 + rho^4/120)/(1 + alpha)^3"
EQ_12 = "1 - gamma/(15*(1 + alpha)^2)"

# All three lie in the range that the paper states for Eq. 12, gamma <= 15 (1 + alpha)^2.
CASES = [{"gamma": 1, "alpha": 1}, {"gamma": 10, "alpha": 0.1}, {"gamma": 50, "alpha": 1}]
RADII = ["0.01 cm", "0.02 cm", "0.05 cm", "0.1 cm"]


def reproduce(report: Report) -> None:
    problem = adomian.load(PROBLEMS / "packed_bed.toml")
    report.section("Formulas", "Eqs. 11 and 12 are the series of order 2, and every term of both is right.")
    report.output(adomian.derive(problem, 2))
    for claim in (f"U = {EQ_11}", f"eta = {EQ_12}"):
        report.output(adomian.audit(problem, claim))
    report.section("Figures", "Lines are the printed formulas. The curves' parameter values are our choice.")
    figures(report, problem)
    report.section("Higher orders", "They help inside the radius of convergence, and only there.")
    report.output(adomian.derive(problem, 4))
    report.orders(problem, (2, 4, 10, 30), CASES)
    report.series("packed_bed", adomian.derive(problem, 10))
    for order in (2, 20):
        figure = adomian.plot(problem, "eta", kind="error", order=order)
        report.figure(f"error_order_{order}", f"The error of eta at order {order}.", figure)
    report.section("A formula for all moduli")
    approximants = adomian.approximate(problem, "eta", tolerance=0.01)
    report.output(approximants)
    figure_3, figure_4 = figures_that_hold(approximants["shortest"])
    report.figure("figure_3_shortest", "Figure 3, from the shortest formula within 1%.", figure_3)
    report.figure("figure_4_shortest", "Figure 4, from the same formula.", figure_4)


def figures_that_hold(formula: adomian.Approximant) -> tuple[JournalFigure, JournalFigure]:
    """Figures 3 and 4, out to the moduli of the paper's own beads."""
    physical = adomian.load(PROBLEMS / "papers" / "packed_bed_physical.toml")
    eta = {"formula": formula, "label": f"formula with {len(formula.constants)} fitted constants"}
    against_gamma = {"against": {"gamma": (0.1, 1e4)}, "curves": {"alpha": [0.1, 1, 10, 100]}}
    against_alpha = {"against": {"alpha": (0.1, 100)}, "curves": {"R": RADII}}
    return adomian.plot(physical, **eta, **against_gamma), adomian.plot(physical, **eta, **against_alpha)


def figures(report: Report, problem: adomian.Problem) -> None:
    physical = adomian.load(PROBLEMS / "papers" / "packed_bed_physical.toml")
    profile = {"name": "U", "formula": EQ_11, "label": "Eq. 11"}
    eta = {"name": "eta", "formula": EQ_12, "label": "Eq. 12"}
    few = [0.1, 1, 5, 10]
    report.figure(
        "figure_1",
        "Figure 1: profiles for several gamma.",
        adomian.plot(problem, **profile, curves={"gamma": [1, 5, 10, 25]}, panels={"alpha": few}),
    )
    report.figure(
        "figure_2",
        "Figure 2: profiles for several alpha.",
        adomian.plot(problem, **profile, curves={"alpha": few}, panels={"gamma": few}),
    )
    report.figure(
        "figure_3a",
        "Figure 3: eta for several alpha.",
        adomian.plot(problem, **eta, against={"gamma": (0, 60)}, curves={"alpha": [0.1, 1, 5]}),
    )
    report.figure(
        "figure_3b",
        "Figure 3: eta for several surface concentrations, at K_M = 0.37 mmol/L.",
        adomian.plot(
            physical, **eta, against={"gamma": (0, 60)}, curves={"C_0": ["0.1 mmol/L", "0.5 mmol/L", "2 mmol/L"]}
        ),
    )
    report.figure(
        "figure_4",
        "Figure 4: eta for several radii. R = 0.1 cm gives gamma = 270.27.",
        adomian.plot(
            physical, **eta, against={"alpha": (0, 20)}, curves={"R": RADII}
        ),
    )
