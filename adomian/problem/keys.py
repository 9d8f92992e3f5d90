"""The tables of a problem file: their keys in any letter case, and their shapes."""

import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any

from adomian.errors import AdomianError
from adomian.expressions.names import checked_name, shown, suggestion
from adomian.problem.parsing.scanner import MAX_LENGTH

FILE_KEYS = (
    "title",
    "variable",
    "equation",
    "conditions",
    "nonnegative",
    "domain",
    "constants",
    "start",
    "parameters",
    "quantities",
)
PARAMETER_KEYS = ("value", "range", "description", "unit", "definition")
MAX_ENTRIES = 200
_SYNONYMS = {
    "equations": "equation",
    "condition": "conditions",
    "boundaryconditions": "conditions",
    "initialconditions": "conditions",
    "constant": "constants",
    "unknownconstants": "constants",
    "parameter": "parameters",
    "quantity": "quantities",
    "units": "unit",
}


def file_keys(given: Mapping[str, object]) -> dict[str, object]:
    """The keys of a problem under their proper spellings, once their shapes and sizes are checked."""
    keys = keyed(given, FILE_KEYS, "a problem")
    for table in ("parameters", "quantities"):
        _check_no_stray_key(keys.get(table), table)
    if not listed(keys.get("equation"), "equation"):
        raise AdomianError("""The problem has no equation. Give one, as in equation = "u'' = phi^2*u".""")
    if sum(_length(value) for key, value in keys.items() if key != "title") > 2 * MAX_LENGTH:
        raise AdomianError(f"The formulas together are longer than the limit of {2 * MAX_LENGTH} characters.")
    return keys


def _check_no_stray_key(table: object, name: str) -> None:
    """In TOML, a key that follows a table belongs to it."""
    if not isinstance(table, Mapping):
        return
    for key, value in table.items():
        is_layers = key == "domain" and isinstance(value, Mapping) and not value.keys() & set(PARAMETER_KEYS) and value
        looks_like_key = str(key).lower() in ("equations", *FILE_KEYS) and key != "start"
        if looks_like_key and (isinstance(value, str | list) or is_layers):
            raise AdomianError(f"`{key}` stands under [{name}], so it is read as one. Move it above the first table.")


def _length(given: object, depth: int = 3) -> int:
    """The characters of all the formulas in `given`."""
    if depth and isinstance(given, Mapping):
        return sum(_length(value, depth - 1) for key, value in given.items() if key != "description")
    if depth and isinstance(given, list | tuple):
        return sum(_length(value, depth - 1) for value in given)
    return len(given) if isinstance(given, str) else 0


def keyed(table: Mapping[str, object], keys: Sequence[str], where: str) -> dict[str, object]:
    """`table` under the proper spellings of its keys."""
    found: dict[str, object] = {}
    for given, value in table.items():
        key = "".join(letter for letter in str(given).lower() if letter not in "_- ")
        key = _SYNONYMS.get(key, key)
        if key not in keys:
            near = suggestion(key, keys)
            if not near and "parameters" in keys:
                near = " Parameters go under [parameters]."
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


def listed(given: object, key: str) -> list[object]:
    """The entries of a key that takes one item or a list. SymPy's {u(0): 1} gives pairs."""
    if isinstance(given, Mapping):
        if any(isinstance(left, str) for left in given):
            return listed([f"{left} = {right}" for left, right in given.items()], key)
        given = list(given.items())
    if given is None:
        return []
    entries = list(given) if isinstance(given, list | tuple) else [given]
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
