"""Names that a language accepts, for the user's symbols and for what is named after them."""

from collections.abc import Iterable
from itertools import count

LONGEST_NAME = 63  # in Fortran and in MATLAB


class NameScope:
    """Names that must differ from each other, and from the `reserved` ones."""

    def __init__(self, reserved: Iterable[str], ignores_case: bool) -> None:
        self._ignores_case = ignores_case
        self._taken = set(map(self._key, reserved))

    def __contains__(self, name: str) -> bool:
        return self._key(name) in self._taken

    def claim(self, wanted: str, also_avoid: "NameScope | None" = None) -> str:
        """`wanted`, with as many underscores after it as make it free. A name that is too long is cut first."""
        for underscores in count():
            name = wanted[: LONGEST_NAME - underscores] + "_" * underscores
            if name not in self and not (also_avoid and name in also_avoid):
                break
        self._taken.add(self._key(name))
        return name

    def claim_all(self, wanted: Iterable[str], also_avoid: "NameScope | None" = None) -> dict[str, str]:
        """The names that need no change are served first, so that lambda_ keeps its name beside lambda."""
        wanted = list(wanted)
        names = {name: self.claim(name) for name in wanted if self._is_free(name, also_avoid)}
        return {name: names.get(name) or self.claim(name, also_avoid) for name in wanted}

    def _is_free(self, name: str, also_avoid: "NameScope | None") -> bool:
        return len(name) <= LONGEST_NAME and name not in self and not (also_avoid and name in also_avoid)

    def _key(self, name: str) -> str:
        return name.lower() if self._ignores_case else name
