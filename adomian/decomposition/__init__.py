"""From a problem to the components of its series.

`bases/` says what components are made of, `operators/` inverts L on a basis, and `schemes/` splits an equation into
L and N. `decompose` is the place to start reading.
"""

from adomian.decomposition.bases.profile import Profile
from adomian.decomposition.decompose import decompose, with_released_extras
from adomian.decomposition.equations import is_linear
from adomian.decomposition.formulas import series_of
from adomian.decomposition.hyperbolic import readable
from adomian.decomposition.method import Method, SchemeName
from adomian.decomposition.near_zero import near_zero
from adomian.decomposition.quantities import Quantity
from adomian.decomposition.record import Decomposition
from adomian.decomposition.schemes.scheme import Start

__all__ = [
    "Decomposition",
    "Method",
    "Profile",
    "Quantity",
    "SchemeName",
    "Start",
    "decompose",
    "is_linear",
    "near_zero",
    "readable",
    "series_of",
    "with_released_extras",
]
