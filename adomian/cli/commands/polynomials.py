"""Print the Adomian polynomials of an expression."""

from argparse import ArgumentParser, Namespace

import adomian
from adomian.cli import options, output

EXAMPLE = 'adomian polynomials "u/(1 + alpha*u)" --order 3'


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("expression", metavar="EXPR", help="any expression in the unknowns, or an unspecified f(u)")
    parser.add_argument("--order", type=int, default=2, metavar="N", help="print A_0 to A_N (default: 2)")
    parser.add_argument("--unknown", action="append", metavar="NAME", help="an unknown; may be repeated (default: u)")
    options.add_format(parser, "text", "json", "latex", "python")
    options.add_line_width(parser)
    options.add_budget(parser)


def run(arguments: Namespace) -> int:
    unknowns = [name.strip() for given in arguments.unknown or ["u"] for name in given.split(",")]
    found = adomian.polynomials(arguments.expression, arguments.order, unknowns, **options.budget(arguments))
    output.show(found, arguments)
    return 0
