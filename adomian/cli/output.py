"""What commands print and save."""

import os
import sys
import tempfile
from argparse import Namespace
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from adomian.cli import options
from adomian.cli.interrupts import uninterrupted
from adomian.errors import AdomianError
from adomian.files import write_files

if TYPE_CHECKING:
    from adomian.problem import Problem

BAD_INPUT = 2
INTERRUPTED = 130


def show_problem(problem: "Problem", format: str = "text", values: Mapping[str, object] | None = None) -> None:
    """Print the problem as it was understood. Beside output that a program reads, it goes to standard error."""
    text = problem.to_text(values)
    if format == "text":
        print(text.rstrip("\n"), end="\n\n", flush=True)
    else:
        tell(text.rstrip("\n"))


def show(result: object, arguments: Namespace, **keywords: object) -> None:
    """Print `result.to_FORMAT(**keywords)` for the chosen --format. LaTeX also gets --line-width, if that is given."""
    if arguments.format == "latex" and getattr(arguments, "line_width", None):
        keywords["line_width"] = options.line_width(arguments)
    write = getattr(result, f"to_{arguments.format}")
    print(write(**keywords).rstrip("\n"))


def tell(message: str) -> None:
    """Print to standard error. If even that is full or closed, the work goes on."""
    if sys.stderr is not None:
        with suppress(OSError):
            print(message, file=sys.stderr, flush=True)


def save(contents: Mapping[Path, str | bytes], *, force: bool, summary: str = "") -> None:
    """Write files, and name them. The summary is printed only once they are safe."""
    with uninterrupted():
        write_files(contents, force=force)
    if summary:
        print(summary.rstrip("\n"), end="\n\n")
    for path in contents:
        print(f"Wrote {path}")


def save_or_print(text: str, path: Path | None, *, force: bool) -> None:
    """Deliver a table that may have taken hours: to `path`, else to standard output, else to a temporary file."""
    if path is None:
        _print_or_keep(text)
        return
    try:
        save({path: text}, force=force)
    except AdomianError as error:
        _print_or_keep(text, f"{error} ")
        raise AdomianError(f"{error} The table went to standard output instead.") from error


def discard_standard_output() -> None:
    """Python would otherwise try once more at exit, and print the failure."""
    with suppress(OSError, ValueError), open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), sys.stdout.fileno())


def _print_or_keep(text: str, earlier_fault: str = "") -> None:
    try:
        print(text, end="", flush=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        discard_standard_output()
        with tempfile.NamedTemporaryFile("w", encoding="utf-8", prefix="adomian-", suffix=".txt", delete=False) as file:
            file.write(text)
        raise AdomianError(
            f"{earlier_fault}Cannot write to standard output: {error.strerror}. The table is kept in {file.name}."
        ) from error
