"""The variables in which the components of a curved body are polynomials."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeAlias

import sympy as sp
from flint import fmpq

from adomian.algebra.ring import Element, Ring
from adomian.algebra.special import NamedFunction, for_computing
from adomian.decomposition.curved.body import CurvedBody
from adomian.decomposition.curved.first_order import FirstOrder
from adomian.expressions.names import unused_name


class Monomial(NamedTuple):
    """The exponents of the variables that fits are written in. All but ell and q lie between 0 and 1."""

    z: int = 0  # the first-order profile
    w: int = 0  # 1 - z
    ell: int = 0  # -ln z
    q: int = 0  # the zero-order profile's shape
    z_c: int = 0  # z at the centre or the core
    sigma: int = 0  # 1 - z_c
    tau: int = 0  # 1 - the first-order effectiveness factor
    delta: int = 0  # the thickness of a shell over its radius
    theta: int = 0  # the first-order surface value behind a film
    omega: int = 0  # 1 - theta


DecimalPolynomial: TypeAlias = dict[Monomial, sp.Rational]


class Variables:
    """Those of `Monomial` in the problem's own symbols, under names that are not `taken`.

    `symbols` holds them by field, and E too, the first-order effectiveness factor. `abbreviations` defines the
    constants among them.
    """

    def __init__(self, body: CurvedBody, k: sp.Expr, film: sp.Expr | None, taken: Iterable[str]) -> None:
        self.first_order = FirstOrder(body.shape_factor, body.core, body.radius, k)
        self.abbreviations: dict[sp.Symbol, sp.Expr] = {}
        self.symbols: dict[str, sp.Expr] = {"theta": sp.S.One, "omega": sp.S.Zero}
        self._x, self._taken = body.x, set(taken)
        self._add_functions()
        self._add_constants(body, film)

    def _add_functions(self) -> None:
        solution, x = self.first_order, self._x
        z_name, w_name = self._name("z", "y", "Z"), self._name("w", "W")
        ell_name, q_name = self._name("ell"), self._name("q", "p")
        printed, profile, relative_slope = (
            solution.profile_as_printed(x),
            solution.profile(x),
            solution.relative_slope(x),
        )
        z_slope = NamedFunction.of(f"{z_name}'", x, printed.diff(x), profile * relative_slope)
        ell_slope = NamedFunction.of(f"{ell_name}'", x, -printed.diff(x) / printed, -relative_slope)
        z = NamedFunction.of(z_name, x, printed, profile, z_slope)
        self.symbols |= {
            "z": z,
            "w": NamedFunction.of(w_name, x, 1 - z, 1 - z, -z_slope),
            "ell": NamedFunction.of(ell_name, x, -sp.log(z), solution.attenuation(x), ell_slope),
            "q": NamedFunction.of(q_name, x, solution.parabola(x), solution.parabola(x)),
        }

    def _add_constants(self, body: CurvedBody, film: sp.Expr | None) -> None:
        solution, symbols = self.first_order, self.symbols
        symbols["E"] = self._abbreviation(solution.effectiveness, "E", "H")
        symbols["z_c"] = self._abbreviation(solution.inner_value, f"{symbols['z'].name}_c")
        symbols["sigma"] = self._abbreviation(1 - symbols["z_c"], "sigma", "mu")
        symbols["tau"] = self._abbreviation(1 - symbols["E"], "tau", "nu")
        if not body.relative_core.is_number:
            symbols["delta"] = self._abbreviation(1 - body.relative_core, "delta", "Delta")
        if film is not None:
            slope = solution.k**2 * solution.volume_per_area * symbols["E"]
            symbols["theta"] = self._abbreviation(sp.together(film / (film + slope)), "theta", "Theta")
            symbols["omega"] = self._abbreviation(sp.together(slope / (film + slope)), "omega", "Omega")

    def at(self, function: NamedFunction, point: sp.Expr) -> sp.Expr:
        """Its value at a point, as a number or an abbreviation. In a ring, exp(-k) might become 1/exp(k)."""
        value = for_computing(function).xreplace({self._x: point})
        for symbol in (self.symbols["z_c"], self.symbols["sigma"]):
            value = value.subs(self.abbreviations[symbol], symbol)
        if value.is_Atom:
            return value
        subscript = "c" if point == self.first_order.core else "p"
        stem = function.name.rstrip("'")
        return self._abbreviation(value, f"{stem}_{subscript}" if stem == function.name else f"d{stem}_{subscript}")

    def with_sums_named(self, product: sp.Expr) -> sp.Expr:
        """The product, with an abbreviation for each sum among its factors."""
        factors = []
        for factor in sp.Mul.make_args(product):
            base, exponent = factor.as_base_exp()
            if base.is_Add and exponent.is_Integer:
                factor = self._abbreviation(base, unused_name("G", self._taken | {"G"})) ** exponent
            factors.append(factor)
        return sp.Mul(*factors)

    def element(self, ring: Ring, polynomial: Mapping[Monomial, sp.Rational]) -> Element:
        used = [name for name in Monomial._fields if any(getattr(monomial, name) for monomial in polynomial)]
        for name in used:
            ring.element(self.symbols[name])
        generators = {name: ring.atoms.index(self.symbols[name]) for name in used}
        denominator = sp.ilcm(1, 1, *(number.q for number in polynomial.values()))
        terms = {}
        for monomial, number in polynomial.items():
            exponents = [0] * ring.context.nvars()
            for name, generator in generators.items():
                exponents[generator] = getattr(monomial, name)
            terms[tuple(exponents)] = int(number * denominator)
        return ring.normalised(fmpq(1, int(denominator)), {}, ring.context.from_dict(terms))

    def _abbreviation(self, meaning: sp.Expr, *wanted: str) -> sp.Symbol:
        for symbol, known in self.abbreviations.items():
            if known == meaning:
                return symbol
        symbol = sp.Symbol(self._name(*wanted))
        self.abbreviations[symbol] = meaning
        return symbol

    def _name(self, *wanted: str) -> str:
        name = unused_name(wanted, self._taken)
        self._taken.add(name)
        return name
