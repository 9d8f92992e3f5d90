"""Find every steady state, by the power-series method."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

import adomian
from adomian.cli import options, output
from adomian.cli.progress import progress_bar
from adomian.errors import AdomianError

if TYPE_CHECKING:
    from adomian.problem import Problem
    from adomian.report.result import Result

EXAMPLE = "adomian solve derivations/packed_bed.toml --set gamma=100 --points 5"

# The options that each task makes use of. Any other would be ignored, so it is refused.
_USES = {
    "trace": {"max_seconds"},
    "uniqueness": set(),
    "recurrence": {"order", "latex"},
    "solve": {"digits", "first", "guess", "at", "points", "max_seconds"},
}


def add_arguments(parser: ArgumentParser) -> None:
    options.add_file(parser)
    options.add_set(parser)
    parser.add_argument("--digits", type=int, metavar="D", help="work to this many digits (default: 10, in doubles)")
    parser.add_argument("--first", action="store_true", default=None, help="give only the state that is listed first")
    parser.add_argument(
        "--guess", action="append", metavar="[NAME=]FORMULA", help="start from this profile; may be repeated"
    )
    parser.add_argument("--at", action="append", metavar="X", help="print the profile here; may be repeated")
    parser.add_argument("--points", "--samples", type=int, metavar="N", help="or at N evenly spaced points")
    options.add_max_seconds(parser, "stop after this time, and print what was found (default: 60; more with --digits)")
    options.add_format(parser, "text", "json", "latex", "csv")
    options.add_line_width(parser)
    tasks = parser.add_argument_group("other tasks").add_mutually_exclusive_group()
    tasks.add_argument("--trace", metavar="NAME[=FROM:TO]", help="follow a branch through its folds over a parameter")
    tasks.add_argument("--uniqueness", action="store_true", help="say whether a second state is impossible")
    tasks.add_argument("--recurrence", action="store_true", help="print the recurrence and its first coefficients")
    recurrence = parser.add_argument_group("with --recurrence")
    recurrence.add_argument("--order", type=int, metavar="N", help="the last coefficient (default: 4)")
    recurrence.add_argument("--latex", type=Path, metavar="FILE", help="write a LaTeX document as well")
    options.add_force(parser)


def run(arguments: Namespace) -> int:
    task = _task(arguments)
    problem, values = adomian.load(arguments.file), options.values(arguments)
    result: Result
    if task == "uniqueness":
        result = adomian.uniqueness(problem, values)
    elif task == "recurrence":
        result = adomian.recurrence(problem, 4 if arguments.order is None else arguments.order, fixed=values)
    elif task == "trace":
        result = _trace(problem, values, arguments)
    else:
        result = _solve(problem, values, arguments)
    output.show_problem(problem, arguments.format, values)
    output.show(result, arguments)
    if arguments.latex:
        output.save({arguments.latex: result.to_latex()}, force=arguments.force)
    return 0


def _task(arguments: Namespace) -> str:
    task = next((name for name in _USES if getattr(arguments, name, None) not in (None, False)), "solve")
    for name in sorted(set().union(*_USES.values()) - _USES[task]):
        if getattr(arguments, name) is not None:
            flag = "--" + name.replace("_", "-")
            raise AdomianError(
                f"{flag} goes with --recurrence only." if task == "solve" else f"{flag} does not go with --{task}."
            )
    if arguments.format == "csv" and task in ("uniqueness", "recurrence"):
        raise AdomianError(f"--{task} gives no table, so it has no CSV. Use --format text, json or latex.")
    return task


def _solve(problem: "Problem", values: dict[str, str], arguments: Namespace) -> "Result":
    adomian.SteadyStates().with_profiles(samples=arguments.points)  # a bad count is refused before the work
    with progress_bar("Seconds of the search:") as progress:
        states = adomian.solve(
            problem,
            values,
            digits=arguments.digits,
            every=not arguments.first,
            guess=options.one_or_by_unknown(arguments.guess, "--guess") if arguments.guess else None,
            max_seconds=arguments.max_seconds,
            progress=progress,
        )
    return states.with_profiles(arguments.at or (), samples=arguments.points)


def _trace(problem: "Problem", values: dict[str, str], arguments: Namespace) -> "Result":
    name, _, ends = (part.strip() for part in arguments.trace.partition("="))
    if ends and ends.count(":") != 1:
        raise AdomianError(f"--trace takes NAME or NAME=FROM:TO, but got {arguments.trace!r}.")
    with progress_bar("Seconds of the trace:") as progress:
        between = ends.split(":") if ends else None
        return adomian.trace(problem, name, between, values, max_seconds=arguments.max_seconds, progress=progress)
