"""Results as plain data, and that as JSON."""

import dataclasses
import json
import math
from collections.abc import Mapping
from enum import Enum
from typing import Any

import sympy as sp

from adomian.expressions.atoms import Relation
from adomian.report.text import formula_text

Json = dict[str, Any]  # callers index it as deeply as they would the result of json.loads


def as_json(data: object) -> str:
    """Strict JSON, in which a number that is not finite is the text "inf", "-inf" or "nan"."""
    return json.dumps(plain(data), indent=2, allow_nan=False)


def public_fields(record: object) -> dict[str, object]:
    """The fields of a dataclass whose names have no leading underscore."""
    if not dataclasses.is_dataclass(record):
        raise TypeError(f"{type(record).__name__} is no dataclass.")
    names = (field.name for field in dataclasses.fields(record))
    return {name: getattr(record, name) for name in names if not name.startswith("_")}


def plain(value: object) -> Any:
    """The same value in dicts, lists, text and numbers. A formula becomes text that the parser reads."""
    if isinstance(value, Enum):
        return plain(value.value)
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else str(value)
    if hasattr(value, "tolist"):  # NumPy's arrays and scalars; importing it would slow every command
        return plain(value.tolist())
    if isinstance(value, sp.Expr | Relation):
        return formula_text(value)
    if isinstance(value, Mapping):
        return {str(key): plain(entry) for key, entry in value.items()}
    if isinstance(value, tuple | list):
        return [plain(entry) for entry in value]
    if hasattr(value, "to_dict"):
        return value.to_dict()
    return plain(public_fields(value))
