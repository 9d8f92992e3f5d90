"""Pickles that outlast changes to the code.

Problems and results are pickled as versioned plain data (plain_data.py), in which a class of ours is known by its name
alone. So moving a class costs nothing. Renaming one, or a field, needs a new `FORMAT` and a step in `restore`;
tests/stored fails until that is done. Release 0.1.0 pickled the objects themselves: see old_paths.py and upgrades.py.
"""

from importlib import import_module
from typing import SupportsIndex

import adomian
from adomian.errors import AdomianError
from adomian.stored.plain_data import Decoder, Encoder

FORMAT = 1


class Stored:
    """The base of what users may pickle. Values of `cached_property` are left out."""

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[object, ...]:
        return adomian._restore, (FORMAT, Encoder(Stored).encode(self))

    def __setstate__(self, fields: dict[str, object]) -> None:
        """Only pickles of release 0.1.0 come this way. Their upgrades need the whole package, so they load late."""
        import_module("adomian.stored.upgrades").upgrade(self, fields)


def restore(format: int, data: object) -> object:
    if format > FORMAT:
        raise AdomianError(
            f"This pickle has format {format}, and adomian {adomian.__version__} reads up to {FORMAT}. Upgrade adomian."
        )
    return Decoder(Stored).decode(data)
