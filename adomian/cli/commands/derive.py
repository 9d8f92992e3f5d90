"""Derive the series, and write it as a NumPy module and a LaTeX appendix."""

import keyword
import warnings
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

import adomian
from adomian.cli import options
from adomian.cli.progress import progress_bar
from adomian.errors import AdomianError
from adomian.files import refuse_foreign, write_files

if TYPE_CHECKING:
    from adomian.fitting.uniform import Uniform
    from adomian.problem import Problem

EXAMPLE = "adomian derive derivations/packed_bed.toml --order 10 --out out"

_SUFFIXES = {"python": ".py", "latex": ".tex"}


def add_arguments(parser: ArgumentParser) -> None:
    options.add_file(parser)
    options.add_order(parser)
    options.add_set(parser, "turn a parameter into an exact number")
    options.add_start(parser)
    parser.add_argument("--out", type=Path, default=Path(), metavar="DIR", help="where to write (default: here)")
    parser.add_argument("--name", metavar="STEM", help="the files' name (default: that of FILE)")
    parser.add_argument("--format", default="python,latex", help="python, latex, or both (default: python,latex)")
    parser.add_argument("--templates", type=Path, metavar="DIR", help="a folder of templates that replace ours")
    options.add_force(parser)
    options.add_budget(parser)
    python = parser.add_argument_group("the module")
    python.add_argument("--tolerance", type=float, default=0.01, help="warn above this relative error (default: 0.01)")
    python.add_argument("--uniform", action="store_true", help="add fitted functions that hold over all the ranges")
    python.add_argument("--uniform-tolerance", type=float, metavar="E", help="the relative error of fitted quantities")
    python.add_argument("--branch", help="which steady state to fit where there are several")
    latex = parser.add_argument_group("the appendix")
    latex.add_argument("--fragment", action="store_true", help="write a fragment for \\input, not a whole document")
    latex.add_argument("--line-width", metavar="WIDTH", help="such as 246pt or 8.6cm, for two columns")
    latex.add_argument("--label-prefix", metavar="PREFIX", help="of every \\label (default: the files' name)")
    latex.add_argument(
        "--table-size", type=int, default=3000, metavar="N", help="coefficients in tables (default: 3000)"
    )
    latex.add_argument("--accuracy", action="store_true", help="add a section that compares with the true solution")


def run(arguments: Namespace) -> int:
    problem = adomian.load(arguments.file)
    stem = arguments.name or arguments.file.stem
    paths = _paths(arguments, stem)
    with progress_bar("deriving") as progress:
        derivation = adomian.derive(
            problem,
            arguments.order,
            fixed=options.assignments(arguments.set),
            start=options.start(arguments),
            progress=progress,
            **options.budget(arguments),
        )
    uniform = _uniform(arguments, derivation.problem)
    contents: dict[Path, str | bytes] = {}
    if "python" in paths:
        contents[paths["python"]] = derivation.to_python(
            tolerance=arguments.tolerance, uniform=uniform, templates=arguments.templates
        )
    if "latex" in paths:
        accuracy = adomian.check(derivation, tolerance=arguments.tolerance) if arguments.accuracy else None
        contents[paths["latex"]] = derivation.to_latex(
            standalone=not arguments.fragment,
            line_width=arguments.line_width,
            label_prefix=arguments.label_prefix or options.label_prefix(stem),
            table_size=arguments.table_size,
            sections=[section for section in (accuracy, uniform) if section is not None],
            templates=arguments.templates,
        )
    write_files(contents, force=arguments.force)
    print(f"{derivation!r}\n")
    if uniform is not None:
        print(f"{uniform!r}\n")
    for path in contents:
        print(f"Wrote {path}")
    return 0


def _paths(arguments: Namespace, stem: str) -> dict[str, Path]:
    """Where each format goes. What would stop the writing is found before the work starts."""
    from adomian.codegen.python.names import refuse_shadowing

    formats = [name.strip().lower() for name in arguments.format.split(",")]
    if not set(formats) <= set(_SUFFIXES):
        raise AdomianError(f"--format takes python, latex or python,latex, but got {arguments.format!r}.")
    if Path(stem).name != stem:
        raise AdomianError(f"--name takes a bare name, but got {stem!r}. Give the folder with --out.")
    if "python" in formats:
        refuse_shadowing(stem)
        if not stem.isidentifier() or keyword.iskeyword(stem):
            warnings.warn(f"`import` cannot spell {stem!r}; --name gives the module another name.", stacklevel=1)
    paths = {name: arguments.out / f"{stem}{_SUFFIXES[name]}" for name in formats}
    for path in paths.values():
        refuse_foreign(path, force=arguments.force)
    return paths


def _uniform(arguments: Namespace, problem: "Problem") -> "Uniform | None":
    choices = {"tolerance": arguments.uniform_tolerance, "branch": arguments.branch}
    given = {name: choice for name, choice in choices.items() if choice is not None}
    if not arguments.uniform:
        if given:
            raise AdomianError("--uniform-tolerance and --branch go with --uniform.")
        return None
    with progress_bar("fitting") as progress:
        return adomian.uniform(problem, progress=progress, **given)
