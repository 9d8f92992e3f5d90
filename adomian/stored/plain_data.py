"""Objects of this package as plain data, and back.

Text, numbers and lists stand for themselves, as do the values of other libraries. All else is a tuple with a tag:

    ("tuple", items), ("set", items), ("frozenset", items), ("dict", keys, values)
    ("class", name)                                 one of ours
    ("object", class, arguments, fields, items)     what `class.__new__(class, *arguments)` gives, then filled
    ("call", function, arguments, fields, items)    what `function(*arguments)` gives, then filled
    ("same", n)                                     the nth object or call again
"""

from collections.abc import Iterable
from functools import cached_property, partial
from types import MethodType
from typing import Any

from adomian.stored.names import class_named, is_ours

_SIMPLE = {type(None), bool, int, float, complex, str, bytes}
_COLLECTIONS = {"tuple": tuple, "set": set, "frozenset": frozenset}
_PROTOCOL = 2  # the first in which every object can say how it is rebuilt


class Encoder:
    """For subclasses of `base`, whose own pickling leads here, the fields are read in Python's usual way."""

    def __init__(self, base: type) -> None:
        self._base = base
        self._numbers: dict[int, int] = {}  # by id
        self._seen: list[object] = []  # kept alive, so that no id is used twice

    def encode(self, value: Any) -> object:
        kind = type(value)
        if kind in _SIMPLE:
            return value
        if kind is list:
            return self._each(value)
        if kind in _COLLECTIONS.values():
            return kind.__name__, self._each(value)
        if kind is dict:
            return "dict", self._each(value), self._each(value.values())
        if isinstance(value, type):
            return ("class", value.__name__) if is_ours(value) and class_named(value.__name__) is value else value
        if id(value) in self._numbers:
            return "same", self._numbers[id(value)]
        if isinstance(value, self._base | MethodType | partial) or _holds_ours(value):
            return self._object(value)
        return value

    def _each(self, values: Iterable[object]) -> list[object]:
        return [value if type(value) in _SIMPLE else self.encode(value) for value in values]

    def _object(self, value: object) -> tuple[object, ...]:
        self._numbers[id(value)] = len(self._seen)
        self._seen.append(value)
        reduce = object.__reduce_ex__ if isinstance(value, self._base) else type(value).__reduce_ex__
        recipe: list[Any] = [*reduce(value, _PROTOCOL), None, None, None]  # its last three parts are optional
        function, arguments, fields, items, entries = recipe[:5]
        tag = "call"
        if getattr(function, "__name__", "") == "__newobj__":
            tag, function, arguments = "object", arguments[0], arguments[1:]
        if isinstance(fields, dict):
            fields = {name: field for name, field in fields.items() if not is_cached(type(value), name)}
        contents = dict(entries) if entries else list(items or ())
        return tag, self.encode(function), self._each(arguments), self.encode(fields), self.encode(contents)


def _holds_ours(value: object) -> bool:
    """Whether it is an object of ours, or a SymPy expression with one inside."""
    if is_ours(type(value)):
        return True
    return hasattr(value, "is_Atom") and any(map(_holds_ours, getattr(value, "args", ())))


def is_cached(kind: type, name: object) -> bool:
    return isinstance(name, str) and isinstance(getattr(kind, name, None), cached_property)


class Decoder:
    """The `__setstate__` of `base` is passed over."""

    def __init__(self, base: type) -> None:
        self._passed_over = getattr(base, "__setstate__", None)
        self._objects: list[object] = []

    def decode(self, data: Any) -> Any:
        if type(data) is list:
            return [item if type(item) in _SIMPLE else self.decode(item) for item in data]
        if type(data) is not tuple:
            return data
        tag, *parts = data
        if tag in _COLLECTIONS:
            return _COLLECTIONS[tag](self.decode(parts[0]))
        if tag == "dict":
            return dict(zip(self.decode(parts[0]), self.decode(parts[1]), strict=True))
        if tag == "class":
            return class_named(parts[0])
        if tag == "same":
            return self._objects[parts[0]]
        return self._object(tag, *parts)

    def _object(self, tag: str, maker: Any, arguments: Any, fields: object, contents: Any) -> object:
        number = len(self._objects)
        self._objects.append(None)
        maker, arguments = self.decode(maker), self.decode(arguments)
        made = maker.__new__(maker, *arguments) if tag == "object" else maker(*arguments)
        self._objects[number] = made  # before its fields, which may lead back to it
        if fields is not None:
            self._fill(made, self.decode(fields))
        contents = self.decode(contents)
        if contents:
            (made.update if isinstance(contents, dict) else made.extend)(contents)
        return made

    def _fill(self, made: Any, fields: Any) -> None:
        if getattr(type(made), "__setstate__", self._passed_over) is not self._passed_over:
            made.__setstate__(fields)
            return
        for group in fields if isinstance(fields, tuple) else [fields]:  # with slots, there are two groups
            for name, field in (group or {}).items():
                object.__setattr__(made, name, field)
