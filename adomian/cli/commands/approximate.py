"""Print short formulas that reach further than the series, each with its measured error.

They are a Pade approximant, the large-modulus limit, and a formula matched to both ends.
"""

import json
from argparse import ArgumentParser, Namespace

import adomian
from adomian.cli import options, reports
from adomian.cli.progress import progress_bar

EXAMPLE = "adomian approximate derivations/packed_bed.toml eta --degrees 2/2 --set alpha=0.1"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_file(parser)
    parser.add_argument("name", nargs="?", metavar="NAME", help="a quantity or unknown (default: the first quantity)")
    parser.add_argument("--degrees", metavar="L/M", help="of the Pade approximant (default: 1/1)")
    options.add_set(parser, "turn a parameter into an exact number")
    reports.add_tolerance(parser, "count points within this error")
    parser.add_argument("--points", type=int, default=200, metavar="N", help="to solve at (default: about 200)")
    output = parser.add_mutually_exclusive_group()
    options.add_json(output)  # type: ignore[arg-type]
    output.add_argument("--latex", action="store_true", help="print a LaTeX section, which needs only amsmath")
    reports.add_line_width(parser)


def run(arguments: Namespace) -> int:
    problem, line_width = adomian.load(arguments.file), reports.line_width(arguments)
    with progress_bar("solving") as progress:
        approximants = adomian.approximate(
            problem,
            arguments.name,
            degrees=arguments.degrees,
            fixed=options.assignments(arguments.set),
            tolerance=arguments.tolerance,
            points=arguments.points,
            progress=progress,
        )
    if arguments.latex:
        prefix = options.label_prefix(arguments.file.stem)
        print(approximants.to_latex_section(line_width=line_width, label_prefix=prefix), end="")
    else:
        print(json.dumps(approximants.to_dict(), indent=2) if arguments.json else approximants.to_text())
    return 0
