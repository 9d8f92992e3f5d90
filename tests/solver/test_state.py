import pickle

import numpy as np
import pytest

from adomian import AdomianError, solve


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


@pytest.mark.parametrize("gamma", [0, 1e-14])
def test_quantities_survive_cancellation_and_zero_over_zero(packed_bed, gamma):
    (state,) = solve(packed_bed, {"gamma": gamma, "alpha": 2})
    assert state["eta"] == pytest.approx(1, rel=1e-13)
    assert state["(1 - u(0))/gamma"] == pytest.approx(1 / 18, rel=1e-12)
    assert state["(1 - 9*u'(1)/gamma)/gamma"] == pytest.approx(1 / 135, rel=1e-12)


def test_a_limit_away_from_zero(pellet):
    (state,) = solve(pellet("(k - 1)*u"), {"k": 1})
    assert state["u'(1)/(k - 1)"] == pytest.approx(1, rel=1e-12)


def test_a_pole_is_an_error(packed_bed):
    with pytest.raises(AdomianError, match="no finite real value"):
        solve(packed_bed, {"gamma": 0, "alpha": 1})[0]["u(1)/gamma"]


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
