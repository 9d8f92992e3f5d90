"""Python names for the user's symbols, and the user's text inside Python source."""

import builtins
import keyword
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import sympy as sp

from adomian.algebra.laws import LawValue
from adomian.codegen.laws import law_argument, law_order
from adomian.codegen.python.pasting import IMPORTED
from adomian.codegen.python.printer import ELEMENTARY_FUNCTIONS
from adomian.errors import AdomianError
from adomian.printing import as_text
from adomian.problem import Parameter

# What the bodies of functions need, and what the rest of the module needs. Users' programs spell these names
# with the underscore, so none may leave the lists.
_NOT_FOR_ARGUMENTS = {"check", "tolerance", "isinstance", "float", "abs", "max", "ArithmeticError"}
_NOT_FOR_ARGUMENTS |= ELEMENTARY_FUNCTIONS
_NOT_FOR_FUNCTIONS = {*dir(builtins), *IMPORTED, *ELEMENTARY_FUNCTIONS, "np", "ORDER", "AccuracyWarning", "annotations"}
_NOT_FOR_FUNCTIONS |= {"io", "ArrayLike", "NDArray", "TYPE_CHECKING"}


def python_names(wanted: Iterable[str]) -> dict[str, str]:
    """A name for each variable. A reserved word gains underscores until it is free."""
    names = {name: name for name in wanted}
    for name in names:
        if keyword.iskeyword(name) or name in _NOT_FOR_ARGUMENTS:
            changed = f"{name}_"
            while changed in names.values():
                changed += "_"
            names[name] = changed
    return names


class ArgumentName(NamedTuple):
    name: str
    meaning: str


class Names:
    """The arguments of a function: the parameters, and then the values of the laws that have only a name."""

    def __init__(
        self, variable: sp.Symbol, parameters: Collection[Parameter], law_values: Iterable[LawValue] = ()
    ) -> None:
        names = python_names([variable.name, *(parameter.name for parameter in parameters)])
        self.of_symbol: dict[sp.Expr, str] = {variable: names[variable.name]}
        self.of_symbol |= {parameter.symbol: names[parameter.name] for parameter in parameters}
        self.arguments = [ArgumentName(names[parameter.name], parameter.description) for parameter in parameters]
        for value in sorted(law_values, key=law_order):
            self.of_symbol[value] = law_argument(value, {*self.of_symbol.values(), *_NOT_FOR_ARGUMENTS})
            self.arguments.append(ArgumentName(self.of_symbol[value], f"the value of {as_text(value)}"))


def function_name(name: str, suffix: str = "") -> str:
    name += suffix
    return f"{name}_" if keyword.iskeyword(name) or name in _NOT_FOR_FUNCTIONS else name


def refuse_repeats(functions: Sequence[str]) -> None:
    for name in functions:
        if functions.count(name) > 1:
            raise AdomianError(
                f"The generated module would have two functions named {name}, because it adds _prime, _error and "
                "_uniform to the names of unknowns and quantities. Rename the unknown or quantity of that name."
            )


def docstring_text(text: str) -> str:
    """One line that is safe between triple quotes."""
    line = " ".join(text.split()).replace("\\", "\\\\").replace('"', '\\"')
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in line)
