"""A short MATLAB program that solves the problem numerically, so that a reader can verify the formulas.

It shares nothing with the solver or with the error estimate. Each unknown is a Chebyshev series that meets the
equations at Chebyshev's inner points, so a singular end needs no care, and is finite there by its nature.
"""

from typing import Any, NamedTuple

import sympy as sp

from adomian.algebra.laws import LawValue, with_law_values
from adomian.algebra.ring import Element
from adomian.algebra.special import for_reading
from adomian.codegen.compiled.layout import laid_out
from adomian.codegen.compiled.names import NameScope
from adomian.codegen.matlab.printer import MatlabPrinter
from adomian.codegen.programs import Assignment, Calculation
from adomian.decomposition.record import Decomposition
from adomian.expressions.atoms import DefiniteIntegral, Jet, PointValue
from adomian.report.rendering import Folder, render

NUMERICAL_SUFFIX = "_numerical"
_WIDTH = 90  # of a listing on a page
_LONGEST_GUESS = 40  # operations
_OWN_NAMES = """
    solution guess previous terms far ends equations series results residuals order problem nodes chebyshev quadrature
    interpolant newton refused NaN any isnan norm isequal warning vertcat reshape size diff besseli
"""


class CollocatedEquation(NamedTuple):
    """It holds at one point fewer for each of its `conditions`. A trial is refused where `nonnegative` are not."""

    residual: str
    conditions: int
    nonnegative: list[str]


def numerical_program(decomposition: Decomposition, stem: str = "problem", templates: Folder = None) -> str | None:
    """The text of STEM_numerical.m, or None if the problem has a law with only a name."""
    if decomposition.problem.laws:
        return None
    context = _NumericalProgram(decomposition).context()
    source = render("matlab/numerical.m.j2", templates, name=stem + NUMERICAL_SUFFIX, **context)
    return laid_out(source, MatlabPrinter, _WIDTH)


class _NumericalProgram:
    def __init__(self, derived: Decomposition) -> None:
        self._derived, self._problem, self._x = derived, derived.problem, derived.problem.variable
        problem = self._problem
        scope = NameScope({*MatlabPrinter.reserved_variables, *_OWN_NAMES.split()}, ignores_case=False)
        variables = [self._x.name, *problem.parameters, *problem.unknowns, *problem.constants]
        self._names = scope.claim_all([*variables, *problem.quantities, *map(str, derived.abbreviations)])
        self._change = scope.claim("change")
        self._far = sp.Dummy("far")

    def context(self) -> dict[str, Any]:
        problem, names = self._problem, self._names
        parameters = [each for each in problem.parameters.values() if each.symbol != self._derived.method.control]
        series = [self._derived.components[name] for name in problem.unknowns]
        series += [self._derived.quantities[name].terms or [] for name in problem.constants]
        guesses = [self._guess(terms[0]) if terms else sp.S.One for terms in series]
        decay_length = self._decay_length(guesses)
        steps = [Assignment(*pair) for pair in self._derived.abbreviations.items()]
        needed = Calculation.of([*guesses, decay_length], steps).steps
        intervals = [self._interval(name) for name in problem.unknowns]
        quantities = {name: sp.Symbol(name) for name in problem.constants} | dict(problem.quantities)
        examples = [f"s.{names[name]}" for name in list(quantities)[:1]]
        has_values = all(each.value is not None for each in parameters)
        return {
            "x": names[self._x.name],
            "parameters": [names[each.name] for each in parameters],
            "defaults": {names[each.name]: self._source(each.value) for each in parameters} if has_values else {},
            "examples": [*examples, f"s.{names[problem.unknowns[0]]}({names[self._x.name]})"],
            "change": self._change,
            "unknowns": [names[name] for name in problem.unknowns],
            "constants": [names[name] for name in problem.constants],
            "steps": [(names[symbol.name], self._source(self._explicit(value))) for symbol, value in needed],
            "guesses": list(map(self._source, guesses)),
            # A longer series reaches further, so that the last change shows the cut's error too.
            "far": problem.is_half_line and self._far_source(decay_length),
            "intervals": intervals + intervals[:1] * len(problem.constants),
            "is_endless": [problem.intervals[name][1] is sp.oo for name in problem.unknowns],
            "equations": [self._equation(name) for name in problem.unknowns],
            "conditions": [self._source(condition.residual) for condition in problem.conditions],
            "quantities": {names[name]: self._source(formula) for name, formula in quantities.items()},
        }

    def _explicit(self, expression: sp.Expr) -> sp.Expr:
        """With no named law, and in the functions that MATLAB has."""
        expression = with_law_values(expression)
        if orders := [sum(value.orders) for value in expression.atoms(LawValue)]:
            expression = expression.xreplace(self._derived.scheme.named_derivatives(max(orders)))
        return for_reading(expression)

    def _guess(self, first: Element) -> sp.Expr:
        if len(first.polynomial) > _LONGEST_GUESS:
            return sp.S.One
        return self._explicit(first.as_expression())

    def _decay_length(self, guesses: list[sp.Expr]) -> sp.Expr:
        exponentials = sp.Tuple(*guesses).atoms(sp.exp) if self._problem.is_half_line else set()
        rates = {sp.Abs(each.exp.diff(self._x), evaluate=False) for each in exponentials if each.has(self._x)}
        return 1 / sp.Min(*rates or [1], evaluate=False)

    def _far_source(self, decay_length: sp.Expr) -> str:
        terms = sp.Dummy("terms")
        left = next(left for left, right in self._problem.intervals.values() if right is sp.oo)
        return self._source(left + terms * decay_length / 4, {terms: "terms"})

    def _interval(self, unknown: str) -> tuple[str, str]:
        """An initial value problem may have no right end. Its points then stand for one, or else a length of 1."""
        left, right = self._problem.intervals[unknown]
        if right is None:
            formulas = sp.Tuple(*self._problem.quantities.values())
            points = {value.point for value in formulas.atoms(PointValue)}
            points |= {integral.right for integral in formulas.atoms(DefiniteIntegral)}
            right = sp.Max(*points - {left} or [left + 1])
        return self._source(left), self._source(self._far if right is sp.oo else right)

    def _equation(self, unknown: str) -> CollocatedEquation:
        problem, form = self._problem, self._problem.normal_forms[unknown]
        residual = problem.equations[0].residual if len(problem.unknowns) == 1 else form.left_side(self._x) - form.rest
        finite = sum(value.unknown == unknown for value in problem.finite)
        limits = [each for each in problem.nonnegative if {jet.unknown for jet in each.atoms(Jet)} == {unknown}]
        return CollocatedEquation(self._source(residual), form.order - finite, list(map(self._source, limits)))

    def _source(self, expression: sp.Expr, more_names: dict[sp.Expr, str] | None = None) -> str:
        x = self._names[self._x.name]
        names: dict[sp.Expr, str] = {self._far: "far", **(more_names or {})}
        for part in sp.preorder_traversal(expression):
            if isinstance(part, Jet):
                names[part] = f"{self._names[part.unknown]}({x}, {part.order})"
            elif isinstance(part, PointValue):
                names[part] = f"{self._names[part.unknown]}({self._point(part.point)}, {part.order})"
            elif isinstance(part, DefiniteIntegral):
                ends = f"[{self._point(part.left)}, {self._point(part.right)}]"
                names[part] = f"quadrature(@({x}) {self._source(part.integrand)}, {ends}, 2 * terms)"
            elif isinstance(part, sp.besseli | sp.gamma):
                names[part] = self._special(part)
            elif part.is_Symbol and part.name in self._names and part not in names:
                names[part] = self._names[part.name]
        return MatlabPrinter(names)(expression)

    def _point(self, point: sp.Expr) -> str:
        return self._source(self._far if point is sp.oo else point)

    def _special(self, call: sp.Expr) -> str:
        """A parameter may hide MATLAB's own gamma, so that is worked out here."""
        if isinstance(call, sp.gamma):
            return repr(float(call))
        return f"besseli({', '.join(map(self._source, call.args))})"
