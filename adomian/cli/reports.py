"""The options and the output that the commands which measure an error share."""

from argparse import ArgumentParser, Namespace, _ActionsContainer
from typing import Any


def add_tolerance(parser: ArgumentParser, meaning: str) -> None:
    parser.add_argument("--tolerance", type=float, default=0.01, help=f"{meaning} (default: 0.01)")


def add_line_width(parser: _ActionsContainer) -> None:
    parser.add_argument("--line-width", metavar="WIDTH", help="for LaTeX, such as 246pt or 8.6cm")


def line_width(arguments: Namespace) -> float:
    """Read before the work starts, so that a slip costs no time."""
    from adomian.report.displays import FRAGMENT_WIDTH
    from adomian.report.metrics import in_points

    return in_points(arguments.line_width or FRAGMENT_WIDTH)


def add_formats(parser: ArgumentParser) -> _ActionsContainer:
    output = parser.add_argument_group("output")
    output.add_argument("--format", choices=("text", "json", "csv", "latex"), default="text", help="(default: text)")
    output.add_argument("--json", action="store_const", const="json", dest="format", help="the same as --format json")
    add_line_width(output)
    return output


def show(report: Any, format: str, line_width: float, table: str | None = None) -> None:
    formats = {
        "text": lambda: repr(report),
        "json": report.to_json,
        "csv": lambda: report.to_csv(table) if table else report.to_csv(),
        "latex": lambda: report.to_latex(line_width=line_width),
    }
    print(formats[format]().rstrip("\n"))
