"""The functions on wide numbers, against SymPy's own values."""

import pytest
import sympy as sp
from codegen.languages.toolchains import octave, output_of, save

from adomian.algebra.special import ScaledBessel
from adomian.codegen.c.printer import CPrinter
from adomian.codegen.matlab.printer import MatlabPrinter
from adomian.report.rendering import render

y = sp.Symbol("y")
FORMULAS = [
    sp.exp(y),
    sp.exp(-y),
    sp.log(y),
    sp.sqrt(y),
    sp.sin(y) + 2,
    sp.cos(y) + 2,
    sp.tanh(y),
    y ** sp.Rational(1, 3),
]
FORMULAS += [sp.pi / (3 + y) ** 5, ScaledBessel(0, y), ScaledBessel(sp.Rational(3, 2), y)]
POINTS = [0.125, 1.5, 39.0, 41.0]


def from_c(folder):
    calls = [f"w = {CPrinter({y: f'wide({point}, 0)'}).wide(formula)};" for formula in FORMULAS for point in POINTS]
    body = "".join(f'{call} printf("%.17g %.17g\\n", w.high, w.low);\n' for call in calls)
    headers = "".join(f"#include <{name}.h>\n" for name in ("math", "stdio", "stdlib"))
    save(folder, {"wide.c": f"{headers}{render('c/wide.c.j2')}int main(void) {{ Wide w;\n{body}}}\n"})
    output_of(["gcc", "wide.c", "-lm", "-o", "wide"], folder)
    return output_of(["./wide"], folder)


def from_matlab(folder):
    calls = (f"w = {MatlabPrinter({y: 'y'}).wide(formula)};" for formula in FORMULAS)
    body = "".join(f"{call} fprintf('%.17g %.17g\\n', [real(w), imag(w)]');\n" for call in calls)
    return octave(folder, f"{render('matlab/functions.m.j2')}{render('matlab/wide.m.j2')}y = {POINTS}';\n{body}")


@pytest.mark.parametrize("run", [from_c, from_matlab])
def test_wide_functions_keep_29_digits(run, tmp_path):
    found = [sum(sp.Rational(float(part)) for part in line.split()) for line in run(tmp_path).splitlines()]
    exact = [formula.subs(y, sp.Rational(point)).evalf(50) for formula in FORMULAS for point in POINTS]
    assert max(abs(value / truth - 1) for value, truth in zip(found, exact, strict=True)) < 1e-29
