"""The command line: arguments in, files and terminal output out."""

import argparse
import atexit
import gc
import io
import os
import pkgutil
import re
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

from adomian.cli import commands, options
from adomian.cli.interrupts import Interrupts, handled_by
from adomian.cli.output import BAD_INPUT, INTERRUPTED, discard_standard_output, tell
from adomian.errors import AdomianError
from adomian.version import __version__

_TRACEBACK_SWITCH = "ADOMIAN_TRACEBACK"
_OBJECTS_BETWEEN_COLLECTIONS = 50_000  # a few megabytes; Python's default is 700


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line `argv`, or else the program's own, and give its status."""
    if argv is None:
        _collect_garbage_seldom()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a title may hold letters that the console lacks
    interrupts = Interrupts()
    with handled_by(interrupts):
        try:
            status = _run(sys.argv[1:] if argv is None else argv)
        except KeyboardInterrupt:
            tell("adomian: interrupted")
            status = INTERRUPTED
        except BrokenPipeError:  # the reader, such as `head`, has all that it wants
            status = 0
        except Exception as error:
            if os.environ.get(_TRACEBACK_SWITCH) and not isinstance(error, AdomianError | OSError):
                raise
            tell(f"adomian: error: {_explanation(error)}")
            status = BAD_INPUT
    return interrupts.status if status == INTERRUPTED else status


def _collect_garbage_seldom() -> None:
    """SymPy's objects live long, and searching them for cycles takes a fifth of a short command."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # nothing is gained by a last search, either


def _run(words: Sequence[str]) -> int:
    try:
        arguments = _parser().parse_args(_with_negative_values_joined(words))
        if getattr(arguments, "line_width", None):
            options.line_width(arguments)  # a slip is found before the work starts
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: tell(f"adomian: warning: {message}")
            return arguments.run(arguments)
    finally:
        _flush()


def _flush() -> None:
    try:
        print(end="", flush=True)
    except BrokenPipeError:
        discard_standard_output()
    except OSError as error:
        discard_standard_output()
        raise AdomianError(f"Cannot write to standard output: {error.strerror}.") from error


def _explanation(error: Exception) -> str:
    if isinstance(error, AdomianError):
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        return f"Cannot use {error.filename or 'the output'}: {error.strerror}."
    if isinstance(error, MemoryError):
        return "The memory ran out. Lower the order, or give parameters values with --set."
    if isinstance(error, RecursionError):
        return "A formula is nested too deeply. Write it more simply, or lower the order."
    return (
        f"This input met a fault in adomian itself ({type(error).__name__}: {error}). "
        f"Please report it, with what the command prints when {_TRACEBACK_SWITCH}=1 is set."
    )


def _with_negative_values_joined(words: Sequence[str]) -> list[str]:
    """argparse takes the value in `--control -1/2` for an option, but reads `--control=-1/2`."""
    joined: list[str] = []
    for word in words:
        if joined and re.fullmatch(r"--[\w-]+", joined[-1]) and re.match(r"-[\d.]", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="adomian",
        description="Exact Adomian series for diffusion with reaction, as NumPy functions and LaTeX appendices.",
        epilog="example:\n  adomian new michaelis-menten --geometry sphere > pellet.toml\n"
        "  adomian derive pellet.toml --order 10 --out out",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"adomian {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for found in pkgutil.iter_modules(commands.__path__):
        command = import_module(f"{commands.__name__}.{found.name}")
        subparser = subparsers.add_parser(
            found.name,
            help=(command.__doc__ or "").partition("\n")[0],
            description=command.__doc__,
            epilog=f"example:\n  {command.EXAMPLE}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        command.add_arguments(subparser)
        subparser.set_defaults(run=command.run)
    return parser
