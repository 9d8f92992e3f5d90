"""LU factors of a matrix that is given row by row."""

from collections.abc import Callable

import numpy as np
import scipy.sparse
from numpy.typing import NDArray
from scipy.linalg.lapack import dgetrf, dgetrs
from scipy.sparse.linalg import splu

from adomian.solver.marching.solution import NotConverged
from adomian.solver.series.arithmetic import Array

_LARGEST_DENSE = 150  # up to here, setting up a sparse matrix takes longer than factoring a dense one


def factorise(entries: Array, columns: NDArray[np.intp], row_lengths: NDArray[np.intp]) -> Callable[[Array], Array]:
    """A function that solves for a right side. It raises NotConverged if the matrix is singular."""
    size = len(row_lengths)
    if size <= _LARGEST_DENSE:
        dense = np.zeros((size, size), order="F")
        np.add.at(dense, (np.repeat(np.arange(size), row_lengths), columns), entries)
        factors, pivots, singular_at = dgetrf(dense, overwrite_a=True)
        if singular_at:
            raise NotConverged
        return lambda right_side: dgetrs(factors, pivots, right_side)[0]
    row_starts = np.append(0, np.cumsum(row_lengths))
    matrix = scipy.sparse.csr_matrix((entries, columns, row_starts), shape=(size, size)).tocsc()
    matrix.eliminate_zeros()
    try:
        return splu(matrix, permc_spec="NATURAL").solve  # the matrix is banded as it stands
    except (RuntimeError, ValueError) as error:
        raise NotConverged from error
