"""The solver's answer at a point of the box, reduced to the numbers that a fit needs."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import sympy as sp
from scipy.interpolate import CubicSpline

from adomian.comparison.parallel import Lost, Workers
from adomian.errors import AdomianError, ConvergenceError
from adomian.fitting.tables import Array, lobatto
from adomian.problem import Problem
from adomian.solver import SteadyState, solve

Point = tuple[float, ...]
Request = tuple[Point, bool]  # and whether to search for every state

_NEAR_END = 2.0 ** np.arange(-30, -9)
PROBES = np.unique([*lobatto(97), *_NEAR_END, *(1 - _NEAR_END)])  # shares of the interval; the layers may be thin
_MOST_HALVINGS = 25
_SEARCH_COST = 10  # of a search for every state, in plain solves


class Unfit(AdomianError):
    """A point at which there is no one value to fit."""


class Unresolved(Unfit, ConvergenceError):
    """A place where the solver or the polynomials do not converge."""


@dataclass(frozen=True, eq=False)
class Sample:
    """`profiles` has a column for each unknown, at the `shares` of the interval, which a spline can join."""

    point: Point
    quantities: Array
    shares: Array
    profiles: Array
    states: int
    is_proven: bool  # that there is no other state
    is_doubtful: bool  # whether the search may have missed one

    @property
    def probed(self) -> Array:
        return self.profiles[np.searchsorted(self.shares, PROBES)]


@dataclass(frozen=True)
class Task:
    """What a worker does at a point. `branch` is a place in the solver's list of states."""

    problem: Problem
    ranged: tuple[str, ...]
    held: Mapping[str, sp.Expr]
    branch: int | None
    resolution: float  # of a profile, relative to its size

    def __call__(self, request: Request) -> Sample | AdomianError:
        point, every = request
        try:
            return self._sample(point, every)
        except Unfit as error:
            return error
        except AdomianError as error:
            kind = Unresolved if isinstance(error, ConvergenceError) else Unfit
            return kind(f"Cannot fit{self.at(point)}. {error}")

    def at(self, point: Sequence[float]) -> str:
        place = ", ".join(f"{name} = {value:.8g}" for name, value in zip(self.ranged, point, strict=True))
        return place and f" at {place}"

    def _sample(self, point: Point, every: bool) -> Sample:
        with warnings.catch_warnings(record=True) as doubts:
            warnings.simplefilter("always")
            states = solve(self.problem, {**self.held, **dict(zip(self.ranged, point, strict=True))}, every=every)
        if not states:
            raise Unfit(f"No steady state was found{self.at(point)}. Narrow the ranges to where there is one.")
        if self.branch is None and states[1:]:
            raise Unfit(
                f"There are {len(states)} steady states{self.at(point)}, so no one function holds there. Narrow the "
                "ranges, or choose a branch: --branch first is the state least changed by the reaction, and "
                "--branch last the most changed."
            )
        if (self.branch or 0) >= len(states):
            raise Unfit(
                f"The chosen branch does not exist{self.at(point)}, where the number of states is {len(states)}. "
                "Narrow the ranges, or choose the branch first or last."
            )
        state = states[self.branch or 0]
        quantities = np.array(list(state.quantities.values()), dtype=float)
        return Sample(point, quantities, *self._resolved(state), len(states), states.is_complete, bool(doubts))

    def _resolved(self, state: SteadyState) -> tuple[Array, Array]:
        """Halve the steps wherever a spline misses the profile."""
        left, right = state.interval

        def profiles(shares: Array) -> Array:
            return np.column_stack([state[name](left + shares * (right - left)) for name in self.problem.unknowns])

        shares, values = PROBES, profiles(PROBES)
        for _ in range(_MOST_HALVINGS):
            middles = (shares[1:] + shares[:-1]) / 2
            true = profiles(middles)
            missed = (abs(CubicSpline(shares, values)(middles) - true) > self.resolution * abs(values).max(0)).any(1)
            if not missed.any():
                break
            places = np.flatnonzero(missed) + 1
            shares, values = np.insert(shares, places, middles[missed]), np.insert(values, places, true[missed], 0)
        return shares, values


class Sampler:
    """Solves each point once. `cost` counts solves, with a search for every state as several."""

    def __init__(self, task: Task, workers: Workers, progress: Callable[[int, int], None] | None) -> None:
        self.task, self._workers, self._progress = task, workers, progress
        self.known: dict[Request, Sample] = {}
        self.cost = 0
        self.outlook = 1.0  # how many times the present work there may be in all

    @property
    def samples(self) -> list[Sample]:
        return list(self.known.values())

    def __call__(self, points: Array | Sequence[Point], every: bool | Sequence[bool] = False) -> list[Sample]:
        flags = np.broadcast_to(np.logical_or(every, self.task.branch is not None), len(points))
        requests = [(tuple(map(float, point)), bool(flag)) for point, flag in zip(points, flags, strict=True)]
        new = [request for request in dict.fromkeys(requests) if request not in self.known]
        total = int(self.outlook * (len(self.known) + len(new)))
        for place, result in self._workers.results(new):
            if isinstance(result, Lost):
                raise ConvergenceError(f"Cannot fit{self.task.at(new[place][0])}: {result.reason}.")
            if isinstance(result, AdomianError):
                raise result
            self.known[new[place]] = result
            self.cost += _SEARCH_COST if new[place][1] and not result.is_proven else 1
            if self._progress:
                self._progress(len(self.known), total)
        return [self.known[request] for request in requests]
