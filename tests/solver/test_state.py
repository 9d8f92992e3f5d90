import pickle

import numpy as np
import pint
import pytest

from adomian import AdomianError, Problem, solve


@pytest.fixture(scope="module")
def state(packed_bed):
    return solve(packed_bed, {"gamma": 400, "alpha": 0})[0]


def test_profiles_keep_the_shape_of_their_argument(state):
    x = np.linspace(0.1, 1, 6).reshape(2, 3)
    u = np.sinh(20 * x) / np.sinh(20) / x
    slope = u * (20 / np.tanh(20 * x) - 1 / x)
    for name, exact in (("u", u), ("u'", slope), ("u''", 400 * u - 2 * slope / x)):
        assert state[name](x) == pytest.approx(exact, rel=1e-10)
    assert isinstance(state["u"](1), float)


def test_the_pieces_cover_the_interval_and_hold_the_profile(two_reactants):
    (state,) = solve(two_reactants, {"phi": 8})
    assert sum(abs(piece.end - piece.start) for piece in state.pieces) == pytest.approx(1)
    for piece in state.pieces:
        value = np.polynomial.polynomial.polyval(0.5, piece.coefficients["u"])
        assert value == pytest.approx(1 - np.cosh(8 * (1 - (piece.start + piece.end) / 2)) / np.cosh(8))


@pytest.mark.parametrize(
    ("use", "message"),
    [
        (lambda state: state["etta"], "Did you mean eta"),
        (lambda state: state["u"](1.01), "outside the interval"),
        (lambda state: state["u"]([0.5, np.nan]), "outside the interval"),
        (lambda state: state["u(2)"], "outside the interval"),
        (lambda state: state["u"]("half"), "takes a number"),
        (lambda state: state["x*u"], "depends on position"),
    ],
)
def test_misuse_is_explained(state, use, message):
    with pytest.raises(AdomianError, match=message):
        use(state)


@pytest.mark.parametrize("digits", [None, 20])
def test_states_can_be_pickled(packed_bed, digits):
    states = solve(packed_bed, {"gamma": 0, "alpha": 1}, digits=digits)
    copy = pickle.loads(pickle.dumps(states))
    assert (copy.searched, copy.is_complete) == (states.searched, True)
    assert float(copy[0]["eta"]) == pytest.approx(1)
    assert pickle.loads(pickle.dumps(states[0]["u"]))(0.5) == 1


def test_display(packed_bed):
    states = solve(packed_bed, {"gamma": 1e4, "alpha": 100})
    assert "u(0) = 3.199187286e-37" in repr(states)
    assert r"3.199187286 \times 10^{-37}" in states[0]._repr_latex_()
    assert r"\eta = 0.3785172195" in states._repr_latex_()


@pytest.fixture(scope="module")
def slab_in_si():
    parameters = {"D": "1e-9 m^2/s", "k": "1e-3 1/s", "L": "2 mm", "C_0": "3 mol/m^3"}
    return Problem("D*C'' = k*C", ["C'(0) = 0", "C(L) = C_0"], parameters=parameters, quantities={"J": "D*C'(L)"})


@pytest.mark.parametrize("digits", [None, 15])
def test_a_position_with_a_unit_is_converted(slab_in_si, digits):
    units, profile = pint.get_application_registry(), solve(slab_in_si, digits=digits)[0]["C"]
    exact = 3 * np.cosh([0.5, 1]) / np.cosh(2)
    assert float(profile(1 * units.mm)) == pytest.approx(exact[1])
    assert profile(np.array([0.5, 1]) * units.mm).astype(float) == pytest.approx(exact)
    assert profile([500 * units.um, 1e-3]).astype(float) == pytest.approx(exact)
    with pytest.raises(AdomianError, match="x is measured in m"):
        profile(1e-3 * units.s)


def test_a_unit_is_never_stripped(state):
    units = pint.get_application_registry()
    assert state["u"](50 * units.percent) == pytest.approx(np.sinh(10) / np.sinh(20) * 2)
    with pytest.raises(AdomianError, match="has no unit"):
        state["u"](0.5 * units.cm)


@pytest.mark.parametrize("digits", [None, 15])
def test_a_mask_is_kept(pellet, digits):
    values = solve(pellet("u"), digits=digits)[0]["u"](np.ma.array([0.0, 99.0, 1.0], mask=[False, True, False]))
    assert values.mask.tolist() == [False, True, False]
    assert values.compressed().astype(float) == pytest.approx([1 / np.cosh(1), 1])


@pytest.mark.parametrize("position", [None, [0.5, None], 0.5 + 1j])
def test_what_is_no_position_is_refused(state, position):
    with pytest.raises(AdomianError, match="takes a number"):
        state["u"](position)


def test_a_report_has_units_and_profiles(slab_in_si):
    states = solve(slab_in_si).with_profiles(["1 mm"], samples=2)
    text = states.to_text()
    assert "L = 0.002 m" in text
    assert f"{3 / np.cosh(2):.10g} mol/m^3" in text
    assert "x (m)" in text
    assert states.to_dict()["states"][0]["profile"]["x"] == pytest.approx([1e-3, 0, 2e-3])
    assert states.to_csv().splitlines()[0] == "state,x,C,C'"
    assert states[0].to_dict()["values"]["J"] == pytest.approx(3e-6 * np.tanh(2))
    assert r"\begin{tabular}" in states.to_latex()
