"""Compare the series with the true solution: its error, its radius, and where it holds."""

from argparse import ArgumentParser, Namespace

import adomian
from adomian.cli import options
from adomian.cli.progress import progress_bar
from adomian.errors import AdomianError

EXAMPLE = "adomian check derivations/packed_bed.toml --order 2 --set gamma=10 --set alpha=0.1"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_file(parser)
    options.add_order(parser)
    options.add_set(parser)
    parser.add_argument("--points", metavar="X,X,...", help="the positions in the table (default: six, evenly spaced)")
    parser.add_argument("--tolerance", type=float, default=0.01, help="the relative error to meet (default: 0.01)")
    parser.add_argument("--max-order", type=int, metavar="N", help="seek the lowest order that meets it up to this one")
    options.add_start(parser)
    options.add_budget(parser)
    output = parser.add_argument_group("output")
    output.add_argument("--format", choices=("text", "json", "csv", "latex"), default="text", help="(default: text)")
    output.add_argument("--json", action="store_const", const="json", dest="format", help="the same as --format json")
    output.add_argument("--table", choices=("values", "orders", "region"), help="which one, for CSV (default: values)")
    output.add_argument("--line-width", metavar="WIDTH", help="for LaTeX, such as 246pt or 8.6cm")


def run(arguments: Namespace) -> int:
    if arguments.table and arguments.format != "csv":
        raise AdomianError("--table goes with --format csv.")
    problem = adomian.load(arguments.file)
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
    formats = {
        "text": lambda: repr(report),
        "json": report.to_json,
        "csv": lambda: report.to_csv(arguments.table or "values"),
        "latex": lambda: report.to_latex(**{"line_width": arguments.line_width} if arguments.line_width else {}),
    }
    print(formats[arguments.format]().rstrip("\n"))
    return 0
