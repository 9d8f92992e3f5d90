import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

import adomian

ROOT = Path(__file__).parents[1]

os.environ["ADOMIAN_TRACEBACK"] = "1"  # so that a fault of ours cannot pass for a refusal of bad input


def pytest_addoption(parser):
    parser.addoption("--refresh", action="store_true", help="write docs/reference.md and the generated files again")


@pytest.fixture(scope="session")
def example():
    """Load one of the problem files in derivations/."""
    return lambda name: adomian.load(ROOT / "derivations" / f"{name}.toml")


@pytest.fixture
def compile_latex(tmp_path):
    """Compile a document, and give its faults: errors, overfull boxes and bad references."""

    def lacking(what):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed")

    def run(source):
        if not shutil.which("pdflatex"):
            lacking("pdflatex")
        document_class = re.search(r"\\documentclass(?:\[.*?\])?\{(.*?)\}", source)[1]
        if subprocess.run(["kpsewhich", f"{document_class}.cls"], capture_output=True).returncode:
            lacking(document_class)
        (tmp_path / "document.tex").write_text(source, encoding="utf-8")
        for _ in range(2):
            command = ["pdflatex", "-interaction=nonstopmode", "-draftmode", "-no-shell-escape", "document.tex"]
            log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace").stdout
        return re.findall(r"^!.*|^Overfull .hbox.*|.*undefined.*|.*multiply.defined.*", log, re.MULTILINE)

    return run
