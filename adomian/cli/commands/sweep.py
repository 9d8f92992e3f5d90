"""Tabulate the true quantities over a grid of parameter values, as CSV."""

import re
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

import adomian
from adomian.cli import options, output
from adomian.cli.interrupts import uninterrupted
from adomian.cli.progress import progress_bar
from adomian.errors import AdomianError
from adomian.files import MARK, check_writable
from adomian.sweeping.columns import is_sweep_csv

if TYPE_CHECKING:
    from adomian.problem import Problem
    from adomian.sweeping.result import Sweep

EXAMPLE = "adomian sweep derivations/packed_bed.toml --over gamma=0.1:1e4:21:log --over alpha=0,1,10 --out eta.csv"

_ALL_FAILED = 1
_STEPS = re.compile(r"(?P<low>[^:]+):(?P<high>[^:]+):\s*(?P<count>[0-9]{1,9})\s*(?P<log>:\s*log)?")


def add_arguments(parser: ArgumentParser) -> None:
    options.add_file(parser)
    parser.add_argument(
        "--over",
        action="append",
        default=[],
        metavar="NAME=VALUES",
        help="an axis: A,B,C or LOW:HIGH:COUNT[:log]; may be repeated (default: 11 values of each range)",
    )
    options.add_set(parser)
    parser.add_argument(
        "--quantity",
        action="append",
        metavar="FORMULA",
        help="a column, such as eta or U(0); may be repeated (default: the file's quantities)",
    )
    parser.add_argument("--out", type=Path, metavar="PATH", help="write to this file, not to standard output")
    parser.add_argument("--jobs", type=int, metavar="N", help="how many processes (default: one for each core)")
    options.add_max_seconds(parser, "for each point (default: 60)")
    options.add_format(parser, "csv", "json", "text", "latex")
    options.add_line_width(parser)
    options.add_force(parser)


def run(arguments: Namespace) -> int:
    problem, path = adomian.load(arguments.file), arguments.out
    axes = {name: _axis(problem, name, text) for name, text in options.assignments(arguments.over, "--over").items()}
    force = arguments.force or (path is not None and is_sweep_csv(path))
    if path is not None:
        check_writable(path, force=force)
    held = options.values(arguments)
    with progress_bar("solving") as progress:
        result = adomian.sweep(
            problem,
            axes,
            values=held,
            quantities=arguments.quantity,
            jobs=arguments.jobs,
            max_seconds=arguments.max_seconds,
            progress=progress,
        )
    with uninterrupted():  # the table may have taken hours
        if arguments.format != "text" or path is not None:
            output.tell(problem.to_text(held))
            for name, unit in result.units.items():
                output.tell(f"The table gives {name} in {unit}.")
        output.save_or_print(_table(result, arguments), path, force=force)
    if result.is_interrupted:
        return output.INTERRUPTED
    return _ALL_FAILED if (result.status == "failed").all() else 0


def _table(result: "Sweep", arguments: Namespace) -> str:
    path = arguments.out
    if arguments.format == "latex":
        return result.to_latex(line_width=options.line_width(arguments))
    if arguments.format == "text":
        mark = f"{MARK} {adomian.__version__}\n\n" if path else ""
        return f"{mark}{result.to_text()}\n"
    if arguments.format == "json" or (path and path.suffix == ".json"):
        return result.to_json() + "\n"
    return result.to_csv()


def _axis(problem: "Problem", name: str, text: str) -> list[object]:
    from adomian.expressions.names import spelled
    from adomian.sweeping.grid import spaced

    if ":" not in text:
        return [value.strip() for value in text.split(",")]
    steps = _STEPS.fullmatch(text)
    if not steps:
        raise AdomianError(f"--over takes NAME=A,B,C or NAME=LOW:HIGH:COUNT, maybe with :log, but got {text!r}.")
    ends = steps["low"].strip(), steps["high"].strip()
    return spaced(problem, spelled(name), ends, int(steps["count"]), is_geometric=bool(steps["log"]))
