import math
from io import BytesIO

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.optimize import brentq

import adomian

SLAB = adomian.Problem(
    equation="u'' = k*phi^2*u",
    conditions=["u'(0) = 0", "u(1) = 1"],
    quantities={"eta": "u'(1)/(k*phi^2)"},
    parameters={"phi": {"value": 0.2, "range": [0.1, 3]}, "k": {"value": 1, "range": [0.5, 2]}},
)


def drawn(axes, part):
    lines = [line.get_xydata() for line in axes.lines if line.get_label() == f"_{part}"]
    return [points[np.isfinite(points[:, 1])].T for points in lines]


def texts(legend):
    return [text.get_text() for text in legend.texts]


def test_profiles_show_the_truth_as_dots_and_a_failing_series_dotted():
    figure = adomian.plot(SLAB, "u", curves={"phi": [0.5, 2]})
    (axes,) = figure.axes
    for phi, (x, u) in zip((0.5, 2), drawn(axes, "solver"), strict=True):
        assert u == pytest.approx(np.cosh(phi * x) / np.cosh(phi))
    for phi, part in ((0.5, "trusted"), (2, "untrusted")):
        ((x, u),) = drawn(axes, part)
        assert u == pytest.approx(1 + phi**2 * (x**2 - 1) / 2 + phi**4 * (x**4 - 6 * x**2 + 5) / 24)
    assert {line.get_linestyle() for line in axes.lines if line.get_label() == "_untrusted"} == {"--"}
    assert axes.get_ylim()[1] < 1.2  # the series reaches 2.3
    assert texts(axes.get_legend()) == [r"$\phi = 0.5$", r"$\phi = 2$"]
    assert texts(*figure.legends) == ["true solution", "series, order 2", "error above 1%"]


@pytest.mark.parametrize("options", [{}, {"formula": "1 - k*phi^2/3"}])
def test_line_is_solid_just_as_far_as_the_formula_holds(options):
    (axes,) = adomian.plot(SLAB, "eta", points=9, **options).axes
    edge = brentq(lambda phi: (1 - phi**2 / 3) * phi / math.tanh(phi) - 0.99, 0.1, 1)
    assert edge - 0.03 < drawn(axes, "trusted")[0][0].max() <= edge
    ((phi, eta),) = drawn(axes, "branch")
    assert eta == pytest.approx(np.tanh(phi) / phi)


def test_curve_follows_both_of_bratus_branches_through_the_fold():
    bratu = adomian.Problem(equation="u'' + a*exp(u) = 0", conditions=["u(0) = 0", "u(1) = 0"])
    (axes,) = adomian.plot(bratu, against={"a": (2, 3.6)}, points=3).axes
    ((a, top),) = drawn(axes, "branch")
    assert a.max() == pytest.approx(3.513830719)
    assert a == pytest.approx(8 * np.arccosh(np.exp(top / 2)) ** 2 * np.exp(-top))
    assert drawn(axes, "solver")[0][0].tolist() == pytest.approx([2, 2, 2.8, 2.8])


def test_error_map_draws_the_tolerance_where_it_is_met():
    axes, bar = adomian.plot(SLAB, against={"phi": (0.2, 1), "k": (0.5, 2)}, points=9).axes
    phi, k = axes.collections[-1].get_paths()[0].vertices.T
    modulus = phi * np.sqrt(k)
    assert 1 - (1 - modulus**2 / 3) * modulus / np.tanh(modulus) == pytest.approx(0.01, rel=0.1)
    assert "relative error" in bar.get_ylabel()


@pytest.mark.parametrize("name", ["eta", "u"])
def test_surface_has_solid_wires_only_where_they_hold(name):
    (axes,) = adomian.plot(SLAB, name, kind="surface", points=6).axes
    for line in (line for line in axes.lines if line.get_label() == "_trusted"):
        a, b, z = np.array(line.get_data_3d())[:, np.isfinite(line.get_data_3d()[2])]
        truth = np.cosh(a * b) / np.cosh(b) if name == "u" else np.tanh(a * b**0.5) / (a * b**0.5)
        assert z == pytest.approx(truth, abs=0.01)
    assert {line.get_label() for line in axes.lines} == {"_trusted", "_untrusted"}


def test_curves_differ_in_marker_and_in_grey():
    (axes,) = adomian.plot(SLAB, "u", curves={"phi": [0.1, 0.2, 0.3, 0.4]}).axes
    dots = [line for line in axes.lines if line.get_label() == "_solver"]
    assert len({line.get_marker() for line in dots}) == 4
    assert np.diff([np.dot(line.get_color()[:3], (0.3, 0.59, 0.11)) for line in dots]).min() > 0.1


def test_physical_constants_serve_as_axis_and_curves():
    problem = adomian.Problem(
        equation="u'' = a*u",
        conditions=["u'(0) = 0", "u(1) = 1"],
        quantities={"eta": "u'(1)/a"},
        parameters={"a": "k*L^2/D_e", "k": "6 1/min", "L": "0.1 mm", "D_e": "1e-9 m^2/s"},
    )
    (axes,) = adomian.plot(problem, against={"L": ("0.05 mm", "0.2 mm")}, curves={"k": ["24 1/min"]}, points=3).axes
    ((length, eta),) = drawn(axes, "solver")
    assert eta == pytest.approx(np.tanh(2e4 * length) / (2e4 * length))
    assert axes.get_xlabel() == "$L$ (m)" and texts(axes.get_legend()) == ["$k = 24$ 1/min"]


def test_panels_and_the_users_own_axes():
    figure = adomian.plot(SLAB, "u'", panels={"k": [1, 2, 3]})
    assert [axes.get_title() for axes in figure.axes] == [rf"$\phi = 0.2$,  $k = {k}$" for k in (1, 2, 3)]
    own = Figure()
    assert adomian.plot(SLAB, "u", axes=own.add_subplot()) is own
    assert "true solution" in texts(own.axes[0].get_legend())


def test_problem_without_a_series_still_shows_its_solution():
    problem = adomian.Problem(
        equation="u'' = sqrt(u) - 2", conditions=["u(0) = 0", "u'(0) = 1"], domain=[0, 0.2], start=0
    )
    with pytest.warns(RuntimeWarning, match="Only the true solution"):
        (axes,) = adomian.plot(problem).axes
    assert drawn(axes, "solver") and not drawn(axes, "trusted")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"name": "etta"}, "Did you mean eta"),
        ({"against": "fi"}, "no free parameter fi"),
        ({"against": {"phi": (2, 1)}}, "is empty"),
        ({"against": "phi", "values": {"phi": 1}}, "two roles"),
        ({"name": "eta", "kind": "profile"}, "shows an unknown"),
        ({"kind": "bars"}, "one of profile"),
        ({"name": "u", "curves": {"phi": range(9)}}, "1 to 8 curves"),
        ({"name": "eta", "formula": "x*phi"}, "may hold only"),
        ({"against": {"phi": (-1, 1)}, "log": True}, "cannot be logarithmic"),
    ],
)
def test_bad_requests_are_refused(options, message):
    with pytest.raises(adomian.AdomianError, match=message):
        adomian.plot(SLAB, **options)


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


def test_a_pole_between_the_solved_points_is_dotted():
    (axes,) = adomian.plot(SLAB, "eta", formula="tanh(phi)/phi + 0.0002/(phi - 1)", samples=3).axes
    ((phi, eta),) = drawn(axes, "trusted")
    assert eta == pytest.approx(np.tanh(phi) / phi, rel=0.015) and phi[-1] == 3
