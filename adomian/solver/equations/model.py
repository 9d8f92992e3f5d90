"""The symbolic set-up of a problem, done once and kept: its recurrences and conditions as routines."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import accumulate, product
from weakref import finalize

import sympy as sp

from adomian.errors import AdomianError
from adomian.expressions.atoms import Jet, PointValue, Relation
from adomian.problem import Problem
from adomian.problem.normal_form import NormalForm
from adomian.solver.equations.bounds import (
    Bound,
    find_bounds,
    from_bounds,
    is_transport,
    pole_factors,
    zero_order_bases,
)
from adomian.solver.series.codegen import Routine
from adomian.solver.series.taylor import Expansion, highest_derivative, state_jets

# The last parameter of every routine multiplies the reaction. It is 1, except on the way from the inert problem.
STRENGTH = sp.Dummy("strength")
_LARGEST_WHOLE_EXPONENT = 1000


@dataclass(frozen=True)
class Start:
    """What the conditions at one point leave open. `state` takes the free jets, then the parameters."""

    point: int
    free: tuple[int, ...]
    state: Routine
    remaining: tuple[int, ...]
    is_closed: bool  # no flux: every slope is zero, and the values are free


class Model:
    """A problem in which the parameters that change its structure, `special`, have their values."""

    def __init__(self, problem: Problem, special: Mapping[sp.Symbol, sp.Expr]) -> None:
        self.x = problem.variable
        self.parameters = [*(parameter.symbol for parameter in problem.parameters.values()), STRENGTH]
        self.interval = [sp.sympify(end, strict=True).xreplace(special) for end in problem.interval]
        forms = [_specialise(form, special) for form in problem.normal_forms.values()]
        conditions = [Relation(*(side.xreplace(special) for side in sides)) for sides in problem.conditions]
        nonnegative = [expression.xreplace(special) for expression in problem.nonnegative]
        _refuse_division_by_zero(forms, conditions, special)

        self.bounds = find_bounds(forms, nonnegative, conditions, self.x)
        self.forms = [self._measured_from_bounds(form) for form in forms]
        self.jets = state_jets(self.forms)
        self.tops = [top - 1 for top in accumulate(form.order for form in self.forms)]
        self.bounded = [self.jets.index(Jet.of(unknown)) for unknown, bound in self.bounds.items() if bound.confines]
        bases = zero_order_bases(problem.normal_forms.values(), special, self.x)
        confined = {self.jets[j] for j in self.bounded}
        self.unconfined_reactants = [base for base in bases if not base.has(*confined)]
        self.highest = [highest_derivative(form, self.x) for form in self.forms]
        self.conditions = [self._in_state_jets(from_bounds(c.residual, self.bounds)) for c in conditions]
        values = {value for condition in self.conditions for value in condition.atoms(PointValue)}
        self.points = sorted({value.point for value in values}, key=sp.default_sort_key)
        self.point_values = [self.at(jet, point) for point in self.points for jet in self.jets]
        constraints = [self._in_state_jets(from_bounds(expression, self.bounds)) for expression in nonnegative]
        self.constraints = [c for c in constraints if c not in [self.jets[j] for j in self.bounded]]

        self._expansion = Expansion(self.forms, self.x, self.parameters)
        self._series: dict[tuple[int, bool], Routine] = {}
        local = [self.x, *self.jets, *self.parameters]
        self.rates = Routine.of(self.highest, local)
        self.margins = Routine.of(self.constraints, local)
        self.positions = Routine.of([*self.interval, *self.points], self.parameters)
        self.eulers = [Routine.of(form.euler, self.parameters) for form in self.forms]
        inputs = [*self.point_values, *self.parameters]
        self.condition_terms = [Routine.of(sp.Add.make_args(sp.expand_mul(c)), inputs) for c in self.conditions]

    @staticmethod
    def at(jet: Jet, point: sp.Expr) -> PointValue:
        return PointValue(jet.unknown, jet.order, point)

    def series(self, order: int, *, centre: bool = False) -> Routine:
        if (order, centre) not in self._series:
            method = partial(self._expansion.centre if centre else self._expansion.ordinary, order)
            self._series[order, centre] = Routine(method, 2 + len(self.jets) + len(self.parameters))
        return self._series[order, centre]

    @cached_property
    def has_centre(self) -> bool:
        return any(c != 0 for form in self.forms for c in form.euler)

    @cached_property
    def is_graded(self) -> bool:
        """Whether the reaction depends on position."""
        return any(form.rest.has(self.x) for form in self.forms)

    @cached_property
    def shapes(self) -> Routine | None:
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
        terms = [term for form in self.forms for term in sp.Add.make_args(form.rest) if not is_transport(term)]
        return any(jet.order for term in terms for jet in term.atoms(Jet))

    @cached_property
    def is_linear(self) -> bool:
        pairs = [*product(self.highest, self.jets), *product(self.conditions, self.point_values)]
        return not any(expression.diff(atom).has(Jet, PointValue) for expression, atom in pairs)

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
    def starts(self) -> list[Start]:
        return [self._start(point) for point in range(len(self.points))]

    @cached_property
    def levels(self) -> list[tuple[int, bool, Routine]]:
        """Each condition as a function of one of its jets alone: the jet, whether it is linear, and the function."""
        found, flat = [], sp.Dummy()
        for condition in self.conditions:
            values = condition.atoms(PointValue)
            for unknown in sorted({value.unknown for value in values}):
                jet = Jet.of(unknown, min(value.order for value in values if value.unknown == unknown))
                alone = condition.xreplace({value: flat if value.jet == jet else sp.S.Zero for value in values})
                if alone.has(flat) and not alone.has(sp.nan, sp.zoo, sp.I):
                    is_linear = not alone.diff(flat).has(flat)
                    outputs = [-alone.xreplace({flat: sp.S.Zero}) / alone.diff(flat) if is_linear else alone]
                    found.append((self.jets.index(jet), is_linear, Routine.of(outputs, [flat, *self.parameters])))
        return found

    def _start(self, point: int) -> Start:
        here = [self.at(jet, self.points[point]) for jet in self.jets]
        state, remaining = eliminate(self.conditions, here)
        free = tuple(j for j, value in enumerate(state) if value == here[j])
        is_closed = all(state[j] == 0 if jet.order else j in free for j, jet in enumerate(self.jets))
        routine = Routine.of(state, [*(here[j] for j in free), *self.parameters])
        return Start(point, free, routine, tuple(remaining), is_closed)

    def _measured_from_bounds(self, form: NormalForm) -> NormalForm:
        bound = self.bounds.get(form.unknown, Bound(sp.S.Zero, 1))
        rest = from_bounds(form.rest, self.bounds) - form.euler[0] * bound.level / self.x**form.order
        terms = [bound.sign * term for term in sp.Add.make_args(rest)]
        return replace(form, rest=sp.Add(*(term if is_transport(term) else STRENGTH * term for term in terms)))

    def _in_state_jets(self, expression: sp.Expr) -> sp.Expr:
        """Replace each highest derivative by what its equation says."""
        rates = {Jet.of(form.unknown, form.order): rate for form, rate in zip(self.forms, self.highest, strict=True)}
        for value in expression.atoms(PointValue):
            if value.jet in rates:
                there = {self.x: value.point} | {jet: self.at(jet, value.point) for jet in self.jets}
                expression = expression.xreplace({value: rates[value.jet].xreplace(there)})
        return expression.xreplace(rates)


def eliminate(conditions: Sequence[sp.Expr], here: Sequence[PointValue]) -> tuple[list[sp.Expr], list[int]]:
    """The state at one point, with what its own conditions say put in; and the conditions that are left over."""
    state, remaining = list(here), []
    for index, original in enumerate(conditions):
        condition = original.xreplace(dict(zip(here, state, strict=True)))
        values = sorted(condition.atoms(PointValue), key=lambda value: (-value.order, value.unknown))
        linear = [value for value in values if not condition.diff(value).has(PointValue)]
        if linear and original.atoms(PointValue) <= set(here):
            solved = {linear[0]: -condition.xreplace({linear[0]: sp.S.Zero}) / condition.diff(linear[0])}
            state = [value.xreplace(solved) for value in state]
        else:
            remaining.append(index)
    return state, remaining


def _specialise(form: NormalForm, special: Mapping[sp.Symbol, sp.Expr]) -> NormalForm:
    euler = tuple(sp.sympify(c, strict=True).xreplace(special) for c in form.euler)
    return NormalForm(form.unknown, euler, form.rest.xreplace(special))


def _refuse_division_by_zero(
    forms: list[NormalForm], conditions: list[Relation], special: Mapping[sp.Symbol, sp.Expr]
) -> None:
    parts = [part for form in forms for part in (form.rest, *form.euler)] + [c.residual for c in conditions]
    if any(part.has(sp.zoo, sp.nan) for part in parts):
        given = ", ".join(f"{symbol} = {value}" for symbol, value in special.items())
        raise AdomianError(
            f"With {given} the problem divides by zero or loses its highest derivative. Use another value."
        )


class _Models:
    """The models of one problem. A zero removes terms, and a whole exponent lets its base change sign."""

    def __init__(self, problem: Problem) -> None:
        parts = [form.rest for form in problem.normal_forms.values()] + [c.residual for c in problem.conditions]
        exponents = {power.exp for part in parts for power in part.atoms(sp.Pow)}
        self._exponents = [e for e in exponents if e.free_symbols and not e.has(Jet, PointValue, problem.variable)]
        self._symbols = {name: parameter.symbol for name, parameter in problem.parameters.items()}
        self._built: dict[frozenset[tuple[sp.Symbol, sp.Expr]], Model] = {}

    def model(self, problem: Problem, values: Mapping[str, sp.Expr]) -> Model:
        numbers = {symbol: values[name] for name, symbol in self._symbols.items()}
        special = {symbol: value for symbol, value in numbers.items() if value is sp.S.Zero}
        for exponent in self._exponents:
            if (value := exponent.xreplace(numbers)).is_Integer and abs(value) <= _LARGEST_WHOLE_EXPONENT:
                special |= {symbol: numbers[symbol] for symbol in exponent.free_symbols}
        key = frozenset(special.items())
        if key not in self._built:
            self._built[key] = Model(problem, special)
        return self._built[key]


_BY_IDENTITY: dict[int, _Models] = {}
_BY_CONTENT: dict[object, _Models] = {}  # a worker process unpickles the same problem again and again
_KEPT = 64


def model_for(problem: Problem, values: Mapping[str, sp.Expr]) -> Model:
    if id(problem) not in _BY_IDENTITY:
        _check_domain(problem)
        content = (problem.variable, problem.equations, problem.conditions, problem.nonnegative, problem.interval)
        key = (*content, *problem.unknowns, *problem.parameters)
        _BY_IDENTITY[id(problem)] = _BY_CONTENT[key] = _BY_CONTENT.get(key) or _Models(problem)
        finalize(problem, _BY_IDENTITY.pop, id(problem))
        if len(_BY_CONTENT) > _KEPT:
            del _BY_CONTENT[next(iter(_BY_CONTENT))]
    return _BY_IDENTITY[id(problem)].model(problem, values)


def check_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise AdomianError(f"Expected a Problem, but got {problem!r}. Make one with adomian.load or adomian.Problem.")
    if problem.laws:
        raise AdomianError(
            f"The rate law {problem.laws[0]} is unspecified, so its power series cannot be found. Write it out."
        )


def _check_domain(problem: Problem) -> None:
    if problem.interval[1] is None:
        raise AdomianError(
            "All conditions stand at one point, so they do not say how far to solve. "
            f"Add a domain, such as domain = [{problem.interval[0]}, {problem.interval[0] + 1}]."
        )
