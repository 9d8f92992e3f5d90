"""Writing keeps links and modes, and explains what stops it."""

import errno
import os
import stat
import tempfile
from pathlib import Path

import pytest

from adomian import AdomianError
from adomian.files import MARK, check_writable, write_files

OLD, NEW = f"# {MARK}\nold\n", f"# {MARK}\nnew\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("target_exists", [True, False])
def test_a_link_stays_and_the_file_behind_it_changes(target_exists):
    target, link = Path("shared/bed.py"), Path("bed.py")
    target.parent.mkdir()
    if target_exists:
        target.write_text(OLD)
    link.symlink_to(target)
    write_files({link: NEW})
    assert (link.is_symlink(), target.read_text(), os.listdir("shared")) == (True, NEW, ["bed.py"])


@pytest.mark.parametrize("mode", [0o600, 0o755, 0o664])
def test_a_replaced_file_keeps_its_mode(mode):
    path = Path("bed.py")
    path.write_text(OLD)
    path.chmod(mode)
    write_files({path: NEW})
    assert (stat.S_IMODE(path.stat().st_mode), path.read_text()) == (mode, NEW)


def test_a_pipe_is_written_to_and_not_replaced():
    os.mkfifo("pipe")
    reader = os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)
    write_files({Path("pipe"): NEW})
    assert (os.read(reader, 100).decode(), Path("pipe").is_fifo()) == (NEW, True)
    os.close(reader)


@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_our_files_are_known_after_an_editor_changed_their_line_ends(newline):
    Path("ours.py").write_text(OLD, encoding="utf-8-sig", newline=newline)
    Path("theirs.py").write_text(f"# mine\n{OLD}", newline=newline)
    write_files({Path("ours.py"): NEW})
    assert Path("ours.py").read_text() == NEW
    with pytest.raises(AdomianError, match="--force"):
        write_files({Path("theirs.py"): NEW})


def test_a_read_only_folder_is_found_beforehand(monkeypatch):
    def refused(**_):  # a mode would not stop root
        raise OSError(errno.EROFS, os.strerror(errno.EROFS))

    monkeypatch.setattr(tempfile, "TemporaryFile", refused)
    with pytest.raises(AdomianError, match="Read-only file system"):
        check_writable(Path("new/folder/eta.csv"), force=True)


@pytest.mark.parametrize("name", ["n" * 300, "new/" + "n" * 300, "a\0b", "loop"], ids=["long", "deep", "nul", "loop"])
def test_a_name_that_cannot_be_loses_nothing(name):
    Path("loop").symlink_to("loop")
    Path("bed.py").write_text(OLD)
    with pytest.raises(AdomianError, match="Cannot write"):
        write_files({Path("bed.py"): NEW, Path(name): NEW})
    assert (sorted(os.listdir()), Path("bed.py").read_text()) == (["bed.py", "loop"], OLD)
