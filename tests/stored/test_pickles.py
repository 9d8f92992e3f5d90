"""Pickles of every format load as objects that work. Expected values are those of known solutions."""

import io
import pickle
from math import cosh, exp, sinh, sqrt, tanh

import mpmath
import pytest
import sympy as sp
from stored.observe import PICKLES, RELEASED, load, name_of

import adomian
from adomian.report.result import Result
from adomian.stored import FORMAT

phi, x = sp.symbols("phi x")
FOLDERS = [RELEASED / "pickles", *sorted(RELEASED.parent.glob("format_*"))]
NOT_RESULTS = {"figure", "error", "parts"}  # pickled by Python's usual means
BRATU_FOLD = 3.513830719


@pytest.fixture(params=FOLDERS, ids=lambda folder: folder.name)
def stored(request):
    return lambda name: load(name, request.param)


def test_problems(stored):
    slab, bead, fixed, symbolic = stored("problem")
    assert len({slab, adomian.load(RELEASED / "slab.toml")}) == 1
    assert adomian.solve(slab)[0]["eta"] == pytest.approx(tanh(1))
    assert (bead.values()["gamma"], bead.values({"R": "2 mm"})["gamma"]) == (2, 8)
    assert fixed == bead.fix({"alpha": 0.1})
    assert adomian.derive(symbolic, 1)["c"].free_symbols == set(sp.symbols("r k", positive=True))


def test_derivations(stored):
    derivation = stored("derivation")
    assert sp.expand(derivation["eta"]) == sp.series(sp.tanh(phi) / phi, phi, 0, 6).removeO()
    assert derivation.lambdify().u(0, 0.1) == pytest.approx(1 / cosh(0.1), abs=1e-8)
    assert adomian.check(derivation, values={"phi": 0.5}, max_order=6).passed
    assert stored("derivation_start").components["u"][0].equals((1 + x**2) / 2)
    assert sp.expand(stored("derivation_bead")["eta"]) == 1 - sp.Symbol("gamma") / 60
    assert stored("derivation_named").lambdify().u(0, k=0.1, a=1, b=0, c=0) == pytest.approx(1 - 0.05 + 0.05 / 24)


def test_operators_polynomials_and_recurrences(stored):
    sphere, slab, derived = stored("operator")
    assert sphere.inverse(6) == x**2
    assert sp.expand(slab.inverse(2)) == sp.expand(derived.inverse(2)) == x**2 - 1
    namespace = {}
    exec(stored("polynomials")[0].to_python(), namespace)
    assert "A_2" in namespace
    recurrence = stored("recurrence")
    assert recurrence.coefficients["u"][4] == recurrence.constants[0] * phi**4 / 24


def test_states(stored):
    (state,) = stored("states")
    assert state["u"]([0, 0.3]) == pytest.approx([1 / cosh(2), cosh(0.6) / cosh(2)], abs=1e-10)
    assert state["u''(1)/u'(1)"] == pytest.approx(2 / tanh(2))
    assert stored("profile")(0.5) == pytest.approx(2 * sinh(1) / cosh(2))
    assert stored("state_conversion")["u"](0) == pytest.approx(1 - 1 / cosh(2))
    assert stored("state_system")["v"](0.5) == pytest.approx((1 + 1 / cosh(1)) / 2 - cosh(0.5) / cosh(1))
    edge, dead = 1 - sqrt(12) / 5, stored("state_dead_core")
    assert [dead["u"](0.1), dead["u"](0.8)] == pytest.approx([0, ((0.8 - edge) / (1 - edge)) ** 4])
    with mpmath.workdps(30):
        assert abs(stored("state_digits")["u"](0) - mpmath.sech(1)) < 1e-24
    branch = stored("branch")
    assert max(branch.values) == branch.folds[0].value == pytest.approx(BRATU_FOLD)
    assert len(branch["u(1/2)"]) == len(branch.values)


def test_reports(stored):
    assert stored("check").quantities["eta"].true == pytest.approx(tanh(1))
    assert stored("check").to_csv("region").count("\n") > 1
    wrong, right = stored("audit")
    assert (bool(wrong), bool(right)) == (False, True)
    assert stored("approximants")["pade"](phi=1) == stored("approximant")(phi=1) == pytest.approx(16 / 21)
    assert stored("sweep")["eta"] == pytest.approx([tanh(modulus) / modulus for modulus in (1, 2, 3)])
    assert [row["status"] for row in stored("sweep_bratu").rows] == ["ok", "ok", "no state"]


def test_fits(stored):
    assert stored("derivation").lambdify(uniform=stored("uniform")).eta_uniform(2) == pytest.approx(tanh(2) / 2, 1e-4)
    bead = adomian.derive(stored("problem")[1]).lambdify(uniform=stored("uniform_bead"))
    assert bead.eta_uniform(9, 0) == pytest.approx((3 / tanh(3) - 1) / 3, 1e-3)


def test_figures(stored, tmp_path):
    stored("figure").save(tmp_path / "eta.png", dpi=40)
    assert (tmp_path / "eta.png").read_bytes().startswith(b"\x89PNG")


def test_results_of_the_later_schemes_and_classes():
    def stored(name):
        return load(name, FOLDERS[-1])

    at_first_order = {phi: 2, sp.Symbol("alpha"): 0}
    assert float(stored("derivation_sphere")["eta"].subs(at_first_order)) == pytest.approx(3 * (2 / tanh(2) - 1) / 4)
    assert stored("derivation_shifted").lambdify().eta(2, 1e-6, -0.9) == pytest.approx(tanh(2) / 2, rel=1e-5)
    assert stored("derivation_constant")["G"] == 12
    assert stored("state_half_line")["u"](1) == pytest.approx(exp(-2))


@pytest.mark.parametrize("name", PICKLES)
def test_each_released_result_prints_in_every_form(name):
    loaded = load(name)
    for result in loaded if type(loaded) is tuple else [loaded]:
        assert repr(result)
        if isinstance(result, Result):
            assert all([result.to_text(), result.to_dict(), result.to_json(), result.to_latex()])


class Watcher(pickle.Unpickler):
    """Notes which modules a pickle names."""

    def __init__(self, written):
        super().__init__(io.BytesIO(written))
        self.modules = set()

    def find_class(self, module, name):
        self.modules.add(module)
        return super().find_class(module, name)


@pytest.mark.parametrize("name", sorted({name_of(path) for path in FOLDERS[-1].iterdir()} - NOT_RESULTS))
def test_a_new_pickle_names_no_module_of_ours_and_loses_nothing(name):
    original = load(name, FOLDERS[-1])
    watcher = Watcher(pickle.dumps(original))
    copy = watcher.load()
    assert [module for module in watcher.modules if module.startswith("adomian")] == ["adomian"]
    assert repr(copy) == repr(original)


def test_a_pickle_from_the_future_is_refused():
    with pytest.raises(adomian.AdomianError, match="Upgrade adomian"):
        adomian._restore(FORMAT + 1, None)
