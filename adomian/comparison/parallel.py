"""Many independent solves, on this machine's cores or on any executor."""

import multiprocessing
import os
import pickle
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, as_completed
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from numbers import Integral
from types import FrameType
from typing import Generic, Self, TypeVar

import loky  # type: ignore[import-untyped]

from adomian.errors import AdomianError

Item = TypeVar("Item")
Answer = TypeVar("Answer")

_WORTH_A_POOL = 2.0  # seconds of work: about what starting the processes costs
_CHUNK_SECONDS = 0.25  # long against the cost of a message, and little to lose to Ctrl-C
_FIRST_CHUNK = 4  # items, while nothing is known of their cost
_CHUNKS_PER_WORKER = 4  # at least, so that the workers finish together
_MOST_CHUNKS = 10_000
_CLEAN_UP_SECONDS = 10.0  # for which a second Ctrl-C is ignored
_WATCH_SECONDS = 0.5  # between a worker's checks that its parent is alive
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_SOLVING = threading.Lock()  # the warning filters belong to the whole process


@dataclass(frozen=True)
class ExecutorFailure:
    """Stands for an answer that the executor could not deliver."""

    reason: str


class Workers(Generic[Item, Answer]):
    """Applies `task`, which must pickle. Without an executor, processes are started once the work proves long.

    They are loky's, which do not import the user's script, so that it needs no `__main__` guard.
    """

    def __init__(self, task: Callable[[Item], Answer], executor: object = None, jobs: int | None = None) -> None:
        if jobs is not None and (isinstance(jobs, bool) or not isinstance(jobs, Integral) or jobs < 1):
            raise AdomianError(f"The number of jobs must be a whole number from 1 up, but is {jobs!r}.")
        if jobs is not None and executor is not None:
            raise AdomianError("An executor has its own number of workers. Give either `executor` or `jobs`.")
        self._task = task
        self._executor = _as_executor(executor)
        self._own_pool: loky.ProcessPoolExecutor | None = None
        can_start_processes = not multiprocessing.current_process().daemon
        self._jobs = int(jobs or loky.cpu_count()) if can_start_processes else 1
        self._seconds_spent = 0.0
        self._items_done = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: object, *_: object) -> None:
        if self._own_pool is not None:
            self._own_pool.shutdown(kill_workers=error is not None)

    def answers(self, items: Sequence[Item]) -> Iterator[tuple[int, Answer | ExecutorFailure]]:
        """Each answer with the index of its item, as they finish."""
        for index, item in enumerate(items):
            is_worth_a_pool = self._jobs > 1 and self._seconds_spent > _WORTH_A_POOL and index < len(items) - 1
            if self._executor is None and is_worth_a_pool:
                self._executor = self._own_pool = loky.ProcessPoolExecutor(
                    self._jobs, initializer=_prepare_worker, initargs=(os.getpid(),), env=_ONE_THREAD
                )
            if self._executor is not None:
                yield from self._from_executor(self._executor, items, index)
                return
            (answer,) = self._count(*_timed(self._task, [item]))
            yield index, answer

    def _from_executor(
        self, executor: Executor, items: Sequence[Item], first: int
    ) -> Iterator[tuple[int, Answer | ExecutorFailure]]:
        task, size = pickle.dumps(self._task), self._chunk_size(len(items) - first)
        pending: dict[Future[tuple[list[Answer], float]], range] = {}
        try:
            for start in range(first, len(items), size):
                indices = range(start, min(start + size, len(items)))
                pending[self._submit(executor, task, items[start : indices.stop])] = indices
            for future in as_completed(pending):
                indices = pending.pop(future)
                try:
                    answers: Sequence[Answer | ExecutorFailure] = self._count(*future.result())
                except Exception as error:
                    answers = [ExecutorFailure(f"the executor failed ({type(error).__name__}: {error})")] * len(indices)
                yield from zip(indices, answers, strict=True)
        finally:
            if self._own_pool is None:  # our own pool is killed instead
                for future in pending:
                    future.cancel()

    def _submit(self, executor: Executor, task: bytes, items: Sequence[Item]) -> Future[tuple[list[Answer], float]]:
        try:
            return executor.submit(_run_chunk, task, items)
        except RuntimeError as error:  # it is shut down or broken
            failed: Future[tuple[list[Answer], float]] = Future()
            failed.set_exception(error)
            return failed

    def _chunk_size(self, count: int) -> int:
        size = _CHUNK_SECONDS * self._items_done / self._seconds_spent if self._seconds_spent else _FIRST_CHUNK
        size = min(size, count / (_CHUNKS_PER_WORKER * self._jobs))
        return max(1, int(size), count // _MOST_CHUNKS)

    def _count(self, answers: list[Answer], seconds: float) -> list[Answer]:
        self._seconds_spent += seconds
        self._items_done += len(answers)
        return answers


@contextmanager
def single_interrupt() -> Iterator[None]:
    """The first Ctrl-C acts as usual. Those that follow at once are ignored, since they would stop the clean-up."""
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield
        return
    ignore_until = 0.0

    def pass_on_the_first(number: int, frame: FrameType | None) -> None:
        nonlocal ignore_until
        if time.monotonic() >= ignore_until:
            ignore_until = time.monotonic() + _CLEAN_UP_SECONDS
            handler(number, frame)

    signal.signal(signal.SIGINT, pass_on_the_first)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def _as_executor(executor: object) -> Executor | None:
    if executor is None or isinstance(executor, Executor):
        return executor
    if hasattr(executor, "get_executor"):  # a Dask client
        return executor.get_executor()
    raise AdomianError(f"`executor` must be a concurrent.futures.Executor or a Dask client, but is {executor!r}.")


def _prepare_worker(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the whole group, and the parent ends the workers
    if os.name == "posix":
        threading.Thread(target=_exit_with_parent, args=(parent,), daemon=True).start()


def _exit_with_parent(parent: int) -> None:
    """A parent that is killed cannot end its workers."""
    while os.getppid() == parent:
        time.sleep(_WATCH_SECONDS)
    os._exit(1)


def _timed(task: Callable[[Item], Answer], items: Sequence[Item]) -> tuple[list[Answer], float]:
    with _SOLVING:
        start = time.perf_counter()
        return [task(item) for item in items], time.perf_counter() - start


def _run_chunk(task: bytes, items: Sequence[Item]) -> tuple[list[Answer], float]:
    return _timed(_unpickled(task), items)


@lru_cache(maxsize=4)
def _unpickled(task: bytes) -> Callable[[Item], Answer]:
    """Once for each worker, so that it keeps the problem's compiled recurrences."""
    return pickle.loads(task)
