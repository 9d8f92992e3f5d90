"""Print short formulas that reach further than the series, each with its measured error.

They are a Pade approximant, the large-modulus limit, and a formula matched to both ends. With --tolerance, there is
also the shortest formula found within that error over the ranges.
"""

from argparse import ArgumentParser, Namespace

import adomian
from adomian.cli import options, output
from adomian.cli.progress import progress_bar

EXAMPLE = "adomian approximate derivations/packed_bed.toml eta --tolerance 0.01"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_file(parser)
    parser.add_argument("name", nargs="?", metavar="NAME", help="a quantity or unknown (default: the first quantity)")
    parser.add_argument("--tolerance", type=float, metavar="E", help="find the shortest formula within this error")
    parser.add_argument("--degrees", metavar="L/M", help="of the Pade approximant (default: 1/1)")
    options.add_set(parser, "turn a parameter into an exact number")
    parser.add_argument("--samples", "--points", type=int, metavar="N", help="to measure at (default: about 200)")
    options.add_max_seconds(parser, "end the search for the shortest formula after this time (default: 300)")
    options.add_format(parser, "text", "json", "latex", latex_flag=True)
    options.add_line_width(parser)


def run(arguments: Namespace) -> int:
    problem, values = adomian.load(arguments.file), options.values(arguments)
    with progress_bar("solving") as progress:
        approximants = adomian.approximate(
            problem,
            arguments.name,
            tolerance=arguments.tolerance,
            degrees=arguments.degrees,
            values=values,
            samples=arguments.samples,
            max_seconds=300 if arguments.max_seconds is None else arguments.max_seconds,
            progress=progress,
        )
    if arguments.format != "text":  # the text opens with the problem
        output.show_problem(problem.fix(values), arguments.format)
    if arguments.format == "latex":
        prefix = options.label_prefix(arguments.file.stem)
        print(approximants.to_latex_section(line_width=options.line_width(arguments), label_prefix=prefix), end="")
    else:
        output.show(approximants, arguments)
    return 0
