"""Find every steady state, by the power-series method."""

import json
from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from math import isinf
from pathlib import Path
from typing import TYPE_CHECKING, Any

import adomian
from adomian.cli import options
from adomian.errors import AdomianError
from adomian.files import write_files

if TYPE_CHECKING:
    from adomian.problem import Problem
    from adomian.solver import SteadyState

EXAMPLE = "adomian solve derivations/packed_bed.toml --set gamma=100 --points 5"

_MOST_POINTS = 100_000
# What each task makes use of. Anything else would be ignored, so it is refused.
_USES = {
    "trace": {"json"},
    "uniqueness": {"json"},
    "recurrence": {"order", "latex"},
    "solve": {"json", "digits", "first", "at", "points"},
}


def add_arguments(parser: ArgumentParser) -> None:
    options.add_file(parser)
    options.add_set(parser)
    parser.add_argument("--digits", type=int, metavar="D", help="work to this many digits (default: 10, in doubles)")
    parser.add_argument("--first", action="store_true", default=None, help="stop at the first state found")
    parser.add_argument("--at", action="append", metavar="X", help="print the profile here; may be repeated")
    parser.add_argument("--points", type=int, metavar="N", help="print the profile at N evenly spaced points")
    options.add_json(parser)
    tasks = parser.add_argument_group("other tasks").add_mutually_exclusive_group()
    tasks.add_argument("--trace", metavar="NAME[=FROM:TO]", help="follow a branch through its folds over a parameter")
    tasks.add_argument("--uniqueness", action="store_true", help="say whether a second state is impossible")
    tasks.add_argument("--recurrence", action="store_true", help="print the recurrence and its first coefficients")
    recurrence = parser.add_argument_group("with --recurrence")
    recurrence.add_argument("--order", type=int, metavar="N", help="the last coefficient (default: 4)")
    recurrence.add_argument("--latex", type=Path, metavar="FILE", help="write a LaTeX document as well")
    options.add_force(parser)


def run(arguments: Namespace) -> int:
    task = next((name for name in _USES if getattr(arguments, name, None) not in (None, False)), "solve")
    for name in sorted(set().union(*_USES.values()) - _USES[task]):
        if (value := getattr(arguments, name)) is not None and value is not False:
            raise AdomianError(
                f"--{name} goes with --recurrence only." if task == "solve" else f"--{name} does not go with --{task}."
            )
    problem, values = adomian.load(arguments.file), options.assignments(arguments.set)
    report = {"trace": _trace, "uniqueness": _uniqueness, "recurrence": _recurrence, "solve": _solve}[task]
    data, lines = report(problem, values, arguments)
    print(json.dumps(data, indent=2) if arguments.json else "\n".join(lines))
    return 0


def _solve(problem: "Problem", values: dict[str, str], arguments: Namespace) -> tuple[Any, list[str]]:
    if arguments.points is not None and not 2 <= arguments.points <= _MOST_POINTS:
        raise AdomianError(f"--points must be from 2 to {_MOST_POINTS}, but is {arguments.points}.")
    states = adomian.solve(problem, values, digits=arguments.digits, every=not arguments.first)
    settings = {name: float(value) for name, value in problem.values(values).items()}
    count = {0: "No steady state was found", 1: "1 steady state"}.get(len(states), f"{len(states)} steady states")
    lines = [count + _settings(settings), states.searched]
    records = []
    for number, state in enumerate(states, 1):
        numbers, profile = _numbers(state), _profile(state, arguments)
        rows = [[name, "=", state.show(value)] for name, value in numbers.items()]
        if state.dead_core:
            rows.append(["dead core", ":", " to ".join(map(state.show, state.dead_core))])
        lines += ["", f"State {number} (error {float(state.error):.0e}; pieces: {len(state.pieces)})", *_table(rows)]
        if profile:
            columns = [[name, *map(state.show, column)] for name, column in profile.items()]
            lines += ["", *_table([list(row) for row in zip(*columns, strict=True)])]
        records.append(
            {
                "values": {name: _plain(state, value) for name, value in numbers.items()},
                "error": float(state.error),
                "dead_core": state.dead_core and [_plain(state, end) for end in state.dead_core],
                "profile": {name: [_plain(state, value) for value in column] for name, column in profile.items()},
            }
        )
    data = {"parameters": settings, "searched": states.searched, "complete": states.is_complete, "states": records}
    return data, lines


def _trace(problem: "Problem", values: dict[str, str], arguments: Namespace) -> tuple[Any, list[str]]:
    name, _, ends = (part.strip() for part in arguments.trace.partition("="))
    if ends and ends.count(":") != 1:
        raise AdomianError(f"--trace takes NAME or NAME=FROM:TO, but got {arguments.trace!r}.")
    branch = adomian.trace(problem, name, ends.split(":") if ends else None, values)
    points = [
        {name: value} | _numbers(state) for value, state in zip(branch.values.tolist(), branch.states, strict=True)
    ]
    folds = [{name: fold.value} | _numbers(fold.state) for fold in branch.folds]
    rows = [list(map(branch.states[0].show, point.values())) for point in points]
    lines = [*_table([list(points[0]), *rows]), ""]
    lines += [f"Fold at {name} = {fold.value:.10g}" for fold in branch.folds] or ["No fold."]
    lines.append(f"{branch.ending[0].upper()}{branch.ending[1:]}.")
    return {"parameter": name, "points": points, "folds": folds, "ending": branch.ending}, lines


def _uniqueness(problem: "Problem", values: dict[str, str], arguments: Namespace) -> tuple[Any, list[str]]:
    result = adomian.uniqueness(problem, values)
    data = {key: "inf" if isinstance(v, float) and isinf(v) else v for key, v in asdict(result).items()}
    rows = [[key, "=", f"{float(data[key]):.6g}"] for key in ("K1", "K2", "limit") if data[key] is not None]
    return data, [str(result), *_table(rows)]


def _recurrence(problem: "Problem", values: dict[str, str], arguments: Namespace) -> tuple[Any, list[str]]:
    result = adomian.recurrence(problem, 4 if arguments.order is None else arguments.order, fixed=values)
    lines = result.to_text().splitlines()
    if arguments.latex:
        write_files({arguments.latex: result.to_latex()}, force=arguments.force)
        lines.append(f"Wrote {arguments.latex}")
    return None, lines


def _numbers(state: "SteadyState") -> dict[str, Any]:
    return {name: value for name, _, value in state.summary()}


def _profile(state: "SteadyState", arguments: Namespace) -> dict[str, list[Any]]:
    problem, (left, right) = state.problem, state.problem.interval
    places = [problem.read(text, "position") for text in arguments.at or ()]
    places += [left + (right - left) * k / (arguments.points - 1) for k in range(arguments.points or 0)]
    if not places:
        return {}
    x = list(map(state.number, places))
    names = [unknown + "'" * k for unknown, order in problem.orders.items() for k in range(order)]
    return {problem.variable.name: x} | {name: list(state[name](x)) for name in names}


def _plain(state: "SteadyState", value: Any) -> Any:
    """JSON has doubles only, so more digits go as text."""
    return value if value is None else float(value) if state.digits is None else state.show(value)


def _settings(values: dict[str, float]) -> str:
    return " at " * bool(values) + ", ".join(f"{name} = {value:.10g}" for name, value in values.items())


def _table(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
