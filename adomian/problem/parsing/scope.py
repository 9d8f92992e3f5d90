"""What each name means in one problem, and the operations that depend on it."""

import difflib
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

import sympy as sp

from adomian.errors import AdomianError
from adomian.expressions.atoms import DefiniteIntegral, Jet, PointValue, total_derivative
from adomian.expressions.names import GREEK, INFINITIES, suggestion
from adomian.problem.parsing.arithmetic import FUNCTIONS, MAX_DERIVATIVE, checked, substitute
from adomian.problem.parsing.refusals import INFINITE, UNSUPPORTED, unsupported_function

USUAL_LAWS = ("f", "g", "F", "G")
DIMENSIONLESS_GROUPS = ("Bi", "Da", "Nu", "Pe", "Pr", "Re", "Sc", "Sh", "Le", "Ha", "Km")
SHORT_NAME = rf"(?:{'|'.join([*sorted(GREEK, key=len, reverse=True), *DIMENSIONLESS_GROUPS])}|[A-Za-z])"

_DIFFERENTIATION_BUDGET = 2000  # nodes, over one whole problem
_MOST_NAMES_SHOWN = 20
_HINTS = {"e": " Euler's number is exp(1).", "E": " Euler's number is exp(1).", "Pi": " Did you mean pi?"}


def is_usual(name: str) -> bool:
    """Whether `name` has the look of one symbol: a letter or a group such as Bi, perhaps with a subscript."""
    return re.fullmatch(rf"{SHORT_NAME}(\d*|_\w+)", name) is not None


@dataclass
class Scope:
    """The names of a problem. Reading adds to `laws`, `appeared` and `originals`."""

    variable: str | None = None
    unknowns: tuple[str, ...] = ()
    listed: tuple[str, ...] | None = None  # the parameters; with a list, any other name is an error
    meanings: Mapping[str, sp.Expr] = field(default_factory=dict)  # names that stand for an expression
    standalone: set[str] = field(default_factory=set)  # names that somewhere stand with no bracket after them
    derivatives: Mapping[str, Jet] = field(default_factory=dict)  # such as u_xx and D2u
    laws: dict[str, int] = field(default_factory=dict)  # with their numbers of arguments
    appeared: dict[str, None] = field(default_factory=dict)  # the parameters that were met, in order
    originals: dict[str, sp.Basic] = field(default_factory=dict)  # a SymPy user's own objects
    has_special_functions: bool = False
    nodes_differentiated: int = 0

    @property
    def x(self) -> sp.Symbol:
        return sp.Symbol(self.variable or "x")

    @property
    def declared(self) -> tuple[str, ...]:
        return (*(self.listed or ()), *self.meanings, *(name for name in self.originals if name not in self.unknowns))

    def knows(self, name: str) -> bool:
        return name in (self.variable, "pi", *self.unknowns, *self.declared, *self.derivatives, *self.laws)

    def function(self, name: str, bracketed: bool) -> str | None:
        """The elementary function that `name` stands for: Exp[u] and SIN(x) count, but a parameter Sec does not."""
        if self.knows(name) and not (bracketed and name in FUNCTIONS):
            return None
        name = name.lower() if bracketed else name
        return name if name in FUNCTIONS else None

    def symbol(self, name: str) -> sp.Expr:
        """The meaning of a name that is certainly one name."""
        name = self._as_first_spelled(name)
        if name in self.unknowns:
            return Jet.of(name)
        if name == "pi":
            return sp.pi
        if name in self.meanings:
            return self.meanings[name]
        if name in self.laws:
            raise AdomianError(f"{name} is a rate law elsewhere, so it needs its argument here, as in {name}(u).")
        if name != self.variable:
            if name in INFINITIES or name in ("nan", "NaN"):
                raise AdomianError(INFINITE)
            if self.listed is not None and name not in self.listed:
                raise AdomianError(self._unlisted(name))
            self.appeared[name] = None
        return sp.Symbol(name)

    def _as_first_spelled(self, name: str) -> str:
        """T_inf, T_infty and T_infinity are one name."""
        stem, _, subscript = name.rpartition("_")
        if subscript not in INFINITIES or self.knows(name):
            return name
        others = (f"{stem}_{infinity}" for infinity in sorted(INFINITIES))
        return next((other for other in others if self.knows(other) or other in self.appeared), name)

    def _unlisted(self, name: str) -> str:
        names = [*self.declared, *self.unknowns, *filter(None, [self.variable])]
        if not names:
            return f"{name} is a name, but a number is needed here, such as 0.5, 1/3 or 1e-3."
        hint = _HINTS.get(name) or suggestion(name, names)
        return (
            f"{name} is not a name of this problem ({', '.join(names[:_MOST_NAMES_SHOWN])}).{hint} "
            f'List it under [parameters], or set variable = "{name}" if it is the independent variable.'
        )

    def spellings(self, name: str) -> list[list[str]]:
        """Up to two ways to spell `name` with known names."""
        ways: list[list[list[str]]] = [[[]]]  # for each beginning of the name
        for end in range(1, len(name) + 1):
            starts = [start for start in range(end) if ways[start] and self.knows(name[start:end])]
            ways.append([[*way, name[start:end]] for start in starts for way in ways[start]][:2])
        return ways[-1]

    def holds_unknown(self, names: Collection[str]) -> bool:
        """Whether one of `names` is an unknown, its derivative, or a product with it such as Ku."""
        if any(name in self.unknowns or name in self.derivatives for name in names):
            return True
        products = [] if self.listed is None else [way for name in names for way in self.spellings(name)]
        return any(factor in self.unknowns for product in products for factor in product)

    def is_coefficient(self, name: str, of_sum: bool = False) -> bool:
        """Whether name(...) is a product. It is so for a parameter, and for a usual symbol before a sum: k(1 + u)."""
        if name in (self.variable, "pi", *self.declared):
            return True
        if UNSUPPORTED.fullmatch(name):
            return False
        return name in self.standalone or (of_sum and is_usual(name) and name not in USUAL_LAWS)

    def refuse_unsupported_function(self, name: str) -> None:
        near = difflib.get_close_matches(name.lower(), FUNCTIONS, n=1, cutoff=0.8 if len(name) > 3 else 1)
        if not self.knows(name) and (UNSUPPORTED.fullmatch(name) or near):
            raise AdomianError(unsupported_function(name, suggestion(name, near)))

    def law(self, name: str, arguments: Sequence[sp.Expr], orders: tuple[int, ...] = ()) -> sp.Expr:
        """An unspecified function, or its derivative of the given orders, at `arguments`."""
        count = self.laws.setdefault(name, len(arguments))
        if len(arguments) != count or len(orders) not in (0, count):
            raise AdomianError(f"the rate law {name} takes {count} argument(s). Give it the same number everywhere.")
        if not any(orders):
            return sp.Function(name)(*arguments)
        if sum(orders) > MAX_DERIVATIVE:
            raise AdomianError(f"the order of a derivative is limited to {MAX_DERIVATIVE}.")
        slots = [sp.Dummy() for _ in arguments]
        derivative = sp.Function(name)(*slots).diff(*zip(slots, orders, strict=True))
        return derivative.subs(list(zip(slots, arguments, strict=True)))

    def evaluated_at(self, expression: sp.Expr, point: sp.Expr) -> sp.Expr:
        self._check_point(point, "a point", "u(1) or u(R)")
        if point is sp.oo and expression.has(self.x):
            raise AdomianError(
                f"a condition at infinity cannot hold {self.x} itself. State it on a value or a slope: f'(inf) = 1."
            )
        values = {jet: PointValue(jet.unknown, jet.order, point) for jet in expression.atoms(Jet)}
        return substitute(expression, {**values, self.x: point})

    def integral(self, integrand: sp.Expr, left: sp.Expr, right: sp.Expr) -> sp.Expr:
        for limit in (left, right):
            self._check_point(limit, "the limit of an integral", f"{self.x} = 0..R")
        if integrand == 0 or left == right:
            return sp.S.Zero
        return checked(DefiniteIntegral(integrand, left, right, self.x))

    def _check_point(self, point: sp.Expr, what: str, example: str) -> None:
        if point.has(Jet, PointValue, DefiniteIntegral, self.x):
            raise AdomianError(f"{what} must be a number or a formula in the parameters, as in {example}.")

    def derivative(self, expression: sp.Expr, order: int) -> sp.Expr:
        if order + max((jet.order for jet in expression.atoms(Jet)), default=0) > MAX_DERIVATIVE:
            raise AdomianError(f"the order of a derivative is limited to {MAX_DERIVATIVE}.")
        if isinstance(expression, Jet):
            return Jet.of(expression.unknown, expression.order + order)
        if not expression.has(Jet, self.x):
            raise AdomianError("this differentiates a constant. For a slope at a point, write u'(0).")
        for _ in range(order):
            nodes = sum(1 for _ in sp.preorder_traversal(expression))
            self.nodes_differentiated += nodes * (len(expression.atoms(Jet)) + 1)
            if self.nodes_differentiated > _DIFFERENTIATION_BUDGET:
                raise AdomianError(
                    f"the brackets to differentiate exceed the limit of {_DIFFERENTIATION_BUDGET} operations. "
                    "Write the derivative out."
                )
            expression = checked(total_derivative(expression, self.x))
        return expression
