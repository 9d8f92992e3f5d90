"""Arguments that several commands share. Each `add_NAME` declares one, and `NAME(arguments)` reads it."""

import re
from argparse import ArgumentParser, Namespace, _ActionsContainer
from collections.abc import Iterable
from pathlib import Path
from typing import TypedDict

from adomian.errors import AdomianError


class SchemeKeywords(TypedDict, total=False):
    scheme: str
    shift: str | dict[str, str]
    control: str
    pade: bool


class BudgetKeywords(TypedDict, total=False):
    max_seconds: float
    max_megabytes: float


def add_file(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a problem file (TOML)")


def add_order(parser: _ActionsContainer, default: int | None = 2) -> None:
    parser.add_argument("--order", type=int, default=default, metavar="N", help="keep components 0 to N (default: 2)")


def add_set(parser: _ActionsContainer, meaning: str = "give a parameter a value") -> None:
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE", help=f"{meaning}; may be repeated")


def values(arguments: Namespace) -> dict[str, str]:
    return assignments(arguments.set)


def add_start(parser: ArgumentParser) -> None:
    parser.add_argument("--start", action="append", default=[], metavar="[NAME=]U0", help="choose u_0 yourself")


def start(arguments: Namespace) -> str | dict[str, str]:
    return one_or_by_unknown(arguments.start, "--start")


def add_scheme(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("the scheme")
    group.add_argument(
        "--scheme",
        choices=("classic", "shifted", "auto"),
        help="shifted takes the linear part into L; auto picks the best for the file's values and ranges",
    )
    group.add_argument("--shift", action="append", metavar="[NAME=]K", help="choose the k of L u = u'' - k^2 u")
    group.add_argument("--control", metavar="H", help="convergence control: a number, a name, or auto")
    group.add_argument("--pade", action="store_true", help="sum the components as a Pade approximant")


def scheme(arguments: Namespace) -> SchemeKeywords:
    """Only what was given, so that the defaults stay those of `derive`."""
    keywords: SchemeKeywords = {}
    if arguments.scheme is not None:
        keywords["scheme"] = arguments.scheme
    if arguments.shift is not None:
        keywords["shift"] = one_or_by_unknown(arguments.shift, "--shift")
    if arguments.control is not None:
        keywords["control"] = arguments.control
    if arguments.pade:
        keywords["pade"] = True
    return keywords


def add_tolerance(parser: _ActionsContainer, meaning: str, default: float | None = 0.01) -> None:
    parser.add_argument("--tolerance", type=float, default=default, metavar="E", help=f"{meaning} (default: 0.01)")


def add_format(parser: ArgumentParser, *formats: str, latex_flag: bool = False) -> None:
    """--format, whose default is the first of `formats`, with its short forms --json and, if asked for, --latex."""
    group = parser.add_mutually_exclusive_group()
    group.add_argument("--format", choices=formats, help=f"what to print (default: {formats[0]})")
    if "json" in formats:
        group.add_argument("--json", action="store_const", const="json", dest="format", help="--format json")
    if latex_flag:
        group.add_argument("--latex", action="store_const", const="latex", dest="format", help="--format latex")
    parser.set_defaults(format=formats[0])


def add_line_width(parser: _ActionsContainer) -> None:
    parser.add_argument("--line-width", metavar="WIDTH", help="for LaTeX, such as 246pt or 8.6cm")


def line_width(arguments: Namespace) -> float:
    """In points."""
    from adomian.report.displays import FRAGMENT_WIDTH
    from adomian.report.metrics import in_points

    return in_points(arguments.line_width or FRAGMENT_WIDTH)


def add_force(parser: _ActionsContainer) -> None:
    parser.add_argument("--force", action="store_true", help="overwrite files that adomian did not generate")


def add_max_seconds(parser: ArgumentParser, meaning: str) -> None:
    parser.add_argument("--max-seconds", type=float, metavar="S", help=meaning)


def add_budget(parser: ArgumentParser) -> None:
    add_max_seconds(parser, "stop the algebra after this time (default: 300)")
    parser.add_argument("--max-megabytes", type=float, metavar="MB", help="or at this much memory (default: 4000)")


def budget(arguments: Namespace) -> BudgetKeywords:
    """Only the limits that were given."""
    keywords: BudgetKeywords = {}
    if arguments.max_seconds is not None:
        keywords["max_seconds"] = arguments.max_seconds
    if getattr(arguments, "max_megabytes", None) is not None:
        keywords["max_megabytes"] = arguments.max_megabytes
    return keywords


def label_prefix(stem: str) -> str:
    return re.sub("[^A-Za-z0-9]+", "-", stem)


def assignments(pairs: Iterable[str], option: str = "--set") -> dict[str, str]:
    """Split each NAME=VALUE. The values stay text, for the parser to read exactly."""
    found: dict[str, str] = {}
    for pair in pairs:
        name, _, value = (part.strip() for part in pair.partition("="))
        if not name or not value:
            raise AdomianError(f"{option} takes NAME=VALUE, but got {pair!r}.")
        if name in found:
            raise AdomianError(f"{option} names {name} twice. Give it once.")
        found[name] = value
    return found


def one_or_by_unknown(given: list[str], option: str) -> str | dict[str, str]:
    """A bare formula, or NAME=FORMULA for each of several unknowns."""
    if len(given) == 1 and "=" not in given[0]:
        return given[0]
    return assignments(given, option)
