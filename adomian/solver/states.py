"""The list that `solve` returns, and its report."""

import math
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from types import MappingProxyType

import sympy as sp

from adomian.errors import AdomianError
from adomian.expressions.atoms import Jet
from adomian.printing import latex_text
from adomian.problem import Problem
from adomian.problem.units import split_unit
from adomian.report.blocks import Block, Numeral, Table, listed
from adomian.report.result import Result
from adomian.report.spreadsheets import CsvValue, as_csv
from adomian.solver.positions import at_positions, conversion_to_si
from adomian.solver.series.arithmetic import Number, arithmetic_for
from adomian.solver.state import SteadyState
from adomian.solver.summary import SHOWN_DIGITS, StateDigits, column_heading

_MOST_SHOWN = 20  # states in a notebook
_MOST_SAMPLES = 100_000

ProfileColumns = dict[sp.Symbol, list[Number | None]]  # by the variable and the jets


class SteadyStates(list[SteadyState], Result):
    """The `states` found, for a `problem` at these `values`.

    `searched` says where the solver looked, and `warnings` where it may have missed one. `is_complete` is true only
    if no other state can exist.
    """

    _heading = "Steady states"
    problem: Problem | None = None
    warnings: Sequence[str] = ()
    _values: Mapping[str, sp.Expr] | None = None
    _profiles: Mapping[SteadyState, ProfileColumns] = MappingProxyType({})

    def __init__(
        self,
        states: Iterable[SteadyState] = (),
        searched: str = "",
        *,
        is_complete: bool = False,
        warnings: Sequence[str] = (),
        problem: Problem | None = None,
        values: Mapping[str, sp.Expr] | None = None,
    ) -> None:
        super().__init__(states)
        self.searched, self.is_complete, self.warnings = searched, is_complete, tuple(warnings)
        self.problem, self._values = problem, values

    def with_profiles(self, positions: Iterable[object] = (), *, samples: int | None = None) -> "SteadyStates":
        """The same states, whose text, JSON, LaTeX and CSV also hold a table of each profile.

        Args:
            positions: numbers, or formulas in the parameters.
            samples: so many evenly spaced positions as well.
        """
        positions, samples = list(positions), _checked_samples(samples)
        states = SteadyStates(self)
        vars(states).update(vars(self))
        states._profiles = {state: _profile_table(state, positions, samples) for state in self}
        return states

    def to_csv(self) -> str:
        """One row for each state; or, after `with_profiles`, for each state and position."""
        rows: list[list[CsvValue]] = []
        for number, state in enumerate(self, 1):
            columns = {str(label): column for label, column in self._profiles.get(state, {}).items()}
            columns = columns or {name: [value] for name, _, value in state.summary()}
            rows = rows or [["state", *columns]]
            rows += [[number, *map(StateDigits(state.digits).data, row)] for row in zip(*columns.values(), strict=True)]
        return as_csv(rows or [["state"]])

    def __repr__(self) -> str:
        return list.__repr__(self)

    def _repr_latex_(self) -> str:
        lines = [state._summary.latex_line() for state in self[:_MOST_SHOWN]] or [r"\text{No steady state was found.}"]
        if len(self) > _MOST_SHOWN:
            lines.append(r"\vdots")
        lines.append(rf"\text{{{latex_text(self.searched)}}}")
        return r"$\displaystyle \begin{array}{l}" + r" \\ ".join(lines) + r"\end{array}$"

    def _blocks(self) -> list[Block]:
        count = {0: "No steady state was found", 1: "1 steady state"}.get(len(self), f"{len(self)} steady states")
        problem = self[0].problem if self else self.problem
        units = problem.units if problem else {}
        settings = listed(
            (sp.Symbol(name), " = ", Numeral(value, SHOWN_DIGITS, unit=units.get(name, "")))
            for name, value in self._parameters().items()
        )
        blocks: list[Block] = [(count, " at " if settings else "", *settings, "."), (self.searched,)]
        for number, state in enumerate(self, 1):
            blocks.append(state._summary.table(f"state-{number}", f"State {number}", len(state.pieces)))
            if profiles := self._profiles.get(state, {}):
                heading = tuple(column_heading(state.problem, label) for label in profiles)
                phrase = StateDigits(state.digits).phrase
                columns = [[None if v is None else phrase(v) for v in column] for column in profiles.values()]
                blocks.append(Table(f"profile-{number}", (), heading, tuple(zip(*columns, strict=True))))
        return blocks

    def _data(self) -> dict[str, object]:
        records = []
        for state in self:
            profile = {
                str(label): list(map(StateDigits(state.digits).data, values))
                for label, values in self._profiles.get(state, {}).items()
            }
            records.append(state._summary.data() | {"profile": profile})
        return {
            "parameters": self._parameters(),
            "searched": self.searched,
            "complete": self.is_complete,
            "states": records,
        }

    def _parameters(self) -> dict[str, float]:
        values = self[0].values if self else self._values or {}
        return {name: float(value) for name, value in values.items()}


def _profile_table(state: SteadyState, given: list[object], samples: int) -> ProfileColumns:
    """In layers, an unknown is None outside its own."""
    problem = state.problem
    positions = [_position(state, entry) for entry in given] + _evenly_spaced(state, samples)
    if not positions:
        return {}
    columns: ProfileColumns = {problem.variable: positions}
    for unknown, profile in state.solved.profiles.items():
        left, right = profile.interval
        is_elsewhere = [state.interval[0] <= x < left or right < x <= state.interval[1] for x in positions]
        inside = [x for x, elsewhere in zip(positions, is_elsewhere, strict=True) if not elsewhere]
        for order in range(problem.orders[unknown]):
            jet = Jet.of(unknown, order)
            values = iter(state[jet.name](inside))
            columns[jet] = [None if elsewhere else next(values) for elsewhere in is_elsewhere]
    return columns


def _checked_samples(samples: object) -> int:
    if samples is None:
        return 0
    if not isinstance(samples, Integral) or not 2 <= int(samples) <= _MOST_SAMPLES:
        raise AdomianError(f"The number of samples (--points) must be from 2 to {_MOST_SAMPLES}, but is {samples!r}.")
    return int(samples)


def _position(state: SteadyState, given: object) -> Number:
    problem = state.problem
    if isinstance(given, str):
        magnitude, unit = split_unit(given)
        if not unit or unit in problem.names:
            return state.number(problem.read(given, "position"))
        scale, offset = conversion_to_si(unit, problem)
        return state.number(scale * problem.read(magnitude, "position") + offset)
    if isinstance(given, sp.Expr):
        return state.number(problem.read(given, "position"))
    return at_positions(state._for_user, given, problem, arithmetic_for(state.digits).number)


def _evenly_spaced(state: SteadyState, samples: int) -> list[Number]:
    """On a half-line, up to the cut."""
    number = arithmetic_for(state.digits).number
    left, right = map(number, state.interval)
    if right == math.inf:
        right = number(state.mesh[-1])
    return [state._for_user(left + (right - left) * k / (samples - 1)) for k in range(samples)]
