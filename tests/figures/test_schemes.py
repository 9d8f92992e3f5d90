"""Figures of the other schemes and of the further classes of problem."""

from io import BytesIO

import numpy as np
import pytest
from test_drawing import SLAB, drawn, texts

import adomian


def test_shifted_series_is_solid_at_every_modulus():
    figure = adomian.plot(SLAB, "eta", against={"phi": (0, 200)}, scheme="shifted", order=0, samples=4)
    ((phi, eta),) = drawn(figure.axes[0], "trusted")
    assert phi[[0, -1]].tolist() == [0, 200] and eta[1:] == pytest.approx(np.tanh(phi[1:]) / phi[1:])
    assert "shifted series, order 0" in texts(*figure.legends)


@pytest.mark.parametrize("options", [{"control": "h"}, {"kind": "control"}, {"against": "h"}, {}])
def test_result_against_h(options):
    subject = SLAB if options else adomian.derive(SLAB, 1, control="h")
    (axes,) = adomian.plot(subject, "u(0)", order=1, values={"phi": 1}, **options).axes
    h, centre = np.hstack([*drawn(axes, "trusted"), *drawn(axes, "untrusted")])
    assert centre == pytest.approx(1 + h / 2)  # u_0 - h u_1, with u_1(0) = -1/2
    ((solid, _),) = drawn(axes, "trusted")
    assert solid == pytest.approx(2 * (1 / np.cosh(1) - 1), abs=0.014)
    assert drawn(axes, "branch")[0][1] == pytest.approx(1 / np.cosh(1))
    assert (axes.get_xlabel(), axes.get_xlim()) == ("$h$", (-2, 0))


def test_layers_lie_on_their_own_intervals():
    problem = adomian.Problem(
        ["u'' = 2", "v'' = 0"],
        ["u'(0) = 0", "u(1) = v(1)", "u'(1) = v'(1)", "v(2) = 4"],
        domain={"u": [0, 1], "v": [1, 2]},
    )
    inner, outer = adomian.plot(problem).axes
    ((x, u),), ((y, v),) = drawn(inner, "trusted"), drawn(outer, "trusted")
    assert [x[0], x[-1], y[0], y[-1]] == [0, 1, 1, 2]
    assert u == pytest.approx(1 + x**2) and v == pytest.approx(2 * y)


def test_half_line_is_drawn_until_the_slowest_curve_has_settled():
    problem = adomian.Problem("u'' = k^2*u", ["u(0) = 1", "u(inf) = 0"])
    (axes,) = adomian.plot(problem, "u", curves={"k": [1, 5]}).axes
    for k, (x, u) in zip((1, 5), drawn(axes, "trusted"), strict=True):
        assert u == pytest.approx(np.exp(-k * x)) and 4 < x[-1] < 12


@pytest.mark.parametrize(("name", "true"), [("G", lambda q: -12 * q), ("energy", lambda q: 6 * q**2 / 5)])
def test_constants_and_integrals_are_drawn_and_swept(name, true):
    problem = adomian.Problem(
        "u'' = G",
        ["u(0) = 0", "u(1) = 0", "int(u, x = 0..1) = q"],
        constants=["G"],
        parameters={"q": {"range": [1, 2]}},
        quantities={"energy": "int(u^2, x = 0..1)"},
    )
    (axes,) = adomian.plot(problem, name, samples=3).axes
    for part in ("solver", "trusted"):
        ((q, value),) = drawn(axes, part)
        assert value == pytest.approx(true(q))
    assert adomian.sweep(problem, {"q": [3]}, jobs=1)[name] == pytest.approx([true(3)])


def test_axes_carry_units():
    problem = adomian.Problem(
        "D*c'' = k*c",
        ["c'(0) = 0", "c(L) = c_s"],
        parameters={"D": "1e-9 m^2/s", "k": "0.01 1/s", "L": "0.1 mm", "c_s": "2 mol/m^3"},
    )
    (axes,) = adomian.plot(problem, "c").axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("$x$ (m)", "$c$ (mol/m$^{3}$)")


@pytest.mark.parametrize("moduli", [[0.3, 0.5], [0.3, 0.6, 1, 1.4, 2, 3, 5, 9]])
def test_no_legend_covers_a_curve(moduli):
    figure = adomian.plot(SLAB, "u", curves={"phi": moduli})
    figure.savefig(BytesIO(), dpi=figure.dpi)
    (axes,) = figure.axes
    legend = axes.get_legend().get_window_extent()
    for line in axes.lines:
        points = axes.transData.transform(line.get_xydata())
        assert not any(legend.contains(*point) and axes.bbox.contains(*point) for point in points)
    assert figure.bbox.contains(*legend.min) and not legend.overlaps(figure.legends[0].get_window_extent())
