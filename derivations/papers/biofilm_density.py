"""Recover the density of a biofilm from its rates of consumption, with a generated function.

The data are SYNTHETIC: the solver's rates for a made-up particle, with 1% of random noise.
"""

from pathlib import Path

import numpy as np
from scipy.optimize import curve_fit

import adomian

PROBLEM = adomian.load(Path(__file__).resolve().parents[1] / "biofilm.toml")

TRUE_DENSITY = 30.0  # X_f, kg/m^3
RADIUS, CORE = 0.5e-3, 0.35e-3  # r_b and r_p, m
DIFFUSIVITY = 8e-10  # D_f, m^2/s
GROWTH_RATE = 1e-5  # mu_max, 1/s
YIELD = 0.5  # Y
MONOD_CONSTANT = 0.01  # K_o, kg/m^3
BULK = MONOD_CONSTANT * np.geomspace(0.5, 20, 12)  # S_b, kg/m^3
NOISE = 0.01


def groups(bulk, density):
    """phi, alpha and lambda."""
    phi = RADIUS * np.sqrt(GROWTH_RATE * density / (DIFFUSIVITY * YIELD * MONOD_CONSTANT))
    return phi, bulk / MONOD_CONSTANT, CORE / RADIUS


def rate(eta, bulk, density):
    """Substrate consumed for each volume of particle, kg/(m^3 s), given a function eta(phi, alpha, lambda)."""
    return eta(*groups(bulk, density)) * GROWTH_RATE * density / YIELD * bulk / (MONOD_CONSTANT + bulk)


def synthetic_rates(noise=NOISE):
    @np.vectorize
    def true_eta(*values):
        return adomian.solve(PROBLEM, dict(zip(("phi", "alpha", "lambda"), values, strict=True)))[0]["eta"]

    return rate(true_eta, BULK, TRUE_DENSITY) * (1 + noise * np.random.default_rng(1).standard_normal(BULK.size))


def fitted(eta, rates):
    """The density and its standard error."""
    (density,), covariance = curve_fit(
        lambda bulk, density: rate(eta, bulk, density), BULK, rates, p0=[10.0], sigma=rates, bounds=(0, np.inf)
    )
    return density, float(np.sqrt(covariance[0, 0]))


def printed_eta(phi, alpha, lam):
    """Eq. 11 of the paper."""
    return 1 - lam + phi**2 * (9 * lam**3 - 20 * lam**2 + 15 * lam - 4) / (60 * (1 + alpha) ** 2)


def summary():
    biofilm, rates = adomian.derive(PROBLEM, order=8).lambdify(), synthetic_rates()
    # Trial densities may leave the series' range without harm. The answer must not, so it is checked below.
    density, error = fitted(lambda *values: biofilm.eta(*values, check=False), rates)
    truncation = biofilm.eta_error(*groups(BULK, density)).max()
    return (
        f"Synthetic data: {BULK.size} rates with {NOISE:.0%} noise, made with X_f = {TRUE_DENSITY:g} kg/m^3.\n"
        f"Series of order 8: X_f = {density:.2f} +/- {error:.2f} kg/m^3 (estimated error of eta: {truncation:.0e})\n"
        f"Eq. 11 as printed: X_f = {fitted(printed_eta, rates)[0]:.2f} kg/m^3"
    )


if __name__ == "__main__":
    print(summary())
