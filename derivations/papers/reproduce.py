"""Reproduce the three source papers: their formulas, tables and figures, beside the true solution."""

import argparse
import sys
from pathlib import Path

import first_paper
import second_paper
import third_paper
from report import Report

import adomian

PAPERS = {"packed_bed": first_paper, "biofilm": second_paper, "power_series": third_paper}


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("out/papers"), metavar="DIR", help="(default: out/papers)")
    parser.add_argument("--only", choices=PAPERS, action="append", help="one paper; may be repeated")
    arguments = parser.parse_args(argv)
    for name in arguments.only or PAPERS:
        report = Report(arguments.out / name, PAPERS[name].TITLE)
        print(f"Reproducing: {PAPERS[name].TITLE}", file=sys.stderr)
        try:
            PAPERS[name].reproduce(report)
            print(f"Wrote {report.write()}")
        except adomian.AdomianError as error:
            print(f"error: {error}", file=sys.stderr)
            return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
