"""Time is counted in looks at the clock, so that these tests do not depend on the machine."""

from itertools import count
from types import SimpleNamespace

import pytest
from solver.known_states import bratu_peaks

from adomian import AdomianError, ConvergenceError, solve, trace
from adomian.solver import deadline


@pytest.fixture(autouse=True)
def ticking_clock(monkeypatch):
    monkeypatch.setattr(deadline, "time", SimpleNamespace(monotonic=count().__next__))


def test_the_states_found_so_far_are_returned_with_a_warning(bratu):
    reports = []
    with pytest.warns(RuntimeWarning, match="time ran out after 100 s"):
        states = solve(
            bratu, {"lambda": 1}, guess="x*(1 - x)/2", max_seconds=100, progress=lambda *report: reports.append(report)
        )
    assert [state["u(1/2)"] for state in states] == pytest.approx(bratu_peaks(1)[:1])
    assert "time ran out" in states.searched
    assert not states.is_complete
    assert (reports[0], reports[-1]) == ((1, 100), (100, 100))


def test_a_scan_that_is_cut_short_keeps_the_first_state(bratu):
    with pytest.warns(RuntimeWarning, match="time ran out"):
        states = solve(bratu, {"lambda": 1}, max_seconds=100)
    assert [state["u(1/2)"] for state in states] == pytest.approx(bratu_peaks(1)[:1])


def test_with_no_state_it_is_an_error(bratu):
    with pytest.raises(ConvergenceError, match="max_seconds"):
        solve(bratu, {"lambda": 1}, max_seconds=2)


def test_a_trace_keeps_what_it_has(bratu):
    with pytest.warns(RuntimeWarning, match="time ran out"):
        branch = trace(bratu, "lambda", (1, 4), max_seconds=200)
    assert branch["u(1/2)"][-1] == pytest.approx(bratu_peaks(branch.values[-1])[0], rel=1e-9)


@pytest.mark.parametrize("seconds", [0, -1, "10", True, float("nan")])
def test_the_time_must_be_a_positive_number(bratu, seconds):
    with pytest.raises(AdomianError, match="max_seconds"):
        solve(bratu, {"lambda": 1}, max_seconds=seconds)
