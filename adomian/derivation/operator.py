"""The linear operator L and its inverse, for use on one's own expressions."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import sympy as sp

from adomian.algebra.generators import written_out
from adomian.algebra.laws import with_derivatives
from adomian.algebra.ring import Ring
from adomian.decomposition import Decomposition, Profile
from adomian.decomposition.bases.exponentials import ExponentialBasis, Root
from adomian.decomposition.conditions import Conditions, is_linear_condition
from adomian.decomposition.equations import Equations, is_linear_in
from adomian.decomposition.hyperbolic import in_hyperbolic_form
from adomian.decomposition.operators.constant_coefficients import ConstantCoefficientOperator
from adomian.decomposition.operators.euler import EulerOperator
from adomian.decomposition.operators.operator import LinearOperator
from adomian.decomposition.operators.roots import RootFinder
from adomian.decomposition.operators.system import OperatorSystem
from adomian.decomposition.schemes.shifted import exponential_basis
from adomian.derivation.expressions import own_symbols
from adomian.errors import AdomianError
from adomian.printing import as_latex, as_text
from adomian.problem import Jet, NormalForm, Problem, Relation, read_expression
from adomian.problem.normal_form import normal_forms
from adomian.stored import Stored


@dataclass(frozen=True)
class _Inversion:
    """What the inverse is found from."""

    system: OperatorSystem
    problem: Problem | None  # it holds the conditions, if there are any
    abbreviations: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    starts: dict[str, sp.Expr] = field(default_factory=dict)  # about which nonlinear conditions are linearised


class Operator(Stored):
    """A linear operator L, with its kernel and its inverse.

    L is the highest derivative plus lower ones. Their coefficients are either constant, as in "u'' - Pe*u' - k^2*u",
    or of Euler type, c/x^j, as in "u'' + 2/x*u'" and the papers' "x^(-n)*(x^n*u)''".

    Args:
        expression: L u, as text or SymPy.
        conditions: the inverse meets their homogeneous form. Without them it adds nothing from the kernel, which
            for the papers' operator is their repeated integral from zero.
        unknown: the name of u.
        variable: the name or the symbol of x.
    """

    def __init__(
        self,
        expression: object,
        conditions: Sequence[object] | None = None,
        *,
        unknown: str = "u",
        variable: object = "x",
    ) -> None:
        left, x = read_expression(expression, [unknown], variable), read_expression(variable)
        highest = max(left.atoms(Jet), key=lambda jet: jet.order, default=Jet.of(unknown))
        if highest.order == 0:
            raise AdomianError(f"The operator holds no derivative of {unknown}. Name another unknown with unknown=.")
        form = normal_forms([Relation(left, sp.S.Zero)], {highest.unknown: highest.order}, x)[highest.unknown]
        problem = None if conditions is None else Problem(f"{as_text(left)} = 0", conditions, variable=x.name)
        abbreviations: dict[sp.Symbol, sp.Expr] = {}
        operator = _operator_of(form, x, problem, abbreviations)
        if operator is None or sp.expand(left.diff(highest)) != 1:
            raise AdomianError(
                f"{as_text(left)} has no inverse in closed form. L must be the highest derivative plus lower ones. "
                f"Their coefficients must be constant, with roots that can be written down; or else be c/{x}^(m-k) "
                f"for {unknown}^(k), with a kernel of real powers."
            )
        if problem and not all(map(is_linear_condition, Equations(problem).conditions)):
            raise AdomianError("The conditions of an operator must be linear. For others, use derive(...).operators.")
        self._x, self._unknown = x, highest.unknown
        self._inversion = _Inversion(OperatorSystem({highest.unknown: operator}, {}), problem, abbreviations)
        self._originals = own_symbols(expression, variable)

    @classmethod
    def _of_derivation(cls, derived: Decomposition, unknown: str) -> Self:
        self, problem, scheme = cls.__new__(cls), derived.problem, derived.scheme
        starts = {name: scheme.start_values[Jet.of(name)] for name in scheme.splits}
        self._x, self._unknown = problem.variable, unknown
        self._inversion = _Inversion(scheme.system, problem, derived.abbreviations, starts)
        symbols = (problem.variable, *(parameter.symbol for parameter in problem.parameters.values()))
        self._originals = own_symbols(*map(problem.restore, symbols))
        return self

    @property
    def kernel(self) -> list[sp.Expr]:
        """The functions that L sends to zero."""
        return [self._for_user(shape.at(self._x)) for shape in self._inversion.system.operators[self._unknown].kernel]

    def __call__(self, function: object) -> sp.Expr:
        """L applied to any function of the variable."""
        # A SymPy expression is taken as it is, since it may hold the user's own u(x).
        if not isinstance(function, sp.Expr):
            function = self._for_user(read_expression(function, variable=self._x))
        left, x = self._for_user(self._left_side, function), self._for_user(self._x, function)
        applied = left.xreplace({jet: sp.diff(function, x, jet.order) for jet in left.atoms(Jet)})
        return sp.powsimp(sp.expand(applied, power_exp=False))

    def inverse(self, function: object) -> sp.Expr:
        """The solution u of L u = function.

        Args:
            function: with coefficients of Euler type, a sum of terms c x^p log(x)^k. With constant ones, a sum of
                terms c x^n exp(m x), each of which may have a sine or cosine.
        """
        given = read_expression(function, variable=self._x)
        inversion, ring = self._inversion_for(given), Ring(self._x)
        ring.abbreviations, system = dict(inversion.abbreviations), inversion.system
        forcing = {name: Profile(ring, {}) for name in system.operators}
        forcing[self._unknown] = system.operators[self._unknown].basis.read(ring, given, "argument of the inverse")
        if inversion.problem is None:
            solution = system.invert(forcing)
        else:
            starts = {name: Profile.of(ring.element(start)) for name, start in inversion.starts.items()}
            conditions = Conditions(Equations(inversion.problem), ring, system, starts or None)
            solution = conditions.solve(forcing, [ring.number(0)] * len(inversion.problem.conditions))
        term = in_hyperbolic_form(solution[self._unknown].joined(), system.operators.values())
        return self._for_user(with_derivatives(term.as_expression(self._x)), function)

    def _inversion_for(self, function: sp.Expr) -> _Inversion:
        """A plain derivative is of both kinds, and so inverts on exponentials as well as on powers."""
        inversion = self._inversion
        operator, *others = inversion.system.operators.values()
        if others or any(operator.coefficients) or operator.basis.spans(operator.basis.normalised(function)):
            return inversion
        basis = _basis(self._x, inversion.problem)
        plain = ConstantCoefficientOperator(basis, operator.coefficients, (Root(sp.S.Zero),) * operator.order)
        return replace(inversion, system=OperatorSystem({self._unknown: plain}, {}))

    @property
    def _left_side(self) -> sp.Expr:
        left = self._inversion.system.operators[self._unknown].left_side(self._unknown)
        return written_out(left, self._inversion.abbreviations)

    def _for_user(self, expression: sp.Expr, given: object = None) -> sp.Expr:
        return written_out(expression, self._inversion.abbreviations).xreplace(self._originals | own_symbols(given))

    def __repr__(self) -> str:
        return f"L {self._unknown} = {as_text(self._left_side)}"

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle L {as_latex(Jet.of(self._unknown))} = {as_latex(self._left_side)}$"


def _operator_of(
    form: NormalForm, x: sp.Symbol, problem: Problem | None, abbreviations: dict[sp.Symbol, sp.Expr]
) -> LinearOperator | None:
    if form.rest == 0:
        return EulerOperator.of(x, form.euler)
    jets = [Jet.of(form.unknown, k) for k in range(form.order)]
    is_homogeneous = form.rest.xreplace(dict.fromkeys(jets, sp.S.Zero)) == 0
    if any(form.euler) or form.rest.has(x) or not is_homogeneous or not is_linear_in(form.rest, jets):
        return None

    def at_ones(formula: sp.Expr) -> float:
        return complex(formula.xreplace(dict.fromkeys(formula.free_symbols, sp.S.One))).real

    coefficients = tuple(-form.rest.diff(jet) for jet in jets)
    found: dict[sp.Symbol, sp.Expr] = {}
    roots = RootFinder(found, {symbol.name for symbol in form.rest.free_symbols}, at_ones).roots(coefficients)
    if roots is None:
        return None
    # The function to invert is not known yet, and may hold any name.
    private = {symbol: sp.Symbol(f"_{symbol}") for symbol in found}
    abbreviations |= {private[symbol]: meaning.xreplace(private) for symbol, meaning in found.items()}
    roots = tuple(Root(root.rate.xreplace(private), root.frequency.xreplace(private)) for root in roots)
    return ConstantCoefficientOperator(_basis(x, problem), coefficients, roots)


def _basis(x: sp.Symbol, problem: Problem | None) -> ExponentialBasis:
    if problem is None:
        return ExponentialBasis(x, sp.S.Zero, sp.S.Zero)
    return exponential_basis(Equations(problem), problem.unknowns[0])
