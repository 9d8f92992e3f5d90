"""The packed bed as the textbooks derive it: differentiate in a marker, then integrate twice.

Run as a script with an order, it prints U at rho = 1/2, gamma = 2, alpha = 1.
"""

import sys

import sympy as sp

rho, gamma, alpha, marker = sp.symbols("rho gamma alpha marker")


def partial_sum(order: int) -> sp.Expr:
    marked = sp.S.One
    for n in range(order):
        rate = gamma * marked / (1 + alpha * marked)
        integral = sp.expand(rho * rate.diff(marker, n).subs(marker, 0) / sp.factorial(n))
        for _ in range(2):
            integral = sp.integrate(integral, (rho, 0, rho))
        particular = sp.expand(integral / rho)
        marked += marker ** (n + 1) * sp.expand(particular - particular.subs(rho, 1))
    return marked.subs(marker, 1)


if __name__ == "__main__":
    print(partial_sum(int(sys.argv[1])).subs({rho: sp.S.Half, gamma: 2, alpha: 1}))
