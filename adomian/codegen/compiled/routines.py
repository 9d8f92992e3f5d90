"""Routines: the straight-line functions of a generated file. Each takes a list of numbers, and gives another."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import sympy as sp

from adomian.algebra.budget import Budget
from adomian.codegen.compiled.names import NameScope
from adomian.codegen.compiled.printer import LanguagePrinter
from adomian.codegen.compiled.rounding import Magnitude, sizes_of
from adomian.codegen.formulas import Formulas
from adomian.codegen.programs import Assignment, Calculation

Inputs = Sequence[sp.Symbol | None]  # None holds a place

_MOST_TERMS = 60  # of one sum; Fortran allows a statement only 255 further lines


@dataclass(frozen=True)
class PrintedRoutine:
    """`inputs` has the names of those that it uses, by their positions. `index` counts all routines from 0.

    One that `is_shown` holds a formula that readers look for, and stands at the top of the file.
    """

    name: str
    index: int
    purpose: str
    inputs: dict[int, str]
    steps: list[tuple[str, str]]
    results: list[str]
    is_wide: bool
    is_shown: bool


@dataclass(frozen=True)
class GuardedRoutine:
    """The same results in doubles and in wide numbers. Without `sizes`, they do not cancel. See `rounding.py`."""

    values: PrintedRoutine
    sizes: PrintedRoutine | None
    wide: PrintedRoutine | None


@dataclass(frozen=True)
class NumberList:
    """Constant data, as lines of literals. `offset` is the count of numbers in all the lists before it."""

    name: str
    purpose: str
    lines: list[list[str]]
    offset: int

    @property
    def literals(self) -> list[str]:
        return [literal for line in self.lines for literal in line]


class RoutineWriter:
    """Collects the routines and data of one file. `arguments` are x and the parameters, with which all inputs start."""

    def __init__(
        self, formulas: Formulas, language: type[LanguagePrinter], functions: NameScope, budget: Budget
    ) -> None:
        self.formulas, self.budget = formulas, budget
        self.arguments = [formulas.variable, *(argument.symbol for argument in formulas.arguments)]
        self.routines: list[PrintedRoutine] = []
        self.lists: list[NumberList] = []
        self.numbers = 0
        self._language, self._functions = language, functions
        self._scope = NameScope(language.reserved_variables, language.ignores_case)
        # Only in Fortran, which ignores case too, is a function's name a variable within it.
        self._names = self._scope.claim_all(
            (symbol.name for symbol in self.arguments), functions if language.ignores_case else None
        )

    def name_of(self, symbol: sp.Symbol) -> str:
        if symbol.name not in self._names:
            self._names[symbol.name] = self._scope.claim(symbol.name)
        return self._names[symbol.name]

    def routine(
        self,
        name: str,
        purpose: str,
        results: Iterable[sp.Expr],
        further_inputs: Inputs = (),
        own_steps: Iterable[Assignment] = (),
        is_shown: bool = False,
    ) -> PrintedRoutine:
        program = self._program(results, own_steps)
        return self._written(name, purpose, program if is_shown else self._shared(program), further_inputs, is_shown)

    def guarded(
        self,
        name: str,
        purpose: str,
        results: Iterable[sp.Expr],
        own_steps: Iterable[Assignment],
        is_shown: bool = False,
    ) -> GuardedRoutine:
        program = self._program(results, own_steps)
        shared = self._shared(program)
        values = self._written(name, purpose, program if is_shown else shared, is_shown=is_shown)
        sizes = wide = None
        if (bounds := sizes_of(program, self.formulas.names)) is not None:
            purpose = f"The sizes that the rounding errors of {values.name} go with."
            sizes = self._written(f"{name}_sizes", purpose, self._shared(bounds))
        if all(map(self._language({}).can_be_wide, shared.expressions)):
            wide = self._written(f"{name}_wide", f"{values.name} in wide numbers.", shared, is_wide=True)
        return GuardedRoutine(values, sizes, wide)

    def number_list(self, name: str, purpose: str, lines: Iterable[Iterable[float]]) -> NumberList:
        printer, literals = self._language({}), []
        for line in lines:
            self.budget.permit()
            literals.append([str(int(each)) if _is_small_integer(each) else printer.real(each) for each in line])
            self.budget.hold(sum(map(len, literals[-1])))
        self.lists.append(NumberList(self._scope.claim(name, self._functions), purpose, literals, self.numbers))
        self.numbers += sum(map(len, literals))
        return self.lists[-1]

    def _program(self, results: Iterable[sp.Expr], own_steps: Iterable[Assignment]) -> Calculation:
        def with_magnitudes(expression: sp.Expr) -> sp.Expr:
            if not expression.has(sp.Abs):
                return expression
            return expression.xreplace(
                {each: Magnitude(with_magnitudes(*each.args)) for each in expression.atoms(sp.Abs)}
            )

        program = self.formulas.program(results, own_steps)
        steps = tuple(Assignment(symbol, with_magnitudes(value)) for symbol, value in program.steps)
        return Calculation(steps, tuple(map(with_magnitudes, program.results)))

    def _shared(self, program: Calculation) -> Calculation:
        self.budget.permit()
        return program.shared(self.formulas.names)

    def _written(
        self,
        name: str,
        purpose: str,
        program: Calculation,
        further_inputs: Inputs = (),
        is_shown: bool = False,
        is_wide: bool = False,
    ) -> PrintedRoutine:
        self.budget.permit()
        program = _with_short_sums(program)
        used = sp.Tuple(*program.expressions).free_symbols
        # x stands twice among the inputs of the equations. The later one counts.
        positions = {symbol: index for index, symbol in enumerate([*self.arguments, *further_inputs]) if symbol in used}
        names = {symbol: self.name_of(symbol) for symbol in [*positions, *(step.symbol for step in program.steps)]}
        printer = self._language(names)
        printed = printer.wide if is_wide else printer
        routine = PrintedRoutine(
            name=self._scope.claim(name, self._functions),
            index=len(self.routines),
            purpose=purpose,
            inputs=dict(sorted((index, names[symbol]) for symbol, index in positions.items())),
            steps=[(names[symbol], printed(value)) for symbol, value in program.steps],
            results=[printed(result) for result in program.results],
            is_wide=is_wide,
            is_shown=is_shown,
        )
        self.routines.append(routine)
        return routine


def _is_small_integer(number: float) -> bool:
    return abs(number) < 2**31 and number == int(number)


def _with_short_sums(program: Calculation) -> Calculation:
    """The program with a step for each part of a very long sum."""
    steps: list[Assignment] = []

    def shortened(expression: sp.Expr) -> sp.Expr:
        while long_sums := [total for total in sp.postorder_traversal(expression) if _is_long(total)]:
            terms, parts = long_sums[0].args, []
            for start in range(0, len(terms), _MOST_TERMS):
                parts.append(sp.Symbol(f"part_of_sum_{len(steps) + 1}"))
                steps.append(Assignment(parts[-1], sp.Add(*terms[start : start + _MOST_TERMS])))
            expression = expression.xreplace({long_sums[0]: sp.Add(*parts)})
        return expression

    for symbol, value in program.steps:
        value = shortened(value)
        steps.append(Assignment(symbol, value))
    results = tuple(map(shortened, program.results))
    return Calculation(tuple(steps), results)


def _is_long(part: sp.Basic) -> bool:
    return part.is_Add and len(part.args) > _MOST_TERMS
