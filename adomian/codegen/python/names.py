"""Python names for the user's symbols, and the user's text inside Python source."""

import builtins
import keyword
import sys
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

import sympy as sp

from adomian.algebra.laws import LawValue
from adomian.errors import AdomianError
from adomian.printing import as_text
from adomian.problem import Parameter

# What the bodies of the public functions need, and what the rest of the module needs.
_NOT_FOR_ARGUMENTS = {"check", "tolerance", "isinstance", "float", "abs", "max", "ArithmeticError"}
_NOT_FOR_FUNCTIONS = {*dir(builtins), "np", "ORDER", "AccuracyWarning", "annotations"} - {"_"}
_MODULE_IMPORTS = {"decimal", "functools", "itertools", "warnings", "base64", "zlib", "io", "math"}
_TYPE_NAMES = {"Any", "ArrayLike", "Callable", "Decimal", "NDArray", "NamedTuple", "Sequence", "TYPE_CHECKING"}


@dataclass(frozen=True)
class Argument:
    name: str
    meaning: str


class Names:
    """A reserved word gains an underscore. The derivatives of an unspecified law follow the parameters."""

    def __init__(
        self, variable: sp.Symbol, parameters: Collection[Parameter], law_values: Iterable[LawValue] = ()
    ) -> None:
        self._taken = {variable.name, *(parameter.name for parameter in parameters)}
        self.variable = self._argument(variable.name)
        self.of_symbol: dict[sp.Expr, str] = {variable: self.variable}
        self.arguments: list[Argument] = []
        for parameter in parameters:
            unit = parameter.unit and f"in {parameter.unit}"
            self._add(parameter.symbol, self._argument(parameter.name), parameter.description, unit)
        for value in sorted(law_values, key=lambda v: (v.name, str(v.point), sum(v.orders), v.orders)):
            self._add(value, self._unused(law_argument(value)), f"the value of {as_text(value)}")

    @property
    def parameters(self) -> list[str]:
        return [argument.name for argument in self.arguments]

    def _add(self, symbol: sp.Expr, name: str, *meanings: str) -> None:
        self.of_symbol[symbol] = name
        self.arguments.append(Argument(name, ", ".join(filter(None, meanings))))

    def _argument(self, name: str) -> str:
        return self._unused(name) if keyword.iskeyword(name) or name in _NOT_FOR_ARGUMENTS else name

    def _unused(self, name: str) -> str:
        while name in self._taken or name in _NOT_FOR_ARGUMENTS or keyword.iskeyword(name):
            name += "_"
        self._taken.add(name)
        return name


def law_argument(value: LawValue) -> str:
    """f, df, d2f; and d1_0f for a law of two unknowns."""
    orders = "_".join(map(str, value.orders))
    return f"d{'' if orders == '1' else orders}{value.name}" if any(value.orders) else value.name


def function_name(name: str, suffix: str = "") -> str:
    name += suffix
    reserved = keyword.iskeyword(name) or name in _NOT_FOR_FUNCTIONS | _MODULE_IMPORTS | _TYPE_NAMES
    return name + "_" * reserved


def refuse_repeats(functions: Sequence[str]) -> None:
    for name in functions:
        if functions.count(name) > 1:
            raise AdomianError(
                f"The generated module would have two functions named {name}, because it adds _prime, _error and "
                "_uniform to the names of unknowns and quantities. Rename the unknown or quantity of that name."
            )


def refuse_shadowing(module: str) -> None:
    if module in sys.stdlib_module_names or module in ("numpy", "adomian"):
        raise AdomianError(
            f"A module named {module}.py would hide the library of that name from every script beside it. "
            "Rename the problem file, or pass --name."
        )


def docstring_text(text: str) -> str:
    """One line that is safe between triple quotes."""
    line = " ".join(text.split()).replace("\\", "\\\\").replace('"', '\\"')
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in line)
