"""The snippets of the README and the docs run, and their links lead somewhere."""

import re
import shlex
import shutil
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path

import pytest

from adomian.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def run_command(line):
    """Run `adomian ...`, with a redirection to a file if it has one, and give what it printed."""
    words = shlex.split(line, comments=True)[1:]
    words, target = (words[:-2], words[-1]) if words[-2:-1] == [">"] else (words, None)
    with redirect_stdout(StringIO()) as printed:
        status = main(words)
    assert status in ((0, 1) if words[0] == "audit" else (0,)), line
    if target:
        Path(target).write_text(printed.getvalue(), encoding="utf-8")
    return printed.getvalue()


@each_page
@pytest.mark.filterwarnings("ignore:.*cannot be trusted")
def test_snippets_run(page, tmp_path, monkeypatch):
    """A TOML block that opens with `# NAME.toml` is saved, and a `console` block's output must be real."""
    shutil.copytree(ROOT / "derivations", tmp_path / "derivations")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    namespace = {"__name__": "snippet"}
    for language, block in re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S):
        lines = block.replace("\\\n", " ").splitlines()
        if language == "python":
            exec(compile(block, page.name, "exec"), namespace)
        elif language == "toml" and (named := re.fullmatch(r"# (\w+\.toml)", lines[0])):
            Path(named[1]).write_text(block, encoding="utf-8")
        elif language == "sh":
            for line in (line for line in lines if line.startswith("adomian ")):
                run_command(line)
        elif language == "console":
            printed = run_command(lines[0].removeprefix("$ ")).splitlines()
            assert [line for line in lines[1:] if line not in printed and line.strip() != "..."] == []


@each_page
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(encoding="utf-8"), flags=re.S)
    targets = re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
