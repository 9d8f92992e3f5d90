"""A problem together with its standard form, and the ways between their values, guesses and states."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
import sympy as sp

from adomian.errors import AdomianError
from adomian.expressions.atoms import PointValue, Relation
from adomian.expressions.names import unused_name
from adomian.printing import as_text, number_text
from adomian.problem import Problem
from adomian.solver.equations.models import check_domain
from adomian.solver.request import Guess
from adomian.solver.series.arithmetic import Array
from adomian.solver.solved import SolvedProblem, UnknownProfile
from adomian.solver.standard_form.constants import without_constants
from adomian.solver.standard_form.finite_ends import check_singles_out, with_regularity
from adomian.solver.standard_form.integrals import without_integrals
from adomian.solver.standard_form.layers import LayerMap, layer_maps, needs_mapping, on_unit_interval

Values = Mapping[str, sp.Expr]


@dataclass(frozen=True, eq=False)
class StandardForm:
    """`extended` is the user's `problem` with an unknown for each integral, and `standard` is what the core solves.

    On a half-line, `standard` has one more parameter, named `cut`: the length at which the interval is cut off.
    """

    problem: Problem
    extended: Problem
    standard: Problem
    maps: Mapping[str, LayerMap]
    cut: str | None

    @classmethod
    def of(cls, problem: Problem, values: Values) -> "StandardForm":
        check_domain(problem)
        ends = {end for layer in problem.layers for end in layer}
        form = rewritten(problem, frozenset(end for end in ends if end != 0 and exact(end, values) == 0))
        form._check(values)
        return form

    def restored(self, state: SolvedProblem) -> SolvedProblem:
        """A state of `standard` as one of `extended`. On a half-line, its profiles still end at the cut."""
        constants = {
            name: state.profiles[name].at(state.profiles[name].interval[0]) for name in self.extended.constants
        }
        profiles: dict[str, UnknownProfile] = {}
        restored = SolvedProblem(self.extended, state.values, state.digits, profiles, state.error, constants)
        for unknown in self.extended.unknowns:
            profile = state.profiles[unknown]
            if layer := self.maps.get(unknown):
                profile = profile.moved(restored.number(layer.origin), restored.number(layer.stretch))
            profiles[unknown] = profile
        return restored

    def has_room(self, values: Values, constants: Mapping[str, float]) -> bool:
        """Whether every layer has a positive thickness at these values of the unknown constants."""
        known = {**values, **{name: sp.Float(float(value)) for name, value in constants.items()}}
        return not any(exact(layer.thickness, known).is_nonpositive for layer in self.maps.values())

    def mapped_guess(self, guess: Guess, values: Values) -> Guess:
        """A guess in the user's variable as one for `standard`. It must hold the constants that are ends."""
        constants = {
            name: sp.Float(guess[name](np.zeros(1), 0)[0]) for name in self.extended.constants if name in guess
        }
        mapped = dict(guess)
        for unknown in guess.keys() & self.maps.keys():
            origin, stretch = (float(exact(part, {**values, **constants})) for part in self.maps[unknown][:2])
            mapped[unknown] = partial(_mapped_function, guess[unknown], origin, stretch)
        return mapped

    def with_cut(self, values: Values, length: float) -> Values:
        return {**values, str(self.cut): sp.Rational(f"{length:.3g}")}

    @property
    def integrals(self) -> list[str]:
        """The unknowns that stand for integrals."""
        return [unknown for unknown in self.extended.unknowns if unknown not in self.problem.unknowns]

    @property
    def free_ends(self) -> list[str]:
        """The unknown constants that are ends of intervals."""
        ends = sp.Tuple(*(part for layer in self.maps.values() for part in layer[:2]))
        return [name for name in self.extended.constants if ends.has(sp.Symbol(name))]

    def _check(self, values: Values) -> None:
        """What only the parameters' values can tell."""
        problem = self.extended
        for unknown, (left, right) in problem.intervals.items() if self.maps else ():
            if exact(right - left, values).is_nonpositive:
                ends = " to ".join(number_text(exact(end, values)) for end in (left, right))
                raise AdomianError(f"With these values {unknown} runs from {ends}, which is no interval. Check them.")
        for value in {value for condition in problem.conditions for value in condition.residual.atoms(PointValue)}:
            left, right = problem.intervals[value.unknown]
            if value.point is not sp.oo and exact((value.point - left) * (right - value.point), values).is_negative:
                raise AdomianError(f"With these values {as_text(value)} is outside its interval. Check them.")
        numbers = {sp.Symbol(name): value for name, value in values.items()}
        for unknown in problem.unknowns:
            if finite := [value for value in problem.finite if value.unknown == unknown and value.point is not sp.oo]:
                highest = max(finite, key=lambda value: value.order)
                check_singles_out(highest, len(finite), self.standard.normal_forms[unknown], numbers)


@lru_cache(maxsize=64)
def rewritten(problem: Problem, zero_ends: frozenset[sp.Expr], is_mapped: bool = False) -> StandardForm:
    """An end that is 0 at the given values is written so, because it may be the centre of a sphere.

    With `is_mapped`, the interval is mapped onto 0 to 1 even where it need not be.
    """
    extended = without_integrals(problem.changed(quantities={}, start={}, initial_point=None))
    cut = unused_name("cut", problem.names | extended.names) if problem.is_half_line else None
    standard = _cut_off(extended, sp.Symbol(cut)) if cut else extended
    standard = _with_ends(standard, dict.fromkeys(zero_ends, sp.S.Zero))
    maps = layer_maps(standard)
    if not is_mapped and not needs_mapping(standard):
        maps = {}
    else:
        standard = on_unit_interval(standard, maps)
    return StandardForm(problem, extended, without_constants(with_regularity(standard)), maps, cut)


def _cut_off(problem: Problem, cut: sp.Symbol) -> Problem:
    """What is to hold at infinity holds at the cut. What is to stay finite there has a zero slope."""
    levelled = [value for value in problem.finite if value.point is sp.oo]
    slopes = [Relation(PointValue(value.unknown, value.order + 1, sp.oo), sp.S.Zero) for value in levelled]
    ends = {unknown: left + cut if right is sp.oo else right for unknown, (left, right) in problem.intervals.items()}

    def at_cut(side: sp.Expr) -> sp.Expr:
        far = [value for value in side.atoms(PointValue) if value.point is sp.oo]
        return side.xreplace({value: PointValue(value.unknown, value.order, ends[value.unknown]) for value in far})

    layers = tuple((problem.intervals[unknown][0], end) for unknown, end in ends.items())
    return problem.with_parameter(cut.name).changed(
        conditions=tuple(Relation(*map(at_cut, condition)) for condition in (*problem.conditions, *slopes)),
        finite=tuple(value for value in problem.finite if value not in levelled),
        interval=layers[0],  # of layers, `on_unit_interval` replaces it
        layers=layers if problem.is_layered else (),
    )


def _with_ends(problem: Problem, ends: Mapping[sp.Expr, sp.Expr]) -> Problem:
    values = sp.Tuple(*problem.finite, *(condition.residual for condition in problem.conditions)).atoms(PointValue)
    moved = {
        value: PointValue(value.unknown, value.order, ends[value.point]) for value in values if value.point in ends
    }
    return problem.changed(
        conditions=tuple(Relation(left.xreplace(moved), right.xreplace(moved)) for left, right in problem.conditions),
        finite=tuple(moved.get(value, value) for value in problem.finite),
        layers=tuple(tuple(ends.get(end, end) for end in layer) for layer in problem.layers),
    )


def exact(formula: sp.Expr, values: Values) -> sp.Expr:
    return formula.xreplace({sp.Symbol(name): value for name, value in values.items()})


def _mapped_function(
    function: Callable[[Array, int], Array], origin: float, stretch: float, t: Array, order: int
) -> Array:
    return stretch**order * function(origin + stretch * t, order)
