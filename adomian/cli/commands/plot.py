"""Draw the series beside the true solution, as PDF, SVG or PNG.

With no options, the figure shows the profiles and the first quantity. A series is dotted where it does not hold.
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import adomian
from adomian.cli import options, output
from adomian.cli.progress import progress_bar
from adomian.errors import AdomianError
from adomian.files import check_writable

EXAMPLE = "adomian plot derivations/packed_bed.toml eta --against gamma=0:50 --curves alpha=0.1,1,5 --out eta.pdf"

_LEAST_DPI, _MOST_DPI = 30, 2400


def add_arguments(parser: ArgumentParser) -> None:
    options.add_file(parser)
    parser.add_argument("name", nargs="?", metavar="NAME", help="an unknown, a quantity, or a value such as U(0)")
    parser.add_argument(
        "--kind", choices=("profile", "curve", "error", "surface", "control"), help="default: what fits the rest"
    )
    parser.add_argument(
        "--against", action="append", metavar="NAME[=LOW:HIGH]", help="a parameter for an axis; twice for a map"
    )
    parser.add_argument("--curves", metavar="NAME=A,B,...", help="one curve for each of these values")
    parser.add_argument("--panels", metavar="NAME=A,B,...", help="one panel for each of these values")
    options.add_set(parser)
    options.add_order(parser, default=None)
    options.add_scheme(parser)
    parser.add_argument("--formula", help="draw this formula in place of the series")
    parser.add_argument("--label", metavar="TEXT", help="what the key calls the series or formula")
    options.add_tolerance(parser, "dotted above this error")
    parser.add_argument("--scale", choices=("linear", "log"), help="of parameter axes (default: log for wide ranges)")
    parser.add_argument(
        "--samples", "--points", type=int, metavar="N", help="to solve at along an axis (default: 31; maps: 25)"
    )
    parser.add_argument("--title", metavar="TEXT")
    parser.add_argument(
        "--out",
        type=Path,
        action="append",
        metavar="PATH",
        help="a .pdf, .svg or .png file, or a folder; may be repeated",
    )
    parser.add_argument("--dpi", type=int, default=300, help="of a PNG (default: 300)")
    options.add_force(parser)


def run(arguments: Namespace) -> int:
    from adomian.figures.plot import require_matplotlib

    require_matplotlib()
    problem, paths = adomian.load(arguments.file), _paths(arguments)
    if not _LEAST_DPI <= arguments.dpi <= _MOST_DPI:
        raise AdomianError(f"--dpi takes {_LEAST_DPI} to {_MOST_DPI}, but got {arguments.dpi}.")
    values = options.values(arguments)
    with progress_bar("solving") as progress:
        figure = adomian.plot(
            problem,
            arguments.name,
            kind=arguments.kind,
            against=_axes(arguments.against or []),
            curves=_listed(arguments.curves, "--curves"),
            panels=_listed(arguments.panels, "--panels"),
            values=values,
            order=arguments.order,
            formula=arguments.formula,
            label=arguments.label,
            tolerance=arguments.tolerance,
            log=None if arguments.scale is None else arguments.scale == "log",
            samples=arguments.samples,
            title=arguments.title,
            progress=progress,
            **options.scheme(arguments),
        )
    output.tell(problem.to_text({name: at for name, at in values.items() if name in problem.names}))
    figure.save(*paths, dpi=arguments.dpi, force=arguments.force)
    for path in paths:
        print(f"Wrote {path}")
    return 0


def _paths(arguments: Namespace) -> list[Path]:
    """What would stop the writing is found before the work starts."""
    from adomian.figures.canvas import format_of

    # Not STEM.pdf, which is what the appendix compiles to.
    usual = f"{arguments.file.stem}_{arguments.kind or 'figure'}.pdf"
    paths = [path / usual if path.is_dir() or not path.suffix else path for path in arguments.out or [Path()]]
    for path in paths:
        format_of(path)
        check_writable(path, force=arguments.force)
    return paths


def _listed(given: str | None, option: str) -> dict[str, list[str]] | None:
    if given is None:
        return None
    return {name: list(map(str.strip, text.split(","))) for name, text in options.assignments([given], option).items()}


def _axes(given: list[str]) -> dict[str, list[str] | None]:
    axes: dict[str, list[str] | None] = {}
    for axis in given:
        name, equals, ends = (part.strip() for part in axis.partition("="))
        if name in axes or (equals and ends.count(":") != 1):
            raise AdomianError(f"--against takes NAME or NAME=LOW:HIGH, once for each name, but got {axis!r}.")
        axes[name] = [end.strip() for end in ends.split(":")] if equals else None
    return axes
