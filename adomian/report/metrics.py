"""The width of a displayed formula, in points of 10 pt Computer Modern, estimated a little on the high side."""

import re
from collections.abc import Iterator
from functools import lru_cache

from adomian.errors import AdomianError

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\S")
_SCRIPT = 0.82  # the scale of an index or an exponent
_AFTER_SCRIPT, _AROUND_FRACTION = 0.5, 2.4  # TeX's \scriptspace, and twice its \nulldelimiterspace
_CAPITAL, _SMALL_LETTER, _UPRIGHT_LETTER = 8.8, 6.2, 5.0
_WIDTHS = {
    **dict.fromkeys("0123456789/", 5.0),
    **dict.fromkeys("()", 3.9),
    **dict.fromkeys("[]|.", 2.8),
    **dict.fromkeys("ilt", 3.7),
    **dict.fromkeys("+-=<>", 7.8),
    **dict.fromkeys("MW", 11.0),
    **{"m": 8.8, "w": 7.5, "'": 2.9, ",": 4.5, r"\,": 1.7, r"\cdot": 7.3, r"\times": 12.3, r"\quad": 10.0},
    **{r"\qquad": 20.0, r"\ldots": 15.0, r"\cdots": 15.0, r"\sqrt": 10.0, r"\int": 11.7, r"\sum": 16.2},
    **dict.fromkeys((r"\left", r"\right", r"\biggl", r"\biggr"), 4.4),
    **dict.fromkeys((r"\bigl", r"\bigr"), 1.0),
    **dict.fromkeys((r"\mathrm", r"\mathcal", r"\text", r"\operatorname"), 0.0),
}
_SPACING = {"+": 4.5, "-": 4.5, "=": 5.6, "<": 5.6, ">": 5.6}
_OPERATOR_NAME = re.compile(r"\\(arc)?(sin|cos|tan)h?|\\exp|\\ln|\\log")
_POINTS_PER_UNIT = {"pt": 1.0, "mm": 72.27 / 25.4, "cm": 72.27 / 2.54, "in": 72.27}
_NARROWEST, _WIDEST = 200.0, 2000.0


@lru_cache(maxsize=4096)
def width(latex: str) -> float:
    return _group(iter(_TOKEN.findall(latex)), script=False)


def _group(tokens: Iterator[str], script: bool) -> float:
    total = 0.0
    for token in tokens:
        if token == "}":
            break
        total += _item(token, tokens, script)
    return total


def _item(token: str, tokens: Iterator[str], script: bool) -> float:
    if token == "{":
        return _group(tokens, script)
    if token in "^_":
        return _SCRIPT * _item(next(tokens), tokens, script=True) + _AFTER_SCRIPT
    if token == r"\frac":
        return max(_item(next(tokens), tokens, script), _item(next(tokens), tokens, script)) + _AROUND_FRACTION
    if token in _WIDTHS:
        return _WIDTHS[token] + (0.0 if script else _SPACING.get(token, 0.0))
    if _OPERATOR_NAME.fullmatch(token):
        return _UPRIGHT_LETTER * len(token)
    return _CAPITAL if token.lstrip("\\")[:1].isupper() else _SMALL_LETTER


def in_points(length: object) -> float:
    """A line width given as a number of points, or as text such as '8.6cm'."""
    found = re.fullmatch(r"\s*(\d{1,6}(?:\.\d*)?)\s*(pt|mm|cm|in|)\s*", str(length))
    points = float(found[1]) * _POINTS_PER_UNIT[found[2] or "pt"] if found else 0.0
    if not _NARROWEST <= points <= _WIDEST:
        raise AdomianError(
            f"The line width must be from {_NARROWEST:g}pt to {_WIDEST:g}pt, given as 246pt, 8.6cm, 86mm or 3.4in, "
            f"but got {length!r}."
        )
    return points
