"""Tabulate the true quantities over a grid of parameter values, as CSV."""

import re
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

import adomian
from adomian.cli import INTERRUPTED, options
from adomian.cli.progress import progress_bar
from adomian.errors import AdomianError
from adomian.files import refuse_foreign, write_files
from adomian.sweeping.report import is_sweep_csv

if TYPE_CHECKING:
    from adomian.problem import Problem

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
    options.add_json(parser)
    options.add_force(parser)


def run(arguments: Namespace) -> int:
    problem, path = adomian.load(arguments.file), arguments.out
    axes = {name: _axis(problem, name, text) for name, text in options.assignments(arguments.over, "--over").items()}
    held = options.assignments(arguments.set)
    for name in axes.keys() & held.keys():
        raise AdomianError(f"{name} is given to both --over and --set. Keep one.")
    force = arguments.force or (path is not None and is_sweep_csv(path))
    if path is not None:
        refuse_foreign(path, force=force)
    with progress_bar("solving") as progress:
        result = adomian.sweep(
            problem, axes | held, quantities=arguments.quantity, jobs=arguments.jobs, progress=progress
        )
    text = result.to_json() if arguments.json or (path and path.suffix == ".json") else result.to_csv()
    if path is None:
        sys.stdout.write(text)
    else:
        _write(path, text, force)
    if result.is_interrupted:
        return INTERRUPTED
    return _ALL_FAILED if (result.status == "failed").all() else 0


def _axis(problem: "Problem", name: str, text: str) -> list[object]:
    from adomian.expressions.names import spelled
    from adomian.sweeping.grid import spaced

    if ":" not in text:
        return [value.strip() for value in text.split(",")]
    if not (steps := _STEPS.fullmatch(text)):
        raise AdomianError(f"--over takes NAME=A,B,C or NAME=LOW:HIGH:COUNT, maybe with :log, but got {text!r}.")
    ends = steps["low"].strip(), steps["high"].strip()
    return spaced(problem, spelled(name), ends, int(steps["count"]), is_geometric=bool(steps["log"]))


def _write(path: Path, text: str, force: bool) -> None:
    try:
        write_files({path: text}, force=force)
    except AdomianError as error:
        sys.stdout.write(text)  # it may have taken hours
        raise AdomianError(f"{error} The table went to standard output instead.") from error
    print(f"Wrote {path}")
