"""The public functions of a generated module, as records for the templates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from adomian.codegen.python.names import function_name
from adomian.decomposition import Decomposition
from adomian.decomposition.text import series_lines
from adomian.printing import as_text


@dataclass(frozen=True)
class PythonProfile:
    """`formula` is the first terms, as lines of text."""

    name: str
    error_name: str
    unknown: str
    derivative: int
    formula: Sequence[str]


@dataclass(frozen=True)
class PythonQuantity:
    """`key` is the quantity's own name. The fields after `formula` serve only the first release's templates."""

    name: str
    error_name: str
    key: str
    definition: str
    formula: Sequence[str]
    sums: Mapping[str, str] = field(default_factory=dict)
    source: str = ""
    points: Sequence[str] = ()
    horner: Sequence[str] | None = None


def profile_functions(decomposition: Decomposition) -> list[PythonProfile]:
    count, x = decomposition.order + 1, decomposition.problem.variable
    functions = []
    for name, components in decomposition.components.items():
        formula = series_lines(name, components[:count], x)
        functions.append(PythonProfile(function_name(name), function_name(name, "_error"), name, 0, formula))
        functions.append(PythonProfile(function_name(name, "_prime"), function_name(name, "_prime_error"), name, 1, []))
    return functions


def quantity_functions(decomposition: Decomposition) -> list[PythonQuantity]:
    problem, count = decomposition.problem, decomposition.order + 1
    return [
        PythonQuantity(
            function_name(name),
            function_name(name, "_error"),
            name,
            as_text(problem.quantities[name]) if name in problem.quantities else name,
            series_lines(name, quantity.terms[:count], problem.variable) if quantity.terms else [],
        )
        for name, quantity in decomposition.quantities.items()
    ]
