"""States that follow from a first integral."""

from math import cosh, log, log1p, sqrt

from scipy.integrate import quad
from scipy.optimize import brentq

BRATU_FOLD = 3.513830719125161


def bratu_peaks(value):
    def gap(theta):
        return theta - sqrt(2 * value) * cosh(theta / 4)

    return [2 * log(cosh(brentq(gap, *ends, xtol=1e-15) / 4)) for ends in ((0, 4.798714561), (4.798714561, 60))]


def inhibited_modulus(centre):
    """The k at which u'' = k u/(1 + 50 u)^2 has this centre value, from the first integral."""

    def energy(rise):
        z = 50 * rise / (1 + 50 * centre)
        return (log1p(z) - z / (1 + z) / (1 + 50 * centre)) / 2500

    return quad(lambda t: 2 * t / sqrt(2 * energy(t * t)), 0, sqrt(1 - centre), epsrel=1e-9)[0] ** 2
