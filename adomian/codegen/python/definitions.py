"""The private functions of a generated module, as records for the templates."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import sympy as sp

from adomian.codegen.formulas import Formulas
from adomian.codegen.programs import Assignment, Calculation
from adomian.codegen.python.names import python_names
from adomian.codegen.python.pasting import support_names
from adomian.codegen.python.printer import DoublesPrinter, SourcePrinter

_UNBROKEN = "\N{NO-BREAK SPACE}"
_WIDTH = 108  # of a line's own text, which stands eight columns in

Returned: TypeAlias = sp.Expr | Sequence[sp.Expr | sp.Tuple] | Mapping[tuple[int, int], sp.Expr]


@dataclass(frozen=True)
class Definition:
    """A function. `body` is its lines, with no indentation of their own."""

    name: str
    arguments: Sequence[str]
    purpose: str
    body: Sequence[str]


class DefinitionWriter:
    """Writes functions in Python's names for the symbols. `decimal_functions` are all that generic ones call."""

    def __init__(self, formulas: Formulas) -> None:
        self.formulas = formulas
        first = [formulas.variable.name, *(argument.symbol.name for argument in formulas.arguments)]
        self._names = python_names([*first, *sorted(formulas.names)])
        self.variable, *self.parameters = (self._names[name] for name in first)
        self.decimal_functions: set[str] = set()
        self._taken = support_names()

    def name_of(self, symbol: sp.Symbol) -> str:
        return self._names.get(symbol.name, symbol.name)

    def private_name(self, wanted: str) -> str:
        """Users' names hold underscores too, so u and u_prime could both ask for _u_prime_terms."""
        name = f"_{wanted}"
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        return name

    def printer(self, program: Calculation, is_generic: bool = False) -> SourcePrinter:
        symbols = sp.Tuple(*program.expressions).free_symbols | {step.symbol for step in program.steps}
        names = {symbol: self.name_of(symbol) for symbol in symbols}
        if not is_generic:
            return DoublesPrinter(names, self.formulas.variable)
        printer = SourcePrinter(names, self.formulas.variable)
        printer.functions = self.decimal_functions
        return printer

    def function(
        self,
        name: str,
        arguments: Sequence[str],
        purpose: str,
        returned: Returned,
        *,
        remarks: Sequence[str] = (),
        own_steps: Iterable[Assignment] = (),
        is_generic: bool = False,
        is_shared: bool = False,
    ) -> Definition:
        """A function that returns one value, a list or a dict. `remarks` are comments on the list's entries.

        A generic function runs on decimals too. With `is_shared`, repeated parts become steps.
        """
        if isinstance(returned, Mapping):
            results = list(returned.values())
        else:
            results = list(returned) if isinstance(returned, Sequence) else [returned]
        program = self.formulas.program(results, own_steps)
        if is_shared:
            program = program.shared(self.formulas.names)
        printer = self.printer(program, is_generic)
        body = [f"{printer(symbol)} = {printer(value)}" for symbol, value in program.steps]
        sources = [printer(result) for result in program.results]
        if isinstance(returned, Mapping):
            body += _returned([f"{key}: {source}" for key, source in zip(returned, sources, strict=True)], "{", "}")
        elif isinstance(returned, Sequence):
            body += _returned(sources, "[", "]", remarks)
        else:
            body.append(f"return {sources[0]}")
        return Definition(self.private_name(name), arguments, purpose, body)


def _returned(entries: Sequence[str], opening: str, closing: str, remarks: Sequence[str] = ()) -> list[str]:
    line = f"return {opening}{', '.join(entries)}{closing}"
    if not remarks and len(line) <= _WIDTH:
        return [line]
    lines = []
    for index, entry in enumerate(entries):
        wrapped = _wrapped(f"{entry},")
        if remarks and len(wrapped) == 1 and len(entry) + len(remarks[index]) < _WIDTH:
            wrapped[0] += f"  # {remarks[index]}"
        elif remarks:
            wrapped.insert(0, f"# {remarks[index]}")
        lines += wrapped
    return [f"return {opening}", *(f"    {each}" for each in lines), closing]


def _wrapped(source: str) -> list[str]:
    """Break a long expression before a plus, a minus or a division, but not inside short brackets."""
    characters, openings = list(source), []
    for index, character in enumerate(source):
        if character == " " and source[index + 1] not in "+-/":
            characters[index] = _UNBROKEN
        elif character == "(":
            openings.append(index)
        elif character == ")" and index - (start := openings.pop()) <= _WIDTH // 2:
            characters[start:index] = source[start:index].replace(" ", _UNBROKEN)
    wrapper = textwrap.TextWrapper(_WIDTH, subsequent_indent="    ", break_long_words=False, break_on_hyphens=False)
    return [line.replace(_UNBROKEN, " ") for line in wrapper.wrap("".join(characters))]
