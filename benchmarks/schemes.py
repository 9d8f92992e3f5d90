"""The worst error of eta over all moduli, by scheme, and the time of the whole command."""

import runpy
import tempfile
from pathlib import Path

import numpy as np

import adomian
from benchmarks.measuring import DERIVATIONS, duration, whole_process

_ALPHAS = (0.1, 1, 10, 100)
_GAMMAS = np.geomspace(1e-2, 1e4, 61)
_ROWS = (
    ("sphere", "--order 10"),
    ("sphere", "--order 4 --scheme shifted"),
    ("sphere", "--order 8 --scheme shifted --pade"),
    ("slab", "--order 8 --scheme shifted"),
    ("slab", "--order 8 --scheme shifted --pade"),
)
_SLAB = """
equation = "U'' = gamma*U/(1 + alpha*U)"
conditions = ["U'(0) = 0", "U(1) = 1"]
nonnegative = ["U"]
parameters = { gamma = 1, alpha = 1 }
quantities = { eta = "(1 + alpha)/gamma*U'(1)" }
"""


def _true_eta(file: Path) -> np.ndarray:
    problem = adomian.load(file)
    return np.array([[adomian.solve(problem, {"gamma": g, "alpha": a})[0]["eta"] for g in _GAMMAS] for a in _ALPHAS])


def _as_percentage(error: float) -> str:
    if error > 1:
        return "diverges"
    return f"{100 * error:.2g}%" if error >= 1e-4 else f"{error:.0e}"


def main() -> None:
    print(f"| Body | Flags | {' | '.join(f'alpha = {each}' for each in _ALPHAS)} | Time |\n{'|---' * 7}|")
    with tempfile.TemporaryDirectory() as out:
        files = {"sphere": DERIVATIONS / "packed_bed.toml", "slab": Path(out, "slab.toml")}
        files["slab"].write_text(_SLAB)
        true = {body: _true_eta(file) for body, file in files.items()}
        for body, flags in _ROWS:
            seconds, _, _ = whole_process("-m", "adomian", "derive", files[body], *flags.split(), "--out", out)
            eta = runpy.run_path(f"{out}/{files[body].stem}.py")["eta"]
            errors = np.abs(eta(_GAMMAS, np.array(_ALPHAS)[:, None], check=False) / true[body] - 1).max(axis=1)
            print(
                f"| {body} | `{flags}` | {' | '.join(map(_as_percentage, errors))} | {duration(seconds)} |", flush=True
            )
