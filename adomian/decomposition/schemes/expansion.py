"""How the classic scheme keeps each Adomian polynomial in the span.

Where the argument a of a function starts as a_0(x), it becomes a + (epsilon - 1)(a_0 - c), with a constant c.
At epsilon = 1 nothing has changed. At epsilon = 0 the argument is constant, so each Adomian polynomial is in the
span, and takes one more term of the function's Taylor series about c.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import sympy as sp

from adomian.algebra.laws import LawValue
from adomian.algebra.ring import Ring
from adomian.algebra.series import MARKER
from adomian.decomposition.bases.basis import Basis, arguments_of
from adomian.decomposition.bases.profile import Profile, Unbounded
from adomian.decomposition.equations import Equations
from adomian.decomposition.schemes.scheme import ExpansionPoint
from adomian.errors import AdomianError
from adomian.printing import as_text
from adomian.problem import Jet

_ENTIRE = (sp.exp, sp.sin, sp.cos, sp.sinh, sp.cosh, sp.erf)


@dataclass
class CentredExpansion:
    """Rewrites formulas on the interval of `unknown`, and notes the centre of every function in them."""

    equations: Equations
    ring: Ring
    basis: Basis
    unknown: str
    starts: Mapping[Jet, sp.Expr]
    moved: list[ExpansionPoint] = field(default_factory=list)  # the functions whose argument varies at the start
    centres: list[ExpansionPoint] = field(default_factory=list)  # all functions

    def __call__(self, expression: sp.Expr) -> sp.Expr:
        return self._rewritten(expression)[0]

    def _rewritten(self, part: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """The new part, and its value at epsilon = 0."""
        if part.is_Atom or not part.has(self.basis.x, Jet):
            return part, self.starts.get(part, part)
        if self.basis.keeps_span(part):
            new, first = zip(*map(self._rewritten, part.args), strict=True)
            return part.func(*new), part.func(*first)
        new, first = zip(*(self._centred(part, argument) for argument in arguments_of(part)), strict=True)
        if isinstance(part, LawValue):
            return part.at(*new), part.at(*first)
        return part.func(*new, *part.args[1:], evaluate=False), part.func(*first, *part.args[1:])

    def _centred(self, part: sp.Expr, argument: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        new, first = self._rewritten(argument)
        centre = first
        if first.has(self.basis.x):
            profile = self.basis.profile(self.ring.element(first))
            centre = central_value(self.equations, self.unknown, profile, entire=isinstance(part, _ENTIRE))
        point = ExpansionPoint(part, argument, centre)
        self.centres.append(point)
        if centre == first:
            return new, first
        self.moved.append(point)
        return new + (MARKER - 1) * (first - centre), centre


def central_value(equations: Equations, unknown: str, profile: Profile, entire: bool = False) -> sp.Expr:
    """The constant about which to expand what depends on `profile`, on the interval of `unknown`.

    An initial value problem is expanded about its initial point, and an entire function about x = 0 where the
    interval starts there. Otherwise the middle of the range keeps the expansion furthest from diverging.
    """
    ring, initial_point = profile.ring, equations.problem.initial_point
    left, right = equations.interval(unknown)
    if initial_point is not None:
        points = [initial_point]
    elif right == sp.oo:  # about any other value, the terms would not die out
        points = [right]
    elif entire and left == 0:
        points = [left]
    else:
        points = [left, right]
    try:
        values = [profile.at(point, set()) for point in points]
        if len(values) == 2 and (values[0] - values[1]).vanishes():
            values[1] = profile.at((left + right) / 2, set())
    except Unbounded:
        argument = as_text(profile.joined().as_expression())
        if right == sp.oo:
            raise AdomianError(
                f"The equation holds a quotient, root or function of {argument}, which grows without limit on a "
                "half-line, so it has no series in exponentials. Use a finite end, or `adomian solve`."
            ) from None
        raise AdomianError(
            f"The equation holds a function of {argument}, which is not finite on "
            "the whole interval, so it cannot be expanded. Keep the interval away from that point, or use "
            "`adomian solve`."
        ) from None
    return (ring.sum(values) * ring.number(len(values)) ** -1).factored().as_expression()


def distances_to_singularity(centres: list[ExpansionPoint]) -> tuple[sp.Expr, ...]:
    """For each root, quotient and logarithm of the unknowns: its argument, over that at the start."""
    distances = (
        each.argument / each.centre
        for each in centres
        if (each.part.is_Pow or isinstance(each.part, sp.log)) and each.centre != 0 and each.argument.has(Jet)
    )
    return tuple(dict.fromkeys(distances))
