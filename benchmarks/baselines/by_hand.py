"""The packed bed, reduced on paper and then run on FLINT. It can derive nothing else.

With z = rho^2 and s = alpha/(1 + alpha), component n is (gamma/(1 + alpha))^n times a polynomial in z and s.
"""

from flint import fmpq_mpoly, fmpq_mpoly_ctx

RING = fmpq_mpoly_ctx.get(("z", "s"), "lex")


def scaled_components(order: int) -> list[fmpq_mpoly]:
    s = RING.gen(1)
    components, ratios = [RING.constant(1)], {}  # ratios: the series of (U - 1)/(1 + s (U - 1))
    rate = components[0]
    for n in range(1, order + 1):
        particular = RING.from_dict({(k + 1, j): c / (4 * k * k + 10 * k + 6) for (k, j), c in rate.terms()})
        components.append(particular - particular.subs({"z": 1}))
        convolution = RING.constant(0)
        for k, ratio in ratios.items():
            convolution += ratio * components[n - k]
        ratios[n] = components[n] - s * convolution
        rate = ratios[n] * (1 - s)
    return components
