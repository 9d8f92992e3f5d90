"""Half-lines on which the equation has no linear part to shift, such as f''' + f f''/2 = 0.

L is chosen for its kernel: the powers of x that the conditions at infinity allow, and exponentials in k x. All
else is N, as in the classic scheme. The rate k makes the residual of u_0 vanish on average, which is the momentum
integral of boundary-layer theory. Every unknown decays at a whole multiple of k, which keeps the components short.
"""

from collections.abc import Mapping

import sympy as sp

from adomian.algebra.generators import written_out
from adomian.algebra.ring import Ring
from adomian.decomposition.bases.exponentials import Root
from adomian.decomposition.equations import Equations
from adomian.decomposition.method import Method
from adomian.decomposition.operators.constant_coefficients import ConstantCoefficientOperator
from adomian.decomposition.operators.roots import RATE_NAMES
from adomian.decomposition.readings import integrand_terms, integrate
from adomian.decomposition.schemes.classic import ClassicScheme, split_by, started_as_classic
from adomian.decomposition.schemes.scheme import Scheme, Split, StartedScheme
from adomian.decomposition.schemes.shifted import exponential_basis
from adomian.errors import AdomianError
from adomian.expressions.atoms import DefiniteIntegral
from adomian.expressions.names import unused_name
from adomian.problem import PointValue

_MOST_SUBDIVISIONS = 4  # the slowest unknown decays at no less than this fraction of the leading one's rate


def is_boundary_layer(equations: Equations) -> bool:
    """Whether an unknown, like a stream function, has no known value at infinity to expand about."""
    far = {name: _far_conditions(equations, name) for name in equations.forms}
    return any(
        conditions and equations.forms[name].order > 2 and all(value.order for value in conditions)
        for name, conditions in far.items()
    )


def boundary_layer_scheme(equations: Equations, ring: Ring, method: Method) -> StartedScheme:
    decaying = [name for name in equations.forms if _decaying_modes(equations, name)]
    rates = dict(method.shift)
    if not rates.keys() >= set(decaying):
        estimated = _estimated_rates(equations, decaying)
        scale = next((rates[name] / estimated[name] for name in decaying if name in rates), sp.S.One)
        rates = {name: scale * rate for name, rate in estimated.items()} | rates
    in_symbols: dict[str, sp.Expr] = {}
    for name in sorted(decaying, key=lambda name: equations.typical(rates[name])):
        if not equations.typical(rates[name]) > 0:
            raise AdomianError(f"On a half-line the shift of {name} is its rate of decay, so it must be positive.")
        in_symbols[name] = _as_multiple(rates[name], ring, equations)
    return started_as_classic(_splits(equations, in_symbols), equations, ring, method.start)


def decay_rates(scheme: Scheme, abbreviations: Mapping[sp.Symbol, sp.Expr]) -> dict[str, sp.Expr]:
    """The slowest rate of each unknown if the scheme is that of a boundary layer, and otherwise nothing."""
    rates = {}
    for name, split in scheme.splits.items():
        if isinstance(scheme, ClassicScheme) and isinstance(split.operator, ConstantCoefficientOperator):
            decaying = [-root.rate for root in split.operator.roots if root.rate.could_extract_minus_sign()]
            if decaying:
                rates[name] = written_out(decaying[0], abbreviations)
    return rates


def _as_multiple(rate: sp.Expr, ring: Ring, equations: Equations) -> sp.Expr:
    for symbol, meaning in ring.abbreviations.items():
        if (multiple := sp.cancel(rate / meaning)).is_Rational:
            return multiple * symbol
    symbol = sp.Symbol(unused_name(RATE_NAMES, equations.names | {each.name for each in ring.abbreviations}))
    ring.abbreviations[symbol] = rate
    return symbol


def _far_conditions(equations: Equations, unknown: str) -> dict[PointValue, sp.Expr]:
    """The residual of each condition at infinity, by its point value."""
    return {
        value: residual
        for residual in equations.conditions
        for value in sorted(residual.atoms(PointValue), key=str)
        if value.unknown == unknown and value.point == sp.oo
    }


def _decaying_modes(equations: Equations, unknown: str) -> int:
    """How many conditions at the wall are left, once the powers of x that infinity leaves free have taken theirs."""
    far = _far_conditions(equations, unknown)
    if not far:
        return 0
    return max(equations.forms[unknown].order - len(far) - min(value.order for value in far), 0)


def _splits(equations: Equations, rates: Mapping[str, sp.Expr]) -> dict[str, Split]:
    """A source stays in N, since it may die out only together with other terms, as in beta (1 - f'^2)."""
    splits = {}
    for name, form in equations.forms.items():
        split = split_by(_operator(equations, name, rates.get(name, sp.S.One)), form)
        splits[name] = Split(split.operator, sp.S.Zero, split.source + split.rate)
    return splits


def _operator(equations: Equations, unknown: str, k: sp.Expr) -> ConstantCoefficientOperator:
    """Such as f''' - k^2 f' where f' tends to zero, and f''' + k f'' where it tends to another value."""
    order, far = equations.forms[unknown].order, _far_conditions(equations, unknown)
    decaying = _decaying_modes(equations, unknown)
    has_far_value = any(residual.xreplace({value: 0}) != 0 for value, residual in far.items())
    growing = min(len(far) - has_far_value, decaying)
    rates = [-j * k for j in range(1, decaying + 1)] + [j * k for j in range(1, growing + 1)]
    rates = [sp.S.Zero] * (order - len(rates)) + rates
    p = sp.Dummy("p")
    coefficients = sp.Poly(sp.Mul(*(p - rate for rate in rates)), p).all_coeffs()[:0:-1]
    return ConstantCoefficientOperator(
        exponential_basis(equations, unknown), tuple(coefficients), tuple(map(Root, rates))
    )


def _estimated_rates(equations: Equations, decaying: list[str]) -> dict[str, sp.Expr]:
    """The rate of the leading unknown, as a formula where there is one, and the nearest multiples for the others."""
    if not decaying:
        return {}
    symbols = {name: sp.Dummy(f"k_{name}") for name in decaying}
    residuals = _mean_residuals(equations, symbols)
    leading = max(decaying, key=lambda name: equations.forms[name].order)
    k = symbols[leading]
    rate = _positive_root(equations, residuals[leading].xreplace(dict.fromkeys(symbols.values(), k)), k) or sp.S.One
    ratios = {leading: 1.0}
    for name in decaying:
        if name != leading:
            others = {symbol: rate for symbol in symbols.values() if symbol != symbols[name]}
            own = _positive_root(equations, residuals[name].xreplace(others), symbols[name]) or rate
            ratios[name] = equations.typical(own / rate)
    parts = min(round(1 / min(ratios.values())), _MOST_SUBDIVISIONS)
    return {name: rate * max(round(parts * ratio), 1) / parts for name, ratio in ratios.items()}


def _mean_residuals(equations: Equations, symbols: Mapping[str, sp.Symbol]) -> dict[str, sp.Expr]:
    """The integral of A_0 in each equation, with a rate of its own for each unknown."""
    ring = Ring(equations.x)
    splits = _splits(equations, symbols)
    started = started_as_classic(splits, equations, ring, {})
    first = {name: [profile.joined()] for name, profile in started.first_component.items()}
    residuals = {}
    for name in symbols:
        (polynomial,) = integrand_terms(ring, started.scheme.expanded_rates[name], first, 1)
        whole = DefiniteIntegral(started.scheme.splits[name].rate, *equations.interval(name), equations.x)
        residuals[name] = integrate(polynomial, whole, splits[name].operator.basis, set()).reduced().as_expression()
    return residuals


def _positive_root(equations: Equations, residual: sp.Expr, k: sp.Symbol) -> sp.Expr | None:
    """The largest: a formula if the equation is a quadratic in k or k^2, or else a number with two digits."""
    numerator = sp.numer(sp.together(residual))
    if numerator == 0 or not numerator.is_polynomial(k):
        return None
    candidates = []
    for factor, _ in sp.factor_list(numerator, k)[1]:
        polynomial = sp.Poly(factor, k)
        if 0 < polynomial.deflate()[1].degree() <= 2 and polynomial.degree() in (1, 2, 4):
            candidates += sp.roots(polynomial, multiple=True)
        elif polynomial.degree() > 0:
            numbers = sp.Poly([equations.typical(each) for each in polynomial.all_coeffs()], k).nroots()
            candidates += [sp.Rational(f"{float(root):.2g}") for root in numbers if root.is_real]
    return max((root for root in candidates if equations.typical(root) > 0), key=equations.typical, default=None)
