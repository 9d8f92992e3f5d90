"""Compare the series with the true solution: its error, its radius, and where it holds."""

from argparse import ArgumentParser, Namespace

import adomian
from adomian.cli import options, output
from adomian.cli.progress import progress_bar
from adomian.errors import AdomianError

EXAMPLE = "adomian check derivations/packed_bed.toml --order 2 --set gamma=10 --set alpha=0.1"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_file(parser)
    options.add_order(parser, default=None)
    options.add_set(parser)
    parser.add_argument(
        "--points",
        "--positions",
        dest="positions",
        metavar="X,X,...",
        help="those of the table (default: six, evenly spaced)",
    )
    options.add_tolerance(parser, "the relative error to meet")
    parser.add_argument("--max-order", type=int, metavar="N", help="seek the lowest order that meets it up to this one")
    options.add_start(parser)
    options.add_scheme(parser)
    options.add_budget(parser)
    options.add_format(parser, "text", "json", "csv", "latex")
    options.add_line_width(parser)
    parser.add_argument("--table", choices=("values", "orders", "region"), help="which one, for CSV (default: values)")


def run(arguments: Namespace) -> int:
    if arguments.table and arguments.format != "csv":
        raise AdomianError("--table goes with --format csv.")
    problem = adomian.load(arguments.file)
    with progress_bar("checking") as progress:
        report = adomian.check(
            problem,
            arguments.order,
            values=options.values(arguments),
            positions=None if arguments.positions is None else arguments.positions.split(","),
            tolerance=arguments.tolerance,
            max_order=arguments.max_order,
            start=options.start(arguments),
            progress=progress,
            **options.scheme(arguments),
            **options.budget(arguments),
        )
    if arguments.format != "text":  # which holds the problem already
        output.show_problem(problem, arguments.format, options.values(arguments))
    if arguments.table:
        output.show(report, arguments, table=arguments.table)
    else:
        output.show(report, arguments)
    return 0
