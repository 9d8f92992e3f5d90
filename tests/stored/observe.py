"""What a user's program can see of adomian, as facts that can be compared between versions.

`python observe.py` under release 0.1.0 wrote released/observed.json.xz, which must not be written again.
"""

import inspect
import io
import json
import lzma
import os
import pickle
import re
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import redirect_stdout, suppress
from numbers import Real
from pathlib import Path

import numpy as np
import sympy as sp

import adomian
from adomian.cli import main

RELEASED = Path(__file__).parent / "released"
COMMANDS = (RELEASED / "commands.txt").read_text().splitlines()
FIRST_ITEMS = 2
DEEPEST = 4
LONGEST_NAME = 12  # longer text is wording, which may change


def name_of(path):
    return path.name.partition(".")[0]


PICKLES = sorted(map(name_of, (RELEASED / "pickles").iterdir()))


def load(name, folder=RELEASED / "pickles"):
    return pickle.loads(lzma.decompress((folder / f"{name}.pickle.xz").read_bytes()))


def facts(value, path, wanted=None):
    """The public attributes, their values, and the arguments of the methods. `wanted` narrows the attributes."""
    if isinstance(value, str):
        yield f"{path} = {value if len(value) <= LONGEST_NAME else 'text'}"
    elif isinstance(value, sp.Expr):
        yield f"{path} = {sp.expand(value)}"
    elif value is None or isinstance(value, bool | np.bool_):
        yield f"{path} = {value}"
    elif isinstance(value, Real):
        yield f"{path} = {float(value) + 0:.8g}"
    elif isinstance(value, Mapping):
        for key in value:
            yield from facts(value[key], f"{path}[{key}]", wanted)
    elif isinstance(value, Sequence | np.ndarray):
        yield f"{path} has {len(value)}"
        for index in range(len(value) if "." not in path and len(value) < 10 else min(len(value), FIRST_ITEMS)):
            yield from facts(value[index], f"{path}[{index}]", wanted)
    is_ours = type(value).__module__.startswith("adomian.") and not isinstance(value, sp.Expr)
    is_held_problem = isinstance(value, adomian.Problem) and "." in path
    if is_held_problem:
        yield from facts(value.equations, f"{path}.equations")
    elif is_ours and path.count(".") < DEEPEST:
        for name in _own_names(value):
            if wanted is not None and f"{path}.{name}" not in wanted:
                continue
            attribute = getattr(value, name)
            yield from _attribute_facts(attribute, f"{path}.{name}", wanted)


def _attribute_facts(attribute, path, wanted):
    return arguments(attribute, path) if inspect.ismethod(attribute) else facts(attribute, path, wanted)


def _own_names(value):
    foreign = {name for base in type(value).__mro__ if "adomian" not in base.__module__ for name in vars(base)}
    return [name for name in dir(value) if not name.startswith("_") and name not in foreign]


def arguments(function, path):
    yield f"{path} is callable"
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY):
            yield f"{path} takes {parameter.name}="
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"{path} takes {parameter.name} at {place}"
        if parameter.default is not parameter.empty:
            yield f"{path} does without {parameter.name}"


def public_facts():
    for name in adomian.__all__:
        if not name.endswith(("Error", "__")) and name != "Derivation" and name != "SteadyState":
            yield from arguments(getattr(adomian, name), f"adomian.{name}")
    module = adomian.derive(adomian.load(RELEASED / "slab.toml")).lambdify()
    for name in module.__all__:
        if inspect.isfunction(getattr(module, name)):
            yield from arguments(getattr(module, name), f"module.{name}")


def command_facts(line):
    """Its status, options and files, and the keys or headings of what it prints. It runs in the current folder."""
    shutil.copy(RELEASED / "slab.toml", "slab.toml")
    with redirect_stdout(io.StringIO()) as printed:
        status = main(line.split())
    with redirect_stdout(io.StringIO()) as usage, suppress(SystemExit):
        main([line.split()[0], "--help"])
    yield f"status {status}"
    yield from (f"option {option}" for option in re.findall(r"--[a-z][a-z-]+[a-z]\b", usage.getvalue()))
    yield from (f"file {path.as_posix()}" for path in Path().rglob("*.*"))
    if line.endswith("json"):
        yield from _keys(json.loads(printed.getvalue()), "json")
    elif "format csv" in line or line == "sweep slab.toml --over phi=1,2":
        yield f"headings {printed.getvalue().splitlines()[0]}"


def _keys(data, path):
    if isinstance(data, dict):
        for key, value in data.items():
            yield from _keys(value, f"{path}.{key}")
    elif isinstance(data, list) and data:
        yield from _keys(data[0], f"{path}[0]")
    else:
        yield f"{path} is {'number' if type(data) in (int, float) else type(data).__name__}"


if __name__ == "__main__":
    observed = {"public": sorted(set(public_facts()))}
    observed |= {name: sorted(set(facts(load(name), name))) for name in PICKLES if name != "figure"}
    for command in COMMANDS:
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            observed[command] = sorted(set(command_facts(command)))
    (RELEASED / "observed.json.xz").write_bytes(lzma.compress(json.dumps(observed, indent=0).encode()))
