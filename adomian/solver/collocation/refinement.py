"""How well a mesh resolves its function, and a mesh that does so better."""

from itertools import pairwise

import numpy as np

from adomian.solver.collocation.equations import Collocation
from adomian.solver.collocation.mesh import MeshFunction
from adomian.solver.marching.solution import NotConverged
from adomian.solver.series.arithmetic import Array

_MOST_NUMBERS = 4_000_000  # in the Jacobian of the rates, which bounds the memory
_MOST_PIECES = 5000
_MOST_SHRINKING, _MOST_GROWTH = 8, 3  # of a piece, in one remeshing
_GRADING = 3  # the most by which a piece may be longer than its neighbour
_FREE_ATTEMPTS = 3
_TOWARDS_ORIGIN = 0.5 ** np.arange(1, 13)
_PACE = 0.8  # new pieces are this much shorter than they may be


def last_terms(mesh: MeshFunction) -> Array:
    """What the last Legendre terms add to each jet on each piece. This overestimates the error."""
    basis, layout = mesh.basis, mesh.layout
    next_to_last, last = abs(basis.to_legendre[-2:] @ mesh.highest).transpose(1, 0, 2)
    tail = last + next_to_last / (2 * basis.size)  # by symmetry, either one may vanish
    return tail[:, layout.unknown_of] * (mesh.widths[:, None] / (2 * basis.size)) ** layout.depths


def reaches(equations: Collocation, tolerance: float, sizes: Array | None = None) -> Array:
    """By what factor each piece could be longer. `sizes` replace the overall ones, by piece and jet."""
    mesh = equations.mesh
    errors = (last_terms(mesh) / (equations.sizes if sizes is None else sizes)).max(axis=1)
    factors = (tolerance / np.maximum(errors, 1e-300)) ** (1 / mesh.basis.size)
    return np.minimum(factors, 1.3 * equations.case.longest_piece / np.diff(mesh.positions))


def is_wasteful(reach: Array) -> bool:
    return len(reach) > 12 and float(np.mean(1 / reach)) < 0.35


def remeshed(mesh: MeshFunction, reach: Array) -> MeshFunction:
    """On pieces that are about as long as `reach` allows, with the stations kept."""
    old, widths = mesh.positions, np.diff(mesh.positions)
    wanted = widths * np.clip(_PACE * reach, 1 / _MOST_SHRINKING, _MOST_GROWTH)
    neighbours = np.minimum(np.append(wanted[1:], np.inf), np.append(np.inf, wanted[:-1]))
    wanted = np.maximum(np.minimum(wanted, _GRADING * neighbours), widths / _MOST_SHRINKING)
    counts = np.append(0, np.cumsum(widths / wanted))
    if not counts[-1] < _most_pieces(mesh):
        raise NotConverged
    marks = counts[old == np.round(old)]
    even = [np.linspace(a, b, int(b - a) + 2)[1:] for a, b in pairwise(marks)]
    return _on(mesh, np.interp(np.concatenate([[0], *even]), counts, old))


def refined(mesh: MeshFunction, reach: Array, attempt: int) -> MeshFunction:
    """Moving the nodes saves pieces, but can go on for ever beside a steep front. So later attempts only add nodes."""
    if attempt < _FREE_ATTEMPTS:
        return remeshed(mesh, reach)
    finer = split(mesh, np.where(reach < 1, np.minimum(1 / (_PACE * reach), _MOST_SHRINKING), 1))
    if reach[0] >= 1 or mesh.nodes[0] != 0:
        return finer
    # A first piece that is still too long may hold a power such as sqrt(x), which needs a geometric mesh.
    return _on(finer, np.append(finer.positions, finer.positions[1] * _TOWARDS_ORIGIN))


def split(mesh: MeshFunction, parts: Array) -> MeshFunction:
    """With each piece divided evenly into so many."""
    counts = np.append(0, np.cumsum(np.ceil(parts)))
    if not counts[-1] <= 2 * _most_pieces(mesh):
        raise NotConverged
    return _on(mesh, np.interp(np.arange(counts[-1] + 1), counts, mesh.positions))


def _most_pieces(mesh: MeshFunction) -> float:
    return min(_MOST_PIECES, _MOST_NUMBERS / mesh.highest[0].size / mesh.states.shape[1])


def _on(mesh: MeshFunction, positions: Array) -> MeshFunction:
    resampled = mesh.resampled(np.unique(positions))
    if not resampled.widths.min() > 0:  # a layer is thinner than doubles can hold
        raise NotConverged
    return resampled
