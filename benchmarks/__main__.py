"""Print the tables of docs/performance.md. Name some parts to run those alone."""

import argparse
import os
import platform
from importlib import import_module

PARTS = ("schemes", "deriving", "evaluating", "solving", "uniform", "reach")

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
chosen = parser.parse_args().parts or PARTS
if not set(chosen) <= set(PARTS):
    parser.error(f"the parts are {', '.join(PARTS)}")

if __name__ == "__main__":
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for part in chosen:
        print(f"\n## {part}\n", flush=True)
        import_module(f"benchmarks.{part}").main()
