"""Test someone else's formula. The status is 0 if it passes, and 1 if it is wrong.

A truncated series passes if every term that it has is right. A formula of
any other form passes if its error over the ranges is within the tolerance.
"""

from argparse import ArgumentParser, Namespace

import adomian
from adomian.cli import options, reports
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
    reports.add_tolerance(parser, "the relative error allowed")
    reports.add_formats(parser)


def run(arguments: Namespace) -> int:
    if len(arguments.claim) > 1:
        raise AdomianError("--claim is given more than once. Audit one claim at a time, as each has its own status.")
    problem, values = adomian.load(arguments.file), options.assignments(arguments.set)
    line_width = reports.line_width(arguments)
    with progress_bar("auditing") as progress:
        report = adomian.audit(
            problem, arguments.claim[0], tolerance=arguments.tolerance, values=values, progress=progress
        )
    reports.show(report, arguments.format, line_width)
    return 0 if report.passed else _WRONG
