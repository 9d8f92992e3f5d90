"""Names that have two roles, and names that may not be what their author meant."""

import re
from collections.abc import Iterable, Sequence

import sympy as sp

from adomian.errors import AdomianError
from adomian.expressions.atoms import Jet
from adomian.expressions.names import GREEK
from adomian.problem.fields import ProblemFields
from adomian.problem.parsing.formulas import Formula
from adomian.problem.parsing.scope import DIMENSIONLESS_GROUPS, Scope

_COORDINATES = ("x", "r", "t", "z", "X", "rho", "xi", "chi", "zeta")
_RARE_COORDINATES = ("R", "s", "y", "eta", "tau", "theta", "sigma")


def check_roles(scope: Scope, constants: Iterable[str], parameters: Iterable[str], quantities: Iterable[str]) -> None:
    roles = {
        "the variable": [scope.x.name],
        "an unknown": scope.unknowns,
        "an unknown constant": constants,
        "a parameter": parameters,
        "a rate law": scope.laws,
        "a quantity": quantities,
    }
    taken: dict[str, str] = {}
    for role, names in roles.items():
        for name in names:
            if taken.setdefault(name, role) != role:
                other = ', or name the variable, as in variable = "t"' if name == scope.variable else ""
                raise AdomianError(f"{name} is both {taken[name]} and {role}. Rename one of them{other}.")


def check_raised_orders(formulas: Sequence[Formula], unknown: str, order: int, variable: sp.Symbol) -> None:
    """y^(4) is a power to a program and a derivative in print. Up to the third, beside y'', it is surely a power."""
    for formula in formulas:
        for power in re.findall(rf"(?<![\w']){unknown}\^\((\d)\)(?!\({variable}\)|\)\[)", formula.source.text):
            if order > 2 or int(power) > 3:
                raise AdomianError(
                    f"{unknown}^({power}) can be read as a power or as a derivative. Write {unknown}^{power} or "
                    f"diff({unknown}, {variable}, {power})."
                )


def check_variable(problem: ProblemFields, is_declared: bool) -> None:
    """With no [parameters] table, keep the r of u'' + 2/r*u' from passing as a parameter."""
    sides = sp.Tuple(*(side for equation in problem.equations for side in equation))
    ends = sp.Tuple(*(end for interval in problem.intervals.values() for end in interval if end is not None))
    slopes = [term for term in sides.atoms(sp.Mul) if any(isinstance(f, Jet) and f.order == 1 for f in term.args)]
    is_default = not is_declared and problem.variable.name == "x"
    for name in (*_COORDINATES, *_RARE_COORDINATES):
        symbol = sp.Symbol(name)
        if name not in problem.parameters or name in problem._originals or not sides.has(symbol) or ends.has(symbol):
            continue
        is_radius = any(1 / symbol in term.args for term in slopes)
        looks_like_variable = is_radius or (is_default and name in _COORDINATES)
        if name == "x" or (looks_like_variable and not sides.has(problem.variable)):
            raise AdomianError(
                f"{name} can be read as the independent variable or as a parameter, while the variable is "
                f'{problem.variable}. Set variable = "{name}", or list {name} under [parameters].'
            )


def suspected_products(parameters: Sequence[str]) -> list[str]:
    """A warning for each unlisted parameter such as mg, which has another one, m, for a part."""
    warnings = []
    for name in parameters:
        if name in GREEK:
            continue
        for cut in range(1, len(name)):
            halves = (name[:cut], name[cut:])
            known = [half for half in halves if half in parameters]
            are_symbols = all(half in known or half in GREEK or re.fullmatch("[A-Za-z]", half) for half in halves)
            if are_symbols and len(known) >= (2 if name in DIMENSIONLESS_GROUPS else 1):
                warnings.append(
                    f"{name} is read as one parameter, beside {known[0]}. If it is a product, write "
                    f"{'*'.join(halves)}; if not, list the parameters under [parameters]."
                )
                break
    return warnings
