"""Test someone else's formula. The status is 0 if it passes, and 1 if it is wrong.

A truncated series passes if every term that it has is right. A formula of
any other form passes if its error over the ranges is within the tolerance.
"""

from argparse import ArgumentParser, Namespace

import adomian
from adomian.cli import options
from adomian.cli.progress import progress_bar
from adomian.errors import AdomianError

EXAMPLE = 'adomian audit derivations/packed_bed.toml --claim "eta = 1 - gamma/(15*(1 + alpha)^2)"'

_WRONG = 1


def add_arguments(parser: ArgumentParser) -> None:
    options.add_file(parser)
    parser.add_argument(
        "--claim", action="append", required=True, metavar='"NAME = FORMULA"', help="for a profile or a quantity"
    )
    options.add_set(parser, "hold a parameter at a value, in place of its range")
    parser.add_argument("--tolerance", type=float, default=0.01, help="the relative error allowed (default: 0.01)")
    output = parser.add_argument_group("output")
    output.add_argument("--format", choices=("text", "json", "csv", "latex"), default="text", help="(default: text)")
    output.add_argument("--json", action="store_const", const="json", dest="format", help="the same as --format json")
    output.add_argument("--line-width", metavar="WIDTH", help="for LaTeX, such as 246pt or 8.6cm")


def run(arguments: Namespace) -> int:
    if len(arguments.claim) > 1:
        raise AdomianError("--claim is given more than once. Audit one claim at a time, as each has its own status.")
    problem, values = adomian.load(arguments.file), options.assignments(arguments.set)
    with progress_bar("auditing") as progress:
        report = adomian.audit(
            problem, arguments.claim[0], tolerance=arguments.tolerance, values=values, progress=progress
        )
    formats = {
        "text": lambda: repr(report),
        "json": report.to_json,
        "csv": report.to_csv,
        "latex": lambda: report.to_latex(**{"line_width": arguments.line_width} if arguments.line_width else {}),
    }
    print(formats[arguments.format]().rstrip("\n"))
    return 0 if report.passed else _WRONG
