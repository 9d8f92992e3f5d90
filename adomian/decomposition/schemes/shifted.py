"""The shifted scheme: L takes the linear part of the problem, so the series runs in the nonlinearity alone.

For u'' = u g(u) with the surface value u_s, and k^2 = g(u_s):

    u'' - k^2 u = u (g(u_s + epsilon (u - u_s)) - k^2).

Then u_0 is the profile of a first-order reaction, and term j of g's Taylor series enters at order j.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import sympy as sp

from adomian.algebra.ring import Ring
from adomian.algebra.series import TimesMarker
from adomian.decomposition.bases.exponentials import ExponentialBasis, Root
from adomian.decomposition.bases.profile import Profile
from adomian.decomposition.conditions import Conditions, is_linear_condition
from adomian.decomposition.equations import Equations
from adomian.decomposition.method import Method
from adomian.decomposition.operators.constant_coefficients import ConstantCoefficientOperator
from adomian.decomposition.operators.roots import RootFinder, abbreviated
from adomian.decomposition.operators.system import DERIVATIVE, dependent_blocks, symbol_matrix
from adomian.decomposition.schemes.linear_part import Linearisation, LinearPart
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
from adomian.decomposition.schemes.start import constants_meeting
from adomian.errors import AdomianError
from adomian.printing import as_text
from adomian.problem import Jet, PointValue

Weights = dict[Jet, sp.Expr]  # of the jets on the right side of one equation
_MOST_INTERDEPENDENT = 3  # equations in one determinant; with more, its roots can seldom be written down


@dataclass(frozen=True, kw_only=True)
class ShiftedScheme(Scheme):
    references: dict[str, sp.Expr]  # u_s of each unknown
    linear_parts: dict[str, LinearPart]
    centres: dict[sp.Expr, sp.Expr]  # what stands for each function of x at order 0

    def expanded(self, integrand: sp.Expr, unknown: str, equations: Equations, ring: Ring) -> sp.Expr:
        basis = self.splits[unknown].operator.basis
        if basis.spans(basis.normalised(integrand)):
            return basis.normalised(integrand)
        linearisation = Linearisation(equations, basis, unknown, self.references)
        part = linearisation.linear_part(integrand)
        return part.linear + TimesMarker(linearisation.remainder(part, {}))


def shifted_scheme(equations: Equations, ring: Ring, method: Method) -> StartedScheme:
    references = reference_values(equations, method.start)
    linearisations = {
        name: Linearisation(equations, exponential_basis(equations, name), name, references) for name in equations.forms
    }
    right_sides = {name: _right_side(equations, name) for name in equations.forms}
    limiting = _limiting_reactants(linearisations, right_sides)
    linearisations = {name: replace(each, limiting=limiting) for name, each in linearisations.items()}
    parts = {name: linearisations[name].linear_part(rate) for name, rate in right_sides.items()}

    finder = RootFinder(ring.abbreviations, equations.names, equations.typical)
    weights = {name: part.weights for name, part in parts.items()}
    for name, shift in method.shift.items():
        weights[name][Jet.of(name)] = (-shift) ** equations.forms[name].order
    roots = _roots_of_all(weights, equations, finder)

    points = {Jet.of(name, k): linearisations[name].reference(Jet.of(name, k)) for name in parts for k in (0, 1)}
    name_laws = LawNamer(equations.x, points, equations.names | {symbol.name for symbol in ring.abbreviations})
    splits, rates = {}, {}
    for name, part in parts.items():
        left_out = _left_out(part, weights[name], linearisations[name])
        rates[name] = left_out + linearisations[name].remainder(part, ring.abbreviations, name_laws)
        in_symbols = {jet: abbreviated(weight, ring.abbreviations) for jet, weight in weights[name].items()}
        own = tuple(-in_symbols.get(Jet.of(name, k), sp.S.Zero) for k in range(equations.forms[name].order))
        coupling = {jet: weight for jet, weight in in_symbols.items() if jet.unknown != name and weight != 0}
        source = part.source - left_out.xreplace(dict.fromkeys(left_out.atoms(Jet), sp.S.Zero))
        source = sp.Add(*(_abbreviated_term(term, equations, ring) for term in sp.Add.make_args(source)))
        rate = right_sides[name] - source - sp.Add(*(weight * jet for jet, weight in in_symbols.items()))
        operator = ConstantCoefficientOperator(exponential_basis(equations, name), own, roots[name])
        splits[name] = Split(operator, source, rate, coupling)

    conditions, first, start = _first_component(equations, ring, splits, references)
    scheme = ShiftedScheme(
        splits=splits,
        starts=dict.fromkeys(splits, start),
        start_values=jet_values(first, splits),
        expanded_rates=rates,
        named_laws=tuple(name_laws.laws.values()),
        references=references,
        linear_parts=parts,
        centres={function: centre for each in linearisations.values() for function, centre in each.centres.items()},
    )
    return StartedScheme(scheme, conditions, first)


def exponential_basis(equations: Equations, unknown: str) -> ExponentialBasis:
    left, right = equations.interval(unknown)
    if equations.problem.initial_point is not None:
        left = right = equations.problem.initial_point
    return ExponentialBasis(equations.x, left, left if right is None or right == sp.oo else right)


def reference_values(equations: Equations, chosen: Mapping[str, sp.Expr]) -> dict[str, sp.Expr]:
    """u_s of each unknown: the largest constant that meets one of its conditions at a finite point; else 1."""
    for name, value in chosen.items():
        if value.has(equations.x, Jet, PointValue):
            raise AdomianError(
                f"In the shifted scheme, the start of {name} is the constant about which the rate is expanded, "
                f"but {as_text(value)} is not constant."
            )
    near = [each for each in equations.conditions if not any(v.point == sp.oo for v in each.atoms(PointValue))]
    references = dict(chosen)
    for _ in equations.forms:  # a layer takes its value from its neighbour's
        known = dict(references)
        for name in equations.forms.keys() - known.keys():
            found = [value for residual in near for value in constants_meeting(equations, residual, name, known)]
            if found:
                references[name] = max(found, key=equations.typical)
    return {name: references.get(name, sp.S.One) for name in equations.forms}


def _right_side(equations: Equations, unknown: str) -> sp.Expr:
    """The highest derivative, in terms of all else."""
    form, x = equations.forms[unknown], equations.x
    is_singular = any(value.unknown == unknown for value in equations.problem.finite)
    if is_singular or (any(form.euler) and equations.interval(unknown)[0] == 0):
        raise AdomianError(
            f"The shifted scheme has no operator for the singular end of {unknown} in this equation. "
            "Use --scheme auto, which also tries the classic series with --control and --pade."
        )
    return form.rest - (form.left_side(x) - Jet.of(unknown, form.order))


def _limiting_reactants(
    linearisations: Mapping[str, Linearisation], right_sides: Mapping[str, sp.Expr]
) -> dict[sp.Expr, sp.Expr]:
    """For each rate law of several reactants, the driving force of the one that it depletes fastest.

    With that force in all equations, every order keeps the stoichiometry, and L has one modulus for the reaction.
    """
    if len(linearisations) == 1:
        return {}
    moduli = [each for name, rate in right_sides.items() for each in linearisations[name].own_moduli(rate)]
    return {law: force for law, force, _ in sorted(moduli, key=lambda each: each[2]) if len(law.atoms(Jet)) > 1}


def _roots_of_all(weights: dict[str, Weights], equations: Equations, finder: RootFinder) -> dict[str, tuple[Root, ...]]:
    """The roots of each equation's operator. Where they cannot be written down, `weights` loses terms to N."""
    roots: dict[str, tuple[Root, ...]] = {}
    for block in dependent_blocks(list(weights), weights):
        found = _roots_of_block(block, weights, equations, finder) if len(block) <= _MOST_INTERDEPENDENT else None
        if found is not None:
            roots |= dict.fromkeys(block, found)
            continue
        for index, name in enumerate(block):
            weights[name] = {jet: w for jet, w in weights[name].items() if jet.unknown not in block[index + 1 :]}
            while (found := _roots_of_block([name], weights, equations, finder)) is None:
                del weights[name][max((jet for jet in weights[name] if jet.unknown == name), key=lambda jet: jet.order)]
            roots[name] = found
    return roots


def _roots_of_block(
    block: list[str], weights: dict[str, Weights], equations: Equations, finder: RootFinder
) -> tuple[Root, ...] | None:
    # Symbols stand for the weights, so that the determinant does not multiply them out.
    symbols = {weight: sp.Dummy() for name in block for weight in weights[name].values() if weight != 0}
    left_sides = {
        name: Jet.of(name, equations.forms[name].order)
        - sp.Add(*(symbols.get(weight, weight) * jet for jet, weight in weights[name].items()))
        for name in block
    }
    determinant = sp.Poly(symbol_matrix(block, left_sides).det(method="berkowitz"), DERIVATIVE)
    meanings = {symbol: weight for weight, symbol in symbols.items()}
    coefficients = [each.xreplace(meanings) for each in reversed(determinant.all_coeffs()[1:])]
    return finder.roots([sp.factor(each) for each in coefficients] if len(block) > 1 else coefficients)


def _left_out(part: LinearPart, in_operator: Weights, linearisation: Linearisation) -> sp.Expr:
    """The linear terms that L does not take, each measured from where it should vanish."""
    found, terms = part.weights, []
    for jet in sorted(found.keys() | in_operator.keys(), key=str):
        forces = [each.driving_force for each in part.factored if each.driving_force.atoms(Jet) == {jet}]
        force = forces[0] if forces else jet - linearisation.reference(jet)
        terms.append((found.get(jet, 0) - in_operator.get(jet, 0)) * force)
    return sp.Add(*terms)


def _abbreviated_term(term: sp.Expr, equations: Equations, ring: Ring) -> sp.Expr:
    constant, function = term.as_independent(equations.x, as_Add=False)
    return abbreviated(constant, ring.abbreviations) * function


def _first_component(
    equations: Equations, ring: Ring, splits: dict[str, Split], references: dict[str, sp.Expr]
) -> tuple[Conditions, dict[str, Profile], Start]:
    system = system_of(splits)
    if all(map(is_linear_condition, equations.conditions)):
        conditions = Conditions(equations, ring, system, None)
        return conditions, usual_start(ring, splits, conditions), Start.USUAL
    # One step of Newton's method on the conditions, from the reference values.
    flat = {name: Profile.of(ring.element(value)) for name, value in references.items()}
    about_flat = Conditions(equations, ring, system, flat)
    about_flat.record(flat, 0)
    forcing = {
        name: split.operator.basis.profile(ring.element(split.source) - system.apply(name, flat))
        for name, split in splits.items()
    }
    step = about_flat.solve(forcing, about_flat.targets(1))
    first = {name: flat[name] + step[name] for name in splits}
    return Conditions(equations, ring, system, first), first, Start.LINEARISED
