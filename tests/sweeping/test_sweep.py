"""Sweeps against exact solutions: their arrays, their tables, and what goes wrong on the way."""

import csv
import io
import json

import numpy as np
import pytest

import adomian
from adomian.cli import main

FILE = """
equation = "u'' = phi^2*u"
conditions = ["u'(0) = 0", "u(L) = 1"]

[parameters]
phi = { value = 1, range = [0, 5] }
L = 1

[quantities]
eta = "u'(L)/(phi^2*L)"
"""
# u = c*x with c^2 - c + k = 0: two states below k = 1/4, and none above.
FOLD = adomian.Problem("u'' = 0", ["u(0) = 0", "u'(1) = k + u(1)^2"], quantities={"c": "u(1)"})


@pytest.fixture
def path(tmp_path):
    (tmp_path / "slab.toml").write_text(FILE)
    return tmp_path / "slab.toml"


@pytest.fixture
def slab(path):
    return adomian.load(path)


def table(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_arrays_have_an_axis_for_each_sequence(slab):
    result = adomian.sweep(slab, {"L": np.arange(1, 3), "φ": [0.5, "1/3", 2]}, quantities=["eta", "u(0)"])
    modulus = np.outer([1, 2], [0.5, 1 / 3, 2])
    assert result["eta"] == pytest.approx(np.tanh(modulus) / modulus, rel=1e-10)
    assert result["u(0)"] == pytest.approx(1 / np.cosh(modulus), rel=1e-10)
    assert result["φ"] * result["L"] == pytest.approx(modulus)
    assert list(result.axes) == ["L", "phi"]


def test_the_ranges_are_the_default_grid_and_a_single_value_is_held(slab):
    result = adomian.sweep(slab, {"L": 2})
    phi = np.linspace(0, 5, 11)
    assert result.axes["phi"].tolist() == phi.tolist()
    assert result["eta"] == pytest.approx([1, *(np.tanh(2 * phi[1:]) / (2 * phi[1:]))], rel=1e-10)


def test_without_quantities_the_end_values_stand_in():
    result = adomian.sweep(adomian.Problem("u'' = k*u", ["u'(0) = 0", "u(1) = 1"]), {"k": [4]})
    assert [result["u(0)"][0], result["u'(1)"][0]] == pytest.approx([1 / np.cosh(2), 2 * np.tanh(2)])


def test_several_states_give_several_rows():
    result = adomian.sweep(FOLD, {"k": [0.16, 1]})
    assert [(row["k"], row["state"], row["states"], row["status"]) for row in result.rows] == [
        (0.16, 1, 2, "ok"),
        (0.16, 2, 2, "ok"),
        (1, None, 0, "no state"),
    ]
    assert result.array("c", state=0) == pytest.approx([0.2, np.nan], nan_ok=True)
    assert result.array("c", state=-1)[0] == pytest.approx(0.8)
    with pytest.raises(adomian.AdomianError, match=r"several steady states at k = 0\.16"):
        result["c"]


def test_a_failed_point_keeps_its_reason_and_loses_no_other(slab):
    with pytest.warns(RuntimeWarning, match="1 of 3 points failed, first L = -1: .*no interval"):
        result = adomian.sweep(slab, {"L": [1, -1, 2]})
    assert result["eta"] == pytest.approx([np.tanh(1), np.nan, np.tanh(2) / 2], nan_ok=True)
    failed = table(result.to_csv())[1]
    assert (failed["eta"], failed["status"]) == ("", "failed")
    assert "no interval" in failed["note"]
    assert json.loads(result.to_json())["rows"][1]["eta"] is None


def test_an_undefined_quantity_spares_the_others(slab):
    with pytest.warns(RuntimeWarning, match="no finite real value"):
        result = adomian.sweep(slab, {"phi": [0]}, quantities=["u(0)/phi", "eta"])
    assert np.isnan(result["u(0)/phi"][0])
    assert result["eta"][0] == pytest.approx(1)


def test_an_interrupt_keeps_what_was_done(slab):
    def interrupt(done, total):
        if done == 2:
            raise KeyboardInterrupt

    with pytest.warns(RuntimeWarning, match="2 of 4 points are done"):
        result = adomian.sweep(slab, {"phi": [1, 2, 3, 4]}, progress=interrupt, jobs=1)
    assert result.is_interrupted
    assert result["eta"] == pytest.approx([np.tanh(1), np.tanh(2) / 2, np.nan, np.nan], nan_ok=True)
    assert [row["status"] for row in result.rows] == ["ok", "ok", "not done", "not done"]


def test_text_stays_text_and_no_column_is_lost():
    problem = adomian.Problem("u'' = state*u", ["u'(0) = 0", "u(1) = 1"])
    (row,) = table(adomian.sweep(problem, {"state": [4]}, quantities=["-u(0)"]).to_csv())
    assert float(row["'-u(0)"]) == pytest.approx(-1 / np.cosh(2))
    assert (row["state"], row["state_"]) == ("4.0", "1")


def test_a_physical_constant_is_swept_in_its_units(tmp_path, capsys):
    file = tmp_path / "units.toml"
    file.write_text(
        FILE.replace("phi = { value = 1, range = [0, 5] }", 'phi = { definition = "R/d" }\nR = "1 mm"\nd = "0.5 mm"')
    )
    assert main(["sweep", str(file), "--over", "R=1 mm:0.3 cm:3"]) == 0
    rows = table(capsys.readouterr().out)
    assert [(float(row["R"]), float(row["phi"])) for row in rows] == [(0.001, 2), (0.002, 4), (0.003, 6)]
    assert float(rows[2]["eta"]) == pytest.approx(np.tanh(6) / 6)


def test_the_command_replaces_its_own_files_only(path, tmp_path, capsys):
    out = tmp_path / "eta.csv"
    command = ["sweep", str(path), "--over", "phi=0.1:10:3:log", "--set", "L=2", "--out", str(out)]
    assert main(command) == main(command) == 0
    assert [float(row["eta"]) for row in table(out.read_text())] == pytest.approx(
        [np.tanh(m) / m for m in (0.2, 2, 20)]
    )
    out.write_text("phi,measured\n")
    assert main(command) == 2
    assert out.read_text() == "phi,measured\n"
    assert "--force" in capsys.readouterr().err


def test_the_command_prints_json_and_fails_when_every_point_does(path, capsys):
    assert main(["sweep", str(path), "--over", "L=-1,-2", "--json"]) == 1
    assert [row["status"] for row in json.loads(capsys.readouterr().out)["rows"]] == ["failed", "failed"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--over phi=0:1", "LOW:HIGH:COUNT"),
        ("--over phi=0:1:1", "between 2 and"),
        ("--over phi=0:1:5:log", "away from zero"),
        ("--over phj=0:1:5", "no parameter phj"),
        ("--over phi=1,,2", "phi"),
        ("--over phi=1,2 --set phi=3", "both"),
        ("--over phi=0:1:2000 --over L=1:2:2000", "limit"),
        ("--set phi=1", "nothing to sweep"),
        ("--quantity u", "depends on position"),
        ("--jobs 0", "from 1 up"),
    ],
)
def test_bad_input(path, capsys, options, message):
    assert main(["sweep", str(path), *options.split()]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("line_end", "encoding", "separator"), [("\r\n", "utf-8-sig", ","), ("\r", "utf-8", ";"), ("\r\n", "utf-16", "\t")]
)
def test_our_table_is_still_ours_when_a_spreadsheet_has_saved_it(path, tmp_path, line_end, encoding, separator):
    out = tmp_path / "eta.csv"
    assert main(["sweep", str(path), "--over", "phi=1", "--out", str(out)]) == 0
    out.write_bytes(out.read_text().replace("\n", line_end).replace(",", separator).encode(encoding))
    assert main(["sweep", str(path), "--over", "phi=2", "--out", str(out)]) == 0
    assert float(table(out.read_text())[0]["eta"]) == pytest.approx(np.tanh(2) / 2)


@pytest.mark.parametrize("format", ["json", "text", "latex"])
def test_every_format_holds_the_value_and_may_be_written_again(path, tmp_path, format):
    command = ["sweep", str(path), "--over", "phi=1", "--format", format, "--out", str(tmp_path / "table")]
    assert main(command) == main(command) == 0
    assert "0.76159415" in (tmp_path / "table").read_text()  # tanh(1)


def test_a_place_that_cannot_be_written_is_found_before_the_work(path, monkeypatch, capsys):
    monkeypatch.setattr(adomian, "sweep", pytest.fail, raising=False)
    assert main(["sweep", str(path), "--out", str(path / "eta.csv")]) == 2
    assert "eta.csv" in capsys.readouterr().err


def test_values_hold_a_parameter(slab):
    assert adomian.sweep(slab, {"phi": [1]}, values={"L": 2})["eta"] == pytest.approx([np.tanh(2) / 2])
