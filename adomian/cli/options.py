"""Arguments that several commands share."""

import re
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from adomian.errors import AdomianError


def add_file(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a problem file (TOML)")


def add_order(parser: ArgumentParser) -> None:
    parser.add_argument("--order", type=int, default=2, metavar="N", help="keep components 0 to N (default: 2)")


def add_set(parser: ArgumentParser, meaning: str = "give a parameter a value") -> None:
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE", help=f"{meaning}; may be repeated")


def add_start(parser: ArgumentParser) -> None:
    parser.add_argument("--start", action="append", default=[], metavar="[NAME=]U0", help="choose u_0 yourself")


def start(arguments: Namespace) -> str | dict[str, str]:
    given = arguments.start
    return given[0] if len(given) == 1 and "=" not in given[0] else assignments(given, "--start")


def add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def add_force(parser: ArgumentParser) -> None:
    parser.add_argument("--force", action="store_true", help="overwrite files that adomian did not generate")


def add_budget(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--max-seconds", type=float, metavar="S", help="stop the algebra after this time (default: 300)"
    )
    parser.add_argument("--max-megabytes", type=float, metavar="MB", help="or at this much memory (default: 4000)")


def budget(arguments: Namespace) -> dict[str, Any]:
    limits = {"max_seconds": arguments.max_seconds, "max_megabytes": arguments.max_megabytes}
    return {name: limit for name, limit in limits.items() if limit is not None}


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
