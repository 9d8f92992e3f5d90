"""C. P. Filipich, L. T. Villa and R. O. Grossi: the power-series method, for a non-isothermal slab."""

from collections.abc import Sequence
from typing import NamedTuple

from report import PROBLEMS, Report

import adomian

TITLE = "The power-series method (Filipich, Villa and Grossi)"

CUT_OFF = 1.5e-6  # the paper cuts its six decimals off, and does not round them
POSITIONS = (0.2, 0.4, 0.6, 0.8, 1)

# Each row has the parameters, and then the printed values. Tables 2 to 6 have p = 0.
TABLE_1 = {  # phi, p, alpha, m, c
    (4, 2, 1, 2, -2): 0.16,
    (1, 0, 1, 1, -0.5): 1.2825,
    (1, 1, 1, 1, -1): 0.9069,
    (0.5, 1, 1, 1, -1): 1.8138,
    (0.5, 0, 1, 1, -0.5): 2.565,
    (0.5, 0, 1, 2, -0.5): 1.9869,
}
PROFILE_TABLES = {  # phi, m, c, d: u'(0), and u at the positions
    2: {
        (0.8, 2, -0.5, -0.1): (0.447940, 0.077648, 0.134219, 0.172769, 0.195204, 0.202572),
        (1, 1, -0.5, -0.1): (0.705431, 0.122369, 0.211550, 0.272285, 0.307602, 0.319193),
        (0.5, 2, -0.5, -0.1): (0.210480, 0.037258, 0.065398, 0.085069, 0.096705, 0.100556),
        (0.5, 1, -0.5, -0.1): (0.223594, 0.039823, 0.070223, 0.091636, 0.104366, 0.108590),
        (0.1, 2, -0.5, -0.1): (0.009917, 0.001783, 0.003169, 0.004158, 0.004751, 0.004948),
        (0.1, 1, -0.5, -0.1): (0.009950, 0.001790, 0.003181, 0.004174, 0.004770, 0.004968),
        (1.5, 1, -0.5, -0.1): (1.235876, 0.207055, 0.349049, 0.441631, 0.493977, 0.510929),
    },
    6: {
        (0.27, 1, 1.65, 0.25): (0.074033, 0.013344, 0.023748, 0.031192, 0.035664, 0.037156),
        (1.1, 1, 0.175, 0.0109): (0.908556, 0.158660, 0.275333, 0.355084, 0.401506, 0.416743),
        (1.2, 1, 0.0018, 0.000061): (1.000714, 0.173128, 0.298385, 0.383014, 0.431909, 0.447898),
        (0.08, 1, 1.76, 0.13): (0.006410, 0.001154, 0.002051, 0.002693, 0.003078, 0.003206),
    },
}
ETA_TABLES = {  # phi, m, c, d
    3: {
        (0.1, 1, 1, 0.1): 0.999991,
        (0.5, 1, 1, 0.1): 0.994778,
        (1, 1, 1, 0.1): 0.921268,
        (1.5, 1, 1, 0.1): 0.747009,
        (0.1, 0, 1, 0.1): 1.003352,
        (0.5, 0, 1, 0.1): 1.097385,
        (1, 0, 1, 0.1): 1.157374,
        (1.5, 0, 1, 0.1): 0.374288,
        (4, 0, 1, 0.1): 0.071459,
        (0.1, 1, 0.999, 0.9): 0.999978,
        (0.5, 1, 0.999, 0.9): 0.988997,
        (1, 1, 0.999, 0.9): 0.988997,
        (0.1, 1, 3, 0.9): 1.006703,
        (0.5, 1, 3, 0.9): 1.183659,
    },
    4: {
        (0.1, 2, 1, 0.1): 0.996672,
        (0.5, 2, 1, 0.1): 0.920727,
        (1, 2, 1, 0.1): 0.739958,
        (1.5, 2, 1, 0.1): 0.574516,
        (0.5, 1, 0.5, 0.1): 0.957243,
        (1, 1, 0.5, 0.1): 0.830181,
    },
    5: {
        (0.27, 1, 1.65, 0.25): 1.015554,
        (1.1, 1, 0.175, 0.0109): 0.750873,
        (1.2, 1, 0.0018, 0.000061): 0.694940,
        (0.08, 1, 1.76, 0.13): 1.001622,
    },
}
NAMES = ("phi", "m", "c", "d")


class Comparison(NamedTuple):
    row: tuple[float, ...]
    printed: Sequence[float]
    true: Sequence[float]
    has_dead_core: bool

    @property
    def agrees(self) -> bool:
        return all(abs(printed - true) <= CUT_OFF for printed, true in zip(self.printed, self.true, strict=True))

    @property
    def cells(self) -> list[object]:
        values = [
            f"{printed:.6f} (true {true:.8f})" if abs(printed - true) > CUT_OFF else f"{printed:.6f}"
            for printed, true in zip(self.printed, self.true, strict=True)
        ]
        verdict = "agrees" if self.agrees else "differs"
        return [*self.row, *values, f"{verdict}, dead core" if self.has_dead_core else verdict]


def compared(problem: adomian.Problem, table: int) -> list[Comparison]:
    comparisons = []
    for row, printed in (PROFILE_TABLES | ETA_TABLES)[table].items():
        state = adomian.solve(problem, dict(zip(NAMES, row, strict=True)))[0]
        if table in ETA_TABLES:
            comparisons.append(Comparison(row, [printed], [state["eta"]], bool(state.dead_core)))
        else:
            true = [state["u'"](0), *state["u"](POSITIONS).tolist()]
            comparisons.append(Comparison(row, printed, true, bool(state.dead_core)))
    return comparisons


def limits(problem: adomian.Problem) -> list[list[object]]:
    """Table 1, with the limit that adomian finds."""
    rows = []
    for row, printed in TABLE_1.items():
        found = adomian.uniqueness(problem, dict(zip(("phi", "p", "alpha", "m", "c"), row, strict=True)))
        rows.append([*row, printed, found.limit, found])
    return rows


def reproduce(report: Report) -> None:
    problem = adomian.load(PROBLEMS / "nonisothermal_slab.toml")
    report.section("Table 1", "The uniqueness theorem covers intervals shorter than M; the slab's is 1.")
    report.table(["phi", "p", "alpha", "m", "c", "printed M", "M", "verdict"], limits(problem))
    for table in range(2, 7):
        report.section(f"Table {table}", "The printed values, with the true one where the two differ.")
        columns = ["eta"] if table in ETA_TABLES else ["u'(0)", *(f"u({x})" for x in POSITIONS)]
        report.table([*NAMES, *columns, ""], (each.cells for each in compared(problem, table)))
    report.section("Figures", "These are ours. They show the tables' cases, and the paper's several solutions.")
    figures(report, problem)
    report.section("A closed form, which the paper lacks")
    report.output(adomian.derive(problem, 3))
    report.orders(problem, (2, 4, 8), [dict(zip(NAMES, row, strict=True)) for row in ETA_TABLES[5]])
    report.series("nonisothermal_slab", adomian.derive(problem, 6))


def figures(report: Report, problem: adomian.Problem) -> None:
    figure = adomian.plot(problem, "u", curves={"phi": [0.1, 0.5, 1, 1.5]}, order=8)
    report.figure("table_2", "The first-order profiles of Table 2.", figure)

    figure = adomian.plot(problem, "eta", values={"m": 0, "c": 1, "d": 0.1}, order=8)
    printed = {phi: eta for (phi, m, *_), eta in ETA_TABLES[3].items() if m == 0}
    (axes,) = figure.axes
    axes.plot(printed.keys(), printed.values(), "kx", clip_on=False)
    axes.set_ylim(bottom=0)
    report.figure(
        "table_3", "Zero order, with the values of Table 3 as crosses. A dead core forms near phi = 1.", figure
    )

    figure = adomian.plot(problem, "eta", against={"phi": (0.05, 0.6)}, values={"c": 8, "d": 0.4}, order=8)
    report.figure("three_states", "A hot first-order slab has three steady states in a window of phi.", figure)

    two = adomian.Problem(equation="u'' + exp(u) = 0", conditions=["u(0) = 0", "u(1) = 0"])
    report.figure("two_states", "The two solutions of u'' + exp(u) = 0.", adomian.plot(two, "u", order=8))
