"""A user's program, written against release 0.1.0. First-order kinetics in a slab have eta = tanh(phi)/phi."""

import json
import warnings
from concurrent.futures import ThreadPoolExecutor
from math import cosh, isclose, pi, tanh
from pathlib import Path

import sympy as sp

import adomian

phi, x = sp.symbols("phi x")
slab = adomian.load(Path(__file__).with_name("slab.toml"))
assert (slab.values({"phi": 0.1}), slab.interval) == ({"phi": sp.Rational(1, 10)}, (0, 1))
assert not slab.fix({"phi": 2}).parameters
assert slab.restore(slab.read("2*phi")) == 2 * phi
assert "phi" in adomian.pellet("first-order", geometry="slab", parameters={"phi": 2}).to_toml()

d = adomian.derive(slab, order=2, fixed=None, start=None, max_seconds=60, max_megabytes=100, progress=print)
assert sp.expand(d["eta"]) == 1 - phi**2 / 3
assert sp.expand(d.components["u"][1]) == sp.expand(phi**2 * (x**2 - 1) / 2)
assert (d.polynomials["u"][0], d.order, list(d)) == (phi**2, 2, ["u", "eta"])
assert sp.expand(d.operators["u"].inverse("x^2")) == (x**4 - 1) / 12
assert adomian.Operator("w'' + 2/r*w'", unknown="w", variable="r").inverse(6) == sp.Symbol("r") ** 2
assert str(adomian.polynomials("y*z", order=1, unknowns=["y", "z"])[1]) == "y_0*z_1 + y_1*z_0"

fit = adomian.uniform(slab, tolerance=1e-4, profile_tolerance=1e-2, branch="first", max_solves=4000, jobs=1)
module = d.lambdify(tolerance=0.05, uniform=fit, templates=None)
assert isclose(module.eta(phi=0.3, check=True, tolerance=0.1), 0.97)
assert module.u([0, 1], 0.1, check=False).shape == module.u_prime([0, 1], 0.1).shape == (2,)
assert max(module.eta_error(0.1), module.u_error(0, 0.1), module.u_prime_error(1, 0.1)) < 0.01
assert isclose(module.eta_uniform(3), tanh(3) / 3, rel_tol=1e-4)
assert isclose(module.u_uniform(0, 1, check=False), 1 / cosh(1), abs_tol=1e-2)
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    module.eta(3)
assert [warning.category for warning in caught] == [module.AccuracyWarning]

states = adomian.solve(slab, {"phi": 2}, digits=None, every=True)
(state,) = states
assert isinstance(states, list)
assert isinstance(state, adomian.SteadyState)
assert (states.is_complete, state.dead_core, state.values) == (True, None, {"phi": 2})
assert isclose(state["eta"], tanh(2) / 2)
assert isclose(state["u"](0), state["u(0)"])
assert isclose(adomian.trace(slab, "phi", between=(1, 1.2), values=None, start=0)["eta"][0], tanh(1))
assert adomian.uniqueness(slab, values={"phi": 1}).verdict == "unique"
series = adomian.recurrence(slab, order=2, fixed={"phi": 2})
assert series.coefficients["u"][2] == 2 * series.constants[0]
assert r"\documentclass" in series.to_latex()

report = adomian.check(series=d, values={"phi": 0.2}, points=[0, 1], tolerance=0.01, max_order=30)
assert (report.passed, report.lowest_order.outcome) == (True, "met")
assert isclose(report.quantities["eta"].true, tanh(0.2) / 0.2)
assert isclose(report.radius.limits["phi"], pi / 2, rel_tol=1e-2)
assert [entry.at for entry in report.profiles["u"].entries] == [0, 1]
assert json.loads(report.to_json())["order"] == 2
assert report.to_csv("orders").startswith("order")

audit = adomian.audit(problem=slab, claim="eta = 1 - phi^2/4", tolerance=0.1, values={"phi": 1})
assert not audit
assert (audit.terms.wrong.claimed, audit.terms.wrong.right) == (-(phi**2) / 4, -(phi**2) / 3)

found = adomian.approximate(subject=slab, name="eta", degrees=(1, 1), fixed=None, tolerance=0.1, points=4)
assert list(found)[:4] == ["series", "pade", "limit", "matched"]
assert "pade" not in found.missing
assert isclose(found["pade"](phi=1), 16 / 21)
assert found.to_dict()["name"] == "eta"
appendix = d.to_latex(
    standalone=False, line_width="8.6cm", label_prefix="p", table_size=10, sections=[report, audit, found, fit]
)
assert r"\label{p:quantity-eta}" in appendix

with ThreadPoolExecutor(1) as executor:
    table = adomian.sweep(slab, grid={"phi": [1, 2]}, quantities=["eta", "u(0)"], executor=executor)
assert isclose(table["eta"][1], tanh(2) / 2)
assert isclose(table.array("u(0)", state=-1)[0], 1 / cosh(1))
assert (list(table.status), table.rows[0]["state"], table.is_interrupted) == (["ok", "ok"], 1, False)

figure = adomian.plot(d, "eta", against={"phi": (0, 2)}, formula=found["pade"], label="Eq. 7", points=3, log=False)
figure.save("eta.png", dpi=40, force=False)
assert figure.axes
