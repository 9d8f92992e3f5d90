"""FLINT keeps one precision for the whole process, so threads must take turns at changing it."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

import flint

_TURN = threading.RLock()


@contextmanager
def flint_bits(bits: int) -> Iterator[None]:
    with _TURN, flint.ctx.workprec(bits):
        yield
