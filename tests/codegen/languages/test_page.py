"""The calls on the page about other languages run."""

import re
from pathlib import Path

import pytest
from codegen.languages.toolchains import octave, output_of, save

import adomian

PAGE = (Path(__file__).parents[3] / "docs" / "languages.md").read_text(encoding="utf-8")
COMPILERS = {"c": ("gcc", ".c"), "fortran": ("gfortran", ".f90")}


@pytest.mark.parametrize("language", ["matlab", *COMPILERS])
def test_the_snippet_prints_the_true_effectiveness_factor(language, example, tmp_path):
    bed, (snippet,) = example("packed_bed"), re.findall(rf"^```{language}\n(.*?)^```", PAGE, re.M | re.S)
    save(tmp_path, adomian.derive(bed, 6).to_code(language, "packed_bed"))
    if language == "matlab":
        printed = octave(tmp_path, snippet)
    else:
        compiler, ending = COMPILERS[language]
        save(tmp_path, {f"main{ending}": snippet})
        output_of([compiler, f"packed_bed{ending}", f"main{ending}", "-lm", "-o", "main"], tmp_path)
        printed = output_of(["./main"], tmp_path)
    true = adomian.solve(bed, {"gamma": 2, "alpha": 1})[0]["eta"]
    assert pytest.approx(true, abs=1e-4) in map(float, re.findall(r"\d\.\d+", printed))
