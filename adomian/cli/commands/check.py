"""Compare the series with the true solution: its error, its radius, and where it holds."""

from argparse import ArgumentParser, Namespace

import adomian
from adomian.cli import options, reports
from adomian.cli.progress import progress_bar
from adomian.errors import AdomianError

EXAMPLE = "adomian check derivations/packed_bed.toml --order 2 --set gamma=10 --set alpha=0.1"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_file(parser)
    options.add_order(parser)
    options.add_set(parser)
    parser.add_argument("--points", metavar="X,X,...", help="the positions in the table (default: six, evenly spaced)")
    reports.add_tolerance(parser, "the relative error to meet")
    parser.add_argument("--max-order", type=int, metavar="N", help="seek the lowest order that meets it up to this one")
    options.add_start(parser)
    options.add_budget(parser)
    output = reports.add_formats(parser)
    output.add_argument("--table", choices=("values", "orders", "region"), help="which one, for CSV (default: values)")


def run(arguments: Namespace) -> int:
    if arguments.table and arguments.format != "csv":
        raise AdomianError("--table goes with --format csv.")
    problem, line_width = adomian.load(arguments.file), reports.line_width(arguments)
    with progress_bar("deriving") as progress:
        derivation = adomian.derive(
            problem, arguments.order, start=options.start(arguments), progress=progress, **options.budget(arguments)
        )
    with progress_bar("checking") as progress:
        report = adomian.check(
            derivation,
            values=options.assignments(arguments.set),
            points=None if arguments.points is None else arguments.points.split(","),
            tolerance=arguments.tolerance,
            max_order=arguments.max_order,
            progress=progress,
        )
    reports.show(report, arguments.format, line_width, arguments.table)
    return 0
