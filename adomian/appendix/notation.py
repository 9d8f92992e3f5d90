"""The appendix's own letters, chosen so that none is also one of the user's."""

from collections.abc import Iterable
from dataclasses import dataclass

from adomian.printing import latex_name, latex_primes
from adomian.problem import Jet, Problem
from adomian.report.pieces import FormulaPrinter


@dataclass(frozen=True)
class Letters:
    operator: str
    rate: str
    source: str
    polynomial: str
    boundary: str
    coefficient: str
    monomial: str
    marker: str
    index: str
    power: str
    generic: str
    argument: str

    @classmethod
    def avoiding(cls, names: Iterable[str]) -> "Letters":
        taken = {latex_name(name).partition("_")[0] for name in names}

        def free(*choices: str) -> str:
            letter = next((choice for choice in choices if choice not in taken), rf"\hat{{{choices[0]}}}")
            taken.add(letter)
            return letter

        return cls(
            operator=free("L", r"\mathcal{L}"),
            rate=free("N", r"\mathcal{N}"),
            source=free("g", "G"),
            polynomial=free("A", r"\mathcal{A}"),
            boundary=free("B", r"\mathcal{B}"),
            coefficient=free("c", "b", "w"),
            monomial=free("m", "M", "t"),
            marker=free(r"\epsilon", r"\tau", r"\zeta"),
            index=free("n", "k", "j", r"\ell"),
            power=free("p", "q", r"\nu"),
            generic=free("y", "w", "z"),
            argument=free("a", "s", r"\psi"),
        )


class Notation:
    def __init__(self, problem: Problem, more_names: Iterable[str] = ()) -> None:
        self._names = {*problem.parameters, *problem.dimensional, *problem.unknowns, *problem.quantities}
        self._names |= {*problem.laws, *more_names, problem.variable.name}
        self._problem = problem
        self.letters = Letters.avoiding(self._names)

    def component(self, unknown: str, n: object) -> str:
        """U_2; but C_(2) where the problem has a C_0 of its own."""
        name = latex_name(unknown)
        clash = any(latex_name(other).startswith(_opened(name)) for other in self._names)
        return f"{_opened(name)}{f'({n})' if clash else n}}}"

    def of_unknown(self, letter: str, unknown: str, n: object = None) -> str:
        """L or A_n for a single equation; L_S or A_(S,n) in a system."""
        marks = [latex_name(unknown)] * (len(self._problem.unknowns) > 1) + [str(n)] * (n is not None)
        return f"{letter}_{{{','.join(marks)}}}" if marks else letter

    def printer_for(self, n: object) -> FormulaPrinter:
        """Prints each unknown as its component n."""
        names = {
            Jet.of(unknown, order): self.component(unknown, n) + latex_primes(order)
            for unknown, highest in self._problem.orders.items()
            for order in range(highest + 1)
        }
        return FormulaPrinter(names)


def _opened(name: str) -> str:
    """A name, ready for one more subscript."""
    return f"{name[:-1]}," if "_{" in name else f"{name}_{{"
