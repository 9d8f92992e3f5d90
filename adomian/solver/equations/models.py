"""The model for a problem at given values, built once and kept while the problem lives."""

from collections.abc import Mapping
from weakref import finalize

import sympy as sp

from adomian.errors import AdomianError
from adomian.expressions.atoms import Jet, PointValue
from adomian.problem import Problem
from adomian.solver.equations.model import Model

_LARGEST_WHOLE_EXPONENT = 1000
_KEPT_PROBLEMS = 64


class _Models:
    """The models of one problem. A zero removes terms, and a whole exponent lets its base change sign."""

    def __init__(self, problem: Problem) -> None:
        parts = [form.rest for form in problem.normal_forms.values()] + [c.residual for c in problem.conditions]
        exponents = {power.exp for part in parts for power in part.atoms(sp.Pow)}
        self._exponents = [e for e in exponents if e.free_symbols and not e.has(Jet, PointValue, problem.variable)]
        self._symbols = {name: parameter.symbol for name, parameter in problem.parameters.items()}
        self._built: dict[frozenset[tuple[sp.Symbol, sp.Expr]], Model] = {}

    def model(self, problem: Problem, values: Mapping[str, sp.Expr]) -> Model:
        numbers = {symbol: values[name] for name, symbol in self._symbols.items()}
        special = {symbol: value for symbol, value in numbers.items() if value is sp.S.Zero}
        for exponent in self._exponents:
            value = exponent.xreplace(numbers)
            if value.is_Integer and abs(value) <= _LARGEST_WHOLE_EXPONENT:
                special |= {symbol: numbers[symbol] for symbol in exponent.free_symbols}
        key = frozenset(special.items())
        if key not in self._built:
            self._built[key] = Model.of(problem, special)
        return self._built[key]


_BY_IDENTITY: dict[int, _Models] = {}  # quicker than hashing the formulas
_BY_CONTENT: dict[object, _Models] = {}  # a worker process unpickles the same problem again and again


def model_for(problem: Problem, values: Mapping[str, sp.Expr]) -> Model:
    if id(problem) not in _BY_IDENTITY:
        check_domain(problem)
        formulas = (problem.variable, problem.equations, problem.conditions, problem.nonnegative, problem.interval)
        content = (*formulas, *problem.unknowns, *problem.parameters)
        _BY_IDENTITY[id(problem)] = _BY_CONTENT[content] = _BY_CONTENT.get(content) or _Models(problem)
        finalize(problem, _BY_IDENTITY.pop, id(problem), None)
        for oldest in list(_BY_CONTENT)[:-_KEPT_PROBLEMS]:
            _BY_CONTENT.pop(oldest, None)
    return _BY_IDENTITY[id(problem)].model(problem, values)


def check_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise AdomianError(f"Expected a Problem, but got {problem!r}. Make one with adomian.load or adomian.Problem.")
    if problem.laws:
        raise AdomianError(
            f"The rate law {problem.laws[0]} is unspecified, so its power series cannot be found. Write it out."
        )


def check_domain(problem: Problem) -> None:
    if problem.interval[1] is None:
        raise AdomianError(
            "All conditions stand at one point, so they do not say how far to solve. "
            f"Add a domain, such as domain = [{problem.interval[0]}, {problem.interval[0] + 1}]."
        )


def beyond_one_interval(problem: Problem) -> list[str]:
    """What a model cannot hold, by name. An integral in a quantity is worked out afterwards."""
    return [extension for extension in problem.extensions if extension != "an integral in a quantity"]
