"""The shifted scheme in a sphere, a cylinder or a shell: the exact start, and exactly what is fitted after it."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

import sympy as sp

from adomian.appendix.page import Page
from adomian.appendix.shift import remainder_display
from adomian.decomposition.curved.scheme import CurvedScheme, FittedComponent
from adomian.decomposition.curved.variables import DecimalPolynomial
from adomian.printing import as_latex, latex_decimal, latex_name
from adomian.problem import Jet, PointValue
from adomian.report.displays import Side, side
from adomian.report.pieces import Pieces, Splitter, raised, summed, wrapped
from adomian.report.rendering import Folder, render

_MOST_COEFFICIENTS = 1000  # about six pages
_BRACKET_ROOM = 30.0  # points


@dataclass(frozen=True)
class FitErrors:
    """One row of the table, as LaTeX."""

    order: int
    flux: str
    profile: str


def curved_section(page: Page, templates: Folder) -> str:
    """It stands for the subsections on the shift, the operator, the conditions and the components; or is empty."""
    scheme = page.scheme
    if not isinstance(scheme, CurvedScheme):
        return ""
    writer, fitted = _CurvedWriter(page, scheme), scheme.fitted[: page.derived.order]
    polynomials = list(writer.polynomials(fitted))
    return render(
        "latex/curved.tex.j2",
        templates,
        label=page.displays.label,
        letters=page.letters,
        variable=as_latex(page.problem.variable),
        unknown=latex_name(scheme.reaction.unknown),
        symbols={name: as_latex(symbol) for name, symbol in writer.symbols.items()},
        has_film=scheme.symbols["omega"] != 0,
        has_core=scheme.body.core != 0,
        is_linear=scheme.reaction.remainder == 0,
        has_driving_force=bool(scheme.reaction.linear_part.factored),
        has_integrals=bool(page.problem.integrals),
        other_unknowns=writer.other_unknowns(),
        reference=as_latex(scheme.reaction.reference),
        operator=writer.operator(),
        remainder=remainder_display(page, scheme.reaction.unknown),
        first_component=writer.first_component(),
        functions=writer.functions(),
        abbreviations=page.abbreviations(),
        later_components=writer.later_components(),
        surface_values=writer.surface_values(),
        polynomials=polynomials,
        first_omitted=len(polynomials) + 1 if len(polynomials) < len(fitted) else None,
        errors=[
            FitErrors(n, _error(each.flux_error), _error(each.profile_error))
            for n, each in enumerate(fitted, start=1)
            if each.terms
        ],
        sample_count=scheme.sample_count,
    ).rstrip()


class _CurvedWriter:
    def __init__(self, page: Page, scheme: CurvedScheme) -> None:
        self._page, self._scheme, self._displays = page, scheme, page.displays
        self._unknown, self._radius = scheme.reaction.unknown, scheme.body.radius
        self._driving_force = scheme.body.outer_conditions[self._unknown].bulk - scheme.reaction.equilibrium
        self.symbols = scheme.symbols | {
            "k": scheme.k,
            "D": self._letter("D", "F", "J"),
            "Q": self._letter("Q", "W", "Y"),
        }

    def _letter(self, *choices: str) -> sp.Symbol:
        names = (*self._page.problem.names, *map(str, self._scheme.symbols.values()))
        taken = {name.partition("_")[0] for name in (*names, *(law.name for law in self._scheme.named_laws))}
        return sp.Symbol(next((choice for choice in choices if choice not in taken), choices[0] * 2))

    def _indexed(self, letter: str, n: object) -> sp.Symbol:
        return sp.Symbol(f"{self.symbols[letter]}_{n}")

    def other_unknowns(self) -> list[str]:
        value, slope = (PointValue(self._unknown, order, self._radius) for order in (0, 1))
        own = self._scheme.body.outer_conditions[self._unknown]
        displays = []
        for name, nu in self._scheme.reaction.stoichiometry.items():
            if name != self._unknown:
                outer = self._scheme.body.outer_conditions[name]
                change = Jet.of(self._unknown) - (own.bulk if own.film is None else value)
                if outer.film is not None:
                    change -= slope / outer.film
                formula = side(outer.bulk + nu * change)
                displays.append(self._displays.equation(f"conserved-{name}", latex_name(name), formula, end=","))
        return displays

    def operator(self) -> str:
        split, letters = self._scheme.splits[self._unknown], self._page.letters
        relations: list[list[str | Side]] = [
            [f"{letters.operator} {latex_name(self._unknown)}", side(split.operator.left_side(self._unknown))],
            [letters.source, side(split.source)],
        ]
        return self._displays.relations("operator", relations, end=",")

    def first_component(self) -> str:
        formula = self._scheme.reaction.equilibrium + self._driving_force * self.symbols["theta"] * self.symbols["z"]
        name = self._page.notation.component(self._unknown, 0)
        return self._displays.equation(f"component-{self._unknown}-0", name, side(formula), end=",")

    def functions(self) -> dict[str, str]:
        def relation(name: str) -> list[str | Side]:
            return [as_latex(self.symbols[name]), side(self.symbols[name].formula)]

        return {
            "z": self._displays.equation("first-order", *relation("z")),
            "others": self._displays.relations("variables", list(map(relation, ("w", "ell", "q"))), end=","),
        }

    def later_components(self) -> str:
        n, z, ell, omega = self._page.letters.index, self.symbols["z"], self.symbols["ell"], self.symbols["omega"]
        shape = self._indexed("Q", "n") - self._indexed("D", "n") * z * (omega + ell)
        formula = self._side(self._driving_force * shape)
        return self._displays.equation("fitted", self._page.notation.component(self._unknown, n), formula, end=",")

    def surface_values(self) -> str:
        """u_n(R) and u_n'(R), which hold D alone."""
        name, radius = self._page.notation.component(self._unknown, self._page.letters.index), as_latex(self._radius)
        flux = self._driving_force * self._indexed("D", "n")
        slope = flux * self.symbols["theta"] * self._scheme.k**2 * self._scheme.volume_per_area * self.symbols["E"]
        relations: list[list[str | Side]] = [
            [f"{name}({radius})", self._side(-flux * self.symbols["omega"])],
            [f"{name}'({radius})", self._side(slope)],
        ]
        return self._displays.relations("surface", relations)

    def _side(self, formula: sp.Expr) -> Side:
        n = self._page.letters.index
        names: dict[sp.Expr, str] = {
            self._indexed(letter, "n"): f"{as_latex(self.symbols[letter])}_{{{n}}}" for letter in "DQ"
        }
        return side(formula, self._page.notation.printer(names))

    def polynomials(self, fitted: tuple[FittedComponent, ...]) -> Iterator[list[str]]:
        """D_n and Q_n of each order, for as long as there is room."""
        count = 0
        for n, component in enumerate(fitted, start=1):
            self._page.budget.permit()
            count += sum(len(term.flux) + len(term.profile) for term in component.terms)
            if count > _MOST_COEFFICIENTS:
                return
            fluxes = [(component.amplitude * term.law, term.flux) for term in component.terms]
            profiles = [(component.amplitude * term.law, term.profile) for term in component.terms]
            yield [
                self._displays.equation(f"flux-{n}", as_latex(self._indexed("D", n)), self._sum(fluxes), end=","),
                self._displays.equation(f"shape-{n}", as_latex(self._indexed("Q", n)), self._sum(profiles)),
            ]

    def _sum(self, products: list[tuple[sp.Expr, DecimalPolynomial]]) -> Side:
        return lambda room: summed([self._product(factor, each, room) for factor, each in products if each])

    def _product(self, factor: sp.Expr, polynomial: DecimalPolynomial, room: float) -> Pieces:
        terms = self._terms(polynomial)
        if factor == 1:
            return terms
        front = Splitter(room - _BRACKET_ROOM).expression(factor)
        if factor.is_Add:
            front = wrapped(r"\bigl(", front, r"\bigr)")
        terms[0] = wrapped(r"\bigl(", terms[0])
        terms[-1] = wrapped("", terms[-1], r"\bigr)")
        return [front, *terms]

    def _terms(self, polynomial: DecimalPolynomial) -> list[Pieces]:
        terms = []
        for monomial, number in sorted(polynomial.items()):
            powers = [(self.symbols[name], power) for name, power in monomial._asdict().items() if power]
            factors = " ".join(raised(as_latex(symbol), power) for symbol, power in powers)
            terms.append(rf"{_decimal(number)}\,{factors}".removesuffix(r"\,"))
        return list(summed(terms))


def _decimal(number: sp.Rational) -> str:
    """Exact, since its denominator divides a power of ten."""
    value = (Decimal(number.p) / number.q).normalize()
    return latex_decimal(f"{value:f}" if -7 < value.adjusted() < 7 else f"{value:e}")


def _error(fraction: float) -> str:
    return latex_decimal(f"{fraction:.1e}")
