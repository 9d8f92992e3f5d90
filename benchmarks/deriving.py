"""The exact algebra, beside the scripts in `baselines`."""

import re
import runpy
import tempfile
from fractions import Fraction

import sympy as sp
from flint import fmpq

import adomian
from benchmarks.baselines import by_hand, sympy_ring
from benchmarks.measuring import DERIVATIONS, HEADER, best_times, duration, row, whole_process

_FILE = DERIVATIONS / "packed_bed.toml"
_POINT = dict(zip(sp.symbols("rho gamma alpha"), (sp.S.Half, 2, 1), strict=True))


def _beside_the_script_by_hand() -> None:
    def eta() -> sp.Expr:
        return adomian.derive(adomian.load(_FILE), 40)["eta"]

    slopes = (each.derivative("z")(fmpq(1), fmpq(1, 2)) for each in by_hand.scaled_components(40))
    assert str(eta().subs(_POINT)) == str(6 * sum(slopes))  # gamma/(1 + alpha) is 1 at this point
    ours, theirs = best_times(eta, lambda: by_hand.scaled_components(40), cold=True)
    row(
        "packed bed, order 40, with eta in SymPy",
        ours,
        "a FLINT script for this problem alone",
        theirs,
        "eta equal at a rational point",
    )


def _beside_the_textbook() -> None:
    textbook = ("-m", "benchmarks.baselines.textbook", 4)
    assert Fraction(whole_process(*textbook)[2]) == adomian.derive(adomian.load(_FILE), 4)["U"].subs(_POINT)
    with tempfile.TemporaryDirectory() as out:
        command = ("-m", "adomian", "derive", _FILE, "--order", 30, "--out", out)
        ours, theirs = best_times(lambda: whole_process(*command), lambda: whole_process(*textbook))
    row(
        "whole command, order 30, module and appendix",
        ours,
        "the textbook SymPy script at order 4",
        theirs,
        "U equal at order 4",
    )


def _beside_sympys_ring() -> None:
    def text() -> str:
        return adomian.polynomials("f(u)", 30).to_text()

    def theirs_as_text() -> list[str]:
        return list(map(str, sympy_ring.polynomials(30)))

    def terms(line: str) -> set[tuple[Fraction, frozenset[str]]]:
        line = re.sub(r"f(?:('*)|\^\((\d+)\))\(u_0\)", lambda m: f"f_{m[2] or len(m[1])}", line).replace("**", "^")
        split = (term.split("*") for term in line.split(" + "))
        return {(Fraction(f[0] if f[0][0].isdigit() else 1), frozenset(x for x in f if x[0].isalpha())) for f in split}

    assert [terms(line.partition(" = ")[2]) for line in text().splitlines()] == list(map(terms, theirs_as_text()))
    ours, theirs = best_times(text, theirs_as_text, rounds=2, cold=True)
    row(
        "A_0..A_30 of an unspecified f, to text",
        ours,
        "the same recurrence on SymPy's ring",
        theirs,
        "every term equal",
    )


def _high_order(work: str, *options: object) -> None:
    with tempfile.TemporaryDirectory() as out:
        seconds, megabytes, _ = whole_process("-m", "adomian", "derive", _FILE, *options, "--out", out)
        arguments = {"gamma": 12} | ({} if "--set" in options else {"alpha": 1})
        eta = runpy.run_path(f"{out}/packed_bed.py")["eta"](**arguments)
    error = abs(eta / adomian.solve(adomian.load(_FILE), {"gamma": 12, "alpha": 1})[0]["eta"] - 1)
    assert error < 1e-10
    print(
        f"| {work} | {duration(seconds)}, {megabytes:.0f} MB | | | eta within {max(error, 1e-15):.0e} of the solver |",
        flush=True,
    )


def main() -> None:
    print(HEADER)
    _beside_the_script_by_hand()
    _beside_the_textbook()
    _beside_sympys_ring()
    _high_order("whole command, order 100", "--order", 100)
    _high_order("whole command, alpha = 1, order 200", "--order", 200, "--set", "alpha=1")
