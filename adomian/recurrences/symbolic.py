"""The recurrence in symbols, as a paper would print it, with its first coefficients."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, count

import sympy as sp

from adomian.errors import AdomianError
from adomian.printing import as_text
from adomian.problem import Jet, NormalForm, PointValue, Problem, Relation
from adomian.solver.equations.model import eliminate
from adomian.solver.series.arithmetic import SYMBOLS
from adomian.solver.series.graph import Graph, Node
from adomian.solver.series.taylor import Expansion, highest_derivative, state_jets


@dataclass(frozen=True)
class Auxiliary:
    """The series of a part of the rate. `rule` gives coefficient k; from k = 1 on, if there is a `first`."""

    series: sp.IndexedBase
    meaning: sp.Expr
    first: sp.Expr | None
    rule: sp.Expr


@dataclass(frozen=True)
class PowerSeries:
    """Each unknown is the sum of series[k] (x - origin)^k, and `rules` give its coefficients from earlier ones."""

    origin: sp.Expr
    is_centre: bool
    index: sp.Symbol
    series: Mapping[str, sp.IndexedBase]
    auxiliaries: tuple[Auxiliary, ...]
    rules: tuple[Relation, ...]
    constants: tuple[sp.Symbol, ...]
    coefficients: Mapping[str, tuple[sp.Expr, ...]]
    remaining: tuple[Relation, ...]


def power_series(problem: Problem, order: int) -> PowerSeries:
    """About the centre, or else the point whose conditions leave least open."""
    forms, x, letters = list(problem.normal_forms.values()), problem.variable, _free_letters(problem)
    is_centre = any(c != 0 for form in forms for c in form.euler) and 0 in problem.interval
    origin, state, remaining = _start(problem, forms, is_centre)
    series = {form.unknown: sp.IndexedBase(next(letters)) for form in forms}
    open_values = sorted(sp.Tuple(*state).atoms(PointValue), key=lambda v: (problem.unknowns.index(v.unknown), v.order))
    constants = {value: sp.Symbol(f"{series[value.unknown]}_{value.order}") for value in open_values}
    state = [value.xreplace({v: sp.factorial(v.order) * c for v, c in constants.items()}) for value in state]

    parameters = [parameter.symbol for parameter in problem.parameters.values()]
    expansion, jets = Expansion(forms, x, parameters), state_jets(forms)
    expand = expansion.centre if is_centre else expansion.ordinary
    factoring = replace(SYMBOLS, dot=lambda first, second: _factored(SYMBOLS.dot(first, second)))
    terms = expand(order, factoring, [origin, sp.S.One, *state, *parameters])
    coefficients = {unknown: tuple(map(_factored, terms[jets.index(Jet.of(unknown))])) for unknown in series}
    if sp.Tuple(*chain(*coefficients.values())).has(sp.nan, sp.zoo):
        raise AdomianError(
            f"The solution has no power series about {x} = {as_text(origin)}, where the equation is singular. "
            "adomian.solve starts just off that point, and still gives the states."
        )

    writer = _Writer(series, origin, letters, _indices(problem))
    rights = [form.rest if is_centre else highest_derivative(form, x) for form in forms]
    k, sides = writer.k, writer.write(Graph(rights, [x, *jets], parameters), [x, *jets, *parameters])
    rules = []
    for form, right in zip(forms, sides, strict=True):
        euler = [*(form.euler if is_centre else [0] * form.order), 1]
        weight = sp.factor(sum(c * _falling(k + form.order, j) for j, c in enumerate(euler)))
        rules.append(Relation(series[form.unknown][k + form.order], right / weight))
    left_over = tuple(problem.conditions[index] for index in remaining)
    return PowerSeries(
        origin,
        is_centre,
        k,
        series,
        writer.auxiliaries,
        tuple(rules),
        tuple(constants.values()),
        coefficients,
        left_over,
    )


def _start(problem: Problem, forms: Sequence[NormalForm], is_centre: bool) -> tuple[sp.Expr, list[sp.Expr], list[int]]:
    conditions = [condition.residual for condition in problem.conditions]
    points = sorted({value.point for value in sp.Tuple(*conditions).atoms(PointValue)}, key=sp.default_sort_key)
    jets, options = state_jets(forms), []
    for point in [sp.S.Zero] if is_centre else points:
        here = [PointValue(jet.unknown, jet.order, point) for jet in jets]
        state, remaining = eliminate(conditions, here)
        if is_centre:  # boundedness rules out every jet whose power of x is not in the kernel of L
            weights = [
                sum(c * _falling(k, j) for j, c in enumerate([*f.euler, 1])) for f in forms for k in range(f.order)
            ]
            barred = {value: sp.S.Zero for value, weight in zip(here, weights, strict=True) if sp.expand(weight) != 0}
            state = [value.xreplace(barred) for value in state]
        options.append((point, state, remaining))
    return min(options, key=lambda option: (len(option[2]), option[0] != problem.interval[0]))


def _factored(expression: sp.Expr) -> sp.Expr:
    """With functions and symbolic powers kept whole, which SymPy would take apart."""
    expression = sp.sympify(expression, strict=True)
    whole = expression.atoms(sp.Function) | {power for power in expression.atoms(sp.Pow) if not power.exp.is_Integer}
    masks = {part: sp.Dummy() for part in whole}
    return sp.factor(expression.xreplace(masks)).xreplace({mask: part for part, mask in masks.items()})


def _falling(top: sp.Expr | int, factors: int) -> sp.Expr:
    return sp.Mul(*(top - i for i in range(factors)))


def _taken(problem: Problem) -> set[str]:
    names = (*problem.parameters, *problem.unknowns, *problem.quantities, problem.variable.name)
    return {name.partition("_")[0].rstrip("0123456789") for name in names}


def _free_letters(problem: Problem) -> Iterator[str]:
    taken = _taken(problem)
    letters = chain("abcdfghpqrswyzABCFGHPQW", (f"Z{number}" for number in count(1)))
    return (letter for letter in letters if letter not in taken)


def _indices(problem: Problem) -> list[sp.Symbol]:
    names = [name for name in ("k", "j", "n", "m", "i", "l", "nu", "mu") if name not in _taken(problem)]
    return [sp.Symbol(name, integer=True) for name in [*names, "k0", "j0"][:2]]


class _Writer:
    """Names each nonlinear step of a graph, and states its rule. Linear steps are written out where they are used."""

    def __init__(
        self, series: Mapping[str, sp.IndexedBase], origin: sp.Expr, letters: Iterator[str], indices: list[sp.Symbol]
    ) -> None:
        self._series, self._origin, self._letters = series, origin, letters
        self.k, self._j = indices
        self._nodes: list[Node] = []
        self._names: dict[int, sp.IndexedBase] = {}
        self.auxiliaries: tuple[Auxiliary, ...] = ()

    def write(self, graph: Graph, inputs: list[sp.Expr]) -> list[sp.Expr]:
        """Coefficient k of each output."""
        self._nodes = graph.nodes(inputs)
        return [self._coefficient(output) for output in graph.outputs]

    def _coefficient(self, index: int) -> sp.Expr:
        node, k = self._nodes[index], self.k
        if not node.varies:
            return node.value * sp.KroneckerDelta(k, 0)
        if node.rule == "sum":
            return sp.Add(*map(self._coefficient, node.operands))
        if node.rule == "multiple":
            return self._nodes[node.operands[0]].value * self._coefficient(node.operands[1])
        if node.rule != "input":
            return self._name(index)[k]
        if isinstance(jet := node.value, Jet):
            return _falling(k + jet.order, jet.order) * self._series[jet.unknown][k + jet.order]
        return self._origin * sp.KroneckerDelta(k, 0) + sp.KroneckerDelta(k, 1)

    def _name(self, index: int) -> sp.IndexedBase:
        node = self._nodes[index]
        if isinstance(node.value, Jet) and node.value.order == 0:
            return self._series[node.value.unknown]
        if index not in self._names:
            if node.varies and node.rule in ("product", "quotient", "power", "function"):
                operands = [self._name(i) for i in node.operands[: 2 if node.rule in ("product", "quotient") else 1]]
                own = self._names[index] = sp.IndexedBase(next(self._letters))
                first, rule = self._nonlinear(node, own, *operands)
            else:
                first, rule = None, self._coefficient(index)
                own = self._names[index] = sp.IndexedBase(next(self._letters))
            self.auxiliaries += (Auxiliary(own, node.value, first, rule),)
        return self._names[index]

    def _nonlinear(self, node: Node, own: sp.IndexedBase, *operands: sp.IndexedBase) -> tuple[sp.Expr | None, sp.Expr]:
        a, b, k, j = operands[0], operands[-1], self.k, self._j
        if node.rule == "product":
            return None, sp.Sum(a[j] * b[k - j], (j, 0, k))
        if node.rule == "quotient":
            return a[0] / b[0], (a[k] - sp.Sum(b[j] * own[k - j], (j, 1, k))) / b[0]
        if node.rule == "power":
            n = self._nodes[node.operands[1]].value
            return a[0] ** n, sp.Sum(((n + 1) * j - k) * a[j] * own[k - j], (j, 1, k)) / (k * a[0])
        outer = self._name(node.operands[1])
        return getattr(sp, node.function)(a[0]), sp.Sum(j * a[j] * outer[k - j], (j, 1, k)) / k
