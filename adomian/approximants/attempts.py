"""Each kind of formula, or the reason why a problem has none of that kind."""

from collections.abc import Callable
from dataclasses import replace

from adomian.approximants.body import Body
from adomian.approximants.forms import Form, NotAvailable
from adomian.approximants.limit import layers, limit
from adomian.approximants.matched import matched
from adomian.comparison.box import Box
from adomian.comparison.search import places
from adomian.errors import AdomianError

_TRIALS = 25  # points at which signs and zeros of the rate are tried


def from_both_ends(box: Box, name: str) -> dict[str, Form | str]:
    try:
        if name not in box.problem.quantities:
            raise NotAvailable("it is made for quantities, since the profile of a boundary layer is only implicit")
        body, quantity = Body.of(box.problem), box.problem.quantities[name]
        found = layers(body, [box.point(place) for place in places(len(box.ranges), _TRIALS)])
        leading = limit(body, found, quantity)
    except (NotAvailable, AdomianError) as why:
        return {"limit": str(why).rstrip("."), "matched": "it needs the large-modulus limit"}
    both = attempt(matched, body, found[0], quantity)
    if isinstance(both, str):
        return {"limit": leading, "matched": both}
    return {"limit": replace(leading, modulus=both.for_numbers(both.modulus)), "matched": replace(both, modulus=None)}


def attempt(build: Callable[..., Form], *arguments: object) -> Form | str:
    try:
        return build(*arguments)
    except NotAvailable as why:
        return str(why)
