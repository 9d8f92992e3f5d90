"""Bessel functions and abs. Closed forms hold them, so claims may; problems may not, since the series need more."""

import re
from collections.abc import Callable, Sequence
from functools import partial

import sympy as sp

from adomian.errors import AdomianError
from adomian.problem.parsing.arithmetic import MAX_EXPONENT, checked

_BESSEL = {"i": sp.besseli, "j": sp.besselj, "k": sp.besselk, "y": sp.bessely}
SPECIAL_FUNCTIONS = (sp.Abs, *_BESSEL.values())


def special_function(name: str) -> Callable[[Sequence[sp.Expr]], sp.Expr] | None:
    """The function of a list of arguments that `name` stands for: abs, besseli, BesselI, SciPy's iv, or I_0."""
    if name.lower() in ("abs", "fabs"):
        return _absolute
    if match := re.fullmatch(r"bessel_?([ijky])|([ijky])v", name.lower()):
        return partial(_bessel, _BESSEL[match[1] or match[2]])
    if match := re.fullmatch(r"([IJKY])_?(\d)|([ijky])([01])", name):
        kind, order = _BESSEL[(match[1] or match[3]).lower()], sp.Integer(match[2] or match[4])
        return lambda arguments: _bessel(kind, [order, *arguments])
    return None


def _absolute(arguments: Sequence[sp.Expr]) -> sp.Expr:
    if len(arguments) != 1:
        raise AdomianError("abs takes one argument.")
    # Left alone, SymPy would write out real and imaginary parts, since it takes our symbols for complex.
    return checked(sp.Abs(arguments[0], evaluate=bool(arguments[0].is_number)))


def _bessel(kind: sp.FunctionClass, arguments: Sequence[sp.Expr]) -> sp.Expr:
    if len(arguments) != 2:
        raise AdomianError("a Bessel function takes its order and its argument, as in besseli(0, x) or I_0(x).")
    if arguments[0].is_number and abs(arguments[0]) > MAX_EXPONENT:
        raise AdomianError(f"the order of a Bessel function is limited to {MAX_EXPONENT}.")
    return checked(kind(*arguments))
