"""The tables of a problem file: their keys in any letter case, and their shapes."""

import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any

from adomian.errors import AdomianError
from adomian.expressions.names import checked_name, shown, suggestion

FILE_KEYS = (
    "title",
    "variable",
    "equation",
    "conditions",
    "nonnegative",
    "domain",
    "start",
    "parameters",
    "quantities",
)
MAX_ENTRIES = 200
_SYNONYMS = {
    "equations": "equation",
    "condition": "conditions",
    "boundaryconditions": "conditions",
    "initialconditions": "conditions",
    "parameter": "parameters",
    "quantity": "quantities",
    "units": "unit",
}


def keyed(table: Mapping[Any, Any], keys: Sequence[str], where: str) -> dict[str, Any]:
    """`table` under the proper spellings of its keys."""
    found: dict[str, Any] = {}
    for given, value in table.items():
        key = "".join(letter for letter in str(given).lower() if letter not in "_- ")
        key = _SYNONYMS.get(key, key)
        if key not in keys:
            near = suggestion(key, keys) or " Parameters go under [parameters]." * ("parameters" in keys)
            raise AdomianError(f"{shown(given)} is not a key of {where}.{near} The keys are: {', '.join(keys)}.")
        if key in found:
            raise AdomianError(f"The key {key} is given twice in {where}, once as {shown(given)}. Keep one.")
        found[key] = value
    return found


def named(table: object, key: str, what: str) -> dict[str, Any]:
    """A table whose keys are the user's names, under their ASCII spellings."""
    if not isinstance(table, Mapping):
        raise AdomianError(f"`{key}` must be a table of NAME = VALUE, but is {shown(table)}.")
    _check_count(len(table), key)
    found: dict[str, Any] = {}
    for given, value in table.items():
        if (name := checked_name(given, what)) in found:
            raise AdomianError(f"{name} is given twice in `{key}`, once as {shown(given)}. Keep one.")
        found[name] = value
    return found


def listed(given: object, key: str) -> list[Any]:
    """The entries of a key that takes one item or a list. SymPy's {u(0): 1} gives pairs."""
    if isinstance(given, Mapping):
        if any(isinstance(left, str) for left in given):
            return listed([f"{left} = {right}" for left, right in given.items()], key)
        given = list(given.items())
    entries = [] if given is None else list(given) if isinstance(given, list | tuple) else [given]
    _check_count(len(entries), key)
    return entries


def text_of(given: object, what: str) -> str:
    if given is not None and not isinstance(given, str):
        raise AdomianError(f"The {what} must be text, but is {shown(given)}. Put it in quotes.")
    # A lone surrogate could not be written to any file.
    return unicodedata.normalize("NFC", given or "").encode(errors="replace").decode()


def _check_count(count: int, key: str) -> None:
    if count > MAX_ENTRIES:
        raise AdomianError(f"`{key}` has {count} entries, and the limit is {MAX_ENTRIES}. Remove some.")
