"""However a command ends, it says why in one message, and keeps the work that is done."""

import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from adomian import AdomianError
from adomian.cli import main, output
from adomian.cli.commands import new

needs_full_device = pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")


def run_as_command(monkeypatch, run):
    monkeypatch.setattr(new, "run", lambda _: run())
    return main(["new", "--list"])


@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_further_signals_do_not_cut_the_clean_up_short(monkeypatch, tmp_path, number, status):
    def run():
        try:
            signal.raise_signal(number)
        except KeyboardInterrupt:
            signal.raise_signal(signal.SIGINT)
            signal.raise_signal(signal.SIGTERM)
            output.save_or_print("half a table", tmp_path / "eta.csv", force=False)
        return output.INTERRUPTED

    before = signal.signal(number, signal.default_int_handler)  # a job in the background ignores SIGINT
    assert run_as_command(monkeypatch, run) == status
    assert signal.signal(number, before) is signal.default_int_handler
    assert (tmp_path / "eta.csv").read_text() == "half a table"


@pytest.mark.parametrize(
    ("error", "words"), [(KeyError("k"), "fault in adomian"), (MemoryError(), "memory"), (RecursionError(), "nested")]
)
def test_no_fault_gives_a_traceback(monkeypatch, capsys, error, words):
    def run():
        raise error

    monkeypatch.delenv("ADOMIAN_TRACEBACK")
    assert run_as_command(monkeypatch, run) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert words in message


@needs_full_device
def test_a_full_standard_output_gives_one_message():
    with open("/dev/full", "w") as full:
        run = subprocess.run(
            [sys.executable, "-m", "adomian", "--help"], stdout=full, stderr=subprocess.PIPE, text=True
        )
    assert run.returncode == 2
    assert run.stderr == "adomian: error: Cannot write to standard output: No space left on device.\n"


def test_a_table_that_cannot_be_saved_is_printed(capsys):
    with pytest.raises(AdomianError, match="standard output instead"):
        output.save_or_print("a table", Path("n" * 300), force=False)
    assert capsys.readouterr().out == "a table"


@needs_full_device
def test_a_table_that_cannot_be_printed_either_is_kept(monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with open("/dev/full", "w") as full, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", full)
        with pytest.raises(AdomianError, match="is kept in"):
            output.save_or_print("a table", Path("n" * 300), force=False)
    assert [(tmp_path / name).read_text() for name in os.listdir(tmp_path)] == ["a table"]
