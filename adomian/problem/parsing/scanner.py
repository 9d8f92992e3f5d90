"""Cut text into a flat list of tokens. Unicode, LaTeX and other programs' spellings of single tokens end here."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from adomian.errors import AdomianError
from adomian.expressions.names import GREEK, GREEK_LETTERS, INFINITIES, MAX_NAME, is_name, spelled
from adomian.problem.parsing.arithmetic import FUNCTIONS
from adomian.problem.parsing.characters import SUBSCRIPTS, SUPERSCRIPTS, plain_characters, stray
from adomian.problem.parsing.tokens import Kind, Source, Token

MAX_LENGTH = 20_000


class _Spelling(NamedTuple):
    kind: Kind
    text: str
    order: int = 0


_PRIMES = {"'": 1, "`": 1, '"': 2, "‴": 3, "⁗": 4}
_GREEK = "".join(GREEK_LETTERS)
_BRACED = r"\{(?:[^{}]|\{[^{}]*\})*\}"
_STYLE = r"\\(?:math(?:rm|it|bf|sf|cal)|text(?:rm|it)?|operatorname|mbox)\s*"
_SUBSCRIPT = rf"(?: ?_(?:{_BRACED}|{_STYLE}{_BRACED}|\\[A-Za-z]+|[{_GREEK}∞]|_?[A-Za-z0-9]+)|[{SUBSCRIPTS}]+)"
_GREEK_COMMAND = rf"\\(?:var|up)?(?:{'|'.join(sorted(GREEK))})(?![A-Za-z])"
_INFINITY = rf"(?:∞|\\infty|\\\[Infinity\]|(?:{'|'.join(sorted(INFINITIES))})\b)"
_LIMIT = rf"\s*(?:{_BRACED}|\([^()]*\)|\\[A-Za-z]+|[-+]?(?:[0-9.]+|[A-Za-z][A-Za-z0-9]*|[{_GREEK}∞]))"

# The first pattern that matches decides.
_PATTERNS = {
    "wolfram": r"\\\[[A-Z][A-Za-z]+\]",
    "gap": r"\\\\(?:\[[-0-9.]+[a-z]{2}\])?|\\q?quad\b|&(?!&)|~(?!=)",
    "space": r"\s+|\.\.\.(?=[^\S\n]*\n)|\\[,;:! ]|\\(?:displaystyle|nonumber|notag|rm)\b|\\(?:left|right)\."
    r"|\\[\[\]()]|\\(?:begin|end)\{(?:equation|align|aligned|gathered|cases|displaymath|split)\*?\}"
    r"|\\(?:label|tag)\{[^{}]*\}",
    "size": r"\\(?:left|right|[bB]igg?[lr]?)(?![A-Za-z])",
    "module": r"(?:sp|sym|sympy|np|numpy|math)\.(?=[A-Za-z])",
    "finite": rf"(?:<|≠|\\lt\b|\\neq?\b)\s*\+?\s*{_INFINITY}",
    "backquoted": rf"`(?:\$|@@|&[A-Za-z]+;|[A-Za-z{_GREEK}]\w*)`",
    "prime": r"""\^\s*\{(?:\s*(?:\\prime|'))+\s*[0-9]?\}|\^?(?:\\prime(?![A-Za-z])|['"‴⁗]|`(?![#&]))""",
    "number": r"(?:[0-9]+(?:\.(?![*/^]|\.)[0-9]*)?|\.[0-9]+)(?:`[0-9.]*)?(?:(?:[eE]|\*\^)[-+]?[0-9]+)?",
    "integral": rf"(?:\\int(?:\\limits)?|∫|int(?=_{_LIMIT}\s*\^))(?![A-Za-z])"
    rf"(?:\s*_(?P<lower>{_LIMIT})\s*\^(?P<upper>{_LIMIT})|\s*\^(?P<above>{_LIMIT})\s*_(?P<below>{_LIMIT})"
    rf"|(?P<lowered>[{SUBSCRIPTS}]+)\^?(?P<raised>[{SUPERSCRIPTS}ᴸᴿ]+|{_LIMIT}))?",
    "limit": r"\\?lim(?:\\limits)?_(?=[{(])|\\lim(?![A-Za-z])",
    "partial": rf"(?:\\partial|ð)_(?:{_BRACED}|{_GREEK_COMMAND}|[A-Za-z{_GREEK}])",
    "words": rf"{_STYLE}\{{\s*[A-Za-z]+(?:\s+[A-Za-z]+)+\s*\}}",
    "styled": rf"{_STYLE}\{{\s*[A-Za-z][A-Za-z0-9]*\s*\}}{_SUBSCRIPT}*",
    "name": rf"(?:[A-Za-z][A-Za-z0-9]*|[{_GREEK}][0-9]*|{_GREEK_COMMAND}|\\log(?=_))(?:{_SUBSCRIPT}+|(?<!\w\w)∞)?",
    "style": _STYLE,
    "command": r"\\[A-Za-z]+|[√∞ð∇]|\.(?:diff|subs|integrate|doit)(?=\()",
    "superscript": f"[{SUPERSCRIPTS}]+",
    "fraction": "[¼-¾⅐-⅞]",
    "sign": r"-?->|→|/\.(?![0-9])|\.\.|\.?\*\*?|\.?[/^]|==|:=|&&|@@|\\[{}]|[-+=,;:|$@()\[\]{}]|(?<=[|\])])_",
    "subscript": f"{_SUBSCRIPT}+",
}
_TOKEN = re.compile("|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _PATTERNS.items()))
_SIGNS = {
    **dict.fromkeys(["==", "->", "-->", "→"], "="),
    **{".*": "*", "./": "/", ".^": "^", "\\{": "(", "\\}": ")", "&&": ","},
}
_COMMANDS = {
    **dict.fromkeys(["cdot", "times", "ast"], _Spelling("sign", "*")),
    **dict.fromkeys(["frac", "dfrac", "tfrac", "cfrac"], _Spelling("command", "frac")),
    **dict.fromkeys(["partial", "ð", "dd"], _Spelling("name", "d")),
    **dict.fromkeys(["infty", "∞"], _Spelling("name", "inf")),
    **dict.fromkeys(["vert", "lvert", "rvert", "mid"], _Spelling("sign", "|")),
    **dict.fromkeys(["to", "rightarrow", "longrightarrow"], _Spelling("sign", "=")),
    **{name: _Spelling("name", name) for name in (*FUNCTIONS, "ell")},
    **{name: _Spelling("command", name) for name in ("dot", "ddot", "dddot", "sqrt", "over")},
    **{name: _Spelling("command", name) for name in (".diff", ".subs", ".integrate", ".doit")},
    **{"√": _Spelling("name", "sqrt"), "div": _Spelling("sign", "/")},
}
_WOLFRAM = {
    **{name.capitalize(): _Spelling("name", name) for name in GREEK if name.islower()},
    **{"Curly" + name.capitalize(): _Spelling("name", name) for name in GREEK if name.islower()},
    **{"Capital" + name: _Spelling("name", name) for name in GREEK if not name.islower()},
    **{"Infinity": _Spelling("name", "inf"), "ExponentialE": _Spelling("name", "e")},
    **{"Equal": _Spelling("sign", "="), "Rule": _Spelling("sign", "="), "Times": _Spelling("sign", "*")},
    **{"Prime": _Spelling("prime", "", 1), "DoublePrime": _Spelling("prime", "", 2)},
}
# What is left of \frac, \rho, \theta or \nu in a string that takes backslashes as escapes
_EATEN = re.compile(
    r"[\a\b\f\v]|\r(?!\n)|\t(?=heta|au(?![a-z])|imes|anh?\b|frac|ext|o\b)|(?<=[^\n])\n(?=abla|u(?![a-z]))"
    r"|\A\n(?=u(?![a-z'(])[^\n]*\Z)"
)


def scan(source: Source) -> list[Token]:
    if len(source.text) > MAX_LENGTH:
        raise AdomianError(f"The {source.what} is longer than the limit of {MAX_LENGTH} characters. Shorten it.")
    if eaten := _EATEN.search(source.text):
        raise source.error(
            eaten.start(),
            f"a backslash has become the control character {eaten[0]!r}. "
            "Put LaTeX in single quotes in a problem file, and in a raw string r'...' in Python.",
        )
    return list(_tokens(source))


def _tokens(source: Source) -> Iterator[Token]:
    text = plain_characters(source.text).rstrip(" \t\r\n$;:,.")
    position, spaced = len(text) - len(text.lstrip(" \t\r\n$")), False
    while position < len(text):
        match = _TOKEN.match(text, position)
        if not match:
            raise source.error(position, stray(text, position))
        spaced |= match.lastgroup in ("space", "words", "finite")
        for spelling in _spellings(match, source):
            yield Token(spelling.kind, spelling.text, position, match.end(), spaced, order=spelling.order)
            spaced = match.lastgroup in ("gap", "words")
        position = match.end()


def _spellings(match: re.Match[str], source: Source) -> list[_Spelling]:
    text = match[0]
    match match.lastgroup:
        case "space" | "size" | "style" | "module":
            return []
        case "gap":
            return [_Spelling("gap", text)]
        case "sign":
            return [_Spelling("sign", _SIGNS.get(text, text))]
        case "number":  # Mathematica prints 1.5`20*^-3
            return [_Spelling("number", re.sub(r"`[0-9.]*", "", text).replace("*^", "e"))]
        case "prime":
            return _prime(text)
        case "name" | "styled":
            return [_Spelling("name", _name(text, match, source))]
        case "subscript":
            return [_Spelling("subscript", _name("a" + text, match, source).removeprefix("a"))]
        case "backquoted":
            if text[1] in "$@":  # Maple's `$`(x, 2) and `@@`(D, 2)
                return [_Spelling("command", text[1:-1])]
            return [_Spelling("name", _name(text.strip("`&;"), match, source))]
        case "words":
            return [_Spelling("name", word) for word in text.partition("{")[2].strip("}").split()]
        case "superscript":
            return [_Spelling("sign", "^"), *_braced(text, source)]
        case "fraction":
            return _braced(text, source)
        case "integral":
            return _integral_sign(match, source)
        case "limit":
            return [_Spelling("name", "lim")]
        case "partial":
            return [_Spelling("command", "partial"), *_braced(text.partition("_")[2], source)]
        case "finite":
            return [_Spelling("name", "finite")]
    known = _WOLFRAM.get(text[2:-1]) if match.lastgroup == "wolfram" else _COMMANDS.get(text.lstrip("\\"))
    if known is None:
        raise source.error(match.start(), stray(match.string, match.start()))
    return [known]


def _name(text: str, match: re.Match[str], source: Source) -> str:
    name = spelled(text)
    if not is_name(name) or name.endswith("_"):
        raise source.error(match.start(), f"a name is up to {MAX_NAME} letters, digits and _, as in k_m1 or C_0.")
    return name


def _prime(text: str) -> list[_Spelling]:
    prime = _Spelling("prime", "", text.count("prime") + sum(_PRIMES.get(mark, 0) for mark in text))
    if text[-2:-1].isdigit():  # u^{\prime 2}
        return [prime, _Spelling("sign", "^"), _Spelling("number", text[-2])]
    return [prime]


def _braced(text: str, source: Source) -> list[_Spelling]:
    """The tokens of a raised or lowered piece of text, in one pair of braces."""
    tokens = _tokens(Source(unicodedata.normalize("NFKC", text), source.what))
    inner = [_Spelling(token.kind, token.text, token.order) for token in tokens]
    return [_Spelling("sign", "{"), *inner, _Spelling("sign", "}")]


def _integral_sign(match: re.Match[str], source: Source) -> list[_Spelling]:
    """The sign, and then each limit in braces."""
    lower = match["lower"] or match["below"] or match["lowered"]
    upper = match["upper"] or match["above"] or match["raised"]
    if lower is None:
        return [_Spelling("command", "int")]
    for limit in (lower.strip(), upper.strip()):
        if match[0].startswith("\\") and len(limit) > 1 and limit[0] not in "{\\":
            message = f"TeX takes only the {limit[0]} of {limit} as a limit. Put the limit in braces."
            raise source.error(match.start(), message)
    return [_Spelling("command", "int"), *_braced(lower, source), *_braced(upper, source)]
