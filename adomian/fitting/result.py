"""What `uniform` returns: which functions are fitted, and how well."""

from collections.abc import Mapping

from adomian.errors import AdomianError
from adomian.fitting.record import UniformFit
from adomian.printing import latex_decimal, latex_name, latex_unit
from adomian.problem import Problem
from adomian.report.blocks import Block, Numeral, Preformatted
from adomian.report.displays import Displays
from adomian.report.metrics import in_points
from adomian.report.rendering import Folder, render
from adomian.report.result import Result

_DIGITS = 10  # of the ends of a range


class Uniform(Result):
    """A fit over the ranges. It does not depend on the order of a derivation, and can be pickled."""

    def __init__(self, fit: UniformFit) -> None:
        self._fit = fit

    @property
    def tolerances(self) -> dict[str, float]:
        """What holds for each quantity and unknown."""
        return {function.name: function.tolerance for function in self._fit.functions}

    @property
    def errors(self) -> dict[str, float]:
        """The largest errors at the points that were not used in the fit."""
        return {function.name: function.error for function in self._fit.functions}

    @property
    def solves(self) -> int:
        """How many solutions the fit and its checks took."""
        return self._fit.solves

    def fit_for(self, problem: Problem) -> UniformFit:
        """The record that code is generated from, provided that it was made for `problem`."""
        if problem != self._fit.problem:
            raise AdomianError(
                "The uniform fit was made for another problem than the derivation, or with other parameters fixed. "
                "Make it from the derivation's own: adomian.uniform(derivation.problem)."
            )
        return self._fit

    def _blocks(self) -> list[Block]:
        fit, units = self._fit, self._units
        title = "Uniform functions, fitted to one solution"
        if fit.ranges:
            fitted = fit.solves - fit.checks
            title = f"Uniform functions, fitted to {fitted} solutions and checked at {fit.checks} others"
        box = [
            f"{name} from {Numeral(low, _DIGITS)} to {Numeral(high, _DIGITS, unit=units[name])}"
            for name, (low, high) in fit.ranges.items()
        ]
        box += [f"{name} held at {Numeral(float(at), _DIGITS, unit=units[name])}" for name, at in fit.held.items()]
        lines = [", ".join(box)] if box else []
        for function in fit.functions:
            lines.append(
                f"{function.name}_uniform: error below {function.promise} (largest seen: {function.error:.1e})"
            )
        return [Preformatted("\n  ".join([title, *lines, *fit.caveats]))]

    def _data(self) -> Mapping[str, object]:
        fit = self._fit
        return {
            "ranges": fit.ranges,
            "held": {name: float(value) for name, value in fit.held.items()},
            "units": {name: unit for name, unit in self._units.items() if unit},
            "tolerances": self.tolerances,
            "errors": self.errors,
            "absolute_tolerances": {each.name: each.tolerance * each.floor for each in fit.functions if each.floor},
            "branch": fit.branch,
            "jumps": fit.jumps,
            "is_proven": fit.is_proven,
            "solves": fit.solves,
            "checks": fit.checks,
        }

    def _latex(self, line_width: float | str, label_prefix: str, templates: Folder, *, is_section: bool) -> str:
        fit, modulus = self._fit, self._fit.coordinates.modulus
        return render(
            "latex/uniform.tex.j2",
            templates,
            fit=fit,
            modulus=None if modulus is None else list(fit.ranges)[modulus.place],
            label=Displays(in_points(line_width), label_prefix).label,
            symbol=latex_name,
            number=_number,
            units={name: rf"\,{latex_unit(unit)}" if unit else "" for name, unit in self._units.items()},
            is_section=is_section,
        )

    @property
    def _units(self) -> dict[str, str]:
        return {name: parameter.unit for name, parameter in self._fit.problem.parameters.items()}


def _number(value: float, digits: int = 8, is_scientific: bool = False) -> str:
    text = f"{float(value):.{digits - 1}e}" if is_scientific and value else f"{float(value):.{digits}g}"
    mantissa, _, exponent = text.partition("e")
    if not exponent:
        return mantissa
    return latex_decimal(f"{float(mantissa):.{digits}g}e{exponent}")
