"""What the caller wants of a solve, beside the problem and its values."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from adomian.problem.keys import named
from adomian.solver.deadline import Deadline
from adomian.solver.series.arithmetic import Array

# For some or all unknowns, a function from positions and the order of a derivative to values.
Guess = Mapping[str, Callable[[Array, int], Array]]


@dataclass(frozen=True)
class SolveRequest:
    """Without `every`, only the first state is wanted. With a guess, that is the one that the guess leads to.

    With `only_guess`, nothing else is tried, and a guess that leads nowhere gives an empty result.
    """

    digits: int | None = None
    every: bool = True
    guess: Guess | None = None
    deadline: Deadline = field(default_factory=Deadline)
    only_guess: bool = False


def given_values(
    values: Mapping[Any, object] | None, fixed: Mapping[Any, object] | None
) -> Mapping[Any, object] | None:
    """Where every parameter gets a number anyway, `values` and `fixed` mean the same."""
    if fixed is None or values is None:
        return values if fixed is None else fixed
    return {**named(values, "values", "a parameter"), **named(fixed, "fixed", "a parameter")}
