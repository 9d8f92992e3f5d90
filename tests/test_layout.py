"""Imports run one way, and each class name has one meaning."""

import ast
from collections import defaultdict
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import adomian

PACKAGE = Path(adomian.__file__).parent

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
    "stored.upgrades",
    "cli",
    "__main__",
]


def module_name(path):
    return ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__")


TREES = {
    module_name(path): ast.parse(path.read_text(encoding="utf-8"))
    for path in PACKAGE.rglob("*.py")
    if path != PACKAGE / "__init__.py"
}


def imports(module):
    """The modules of ours that it names, also inside functions and for type checkers only."""
    names = set()
    for node in ast.walk(TREES[module]):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{module} has a relative import"
            for alias in node.names:
                submodule = f"{node.module}.{alias.name}"
                names.add(submodule if submodule.removeprefix("adomian.") in TREES else node.module)
        elif isinstance(node, ast.Import):
            names.update(alias.name for alias in node.names)
    return {name.removeprefix("adomian.") for name in names if name.startswith("adomian.")}


def layer_of(module):
    return max((layer for layer in LAYERS if f"{module}.".startswith(f"{layer}.")), key=len)


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_those_below_it(layer):
    allowed = LAYERS[: LAYERS.index(layer) + 1]
    own = [module for module in TREES if layer_of(module) == layer]
    assert [(module, other) for module in own for other in imports(module) if layer_of(other) not in allowed] == []


def test_no_files_import_each_other_in_a_circle():
    assert len(list(TopologicalSorter({module: imports(module) for module in TREES}).static_order())) == len(TREES)


def test_each_class_name_has_one_meaning():
    """Pickles rely on this too, since they know a class by its name alone."""
    homes = defaultdict(list)
    for module, tree in TREES.items():
        for node in tree.body:
            if isinstance(node, ast.ClassDef):
                homes[node.name].append(module)
    assert {name: modules for name, modules in homes.items() if len(modules) > 1} == {}
