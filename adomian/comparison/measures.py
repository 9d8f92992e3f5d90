"""The size of an error, and the tolerance that it is held to."""

import math
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike, NDArray

from adomian.errors import AdomianError

Array = NDArray[np.float64]

SOLVER_ERROR = 1e-10
_SMALLEST_TOLERANCE = 10 * SOLVER_ERROR


def relative_error(approximate: ArrayLike, true: ArrayLike) -> float:
    """The largest difference over the largest true value, so a profile that falls to zero is judged fairly.

    Where the true values are all zero it is the difference itself. What is not finite is infinitely wrong.
    """
    with np.errstate(all="ignore"):
        size = np.max(np.abs(true)) or 1.0
        error = float(np.max(np.abs(np.subtract(approximate, true))) / size)
    return math.inf if math.isnan(error) else error


def checked_tolerance(tolerance: object) -> float:
    if isinstance(tolerance, Real) and not isinstance(tolerance, bool) and _is_resolved(float(tolerance)):
        return float(tolerance)
    raise AdomianError(
        f"The tolerance is a relative error, such as 0.01 for 1%, and at least {_SMALLEST_TOLERANCE:g}, "
        f"but got {tolerance!r}."
    )


def _is_resolved(tolerance: float) -> bool:
    return _SMALLEST_TOLERANCE <= tolerance < math.inf
