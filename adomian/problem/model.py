"""The Problem, which every other part of adomian starts from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Never, Self, TypeAlias

import sympy as sp
from sympy.core.function import AppliedUndef

from adomian.errors import AdomianError
from adomian.expressions.atoms import Jet, Relation
from adomian.printing import as_text
from adomian.problem import description
from adomian.problem.conditions import check_conditions
from adomian.problem.dimensional_analysis import Dimensions
from adomian.problem.dimensions import dimensions_of, units_by_name
from adomian.problem.fields import FrozenMapping, ProblemFields
from adomian.problem.intervals import check_not_empty, check_places
from adomian.problem.keys import named
from adomian.problem.normal_form import NormalForm, normal_forms
from adomian.problem.parameters import Parameter, defining_names, overridden
from adomian.problem.parsing.arithmetic import substitute
from adomian.problem.parsing.cursor import Context
from adomian.problem.parsing.formulas import Formula
from adomian.problem.parsing.scope import Scope
from adomian.problem.parsing.sympy_input import restored
from adomian.problem.reading import read_fields
from adomian.problem.writing import as_toml
from adomian.stored import Stored

Given: TypeAlias = str | float | sp.Basic  # one formula: text, a number, or SymPy
Formulas = Given | Sequence[Given | tuple[Given, Given]]
# By name or by SymPy symbol. The keys are Any because a dict[str, ...] is no Mapping[str | Symbol, ...].
Table = Mapping[Any, object]


@dataclass(frozen=True, init=False, repr=False)
class Problem(ProblemFields, Stored):
    """Differential equations with their conditions, parameters and quantities.

    The arguments are the keys of a problem file, and each formula may be text or SymPy:

    >>> Problem(equation="u'' = phi^2*u^n", conditions=["u'(0) = 0", "u(1) = 1"]).interval
    (0, 1)

    Args:
        equation: One equation, or a list with one for each unknown.
        conditions: One for each order of each unknown, and one more for each of `constants`.
        title: Any text.
        variable: The independent variable, where it is not x and the notation does not name it.
        domain: The two ends, or for layers the ends by unknown. By default, what the conditions span.
        constants: The names of unknown numbers, such as an eigenvalue.
        nonnegative: Expressions that a physical solution keeps at or above zero.
        start: The first component of the series, or for a system a table of them by unknown.
        parameters: By name, a value or a table of `value` or `definition`, `unit`, `range` and `description`.
        quantities: By name, a formula in parameters, values at points and integrals.
        other_spellings: The same keys as a file may spell them, such as `Equations`.
    """

    def __init__(
        self,
        /,
        equation: Formulas | None = None,
        conditions: Formulas | Table | None = None,
        *,
        title: str | None = None,
        variable: str | sp.Symbol | None = None,
        domain: Sequence[Given] | Table | None = None,
        constants: str | sp.Symbol | Sequence[str | sp.Symbol] | None = None,
        nonnegative: Given | Sequence[Given] | None = None,
        start: Given | Table | None = None,
        parameters: Table | Sequence[str | sp.Symbol] | None = None,
        quantities: Table | None = None,
        **other_spellings: Never,
    ) -> None:
        keys: dict[str, object] = {
            **{"equation": equation, "conditions": conditions, "title": title, "variable": variable},
            **{"domain": domain, "constants": constants, "nonnegative": nonnegative, "start": start},
            **{"parameters": parameters, "quantities": quantities, **other_spellings},
        }
        self._fill(vars(read_fields({key: value for key, value in keys.items() if value is not None})))

    def _fill(self, values: Mapping[str, object]) -> Self:
        for name, value in values.items():
            object.__setattr__(self, name, FrozenMapping(value) if isinstance(value, dict) else value)
        return self

    def changed(self, **changes: object) -> "Problem":
        """A copy with other values in some fields. Nothing is checked, so this is for adomian's own rewritings."""
        return object.__new__(Problem)._fill({each.name: getattr(self, each.name) for each in fields(self)} | changes)

    def ending_at(self, right: sp.Expr) -> "Problem":
        """An initial value problem, with `right` for the end of its domain."""
        return self.changed(interval=(self.interval[0], right))

    def with_quantities(self, quantities: Mapping[str, sp.Expr]) -> "Problem":
        """This problem with other `quantities`, which are expressions as `read` gives them."""
        return self.changed(quantities=dict(quantities))

    def with_parameter(self, name: str, value: sp.Expr | None = None, description: str = "") -> "Problem":
        """This problem with one more parameter, the last: its `name`, its exact `value` and its `description`."""
        if name in self.names:
            raise AdomianError(f"{name} is already a name of this problem. Choose another.")
        return self.changed(parameters={**self.parameters, name: Parameter(name, value, description=description)})

    @cached_property
    def normal_forms(self) -> Mapping[str, NormalForm]:
        """For each unknown, the equation that gives its highest derivative."""
        return normal_forms(self.equations, self.orders, self.variable)

    def values(self, overrides: Table | None = None) -> dict[str, sp.Expr]:
        """An exact number for every parameter: the one in `overrides`, or else its own."""
        table = self._overridden(overrides)
        if missing := [name for name in self.parameters if table[name].value is None]:
            raise AdomianError(
                f"No value is given for {', '.join(missing)}. Give one under [parameters], or with the call, "
                f"as in --set {missing[0]}=1 or {{'{missing[0]}': 1}}."
            )
        return {name: table[name].value for name in self.parameters}

    def in_si(self, name: str, given: object) -> float:
        """The value `given` for the parameter or physical constant `name`, which may come with a unit."""
        return float(sp.sympify(self._overridden({name: given})[name].value, strict=True))

    @cached_property
    def units(self) -> Mapping[str, str]:
        """The SI unit of each name that is known to have one: of parameters, and what follows for the other names."""
        return FrozenMapping(units_by_name(self._unfixed or self))

    def unit_of(self, expression: sp.Expr | str) -> str:
        """The SI unit of an `expression` or a name of this problem. Empty if it has none, or that cannot be told."""
        if self._dimensions is None:
            return ""
        if isinstance(expression, str):
            is_name = expression in self.names
            return self.units.get(expression, "") if is_name else self.unit_of(self.read(expression))
        for name, formula in self.quantities.items():
            if expression == formula and self._unfixed and name in self._unfixed.quantities:
                return self.units.get(name, "")  # fixed parameters took their units out of the formula
        return self._dimensions.unit(expression)

    @cached_property
    def _dimensions(self) -> Dimensions | None:
        return dimensions_of(self._unfixed or self)

    def _overridden(self, overrides: Table | None) -> dict[str, Parameter]:
        given = named({} if overrides is None else overrides, "values", "a parameter")
        for name in given:
            if name in self.fixed:
                value = as_text(self.fixed[name])
                raise AdomianError(f"{name} is already fixed at {value}. Start from the free problem.")
            if name in self.constants:
                raise AdomianError(f"{name} is an unknown constant, so the solution gives its value. Leave it out.")
        return overridden(self.parameters, self.dimensional, given)

    def fix(self, values: Table | None) -> "Problem":
        """This problem with some parameters replaced by the exact numbers in `values`.

        A physical constant is not in the equations: it gives new values to the groups that it defines.
        """
        table = self._overridden(values)
        if not values:
            return self
        names = list(named(values, "values", "a parameter"))
        fixed = {name: table[name].value for name in names if name in self.parameters}
        kept = fixed.keys() & defining_names(table)  # since other parameters are defined by them
        dimensional = {
            name: replace(parameter, range=None) if name in fixed else parameter
            for name, parameter in table.items()
            if name in self.dimensional or name in kept
        }
        try:
            problem = self._with_numbers({sp.Symbol(name): value for name, value in fixed.items()}).changed(
                parameters={name: table[name] for name in self.parameters if name not in fixed},
                dimensional=dimensional,
                fixed={**self.fixed, **fixed},
                _unfixed=self._unfixed or (self if self._dimensions else None),
            )
            problem._check_still_posed()
        except AdomianError as error:
            settings = ", ".join(f"{name} = {as_text(table[name].value)}" for name in names)
            raise AdomianError(f"Cannot fix {settings}. {error}") from None
        return problem

    def _with_numbers(self, numbers: Mapping[sp.Expr, sp.Expr]) -> "Problem":
        def put(part: sp.Expr | None) -> sp.Expr | None:
            return None if part is None else substitute(part, numbers)

        return self.changed(
            quantities={name: _quantity_at(name, formula, numbers) for name, formula in self.quantities.items()},
            equations=tuple(Relation(*map(put, equation)) for equation in self.equations),
            conditions=tuple(Relation(*map(put, condition)) for condition in self.conditions),
            finite=tuple(map(put, self.finite)),
            nonnegative=tuple(map(put, self.nonnegative)),
            interval=tuple(map(put, self.interval)),
            layers=tuple(tuple(map(put, layer)) for layer in self.layers),
            initial_point=put(self.initial_point),
            start={unknown: put(formula) for unknown, formula in self.start.items()},
        )

    def _check_still_posed(self) -> None:
        for unknown, order in self.orders.items():
            if not any(equation.residual.has(Jet.of(unknown, order)) for equation in self.equations):
                raise AdomianError(f"{Jet.of(unknown, order)} drops out, so the conditions are too many.")
        for interval in self.intervals.values():
            check_not_empty(interval, {})
        check_conditions(self.conditions, self.finite, self.orders, self.constants, self.variable)
        check_places(self, {})

    def read(self, formula: object, what: str = "formula", *, special_functions: bool = False) -> sp.Expr:
        """Read a `formula`, as text or SymPy, in this problem's names. Quantities and fixed values are written out.

        Errors call it `what`. With `special_functions`, it may hold Bessel functions and abs.
        """
        sides = sp.Tuple(*(side for relation in (*self.equations, *self.conditions) for side in relation))
        laws = {call.name: len(call.args) for call in sides.atoms(AppliedUndef)}
        meanings = {**self.fixed, **self.quantities, **{name: sp.Symbol(name) for name in self.constants}}
        scope = Scope(self.variable.name, self.unknowns, tuple(self.parameters), meanings, laws=dict(laws))
        scope.has_special_functions = special_functions
        expression = Formula.of(formula, what.removeprefix("the "), scope.declared).expression(scope, Context.EITHER)
        for name in scope.laws.keys() - laws.keys():
            raise AdomianError(f"The {what} holds the function {name}, which is not part of the problem.")
        return expression

    def restore(self, expression: sp.Basic) -> sp.Basic:
        """`expression` in the SymPy symbols and functions that this problem was given in."""
        return restored(expression, self._originals, self.variable)

    def to_toml(self) -> str:
        """A problem file that reads back as this problem."""
        return as_toml(self)

    def to_text(self, values: Table | None = None) -> str:
        """The problem as it was understood, with the parameters' values and units. `values` replace their own."""
        return description.as_paragraph(self, self._overridden(values), self.units)

    def values_text(self, values: Mapping[str, sp.Expr | float]) -> str:
        """'R = 0.002 m, k = 3' for `values` in SI units, by the name of a parameter or a physical constant."""
        table = {**self.dimensional, **self.parameters}
        return ", ".join(f"{name} = {table.get(name, Parameter(name)).value_text(v)}" for name, v in values.items())

    def __repr__(self) -> str:
        return description.as_call(self)

    def _repr_latex_(self) -> str:
        return description.as_notebook_latex(self)


def _quantity_at(name: str, formula: sp.Expr, numbers: Mapping[sp.Expr, sp.Expr]) -> sp.Expr:
    try:
        return substitute(formula, numbers)
    except AdomianError as error:
        raise AdomianError(
            f"In the quantity {name} = {as_text(formula)}: {error} Leave the parameter free, and evaluate the result."
        ) from None
