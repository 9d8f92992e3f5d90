"""Which names a generated Python module may have."""

import keyword
import site
import sys
import warnings
from importlib.machinery import PathFinder

from adomian.errors import AdomianError

# Python looks in the current folder first, so a module of such a name would stop adomian itself from running there.
_OUR_LIBRARIES = {
    *("adomian", "flint", "jinja2", "loky", "matplotlib", "mpmath", "numpy", "pint", "scipy", "sympy"),
    *("cloudpickle", "flexcache", "flexparser", "markupsafe", "packaging", "platformdirs", "typing_extensions"),
    *("PIL", "contourpy", "cycler", "dateutil", "fontTools", "kiwisolver", "pyparsing", "six"),
}
_LOADED_AT_START = {"__init__", "__main__", "sitecustomize", "usercustomize"}


def check_module_name(name: str) -> None:
    """Refuse a name that would break other scripts, and warn of one that is awkward."""
    if name in sys.stdlib_module_names or name in _OUR_LIBRARIES or name in _LOADED_AT_START:
        raise AdomianError(
            f"A module named {name}.py would hide the library of that name from every script beside it. "
            "Rename the problem file, or pass --name."
        )
    if not name.isidentifier() or keyword.iskeyword(name):
        warnings.warn(f"`import` cannot spell {name!r}; --name gives the module another name.", stacklevel=1)
    elif PathFinder.find_spec(name, [*site.getsitepackages(), site.getusersitepackages()]):
        warnings.warn(f"{name}.py will hide the installed package {name}; --name gives it another name.", stacklevel=1)
