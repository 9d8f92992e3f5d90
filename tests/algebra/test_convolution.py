"""Products on a modular grid against FLINT's own."""

import random

import pytest
from flint import fmpz_mpoly_ctx

import adomian
from adomian.algebra import convolution
from adomian.algebra.grid import BITS_PER_PRIME, LONGEST_AXIS, Grid

RING = fmpz_mpoly_ctx.get(("g", 4), "lex")


@pytest.mark.parametrize("degrees", [(40, 0, 0, 0), (6, 0, 9, 0), (3, 4, 0, 2)])
@pytest.mark.parametrize("bits", [3, 64, 700])
def test_a_sum_of_products_is_exact(degrees, bits):
    rng, strides = random.Random(bits), (2, 1, 1, 3)

    def polynomial():
        monomials = (tuple(s * rng.randint(0, d) for s, d in zip(strides, degrees, strict=True)) for _ in range(50))
        return RING.from_dict(
            {each: rng.choice([-1, 1]) * (2**bits - rng.randint(0, 2 ** (bits - 1))) for each in monomials}
        )

    terms = [(rng.randint(-(2**bits), 2**bits), polynomial(), polynomial()) for _ in range(33)]
    expected = sum(weight * left * right for weight, left, right in terms)
    grid = Grid(strides, [2 * degree + 1 for degree in degrees], max(int(c.bit_length()) for c in expected.coeffs()))
    values = [(weight, grid.values(left), grid.values(right)) for weight, left, right in terms]
    assert grid.sum_of_products(values, RING) == expected
    assert grid.sum_of_products([values[0], (-values[0][0], *values[0][1:])], RING) == 0


def test_the_primes_are_as_large_as_assumed():
    grid = Grid([1], [1], int(BITS_PER_PRIME * LONGEST_AXIS) - 2)
    assert (len(grid._primes), min(grid._primes) > 2**BITS_PER_PRIME) == (LONGEST_AXIS, True)


@pytest.mark.parametrize("rate", ["k*u/(1 + a*u)^2", "k*u^2*exp(a*(1 - u))", "k*u*u'/(2 + u) + x"])
def test_a_derivation_is_the_same_with_grids_and_without(monkeypatch, rate):
    problem, calls = adomian.Problem(f"u'' + 2/x*u' = {rate}", ["u'(0) = 0", "u(1) = 1"]), []
    plain = adomian.derive(problem, 14).to_python()
    eager = convolution.GridCosts(fewest_products=6, fewest_term_pairs=1, term_pairs_per_point=0)
    monkeypatch.setattr(convolution, "COSTS", eager)
    original = Grid.sum_of_products
    monkeypatch.setattr(Grid, "sum_of_products", lambda *arguments: calls.append(1) or original(*arguments))
    assert adomian.derive(problem, 14).to_python() == plain
    assert calls
