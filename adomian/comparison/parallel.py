"""Many independent solves, on this machine's cores or on any executor."""

import multiprocessing
import pickle
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, as_completed
from dataclasses import dataclass
from functools import lru_cache
from numbers import Integral
from typing import Any, Generic, TypeVar

import loky  # type: ignore[import-untyped]

from adomian.errors import AdomianError

Item = TypeVar("Item")
Result = TypeVar("Result")

_WORTH_A_POOL = 2.0  # seconds of work: about what starting the processes costs
_CHUNK_SECONDS = 0.25  # long against the cost of a message, and little to lose to Ctrl-C
_MOST_CHUNKS = 10_000
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_SOLVING = threading.Lock()  # mpmath's precision and the warning filters belong to the whole process


@dataclass(frozen=True)
class Lost:
    """Stands for a result that the executor could not deliver."""

    reason: str


class Workers(Generic[Item, Result]):
    """Applies `task`, which must pickle. Without an executor, processes are started once the work proves long.

    They are loky's, which do not import the user's script, so that it needs no `__main__` guard.
    """

    def __init__(self, task: Callable[[Item], Result], executor: object = None, jobs: int | None = None) -> None:
        if jobs is not None and (isinstance(jobs, bool) or not isinstance(jobs, Integral) or jobs < 1):
            raise AdomianError(f"The number of jobs must be a whole number from 1 up, but is {jobs!r}.")
        if jobs is not None and executor is not None:
            raise AdomianError("An executor has its own number of workers. Give either `executor` or `jobs`.")
        self._task, self._executor = task, _as_executor(executor)
        self._owns_executor = executor is None
        self._jobs = 1 if multiprocessing.current_process().daemon else int(jobs or loky.cpu_count())
        self._seconds, self._count = 0.0, 0

    def __enter__(self) -> "Workers[Item, Result]":
        return self

    def __exit__(self, error: object, *_: object) -> None:
        if self._owns_executor and self._executor is not None:
            self._executor.shutdown(kill_workers=error is not None)

    def results(self, items: Sequence[Item]) -> Iterator[tuple[int, Result | Lost]]:
        """Each result with the place of its item, as they finish."""
        for place, item in enumerate(items):
            if self._executor is None and self._jobs > 1 and self._seconds > _WORTH_A_POOL and items[place + 1 :]:
                self._executor = loky.ProcessPoolExecutor(self._jobs, initializer=_ignore_interrupts, env=_ONE_THREAD)
            if self._executor is not None:
                yield from self._submitted(items, place)
                return
            yield place, self._counted(*_timed(self._task, [item]))[0]

    def _submitted(self, items: Sequence[Item], first: int) -> Iterator[tuple[int, Result | Lost]]:
        task, size = pickle.dumps(self._task), self._chunk_size(len(items) - first)
        pending: dict[Future[Any], range] = {}
        try:
            for start in range(first, len(items), size):
                places = range(start, min(start + size, len(items)))
                pending[self._submit(task, items[start : places.stop])] = places
            for future in as_completed(pending):
                places = pending.pop(future)
                try:
                    results: Sequence[Result | Lost] = self._counted(*future.result())
                except Exception as error:
                    results = [Lost(f"the executor failed ({type(error).__name__}: {error})")] * len(places)
                yield from zip(places, results, strict=True)
        finally:
            for future in () if self._owns_executor else pending:  # our own pool is killed instead
                future.cancel()

    def _submit(self, task: bytes, items: Sequence[Item]) -> "Future[Any]":
        try:
            return self._executor.submit(_run, task, items)
        except RuntimeError as error:  # it is shut down or broken
            failed: Future[Any] = Future()
            failed.set_exception(error)
            return failed

    def _chunk_size(self, count: int) -> int:
        timely = _CHUNK_SECONDS * self._count / self._seconds if self._seconds else 4
        return max(1, int(min(timely, count / (4 * self._jobs))), count // _MOST_CHUNKS)

    def _counted(self, results: list[Result], seconds: float) -> list[Result]:
        self._seconds += seconds
        self._count += len(results)
        return results


def _as_executor(executor: Any) -> Any:
    if executor is None or isinstance(executor, Executor):
        return executor
    if hasattr(executor, "get_executor"):  # a Dask client
        return executor.get_executor()
    raise AdomianError(f"`executor` must be a concurrent.futures.Executor or a Dask client, but is {executor!r}.")


def _ignore_interrupts() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the whole group, and the parent ends the workers


def _timed(task: Callable[[Item], Result], items: Sequence[Item]) -> tuple[list[Result], float]:
    with _SOLVING:
        start = time.perf_counter()
        return [task(item) for item in items], time.perf_counter() - start


def _run(task: bytes, items: Sequence[Any]) -> tuple[list[Any], float]:
    return _timed(_unpickled(task), items)


@lru_cache(maxsize=4)
def _unpickled(task: bytes) -> Callable[[Any], Any]:
    """Once for each worker, so that it keeps the problem's compiled recurrences."""
    return pickle.loads(task)
