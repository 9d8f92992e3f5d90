"""Users' own templates, copied today or from the first release."""

import shutil
import warnings
from pathlib import Path

import numpy as np
import pytest

import adomian

ROOT = Path(__file__).parents[2]
PRESENT, RELEASED = ROOT / "templates/python", ROOT / "templates/python/released/python"
PRIVATE = ["problem", "checks", "summation", "arithmetic", "tables"]
SLAB = adomian.Problem("u'' = k*u", ["u'(0) = 0", "u(1) = 1"], quantities={"eta": "u'(1)/k", "ratio": "u(1)/u(0)"})


def edited_copy(source, name, folder):
    (folder / "python").mkdir()
    with Path(shutil.copy(source / f"{name}.py.j2", folder / "python")).open("a") as copy:
        copy.write("\nMINE = {{ (last, limits.jets | length, quantities[1].sums | length) }}\n")
    return folder


@pytest.mark.parametrize("name", ["module", "functions", *PRIVATE])
@pytest.mark.parametrize("source", [PRESENT, RELEASED], ids=["present", "released"])
def test_any_one_template_may_be_copied_and_edited(source, name, tmp_path):
    with warnings.catch_warnings(record=True, action="always") as caught:
        module = adomian.derive(SLAB, 12).lambdify(templates=edited_copy(source, name, tmp_path))
    assert len(caught) == (source == RELEASED and name in PRIVATE)
    assert module.MINE == (12, 2, 2)
    assert module.u_prime(1, 0.25) == pytest.approx(np.tanh(0.5) / 2, 1e-10)
    assert module.eta(0.25, check=False) == pytest.approx(2 * np.tanh(0.5), 1e-10)
    assert module.ratio(0.25) == pytest.approx(np.cosh(0.5), 1e-10)
    assert module.u_error(0, 0.25) < 1e-9
    with pytest.warns(module.AccuracyWarning):
        module.eta(9)


@pytest.mark.parametrize("name", ["module", "functions"])
def test_the_public_templates_of_the_first_release_serve_new_schemes(name, tmp_path):
    (tmp_path / "python").mkdir()
    shutil.copy(RELEASED / f"{name}.py.j2", tmp_path / "python")
    module = adomian.derive(SLAB, 0, scheme="shifted").lambdify(templates=tmp_path)
    assert module.eta(100) == pytest.approx(np.tanh(10) / 10, 1e-13)


def test_its_private_ones_are_refused_for_them(tmp_path):
    with pytest.raises(adomian.AdomianError, match=r"checks\.py\.j2 was copied from an earlier release"):
        adomian.derive(SLAB, 0, scheme="shifted").to_python(templates=edited_copy(RELEASED, "checks", tmp_path))


def test_a_users_template_replaces_ours(example, tmp_path):
    (tmp_path / "python").mkdir()
    (tmp_path / "python" / "module.py.j2").write_text("{{ order }}: {{ parameters | join(' ') }}")
    d = adomian.derive(example("packed_bed"))
    assert d.to_python(templates=tmp_path) == "2: gamma alpha"
    (tmp_path / "latex").mkdir()
    (tmp_path / "latex" / "method.tex.j2").write_text("<< misspelt >>")
    with pytest.raises(adomian.AdomianError, match="misspelt"):
        d.to_latex(templates=tmp_path)
