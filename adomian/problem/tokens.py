"""Cut text into tokens, nested by brackets. Unicode and LaTeX spellings end here."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from adomian.errors import AdomianError
from adomian.expressions.names import GREEK, GREEK_LETTERS, INFINITE, MAX_NAME, spelled
from adomian.problem.arithmetic import FUNCTIONS, MAX_NESTING

MAX_LENGTH = 20_000


@dataclass(frozen=True)
class Token:
    """`text` is the plain spelling, or the opening bracket of a group. `start` and `end` point into the source."""

    kind: Literal["number", "name", "sign", "prime", "group", "command", "operator", "end"]
    text: str
    start: int
    end: int
    spaced: bool = False  # whether white space stands before it
    inner: tuple["Token", ...] = ()
    order: int = 0  # of a prime or of the operator d/dx, whose `text` is the variable where one is named

    def is_sign(self, *signs: str) -> bool:
        return self.kind == "sign" and self.text in signs


END = Token("end", "", 0, 0)


class PlacedError(AdomianError):
    """An error whose message already shows its place."""


@dataclass(frozen=True)
class Source:
    text: str
    what: str

    def error(self, position: int, message: str) -> PlacedError:
        first = max(0, position - 50)
        excerpt = "".join(c if c.isprintable() else " " for c in self.text[first : position + 40])
        caret = " " * (position - first) + "^"
        place = self.what if re.fullmatch(r"\w+ \d+", self.what) else f"the {self.what}"
        return PlacedError(f"In {place}, column {position + 1}: {message}\n    {excerpt}\n    {caret}")

    def of(self, first: Token, last: Token | None = None) -> str:
        """The user's own text for some tokens, short enough for a message."""
        return self.text[first.start : (last or first).end].strip()[:60]


def decimal_comma(whole: str, rest: str) -> str:
    thousands = f", or {whole}{rest} if it parts thousands" if len(rest) == 3 and whole != "0" else ""
    return f"this looks like a decimal comma. Write {whole}.{rest}{thousands}."


def at(tokens: Sequence[Token], index: int) -> Token:
    return tokens[index] if 0 <= index < len(tokens) else END


def split(tokens: Sequence[Token], *signs: str) -> list[list[Token]]:
    parts: list[list[Token]] = [[]]
    for token in tokens:
        if token.is_sign(*signs):
            parts.append([])
        else:
            parts[-1].append(token)
    return parts


def levels(tokens: Sequence[Token]) -> Iterator[Sequence[Token]]:
    """`tokens`, and the contents of every bracket within."""
    yield tokens
    for token in tokens:
        if token.inner:
            yield from levels(token.inner)


_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿᵐᵖˣᵘ"
_SUBSCRIPTS = "₀-₉ₐ-ₜᵢ-ᵪⱼ"
_LOOKALIKES = {
    **dict.fromkeys("−–—‐‑‒", "-"),
    **dict.fromkeys("·×⋅∙•∗✕", "*"),
    **dict.fromkeys("÷⁄∕", "/"),
    **dict.fromkeys("′’‘´`ʹʼ", "'"),
    **dict.fromkeys("″”“ʺ", '"'),
    **dict.fromkeys("\u200b\u200c\u200d\u2060\u2061\u2062\ufeff\u00ad", " "),
    **{"∂": "ð", "∆": "Δ", "ˆ": "^", "ɛ": "ε", "ɸ": "φ"},
}
_PRIMES = {"'": 1, '"': 2, "‴": 3, "⁗": 4}
_GREEK = "".join(GREEK_LETTERS)
_BRACED = r"\{(?:[^{}]|\{[^{}]*\})*\}"
_STYLE = r"\\(?:math(?:rm|it|bf|sf|cal)|text(?:rm|it)?|operatorname|mbox)\s*"
_SUBSCRIPT = rf"(?: ?_(?:{_BRACED}|{_STYLE}{_BRACED}|\\[A-Za-z]+|[{_GREEK}∞]|[A-Za-z0-9]+)|[{_SUBSCRIPTS}]+)*"
_GREEK_COMMAND = rf"\\(?:var|up)?(?:{'|'.join(sorted(GREEK))})(?![A-Za-z])"
_PATTERNS = {
    "space": r"\s+|~|&|\\[,;:! ]|\\\\|\\(?:q?quad|displaystyle|nonumber|notag|rm)\b|\\(?:left|right)\."
    r"|\\[\[\]()](?!\w+\])|\\(?:begin|end)\{(?:equation|align|aligned|displaymath|split)\*?\}"
    r"|\\(?:label|tag)\{[^{}]*\}",
    "size": r"\\(?:left|right|[bB]igg?[lr]?)(?![A-Za-z])",
    "prime": r"""\^\s*\{(?:\s*(?:\\prime|'))+\s*[0-9]?\}|\^?(?:\\prime(?![A-Za-z])|['"‴⁗])""",
    "number": r"(?:[0-9]+(?:\.(?![*/^])[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?",
    "styled": rf"{_STYLE}\{{\s*([A-Za-z][A-Za-z0-9]*)\s*\}}({_SUBSCRIPT})",
    "wolfram": r"\\\[(Capital|Curly)?([A-Z][a-z]+)\]",
    "name": rf"(?:[A-Za-z][A-Za-z0-9]*|[{_GREEK}][0-9]*|{_GREEK_COMMAND}|\\log(?=_)){_SUBSCRIPT}",
    "style": _STYLE,
    "command": r"\\[A-Za-z]+|[√∞ð∇]",
    "superscript": f"[{_SUPERSCRIPTS}]+",
    "fraction": "[¼-¾⅐-⅞]",
    "sign": r"\.?\*\*?|\.?[/^]|==|@@|\\[{}]|[-+=,;:|$@()\[\]{}]|(?<=[|\])])_",
}
_TOKEN = re.compile("|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _PATTERNS.items()))
_SIGNS = {"==": "=", ".*": "*", "./": "/", ".^": "^", "\\{": "(", "\\}": ")"}
_COMMANDS: dict[str, tuple] = {
    **dict.fromkeys(["cdot", "times", "ast"], ("sign", "*")),
    **dict.fromkeys(["frac", "dfrac", "tfrac", "cfrac"], ("command", "frac")),
    **dict.fromkeys(["partial", "ð", "dd"], ("name", "d")),
    **dict.fromkeys(["infty", "∞"], ("name", "inf")),
    **dict.fromkeys(["vert", "rvert", "mid"], ("sign", "|")),
    **{name: ("name", name) for name in FUNCTIONS},
    **{name: ("command", name) for name in ("dot", "ddot", "dddot", "sqrt", "over")},
    **{"√": ("name", "sqrt"), "div": ("sign", "/"), "ell": ("name", "ell")},
}
_CLOSING = {"(": ")", "[": "]", "{": "}"}
# What is left of \frac, \rho, \theta or \nu in a string that takes backslashes as escapes
_EATEN = re.compile(r"[\a\b\f\v]|\r(?!\n)|\t(?=heta|au(?![a-z])|imes|anh?\b|frac|ext)|(?<=[^\n])\n(?=abla|u(?![a-z]))")


def tokenize(source: Source) -> list[Token]:
    if len(source.text) > MAX_LENGTH:
        raise AdomianError(f"The {source.what} is longer than the limit of {MAX_LENGTH} characters. Shorten it.")
    if eaten := _EATEN.search(source.text) or re.match(r"\n(?=u(?![a-z'(])[^\n]*\Z)", source.text):
        raise source.error(
            eaten.start(),
            f"a backslash has become the control character {eaten[0]!r}. "
            "Put LaTeX in single quotes in a problem file, and in a raw string r'...' in Python.",
        )
    return _nest(list(_scan(source)), source)


def _plain(letter: str) -> str:
    """One character for one, so that columns stay true: italic and full-width letters become ordinary ones."""
    if letter.isascii() or re.match(f"[{_SUPERSCRIPTS}{_SUBSCRIPTS}]", letter):
        return letter
    if letter in _LOOKALIKES or unicodedata.decomposition(letter).startswith(("<super>", "<sub>")):
        return _LOOKALIKES.get(letter, letter)
    normal = unicodedata.normalize("NFKC", letter)
    return _LOOKALIKES.get(normal, normal) if len(normal) == 1 else letter


def _scan(source: Source) -> Iterator[Token]:
    text = "".join(map(_plain, source.text)).rstrip(" \t\r\n$;,.")
    position, spaced = len(text) - len(text.lstrip(" \t\r\n$")), False
    while position < len(text):
        match = _TOKEN.match(text, position)
        if not match:
            raise source.error(position, _stray(text, position))
        if match.lastgroup == "space":
            spaced = True
        elif match.lastgroup not in ("size", "style"):
            for kind, spelling, order in _spellings(match, source):
                yield Token(kind, spelling, position, match.end(), spaced, order=order)
                spaced = False
        position = match.end()


def _spellings(match: re.Match[str], source: Source) -> list[tuple]:
    kind, text = match.lastgroup, match[0]
    if kind == "prime":
        raised = [("sign", "^", 0), ("number", text[-2], 0)] if text[-2:-1].isdigit() else []  # u^{\prime 2}
        return [("prime", "", text.count("prime") + sum(_PRIMES.get(mark, 0) for mark in text)), *raised]
    if kind in ("superscript", "fraction"):
        plain = Source("".join(map(_plain, unicodedata.normalize("NFKC", text))), source.what)
        inner = [(token.kind, token.text, 0) for token in _scan(plain)]
        return [("sign", "^", 0)] * (kind == "superscript") + [("sign", "{", 0), *inner, ("sign", "}", 0)]
    if kind == "command":
        if text.lstrip("\\") not in _COMMANDS:
            raise source.error(match.start(), _stray(match.string, match.start()))
        return [(*_COMMANDS[text.lstrip("\\")], 0)]
    if kind == "wolfram":
        text = text[2:-1].removeprefix("Curly")
        return [("name", text.removeprefix("Capital") if text.startswith("Capital") else text.lower(), 0)]
    if kind in ("name", "styled"):
        name = spelled(text)
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name) or len(name) > MAX_NAME:
            raise source.error(match.start(), f"a name is up to {MAX_NAME} letters, digits and _, as in k_m1 or C_0.")
        return [("name", name, 0)]
    return [(kind, _SIGNS.get(text, text), 0)]


def _stray(text: str, position: int) -> str:
    letter = text[position]
    if re.search(r"∞|\\infty|\binf(inity)?\b", text):
        return INFINITE
    if text.startswith(("∇", "\\nabla"), position):
        return "the nabla is not supported. Write the Laplacian out, as in u'' + 2/x*u'."
    if text.startswith(("∫", "\\int"), position):
        return "integrals are not supported. For a mean rate, use the flux through the surface, such as u'(1)."
    if command := re.match(r"\\[A-Za-z]{1,30}", text[position:]):
        return f"{command[0]} is not supported. Write it in plain notation."
    if letter == "_" and re.search(r"\^[\w{}]+$", text[max(0, position - 20) : position]):
        return "a subscript belongs to its name. Put it before the exponent, as in k_1^2."
    if letter == "_" or re.match(r"\.[A-Za-z_]", text[position : position + 2]):
        return "this is not mathematics, and nothing is evaluated as code. Names begin with a letter; * multiplies."
    if letter in "<>≤≥":
        return "inequalities are not supported here. The interval comes from the conditions, or from `domain`."
    known = letter if letter.isascii() and letter.isprintable() else unicodedata.name(letter, ascii(letter))
    return f"the character {known} has no meaning in a formula. Remove it, or retype it in plain notation."


def _nest(tokens: Sequence[Token], source: Source) -> list[Token]:
    opened: list[Token] = []
    contents: list[list[Token]] = [[]]
    for token in tokens:
        if token.is_sign(*_CLOSING):
            if len(opened) == MAX_NESTING:
                raise source.error(token.start, f"brackets nest deeper than the limit of {MAX_NESTING}. Remove some.")
            opened.append(token)
            contents.append([])
        elif token.is_sign(*_CLOSING.values()):
            if not opened or _CLOSING[opened[-1].text] != token.text:
                raise source.error(token.start, f"this {token.text} closes no bracket of its kind. Match the brackets.")
            group = replace(opened.pop(), kind="group", end=token.end, inner=tuple(contents.pop()))
            contents[-1] += _without_idle_braces(group, contents[-1])
        elif token.kind == "prime" and at(contents[-1], len(contents[-1]) - 1).kind == "prime":
            contents[-1][-1] = replace(contents[-1][-1], end=token.end, order=contents[-1][-1].order + token.order)
        else:
            contents[-1].append(token)
    if opened:
        raise source.error(opened[-1].start, f"this bracket is never closed. Add a {_CLOSING[opened[-1].text]}.")
    return contents[0]


def _without_idle_braces(group: Token, before: Sequence[Token]) -> list[Token]:
    """Equation editors write {\\rm d}, {{u}} and {u'} for d, {u} and u'. Plain TeX's {a \\over b} is a fraction."""
    inner = group.inner
    for index, token in enumerate(inner):
        if (token.kind, token.text) == ("command", "over"):
            halves = [replace(group, text="{", inner=half) for half in (inner[:index], inner[index + 1 :])]
            inner = (replace(token, text="frac"), *halves)
            break
    if group.text == "{" and len(inner) == 1 and (inner[0].kind, inner[0].text) == ("group", "{"):
        inner = inner[0].inner
    one, two = at(before, len(before) - 1), at(before, len(before) - 2)
    is_argument = "command" in (one.kind, two.kind) or one.is_sign("^", "**", "_", "|") or one.text in FUNCTIONS
    if group.text == "{" and not is_argument and [t.kind for t in inner] in (["name"], ["name", "prime"], ["prime"]):
        return [replace(inner[0], spaced=group.spaced or inner[0].spaced), *inner[1:]]
    return [replace(group, inner=inner)]
