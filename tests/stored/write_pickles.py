"""Write one small pickle of each kind of result: `python write_pickles.py FOLDER`.

`released/pickles/` was written by release 0.1.0 (commit a9e15cd), and `format_1/` by the first version with plain data.
Neither may be written again: they stand for the files that users have.
"""

import lzma
import pickle
import sys
import warnings
from pathlib import Path

import sympy as sp

import adomian

PELLET = ["u'(0) = 0", "u(1) = 1"]


def results():
    slab = adomian.Problem(
        "u'' = phi^2*u",
        PELLET,
        title="First order",
        nonnegative=["u"],
        parameters={"phi": {"value": 1, "range": [0, 3], "description": "Thiele modulus"}},
        quantities={"eta": "u'(1)/phi^2"},
    )
    bead = adomian.Problem(
        "U'' + 2/x*U' = gamma*U/(1 + alpha*U)",
        ["U'(0) = 0", "U(1) = 1"],
        nonnegative=["U"],
        parameters={
            "gamma": {"definition": "k*R^2/D", "range": [0, 20]},
            "alpha": {"value": 1, "range": [0, 2]},
            "k": "0.002 1/s",
            "R": "0.1 cm",
            "D": "1e-5 cm^2/s",
        },
        quantities={"eta": "3*(1 + alpha)/gamma*U'(1)"},
    )
    r, k = sp.symbols("r k", positive=True)
    c, f = sp.Function("c"), sp.Function("f")
    ends = [sp.Eq(c(r).diff(r).subs(r, 0), 0), sp.Eq(c(1), 1)]
    symbolic = adomian.Problem(sp.Eq(c(r).diff(r, 2), k * f(c(r))), ends)
    bratu = adomian.Problem(
        "u'' = -lambda*exp(u)", ["u(0) = 0", "u(1) = 0"], parameters={"lambda": {"value": 1, "range": [3, 3.6]}}
    )
    system = adomian.Problem(
        ["u'' = a*u", "v'' = -a*u"], [*PELLET, "v(0) = 0", "v(1) = 0"], parameters={"a": 1}, nonnegative=["u"]
    )
    conversion = adomian.Problem("u'' = -4*(1 - u)", ["u'(0) = 0", "u(1) = 0"], nonnegative=["1 - u"])
    dead_core = adomian.Problem("u'' = 25*sqrt(u)", PELLET, nonnegative=["u"])
    kinked = adomian.Problem(
        "u'' = k", PELLET, nonnegative=["u"], parameters={"k": {"range": [1, 4]}}, quantities={"eta": "u'(1)/k"}
    )

    yield "problem", (slab, bead, bead.fix({"alpha": "1/10"}), symbolic)
    yield "parts", (slab.equations[0], slab.quantities, slab.parameters["phi"], bead.normal_forms["U"])

    derivation = adomian.derive(slab, 3)
    yield "derivation", derivation
    yield "derivation_bead", adomian.derive(bead, 2, fixed={"alpha": 1})
    yield "derivation_law", adomian.derive(symbolic, 2)
    yield "derivation_named", adomian.derive(adomian.Problem("u'' = k*u/(a + b*u + c*u^2)", PELLET), 2)
    yield "derivation_graded", adomian.derive(adomian.Problem("u'' = k*exp(b*x)*u", PELLET), 2)
    yield "derivation_start", adomian.derive(slab, 1, start="1/2 + x^2/2")
    yield "derivation_system", adomian.derive(system, 2)
    yield "components", adomian.derive(slab, 2).components
    yield "operator", (adomian.Operator("u'' + 2/x*u'"), adomian.Operator("u''", PELLET), derivation.operators["u"])
    yield "polynomials", (adomian.polynomials("u*v'", 2, ["u", "v"]), adomian.polynomials(k * f(sp.Symbol("u")), 2))
    yield "recurrence", adomian.recurrence(slab, 4)
    yield "recurrence_bead", adomian.recurrence(bead, 2)

    states = adomian.solve(slab, {"phi": 2})
    assert states[0]["eta"] and states[0].pieces  # so that the caches are filled
    yield "states", states
    yield "profile", states[0]["u'"]
    yield "state_digits", adomian.solve(slab, digits=25)[0]
    yield "state_dead_core", adomian.solve(dead_core)[0]
    yield "state_conversion", adomian.solve(conversion)[0]
    yield "state_system", adomian.solve(system)[0]
    yield "states_bratu", adomian.solve(bratu)
    yield "branch", adomian.trace(bratu, "lambda")
    yield "uniqueness", adomian.uniqueness(slab)

    yield "check", adomian.check(derivation, points=[0, 0.5, 1], max_order=12)
    yield "check_remarks", adomian.check(bratu, 2, max_order=8)
    yield "audit", (adomian.audit(slab, "u = 1 + phi^2*(x^2 - 1)/3"), adomian.audit(slab, "eta = tanh(phi)/phi"))
    approximants = adomian.approximate(slab, "eta", points=6)
    yield "approximants", approximants
    yield "approximant", approximants["pade"]
    yield "approximants_haldane", adomian.approximate(adomian.pellet("haldane", "slab"), points=4)
    yield "sweep", adomian.sweep(slab, {"phi": [1, 2, 3]}, quantities=["eta", "u(0)"], jobs=1)
    yield "sweep_bratu", adomian.sweep(bratu, {"lambda": [1, 4]}, jobs=1)
    yield "uniform", adomian.uniform(slab, tolerance=1e-4, jobs=1)
    yield "uniform_bead", adomian.uniform(bead, tolerance=1e-3, jobs=1)
    yield "uniform_cells", adomian.uniform(kinked, tolerance=1e-4, profile_tolerance=1e-2, jobs=1)
    yield "figure", adomian.plot(slab, "eta", points=3)
    yield "error", adomian.ConvergenceError("no number")


def later_results():
    """Kinds that release 0.1.0 did not have."""
    rate = {"parameters": {"phi": 2, "alpha": 1}}
    slab, sphere = (adomian.pellet("michaelis-menten", shape, **rate) for shape in ("slab", "sphere"))
    half_space = adomian.Problem("u'' = 4*u", ["u(0) = 1", "u(inf) = 0"])
    channel = adomian.Problem("u'' = -G", ["u(0) = 0", "u(1) = 0", "int(u, x = 0..1) = 1"], constants=["G"])
    yield "derivation_shifted", adomian.derive(slab, 2, scheme="shifted", control="h", pade=True)
    yield "derivation_sphere", adomian.derive(sphere, 1, scheme="shifted")
    yield "derivation_constant", adomian.derive(channel, 1, scheme="auto")
    yield "state_half_line", adomian.solve(half_space)[0]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    is_release = not hasattr(adomian, "Result")
    for name, result in [*results(), *(() if is_release else later_results())]:
        Path(sys.argv[1], f"{name}.pickle.xz").write_bytes(lzma.compress(pickle.dumps(result)))
