"""FLINT and mpmath each keep one precision for the whole process, so threads must take turns at changing it."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

import flint
import mpmath

_TURN = threading.RLock()  # one for both libraries, because two locks could be taken in either order


@contextmanager
def flint_bits(bits: int) -> Iterator[None]:
    with _TURN, flint.ctx.workprec(bits):
        yield


@contextmanager
def mpmath_digits(digits: int) -> Iterator[None]:
    with _TURN, mpmath.workdps(digits):
        yield
