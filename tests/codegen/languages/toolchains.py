"""Compile and run generated code. Each function takes many calls at once, since starting a tool is the main cost."""

import os
import shutil
import subprocess
import textwrap
from typing import NamedTuple

import numpy as np
import pytest

STRICT = ["-Wall", "-Wextra", "-pedantic", "-Werror"]


class Call(NamedTuple):
    """`function` of the code named `stem`, at each of `rows` of arguments."""

    stem: str
    function: str
    rows: list[tuple[float, ...]]


def output_of(command, folder):
    if not shutil.which(command[0]) and not command[0].startswith("./"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{command[0]} is not installed")
    finished = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=500)
    assert finished.returncode == 0, finished.stderr[-3000:]
    return finished.stdout


def save(folder, files):
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")


def by_call(calls, output):
    numbers = iter(map(float, output.split()))
    return [np.array([next(numbers) for _ in call.rows]) for call in calls]


def stems_of(calls):
    return list(dict.fromkeys(call.stem for call in calls))


def run_c(folder, calls, optimise="-O0"):
    """The code is compiled as C99, and called from C++."""
    stems = stems_of(calls)
    lines = ["#include <stdio.h>", *(f'#include "{stem}.h"' for stem in stems), "int main() {"]
    for stem, function, rows in calls:
        lines += [f'printf("%.17g\\n", {stem}_{function}({", ".join(map(repr, row))}));' for row in rows]
    save(folder, {"main.cpp": "\n".join([*lines, "}\n"])})
    output_of(["gcc", "-std=c99", *STRICT, optimise, "-c", *(f"{stem}.c" for stem in stems)], folder)
    output_of(["g++", *STRICT, "main.cpp", *(f"{stem}.o" for stem in stems), "-o", "from_c"], folder)
    return by_call(calls, output_of(["./from_c"], folder))


def run_fortran(folder, calls, optimise="-O0"):
    """The functions are elemental, and so take whole columns."""
    lines = ["program main"]
    for stem, function, rows in calls:
        columns = [", ".join(f"{each:.17e}".replace("e", "d") for each in column) for column in zip(*rows, strict=True)]
        columns = ["[" + " &\n".join(textwrap.wrap(column, 100, break_on_hyphens=False)) + "]" for column in columns]
        lines += [
            "block",
            f"use {stem}, only: f => {function}",
            "print '(es26.17e3)', f(" + ", &\n".join(columns) + ")",
        ]
        lines += ["end block"]
    save(folder, {"main.f90": "\n".join([*lines, "end program main\n"])})
    sources = [*(f"{stem}.f90" for stem in stems_of(calls)), "main.f90"]
    checks = ["-fcheck=bounds"] if optimise == "-O0" else []
    output_of(["gfortran", "-std=f2008", *STRICT, *checks, optimise, *sources, "-o", "from_fortran"], folder)
    return by_call(calls, output_of(["./from_fortran"], folder))


def octave(folder, script):
    """What the script prints."""
    save(folder, {"script.m": f"warning('off', 'backtrace');\n{script}\n"})
    return output_of(["octave-cli", "--quiet", "--norc", "--no-history", "script.m"], folder)


def run_matlab(folder, calls, optimise=None):
    """An argument that is the same in all rows is passed as a scalar."""
    lines = []
    for stem, function, rows in calls:
        columns = [repr(each[0]) if len(set(each)) == 1 else repr(list(each)) for each in zip(*rows, strict=True)]
        if not function.rstrip("_").endswith("_error"):
            columns += ["'check'", "false"]
        lines.append(f"fprintf('%.17g\\n', {stem}.{function}({', '.join(columns)}) + zeros(1, {len(rows)}));")
    return by_call(calls, octave(folder, "\n".join(lines)))


RUNNERS = {"c": run_c, "fortran": run_fortran, "matlab": run_matlab}
