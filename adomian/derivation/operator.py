"""The linear operator L and its inverse, for use on one's own expressions."""

from collections.abc import Sequence
from typing import Self

import sympy as sp

from adomian.algebra.laws import with_derivatives
from adomian.algebra.ring import Ring
from adomian.algebra.terms import compact
from adomian.decomposition.conditions import Conditions, is_linear
from adomian.decomposition.operator import EulerOperator
from adomian.decomposition.profile import Profile
from adomian.decomposition.recursion import Decomposition
from adomian.decomposition.scheme import as_profile
from adomian.errors import AdomianError
from adomian.printing import as_latex, as_text
from adomian.problem import Jet, NormalForm, Problem, Relation, read_expression
from adomian.problem.normal_form import normal_forms


class Operator:
    """L u = u^(m) + terms c u^(k)/x^(m-k), such as "u'' + 2/x*u'" or the papers' "x^(-n)*(x^n*u)''".

    With `conditions`, the inverse meets their homogeneous form. Without them it adds nothing from the kernel,
    which is the papers' repeated integral from zero.
    """

    def __init__(
        self,
        expression: object,
        conditions: Sequence[object] | None = None,
        *,
        unknown: str = "u",
        variable: object = "x",
    ) -> None:
        left = read_expression(expression, [unknown], variable)
        x, jets = read_expression(variable), left.atoms(Jet)
        highest = max(jets, key=lambda jet: jet.order, default=Jet.of(unknown))
        if highest.order == 0:
            raise AdomianError(f"The operator holds no derivative of {unknown}. Name another unknown with unknown=.")
        form = normal_forms([Relation(left, sp.S.Zero)], {highest.unknown: highest.order}, x)[highest.unknown]
        operator = EulerOperator.of(form.euler)
        if operator is None or form.rest != 0 or sp.expand(left.diff(highest)) != 1:
            raise AdomianError(
                f"{as_text(left)} has no inverse in closed form. L must be the highest derivative plus terms "
                f"c*{unknown}^(k)/{x}^(m-k) with constant c, and its kernel must be made of real powers."
            )
        problem = None if conditions is None else Problem(f"{as_text(left)} = 0", conditions, variable=x.name)
        if problem and not all(is_linear(condition.residual) for condition in problem.conditions):
            raise AdomianError("The conditions of an operator must be linear. For others, use derive(...).operators.")
        self._set(x, highest.unknown, {highest.unknown: operator}, problem, {})
        self._originals = own_symbols(expression, variable)

    @classmethod
    def _of_derivation(cls, derived: Decomposition, unknown: str) -> Self:
        self, problem = cls.__new__(cls), derived.problem
        operators = {name: split.operator for name, split in derived.scheme.splits.items()}
        starts = {name: derived.scheme.start_values[Jet.of(name)] for name in operators}
        self._set(problem.variable, unknown, operators, problem, starts)
        self._originals = own_symbols(
            *map(problem.restore, (problem.variable, *(p.symbol for p in problem.parameters.values())))
        )
        return self

    def _set(
        self,
        x: sp.Symbol,
        unknown: str,
        operators: dict[str, EulerOperator],
        problem: Problem | None,
        starts: dict[str, sp.Expr],
    ) -> None:
        self._x, self._unknown, self._operators, self._problem, self._starts = x, unknown, operators, problem, starts
        self._left = NormalForm(unknown, operators[unknown].coefficients, sp.S.Zero).left_side(x)

    @property
    def kernel(self) -> list[sp.Expr]:
        """The functions that L sends to zero."""
        return [self._restored(shape.at(self._x)) for shape in self._operators[self._unknown].kernel]

    def __call__(self, function: object) -> sp.Expr:
        """L applied to any function of the variable."""
        # A SymPy expression is taken as it is, since it may hold the user's own u(x).
        given = (
            function if isinstance(function, sp.Expr) else self._restored(read_expression(function, variable=self._x))
        )
        left, x = self._restored(self._left, given), self._restored(self._x, given)
        applied = left.xreplace({jet: given.diff(x, jet.order) for jet in left.atoms(Jet)})
        return sp.powsimp(sp.expand(applied, power_exp=False))

    def inverse(self, function: object) -> sp.Expr:
        """The solution u of L u = function, for any sum of terms c x^p log(x)^k."""
        ring = Ring(self._x)
        forcing = as_profile(ring, read_expression(function, variable=self._x), "argument of the inverse")
        if self._problem is None:
            solution = self._operators[self._unknown].invert(forcing)
        else:
            starts = {name: as_profile(ring, start, "start") for name, start in self._starts.items()}
            conditions = Conditions(self._problem, ring, self._operators, starts or None)
            forcings = {name: Profile(ring, {}) for name in self._operators} | {self._unknown: forcing}
            solution = conditions.solve(forcings, [ring.number(0)] * len(self._problem.conditions))[self._unknown]
        return self._restored(with_derivatives(compact(solution.joined()).as_expression(self._x)), function)

    def _restored(self, expression: sp.Expr, given: object = None) -> sp.Expr:
        return expression.xreplace(self._originals | own_symbols(given))

    def __repr__(self) -> str:
        return f"L {self._unknown} = {as_text(self._left)}"

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle L {as_latex(Jet.of(self._unknown))} = {as_latex(self._left)}$"


def own_symbols(*given: object) -> dict[sp.Symbol, sp.Symbol]:
    """The user's own symbols, by the plain ones that stand for them."""
    return {read_expression(s): s for each in given if isinstance(each, sp.Basic) for s in each.free_symbols}
