"""What a problem holds. `reading` fills these fields, `writing` prints them, and `model` adds the methods."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

import sympy as sp

from adomian.expressions.atoms import DefiniteIntegral, PointValue, Relation
from adomian.problem.parameters import Parameter

Interval = tuple[sp.Expr, sp.Expr | None]  # an initial value problem may have no right end
Entry = TypeVar("Entry")


class FrozenMapping(Mapping[str, Entry]):
    """A mapping that cannot change, and so can be hashed."""

    def __init__(self, entries: Mapping[str, Entry]) -> None:
        self._entries = dict(entries)

    def __getitem__(self, name: str) -> Entry:
        return self._entries[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, FrozenMapping):  # the order is that of the generated functions' arguments
            return list(self.items()) == list(other.items())
        return self._entries == other

    def __hash__(self) -> int:
        return hash(tuple(self._entries.items()))

    def __repr__(self) -> str:
        return repr(self._entries)


@dataclass(frozen=True, repr=False, kw_only=True)
class ProblemFields:
    title: str
    variable: sp.Symbol
    unknowns: tuple[str, ...]
    orders: Mapping[str, int]
    laws: tuple[str, ...]  # the unspecified functions
    equations: tuple[Relation, ...]
    conditions: tuple[Relation, ...]
    nonnegative: tuple[sp.Expr, ...]
    quantities: Mapping[str, sp.Expr]
    parameters: Mapping[str, Parameter]
    dimensional: Mapping[str, Parameter]  # the physical constants that only define parameters
    interval: Interval  # it holds every layer, and its right end may be sp.oo
    initial_point: sp.Expr | None  # where all the conditions stand, if they stand at one point
    start: Mapping[str, sp.Expr]
    constants: tuple[str, ...] = ()  # the unknown numbers, which are plain symbols in the formulas
    finite: tuple[PointValue, ...] = ()  # each counts as a condition, but is not among `conditions`
    layers: tuple[Interval, ...] = ()  # one for each unknown, or none if they share `interval`
    fixed: Mapping[str, sp.Expr] = field(compare=False)
    _originals: Mapping[str, sp.Basic] = field(compare=False)  # a SymPy user's own symbols and functions
    _unfixed: "ProblemFields | None" = field(default=None, compare=False)  # what `fix` began with, if it has units

    @property
    def intervals(self) -> dict[str, Interval]:
        """The interval of each unknown."""
        return dict(zip(self.unknowns, self.layers or [self.interval] * len(self.unknowns), strict=True))

    @property
    def is_half_line(self) -> bool:
        return self.interval[1] is sp.oo

    @property
    def is_layered(self) -> bool:
        return bool(self.layers)

    @property
    def integrals(self) -> tuple[DefiniteIntegral, ...]:
        """Those of the conditions and the quantities."""
        formulas = sp.Tuple(*(side for condition in self.conditions for side in condition), *self.quantities.values())
        return tuple(sorted(formulas.atoms(DefiniteIntegral), key=sp.default_sort_key))

    @property
    def extensions(self) -> tuple[str, ...]:
        """What this problem has beyond equations and conditions at points of one finite interval, in words."""
        has = {
            "a half-line": self.is_half_line,
            "layers": self.is_layered,
            "unknown constants": bool(self.constants),
            "an integral in a condition": any(side.has(DefiniteIntegral) for c in self.conditions for side in c),
            "an integral in a quantity": any(formula.has(DefiniteIntegral) for formula in self.quantities.values()),
            "a condition of finiteness": bool(self.finite),
        }
        return tuple(words for words, is_present in has.items() if is_present)

    @property
    def names(self) -> frozenset[str]:
        """Every name that is in use."""
        groups = (self.unknowns, self.constants, self.laws, self.quantities, self.parameters, self.dimensional)
        return frozenset([self.variable.name, *self.fixed]).union(*groups)
