"""Polynomials on a piece, 0 <= t <= 1, given by their values at the Gauss points."""

from functools import cache
from math import comb

import numpy as np
from numpy.polynomial import chebyshev, legendre

from adomian.solver.series.arithmetic import Array


class GaussBasis:
    """A highest derivative is a polynomial with `size` terms. The lower derivatives are its integrals from t = 0."""

    def __init__(self, size: int) -> None:
        self.size = size
        points, weights = legendre.leggauss(size)
        self.points = (points + 1) / 2
        self.points_and_end = np.append(self.points, 1.0)
        # From values to the coefficients of Legendre's polynomials, by Gauss's rule.
        self.to_legendre = (np.arange(size) + 0.5)[:, None] * legendre.legvander(points, size - 1).T * weights
        # From those to the coefficients of the powers of t.
        self.legendre_to_powers = np.array(
            [[(-1) ** (n + k) * comb(n, k) * comb(n + k, k) for n in range(size)] for k in range(size)], dtype=float
        )
        self._at_points: dict[int, Array] = {}

    def integrated(self, times: int, t: Array) -> Array:
        """The matrix from the values at the Gauss points to their polynomial's `times`-fold integral at each t."""
        chebyshev_values = np.cos(np.arccos(np.clip(2 * t - 1, -1, 1))[:, None] * np.arange(self.size + times))
        return chebyshev_values @ _integration(self.size, times) @ self.to_legendre

    def integrated_at_points(self, times: int) -> Array:
        """The same at the Gauss points and t = 1."""
        if times not in self._at_points:
            self._at_points[times] = self.integrated(times, self.points_and_end)
        return self._at_points[times]


@cache
def _integration(size: int, times: int) -> Array:
    """From Legendre's coefficients to Chebyshev's of the integral, whose polynomials are quicker to evaluate."""
    integrals = legendre.legint(np.eye(size), times, lbnd=-1, scl=0.5)
    points = chebyshev.chebpts1(size + times)
    values = legendre.legval(points, integrals).T
    return np.linalg.solve(chebyshev.chebvander(points, size + times - 1), values).astype(float)


ROUGH = GaussBasis(6)  # for finding states
FINE = GaussBasis(12)  # for 1e-10; a piece then spans about two e-folds
