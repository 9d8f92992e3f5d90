"""A sequence that turns ring elements into SymPy expressions only when they are asked for."""

from collections.abc import Callable, Sequence
from typing import overload

import sympy as sp

from adomian.algebra.ring import Element
from adomian.stored import Stored

_MOST_ENTRIES_SHOWN = 6
_MOST_COEFFICIENTS_SHOWN = 12


class LazySequence(Stored, Sequence[sp.Expr]):
    def __init__(self, elements: Sequence[Element], convert: Callable[[Element], sp.Expr]) -> None:
        self._elements, self._convert = elements, convert
        self._made: dict[int, sp.Expr] = {}

    def __len__(self) -> int:
        return len(self._elements)

    @overload
    def __getitem__(self, index: int) -> sp.Expr: ...

    @overload
    def __getitem__(self, index: slice) -> list[sp.Expr]: ...

    def __getitem__(self, index: int | slice) -> sp.Expr | list[sp.Expr]:
        position = range(len(self))[index]
        if isinstance(position, range):
            return [self[each] for each in position]
        if position not in self._made:
            self._made[position] = self._convert(self._elements[position])
        return self._made[position]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __repr__(self) -> str:
        shown = [
            str(self[n]) if len(element.polynomial) <= _MOST_COEFFICIENTS_SHOWN else "..."
            for n, element in enumerate(self._elements[:_MOST_ENTRIES_SHOWN])
        ]
        if len(self) > _MOST_ENTRIES_SHOWN:
            shown.append("...")
        return f"[{', '.join(shown)}]"
