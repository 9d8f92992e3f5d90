"""The private functions of a generated module, as records for the templates."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import sympy as sp

from adomian.codegen.formulas import Formulas
from adomian.codegen.programs import Assignment, Calculation
from adomian.codegen.python.names import python_names
from adomian.codegen.python.pasting import support_names
from adomian.codegen.python.printer import DoublesPrinter, SourcePrinter

_UNBROKEN = "\N{NO-BREAK SPACE}"
_WIDTH = 108  # of a line's own text, which stands eight columns in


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
        printer = (SourcePrinter if is_generic else DoublesPrinter)(
            {symbol: self.name_of(symbol) for symbol in symbols}
        )
        if is_generic:
            printer.functions = self.decimal_functions
        return printer

    def function(
        self,
        name: str,
        arguments: Sequence[str],
        purpose: str,
        results: Sequence[sp.Expr],
        *,
        layout: str | Sequence[str] = "[]",
        remarks: Sequence[str] = (),
        own_steps: Iterable[Assignment] = (),
        is_generic: bool = False,
        is_shared: bool = False,
    ) -> Definition:
        """A function that returns `results`.

        `layout` is "[]" for a list, or else a format for the lone result; or a format for each entry, which takes as
        many results as it has fields. Entries with a colon make a dict. `remarks` are comments on the entries.
        A generic function runs on decimals too. With `is_shared`, repeated parts become steps.
        """
        program = self.formulas.program(results, own_steps)
        if is_shared:
            program = program.shared(self.formulas.names)
        printer = self.printer(program, is_generic)
        body = [f"{printer(symbol)} = {printer(value)}" for symbol, value in program.steps]
        sources = [printer(result) for result in program.results]
        if isinstance(layout, str) and layout != "[]":
            return Definition(self.private_name(name), arguments, purpose, [*body, f"return {layout.format(*sources)}"])
        entries = sources if isinstance(layout, str) else _filled(layout, sources)
        is_dict = not isinstance(layout, str) and any(":" in each for each in layout)
        body += _returned(entries, "{}" if is_dict else "[]", remarks)
        return Definition(self.private_name(name), arguments, purpose, body)

    def matrix(
        self, name: str, arguments: Sequence[str], purpose: str, entries: Mapping[tuple[int, int], sp.Expr]
    ) -> Definition:
        layout = [f"{position}: {{}}" for position in entries]
        if not entries:
            return self.function(name, arguments, purpose, [], layout="{{}}")
        return self.function(name, arguments, purpose, list(entries.values()), layout=layout, is_shared=True)


def _filled(formats: Sequence[str], sources: Sequence[str]) -> list[str]:
    remaining = iter(sources)
    return [each.format(*(next(remaining) for _ in range(each.count("{}")))) for each in formats]


def _returned(entries: Sequence[str], brackets: str, remarks: Sequence[str]) -> list[str]:
    opening, closing = brackets[0], brackets[1]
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
