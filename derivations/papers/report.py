"""One paper's folder of results: a Markdown report, with its figures, modules and appendices."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import adomian
from adomian.figures.canvas import JournalFigure
from adomian.files import MARK, write_files

PROBLEMS = Path(__file__).resolve().parents[1]


class Report:
    def __init__(self, folder: Path, title: str) -> None:
        self.folder = folder
        self._blocks = [f"<!-- {MARK} {adomian.__version__} -->\n# {title}"]

    def section(self, heading: str, text: str = "") -> None:
        self._blocks += [f"## {heading}", text]

    def output(self, result: object) -> None:
        self._blocks.append(f"```text\n{result}\n```")

    def table(self, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        cells = ([f"{cell:.9g}" if isinstance(cell, float) else str(cell) for cell in row] for row in rows)
        self._blocks.append("\n".join(f"| {' | '.join(row)} |" for row in (headings, ["---"] * len(headings), *cells)))

    def figure(self, stem: str, caption: str, figure: JournalFigure) -> None:
        figure.save(self.folder / f"{stem}.png", self.folder / f"{stem}.pdf", dpi=200)
        self._blocks += [f"![{caption}]({stem}.png)", f"{caption} ([PDF]({stem}.pdf))"]

    def series(self, stem: str, derivation: adomian.Derivation) -> None:
        """The series as a module and an appendix."""
        python, latex = self.folder / f"{stem}.py", self.folder / f"{stem}.tex"
        write_files({python: derivation.to_python(), latex: derivation.to_latex()})
        self._blocks.append(
            f"Order {derivation.order} is in [{python.name}]({python.name}) and [{latex.name}]({latex.name})."
        )

    def orders(self, problem: adomian.Problem, orders: Sequence[int], cases: Sequence[dict[str, float]]) -> None:
        """A table of eta at several orders, beside the true value."""
        modules = [adomian.derive(problem, order).lambdify() for order in orders]
        rows = []
        for case in cases:
            arguments = [float(value) for value in problem.values(case).values()]
            series = (float(module.eta(*arguments, check=False)) for module in modules)
            rows.append([*case.values(), *series, adomian.solve(problem, case)[0]["eta"]])
        self.table([*cases[0], *(f"order {order}" for order in orders), "true"], rows)

    def write(self) -> Path:
        path = self.folder / "report.md"
        write_files({path: "\n\n".join(filter(None, self._blocks)) + "\n"})
        return path
