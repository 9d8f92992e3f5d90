"""The sum of c_0 + c_1 e + c_2 e^2 + ... at e = 1, as the Pade approximant P(e)/Q(e) of degrees m and n.

With q_0 = 1, the coefficients of Q solve  q_0 c_k + ... + q_n c_(k-n) = 0  for k = m + 1, ..., m + n. Then
P(1) = q_0 S_m + ... + q_n S_(m-n), in the partial sums S_k = c_0 + ... + c_k.
"""

from collections.abc import Sequence
from itertools import accumulate

from flint import acb, acb_mat


def pade_sum(terms: Sequence[acb], m: int, n: int) -> acb:
    """Where the equations are singular, as for a series that ends, lower degrees give the same approximant."""
    partial_sums = list(accumulate(terms[: m + 1]))
    while n > 0 and m >= 0:
        rows = range(m + 1, m + n + 1)
        matrix = acb_mat([[terms[k - j] if k >= j else 0 for j in range(1, n + 1)] for k in rows])
        q = [acb(1), *matrix.solve(acb_mat([[-terms[k]] for k in rows]), nonstop=True).entries()]
        if all(each.is_finite() for each in q):
            return sum(q[j] * partial_sums[m - j] for j in range(min(m, n) + 1)) / sum(q)
        if not all(term.is_finite() for term in terms[: m + n + 1]):
            return acb("nan")
        m, n = m - 1, n - 1
    return partial_sums[m] if m >= 0 else acb(0)
