"""Copies into a generated module those definitions of `support/` that it uses, and the imports that they need."""

import ast
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

# The templates put each of these marks where its files are to go. A class comes after its base.
_FILES = {
    "checks": ("arguments", "correction", "estimates", "regions", "checks", "results"),
    "summation": ("sums", "pade", "forms", "tables"),
    "arithmetic": ("functions", "rounding", "decimals"),
    "uniform": ("fitted",),
}
SUPPORT_MARKS = {section: f"\0{section}\0" for section in (*_FILES, "imports")}

_MODULES = (
    "base64",
    "copy",
    "decimal",
    "functools",
    "itertools",
    "json",
    "math",
    "operator",
    "struct",
    "warnings",
    "zlib",
)
_IMPORTED_NAMES = {
    "collections.abc": ("Callable", "Hashable", "Iterable", "Iterator", "Mapping", "Sequence"),
    "decimal": ("Decimal",),
    "types": ("FunctionType",),
    "typing": ("Any", "NamedTuple", "Protocol"),
}
IMPORTED = frozenset({*_MODULES, *(name for names in _IMPORTED_NAMES.values() for name in names)})

_TEXT = re.compile(r'""".*?"""|#[^\n]*', re.DOTALL)
_NAME = re.compile(r"(?<![\w.])[A-Za-z_]\w*")


@dataclass(frozen=True)
class _Snippet:
    """A top-level statement with the comments above it."""

    defines: frozenset[str]
    uses: frozenset[str]
    source: str
    is_block: bool


def with_support(source: str) -> str:
    """`source` with its marks replaced."""
    snippets = _all_snippets()
    needed = set(_NAME.findall(_TEXT.sub("", source)))
    chosen: set[_Snippet] = set()
    while added := {snippet for snippet in snippets if snippet.defines & needed} - chosen:
        chosen |= added
        needed.update(*(snippet.uses for snippet in added))
    for section, names in _FILES.items():
        parts = [_pasted(name, chosen) for name in names]
        source = source.replace(f"{SUPPORT_MARKS[section]}\n", "".join(f"\n\n{part}\n" for part in parts if part))
    return source.replace(SUPPORT_MARKS["imports"], "\n".join(_imports(needed)))


def support_names() -> set[str]:
    """Every name that the support may define."""
    return {name for snippet in _all_snippets() for name in snippet.defines}


def _all_snippets() -> list[_Snippet]:
    return [snippet for names in _FILES.values() for name in names for snippet in _parsed(name)[1]]


def _imports(needed: set[str]) -> Iterable[str]:
    yield from (f"import {module}" for module in _MODULES if module in needed)
    for module, names in _IMPORTED_NAMES.items():
        if used := [name for name in names if name in needed]:
            yield f"from {module} import {', '.join(used)}"


def _pasted(name: str, chosen: set[_Snippet]) -> str:
    heading, snippets = _parsed(name)
    text, follows_block = "", False
    for snippet in filter(chosen.__contains__, snippets):
        if not text:
            text = heading + "\n"
        text += "\n\n\n" if snippet.is_block or follows_block else "\n"
        text, follows_block = text + snippet.source, snippet.is_block
    return text.replace("\n\n\n\n", "\n\n\n")


@cache
def _parsed(name: str) -> tuple[str, list[_Snippet]]:
    """A file's docstring as a comment, and its definitions."""
    text = (files(__package__) / "support" / f"{name}.py").read_text(encoding="utf-8")
    tree, lines = ast.parse(text), text.splitlines()
    heading = "\n".join(f"# {line}".rstrip() for line in (ast.get_docstring(tree) or "").splitlines())
    snippets, end = [], 0
    for node in tree.body:
        start, end = end, node.end_lineno or node.lineno
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            defines, is_block = {node.name}, True
        elif isinstance(node, ast.Assign):
            defines, is_block = _names_in(node.targets[0]), False
        else:
            continue
        source = "\n".join(lines[start:end]).strip("\n")
        snippets.append(_Snippet(frozenset(defines), frozenset(_names_in(node)), source, is_block))
    return heading, snippets


def _names_in(tree: ast.AST) -> set[str]:
    return {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
