"""Imports run one way."""

import ast
from pathlib import Path

import pytest

import adomian

# Each part may import those before it.
LAYERS = [
    "errors",
    "version",
    "files",
    "stored",
    "expressions",
    "printing",
    "problem",
    "algebra",
    "report",
    "decomposition",
    "solver",
    "comparison",
    "fitting",
    "codegen",
    "appendix",
    "derivation",
    "adomian_polynomials",
    "recurrences",
    "checking",
    "auditing",
    "approximants",
    "sweeping",
    "figures",
    "cli",
]


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_those_below_it(layer):
    imported = set()
    for path in (Path(adomian.__file__).parent / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("adomian."):
                imported.add(node.module.split(".")[1])
    assert imported <= set(LAYERS[: LAYERS.index(layer) + 1])


def test_every_public_name_loads():
    assert all(getattr(adomian, name) for name in adomian.__all__)
