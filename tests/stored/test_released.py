"""What was written against release 0.1.0 keeps working: programs, command lines, templates and pickles."""

import json
import lzma
import re
import runpy
from importlib import import_module

import pytest
from stored.observe import COMMANDS, PICKLES, RELEASED, command_facts, facts, load, public_facts

import adomian

OBSERVED = json.loads(lzma.decompress((RELEASED / "observed.json.xz").read_bytes()))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def lost(key, found):
    return sorted(set(OBSERVED[key]) - set(found))


def test_a_users_program_runs():
    assert runpy.run_path(str(RELEASED / "program.py"))["report"].passed


def test_functions_take_the_same_arguments():
    assert lost("public", public_facts()) == []


@pytest.mark.parametrize("line", COMMANDS)
def test_a_command_keeps_its_status_options_files_and_keys(line):
    assert lost(line, command_facts(line)) == []


@pytest.mark.parametrize("name", [name for name in PICKLES if name != "figure"])
def test_a_pickle_shows_all_that_it_showed(name):
    paths = {fact[: end.start()] for fact in OBSERVED[name] for end in re.finditer(r"[.\[ ]", fact)}
    assert lost(name, facts(load(name), name, wanted=paths)) == []


@pytest.mark.filterwarnings("ignore:Your template .* earlier release")
def test_a_full_copy_of_the_templates_still_serves(compile_latex):
    derivation, fit, mine = load("derivation"), load("uniform"), RELEASED / "templates"
    module = derivation.lambdify(uniform=fit, templates=mine)
    assert module.eta(0.5) == pytest.approx(1 - 0.5**2 / 3 + 2 * 0.5**4 / 15)
    assert module.eta_uniform(3) == pytest.approx(0.33168, rel=2e-4)  # tanh(3)/3
    with pytest.warns(module.AccuracyWarning):
        module.eta(3)
    sections = [load("check"), *load("audit"), load("approximants"), fit]
    assert compile_latex(derivation.to_latex(sections=sections, templates=mine)) == []
    assert compile_latex(load("recurrence").to_latex(templates=mine)) == []
    for name in ("derivation_named", "derivation_graded", "derivation_start", "derivation_system"):
        assert r"\label{adomian:later-conditions}" in load(name).to_latex(templates=mine)


def test_old_import_paths_lead_to_the_public_classes():
    assert import_module("adomian.api.derivation").Derivation is adomian.Derivation
    assert not hasattr(import_module("adomian.api.derivation"), "Nothing")
    with pytest.raises(ImportError):
        import_module("adomian.api.nothing")
