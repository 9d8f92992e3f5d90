import pytest

from adomian import Problem

CLOSED = ("u'(0) = 0", "u(1) = 1")


@pytest.fixture(scope="session")
def pellet():
    """u'' + s u'/x = rate, with no flux at the centre and u = 1 at the surface."""

    def make(rate, s=0, conditions=CLOSED, **keys):
        return Problem(f"u'' + {s}/x*u' = {rate}", list(conditions), **{"nonnegative": ["u"], **keys})

    return make


@pytest.fixture(scope="session")
def packed_bed(pellet):
    return pellet("gamma*u/(1 + alpha*u)", 2, quantities={"eta": "3*(1 + alpha)/gamma*u'(1)"})


@pytest.fixture(scope="session")
def hot_pellet(pellet):
    return pellet("phi^2*u*exp(12*(1 - u)/(1 + 0.6*(1 - u)))", 2, quantities={"eta": "3*u'(1)/phi^2"})


@pytest.fixture(scope="session")
def bratu():
    return Problem("u'' + lambda*exp(u) = 0", ["u(0) = 0", "u(1) = 0"])


@pytest.fixture(scope="session")
def biosensor():
    return Problem(
        ["S'' = sigma*S/(1 + alpha*S)", "P'' = -sigma*S/(1 + alpha*S)"],
        ["S'(0) = 0", "S(1) = 1", "P(0) = 0", "P(1) = 0"],
        quantities={"I": "P'(0)"},
    )


@pytest.fixture(scope="session")
def two_reactants():
    """The law of Filipich, Villa and Grossi, in which u is one minus the concentration."""
    return Problem(
        "u'' + phi^2*(1 - u)^m*(1 - alpha*u)^p*exp(c*u/(1 + d*u)) = 0",
        ["u(0) = 0", "u'(1) = 0"],
        nonnegative=["1 - u"],
        parameters={"phi": 1, "m": 1, "p": 0, "alpha": 1, "c": 0, "d": -0.1},
        quantities={"eta": "u'(0)/phi^2"},
    )
