"""How the shifted scheme finds the linear part of a rate, and expands the rest.

A term that vanishes with a driving force d, such as u - u_e or u', is written d g(u). With the reference value u_s,

    d g(u_s + epsilon (u - u_s))

is linear at epsilon = 0, and the term itself at epsilon = 1. Every order vanishes where the reaction stops, which is
why the series holds at any modulus. A term f without a driving force gives its tangent at u_s:

    f(u_s) + (f(u_s + epsilon (u - u_s)) - f(u_s))/epsilon.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

import sympy as sp

from adomian.algebra.generators import vanishes
from adomian.algebra.laws import LawValue
from adomian.algebra.ring import Ring
from adomian.algebra.series import OverMarker, TaylorGraph, TimesMarker
from adomian.decomposition.bases.basis import Basis
from adomian.decomposition.equations import Equations, is_linear_in
from adomian.decomposition.operators.roots import abbreviated
from adomian.decomposition.readings import NotFinite
from adomian.printing import as_text
from adomian.problem import Jet, PointValue

_HIGHEST_DEGREE_TO_FACTOR = 8


@dataclass(frozen=True)
class FactoredRate:
    """The part driving_force * factor of a rate. At the reference values the factor is `coefficient`."""

    driving_force: sp.Expr
    factor: sp.Expr
    coefficient: sp.Expr


@dataclass(frozen=True)
class LinearPart:
    """A rate as `linear` + the rest. `linear` is linear in the jets with constant weights, and holds the source."""

    linear: sp.Expr
    factored: tuple[FactoredRate, ...]
    tangent_of: sp.Expr  # the terms without a driving force
    tangent: sp.Expr
    explicit: sp.Expr  # the functions of x alone that are not in the basis

    @property
    def weights(self) -> dict[Jet, sp.Expr]:
        slopes = {jet: self.linear.diff(jet) for jet in sorted(self.linear.atoms(Jet), key=str)}
        return {jet: slope for jet, slope in slopes.items() if not vanishes(sp.expand(slope, deep=False))}

    @property
    def source(self) -> sp.Expr:
        return self.linear.xreplace(dict.fromkeys(self.linear.atoms(Jet), sp.S.Zero))


@dataclass
class Linearisation:
    """Of formulas on the interval of `unknown`, about `references`. Every slope has the reference value zero."""

    equations: Equations
    basis: Basis
    unknown: str
    references: Mapping[str, sp.Expr]
    centres: dict[sp.Expr, sp.Expr] = field(default_factory=dict)  # what stands for each function of x at order 0
    limiting: Mapping[sp.Expr, sp.Expr] = field(default_factory=dict)  # the driving force of each shared rate law

    def linear_part(self, rate: sp.Expr) -> LinearPart:
        terms = sp.Add.make_args(self.basis.normalised(rate))
        source = [term for term in terms if not term.has(Jet) and self.basis.spans(term)]
        explicit = sp.Add(*(term for term in terms if not term.has(Jet) and term not in source))
        forces = {term: self._driving_force(term) for term in terms if term.has(Jet)}

        # Terms such as T^4 - T_a^4 have a zero together only.
        values = [term for term in forces if not any(jet.order for jet in term.atoms(Jet))]
        constants = [term for term in source if not term.has(self.basis.x)]
        if values and (constants or len({forces[term] for term in values}) > 1 or forces[values[0]] is None):
            whole = sp.Add(*values, *constants)
            force = self._driving_force(whole)
            if force is not None and force.atoms(Jet) == {Jet.of(self.unknown)}:
                forces = {term: each for term, each in forces.items() if term not in values} | {whole: force}
                source = [term for term in source if term not in constants]

        by_force = defaultdict(list)
        for term, force in forces.items():
            by_force[force].append(term)
        tangent_of = sp.Add(*by_force.pop(None, []))
        factors = {force: sp.Add(*(_quotient(term, force) for term in group)) for force, group in by_force.items()}
        factored = tuple(FactoredRate(force, factor, self._at_reference(factor)) for force, factor in factors.items())
        tangent = self._tangent(tangent_of)
        linear = sp.Add(*source, tangent, *(each.driving_force * each.coefficient for each in factored))
        return LinearPart(linear, factored, tangent_of, tangent, explicit)

    def remainder(
        self,
        part: LinearPart,
        abbreviations: dict[sp.Symbol, sp.Expr],
        name_laws: Callable[[sp.Expr], sp.Expr] = lambda rate: rate,
    ) -> sp.Expr:
        """N: the rate with the marker, less its linear part, over the marker."""
        terms = [self.about_reference(part.explicit)]
        for each in part.factored:
            if each.factor.has(Jet, self.basis.x):
                is_product = not sp.factor_terms(each.factor).as_independent(Jet, self.basis.x)[0].is_number
                in_symbols = abbreviated(each.coefficient, abbreviations) if is_product else each.coefficient
                series = OverMarker(self.about_reference(name_laws(each.factor)))
                terms.append(in_symbols / each.coefficient * each.driving_force * series)
        if not is_linear_in(part.tangent_of, [*part.tangent_of.atoms(Jet), self.basis.x]):
            moved = self.about_reference(name_laws(part.tangent_of))
            first_order = part.tangent - self._at_reference(part.tangent_of)
            terms.append(OverMarker(OverMarker(moved - TimesMarker(first_order))))
        return sp.Add(*terms)

    def own_moduli(self, rate: sp.Expr) -> Iterator[tuple[sp.Expr, sp.Expr, float]]:
        """Each rate law that vanishes with this unknown, its driving force, and its coefficient as a number."""
        for term in sp.Add.make_args(self.basis.normalised(rate)):
            force = self._driving_force(term) if term.has(Jet) else None
            if force is not None and force.atoms(Jet) == {Jet.of(self.unknown)}:
                yield _rate_law(term), force, abs(self.equations.typical(self._at_reference(_quotient(term, force))))

    def reference(self, jet: Jet) -> sp.Expr:
        return sp.S.Zero if jet.order else self.references[jet.unknown]

    def about_reference(self, part: sp.Expr) -> sp.Expr:
        """`part`, with each unknown and each function of x moved from its reference value by the marker."""
        x = self.basis.x
        if isinstance(part, Jet):
            return self.reference(part) + TimesMarker(part - self.reference(part))
        if not part.has(Jet):
            if not part.has(x):
                return part
            varying = part if self.basis.spans(part) else x
            centre = self.centres.setdefault(varying, self._centre(varying, part))
            return part.xreplace({varying: centre + TimesMarker(varying - centre)})
        if isinstance(part, LawValue):
            return part.at(*map(self.about_reference, part.point))
        if part.is_Add or part.is_Mul:
            constant, rest = part.as_independent(Jet, as_Add=part.is_Add)
            return part.func(self.about_reference(constant), *map(self.about_reference, part.func.make_args(rest)))
        return part.func(*map(self.about_reference, part.args))

    def _centre(self, function: sp.Expr, part: sp.Expr) -> sp.Expr:
        """For x itself, the middle. For an activity, its largest value, of which the rest is then a fraction."""
        x, (left, right) = self.basis.x, self.equations.interval(self.unknown)
        if right == sp.oo:
            limit = function.replace(lambda each: isinstance(each, sp.exp) and each.has(x), lambda _: sp.S.Zero)
            if limit.has(x):
                raise NotFinite(f"{as_text(part)} cannot be expanded on a half-line. Use `adomian solve`.")
            return limit
        if right is None:
            return function.xreplace({x: left})
        if function == x:
            return (left + right) / 2
        values = [function.xreplace({x: point}) for point in (right, left, (left + right) / 2)]
        return max(values, key=lambda value: abs(self.equations.typical(value)))

    def _at_reference(self, part: sp.Expr) -> sp.Expr:
        moved = self.about_reference(part)
        return moved.xreplace(dict.fromkeys(moved.atoms(TimesMarker), sp.S.Zero))

    def _tangent(self, rate: sp.Expr) -> sp.Expr:
        tangents = []
        for term in sp.Add.make_args(rate):  # one at a time, so that unlike denominators stay apart
            series = TaylorGraph(Ring(self.basis.x), {}).series(self.about_reference(term))
            tangents += [series[0].reduced().as_expression(), series[1].reduced().as_expression()]
        return sp.Add(*tangents)

    def _driving_force(self, term: sp.Expr) -> sp.Expr | None:
        """The best of the linear factors of `term`, if it has any that leaves a finite, non-zero coefficient."""
        if _rate_law(term) in self.limiting:
            return self.limiting[_rate_law(term)]
        own, order = Jet.of(self.unknown), self.equations.forms[self.unknown].order
        at_reference = {jet: self.reference(jet) for jet in term.atoms(Jet)}
        ranked = []
        for index, force in enumerate(dict.fromkeys(self._linear_factors(term))):
            coefficient = self.equations.typical(self._at_reference(_quotient(term, force)))
            if not 0 < abs(coefficient) < float("inf"):
                continue
            jets = force.atoms(Jet)
            weight = coefficient * self.equations.typical(force.diff(own))
            is_damping = weight < 0 if order == 1 else weight > 0
            preference = (
                jets.isdisjoint(self.equations.constant_jets),  # the extra condition must fix G at the same order
                not any(jet.order for jet in jets),
                own not in jets,
                not is_damping,
                abs(self.equations.typical(force.xreplace(at_reference))),
            )
            ranked.append((preference, index, force))
        return min(ranked)[2] if ranked else None

    def _linear_factors(self, term: sp.Expr) -> Iterator[sp.Expr]:
        """Each is scaled so that its first jet has the weight 1."""
        jets = sorted(term.atoms(Jet), key=str)
        for factor in sp.Mul.make_args(_factored(term)):
            base, exponent = factor.as_base_exp()
            is_above = not exponent.has(Jet, self.basis.x) and not exponent.could_extract_minus_sign()
            if is_above and base.has(Jet) and not base.has(self.basis.x) and is_linear_in(base, jets):
                leading = next(base.diff(jet) for jet in jets if base.has(jet))
                yield sp.expand(base / leading, deep=False)
        for jet in jets:
            for zero in self._likely_zeros(jet):
                value = term.xreplace({jet: zero})
                is_unspecified = zero == 0 and term.as_independent(jet, as_Add=False)[1].func is LawValue
                if not value.has(sp.nan, sp.zoo) and (is_unspecified or vanishes(sp.expand(value, deep=False))):
                    yield jet - zero

    def _likely_zeros(self, jet: Jet) -> list[sp.Expr]:
        """Zero, one, and what the conditions ask of this jet, as they do at infinity."""
        zeros = [sp.S.Zero] if jet.order else [sp.S.Zero, sp.S.One]
        for residual in self.equations.conditions:
            values = list(residual.atoms(PointValue))
            if len(values) == 1 and values[0].jet == jet and not residual.diff(values[0]).has(values[0]):
                zeros.append(-residual.xreplace({values[0]: 0}) / residual.diff(values[0]))
        return zeros


def _rate_law(term: sp.Expr) -> sp.Expr:
    """The term without its stoichiometric coefficient."""
    return sp.factor_terms(term).as_independent(Jet, as_Add=False)[1]


def _factored(term: sp.Expr) -> sp.Expr:
    """`term`, with each polynomial in the jets that multiplies it split into its factors."""
    factors = []
    for factor in sp.Mul.make_args(sp.factor_terms(term)):
        jets = sorted(factor.atoms(Jet), key=str)
        is_polynomial = factor.is_Add and jets and factor.is_polynomial(*jets) and not factor.has(LawValue)
        if is_polynomial and 1 < sp.total_degree(factor, *jets) <= _HIGHEST_DEGREE_TO_FACTOR:
            factor = sp.factor(factor)
        factors.append(factor)
    return sp.Mul(*factors)


def _quotient(term: sp.Expr, force: sp.Expr) -> sp.Expr:
    """term/force, cancelled where the force is one of the term's factors."""
    factors = list(sp.Mul.make_args(_factored(term)))
    for index, factor in enumerate(factors):
        base, exponent = factor.as_base_exp()
        if base.atoms(Jet) == force.atoms(Jet) and is_linear_in(base, list(base.atoms(Jet))):
            ratio = sp.cancel(base / force)
            if not ratio.has(Jet):
                factors[index] = ratio * base ** (exponent - 1)
                return sp.Mul(*factors)
    return term / force
