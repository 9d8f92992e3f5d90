"""The appendix's own letters, chosen so that none is also one of the user's."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import sympy as sp

from adomian.algebra.special import NamedFunction
from adomian.decomposition import Decomposition
from adomian.decomposition.equations import Equations
from adomian.printing import as_latex, latex_name, latex_primes
from adomian.problem import Jet
from adomian.report.pieces import FormulaPrinter


@dataclass(frozen=True)
class Letters:
    operator: str
    rate: str
    source: str
    polynomial: str
    boundary: str  # the Adomian polynomial of a nonlinear condition
    coefficient: str  # in a table
    monomial: str
    marker: str
    index: str
    power: str
    generic: str  # any unknown
    argument: str
    second_index: str
    coupling: str  # the part of an equation that is linear in the other unknowns
    control: str
    pade: str
    pade_weight: str
    partial_sum: str
    distance: str  # from a singular end

    @classmethod
    def avoiding(cls, names: Iterable[str]) -> "Letters":
        taken = {latex_name(name).partition("_")[0] for name in names}

        def first_free(*choices: str) -> str:
            letter = next((choice for choice in choices if choice not in taken), rf"\hat{{{choices[0]}}}")
            taken.add(letter)
            return letter

        return cls(
            operator=first_free("L", r"\mathcal{L}"),
            rate=first_free("N", r"\mathcal{N}"),
            source=first_free("g", "G"),
            polynomial=first_free("A", r"\mathcal{A}"),
            boundary=first_free("B", r"\mathcal{B}"),
            coefficient=first_free("c", "b", "w"),
            monomial=first_free("m", "M", "t"),
            marker=first_free(r"\epsilon", r"\tau", r"\zeta"),
            index=first_free("n", "k", "j", r"\ell"),
            power=first_free("p", "q", r"\nu"),
            generic=first_free("y", "w", "z"),
            argument=first_free("a", "s", r"\psi"),
            second_index=first_free("j", r"\ell", "J"),
            coupling=first_free("C", r"\mathcal{C}"),
            control=first_free("h", r"\hbar"),
            pade=first_free("P", r"\mathcal{P}"),
            pade_weight=first_free("q", "Q", r"\mathcal{Q}"),
            partial_sum=first_free("S", r"\mathcal{S}"),
            distance=first_free("t", r"\xi", "T"),
        )


class Notation:
    """With convergence control, the components of the recursion carry a bar, and the controlled ones none."""

    def __init__(self, derived: Decomposition) -> None:
        self._problem = derived.problem
        self._names = {
            *self._problem.names,
            *(named.name for named in derived.scheme.named_laws),
            *(symbol.name for symbol in derived.abbreviations),
            *(function.name for function in named_functions(derived)),
        }
        self._has_bars = derived.method.control is not None
        self.letters = Letters.avoiding(self._names)
        if isinstance(derived.method.control, sp.Symbol):
            self.letters = replace(self.letters, control=as_latex(derived.method.control))
        self.constants = Equations(self._problem).constants  # each as a formula in the jet that is expanded
        self._squares = {
            meaning.base.unknown: f"({as_latex(symbol)}^{{2}})"
            for symbol, meaning in self.constants.items()
            if meaning.is_Pow
        }

    def name(self, unknown: str) -> str:
        """U; or (G^2), where the square of a constant is what is expanded."""
        return self._squares.get(unknown) or latex_name(unknown)

    def term(self, name: str, n: object) -> str:
        """Term n of the final series: U_2; but C_(2) where the problem has a C_0 of its own."""
        if name in self._squares:
            return f"{self._squares[name]}_{{{n}}}"
        stem = _open_subscript(latex_name(name))
        if any(latex_name(other).startswith(stem) for other in self._names):
            return f"{stem}({n})}}"
        return f"{stem}{n}}}"

    def component(self, unknown: str, n: object) -> str:
        """Component n of the recursion."""
        term = self.term(unknown, n)
        if not self._has_bars:
            return term
        head, _, subscript = term.rpartition("_") if unknown in self._squares else term.partition("_")
        return rf"\bar{{{head}}}_{subscript}"

    def of_unknown(self, letter: str, unknown: str, n: object = None) -> str:
        """L or A_n for a single equation; L_S or A_(S,n) in a system."""
        subscripts = [latex_name(unknown)] if len(self._problem.unknowns) > 1 else []
        if n is not None:
            subscripts.append(str(n))
        return f"{letter}_{{{','.join(subscripts)}}}" if subscripts else letter

    def printer(self, more_names: dict[sp.Expr, str] | None = None) -> FormulaPrinter:
        """Prints the unknowns as themselves."""
        squares: dict[sp.Expr, str] = {Jet.of(name): latex for name, latex in self._squares.items()}
        return FormulaPrinter(squares | (more_names or {}))

    def printer_for(self, n: object) -> FormulaPrinter:
        """Prints each unknown as its component n, and each `component_symbol` of order 0 as u_0."""
        names: dict[sp.Expr, str] = {}
        constants = {jet.unknown: 0 for meaning in self.constants.values() for jet in meaning.atoms(Jet)}
        for unknown, highest in {**self._problem.orders, **constants}.items():
            for order in range(highest + 1):
                jet = Jet.of(unknown, order)
                names[jet] = self.component(unknown, n) + latex_primes(order)
                names[component_symbol(jet, 0)] = self.component(unknown, 0) + latex_primes(order)
        return FormulaPrinter(names)


def named_functions(derived: Decomposition) -> list[NamedFunction]:
    """The functions of position that print as one letter, without their slopes."""
    return [atom for atom in derived.ring.atoms if isinstance(atom, NamedFunction) and not atom.name.endswith("'")]


def component_symbol(jet: Jet, n: int) -> Jet:
    """A symbol for component n of a jet. Its name sorts in the order of n, and is no name of the user's."""
    return Jet.of(f"{jet.unknown}#{n:02}", jet.order)


def _open_subscript(name: str) -> str:
    """A name, ready for one more subscript."""
    return f"{name[:-1]}," if "_{" in name else f"{name}_{{"
