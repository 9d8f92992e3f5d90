"""High precision that threads cannot spoil for each other.

mpmath and FLINT each keep one working precision for the whole process. mpmath also allows private contexts, whose
numbers carry their precision with them. FLINT does not, so threads take turns.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache

import flint
import mpmath

_FLINT_LOCK = threading.RLock()


@contextmanager
def flint_precision(bits: int) -> Iterator[None]:
    """Use this in place of `flint.ctx.workprec`. It may be nested."""
    with _FLINT_LOCK, flint.ctx.workprec(bits):
        yield


def mpmath_context(digits: int) -> mpmath.MPContext:
    """Use its `mpf`, `exp`, `nstr` and so on in place of mpmath's own. Never change its precision."""
    return _context(digits, threading.get_ident())


@lru_cache(maxsize=64)
def _context(digits: int, thread: int) -> mpmath.MPContext:
    """One for each thread, because mpmath's functions raise the precision of their context while they run."""
    context = mpmath.MPContext()
    context.dps = digits
    return context


def as_mpf(number: float | mpmath.mpf) -> mpmath.mpf:
    """A number of a private context as an ordinary `mpmath.mpf`, with all its digits."""
    if isinstance(number, float | int):
        return mpmath.mp.convert(number)
    return mpmath.mp.make_mpf(number._mpf_)
