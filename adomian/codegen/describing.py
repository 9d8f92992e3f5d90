"""From a decomposition, by whatever scheme, to the `Formulas` that every language prints."""

from collections.abc import Iterable, Sequence

import sympy as sp

from adomian.algebra.budget import Budget
from adomian.algebra.laws import LawValue, with_law_values
from adomian.algebra.ring import Element
from adomian.algebra.special import NamedFunction, for_computing, for_reading
from adomian.algebra.terms import compact, tabulated
from adomian.codegen.centring import centred
from adomian.codegen.conditioning import conditioned_forms
from adomian.codegen.equations import Limit
from adomian.codegen.first_order import first_order_system
from adomian.codegen.formulas import FixedValue, FormulaArgument, Formulas, QuantityFormula, UnknownFormula
from adomian.codegen.laws import law_argument, law_order, with_stand_ins
from adomian.codegen.programs import Assignment
from adomian.codegen.series import MOST_COEFFICIENTS_TO_WRITE, SeriesForm, SeriesFormula
from adomian.decomposition import Decomposition, near_zero
from adomian.decomposition.curved.scheme import CurvedScheme
from adomian.decomposition.text import law_lines
from adomian.expressions.atoms import DefiniteIntegral, Jet, PointValue
from adomian.expressions.names import unused_name
from adomian.printing import as_text

_DECAY_LENGTHS = 50  # how far a half-line is followed: exp(-50) leaves room for a true decay that is slower


def describe(decomposition: Decomposition, budget: Budget | None = None) -> Formulas:
    """What generated code evaluates for this decomposition. It raises `OverBudget` when `budget` is spent."""
    return _Describer(decomposition, budget or Budget()).formulas()


class _Describer:
    def __init__(self, decomposition: Decomposition, budget: Budget) -> None:
        self._budget = budget
        self._derived, self._problem = decomposition, decomposition.problem
        self._x, self._near_zero = self._problem.variable, near_zero(decomposition)
        self._taken = {*self._problem.names, *(symbol.name for symbol in decomposition.abbreviations)}
        self._taken |= {symbol.name for quantity in decomposition.quantities.values() for symbol in quantity.sums}
        law_values = self._law_values()
        self._law_program = decomposition.law_program(law_values)
        self._taken -= set(self._problem.laws)
        self._law_symbols = {value: self._symbol(law_argument(value, self._taken)) for value in law_values}
        computed = {left for left, _ in self._law_program}
        self._law_arguments = {value: name for value, name in self._law_symbols.items() if value not in computed}

    def formulas(self) -> Formulas:
        derived, problem = self._derived, self._problem
        profiles = {name: self._series(name, self._forms_of_unknown(name)) for name in problem.unknowns}
        depth = self._depth(profiles.values())
        unknowns = tuple(self._unknown(series, depth) for series in profiles.values())
        quantities = tuple(map(self._quantity, derived.quantities))
        steps = self._steps()
        equations = first_order_system(
            problem, derived.scheme.distances_to_singularity, depth, self._with_known_laws, self._taken
        )
        every_series = [*profiles.values(), *(series for each in quantities for series in each.sums.values())]
        assumptions = [Limit(self._computable(each), as_text(each)) for each in derived.assumptions]
        return Formulas(
            title=problem.title,
            statement=(*map(as_text, problem.equations), self._conditions_text()),
            fixed=tuple(f"{name} = {as_text(value)}" for name, value in problem.fixed.items()),
            laws=(*law_lines(derived), *self._abbreviation_lines()),
            has_fitted_terms=isinstance(derived.scheme, CurvedScheme) and derived.order > 0,
            order=derived.order,
            pade=derived.pade,
            variable=self._x,
            variable_unit=problem.units.get(self._x.name, ""),
            length=self._length(),
            arguments=self._arguments(),
            steps=steps,
            unknowns=unknowns,
            quantities=quantities,
            assumptions=tuple(each for each in assumptions if not each.value.has(LawValue)),
            denominators=_denominators(every_series, unknowns),
            equations=equations,
            names=frozenset(
                self._taken | {step.symbol.name for step in steps} | {each.name for each in equations.symbols}
            ),
        )

    def _symbol(self, wanted: str) -> sp.Symbol:
        name = unused_name(wanted, self._taken)
        self._taken.add(name)
        return sp.Symbol(name)

    def _law_values(self) -> list[LawValue]:
        """Those at points that the parameters give. Components past the order count, for the signature's sake."""
        derived = self._derived
        series = [*derived.components.values(), *(s for q in derived.quantities.values() for s in q.sums.values())]
        parts = [*derived.abbreviations.values(), *(quantity.formula for quantity in derived.quantities.values())]
        parts += [generator for elements in series for element in elements for generator in _generators(element)]
        known = {parameter.symbol for parameter in self._problem.parameters.values()} | set(derived.abbreviations)
        values = sp.Tuple(*set(parts)).atoms(LawValue)
        return sorted((value for value in values if value.free_symbols <= known), key=law_order)

    def _computable(self, expression: sp.Expr) -> sp.Expr:
        return for_computing(with_law_values(expression)).xreplace(self._law_symbols)

    def _with_known_laws(self, expression: sp.Expr) -> sp.Expr:
        if not expression.has(LawValue):
            return expression
        first = {name: elements[0].as_expression() for name, elements in self._derived.components.items()}
        starts = {jet: first[jet.unknown].diff(self._x, jet.order) for jet in expression.atoms(Jet)}
        return with_stand_ins(expression, self._law_arguments, starts)

    def _arguments(self) -> tuple[FormulaArgument, ...]:
        parameters = [
            FormulaArgument(each.symbol, each.description, each.unit) for each in self._problem.parameters.values()
        ]
        laws = [
            FormulaArgument(symbol, f"the value of {as_text(value)}", "")
            for value, symbol in self._law_arguments.items()
        ]
        return (*parameters, *laws)

    def _steps(self) -> tuple[Assignment, ...]:
        """A law may be taken at an abbreviation, and an abbreviation may hold a law's value."""
        pairs = [*self._law_program, *self._derived.abbreviations.items()]
        values = {self._law_symbols.get(left, left): self._computable(right) for left, right in pairs}
        ordered: dict[sp.Symbol, sp.Expr] = {}

        def add(symbol: sp.Symbol) -> None:
            if symbol in values and symbol not in ordered:
                for needed in sorted(values[symbol].free_symbols, key=str):
                    add(needed)
                ordered[symbol] = values[symbol]

        for symbol in values:
            add(symbol)
        return tuple(Assignment(*pair) for pair in ordered.items())

    def _abbreviation_lines(self) -> list[str]:
        named = [(atom, atom.formula) for atom in self._derived.ring.atoms if isinstance(atom, NamedFunction)]
        pairs = [*self._derived.abbreviations.items(), *named]
        return [f"{as_text(letter)} = {as_text(for_reading(meaning))}" for letter, meaning in pairs]

    def _conditions_text(self) -> str:
        finite = (f"{as_text(value)} finite" for value in self._problem.finite)
        return ", ".join([*finite, *map(as_text, self._problem.conditions)])

    def _length(self) -> sp.Expr:
        """The right end where that is a length: an interval such as [-L, 0] has none there."""
        left, right = self._problem.interval
        if right is None or right in (0, sp.oo) or (left.could_extract_minus_sign() and right != -left):
            return sp.S.One
        return right

    def _depth(self, profiles: Iterable[SeriesFormula]) -> sp.Expr:
        """How far a half-line is followed."""
        if not self._problem.is_half_line:
            return sp.S.One
        factors = sp.Tuple(*(shape.factor for series in profiles for shape in series.forms[-1].shapes))
        slowest: dict[sp.Expr, sp.Rational] = {}
        for exponential in sorted(factors.atoms(sp.exp), key=str):
            multiple, rate = sp.factor_terms(exponential.exp.diff(self._x)).as_coeff_Mul()
            if multiple != 0:
                slowest[rate] = min(abs(multiple), slowest.get(rate, sp.oo))
        rates = [multiple * sp.Abs(rate, evaluate=rate.is_number) for rate, multiple in slowest.items()]
        return _DECAY_LENGTHS / sp.Min(*rates or [1], evaluate=False)

    def _form(self, elements: Sequence[Element], where: tuple[sp.Expr, ...] = ()) -> SeriesForm:
        elements = elements[: self._derived.order + 1]
        # Factors are worth the search only where the terms may be written out; taking them out can shorten a lot.
        is_short = sum(len(element.polynomial) for element in elements) <= 4 * MOST_COEFFICIENTS_TO_WRITE
        terms = []
        for element in elements:
            self._budget.permit()
            terms.append(centred(compact(element) if is_short else tabulated(element), self._x))
        return SeriesForm(tuple(terms), self._x, where)

    def _forms(self, elements: Sequence[Element]) -> list[SeriesForm]:
        return [*conditioned_forms(self._derived, elements), self._form(elements)]

    def _forms_of_unknown(self, name: str) -> list[SeriesForm]:
        forms = self._forms(self._derived.components[name])
        if self._near_zero is not None:
            forms.insert(0, self._form(self._near_zero.components[name], (self._near_zero.positive,)))
        return forms

    def _forms_of_sum(self, name: str, symbol: sp.Symbol) -> list[SeriesForm]:
        forms = self._forms(self._derived.quantities[name].sums[symbol])
        if self._near_zero is not None:
            forms.insert(0, self._form(self._near_zero.sums[name][symbol], (self._near_zero.positive,)))
        return forms

    def _series(self, name: str, forms: Sequence[SeriesForm]) -> SeriesFormula:
        return SeriesFormula(name, tuple(form.mapped(self._computable) for form in forms))

    def _unknown(self, series: SeriesFormula, depth: sp.Expr) -> UnknownFormula:
        problem, name = self._problem, series.name
        left, right = problem.intervals[name]
        landmarks: tuple[sp.Expr, ...]
        if problem.initial_point is not None:
            interval, landmarks = None, (problem.initial_point, (problem.initial_point + self._x) / 2)
        elif right == sp.oo:
            interval, landmarks = (left, right), (left, left + depth / _DECAY_LENGTHS)
        else:
            interval, landmarks = (left, right), (left, (left + right) / 2, right)
        return UnknownFormula(name, series, problem.orders[name], interval, landmarks, self._fixed_values(name))

    def _fixed_values(self, unknown: str) -> tuple[FixedValue, ...]:
        parameters = {parameter.symbol for parameter in self._problem.parameters.values()}
        fixed = []
        for residual in (condition.residual for condition in self._problem.conditions):
            numbers = residual.atoms(PointValue, DefiniteIntegral)
            if len(numbers) != 1 or not residual.free_symbols <= parameters or with_law_values(residual).has(LawValue):
                continue
            (number,) = numbers
            slope = residual.diff(number)
            if isinstance(number, PointValue) and number.unknown == unknown and not slope.has(number):
                fixed.append(FixedValue(number.order, number.point, -residual.xreplace({number: 0}) / slope))
        at_infinity = [each.derivative for each in fixed if each.point == sp.oo]
        if at_infinity == [0]:  # a profile that has a limit has levelled off
            fixed.append(FixedValue(1, sp.oo, sp.S.Zero))
        return tuple(fixed)

    def _quantity(self, name: str) -> QuantityFormula:
        quantity, definition = self._derived.quantities[name], self._problem.quantities.get(name, sp.Symbol(name))
        sums = {}
        for index, symbol in enumerate(quantity.sums, start=1):
            own_name = name if symbol == quantity.formula else self._symbol(f"{name}_{index}").name
            sums[symbol] = self._series(own_name, self._forms_of_sum(name, symbol))
        reach = None
        if self._problem.initial_point is not None:
            points = {value.point for value in definition.atoms(PointValue)}
            points |= {
                end for integral in definition.atoms(DefiniteIntegral) for end in (integral.left, integral.right)
            }
            points = points or {self._problem.initial_point}
            reach = sp.Min(*points), sp.Max(*points)
        return QuantityFormula(name, as_text(definition), self._computable(quantity.formula), sums, reach)


def _generators(element: Element) -> list[sp.Expr]:
    """The ring's generators that stand in the element."""
    ring = element.ring
    polynomials = [element.polynomial, *(ring.factors[position] for position in element.powers)] if element else []
    degrees = [polynomial.degrees() for polynomial in polynomials]
    return [atom for index, atom in enumerate(ring.atoms) if any(each[index] > 0 for each in degrees)]


def _denominators(every_series: Iterable[SeriesFormula], unknowns: Iterable[UnknownFormula]) -> tuple[sp.Expr, ...]:
    """The length of an interval counts as one."""
    factors = (factor for series in every_series for term in series.forms[-1].terms for factor in term.factors)
    bases = [base for base, power in factors if power < 0]
    bases += [each.interval[1] - each.interval[0] for each in unknowns if each.interval and each.interval[1] != sp.oo]
    return tuple(dict.fromkeys(base for base in bases if base.free_symbols))
