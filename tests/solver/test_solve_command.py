import json

import pytest

from adomian.cli import main


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "slab.toml").write_text(
        'equation = "u\'\' = k"\nconditions = ["u\'(0) = 0", "u(1) = 1"]\nnonnegative = ["u"]\n'
        '[parameters]\nk = 8\n[quantities]\neta = "u\'(1)/k"\n'
    )

    def command(*arguments):
        status = main(["solve", "slab.toml", *arguments])
        captured = capsys.readouterr()
        return status, captured.out or captured.err

    return command


def test_text(run):
    status, text = run("--at", "3/4")
    assert status == 0
    assert "1 steady state at k = 8" in text
    assert "0 to 0.5" in text
    assert text.split()[-3:] == ["0.75", "0.25", "2"]


def test_json(run):
    (state,) = json.loads(run("--json", "--points", "3", "--set", "k=1")[1])["states"]
    assert state["profile"]["u"] == pytest.approx([0.5, 0.625, 1])
    assert state["values"]["eta"] == pytest.approx(1)


def test_digits_go_as_text(run):
    (state,) = json.loads(run("--json", "--digits", "30", "--set", "k=4")[1])["states"]
    assert state["values"]["eta"] == "0.707106781186547524400844362105"


def test_the_other_tasks(run, tmp_path):
    assert json.loads(run("--trace", "k=1:8", "--json")[1])["points"][-1]["eta"] == pytest.approx(0.5)
    assert json.loads(run("--uniqueness", "--json")[1])["verdict"] == "unique"
    assert "a[2] = k/2" in run("--recurrence", "--latex", "r.tex")[1]
    assert r"a_{2} = \frac{k}{2}" in (tmp_path / "r.tex").read_text()


@pytest.mark.parametrize(
    "arguments",
    [["--trace", "k=1"], ["--latex", "r.tex"], ["--uniqueness", "--digits", "0"], ["--at", "2"], ["--points", "1"]],
)
def test_bad_input(run, arguments):
    status, text = run(*arguments)
    assert status == 2
    assert text.startswith("adomian: error:")


def test_the_problem_is_shown_with_the_values_that_were_set(run):
    assert "k = 8" not in run("--set", "k=1")[1]


def test_a_guess_and_the_other_formats(run):
    assert run("--guess", "x^2", "--format", "csv", "--at", "0.75")[1].split()[0] == "state,x,u,u'"
    assert r"\eta" in run("--format", "latex")[1]
