"""A sequence that turns ring elements into SymPy expressions only when they are asked for."""

from collections.abc import Callable, Sequence
from typing import Any

import sympy as sp

from adomian.algebra.ring import Element


class LazySequence(Sequence[sp.Expr]):
    def __init__(self, elements: Sequence[Element], convert: Callable[[Element], sp.Expr]) -> None:
        self._elements, self._convert = elements, convert
        self._made: dict[int, sp.Expr] = {}

    def __len__(self) -> int:
        return len(self._elements)

    def __getitem__(self, index: int | slice) -> Any:
        place = range(len(self))[index]
        if isinstance(place, range):
            return [self[each] for each in place]
        if place not in self._made:
            self._made[place] = self._convert(self._elements[place])
        return self._made[place]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __repr__(self) -> str:
        shown = [str(self[n]) if len(each.polynomial) <= 12 else "..." for n, each in enumerate(self._elements[:6])]
        return f"[{', '.join(shown + ['...'] * (len(self) > 6))}]"
