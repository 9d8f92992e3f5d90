"""The symbolic set-up of a problem, done once and kept: its recurrences and conditions as routines."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import accumulate

import sympy as sp

from adomian.errors import AdomianError
from adomian.expressions.atoms import Jet, PointValue
from adomian.problem import Problem
from adomian.problem.normal_form import NormalForm
from adomian.solver.equations.bounds import UNSHIFTED, Bound, find_bounds, from_bounds, zero_order_bases
from adomian.solver.equations.conditions import IsolatedCondition, StartingPoint, isolate, point_values, starting_point
from adomian.solver.equations.rates import is_transport, pole_factors, reaction_terms, without_false_poles
from adomian.solver.series.routine import Routine
from adomian.solver.series.taylor import TaylorExpansion, highest_derivative, state_jets

# The last parameter of every routine multiplies the reaction. It is 1, except on the way from the inert problem.
STRENGTH = sp.Dummy("strength")


class Model:
    """Equations in which each unknown is measured from its bound.

    The `jets` are the unknowns and their derivatives below the highest. `conditions` must vanish, and `nonnegative`
    may not turn negative.
    """

    def __init__(
        self,
        x: sp.Symbol,
        parameters: Sequence[sp.Symbol],
        interval: Sequence[sp.Expr],
        forms: Sequence[NormalForm],
        conditions: Sequence[sp.Expr],
        nonnegative: Sequence[sp.Expr],
    ) -> None:
        self.x, self.interval = x, list(interval)
        self.parameters = [*parameters, STRENGTH]
        self.bounds = find_bounds(forms, nonnegative, conditions, x)
        self.forms = [self._measured_from_bounds(form) for form in forms]
        self.highest = [highest_derivative(form, x) for form in self.forms]

        self.jets = state_jets(self.forms)
        self.firsts = [self.jets.index(Jet.of(form.unknown)) for form in self.forms]  # each unknown's own jet
        self.tops = [count - 1 for count in accumulate(form.order for form in self.forms)]  # and its last one
        self.bounded = [self.jets.index(Jet.of(unknown)) for unknown, bound in self.bounds.items() if bound.confines]

        self.conditions = [self._in_state_jets(from_bounds(condition, self.bounds)) for condition in conditions]
        values = {value for condition in self.conditions for value in condition.atoms(PointValue)}
        self.points = sorted({value.point for value in values}, key=sp.default_sort_key)
        self.point_values = [value for point in self.points for value in point_values(self.jets, point)]
        constraints = [self._in_state_jets(from_bounds(expression, self.bounds)) for expression in nonnegative]
        self.constraints = [c for c in constraints if c not in [self.jets[j] for j in self.bounded]]
        self.unconfined_reactants: list[sp.Expr] = []

        local = [x, *self.jets, *self.parameters]
        self.rates = Routine.of(self.highest, local)
        self.constraint_values = Routine.of(self.constraints, local)
        self.positions = Routine.of([*self.interval, *self.points], self.parameters)
        self.eulers = [Routine.of(form.euler, self.parameters) for form in self.forms]
        inputs = [*self.point_values, *self.parameters]
        self.condition_terms = [Routine.of(sp.Add.make_args(sp.expand_mul(c)), inputs) for c in self.conditions]
        self._series: dict[tuple[int, bool], Routine] = {}

    @classmethod
    def of(cls, problem: Problem, special: Mapping[sp.Symbol, sp.Expr]) -> "Model":
        """The parameters that change the problem's structure, `special`, are replaced by their values."""
        forms = [_specialised(form, special) for form in problem.normal_forms.values()]
        conditions = [condition.residual.xreplace(special) for condition in problem.conditions]
        _refuse_division_by_zero(forms, conditions, special)
        model = cls(
            problem.variable,
            [parameter.symbol for parameter in problem.parameters.values()],
            [sp.sympify(end, strict=True).xreplace(special) for end in problem.interval],
            forms,
            conditions,
            [expression.xreplace(special) for expression in problem.nonnegative],
        )
        confined = [model.jets[j] for j in model.bounded]
        bases = zero_order_bases(problem.normal_forms.values(), special, problem.variable)
        model.unconfined_reactants = [base for base in bases if not base.has(*confined)]
        return model

    def series(self, order: int, *, centre: bool = False) -> Routine:
        if (order, centre) not in self._series:
            expansion = TaylorExpansion(self.forms, self.x, self.parameters)
            calculation = partial(expansion.at_centre if centre else expansion.at_ordinary_point, order)
            self._series[order, centre] = Routine(calculation, 2 + len(self.jets) + len(self.parameters))
        return self._series[order, centre]

    @property
    def is_one_second_order_equation(self) -> bool:
        return self.tops == [1]

    @cached_property
    def has_centre(self) -> bool:
        return any(c != 0 for form in self.forms for c in form.euler)

    @cached_property
    def is_graded(self) -> bool:
        """Whether the reaction depends on position."""
        return any(form.rest.has(self.x) for form in self.forms)

    @cached_property
    def source_arguments(self) -> Routine | None:
        """The arguments, in x and the parameters, of the functions that shape a source or an activity."""
        calls = {call for form in self.forms for call in form.rest.atoms(sp.Function)}
        arguments = [call.args[0] for call in calls if call.has(self.x) and not call.has(Jet) and call.func != sp.log]
        return Routine.of(arguments, [self.x, *self.parameters]) if arguments else None

    @cached_property
    def denominators(self) -> Routine | None:
        """What the rates divide by. No state passes through a zero of these."""
        bases = [base for form in self.forms for base in pole_factors(form.rest, self.x)]
        return Routine.of(bases, [self.x, *self.jets, *self.parameters]) if bases else None

    @cached_property
    def has_variable_diffusivity(self) -> bool:
        """Whether a slope enters otherwise than by convection."""
        terms = [term for form in self.forms for term in reaction_terms(form.rest)]
        return any(jet.order for term in terms for jet in term.atoms(Jet))

    @cached_property
    def is_linear(self) -> bool:
        formulas = [*self.highest, *self.conditions]
        return not any(f.diff(atom).has(Jet, PointValue) for f in formulas for atom in f.atoms(Jet, PointValue))

    @cached_property
    def is_reversible(self) -> bool:
        """Whether the mirror image of a solution of the equations is one too."""
        mirrored = {jet: -jet for jet in self.jets if jet.order % 2}
        return all(
            form.order % 2 == 0 and not rate.has(self.x) and rate.xreplace(mirrored) == rate
            for form, rate in zip(self.forms, self.highest, strict=True)
        )

    @cached_property
    def condition_points(self) -> list[set[int]]:
        return [{self.points.index(value.point) for value in c.atoms(PointValue)} for c in self.conditions]

    @cached_property
    def condition_jacobian(self) -> Routine:
        return Routine.jacobian(self.conditions, self.point_values, self.parameters)

    @cached_property
    def starts(self) -> list[StartingPoint]:
        return [
            starting_point(index, point_values(self.jets, point), self.conditions, self.parameters)
            for index, point in enumerate(self.points)
        ]

    @cached_property
    def isolated_conditions(self) -> list[IsolatedCondition]:
        return [part for condition in self.conditions for part in isolate(condition, self.jets, self.parameters)]

    def _measured_from_bounds(self, form: NormalForm) -> NormalForm:
        bound: Bound = self.bounds.get(form.unknown, UNSHIFTED)
        rest = from_bounds(without_false_poles(form.rest), self.bounds)
        rest -= form.euler[0] * bound.level / self.x**form.order
        terms = [bound.sign * term for term in sp.Add.make_args(rest)]
        return replace(form, rest=sp.Add(*(term if is_transport(term) else STRENGTH * term for term in terms)))

    def _in_state_jets(self, expression: sp.Expr) -> sp.Expr:
        """Replace each highest derivative by what its equation says."""
        rates = {Jet.of(form.unknown, form.order): rate for form, rate in zip(self.forms, self.highest, strict=True)}
        for value in expression.atoms(PointValue):
            if value.jet in rates:
                there = dict(zip(self.jets, point_values(self.jets, value.point), strict=True))
                expression = expression.xreplace({value: rates[value.jet].xreplace(there | {self.x: value.point})})
        return expression.xreplace(rates)


def _specialised(form: NormalForm, special: Mapping[sp.Symbol, sp.Expr]) -> NormalForm:
    euler = tuple(sp.sympify(c, strict=True).xreplace(special) for c in form.euler)
    return NormalForm(form.unknown, euler, form.rest.xreplace(special))


def _refuse_division_by_zero(
    forms: list[NormalForm], conditions: list[sp.Expr], special: Mapping[sp.Symbol, sp.Expr]
) -> None:
    parts = [part for form in forms for part in (form.rest, *form.euler)] + conditions
    if any(part.has(sp.zoo, sp.nan) for part in parts):
        given = ", ".join(f"{symbol} = {value}" for symbol, value in special.items())
        raise AdomianError(
            f"With {given} the problem divides by zero or loses its highest derivative. Use another value."
        )
