"""The public surface: what is exported, what editors and type checkers see of it, and its reference page."""

import inspect
import pkgutil
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import adomian

ROOT = Path(__file__).parents[1]
PUBLIC = {name: getattr(adomian, name) for name in adomian.__all__}
FUNCTIONS = {name: value for name, value in PUBLIC.items() if inspect.isfunction(value)}
CLASSES = {name: value for name, value in PUBLIC.items() if inspect.isclass(value) and not name.endswith("Error")}
BUILT_BY_USERS = {name: CLASSES[name] for name in ("Problem", "Operator")}
RESULTS = sorted(CLASSES.keys() - BUILT_BY_USERS.keys())
FORMS = ("to_text", "to_dict", "to_json", "to_latex")

USERS_PROGRAM = """
import adomian

problem: adomian.Problem = adomian.Problem("u'' = k*u", ["u'(0) = 0", "u(1) = 1"], parameters={"k": 1})
series: adomian.Derivation = adomian.derive(problem, order=3, fixed={"k": 2})
report: adomian.CheckReport = adomian.check(series, tolerance=0.1)
state: adomian.SteadyState = adomian.solve(problem, {"k": 2})[0]
table: adomian.Sweep = adomian.sweep(problem, {"k": [1, 2]})
text: str = series.to_text() + report.to_json() + state.to_latex() + table.to_csv()
adomian.chekc(series)  # wrong
adomian.derive(problem, oder=3)  # wrong
adomian.derive("bed.toml")  # wrong
adomian.Problem("u' = u", ["u(0) = 1"], parametres={})  # wrong
report.pased  # wrong
"""


def subclasses(kind):
    for subclass in kind.__subclasses__():
        yield subclass
        yield from subclasses(subclass)


@pytest.mark.parametrize("name", RESULTS)
def test_every_result_has_the_four_forms(name):
    assert [form for form in FORMS if not callable(getattr(CLASSES[name], form, None))] == []


def test_every_class_of_result_is_exported_under_its_own_name():
    for module in pkgutil.walk_packages(adomian.__path__, "adomian."):
        import_module(module.name)
    ours = [kind for kind in subclasses(adomian.Result) if kind.__module__.startswith("adomian.")]
    assert [kind for kind in ours if not inspect.isabstract(kind) and PUBLIC.get(kind.__name__) is not kind] == []


@pytest.mark.parametrize("name", [*FUNCTIONS, *BUILT_BY_USERS])
def test_help_describes_every_argument(name):
    described = f"{PUBLIC[name].__doc__} {getattr(PUBLIC[name], '__init__', None).__doc__}"
    arguments = inspect.signature(PUBLIC[name]).parameters.values()
    named = [argument.name for argument in arguments if argument.kind is not argument.VAR_KEYWORD]
    assert [argument for argument in named if not re.search(rf"\b{argument}\b", described)] == []


def test_mypy_passes_right_code_and_fails_wrong_code(tmp_path):
    lines = [*USERS_PROGRAM.splitlines(), *(f"adomian.{name}" for name in PUBLIC)]
    program = tmp_path / "program.py"
    program.write_text("\n".join(lines))
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", "--no-implicit-reexport", str(program)]
    printed = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    failed = {int(number) for number in re.findall(r"program\.py:(\d+): error", printed)}
    assert failed == {number for number, line in enumerate(lines, start=1) if line.endswith("# wrong")}, printed


def signature(name, function):
    arguments = [each.replace(annotation=each.empty) for each in inspect.signature(function).parameters.values()]
    text = str(inspect.Signature([each for each in arguments if each.name != "self"]))
    return name + text.replace("(/, ", "(")


def reference():
    lines = [signature(name, value) for name, value in sorted((BUILT_BY_USERS | FUNCTIONS).items())]
    for name, kind in sorted(CLASSES.items()):
        methods = [
            signature(f"{name}.{method}", function)
            for method, function in sorted(vars(kind).items())
            if inspect.isfunction(function)
            and method.startswith(("to_", "lambdify", "array", "inverse", "fix", "values"))
            and (name == "Result" or method not in FORMS or list(inspect.signature(function).parameters) != ["self"])
        ]
        lines += ["", *methods] if methods else []
    return "\n".join([*lines, "", f"Results: {', '.join(name for name in RESULTS if name != 'Result')}"])


def test_the_reference_is_current(request):
    """`pytest --refresh` writes its signatures again."""
    page = ROOT / "docs" / "reference.md"
    text = page.read_text(encoding="utf-8")
    current = re.sub(r"(?s)(?<=```text\n).*?(?=\n```)", lambda _: reference(), text, count=1)
    if request.config.getoption("--refresh"):
        page.write_text(current, encoding="utf-8")
    assert page.read_text(encoding="utf-8") == current
