"""Adomian polynomials of an unspecified f by adomian's own recurrence, on SymPy's sparse ring."""

import sympy as sp


def polynomials(order: int) -> list:
    """In u_1.. and f_0.., where f_k is the k-th derivative at u_0."""
    names = [f"u_{n}" for n in range(order + 1)] + [f"f_{k}" for k in range(order + 1)]
    ring, *generators = sp.ring(names, sp.QQ)
    u, above = generators[: order + 1], []
    for k in reversed(range(order + 1)):  # the series of f^(k)(u) follows from that of f^(k+1)(u)
        series = [generators[order + 1 + k]]
        for n in range(1, order - k + 1):
            series.append(sum((u[j] * sp.QQ(j, n) * above[n - j] for j in range(1, n + 1)), ring.zero))
        above = series
    return above
