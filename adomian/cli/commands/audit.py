"""Test someone else's formula. The status is 0 if it passes, and 1 if it is wrong.

A truncated series passes if every term that it has is right. A formula of
any other form passes if its error over the ranges is within the tolerance.
With --scheme, --control or --pade, a partial sum of that series passes too.
"""

from argparse import ArgumentParser, Namespace

import adomian
from adomian.cli import options, output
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
    options.add_tolerance(parser, "the relative error allowed")
    options.add_scheme(parser)
    options.add_format(parser, "text", "json", "csv", "latex")
    options.add_line_width(parser)


def run(arguments: Namespace) -> int:
    if len(arguments.claim) > 1:
        raise AdomianError("--claim is given more than once. Audit one claim at a time, as each has its own status.")
    problem, values = adomian.load(arguments.file), options.values(arguments)
    with progress_bar("auditing") as progress:
        report = adomian.audit(
            problem,
            arguments.claim[0],
            tolerance=arguments.tolerance,
            values=values,
            progress=progress,
            **options.scheme(arguments),
        )
    if arguments.format != "text":  # which holds the problem already
        output.show_problem(problem, arguments.format, values)
    output.show(report, arguments)
    return 0 if report.passed else _WRONG
