"""The sizes by which to judge a reactant that falls through many decades, so that its tiny values keep their digits."""

import numpy as np
from numpy.typing import NDArray

from adomian.solver.collocation.equations import Collocation
from adomian.solver.collocation.refinement import last_terms, reaches
from adomian.solver.marching.depletion import LOWEST
from adomian.solver.series.arithmetic import Array

TINY = 1e-3  # of an unknown's size; above this, the overall tolerance gives enough digits
_BELOW_SMOOTHING = 1e-2  # how far into a dead core the smoothed profile is followed
_ZERO_AT_END = 1e-8  # of the end piece's size


def floors(equations: Collocation) -> Array:
    """For each unknown, the value below which it counts as zero."""
    rates, firsts = equations.rates, equations.mesh.layout.firsts
    lowest = LOWEST * equations.sizes
    for j in rates.orders:
        lowest[j] = _BELOW_SMOOTHING * rates.smoothing * equations.case.scales[j]
    return lowest[firsts]


def local_values(equations: Collocation) -> Array:
    """The size of each unknown on each piece."""
    return equations.mesh.magnitudes[:, equations.mesh.layout.firsts]


def is_decaying(equations: Collocation) -> NDArray[np.bool_]:
    """By piece and unknown: whether it is tiny there, and its own rate depends on it, so that it may fall further."""
    firsts, values = equations.mesh.layout.firsts, local_values(equations)
    reacts = equations.rate_jacobian[:, :, np.arange(len(firsts)), firsts].any(axis=1)
    return reacts & (values < TINY * equations.sizes[firsts])


def local_reaches(equations: Collocation, tolerance: float, sizes: Array) -> Array:
    """By what factor each piece could be longer, with errors referred to the local `sizes`."""
    mesh, layout, sizes = equations.mesh, equations.mesh.layout, sizes.copy()
    for end in (0, -1):  # towards a zero that a condition imposes, no refinement would ever be enough
        is_imposed = abs(mesh.states[end, layout.firsts]) < _ZERO_AT_END * local_values(equations)[end]
        sizes[end] = np.where(is_imposed[layout.unknown_of], equations.sizes, sizes[end])
    return reaches(equations, tolerance, sizes)


def is_noise(equations: Collocation, tolerance: float) -> NDArray[np.bool_]:
    """By piece and unknown: whether it is decaying, and not resolved to this relative tolerance."""
    errors = last_terms(equations.mesh)[:, equations.mesh.layout.firsts]
    return is_decaying(equations) & (errors > tolerance * local_values(equations))


def local_sizes(equations: Collocation, lowest: Array | None = None) -> Array:
    """By piece and jet: the overall sizes, except where an unknown is decaying. `lowest` replaces the floors."""
    mesh, layout = equations.mesh, equations.mesh.layout
    values = np.maximum(local_values(equations), floors(equations) if lowest is None else lowest)
    # An unknown cannot be resolved below the rounding errors that the other unknowns feed into its rate.
    is_other = layout.unknown_of != np.arange(len(layout.firsts))[:, None]
    fed = (abs(equations.rate_jacobian).max(axis=1) * is_other * mesh.magnitudes[:, None, :]).sum(axis=2)
    own = abs(equations.rate_jacobian[:, :, np.arange(len(layout.firsts)), layout.firsts]).max(axis=1)
    values = np.maximum(values, TINY * fed / (own + mesh.widths[:, None] ** -layout.orders.astype(float)))

    orders = layout.orders[layout.unknown_of] - layout.depths
    decay_lengths = 1 / (own ** (1 / layout.orders) + 1 / equations.case.length)
    lengths = np.maximum(mesh.widths[:, None], decay_lengths)[:, layout.unknown_of]
    sizes = np.maximum(values[:, layout.unknown_of] / lengths**orders, mesh.magnitudes)
    return np.where(is_decaying(equations)[:, layout.unknown_of], np.minimum(sizes, equations.sizes), equations.sizes)
