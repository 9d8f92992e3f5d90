"""What `module.py.j2` defines itself. This file is never pasted."""

import numpy as np
from numpy.typing import NDArray

_Array = NDArray[np.float64]


class AccuracyWarning(RuntimeWarning):
    """A result that should not be trusted."""
