"""Phrases that the reasons for a choice, and the advice on a series, share."""

from adomian.comparison.setting import ExactValues, as_floats
from adomian.problem import Problem
from adomian.report.blocks import Numeral, Phrase, assignments, percent

_SMALLEST_PERCENTAGE = 1e-4  # a smaller error reads better as a power of ten
_HOPELESS = 10


def at_values(problem: Problem, values: ExactValues) -> Phrase:
    return (" at ", *assignments(as_floats(values), problem.units)) if values else ()


def error_size(error: float) -> Numeral | str:
    if not error < _HOPELESS:
        return f"more than {percent(_HOPELESS)}"
    return percent(float(error)) if error >= _SMALLEST_PERCENTAGE else Numeral(float(error), digits=1)
