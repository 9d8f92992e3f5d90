"""The routines and records from which generated code estimates errors. See `codegen/equations.py`.

The inputs of each routine are x, the parameters, and the two ends of the reach. Then follow either the positions and
the states, or the corrected readings and the summed ones. No list is empty, since C has no empty arrays.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from adomian.codegen.compiled.routines import Inputs, PrintedRoutine, RoutineWriter
from adomian.codegen.compiled.sums import SumRecord, SumWriter
from adomian.codegen.equations import Partial
from adomian.codegen.formulas import QuantityFormula, UnknownFormula


@dataclass(frozen=True)
class StateRecord:
    """With no `sum` it is an integral, which starts from zero."""

    label: str
    span: int
    sum: SumRecord | None


@dataclass(frozen=True)
class JacobianRecord:
    """`routine` gives the entries that are not zero."""

    routine: PrintedRoutine
    rows: list[int]
    columns: list[int]


@dataclass(frozen=True)
class ResultRecord:
    """A profile or slope has a `state`: its own or, with `is_rate`, the one whose slope it is.

    A quantity has a `definition` instead, which uses the readings that `uses` marks.
    """

    label: str
    sum: SumRecord
    uses: Sequence[bool]
    state: int | None = None
    is_rate: bool = False
    interval: PrintedRoutine | None = None
    definition: PrintedRoutine | None = None
    reach: PrintedRoutine | None = None


class EstimateRecords:
    """What the templates receive as `estimate`. `faults` words each of the limits, and then each assumption."""

    def __init__(self, writer: RoutineWriter, sums: SumWriter) -> None:
        self._writer, self._sums = writer, sums
        formulas, routine = writer.formulas, writer.routine
        self._equations = equations = formulas.equations
        spans, readings = equations.spans, equations.readings
        reach: Inputs = equations.reach or (None, None)
        along = [*reach, *(span.position for span in spans), *(state.symbol for state in equations.states)]
        self._read = [*reach, *(each.symbol for each in readings), *(each.summed for each in readings)]

        self.is_initial_value_problem = equations.reach is not None
        self.states = [
            StateRecord(state.symbol.name, state.span, sums.of[state.name, state.derivative] if state.name else None)
            for state in equations.states
        ]
        self.read_states = [reading.state for reading in readings]
        ends = [end for span in spans for end in (span.left, span.right)]
        self.spans = routine("span_ends", "The ends of each interval on which the error is estimated.", ends, reach)
        labels = ", ".join(state.label for state in self.states)
        self.rates = routine("state_rates", f"The slopes of {labels}.", equations.rates, along)
        self.rate_jacobian = self._jacobian("rate_jacobian", "states", equations.rate_jacobian, along)
        purpose = "Where conditions and quantities read the states, as fractions of the interval."
        self.fractions = routine("reading_fractions", purpose, [each.fraction for each in readings], reach)
        purpose = "Each is zero for the true solution."
        self.conditions = routine("condition_residuals", purpose, equations.conditions, self._read)
        partials = equations.condition_jacobian
        self.condition_jacobian = self._jacobian("condition_jacobian", "readings", partials, self._read)

        limits = [*equations.margins, *(limit.value for limit in equations.nonnegative)]
        self.limits = routine("nonnegative_limits", "What must not be negative.", limits or [1], along)
        assumed = [limit.value for limit in formulas.assumptions]
        self.assumptions = routine("assumed_positive", "What the derivation took to be positive.", assumed or [1])
        self.denominators = routine("denominators", "What the formulas divide by.", formulas.denominators or [1])
        self.faults = ["the series passes a point where the rate is singular"] * len(equations.margins)
        self.faults += [f"the series makes {limit.text} negative" for limit in equations.nonnegative]
        self.faults = self.faults or [""]
        self.faults += [f"the derivation assumed that {limit.text} is positive" for limit in formulas.assumptions]

        self.results = [result for unknown in formulas.unknowns for result in self._profile_and_slope(unknown)]
        self.results += map(self._quantity, formulas.quantities)

    def _jacobian(self, name: str, variables: str, partials: Sequence[Partial], inputs: Inputs) -> JacobianRecord:
        rows, columns, values = map(list, zip(*partials or [Partial(0, 0, sp.S.Zero)], strict=True))
        routine = self._writer.routine(name, f"Their derivatives in the {variables}, where not zero.", values, inputs)
        return JacobianRecord(routine, rows, columns)

    def _profile_and_slope(self, unknown: UnknownFormula) -> list[ResultRecord]:
        name, interval, results = unknown.name, None, []
        if unknown.interval:
            interval = self._writer.routine(f"{name}_interval", f"Where {name} is defined.", unknown.interval)
        for derivative in (0, 1):
            total, uses = self._sums.of[name, derivative], [False] * len(self.read_states)
            results.append(
                ResultRecord(total.label, total, uses, *self._equations.state_of(name, derivative), interval)
            )
        return results

    def _quantity(self, quantity: QuantityFormula) -> ResultRecord:
        name, formula, reach = quantity.name, self._equations.quantities[quantity.name], None
        definition = self._writer.routine(f"{name}_definition", f"{name} of a solution.", [formula], self._read)
        if quantity.reach:
            purpose = f"The lowest and the highest point that {name} depends on."
            reach = self._writer.routine(f"{name}_reach", purpose, quantity.reach)
        uses = [formula.has(reading.symbol) for reading in self._equations.readings]
        return ResultRecord(name, self._sums.of[name, 0], uses, definition=definition, reach=reach)
