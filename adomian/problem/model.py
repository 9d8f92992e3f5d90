"""The Problem record, which every other part of adomian starts from."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, cast

import sympy as sp
from sympy.core.function import AppliedUndef

from adomian.errors import AdomianError
from adomian.expressions.atoms import Jet, PointValue, Relation
from adomian.printing import as_latex, as_text, latex_name
from adomian.problem.arithmetic import substitute
from adomian.problem.conditions import Interval, check_conditions, check_inside, comparison
from adomian.problem.formulas import Formula
from adomian.problem.keys import named
from adomian.problem.normal_form import NormalForm, normal_forms
from adomian.problem.parameters import Parameter, overridden
from adomian.problem.reading import read_fields
from adomian.problem.scope import Scope
from adomian.problem.sympy_input import restored
from adomian.problem.writing import as_toml

_LONGEST_DISPLAY = 2000  # characters of one line in a notebook or a repr


class _Table(Mapping[str, Any]):
    """A mapping that cannot change, and so can be hashed."""

    def __init__(self, entries: Mapping[str, Any]) -> None:
        self._entries = dict(entries)

    def __getitem__(self, name: str) -> Any:
        return self._entries[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, _Table):  # the order is that of the generated functions' arguments
            return list(self.items()) == list(other.items())
        return self._entries == other

    def __hash__(self) -> int:
        return hash(tuple(self._entries.items()))

    def __repr__(self) -> str:
        return repr(self._entries)


@dataclass(frozen=True, init=False, repr=False)
class Problem:
    """Differential equations with their conditions, parameters and quantities.

    The keyword arguments are the keys of a problem file, and each formula may be text or SymPy:

    >>> Problem(equation="u'' = phi^2*u^n", conditions=["u'(0) = 0", "u(1) = 1"]).interval
    (0, 1)
    """

    title: str
    variable: sp.Symbol
    unknowns: tuple[str, ...]
    orders: Mapping[str, int]
    laws: tuple[str, ...]
    equations: tuple[Relation, ...]
    conditions: tuple[Relation, ...]
    nonnegative: tuple[sp.Expr, ...]
    quantities: Mapping[str, sp.Expr]
    parameters: Mapping[str, Parameter]
    dimensional: Mapping[str, Parameter]
    interval: Interval
    initial_point: sp.Expr | None
    start: Mapping[str, sp.Expr]
    fixed: Mapping[str, sp.Expr] = field(compare=False)
    _originals: Mapping[str, sp.Basic] = field(compare=False)

    def __init__(self, /, equation: object = None, conditions: object = None, **keys: object) -> None:
        given = {"equation": equation, "conditions": conditions}
        self._fill(read_fields({key: value for key, value in given.items() if value is not None} | keys))

    def _fill(self, values: Mapping[str, Any]) -> "Problem":
        for name, value in values.items():
            object.__setattr__(self, name, _Table(value) if isinstance(value, dict) else value)
        return self

    @cached_property
    def normal_forms(self) -> Mapping[str, NormalForm]:
        return normal_forms(self.equations, self.orders, self.variable)

    def values(self, overrides: Mapping[Any, object] | None = None) -> dict[str, sp.Expr]:
        """An exact number for every parameter: the one in `overrides`, or else its own."""
        table = self._overridden(overrides)[1]
        if missing := [name for name in self.parameters if table[name].value is None]:
            raise AdomianError(
                f"No value is given for {', '.join(missing)}. Give one under [parameters], or with the call, "
                f"as in --set {missing[0]}=1 or {{'{missing[0]}': 1}}."
            )
        return {name: table[name].value for name in self.parameters}

    def in_si(self, name: str, given: object) -> float:
        """A value for a parameter or a physical constant, which may come with a unit."""
        return float(cast(sp.Expr, self._overridden({name: given})[1][name].value))

    def _overridden(self, overrides: Mapping[Any, object] | None) -> tuple[list[str], dict[str, Parameter]]:
        given = named({} if overrides is None else overrides, "values", "a parameter")
        for name in given.keys() & self.fixed.keys():
            raise AdomianError(f"{name} is already fixed at {as_text(self.fixed[name])}. Start from the free problem.")
        return list(given), overridden(self.parameters, self.dimensional, given)

    def fix(self, values: Mapping[Any, object] | None) -> "Problem":
        """This problem with some parameters replaced by exact numbers.

        A physical constant is not in the equations: it gives new values to the groups that it defines.
        """
        names, table = self._overridden(values)
        if not names:
            return self
        fixed = {name: table[name].value for name in names if name in self.parameters}
        defining = {s.name for p in table.values() if p.definition is not None for s in p.definition.free_symbols}
        changes = {
            "parameters": {name: table[name] for name in self.parameters if name not in fixed},
            "dimensional": {
                name: replace(parameter, range=None) if name in fixed else parameter
                for name, parameter in table.items()
                if name in self.dimensional or (name in fixed and name in defining)
            },
            "fixed": {**self.fixed, **fixed},
        }
        try:
            changes |= self._substituted({sp.Symbol(name): value for name, value in fixed.items()})
            problem = self._changed(**changes)
            problem._check_still_posed()
        except AdomianError as error:
            settings = ", ".join(f"{name} = {as_text(table[name].value)}" for name in names)
            raise AdomianError(f"Cannot fix {settings}. {error}") from None
        return problem

    def ending_at(self, right: sp.Expr) -> "Problem":
        """An initial value problem, given a domain."""
        return self._changed(interval=(self.interval[0], right))

    def _changed(self, **changes: Any) -> "Problem":
        return object.__new__(Problem)._fill({f.name: getattr(self, f.name) for f in fields(self)} | changes)

    def _substituted(self, numbers: Mapping[sp.Expr, sp.Expr]) -> dict[str, Any]:
        def put(part: Any) -> Any:
            if isinstance(part, Mapping):
                return {name: put(entry) for name, entry in part.items()}
            if isinstance(part, tuple):
                return Relation(*map(put, part)) if isinstance(part, Relation) else tuple(map(put, part))
            return None if part is None else substitute(part, numbers)

        names = ("equations", "conditions", "nonnegative", "interval", "initial_point", "start")
        quantities = {name: _quantity_at(name, formula, numbers) for name, formula in self.quantities.items()}
        return {name: put(getattr(self, name)) for name in names} | {"quantities": quantities}

    def _check_still_posed(self) -> None:
        for unknown, order in self.orders.items():
            if not any(equation.residual.has(Jet.of(unknown, order)) for equation in self.equations):
                raise AdomianError(f"{Jet.of(unknown, order)} drops out, so the conditions are too many.")
        left, right = self.interval
        if right is not None and (left == right or comparison(left, right, {}) > 0):
            raise AdomianError(
                f"The interval from {as_text(left)} to {as_text(right)} is empty. Keep its ends in order."
            )
        check_conditions(self.conditions, self.orders, self.variable)
        for value in sp.Tuple(*(c.residual for c in self.conditions), *self.quantities.values()).atoms(PointValue):
            check_inside(value.point, self.interval, {}, as_text(value))

    def read(self, formula: object, what: str = "formula") -> sp.Expr:
        """Read text or SymPy in this problem's names. Quantities and fixed parameters are written out."""
        sides = sp.Tuple(*(side for relation in (*self.equations, *self.conditions) for side in relation))
        laws = {call.name: len(call.args) for call in sides.atoms(AppliedUndef)}
        meanings = {**self.fixed, **self.quantities}
        scope = Scope(self.variable.name, self.unknowns, tuple(self.parameters), meanings, laws=dict(laws))
        expression = Formula.of(formula, what.removeprefix("the "), scope.declared).expression(scope, "either")
        for name in scope.laws.keys() - laws.keys():
            raise AdomianError(f"The {what} holds the function {name}, which is not part of the problem.")
        return expression

    def restore(self, expression: sp.Basic) -> sp.Basic:
        """`expression` in the SymPy symbols and functions that this problem was given in."""
        return restored(expression, self._originals, self.variable)

    def to_toml(self) -> str:
        """A problem file that reads back as this problem."""
        return as_toml(self)

    def __repr__(self) -> str:
        equations, conditions = ([_cut(as_text(r)) for r in group] for group in (self.equations, self.conditions))
        keys: dict[str, object] = {"equation": equations if equations[1:] else equations[0], "conditions": conditions}
        if self.variable.name != "x":
            keys["variable"] = self.variable.name
        if self.quantities:
            keys["quantities"] = {name: _cut(as_text(formula)) for name, formula in self.quantities.items()}
        return f"Problem({', '.join(f'{key}={value!r}' for key, value in keys.items())})"

    def _repr_latex_(self) -> str:
        lines = [as_latex(equation) for equation in self.equations]
        lines.append(r", \quad ".join(map(as_latex, self.conditions)))
        lines += [f"{latex_name(name)} = {as_latex(formula)}" for name, formula in self.quantities.items()]
        short = [line if len(line) <= _LONGEST_DISPLAY else r"\text{(too long to show)}" for line in lines]
        return r"$\displaystyle \begin{gathered}" + r" \\ ".join(short) + r"\end{gathered}$"


def _quantity_at(name: str, formula: sp.Expr, numbers: Mapping[sp.Expr, sp.Expr]) -> sp.Expr:
    try:
        return substitute(formula, numbers)
    except AdomianError as error:
        raise AdomianError(
            f"In the quantity {name} = {as_text(formula)}: {error} Leave the parameter free, and evaluate the result."
        ) from None


def _cut(text: str) -> str:
    return text if len(text) <= _LONGEST_DISPLAY else text[:_LONGEST_DISPLAY] + " ..."
