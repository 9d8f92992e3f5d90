"""What is known about a formula: its errors, and the points that they rest on."""

from dataclasses import dataclass

from adomian.approximants.forms import ClosedForm, NamedValues


@dataclass(frozen=True)
class LargestDeviation:
    error: float
    where: NamedValues


@dataclass(frozen=True)
class Measurement:
    worst: LargestDeviation
    within_tolerance: int  # points of the sample
    pole: NamedValues | None
    at_large_modulus: tuple[int, LargestDeviation] | None  # from that generalised Thiele modulus on


@dataclass(frozen=True)
class Coverage:
    """The sample. Where there are several steady states, a formula is judged by the nearest."""

    ranges: dict[str, tuple[float, float]]
    held: NamedValues
    solved: int
    unsolved: int
    with_several_states: int
    first_failure: str


@dataclass(frozen=True)
class Provenance:
    """How the shortest formula was come by. One without `constants` is derived."""

    description: str  # of a derived formula, as in "the series of 2 terms"
    constants: tuple[float, ...] = ()
    fitted_at: int = 0  # points
    verified_at: int = 0  # other points
    offsets: tuple[tuple[str, str], ...] = ()  # each abbreviation that keeps a name away from zero, with that name
    undefined_at: NamedValues | None = None  # an end of a range at which it is 0/0 all the same


@dataclass(frozen=True)
class MeasuredForm:
    """One approximant of the quantity or profile `name`. `measurement` is None if the solver gave nothing."""

    kind: str
    name: str
    form: ClosedForm
    measurement: Measurement | None
    coverage: Coverage | None
    tolerance: float
    provenance: Provenance | None = None
