"""The warnings against the solver's true errors, over many families of problem."""

import warnings
from typing import NamedTuple

import numpy as np
import pytest

import adomian

CENTRE = ["u'(0) = 0", "u(1) = 1"]
TWO_ENDS = ["u(0) = 0", "u(1) = 0"]
CLASSIC = [(1, {}), (6, {})]
SHIFTED = [(2, {"scheme": "shifted"})]
PADE = [(4, {"pade": True})]


class Family(NamedTuple):
    equation: str | list[str]
    conditions: list[str]
    quantity: str
    moduli: list[float]
    methods: list[tuple[int, dict]]
    keys: dict | None = None


FAMILIES = {
    "sphere": Family("u'' + 2/x*u' = k*u/(1 + u)", CENTRE, "u'(1)", [1, 14, 900], CLASSIC + SHIFTED + PADE),
    "nearly zero order": Family("u'' = k*u/(1/1000 + u)", CENTRE, "u'(1)", [1.5, 2.1], CLASSIC),
    "second order": Family("u'' = k*u^2", CENTRE, "u(0)", [0.3, 8, 200], [*SHIFTED, (5, {"control": "-1/2"})]),
    "Haldane": Family(
        "u'' = k*u/(1 + u + u^2)", CENTRE, "u'(1)", [2, 1e4], [*SHIFTED, (4, {"scheme": "shifted", "pade": True})]
    ),
    "rate at the surface": Family("u'' = k*exp(-100*(1 - x))*u", CENTRE, "u(0)", [0.5, 1e4], CLASSIC),
    "rate in a narrow band": Family("u'' = k*exp(-4000*(x - 37/100)^2)*u", CENTRE, "u(0)", [0.1, 3], [(2, {})]),
    "Bratu": Family("u'' = -k*exp(u)", TWO_ENDS, "u(1/2)", [0.5, 3.4], CLASSIC + PADE),
    "rate that starts late": Family("u' = k/(1 + u^4)", ["u(0) = 0"], "u(1)", [0.2, 0.62], CLASSIC, {"domain": [0, 1]}),
    "Lane-Emden": Family(
        "u'' + 2/x*u' = -k*u^3", ["u(0) = 1", "u'(0) = 0"], "u'(1)", [1, 5], CLASSIC, {"domain": [0, 1]}
    ),
    "radiation": Family("u'' = k*u^4", ["u'(0) = 0", "u'(1) = 2*(1 - u(1)^4)"], "u(1)", [0.1, 0.8], CLASSIC),
    "beam": Family("u'''' = k*(1 + u^2)", [*TWO_ENDS, "u'(0) = 0", "u''(1) = 0"], "u''(0)", [20, 100], [(3, {})]),
    "integral": Family("((1 + u/2)*u')' = k*u", CENTRE, "int(u^2, x = 0..1/3)", [0.3, 3], CLASSIC),
    "half-line": Family("u'' = k*u/(1 + u)", ["u(0) = 1", "u(inf) = 0"], "u'(0)", [4], [*SHIFTED, (8, {})]),
    "finite tip": Family("x*u'' + u' = k*u", ["u(0) finite", "u(1) = 1"], "u(0)", [0.1, 1], CLASSIC),
    "constant": Family(
        "u'' = k*u^2 - G", ["u'(0) = 0", "u(1) = 0", "u(0) = 1"], "G", [0.5, 9], CLASSIC, {"constants": ["G"]}
    ),
    "layers": Family(
        ["u'' = k*u/(1 + u)", "v'' = 0"],
        ["u'(0) = 0", "u(1) = v(1)", "u'(1) = 2*v'(1)", "v(2) = 1"],
        "u'(1)",
        [0.3, 3],
        CLASSIC,
        {"domain": {"u": [0, 1], "v": [1, 2]}},
    ),
}


@pytest.mark.parametrize("name", FAMILIES)
def test_no_error_is_twice_the_tolerance_without_a_warning(name):
    family = FAMILIES[name]
    keys = {"quantities": {"q": family.quantity}, "nonnegative": ["u"], **(family.keys or {})}
    problem = adomian.Problem(family.equation, family.conditions, **keys)
    x = np.linspace(0, 1, 41) ** 0.5 * (10 if problem.is_half_line else 1)
    x = np.concatenate([x, x[-1] - x])
    states = {k: adomian.solve(problem, {"k": k}, every=False)[0] for k in family.moduli}
    for order, options in family.methods:
        module = adomian.derive(problem, order, **options).lambdify()
        for k, state in states.items():
            for function, arguments, true in [
                (module.q, [k], state["q"]),
                (module.u, [x, k], state["u"](x)),
                (module.u_prime, [x, k], state["u'"](x)),
            ]:
                size = np.maximum(np.abs(true), 0.01 * np.abs(true).max())
                error = np.max(np.abs(function(*arguments, check=False) - true) / size)
                case = (order, options, k, function.__name__, error)
                if error > 1e-8:
                    assert warns(function, arguments, min(error / 2, 0.1)), case
                if error < 0.003 and "pade" not in options:  # a pole between the points tried is rightly reported
                    assert not warns(function, arguments, 3 * error + 1e-7), case


def warns(function, arguments, tolerance):
    with warnings.catch_warnings(record=True, action="always") as caught:
        function(*arguments, tolerance=tolerance)
    return bool(caught)
