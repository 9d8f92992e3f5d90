import time
from concurrent.futures import ThreadPoolExecutor

import mpmath as mp
import pytest

from adomian import AdomianError, Problem, solve


@pytest.fixture(autouse=True)
def sixty_digits():
    with mp.workdps(60):
        yield


def agrees(value, exact, digits=40):
    return abs(value - exact) < abs(exact) / mp.mpf(10) ** digits


def test_first_order_in_a_sphere(packed_bed):
    with mp.workdps(15):  # the caller's precision does not matter
        (state,) = solve(packed_bed, {"gamma": 100, "alpha": 0}, digits=40)
        eta, inside = state["eta"], state["u"](0.3)
    assert agrees(eta, 3 * (10 * mp.coth(10) - 1) / 100)
    assert agrees(inside, mp.sinh(3) / mp.sinh(10) * 10 / 3)


def test_both_of_bratus_states(bratu):
    thetas = [mp.findroot(lambda t: t - mp.sqrt(2) * mp.cosh(t / 4), guess) for guess in (1.5, 11)]
    for state, theta in zip(solve(bratu, {"lambda": 1}, digits=40), thetas, strict=True):
        assert agrees(state["u(1/2)"], 2 * mp.log(mp.cosh(theta / 4)))


def test_a_system(biosensor):
    assert agrees(solve(biosensor, {"sigma": 9, "alpha": 0}, digits=40)[0]["I"], 1 - mp.sech(3))


def test_an_initial_value_problem_to_100_digits():
    problem = Problem("y'' + 2/x*y' + y^5 = 0", ["y(0) = 1", "y'(0) = 0"], domain=[0, 1])
    with mp.workdps(120):
        assert agrees(solve(problem, digits=100)[0]["y(1)"], mp.sqrt(3) / 2, 100)


def test_the_edge_of_a_dead_core(pellet):
    assert agrees(solve(pellet("4"), digits=40)[0].dead_core[1], 1 - 1 / mp.sqrt(2))
    assert agrees(solve(pellet("25*sqrt(u)"), digits=30)[0].dead_core[1], 1 - mp.sqrt(12) / 5, 30)


def test_a_centre_value_that_doubles_cannot_hold(pellet):
    assert agrees(solve(pellet("490000*u"), digits=12)[0]["u(0)"], mp.sech(700), 12)


@pytest.mark.parametrize("digits", [0, -3, 2.5, True, "50", 10**6])
def test_digits_must_be_a_reasonable_count(bratu, digits):
    with pytest.raises(AdomianError, match="digits"):
        solve(bratu, {"lambda": 1}, digits=digits)


def test_threads_keep_their_own_precision(pellet):
    slab = pellet("9*u")

    def centre(digits):
        return solve(slab, digits=digits, max_seconds=30)[0]["u(0)"]

    with ThreadPoolExecutor(3) as pool:
        results = {digits: pool.submit(centre, digits) for digits in (50, 12, 30)}
        while not all(result.done() for result in results.values()):
            with mp.workdps(5):  # the user's own work
                time.sleep(0.001)
    assert mp.mp.dps == 60
    assert all(agrees(result.result(), mp.sech(3), digits) for digits, result in results.items())
