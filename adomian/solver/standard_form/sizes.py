"""Natural sizes, whatever the units: the length or the constant at which the terms of the equations balance."""

import math
from collections.abc import Callable, Mapping

import sympy as sp

from adomian.errors import AdomianError
from adomian.expressions.atoms import Jet
from adomian.problem import Problem
from adomian.solver.equations.case import Case
from adomian.solver.equations.models import model_for
from adomian.solver.series.arithmetic import UNDEFINED

_SIZES = [4.0**power for power in range(-25, 26)]  # from 1e-15 to 1e15
_TYPICAL = 0.618  # of the interval, and of each jet's natural size; no ordinary term happens to vanish there


def bending(problem: Problem, values: Mapping[str, sp.Expr], constants: Mapping[str, float]) -> float:
    """How far the equations would bend a typical profile over the interval, as a multiple of its size.

    `problem` is in standard form, and `constants` are the values of its unknowns that stand for constants.
    """
    try:
        case = Case(model_for(problem, values), values)
        model, x = case.model, case.left + _TYPICAL * case.length
        bent = 0.0
        for sign in (1, -1):  # of the derivatives, since f f'' and f'^2 may cancel for one of them
            state = [
                _TYPICAL * scale * (sign if jet.order else 1)
                for jet, scale in zip(model.jets, case.scales, strict=True)
            ]
            for name, value in constants.items():
                state[model.jets.index(Jet.of(name))] = value
            for rate, top in zip(case.rates(x, state), model.tops, strict=True):
                bent = max(bent, abs(rate) * case.length / case.scales[top])
    except (*UNDEFINED, AdomianError):
        return math.nan
    return bent


def balancing_size(bending_at: Callable[[float], float]) -> float:
    """The least size at which the bending has clearly grown, or 1 if it never does.

    For a constant that divides the rate, such as a diffusivity, it is the greatest such size.
    """
    for sizes in (_SIZES, reversed(_SIZES)):
        least = math.inf
        for size in sizes:
            bent = bending_at(size)
            if bent > 2 * least + 2:
                return size
            if bent < least:
                least = bent
    return 1.0
