"""Take a SymPy user's own objects in, and give them back."""

import numbers
from collections.abc import Mapping
from decimal import Decimal

import sympy as sp
from sympy.core.function import AppliedUndef

from adomian.errors import AdomianError
from adomian.expressions.atoms import Jet, PointValue
from adomian.expressions.names import INFINITE, checked_name, shown
from adomian.problem.arithmetic import FUNCTIONS, MAX_NESTING, checked, decimal, rebuilt
from adomian.problem.derivatives import SECOND_VARIABLE
from adomian.problem.scope import Scope


def as_sympy(given: object, what: str) -> list[sp.Expr]:
    """The sides of an equation, or the one expression, that is not text."""
    if getattr(given, "shape", None) == () and hasattr(given, "dtype"):
        given = given[()]  # type: ignore[index]
    if isinstance(given, bool) or given is sp.true or given is sp.false:
        raise AdomianError(f"The {what} is {given}, which is no formula. For a SymPy equation, write Eq(a, b), not ==.")
    if isinstance(given, sp.Equality | Jet | sp.Expr | tuple) and not isinstance(given, sp.MatrixBase):
        sides = list(given.args if isinstance(given, sp.Equality) else given if isinstance(given, tuple) else [given])
        if len(sides) in (1, 2):
            return [_shallow(side, what) if isinstance(side, sp.Expr) else as_sympy(side, what)[0] for side in sides]
    if isinstance(given, numbers.Rational):
        return [sp.Rational(int(given.numerator), int(given.denominator))]
    if isinstance(given, numbers.Real | Decimal):
        try:
            return [decimal(str(given))]
        except AdomianError as error:
            raise AdomianError(f"In the {what}: {error}") from None
    raise AdomianError(f"The {what} must be text, a real number or a SymPy expression, but is {shown(given)}.")


def _shallow(expression: sp.Expr, what: str) -> sp.Expr:
    level = {expression}
    for _ in range(4 * MAX_NESTING):
        if not (level := {argument for part in level for argument in part.args}):
            return expression
    raise AdomianError(f"The {what} nests deeper than the limit of {MAX_NESTING} brackets. Simplify it.")


def remember(expression: sp.Expr, scope: Scope) -> None:
    """Note the user's symbols and functions, by the names that they get here."""
    calls = sorted(expression.atoms(AppliedUndef), key=str)
    symbols = sorted((symbol for symbol in expression.free_symbols if not isinstance(symbol, Jet)), key=str)
    for given in [*(call.func for call in calls), *symbols]:
        name = checked_name(given, "a symbol")
        if given.is_Symbol is not True and name not in scope.unknowns:
            continue
        if scope.originals.setdefault(name, given).name != given.name:
            raise AdomianError(f"{given.name} and {scope.originals[name].name} are both read as {name}. Rename one.")


def from_sympy(expression: sp.Expr, scope: Scope) -> sp.Expr:
    if isinstance(expression, Jet | PointValue):
        if expression.unknown not in scope.unknowns:
            raise AdomianError(f"{expression.unknown} is not an unknown here.")
        if isinstance(expression, Jet):
            return expression
        return PointValue(expression.unknown, expression.order, from_sympy(expression.point, scope))
    if expression.is_Symbol:
        return scope.symbol(checked_name(expression, "a symbol"))
    if expression.is_Float:
        double = float(expression)
        return decimal(repr(double) if expression._prec <= 53 and double else str(expression))
    if expression in (sp.oo, -sp.oo):
        raise AdomianError(INFINITE)
    if expression.is_Number or expression in (sp.pi, sp.E, sp.I, sp.zoo):
        return checked(expression)
    if isinstance(expression, AppliedUndef):
        return _call(expression, scope)
    if isinstance(expression, sp.Derivative):
        return _derivative(expression, scope)
    if isinstance(expression, sp.Subs):
        return _substitution(expression, scope)
    if expression.is_Add or expression.is_Mul or expression.is_Pow or type(expression).__name__ in FUNCTIONS:
        return rebuilt(expression, [from_sympy(argument, scope) for argument in expression.args])
    raise AdomianError(
        f"{type(expression).__name__} is not supported. Formulas may use powers, exp, log, erf, and the circular and "
        "hyperbolic functions with their inverses."
    )


def _call(call: AppliedUndef, scope: Scope, orders: tuple[int, ...] = ()) -> sp.Expr:
    name, arguments = checked_name(call, "a function"), [from_sympy(argument, scope) for argument in call.args]
    if name in scope.unknowns:
        if len(arguments) != 1:
            raise AdomianError(SECOND_VARIABLE)
        if arguments[0].is_Symbol and arguments[0].name == (scope.variable or arguments[0].name):
            return Jet.of(name)
        return scope.evaluated_at(Jet.of(name), arguments[0])
    constant = not any(argument.has(Jet, scope.x) for argument in arguments)
    if name in FUNCTIONS or not (
        all(isinstance(a, Jet | PointValue) for a in arguments) or (name in scope.laws and constant)
    ):
        raise AdomianError(f"{call} is neither an unknown nor a law of bare unknowns, such as f(u(x)). Write it out.")
    return scope.law(name, arguments, orders)


def _derivative(derivative: sp.Derivative, scope: Scope) -> sp.Expr:
    counts, operand = dict(derivative.variable_count), derivative.expr
    if not all(count.is_Integer for count in counts.values()):
        raise AdomianError("fractional derivatives, and those of symbolic order, are not supported.")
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
    at_variable = from_sympy(inner.xreplace({slot: scope.x}), scope)
    return scope.evaluated_at(at_variable, from_sympy(point, scope))


def restored(expression: sp.Basic, originals: Mapping[str, sp.Basic], variable: sp.Symbol) -> sp.Basic:
    """`expression` in the user's symbols, with jets and point values as derivatives of the user's functions."""
    own = {sp.Symbol(name): given for name, given in originals.items() if given.is_Symbol is True}
    x = own.get(variable, variable)
    for atom in expression.atoms(Jet, PointValue) if originals else ():
        function = originals.get(atom.unknown)
        if function is not None and function.is_Symbol is not True:
            derivative = function(x).diff(x, atom.order)
            own[atom] = derivative if isinstance(atom, Jet) else derivative.subs(x, atom.point.xreplace(own))
        elif function is not None and atom == Jet.of(atom.unknown):
            own[atom] = function
    changed = {plain: given for plain, given in own.items() if plain != given}
    return expression.xreplace(changed) if changed else expression
