"""The formula whose constants are fitted, for the flux over that into a uniform interior:

    ratio = exp(t (1 - t) R) / (W^(1/n) + B^(1/n))^n,    W = (1 + X^(1/m))^m,    X = Phi exp((1 - t) P),
    m = 1/2 + (1 - t) Q,    n = 1 + S,    t = (Phi + B)/(1 + Phi + B).

Phi is the generalised Thiele modulus, and B the resistance of a film. W blends the two limits 1 and Phi after Churchill
and Usagi, and m sets how sharp the bend between them is: a rate near zero order needs a small m. P moves the bend, and
R lets the ratio exceed 1. P, Q, R and S are polynomials in a few bounded variables, t among them. Whatever they are,
the ratio tends to 1 at small moduli and to 1/Phi or 1/B at large ones, so long as m and n are positive.
"""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from adomian.comparison.measures import Array

_SMALLEST_EXPONENT = 0.002  # of m and n; the bend is then within 0.14% of a corner
_LARGEST_LOGARITHM = 300.0  # of a power such as X^(1/m); doubles end at 709
_PENALTY = 20.0  # in the misfit, for each unit by which m or n falls short
_STEP = 1e-6  # for derivatives


class Part(IntEnum):
    """Which polynomial a term belongs to."""

    P = 0
    Q = 1
    R = 2
    S = 3


@dataclass(frozen=True)
class FitPoints:
    """Arrays with an entry for each point. One with no weight only keeps m and n positive there."""

    modulus: Array
    film: Array
    variables: Array  # a row for each
    log_ratio: Array
    weights: Array  # how much the quantity changes with the ratio, both relatively

    @property
    def parts(self) -> list[Part]:
        return list(Part) if self.film.any() else [Part.P, Part.Q, Part.R]

    def __add__(self, other: "FitPoints") -> "FitPoints":
        return FitPoints(*(np.concatenate(pair, axis=-1) for pair in zip(self._arrays, other._arrays, strict=True)))

    def __getitem__(self, chosen: NDArray[np.intp]) -> "FitPoints":
        return FitPoints(*(array[..., chosen] for array in self._arrays))

    def __len__(self) -> int:
        return len(self.modulus)

    def finite(self) -> "FitPoints":
        return self[np.flatnonzero(np.isfinite(np.vstack(self._arrays)).all(axis=0))]

    def misfit(self, polynomials: Array) -> Array:
        """The relative error, made larger where m or n is too small. `polynomials` has a row for each part."""
        log_ratio, shortfall = self._evaluate(polynomials)
        error = self.weights * (log_ratio - self.log_ratio)
        return error + np.where(error < 0, -_PENALTY, _PENALTY) * shortfall

    def slopes(self, polynomials: Array) -> Array:
        """The derivative of the misfit by each part."""
        here = self.misfit(polynomials)
        slopes = np.zeros_like(polynomials)
        for part in self.parts:
            moved = polynomials.copy()
            moved[part] += _STEP
            there = self.misfit(moved)
            is_continuous = np.abs(there - here) < np.abs(there + here)  # the penalty flips with the error's sign
            slopes[part] = np.where(is_continuous, there - here, 0.0) / _STEP
        return slopes

    def margin(self, polynomials: Array) -> Array:
        """Negative where m or n is too small to be safe. That is well below where the penalty sets in."""
        return _SMALLEST_EXPONENT - self._evaluate(polynomials)[1] - _STEP

    def _evaluate(self, polynomials: Array) -> tuple[Array, Array]:
        rest, log_modulus, log_film = self._constant_parts
        log_x = log_modulus + rest * polynomials[Part.P]
        log_w, shortfall = _blend(np.zeros_like(log_x), log_x, 0.5 + rest * polynomials[Part.Q])
        if self.film.any():
            log_w, more = _blend(log_w, log_film, 1 + polynomials[Part.S])
            shortfall = shortfall + more
        return rest * (1 - rest) * polynomials[Part.R] - log_w, shortfall

    @cached_property
    def _constant_parts(self) -> tuple[Array, Array, Array]:
        """1 - t, log(Phi) and log(B)."""
        tiny = np.finfo(float).tiny
        return 1 / (1 + self.modulus + self.film), np.log(self.modulus + tiny), np.log(self.film + tiny)

    @property
    def _arrays(self) -> tuple[Array, ...]:
        return self.modulus, self.film, self.variables, self.log_ratio, self.weights


def _blend(log_first: Array, log_second: Array, exponent: Array) -> tuple[Array, Array]:
    """The logarithm of (first^(1/exponent) + second^(1/exponent))^exponent, and the exponent's shortfall."""
    least = _SMALLEST_EXPONENT + np.maximum(log_first, log_second) / _LARGEST_LOGARITHM
    safe = np.maximum(exponent, least)
    return safe * np.logaddexp(log_first / safe, log_second / safe), safe - exponent
