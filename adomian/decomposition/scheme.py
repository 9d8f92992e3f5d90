"""The plan of a derivation: L, the source, N, the start, and every modification that they needed."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import chain, count

import sympy as sp

from adomian.algebra.derivatives import derivatives_at
from adomian.algebra.laws import LawValue, with_law_values
from adomian.algebra.ring import Ring
from adomian.algebra.terms import tabulated
from adomian.decomposition.conditions import Conditions, is_linear
from adomian.decomposition.operator import EulerOperator
from adomian.decomposition.profile import Profile
from adomian.decomposition.rates import NamedLaw, Naming, Spread, Spreading, nonpolynomial_parts, prepared
from adomian.decomposition.start import Start, central_value, constant_from_conditions
from adomian.errors import AdomianError
from adomian.printing import as_text
from adomian.problem import Jet, NormalForm, PointValue, Problem


@dataclass(frozen=True)
class Split:
    """One equation, as operator(u) = source + rate."""

    operator: EulerOperator
    source: sp.Expr
    rate: sp.Expr


@dataclass(frozen=True)
class Scheme:
    splits: dict[str, Split]
    starts: dict[str, Start]
    start_values: dict[Jet, sp.Expr]
    expanded_rates: dict[str, sp.Expr]  # as the recursion reads them: with named laws and the marker
    named_laws: tuple[NamedLaw, ...]
    spreads: tuple[Spread, ...]
    margins: tuple[sp.Expr, ...]  # each is 1 at the start, and 0 where the rate stops being analytic

    def named_derivatives(self, highest: int) -> dict[sp.Expr, sp.Expr]:
        """What the abbreviations f'(u_0), f''(u_0), ... stand for."""
        return {
            LawValue(named.name, (order,), named.point): value
            for named in self.named_laws
            for order, value in enumerate(derivatives_at(named.law, named.point, highest))
        }


def planned(
    problem: Problem, ring: Ring, chosen: Mapping[str, sp.Expr]
) -> tuple[Scheme, Conditions, dict[str, Profile]]:
    """The scheme, the conditions as it uses them, and u_0."""
    x = problem.variable
    _refuse_roots_of_negative_x(problem)
    splits = {name: _split(form, x) for name, form in problem.normal_forms.items()}
    conditions, first, starts = _started(problem, ring, splits, chosen)
    values = {
        Jet.of(name, k): first[name].derivative(k).joined().reduced().as_expression()  # spelled as the graph will
        for name, order in problem.orders.items()
        for k in range(order)
    }
    constant = {jet: value for jet, value in values.items() if not value.has(x)}
    naming = Naming(x, constant, _free_names(problem))
    spreading = Spreading(x, values, lambda function, entire: central_value(problem, ring, function, entire))
    rates = {name: spreading(naming(split.rate)) for name, split in splits.items()}
    spreads = tuple(spreading.spreads)
    for law in naming.laws:  # for the margins of what the names hide
        spreading(law)
    scheme = Scheme(splits, starts, values, rates, tuple(naming.laws.values()), spreads, _margins(spreading.centres))
    return scheme, conditions, first


def _refuse_roots_of_negative_x(problem: Problem) -> None:
    """Powers of x are taken out of roots and logarithms, but sqrt(x^2) is not x on such an interval."""
    x, ends = problem.variable, [end for end in problem.interval if end is not None]
    if any(end.could_extract_minus_sign() for end in ends):
        for part in sp.Tuple(*(form.rest for form in problem.normal_forms.values())).atoms(sp.Pow, sp.log):
            if not (part.is_Pow and part.exp.is_Integer) and part.args[0].subs(x, 0) in (0, sp.zoo):
                raise AdomianError(
                    f"{as_text(part)} cannot be expanded where {x} is negative. "
                    f"Shift or reflect {x}, so that the interval is positive."
                )


def _split(form: NormalForm, x: sp.Symbol) -> Split:
    operator, rest = EulerOperator.of(form.euler), form.rest
    if operator is None:  # the kernel oscillates, so the lower terms join N
        operator, rest = (
            EulerOperator.derivative(form.order),
            rest - form.left_side(x) + Jet.of(form.unknown, form.order),
        )
    terms = sp.Add.make_args(prepared(with_law_values(rest), x))
    source = [term for term in terms if not term.has(Jet) and not any(nonpolynomial_parts(term, x))]
    return Split(operator, sp.Add(*source), sp.Add(*(term for term in terms if term not in source)))


def _started(
    problem: Problem, ring: Ring, splits: Mapping[str, Split], chosen: Mapping[str, sp.Expr]
) -> tuple[Conditions, dict[str, Profile], dict[str, Start]]:
    x, operators = problem.variable, {name: split.operator for name, split in splits.items()}
    starts = dict.fromkeys(chosen, Start.CHOSEN)
    first = {name: as_profile(ring, function, f"start of {name}") for name, function in chosen.items()}
    open_names = [name for name in splits if name not in chosen]
    if not all(is_linear(condition.residual) for condition in problem.conditions):
        for name in open_names:
            first[name], starts[name] = as_profile(ring, constant_from_conditions(problem, name), "start"), Start.ROOT
        return Conditions(problem, ring, operators, first), first, starts

    conditions = Conditions(problem, ring, operators, None)
    sources = {name: Profile.of(ring.element(split.source)) for name, split in splits.items()}
    usual = conditions.solve(sources, conditions.targets(0))
    arguments = [argument for split in splits.values() for _, argument in nonpolynomial_parts(split.rate, x)]
    for name in open_names:
        first[name], starts[name] = usual[name], Start.USUAL
        if not usual[name].is_constant and any(argument.has(Jet.of(name)) for argument in arguments):
            level = central_value(problem, ring, tabulated(usual[name].joined()).as_expression(x))
            first[name], starts[name] = Profile.of(ring.element(level)), Start.CONSTANT
    return conditions, first, starts


def as_profile(ring: Ring, function: sp.Expr, what: str) -> Profile:
    x = ring.variable
    function = prepared(with_law_values(function), x)
    if function.has(Jet, PointValue) or any(nonpolynomial_parts(function, x)):
        raise AdomianError(
            f"The {what}, {as_text(function)}, cannot be used: it must be a sum of powers of {x} and of "
            f"log({x}), with constant coefficients. Try the first terms of its Taylor series."
        )
    return Profile.of(ring.element(function))


def _free_names(problem: Problem) -> Iterator[str]:
    taken = {*problem.parameters, *problem.unknowns, *problem.laws, *problem.quantities, problem.variable.name}
    return (name for name in chain("fhFH", (f"f_{index}" for index in count(1))) if name not in taken)


def _margins(centres: Mapping[tuple[sp.Expr, sp.Expr], sp.Expr]) -> tuple[sp.Expr, ...]:
    margins = (
        argument / centre
        for (part, argument), centre in centres.items()
        if (part.is_Pow or isinstance(part, sp.log)) and centre != 0 and argument.has(Jet)
    )
    return tuple(dict.fromkeys(margins))
