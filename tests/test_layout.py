"""Imports run one way."""

import ast
from pathlib import Path

import pytest

import adomian

BASE = {"errors", "version"}
MATHEMATICS = {"problem", "algebra", "decomposition", "solver", "accuracy"}
MAY_IMPORT = {
    "problem": set(),
    "algebra": set(),
    "decomposition": {"problem", "algebra"},
    "solver": {"problem", "algebra"},
    "accuracy": MATHEMATICS,
    "export": MATHEMATICS,
    "api": {*MATHEMATICS, "export"},
}


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_a_layer_imports_only_those_below_it(layer):
    imported = set()
    for path in (Path(adomian.__file__).parent / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("adomian."):
                imported.add(node.module.split(".")[1])
    assert imported <= {layer, *BASE, *MAY_IMPORT[layer]}


def test_every_public_name_loads():
    assert all(getattr(adomian, name) for name in adomian.__all__)
