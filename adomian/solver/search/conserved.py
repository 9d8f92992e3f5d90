"""Reduce a system with a single reaction to one equation, by the combinations that the reaction conserves.

If L u = r and L v = a r with the same L, then z = v - a u has L z = 0. Where the conditions then fix z by itself,
v = a u + z can be put into the rate. For a temperature this is Prater's relation.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import sympy as sp

from adomian.errors import AdomianError
from adomian.expressions.atoms import Jet, PointValue
from adomian.problem.normal_form import NormalForm
from adomian.solver.equations.bounds import from_bounds
from adomian.solver.equations.case import Case
from adomian.solver.equations.conditions import eliminate, point_values
from adomian.solver.equations.model import STRENGTH, Model
from adomian.solver.equations.rates import is_transport, split_reaction
from adomian.solver.marching.piecewise import PiecewiseSeries, Step
from adomian.solver.marching.solution import Solution
from adomian.solver.series.arithmetic import UNDEFINED, Number
from adomian.solver.series.routine import Routine


@dataclass(frozen=True, eq=False)
class Reduction:
    """Unknown j of the `system` is ratios[j] * w + offsets[j], where w is its unknown number `kept`."""

    system: Model
    kept: int
    ratios: list[sp.Expr]
    offsets: list[sp.Expr]  # constants, or straight lines in x

    @cached_property
    def model(self) -> Model:
        system, form = self.system, self.system.forms[self.kept]
        written_out = {STRENGTH: sp.S.One}
        for other, value in zip(system.forms, self._unknowns, strict=True):
            slope = value.diff(Jet.of(form.unknown)) * Jet.of(form.unknown, 1) + value.diff(system.x)
            written_out |= {Jet.of(other.unknown): value, Jet.of(other.unknown, 1): slope}
        bounded = sorted((system.jets[j] for j in system.bounded), key=lambda jet: jet.unknown != form.unknown)
        return Model(
            system.x,
            system.parameters[:-1],
            system.interval,
            [NormalForm(form.unknown, form.euler, form.rest.xreplace(written_out))],
            _own_conditions(system, form.unknown),
            [expression.xreplace(written_out) for expression in [*bounded, *system.constraints]],
        )

    def suits(self, case: Case) -> bool:
        """Whether the kept unknown is the reactant that runs out first, since only that one keeps its tiny values."""
        try:
            for x in (case.left, case.right):
                numbers = self._relations.on(case.arithmetic)(x, *case.parameters)
                if any(ratio > 0 > offset for ratio, offset in zip(numbers[::2], numbers[1::2], strict=True)):
                    return False
        except UNDEFINED:
            return False
        return True

    def lifted(self, solution: Solution, case: Case, reduced: Case) -> Solution:
        """A solution of the reduced case as one of the system's `case`."""
        numbers = self._lifting.on(case.arithmetic)(*case.parameters)
        lines = list(zip(numbers[::3], numbers[1::3], numbers[2::3], strict=True))
        profile = PiecewiseSeries([_lifted_step(step, lines) for step in solution.profile.steps])

        sizes, own_sizes = profile.sizes(case), solution.profile.sizes(reduced)
        magnifications = [abs(ratio) * own for ratio, _, _ in lines for own in own_sizes]
        is_uniform = not any(any(step.series[1]) for step in solution.profile.steps)
        error = solution.error * (1 if is_uniform else max(m / s for m, s in zip(magnifications, sizes, strict=True)))

        kept = self.system.forms[self.kept].unknown
        cores, floors = {}, {}
        for form, (_, constant, slope), size in zip(self.system.forms, lines, sizes[::2], strict=True):
            if constant or slope:
                floors[form.unknown] = 10 * case.epsilon * (abs(constant) + abs(slope) * case.length) / size
            else:
                floors[form.unknown] = solution.floors.get(kept, 0)
                if kept in solution.dead_cores:
                    cores[form.unknown] = solution.dead_cores[kept]
        return Solution(profile, error, cores, floors)

    @cached_property
    def _unknowns(self) -> list[sp.Expr]:
        w = self.system.jets[2 * self.kept]
        return [ratio * w + offset for ratio, offset in zip(self.ratios, self.offsets, strict=True)]

    @cached_property
    def _relations(self) -> Routine:
        outputs = [part for pair in zip(self.ratios, self.offsets, strict=True) for part in pair]
        return Routine.of(outputs, [self.system.x, *self.system.parameters])

    @cached_property
    def _lifting(self) -> Routine:
        """For each unknown a, b and c of a w + b + c x, with w as the reduced model measures it."""
        w, x, outputs = self.model.jets[0], self.system.x, []
        for unknown in self._unknowns:
            line = sp.expand(from_bounds(unknown, self.model.bounds))
            outputs += [line.diff(w), line.xreplace({w: sp.S.Zero, x: sp.S.Zero}), line.diff(x)]
        return Routine.of(outputs, self.system.parameters)


def reduction_of(case: Case) -> tuple[Reduction, Case] | None:
    """The reduction and the case of its one equation, if there is one. A reactant is kept rather than a product."""
    model = case.model
    if len(model.forms) < 2 or _stoichiometry(model) is None:
        return None
    try:
        rates = case.rates(
            case.left + 0.618 * case.length, [0.618 * s * (j % 2 == 0) for j, s in enumerate(case.scales)]
        )
    except UNDEFINED:
        return None
    for kept in sorted(range(len(rates)), key=lambda k: (rates[k] <= 0, 2 * k not in model.bounded)):
        reduction = _reduction(model, kept)
        if reduction is None:
            return None
        if reduction.suits(case):
            try:
                return reduction, Case(reduction.model, case.values, None, case.deadline)
            except AdomianError:
                return None
    return None


@lru_cache(maxsize=128)
def _stoichiometry(model: Model) -> list[sp.Expr] | None:
    """Each rate over the first one, if those ratios are constants and all equations have the same L."""
    operators, reactions = set(), []
    for form in model.forms:
        transport = sp.Add(*filter(is_transport, sp.Add.make_args(form.rest)))
        operators.add((form.euler, transport.xreplace({Jet.of(form.unknown, 1): STRENGTH})))
        reaction: dict[sp.Expr, sp.Expr] = {}
        for term in split_reaction(form.rest):
            constant, varying = term.as_independent(Jet, model.x, as_Add=False)
            reaction[varying] = reaction.get(varying, 0) + constant
        reactions.append(reaction)
    (euler, transport), first = next(iter(operators)), reactions[0]
    if len(operators) > 1 or len(euler) != 2 or euler[0] != 0 or transport.has(Jet):
        return None
    # A constant source may or may not stop in a dead core, so it is no sign of a shared reaction.
    if not first or not all(part.has(Jet) for part in first) or any(r.keys() != first.keys() for r in reactions):
        return None
    ratios = [{sp.cancel(reaction[part] / first[part]) for part in first} for reaction in reactions]
    return None if any(len(ratio) > 1 for ratio in ratios) else [ratio.pop() for ratio in ratios]


@lru_cache(maxsize=128)
def _reduction(model: Model, kept: int) -> Reduction | None:
    stoichiometry = _stoichiometry(model) or []
    ratios = [sp.cancel(coefficient / stoichiometry[kept]) for coefficient in stoichiometry]
    unknown = model.forms[kept].unknown
    own = _own_conditions(model, unknown)
    if len(own) != 2:
        return None
    # From here on, the point values of each other unknown stand for those of its z.
    in_terms_of_z = {}
    for point in model.points:
        state = eliminate(own, point_values(model.jets[2 * kept : 2 * kept + 2], point))[0]
        for j, value in enumerate(point_values(model.jets, point)):
            in_terms_of_z[value] = ratios[j // 2] * state[value.order] + (0 if value.unknown == unknown else value)
    conditions = [sp.expand(c.xreplace(in_terms_of_z)) for c in model.conditions if c not in own]
    offsets = [sp.S.Zero if form.unknown == unknown else _conserved(model, form, conditions) for form in model.forms]
    return None if None in offsets else Reduction(model, kept, ratios, offsets)


def _conserved(model: Model, form: NormalForm, conditions: Sequence[sp.Expr]) -> sp.Expr | None:
    """The one solution of L z = 0 under the conditions that hold this z alone, if it is a constant or a line."""
    own = [c for c in conditions if {value.unknown for value in c.atoms(PointValue)} == {form.unknown}]
    values = {value for condition in own for value in condition.atoms(PointValue)}
    if len(own) != 2 or any(c.diff(value).has(PointValue, STRENGTH) for c in own for value in values):
        return None
    constant, slope = sp.Dummy(), sp.Dummy()
    equations = [c.xreplace({v: slope if v.order else constant + slope * v.point for v in values}) for c in own]
    is_slab = not any(form.euler) and not any(map(is_transport, sp.Add.make_args(form.rest)))
    if not is_slab:  # only a constant is known to solve L z = 0, and either test shows that nothing else does
        has_closed_end = any(
            not equation.has(constant) and equation.xreplace({slope: 0}) == 0 for equation in equations
        )
        if not (has_closed_end or all(value.order == 0 for value in values)):
            return None
        equations.append(slope)
    for solution in sp.linsolve(equations, [constant, slope]):
        if not solution.has(constant, slope):
            return solution[0] + solution[1] * model.x
    return None


def _own_conditions(model: Model, unknown: str) -> list[sp.Expr]:
    return [c for c in model.conditions if {value.unknown for value in c.atoms(PointValue)} == {unknown}]


def _lifted_step(step: Step, lines: list[tuple[Number, Number, Number]]) -> Step:
    series = []
    for ratio, constant, slope in lines:
        values, slopes = ([ratio * c for c in terms] for terms in step.series)
        values[0] += constant + slope * (step.anchor + step.offset)
        slopes[0] += slope
        if slope:
            values[1:2] = [sum(values[1:2]) + slope * step.scale]
        series += [values, slopes]
    return step._replace(series=series)
