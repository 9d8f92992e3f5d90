"""Derive the series, and write it as functions (NumPy, MATLAB, C or Fortran) and a LaTeX appendix."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

import adomian
from adomian.cli import options, output
from adomian.cli.module_names import check_module_name
from adomian.cli.progress import progress_bar
from adomian.errors import AdomianError
from adomian.files import check_writable

if TYPE_CHECKING:
    from adomian import Derivation, Problem, Uniform

EXAMPLE = "adomian derive derivations/packed_bed.toml --order 10 --out out"

_SUFFIXES = {"python": ".py", "latex": ".tex"}  # every other format is a language of codegen/languages.py


def add_arguments(parser: ArgumentParser) -> None:
    options.add_file(parser)
    options.add_order(parser)
    options.add_set(parser, "turn a parameter into an exact number")
    options.add_start(parser)
    options.add_budget(parser)
    options.add_scheme(parser)

    files = parser.add_argument_group("the files")
    files.add_argument("--out", type=Path, default=Path(), metavar="DIR", help="where to write (default: here)")
    files.add_argument("--name", metavar="STEM", help="the files' name (default: that of FILE)")
    files.add_argument(
        "--format",
        default="python,latex",
        metavar="F,F,...",
        help="any of python, latex, matlab, c and fortran (default: python,latex)",
    )
    files.add_argument("--templates", type=Path, metavar="DIR", help="a folder of templates that replace ours")
    options.add_force(files)

    code = parser.add_argument_group("the functions")
    options.add_tolerance(code, "warn above this relative error")
    code.add_argument("--uniform", action="store_true", help="add fitted functions that hold over all the ranges")
    code.add_argument("--uniform-tolerance", type=float, metavar="E", help="the relative error of fitted quantities")
    code.add_argument("--branch", help="which steady state to fit where there are several")

    latex = parser.add_argument_group("the appendix")
    latex.add_argument("--fragment", action="store_true", help="write a fragment for \\input, not a whole document")
    options.add_line_width(latex)
    latex.add_argument("--label-prefix", metavar="PREFIX", help="of every \\label (default: the files' name)")
    latex.add_argument(
        "--table-size", type=int, default=3000, metavar="N", help="coefficients in tables (default: 3000)"
    )
    latex.add_argument("--accuracy", action="store_true", help="add a section that compares with the true solution")
    latex.add_argument(
        "--listing", action="store_true", help="add a MATLAB program that verifies it (also with --format matlab)"
    )


def run(arguments: Namespace) -> int:
    problem = adomian.load(arguments.file)
    stem = arguments.name or arguments.file.stem
    formats = _formats(arguments.format)
    _check_before_working(arguments, stem, formats)
    with progress_bar("deriving") as progress:
        derivation = adomian.derive(
            problem,
            arguments.order,
            fixed=options.values(arguments),
            start=options.start(arguments),
            progress=progress,
            **options.scheme(arguments),
            **options.budget(arguments),
        )
    uniform = _fit(arguments, derivation.problem) if arguments.uniform else None
    sources: dict[str, str] = {}
    if "python" in formats:
        sources[f"{stem}.py"] = derivation.to_python(
            tolerance=arguments.tolerance, uniform=uniform, templates=arguments.templates
        )
    for language in _other_languages(formats):
        sources |= derivation.to_code(
            language, stem, tolerance=arguments.tolerance, uniform=uniform, templates=arguments.templates
        )
    if "latex" in formats:
        sources[f"{stem}.tex"] = _appendix(arguments, stem, derivation, uniform)
    summaries = [result.to_text().rstrip() for result in (derivation, uniform) if result is not None]
    contents = {arguments.out / name: source for name, source in sources.items()}
    output.save(contents, force=arguments.force, summary="\n\n".join(summaries))
    if advice := derivation.advice:
        output.tell(f"adomian: warning: {advice}")
    return 0


def _formats(listed: str) -> list[str]:
    formats = list(dict.fromkeys(name.strip().lower() for name in listed.split(",")))
    if others := _other_languages(formats):
        from adomian.codegen.languages import LANGUAGES

        if not set(others) <= set(LANGUAGES):
            known = ", ".join([*_SUFFIXES, *LANGUAGES])
            raise AdomianError(f"--format takes {known}, or several joined by commas, but got {listed!r}.")
    return formats


def _other_languages(formats: list[str]) -> list[str]:
    return [name for name in formats if name not in _SUFFIXES]


def _file_names(format: str, stem: str) -> list[str]:
    if format in _SUFFIXES:
        return [stem + _SUFFIXES[format]]
    from adomian.codegen.languages import file_names

    return file_names(format, stem)


def _check_before_working(arguments: Namespace, stem: str, formats: list[str]) -> None:
    if not arguments.uniform and (arguments.uniform_tolerance is not None or arguments.branch is not None):
        raise AdomianError("--uniform-tolerance and --branch go with --uniform.")
    if Path(stem).name != stem:
        raise AdomianError(f"--name takes a bare name, but got {stem!r}. Give the folder with --out.")
    for format in formats:
        for name in _file_names(format, stem):
            check_writable(arguments.out / name, force=arguments.force)
    if "python" in formats:
        check_module_name(stem)


def _fit(arguments: Namespace, problem: "Problem") -> "Uniform":
    with progress_bar("fitting") as progress:
        return adomian.uniform(
            problem, tolerance=arguments.uniform_tolerance, branch=arguments.branch, progress=progress
        )


def _appendix(arguments: Namespace, stem: str, derivation: "Derivation", uniform: "Uniform | None") -> str:
    accuracy = adomian.check(derivation, tolerance=arguments.tolerance) if arguments.accuracy else None
    return derivation.to_latex(
        standalone=not arguments.fragment,
        line_width=arguments.line_width,
        label_prefix=arguments.label_prefix or options.label_prefix(stem),
        table_size=arguments.table_size,
        sections=[section for section in (accuracy, uniform) if section is not None],
        listing=arguments.listing or "matlab" in _formats(arguments.format),
        templates=arguments.templates,
    )
