"""Find a class of this package by its name, which no other class shares."""

import pkgutil
import sys
from functools import cache
from importlib import import_module

import adomian
from adomian.errors import AdomianError


def is_ours(kind: type) -> bool:
    return str(kind.__module__).startswith("adomian.")


@cache
def class_named(name: str) -> type:
    if name in dir(adomian):
        return getattr(adomian, name)
    # What a result holds has nearly always been imported with the result's own class.
    for module in [module for module in list(sys.modules) if module.startswith("adomian.")]:
        if found := _defined_in(module, name):
            return found
    for entry in pkgutil.walk_packages(adomian.__path__, "adomian."):
        if found := _defined_in(entry.name, name):
            return found
    raise AdomianError(f"This pickle holds a {name}, which adomian {adomian.__version__} does not have.")


def _defined_in(module: str, name: str) -> type | None:
    try:
        found = vars(import_module(module)).get(name)
    except ImportError:  # it needs an extra, such as matplotlib
        return None
    return found if isinstance(found, type) and found.__module__ == module else None
