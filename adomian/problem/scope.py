"""What each name means in one problem, and which names cannot be read with certainty."""

import difflib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import sympy as sp

from adomian.errors import AdomianError
from adomian.expressions.atoms import Jet, PointValue, total_derivative
from adomian.expressions.names import GREEK, INFINITE, INFINITIES, suggestion
from adomian.problem.arithmetic import FUNCTIONS, MAX_DERIVATIVE, checked, substitute
from adomian.problem.derivatives import SECOND_VARIABLE

_DIFFERENTIATION_BUDGET = 2000  # nodes, over one whole problem
UNSUPPORTED = re.compile(
    r"(?i:abs|sign|sgn|max|min|floor|ceil|ceiling|round|mod|heaviside|step|dirac|diracdelta|piecewise|int|integral|"
    r"integrate|sum|limit|bessel\w*|airy\w*|lambertw|factorial|sinc|lg|tg|ctg|sqr|pow|power|expm1|log1p|erfi|real|imag|"
    r"a(?:rc?)?(?:cot|sec|csc)h?|laplacian|grad|div|eval|exec|open)|Gamma|GAMMA|Ei|[JY]_?[01]"
)
_NUMBERS = ("Bi", "Da", "Nu", "Pe", "Pr", "Re", "Sc", "Sh", "Le", "Ha", "Km")
_SHORT = rf"(?:{'|'.join([*sorted(GREEK, key=len, reverse=True), *_NUMBERS])}|[A-Za-z])"


def is_usual(name: str) -> bool:
    """Whether `name` has the look of one symbol: a letter or a number such as Bi, perhaps with a subscript."""
    return re.fullmatch(rf"{_SHORT}(\d*|_\w+)", name) is not None


@dataclass
class Scope:
    """The names of a problem. Reading adds to `laws`, `appeared` and `originals`."""

    variable: str | None = None
    unknowns: tuple[str, ...] = ()
    listed: tuple[str, ...] | None = None  # with a list, any other name is an error
    meanings: Mapping[str, sp.Expr] = field(default_factory=dict)  # names that stand for an expression
    standalone: set[str] = field(default_factory=set)  # names that somewhere stand with no bracket after them
    derivatives: Mapping[str, Jet] = field(default_factory=dict)  # such as u_xx and D2u
    laws: dict[str, int] = field(default_factory=dict)  # with their numbers of arguments
    appeared: dict[str, None] = field(default_factory=dict)
    originals: dict[str, sp.Basic] = field(default_factory=dict)  # a SymPy user's own objects
    differentiated: int = 0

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

    def _unlisted(self, name: str) -> str:
        names = [*self.declared, *self.unknowns, *filter(None, [self.variable])]
        if not names:
            return f"{name} is a name, but a number is needed here, such as 0.5, 1/3 or 1e-3."
        hint = {"e": " Euler's number is exp(1).", "E": " Euler's number is exp(1).", "Pi": " Did you mean pi?"}
        remedy = f'List it under [parameters], or set variable = "{name}" if it is the independent variable.'
        near = hint.get(name) or suggestion(name, names)
        return f"{name} is not a name of this problem ({', '.join(names[:20])}).{near} {remedy}"

    def hides_unknown(self, name: str) -> bool:
        """Whether `name` is a product with an unknown in it, as Ku may be."""
        return self.listed is not None and any(set(way) & set(self.unknowns) for way in self._splits(name))

    def factors(self, name: str, primed: bool = False, starred: bool = True) -> list[str]:
        """The names that are run together in `name`. Raises where it may as well be one name.

        In a formula that is `starred`, with products written out, only a name that hides an unknown is suspect.
        """
        if self.knows(name) or (name in GREEK and name != "Pi") or name in INFINITIES:
            return [name]
        self._refuse_lost_notation(name)
        ways = self._splits(name) if self.listed is not None else []
        if len(ways) == 1 and {self.variable, *self.unknowns} & set(ways[0]):
            return ways[0]
        if self.listed is None and (parts := self._suspected_product(name, starred)):
            if primed and parts[-1] in self.unknowns and len(parts) == 2:
                return parts
            product = f"{parts[0]}({parts[1]})" if parts[0] in FUNCTIONS else "*".join(parts)
            raise AdomianError(
                f"{name} can be read as {product} or as one parameter. Write {product}, or list {name} under "
                "[parameters]."
            )
        return [name]

    def _refuse_lost_notation(self, name: str) -> None:
        if self.variable and re.fullmatch(rf"d{self.variable}\d?", name):
            raise AdomianError(f"{name} stands outside a derivative. Write du/{name}, or d/{name}(...) with brackets.")
        if name == "Pi" and self.listed is None:
            raise AdomianError("Pi can be read as the constant or as a parameter. Write pi, or list Pi as a parameter.")
        for unknown in self.unknowns:
            if self.variable and re.fullmatch(
                rf"{unknown}_?({self.variable})+|d\d?{unknown}(d{self.variable}\d?)?", name
            ):
                raise AdomianError(
                    f"{name} can be read as a derivative of {unknown}, a product or a parameter. "
                    f"Write {unknown}' or use *, or list {name} under [parameters]."
                )
            if re.fullmatch(rf"{unknown}_(t+|xx|yy|zz|rr)", name):
                raise AdomianError(
                    f"{name} reads as a derivative, and {SECOND_VARIABLE} If it is a parameter, list it."
                )
            if name == f"Delta{unknown}":
                raise AdomianError(f"{name} reads as a Laplacian. Write it out, as in {unknown}'' + 2/x*{unknown}'.")

    def _splits(self, name: str) -> list[list[str]]:
        """Up to two ways to spell `name` with known names."""
        ways: list[list[list[str]]] = [[[]]]
        for end in range(1, len(name) + 1):
            known = [start for start in range(end) if ways[start] and self.knows(name[start:end])]
            ways.append([[*way, name[start:end]] for start in known for way in ways[start]][:2])
        return ways[-1]

    def _suspected_product(self, name: str, starred: bool) -> list[str] | None:
        if name.partition("_")[2] in GREEK or name.startswith("Delta"):
            return None
        pieces = {name[start:end] for end in range(len(name) + 1) for start in range(end)} - {name}
        others = "".join(f"{other}|" for other in sorted(pieces & self.standalone))
        for moving in (part for part in (*self.unknowns, self.variable) if part in pieces):
            subscript = r"(?:_?\d+|_[A-Za-z]|_?max)?" if moving in self.unknowns else r"(?:_?\d+)?"
            patterns = [
                rf"({'|'.join(FUNCTIONS)})({moving})",
                rf"({others}{_SHORT}{subscript})({others}{_SHORT})??({moving})",
                rf"({moving})({'' if starred else others}{'|'.join(sorted(GREEK))})",
            ]
            if moving and name in (f"{moving}2", f"{moving}3"):  # a superscript lost in copying
                return [moving] * int(name[-1])
            for pattern in patterns:
                if name != "max" and (match := re.fullmatch(pattern, name)):
                    return [part for part in match.groups() if part]
        halves = ([name[:cut], name[cut:]] for cut in range(1, len(name)) if not starred)
        return next((pair for pair in halves if all(half in self.standalone or half in GREEK for half in pair)), None)

    def is_coefficient(self, name: str, of_sum: bool = False) -> bool:
        """Whether name(...) is a product. It is so for a parameter, and for a usual symbol before a sum: k(1 + u)."""
        if name in (self.variable, "pi", *self.declared):
            return True
        if UNSUPPORTED.fullmatch(name):
            return False
        return name in self.standalone or (of_sum and is_usual(name) and name not in ("f", "g", "F", "G"))

    def refuse_unsupported_function(self, name: str) -> None:
        near = difflib.get_close_matches(name.lower(), FUNCTIONS, n=1, cutoff=0.8 if len(name) > 3 else 1)
        if not self.knows(name) and (UNSUPPORTED.fullmatch(name) or near):
            raise AdomianError(
                f"the function {name} is not supported.{suggestion(name, near)} Formulas may use powers, exp, log, "
                "sqrt, erf, and the circular and hyperbolic functions with their inverses."
            )

    def law(self, name: str, arguments: list[sp.Expr], orders: tuple[int, ...] = ()) -> sp.Expr:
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
        if point.has(Jet, PointValue, self.x):
            raise AdomianError("a point must be a number or a formula in the parameters, as in u(1) or u(R).")
        values = {jet: PointValue(jet.unknown, jet.order, point) for jet in expression.atoms(Jet)}
        return substitute(expression, {**values, self.x: point})

    def derivative(self, expression: sp.Expr, order: int) -> sp.Expr:
        if order + max((jet.order for jet in expression.atoms(Jet)), default=0) > MAX_DERIVATIVE:
            raise AdomianError(f"the order of a derivative is limited to {MAX_DERIVATIVE}.")
        if isinstance(expression, Jet):
            return Jet.of(expression.unknown, expression.order + order)
        if not expression.has(Jet, self.x):
            raise AdomianError("this differentiates a constant. For a slope at a point, write u'(0).")
        for _ in range(order):
            self.differentiated += sum(1 for _ in sp.preorder_traversal(expression)) * len(expression.atoms(Jet) | {0})
            if self.differentiated > _DIFFERENTIATION_BUDGET:
                raise AdomianError(
                    f"the brackets to differentiate exceed the limit of {_DIFFERENTIATION_BUDGET} operations. "
                    "Write the derivative out."
                )
            expression = checked(total_derivative(expression, self.x))
        return expression
