"""The classic scheme: L holds the highest derivative and the terms of Euler type, and N all the rest.

L u_0 = g under the full conditions,    L u_(n+1) = A_n under their homogeneous form.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp

from adomian.algebra.ring import Ring
from adomian.decomposition.bases.distance import DistanceBasis
from adomian.decomposition.bases.profile import Profile
from adomian.decomposition.conditions import Conditions, is_linear_condition
from adomian.decomposition.equations import Equations
from adomian.decomposition.operators.euler import EulerOperator
from adomian.decomposition.operators.operator import LinearOperator
from adomian.decomposition.operators.singular_end import SingularEndOperator
from adomian.decomposition.schemes.constants import with_constants_in_operator
from adomian.decomposition.schemes.expansion import CentredExpansion, central_value, distances_to_singularity
from adomian.decomposition.schemes.named_laws import LawNamer
from adomian.decomposition.schemes.scheme import (
    Scheme,
    Split,
    Start,
    StartedScheme,
    jet_values,
    system_of,
    usual_start,
)
from adomian.decomposition.schemes.start import constant_from_conditions
from adomian.errors import AdomianError
from adomian.printing import as_text
from adomian.problem import Jet, NormalForm


@dataclass(frozen=True, kw_only=True)
class ClassicScheme(Scheme):
    def expanded(self, integrand: sp.Expr, unknown: str, equations: Equations, ring: Ring) -> sp.Expr:
        basis = self.splits[unknown].operator.basis
        starts = {
            jet: self.start_values[Jet.of(jet.unknown)].diff(basis.x, jet.order) for jet in integrand.atoms(Jet)
        } | self.start_values
        return CentredExpansion(equations, ring, basis, unknown, starts)(basis.normalised(integrand))


def classic_scheme(equations: Equations, ring: Ring, chosen: Mapping[str, sp.Expr]) -> StartedScheme:
    """`chosen` holds the user's own u_0, by unknown."""
    if equations.problem.is_half_line:
        raise AdomianError("The classic series is in powers, so it cannot reach infinity. Use --scheme shifted.")
    _refuse_roots_of_negative_x(equations)
    splits = {name: _classic_split(equations, form) for name, form in equations.forms.items()}
    return started_as_classic(splits, equations, ring, chosen)


def started_as_classic(
    splits: dict[str, Split], equations: Equations, ring: Ring, chosen: Mapping[str, sp.Expr]
) -> StartedScheme:
    """The classic scheme for any split of the equations."""
    operators = {name: split.operator for name, split in splits.items()}
    first = {name: operators[name].basis.read(ring, start, f"start of {name}") for name, start in chosen.items()}
    starts = dict.fromkeys(chosen, Start.CHOSEN)
    remaining = [name for name in splits if name not in chosen]
    if all(map(is_linear_condition, equations.conditions)):
        splits = with_constants_in_operator(splits, equations, ring, first)
        conditions = Conditions(equations, ring, system_of(splits), None)
        usual = usual_start(ring, splits, conditions)
        for name in remaining:
            first[name], starts[name] = _usual_or_constant(equations, splits, name, usual[name])
    else:
        for name in remaining:
            first[name], starts[name] = Profile.of(ring.element(constant_from_conditions(equations, name))), Start.ROOT
        splits = with_constants_in_operator(splits, equations, ring, first)
        conditions = Conditions(equations, ring, system_of(splits), first)

    values = jet_values(first, splits)
    constant_starts = {jet: value for jet, value in values.items() if not value.has(equations.x)}
    name_laws = LawNamer(equations.x, constant_starts, equations.names)
    expansions = {name: CentredExpansion(equations, ring, operators[name].basis, name, values) for name in splits}
    rates = {name: expansions[name](name_laws(split.rate)) for name, split in splits.items()}
    moved = [point for expansion in expansions.values() for point in expansion.moved]
    centres = [point for expansion in expansions.values() for point in expansion.centres]
    for named in name_laws.laws.values():
        unknown = named.jets[0].unknown
        inside_the_name = CentredExpansion(equations, ring, operators[unknown].basis, unknown, values)
        inside_the_name(named.law.expr)
        centres += inside_the_name.centres
    scheme = ClassicScheme(
        splits=splits,
        starts=starts,
        start_values=values,
        expanded_rates=rates,
        named_laws=tuple(name_laws.laws.values()),
        expansion_points=tuple(dict.fromkeys(moved)),
        distances_to_singularity=distances_to_singularity(centres),
    )
    return StartedScheme(scheme, conditions, first)


def _classic_split(equations: Equations, form: NormalForm) -> Split:
    x, (left, right) = equations.x, equations.interval(form.unknown)
    finite_at = {value.point for value in equations.problem.finite if value.unknown == form.unknown}
    for end, direction in ((left, 1), (right, -1)):
        if end in finite_at and end != 0:
            operator, about_end = SingularEndOperator.of(form, DistanceBasis(x, end, direction))
            return split_by(operator, about_end)
    # Where the kernel would oscillate, the lower terms join N.
    return split_by(EulerOperator.of(x, form.euler) or EulerOperator.derivative(x, form.order), form)


def split_by(operator: LinearOperator, form: NormalForm) -> Split:
    """Whatever the operator leaves of the equation is its source or its rate."""
    basis = operator.basis
    rest = form.rest + (operator.left_side(form.unknown) - form.left_side(basis.x))
    terms = sp.Add.make_args(basis.normalised(rest))
    source = [term for term in terms if not term.has(Jet) and basis.spans(term)]
    return Split(operator, sp.Add(*source), sp.Add(*(term for term in terms if term not in source)))


def _usual_or_constant(
    equations: Equations, splits: Mapping[str, Split], unknown: str, usual: Profile
) -> tuple[Profile, Start]:
    """A constant stands in where the usual u_0 varies inside a quotient, a root or a function."""
    arguments = [
        argument for split in splits.values() for _, argument in split.operator.basis.parts_outside(split.rate)
    ]
    is_inside = any(argument.has(Jet.of(unknown)) for argument in arguments)
    if usual.is_constant or not is_inside or equations.problem.is_half_line:
        return usual, Start.USUAL
    return Profile.of(usual.ring.element(central_value(equations, unknown, usual))), Start.CONSTANT


def _refuse_roots_of_negative_x(equations: Equations) -> None:
    """Powers of x are taken out of roots and logarithms, but sqrt(x^2) is not x on such an interval."""
    x = equations.x
    for name, form in equations.forms.items():
        if not any(end is not None and end.could_extract_minus_sign() for end in equations.interval(name)):
            continue
        for part in form.rest.atoms(sp.Pow, sp.log):
            is_whole_power = part.is_Pow and part.exp.is_Integer
            if not is_whole_power and part.args[0].subs(x, 0) in (0, sp.zoo):
                raise AdomianError(
                    f"{as_text(part)} cannot be expanded where {x} is negative. "
                    f"Shift or reflect {x}, so that the interval is positive."
                )
