"""Time, peak memory and module size of the whole `derive` command against order."""

import tempfile
from pathlib import Path

from benchmarks.measuring import DERIVATIONS, duration, whole_process

_ORDERS = {
    "packed_bed": (10, 30, 50, 70),
    "biofilm": (6, 10, 14, 18),
    "nonisothermal_slab": (8, 16, 22),
    "biosensor": (10, 30, 50),
}


def main() -> None:
    print("| Problem | Order | Time | Peak memory | Module |\n|---|---|---|---|---|")
    for name, orders in _ORDERS.items():
        for order in orders:
            with tempfile.TemporaryDirectory() as out:
                command = ("-m", "adomian", "derive", DERIVATIONS / f"{name}.toml", "--order", order, "--out", out)
                seconds, megabytes, _ = whole_process(*command)
                size = Path(out, f"{name}.py").stat().st_size / 1e6
            print(f"| {name} | {order} | {duration(seconds)} | {megabytes:.0f} MB | {size:.2g} MB |", flush=True)
