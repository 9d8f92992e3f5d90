"""Take a SymPy user's own objects in, and give them back."""

import numbers
from collections.abc import Mapping
from decimal import Decimal

import sympy as sp
from sympy.core.function import AppliedUndef

from adomian.errors import AdomianError
from adomian.expressions.atoms import DefiniteIntegral, Jet, PointValue
from adomian.expressions.names import checked_name, shown
from adomian.problem.parsing.arithmetic import FUNCTIONS, MAX_NESTING, checked, decimal, rebuilt
from adomian.problem.parsing.refusals import (
    FRACTIONAL,
    INFINITE,
    INTEGRAL_FORM,
    SECOND_VARIABLE,
    unsupported_function,
)
from adomian.problem.parsing.scope import Scope
from adomian.problem.parsing.special_functions import SPECIAL_FUNCTIONS, special_function

_DOUBLE_BITS = 53


class Finite(sp.Function):
    """The condition that its argument is finite. SymPy users write u(0) < oo."""


def as_sympy(given: object, what: str) -> list[sp.Expr]:
    """The sides of an equation, or the one expression, that is not text."""
    if getattr(given, "shape", None) == () and hasattr(given, "dtype"):
        given = given[()]  # type: ignore[index]
    if isinstance(given, bool) or given is sp.true or given is sp.false:
        raise AdomianError(f"The {what} is {given}, which is no formula. For a SymPy equation, write Eq(a, b), not ==.")
    if isinstance(given, sp.StrictLessThan) and given.rhs is sp.oo:
        return [Finite(given.lhs)]
    if isinstance(given, sp.Equality):
        given = given.args
    if isinstance(given, tuple) and len(given) in (1, 2):
        return [as_sympy(side, what)[0] for side in given]
    if isinstance(given, sp.Expr) and not isinstance(given, sp.MatrixBase):
        return [_shallow(given, what)]
    if isinstance(given, numbers.Rational):
        return [sp.Rational(int(given.numerator), int(given.denominator))]
    if isinstance(given, numbers.Real | Decimal):
        if str(given) in ("inf", "Infinity"):
            return [sp.oo]
        try:
            return [decimal(str(given))]
        except AdomianError as error:
            raise AdomianError(f"In the {what}: {error}") from None
    raise AdomianError(f"The {what} must be text, a real number or a SymPy expression, but is {shown(given)}.")


def _shallow(expression: sp.Expr, what: str) -> sp.Expr:
    """`expression`, unless it is so deep that a walk over it would overflow the stack."""
    level = {expression}
    for _ in range(4 * MAX_NESTING):
        level = {argument for part in level for argument in part.args}
        if not level:
            return expression
    raise AdomianError(f"The {what} nests deeper than the limit of {MAX_NESTING} brackets. Simplify it.")


def remember(expression: sp.Expr, scope: Scope) -> None:
    """Note the user's symbols and functions, by the names that they get here."""
    calls = sorted(expression.atoms(AppliedUndef), key=str)
    symbols = sorted((symbol for symbol in expression.free_symbols if not isinstance(symbol, Jet)), key=str)
    for given in [*(call.func for call in calls), *symbols]:
        name = checked_name(given, "a symbol")
        if not isinstance(given, sp.Symbol) and name not in scope.unknowns:
            continue
        if scope.originals.setdefault(name, given).name != given.name:
            raise AdomianError(f"{given.name} and {scope.originals[name].name} are both read as {name}. Rename one.")


def from_sympy(expression: sp.Expr, scope: Scope) -> sp.Expr:
    """`expression` in the names of `scope`, with every step checked as if it had been typed."""
    if isinstance(expression, Jet | PointValue):
        if expression.unknown not in scope.unknowns:
            raise AdomianError(f"{expression.unknown} is not an unknown here.")
        if isinstance(expression, Jet):
            return expression
        return PointValue(expression.unknown, expression.order, _point(expression.point, scope))
    if expression.is_Symbol:
        return scope.symbol(checked_name(expression, "a symbol"))
    if expression.is_Float:
        double = float(expression)
        return decimal(repr(double) if expression._prec <= _DOUBLE_BITS and double else str(expression))
    if expression in (sp.oo, -sp.oo):
        raise AdomianError(INFINITE)
    if expression.is_Number or expression in (sp.pi, sp.E, sp.I, sp.zoo):
        return checked(expression)
    if isinstance(expression, Finite):
        return from_sympy(expression.args[0], scope)
    if isinstance(expression, AppliedUndef):
        return _call(expression, scope)
    if isinstance(expression, sp.Derivative):
        return _derivative(expression, scope)
    if isinstance(expression, sp.Subs):
        return _substitution(expression, scope)
    if isinstance(expression, sp.Limit):
        operand, variable, point, _ = expression.args
        return scope.evaluated_at(_in_variable(operand, variable, scope), _point(point, scope))
    if isinstance(expression, sp.Integral | DefiniteIntegral):
        return _integral(expression, scope)
    name = type(expression).__name__
    if expression.is_Add or expression.is_Mul or expression.is_Pow or name in FUNCTIONS:
        return rebuilt(expression, [from_sympy(argument, scope) for argument in expression.args])
    special = special_function(name) if isinstance(expression, SPECIAL_FUNCTIONS) else None
    if special and scope.has_special_functions:
        return special([from_sympy(argument, scope) for argument in expression.args])
    raise AdomianError(unsupported_function(name))


def _point(point: sp.Expr, scope: Scope) -> sp.Expr:
    return point if point is sp.oo else from_sympy(point, scope)


def _in_variable(expression: sp.Expr, bound: sp.Symbol, scope: Scope) -> sp.Expr:
    """`expression`, in which the bound variable of a limit, an integral or a Subs is the problem's."""
    return from_sympy(expression.xreplace({bound: scope.x}), scope)


def _integral(integral: sp.Integral | DefiniteIntegral, scope: Scope) -> sp.Expr:
    if isinstance(integral, DefiniteIntegral):
        integrand, (variable, left, right) = integral.integrand, (integral.variable, integral.left, integral.right)
    elif len(integral.limits) == 1 and len(integral.limits[0]) == 3:
        integrand, (variable, left, right) = integral.function, integral.limits[0]
    else:
        raise AdomianError(INTEGRAL_FORM)
    others = {symbol.name for symbol in integrand.free_symbols} - {variable.name}
    if scope.variable in others or variable.name in scope.unknowns:
        raise AdomianError(f"this integrates over {variable}. Integrate over the variable, {scope.x}.")
    return scope.integral(_in_variable(integrand, variable, scope), _point(left, scope), _point(right, scope))


def _call(call: AppliedUndef, scope: Scope, orders: tuple[int, ...] = ()) -> sp.Expr:
    name = checked_name(call, "a function")
    if name in scope.unknowns:
        if len(call.args) != 1:
            raise AdomianError(SECOND_VARIABLE)
        point = _point(call.args[0], scope)
        if point.is_Symbol and scope.variable in (None, point.name):
            return Jet.of(name)
        return scope.evaluated_at(Jet.of(name), point)
    arguments = [from_sympy(argument, scope) for argument in call.args]
    are_bare = all(isinstance(argument, Jet | PointValue) for argument in arguments)
    are_constant = not any(argument.has(Jet, scope.x) for argument in arguments)
    if name in FUNCTIONS or not (are_bare or (name in scope.laws and are_constant)):
        raise AdomianError(f"{call} is neither an unknown nor a law of bare unknowns, such as f(u(x)). Write it out.")
    return scope.law(name, arguments, orders)


def _derivative(derivative: sp.Derivative, scope: Scope) -> sp.Expr:
    counts, operand = dict(derivative.variable_count), derivative.expr
    if not all(count.is_Integer for count in counts.values()):
        raise AdomianError(FRACTIONAL)
    is_law = isinstance(operand, AppliedUndef) and checked_name(operand, "a function") not in scope.unknowns
    if is_law and counts.keys() <= set(operand.args):
        return _call(operand, scope, tuple(int(counts.get(argument, 0)) for argument in operand.args))
    (by, order), *others = counts.items()
    if others or not by.is_Symbol:
        raise AdomianError(SECOND_VARIABLE)
    if scope.variable in (None, checked_name(by, "the variable")):
        return scope.derivative(from_sympy(operand, scope), int(order))
    if isinstance(operand, AppliedUndef) and operand.args == (by,):  # u(x).diff(x).subs(x, R)
        jet = scope.derivative(Jet.of(checked_name(operand, "an unknown")), int(order))
        return scope.evaluated_at(jet, from_sympy(by, scope))
    raise AdomianError(SECOND_VARIABLE)


def _substitution(subs: sp.Subs, scope: Scope) -> sp.Expr:
    inner, points = subs.expr, dict(zip(subs.variables, subs.point, strict=True))
    while isinstance(inner, sp.Subs):
        inner, points = inner.expr, points | dict(zip(inner.variables, inner.point, strict=True))
    call = inner.expr if isinstance(inner, sp.Derivative) else None
    if isinstance(call, AppliedUndef) and checked_name(call, "a function") not in scope.unknowns:
        orders = tuple(inner.variables.count(argument) for argument in call.args)
        return _call(call.xreplace(points), scope, orders)
    if len(points) > 1:
        raise AdomianError(SECOND_VARIABLE)
    [(slot, point)] = points.items()
    return scope.evaluated_at(_in_variable(inner, slot, scope), _point(point, scope))


def restored(expression: sp.Basic, originals: Mapping[str, sp.Basic], variable: sp.Symbol) -> sp.Basic:
    """`expression` in the user's symbols, with jets and point values as derivatives of the user's functions."""
    if not originals:
        return expression
    own = {sp.Symbol(name): given for name, given in originals.items() if isinstance(given, sp.Symbol)}
    x = own.get(variable, variable)
    for atom in expression.atoms(Jet, PointValue):
        function = originals.get(atom.unknown)
        if isinstance(function, sp.FunctionClass):
            derivative = function(x).diff(x, atom.order)
            own[atom] = derivative if isinstance(atom, Jet) else derivative.subs(x, atom.point.xreplace(own))
        elif function is not None and atom == Jet.of(atom.unknown):
            own[atom] = function
    for integral in expression.atoms(DefiniteIntegral):
        integrand = restored(integral.integrand, originals, variable)
        if not integrand.has(Jet):
            own[integral] = sp.Integral(integrand, (x, integral.left.xreplace(own), integral.right.xreplace(own)))
    changed = {plain: given for plain, given in own.items() if plain != given}
    return expression.xreplace(changed) if changed else expression
