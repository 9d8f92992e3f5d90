"""The first-order profile z, and the functions of it in which the later components are written.

    z'' + s/x z' = k^2 z,    z'(core) = 0,    z(radius) = 1.

With F = `ScaledBessel` and nu = (s - 1)/2, z is exp(-k (radius - x)) Z(x)/Z(radius), where

    Z = F(nu, k x)                                        in a full body,
    Z = (core F(-1/2, k d) + d F(1/2, k d))/x             in a spherical shell, with d = x - core.

No term is negative and none grows with k, so these forms neither cancel nor overflow.
"""

from dataclasses import dataclass

import sympy as sp

from adomian.algebra.special import ScaledBessel

_HALF = sp.S.Half


@dataclass(frozen=True)
class FirstOrder:
    """The solution for a first-order rate with the modulus k. A full body has `core` = 0."""

    shape_factor: sp.Rational
    core: sp.Expr
    radius: sp.Expr
    k: sp.Expr

    def profile(self, x: sp.Expr) -> sp.Expr:
        """z."""
        return sp.exp(-self.k * (self.radius - x)) * self._scaled(x) / self._scaled(self.radius)

    def profile_as_printed(self, x: sp.Expr) -> sp.Expr:
        """z, as the literature writes it."""
        return self._unscaled(x) / self._unscaled(self.radius)

    def attenuation(self, x: sp.Expr) -> sp.Expr:
        """-ln z, which stays finite where z underflows."""
        return self.k * (self.radius - x) + sp.log(self._scaled(self.radius) / self._scaled(x))

    def relative_slope(self, x: sp.Expr) -> sp.Expr:
        """z'/z."""
        return self.k**2 * self._volume_per_area(x) * self._effectiveness(x)

    def parabola(self, x: sp.Expr) -> sp.Expr:
        """The shape of a zero-order profile: 0 at the surface and flat at the core. In a unit sphere, 1 - x^2."""
        if self.core == 0:
            return 1 - (x / self.radius) ** 2
        depth = (self.radius - x) / (self.radius - self.core)
        return depth * (1 + x / self.radius - 2 * self.core**3 / (self.radius**2 * x))

    @property
    def inner_value(self) -> sp.Expr:
        """z at the centre, or at the core."""
        return sp.exp(-self.k * (self.radius - self.core)) / self._scaled(self.radius)

    @property
    def effectiveness(self) -> sp.Expr:
        """The mean of z over the volume that reacts."""
        return self._effectiveness(self.radius)

    @property
    def volume_per_area(self) -> sp.Expr:
        """The volume that reacts over the outer area. So z'(radius) = k^2 * volume_per_area * effectiveness."""
        return self._volume_per_area(self.radius)

    def _scaled(self, x: sp.Expr) -> sp.Expr:
        if self.core == 0:
            return ScaledBessel((self.shape_factor - 1) / 2, self.k * x)
        d = x - self.core
        return (self.core * ScaledBessel(-_HALF, self.k * d) + d * ScaledBessel(_HALF, self.k * d)) / x

    def _unscaled(self, x: sp.Expr) -> sp.Expr:
        k, nu = self.k, (self.shape_factor - 1) / 2
        if self.core != 0:
            return (k * self.core * sp.cosh(k * (x - self.core)) + sp.sinh(k * (x - self.core))) / x
        if nu == _HALF:
            return sp.sinh(k * x) / x
        return sp.besseli(nu, k * x) / x**nu

    def _volume_per_area(self, x: sp.Expr) -> sp.Expr:
        if self.core == 0:
            return x / (self.shape_factor + 1)
        return (x - self.core) * (x**2 + x * self.core + self.core**2) / (3 * x**2)

    def _effectiveness(self, x: sp.Expr) -> sp.Expr:
        """That of the part of the body inside x."""
        if self.core == 0:
            return ScaledBessel((self.shape_factor + 1) / 2, self.k * x) / self._scaled(x)
        d = x - self.core
        uptake = 3 * x * self.core * ScaledBessel(_HALF, self.k * d) + d**2 * ScaledBessel(3 * _HALF, self.k * d)
        return uptake / ((x**2 + x * self.core + self.core**2) * self._scaled(x))
