"""The solver's answer at a point of the box, reduced to the numbers that a fit needs."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import sympy as sp
from scipy.interpolate import CubicSpline

from adomian.comparison.measures import Array
from adomian.comparison.parallel import ExecutorFailure, Workers
from adomian.errors import AdomianError, ConvergenceError
from adomian.fitting.tables import lobatto
from adomian.problem import Problem
from adomian.solver import SteadyState, solve

RangedValues = tuple[float, ...]
SampleRequest = tuple[RangedValues, bool]  # and whether to search for every state

_NEAR_END = 2.0 ** np.arange(-30, -9)
PROBES = np.unique([*lobatto(97), *_NEAR_END, *(1 - _NEAR_END)])  # fractions of the interval; the layers may be thin
_MOST_HALVINGS = 25
_SEARCH_COST = 10  # of a search for every state, in plain solves


def quantity_names(problem: Problem) -> list[str]:
    """An unknown constant is fitted like a quantity."""
    return [*problem.quantities, *problem.constants]


class CannotFit(AdomianError):
    """A point at which there is no one value to fit."""


class FitDiverges(CannotFit, ConvergenceError):
    """A place where the solver or the polynomials do not converge."""


@dataclass(frozen=True, eq=False)
class FitSample:
    """`profiles` has a column for each unknown, at the `fractions` of the interval, which a spline can join."""

    point: RangedValues
    quantities: Array
    fractions: Array
    profiles: Array
    states: int
    is_proven: bool  # that there is no other state
    has_warning: bool  # whether the search may have missed one

    @property
    def probed(self) -> Array:
        return self.profiles[np.searchsorted(self.fractions, PROBES)]


@dataclass(frozen=True)
class FitTask:
    """What a worker does at a point. `branch` is an index in the solver's list of states."""

    problem: Problem
    ranged: tuple[str, ...]
    held: Mapping[str, sp.Expr]
    branch: int | None
    resolution: float  # of a profile, relative to its size

    def __call__(self, request: SampleRequest) -> FitSample | AdomianError:
        """An error is returned, since one raised in a worker would pass for a failure of the executor."""
        point, every = request
        try:
            return self._sample(point, every)
        except CannotFit as error:
            return error
        except AdomianError as error:
            kind = FitDiverges if isinstance(error, ConvergenceError) else CannotFit
            return kind(f"Cannot fit{self.at(point)}. {error}")

    def at(self, point: Sequence[float]) -> str:
        """As in " at phi = 2", for a message."""
        if not self.ranged:
            return ""
        parameters = self.problem.parameters
        pairs = zip(self.ranged, point, strict=True)
        return " at " + ", ".join(f"{name} = {value:.8g} {parameters[name].unit}".rstrip() for name, value in pairs)

    def _sample(self, point: RangedValues, every: bool) -> FitSample:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            states = solve(self.problem, {**self.held, **dict(zip(self.ranged, point, strict=True))}, every=every)
        if not states:
            raise CannotFit(f"No steady state was found{self.at(point)}. Narrow the ranges to where there is one.")
        if self.branch is None and len(states) > 1:
            raise CannotFit(
                f"There are {len(states)} steady states{self.at(point)}, so no one function holds there. Narrow the "
                "ranges, or choose a branch: --branch first is the state least changed by the reaction, and "
                "--branch last the most changed."
            )
        if (self.branch or 0) >= len(states):
            raise CannotFit(
                f"The chosen branch does not exist{self.at(point)}, where the number of states is {len(states)}. "
                "Narrow the ranges, or choose the branch first or last."
            )
        state = states[self.branch or 0]
        quantities = np.array([state[name] for name in quantity_names(self.problem)], dtype=float)
        return FitSample(point, quantities, *self._resolved(state), len(states), states.is_complete, bool(caught))

    def _resolved(self, state: SteadyState) -> tuple[Array, Array]:
        """Halve the steps wherever a spline misses the profile."""
        left, right = state.interval

        def profiles(fractions: Array) -> Array:
            return np.column_stack([state[name](left + fractions * (right - left)) for name in self.problem.unknowns])

        fractions, values = PROBES, profiles(PROBES)
        for _ in range(_MOST_HALVINGS):
            middles = (fractions[1:] + fractions[:-1]) / 2
            true = profiles(middles)
            errors = abs(CubicSpline(fractions, values)(middles) - true)
            is_coarse = (errors > self.resolution * abs(values).max(axis=0)).any(axis=1)
            if not is_coarse.any():
                break
            indices = np.flatnonzero(is_coarse) + 1
            fractions = np.insert(fractions, indices, middles[is_coarse])
            values = np.insert(values, indices, true[is_coarse], axis=0)
        return fractions, values


class Sampler:
    """Solves each point once. `cost` counts solves, with a search for every state as several."""

    def __init__(
        self,
        task: FitTask,
        workers: Workers[SampleRequest, FitSample | AdomianError],
        progress: Callable[[int, int], None] | None,
    ) -> None:
        self.task, self._workers, self._progress = task, workers, progress
        self.known: dict[SampleRequest, FitSample] = {}
        self.cost = 0
        self.expected_growth = 1.0  # how many times the present work there may be in all

    @property
    def samples(self) -> list[FitSample]:
        return list(self.known.values())

    def __call__(self, points: Array | Sequence[RangedValues], every: bool | Sequence[bool] = False) -> list[FitSample]:
        flags = np.broadcast_to(np.logical_or(every, self.task.branch is not None), len(points))
        requests = [(tuple(map(float, point)), bool(flag)) for point, flag in zip(points, flags, strict=True)]
        new = [request for request in dict.fromkeys(requests) if request not in self.known]
        total = int(self.expected_growth * (len(self.known) + len(new)))
        for index, result in self._workers.answers(new):
            if isinstance(result, ExecutorFailure):
                raise ConvergenceError(f"Cannot fit{self.task.at(new[index][0])}: {result.reason}.")
            if isinstance(result, AdomianError):
                raise result
            self.known[new[index]] = result
            _, was_search = new[index]
            self.cost += _SEARCH_COST if was_search and not result.is_proven else 1
            if self._progress:
                self._progress(len(self.known), total)
        return [self.known[request] for request in requests]
