"""L^-1 in doubles, by Chebyshev collocation, in a fixed sample of bodies that covers every modulus.

    d'' + s/x d' - k^2 d = k^2 f,    d'(core) = 0,    d(1) = 0.

Arrays have three axes: the body, the film in front of it, and the position. Nothing here depends on the rate law.
"""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from scipy import special

from adomian.decomposition.curved.first_order import FirstOrder

Array: TypeAlias = NDArray[np.float64]

_POSITIONS = 72  # resolves order 10 to eight digits, and order 20 to five
_DEEPEST = 60.0  # in units of 1/k; below that depth every component is less than 1e-11 of its peak
_BODIES = 120  # where only the modulus varies
_SHELLS = 480  # where the core does too
_FILMS = 20
_THINNEST_SHELL = 1e-3  # thinner ones differ from a slab by less than this
_THICKEST_FILM = 1 - 1e-4  # results are divided by the surface value, so that must not be zero
_PLASTIC_NUMBER = 1.324717957244746  # steps of its two inverse powers fill a square evenly


@dataclass(frozen=True)
class SampleRange:
    """What a fit holds for. `core` is its radius over the outer one, or None for every core."""

    shape_factor: sp.Rational
    core: sp.Expr | None
    has_film: bool


class SampleBodies:
    """Bodies of unit radius, with the first-order solution in each.

    `variables` holds those of `Monomial` by name. `omega` is the fraction of the driving force that the film takes.
    """

    def __init__(self, sample_range: SampleRange) -> None:
        self.sample_range = sample_range
        core, k = _cores_and_moduli(sample_range.core)
        depth, derivative = _grid(np.minimum(1 - core, _DEEPEST / k))
        self.x = np.maximum(1 - depth, 1e-30)
        self.k = k
        self.omega = _films(sample_range.has_film)
        self.variables, self.relative_slope = _first_order(sample_range, core, k, self.x)
        self.variables |= {"delta": 1 - core, "theta": 1 - self.omega, "omega": self.omega}
        self._derivative = derivative
        self._inverse = self._inverted(derivative)

    def invert(self, forcing: Array) -> Array:
        """d, for f = `forcing`."""
        return forcing @ self._inverse

    def slope(self, profile: Array) -> Array:
        return profile @ self._derivative.swapaxes(1, 2)

    def integral(self, profile: Array) -> Array:
        """That of x^s times a profile that has died out below the sampled depth."""
        derivative = self._derivative.copy()
        derivative[:, -1] = np.eye(_POSITIONS)[-1]  # the antiderivative starts from zero at the deepest point
        weights = np.linalg.inv(derivative)[:, :1]
        weights[..., -1] = 0
        return (profile * weights * self.x ** float(self.sample_range.shape_factor)).sum(axis=-1, keepdims=True)

    def _inverted(self, derivative: Array) -> Array:
        identity = np.eye(_POSITIONS)
        curvature = float(self.sample_range.shape_factor) / self.x.swapaxes(1, 2)
        operator = (derivative @ derivative + curvature * derivative) / self.k**2 - identity
        operator[:, 0] = identity[0]
        operator[:, -1] = derivative[:, -1] / self.k[:, 0]
        inverse = np.linalg.inv(operator)
        inverse[:, :, [0, -1]] = 0  # these two rows were conditions, and take no forcing
        return np.asarray(inverse.swapaxes(1, 2), float)


def _cores_and_moduli(core: sp.Expr | None) -> tuple[Array, Array]:
    """From k (1 - core) of about 0.02 to beyond 1e4, and closer together towards both ends."""
    if core is None:
        steps = np.arange(1, _SHELLS + 1)
        cores = (1 - _THINNEST_SHELL) * _towards_ends(steps / _PLASTIC_NUMBER**2 % 1)
        fractions = (np.argsort(np.argsort(steps / _PLASTIC_NUMBER % 1)) + 2.5) / (_SHELLS + 4)
    else:
        cores = np.full(_BODIES, float(core))
        fractions = (np.arange(_BODIES) + 0.5) / _BODIES
    spread = _towards_ends(fractions)
    moduli = 3 * np.sqrt(spread) / (1 - spread) / (1 - cores)
    return cores[:, None, None], moduli[:, None, None]


def _towards_ends(fractions: Array) -> Array:
    return (1 - np.cos(np.pi * fractions)) / 2


def _films(has_film: bool) -> Array:
    """The first is always no film."""
    shares = _THICKEST_FILM * _towards_ends(np.linspace(0, 1, _FILMS)) if has_film else np.zeros(1)
    return shares[None, :, None]


def _grid(deepest: Array) -> tuple[Array, Array]:
    """The depths below the surface, and each body's matrix of d/dx.

    Chebyshev's points y are stretched to (y + 5 y^2)/6, since high powers of z live close to the surface.
    """
    y = _towards_ends(np.linspace(0, 1, _POSITIONS))
    weights = (-1.0) ** np.arange(_POSITIONS)
    weights[[0, -1]] /= 2
    by_y = np.outer(1 / weights, weights) / (y[:, None] - y + np.eye(_POSITIONS))
    by_y -= np.diag(by_y.sum(axis=1))
    return deepest * (y + 5 * y**2) / 6, -by_y / (deepest * (1 + 10 * y[:, None]) / 6)


def _first_order(sample_range: SampleRange, core: Array, k: Array, x: Array) -> tuple[dict[str, Array], Array]:
    """From the very formulas that the result is printed in. The second array is z'/z."""
    symbols = core_symbol, k_symbol, x_symbol = sp.symbols("core k x")
    solution = FirstOrder(
        sample_range.shape_factor, sp.S.Zero if sample_range.core == 0 else core_symbol, sp.S.One, k_symbol
    )
    formulas = [
        solution.attenuation(x_symbol),
        solution.parabola(x_symbol),
        solution.relative_slope(x_symbol),
        solution.inner_value,
        solution.effectiveness,
    ]
    function = sp.lambdify(symbols, formulas, [{"ScaledBessel": _scaled_bessel}, "numpy"], use_imps=False, cse=True)
    ell, q, relative_slope, z_c, effectiveness = function(core, k, x)
    variables = {"z": np.exp(-ell), "w": -np.expm1(-ell), "ell": ell, "q": q}
    return variables | {"z_c": z_c, "sigma": 1 - z_c, "tau": 1 - effectiveness}, relative_slope


def _scaled_bessel(nu: float, y: Array) -> Array:
    y = np.maximum(y, 1e-30)
    return special.gamma(nu + 1) * (2 / y) ** nu * special.ive(nu, y)
