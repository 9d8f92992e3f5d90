"""Polynomials in the place of the sampled functions of one component.

With z the first-order profile and ell = -ln z, each function of the body in y_n is written

    theta (Q - D z (omega + ell)),

where Q has a double zero at the surface. Every variable is flat at the core. So both conditions hold exactly whatever
the coefficients are, and the surface value and slope depend on D alone, which is short and is fitted more closely.
Every monomial vanishes with k as quickly as the function that it stands for.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import sympy as sp

from adomian.algebra.budget import Budget
from adomian.decomposition.curved.collocation import Array, SampleBodies
from adomian.decomposition.curved.components import LawProduct, SampledComponent
from adomian.decomposition.curved.selection import Columns, MonomialFamily, select
from adomian.decomposition.curved.variables import DecimalPolynomial, Monomial


class _Tolerances(NamedTuple):
    """Relative to each function's largest value."""

    flux: float  # Pade sums in the marker need about five digits
    profile: float  # times the order, at which rate the functions shrink


_FOR_ONE_CORE = _Tolerances(flux=2e-5, profile=2e-3)
_FOR_ANY_CORE = _Tolerances(flux=1e-4, profile=5e-3)  # with one more variable, the polynomials would be far longer
_DEEP_INSIDE = 0.15  # down to this z the error of a profile falls with z, since errors are judged relative to u
_HELD_BACK = 4  # every fourth body takes no part in the fit
_PROFILE_POINTS = 2400
_HIGHEST_FILM_DEGREE = 17  # stays below the number of sampled films
_ROUNDING_SHARE = 0.3  # of the tolerance, for the rounding of all coefficients together
_GOLDEN_RATIO = (1 + math.sqrt(5)) / 2  # its multiples spread the chosen positions evenly


@dataclass(frozen=True)
class FittedPolynomials:
    """D and Q for each law product, and their largest errors in all the sample bodies.

    The errors are relative to the largest value of D, and of Q - D z ell.
    """

    flux: dict[LawProduct, DecimalPolynomial]
    profile: dict[LawProduct, DecimalPolynomial]
    mean: dict[LawProduct, DecimalPolynomial]  # of Q - D z ell over that of z; empty unless it was asked for
    flux_error: float
    profile_error: float


def fit_component(
    bodies: SampleBodies, component: SampledComponent, budget: Budget, *, stops_at_equilibrium: bool, with_mean: bool
) -> FittedPolynomials:
    """Where the reaction does not stop at y = 0, the component has neither theta nor z as a factor."""
    z, ell = bodies.variables["z"], bodies.variables["ell"]
    amplitude = bodies.variables["theta"] if stops_at_equilibrium else 1.0
    laws = [law for law, profile in component.profiles.items() if profile.any()]
    if not laws:
        return FittedPolynomials({}, {}, {}, 0.0, 0.0)
    tolerances = _FOR_ANY_CORE if bodies.sample_range.core is None else _FOR_ONE_CORE

    fluxes = np.array([component.fluxes[law] / amplitude for law in laws])
    flux_fit = _Regression(bodies, fluxes, _largest(fluxes), tolerances.flux, budget)
    flux_fit.run(_flux_monomials(component.vanishing_order), with_film=_flux_monomials(0))

    profiles = np.array([component.profiles[law] / amplitude for law in laws])
    tolerance = tolerances.profile * component.order
    profile_fit = _Regression(bodies, profiles + flux_fit.values * z * ell, _largest(profiles), tolerance, budget)
    profile_fit.run(
        _profile_monomials(component.vanishing_order + 1, stops_at_equilibrium),
        with_film=_profile_monomials(1, stops_at_equilibrium),
    )

    means: list[DecimalPolynomial] = [{} for _ in laws]
    flux_error = flux_fit.error
    if with_mean:
        ratios = bodies.integral(profiles) / bodies.integral(z)
        mean_fit = _Regression(bodies, ratios, _largest(ratios), tolerances.flux, budget)
        mean_fit.run(_flux_monomials(component.vanishing_order + 1), with_film=_flux_monomials(1))
        means, flux_error = mean_fit.polynomials, max(flux_error, mean_fit.error)
    return FittedPolynomials(
        dict(zip(laws, flux_fit.polynomials, strict=True)),
        dict(zip(laws, profile_fit.polynomials, strict=True)),
        dict(zip(laws, means, strict=True)),
        flux_error,
        profile_fit.error,
    )


def _largest(functions: Array) -> Array:
    return np.abs(functions).max(axis=(1, 2, 3), keepdims=True)


class _Regression:
    """Fits functions of the body, or of the body and the position. Their first axis is the law product.

    Behind a film each is a polynomial in omega, written as a sum of theta^(N - j) omega^j, in which nothing cancels.
    The term j = 0 is the function without a film. It vanishes with k more quickly, so it is fitted by itself.
    """

    def __init__(self, bodies: SampleBodies, functions: Array, sizes: Array, tolerance: float, budget: Budget) -> None:
        self._bodies, self._sizes, self._tolerance, self._budget = bodies, sizes, tolerance, budget
        self._functions = functions
        self._is_profile = functions.shape[-1] > 1
        self.polynomials: list[DecimalPolynomial] = [{} for _ in functions]
        self.values = np.zeros_like(functions)

    @property
    def error(self) -> float:
        return float(np.abs((self.values - self._functions) / self._sizes).max())

    def run(self, without_film: MonomialFamily, with_film: MonomialFamily) -> None:
        """The arguments give the monomials of the term j = 0, and of the others."""
        scaled, omega = self._functions / self._sizes, self._bodies.omega.ravel()
        degree = self._film_degree(scaled) if len(omega) > 1 else 0
        film_factors = [Monomial(theta=degree - j, omega=j) for j in range(degree + 1)]
        film_values = np.array([(1 - omega) ** each.theta * omega**each.omega for each in film_factors])

        bare = scaled[:, :, :1]
        monomials, coefficients = self._fitted(bare, without_film)
        self._keep(monomials, coefficients, film_factors[:1], film_values[:1])
        if degree:
            monomials, coefficients = self._fitted(scaled - bare * film_values[0, :, None], with_film)
            self._keep(monomials, coefficients @ np.linalg.pinv(film_values[1:]), film_factors[1:], film_values[1:])

    def _film_degree(self, functions: Array) -> int:
        """The lowest that meets half the tolerance. Degree 2n - 1 is exact at order n."""
        by_film = np.moveaxis(functions, 2, 0).reshape(functions.shape[2], -1)
        for degree in range(_HIGHEST_FILM_DEGREE):
            span = np.linalg.qr(np.vander(2 * self._bodies.omega.ravel() - 1, degree + 1))[0]
            if np.abs(span @ (span.T @ by_film) - by_film).max() < self._tolerance / 2:
                return degree
        return _HIGHEST_FILM_DEGREE

    def _fitted(self, functions: Array, family: MonomialFamily) -> tuple[list[Monomial], Array]:
        """The monomials, and their coefficients by monomial, law product and film."""
        body, position = self._fit_points()
        variables = {name: self._everywhere(name)[body, position] for name in self._names()}
        weights = _depth_weights(variables)
        if family.vanishes_with_k:  # so that the error does too
            weights /= variables["sigma"]
        columns = Columns(variables, weights)
        targets = (functions.swapaxes(1, 2)[:, :, body, position] * weights).reshape(-1, len(body))
        monomials = select(columns, targets, self._tolerance, family, self._budget)
        rows = columns.of(monomials)
        lengths = np.linalg.norm(rows, axis=1, keepdims=True)
        coefficients = np.linalg.lstsq((rows / lengths).T, targets.T, rcond=None)[0] / lengths
        return monomials, coefficients.reshape(len(monomials), len(functions), -1)

    def _names(self) -> list[str]:
        names = ["z_c", "sigma", "tau"]
        if self._bodies.sample_range.core is None:
            names.append("delta")
        if self._is_profile:
            names += ["z", "w", "ell", "q"]
        return names

    def _everywhere(self, name: str) -> Array:
        """A variable by body and position."""
        values = self._bodies.variables[name][:, 0]
        return np.broadcast_to(values, (len(values), self.values.shape[-1]))

    def _fit_points(self) -> tuple[np.ndarray, np.ndarray]:
        """The body and the position of each point."""
        count, positions = self.values.shape[1], self.values.shape[-1]
        bodies = np.flatnonzero(np.arange(count) % _HELD_BACK != 1)
        if self._is_profile:
            bodies = np.repeat(bodies, _PROFILE_POINTS // len(bodies))
        return bodies, (np.arange(len(bodies)) * _GOLDEN_RATIO % 1 * positions).astype(int)

    def _keep(
        self, monomials: Sequence[Monomial], coefficients: Array, film_factors: Sequence[Monomial], film_values: Array
    ) -> None:
        """Round each coefficient to the digits that matter, and add its term to the polynomials and their values."""
        everywhere = {name: self._everywhere(name).ravel() for name in self._names()}
        rows = Columns(everywhere, np.ones(len(everywhere["sigma"]))).of(monomials)
        peaks = np.abs(rows * _depth_weights(everywhere)).max(axis=1)[:, None, None] * film_values.max(axis=1)
        allowed = _ROUNDING_SHARE * self._tolerance / math.sqrt(coefficients[:, 0].size)
        sizes = self._sizes.reshape(1, -1, 1)
        places = np.floor(np.log10(2 * allowed * sizes / peaks)).astype(int)
        digits = np.rint(coefficients * sizes / 10.0**places)
        for term, law, film in zip(*np.nonzero(digits), strict=True):
            monomial = monomials[term]._replace(theta=film_factors[film].theta, omega=film_factors[film].omega)
            index = (term, law, film)
            self.polynomials[law][monomial] = int(digits[index]) * sp.Integer(10) ** int(places[index])
        by_film = np.tensordot(digits * 10.0**places @ film_values, rows, axes=(0, 0))
        self.values += by_film.reshape(*by_film.shape[:2], self.values.shape[1], -1).swapaxes(1, 2)


def _depth_weights(variables: Mapping[str, Array]) -> Array:
    z = variables["z"] if "z" in variables else np.ones_like(variables["sigma"])
    return (1 + _DEEP_INSIDE) / (z + _DEEP_INSIDE)


def _flux_monomials(vanishing_order: int) -> MonomialFamily:
    """Those of D, which has this power of k^2 as a factor."""
    seeds = [Monomial(sigma=vanishing_order, z_c=power) for power in range(4)]
    return MonomialFamily(seeds, lambda each: each.sigma + each.tau >= vanishing_order, vanishing_order > 0)


def _profile_monomials(vanishing_order: int, falls_like_z: bool) -> MonomialFamily:
    """Those of Q. Each of w, ell and q has a simple zero at the surface."""

    def is_allowed(each: Monomial) -> bool:
        has_double_zero = each.w + each.ell + each.q >= 2
        vanishes_with_k = each.w + each.ell + each.sigma + each.tau >= vanishing_order
        is_right_deep_inside = each.z > 0 or not (falls_like_z or each.ell or each.q)
        return has_double_zero and vanishes_with_k and is_right_deep_inside

    further = max(0, vanishing_order - 2)
    seeds = [Monomial(z=1, ell=2, sigma=further), Monomial(z=1, ell=1, w=1 + further), Monomial(w=2 + further)]
    return MonomialFamily(seeds, is_allowed, vanishes_with_k=True)
