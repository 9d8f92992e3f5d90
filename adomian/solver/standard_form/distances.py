"""How far apart two states are, with each profile and slope relative to its largest value."""

from adomian.solver.series.arithmetic import Number
from adomian.solver.solved import SolvedProblem, UnknownProfile

_FRACTIONS = (0.0, 0.004, 0.02, 0.06, 0.15, 0.29, 0.47, 0.63, 0.79, 0.91, 1.0)  # of the interval, up to any cut
_LEAST_SLOPE = 1e-3  # the size of a derivative that vanishes, as a fraction of its unknown's over the interval
SAME_STATE = 1e-6


def distance(one: SolvedProblem, other: SolvedProblem, *, at_left_ends: bool = False) -> Number:
    """On a half-line, `one` may be cut off sooner than `other`."""
    gaps = [
        abs(value - other.constants[name]) / max(abs(value), abs(other.constants[name]))
        for name, value in one.constants.items()
        if abs(value - other.constants[name]) > SAME_STATE**2  # rounding noise about an eigenvalue of 0
    ]
    for unknown, order in one.problem.orders.items():
        first, second = one.profiles[unknown], other.profiles[unknown]
        positions = second.joins[:1] if at_left_ends else [*_positions(first), *_positions(second)]
        for k, size in enumerate(sizes(second, order)):
            gaps += [abs(first.from_bound(x, k) - second.from_bound(x, k)) / size for x in positions]
    return max(gaps)


def sizes(profile: UnknownProfile, count: int) -> list[Number]:
    """The largest values of the unknown and its next derivatives. None is zero."""
    joins = profile.joins
    positions = [*_positions(profile), *joins[:: 1 + len(joins) // len(_FRACTIONS)]]
    peaks = [max(abs(profile.from_bound(x, k)) for x in positions) for k in range(count)]
    length = joins[-1] - joins[0]
    return [max(peak, _LEAST_SLOPE * (peaks[0] or 1) / length**k) for k, peak in enumerate(peaks)]


def _positions(profile: UnknownProfile) -> list[Number]:
    left, right = profile.joins[0], profile.joins[-1]
    return [left + fraction * (right - left) for fraction in _FRACTIONS[:-1]] + [right]
