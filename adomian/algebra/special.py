"""The two special functions that formulas for spheres and cylinders are written in.

Code and ball arithmetic read a formula through `for_computing`, and people through `for_reading`.
"""

import mpmath
import sympy as sp
from flint import acb
from sympy.core.function import ArgumentIndexError
from sympy.core.symbol import Str
from sympy.printing.printer import Printer

_HALF = sp.S.Half


class ScaledBessel(sp.Function):
    """F(nu, y) = exp(-y) Gamma(nu + 1) (2/y)^nu I_nu(y), for a rational nu from -1/2 to 3, and y >= 0.

    It is 1 at y = 0 and falls like a power of y, so it neither overflows nor has a removable pole.
    Two sums give it to the precision of doubles. Each starts from t_0 = 1.

        y <= 20:  exp(-y) (t_0 + ... + t_40),                              t_j = t_(j-1) y^2/(4 j (j + nu))
        y > 20:   Gamma(nu + 1) (2/y)^nu (t_0 + ... + t_20)/sqrt(2 pi y),  t_j = t_(j-1) ((2j - 1)^2 - 4 nu^2)/(8 j y)
    """

    nargs = 2

    @classmethod
    def eval(cls, nu: sp.Expr, y: sp.Expr) -> sp.Expr | None:
        return sp.S.One if y.is_zero else None

    def fdiff(self, argindex: int = 2) -> sp.Expr:
        if argindex != 2:
            raise ArgumentIndexError(self, argindex)
        nu, y = self.args
        return y / (2 * nu + 2) * ScaledBessel(nu + 1, y) - self

    @staticmethod
    def _imp_(nu: mpmath.mpf, y: mpmath.mpf) -> mpmath.mpf:
        """What SymPy's lambdify calls."""
        return mpmath.exp(-y) * mpmath.hyp0f1(nu + 1, y**2 / 4)

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        nu, y = self.args
        if not y.is_number:
            return None
        return (sp.exp(-y) * sp.hyper([], [nu + 1], y**2 / 4))._eval_evalf(prec)

    @staticmethod
    def of_balls(nu: acb, y: acb) -> acb:
        """The value in ball arithmetic, for any complex y."""
        return (-y).exp() * (y * y / 4).hypgeom_0f1(nu + 1)

    def in_standard_functions(self) -> sp.Expr:
        nu, y = self.args
        hyperbolic = {
            -_HALF: sp.cosh(y),
            _HALF: sp.sinh(y) / y,
            3 * _HALF: 3 / y**3 * (y * sp.cosh(y) - sp.sinh(y)),
        }
        return sp.exp(-y) * hyperbolic.get(nu, sp.gamma(nu + 1) * (2 / y) ** nu * sp.besseli(nu, y))


class NamedFunction(sp.Expr):
    """A function of position that prints as one letter, and that a ring takes as one generator.

    Make one with `of`. Put at a point, it turns into its value there.
    """

    is_commutative = True

    @classmethod
    def of(
        cls, name: str, x: sp.Symbol, formula: sp.Expr, computed: sp.Expr, slope: sp.Expr | None = None
    ) -> "NamedFunction":
        """`formula` is the way to write it down, and `computed` is the same in a form that cannot overflow.

        Without a `slope`, its derivative is one more named function.
        """
        slopes = () if slope is None else (slope,)
        return cls(Str(name), Str(x.name), x, formula, computed, *slopes)

    def __new__(cls, name: Str, variable: Str, position: sp.Expr, *forms: sp.Expr) -> sp.Expr:
        if not (position.is_Symbol and position.name == variable.name):
            return forms[1]
        return super().__new__(cls, name, variable, position, *forms)

    @property
    def name(self) -> str:
        return self.args[0].name

    @property
    def position(self) -> sp.Symbol:
        return self.args[2]

    @property
    def formula(self) -> sp.Expr:
        return self.args[3]

    @property
    def computed(self) -> sp.Expr:
        return self.args[4]

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        if symbol != self.position:
            return self.computed.diff(symbol)
        if self.args[5:]:
            return self.args[5]
        return NamedFunction.of(f"{self.name}'", symbol, self.formula.diff(symbol), self.computed.diff(symbol))

    def _sympystr(self, printer: Printer) -> str:
        return printer._print(sp.Symbol(self.name))

    _adomian_text = _latex = _sympystr


def for_computing(expression: sp.Expr) -> sp.Expr:
    """The expression with no `NamedFunction` left. It may hold `ScaledBessel`."""
    named = expression.atoms(NamedFunction)
    return expression.xreplace({function: for_computing(function.computed) for function in named})


def for_reading(expression: sp.Expr) -> sp.Expr:
    """The expression in SymPy's own functions: sinh, cosh and besseli."""
    named = expression.atoms(NamedFunction)
    return _unscaled(expression.xreplace({function: for_reading(function.formula) for function in named}))


def _unscaled(part: sp.Expr) -> sp.Expr:
    """From the inside out, so that each scaling exponential meets its reciprocal."""
    if isinstance(part, ScaledBessel):
        return part.in_standard_functions()
    if not part.has(ScaledBessel):
        return part
    arguments = [_unscaled(argument) for argument in part.args]
    if part.is_Add and all(term.has(ScaledBessel) for term in part.args):
        return sp.factor_terms(sp.together(sp.Add(*arguments)))
    if part.is_Add and part.has(sp.log):
        return sp.expand_mul(sp.Add(*arguments), deep=False)
    if part.is_Mul:
        exponent, rest = _split_exponentials(sp.Mul(*arguments))
        return sp.exp(exponent) * rest
    if isinstance(part, sp.log):
        exponent, rest = _split_exponentials(arguments[0])
        return exponent + sp.log(rest)
    return part.func(*arguments)


def _split_exponentials(product: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """a and b, where the product is exp(a) b."""
    exponentials, others = sp.sift(sp.Mul.make_args(product), lambda factor: isinstance(factor, sp.exp), binary=True)
    return sp.expand_mul(sp.Add(*(factor.exp for factor in exponentials))), sp.Mul(*others)
