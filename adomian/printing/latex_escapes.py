"""Names and free text, made safe for pdflatex with amsmath and the default font encoding."""

import re
import unicodedata

from adomian.expressions.names import GREEK, GREEK_LETTERS, spelled

_COMMANDS = {name: "\\" + name for name in (*GREEK, "ell")}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)
_MATHS = {
    **{letter: _COMMANDS.get(name) or rf"\mathrm{{{name}}}" for letter, name in GREEK_LETTERS.items()},
    **{sign: sign for sign in "<>|"},
    **{"\\": r"\backslash", "{": r"\{", "}": r"\}", "~": r"\sim", "−": "-", "×": r"\times", "·": r"\cdot"},
    **{"⋅": r"\cdot", "±": r"\pm", "≤": r"\le", "≥": r"\ge", "≠": r"\ne", "≈": r"\approx", "∞": r"\infty"},
    **{"→": r"\to", "←": r"\leftarrow", "↔": r"\leftrightarrow", "⇌": r"\rightleftharpoons", "∂": r"\partial"},
    **{"°": r"{}^\circ", "′": "{}'", "″": "{}''", "√": r"\surd", "∇": r"\nabla", "÷": r"\div", "∆": r"\Delta"},
}
_TEXT = {
    **{sign: "\\" + sign for sign in "#%&_"},
    **{letter: rf"\ensuremath{{{maths}}}" for letter, maths in _MATHS.items()},
    **{"$": r"\ensuremath{\$}", "^": r"\^{}", '"': "{''}", "`": r"\`{}", "[": "{[}", "]": "{]}", "*": "{*}"},
    **{"–": "--", "—": "---", "‘": "{`}", "’": "{'}", "“": "{``}", "”": "{''}", "„": "{,,}", "‐": "-", "⁄": "/"},
    **{"ß": r"\ss{}", "æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}", "Œ": r"\OE{}", "ø": r"\o{}", "Ø": r"\O{}"},
    **{"ł": r"\l{}", "Ł": r"\L{}", "ı": r"\i{}"},
}


def latex_text(text: str) -> str:
    """`text` as one plain paragraph. A character that the fonts lack is shown by its code, as [U+4E2D]."""
    words = " ".join("".join(" " if unicodedata.category(c) == "Cc" else c for c in text).split())
    return re.sub(r"(?s).", _escaped, unicodedata.normalize("NFC", words))


def _escaped(match: re.Match[str]) -> str:
    letter = match[0]
    if letter == "-" and match.string[match.end() : match.end() + 1] == "-":
        return "-{}"
    return _letter(letter)


def _letter(letter: str) -> str:
    if letter in _TEXT or " " <= letter <= "~":
        return _TEXT.get(letter, letter)
    if unicodedata.category(letter) == "Cf" or "\ufe00" <= letter <= "\ufe0f":
        return ""
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if marks and base.isascii() and base.isalpha():
        accent = _ACCENTS.get(marks[0])
        return rf"\{accent}{{{base}}}" if accent else base
    if marks and base in GREEK_LETTERS:
        return _TEXT[base]
    if (plain := unicodedata.normalize("NFKC", letter)) != letter:
        inner, kind = "".join(map(_letter, plain)), unicodedata.decomposition(letter).partition(" ")[0]
        script = {"<super>": "^", "<sub>": "_"}.get(kind)
        return rf"\ensuremath{{{{}}{script}{{\text{{{inner}}}}}}}" if script else inner
    return f"{{[}}U+{ord(letter):04X}{{]}}"


def latex_name(name: str) -> str:
    """A name in math mode: K_M is K_{M}, phi2 is \\phi_{2}, and Bi is upright so that it reads as one symbol."""
    stem = name.rstrip("'")
    primes, plain = name[len(stem) :], spelled(stem)
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)*", plain):
        return rf"\text{{{latex_text(stem)}}}{primes}"
    head, *subscripts = plain.split("_")
    if numbered := re.fullmatch(r"([A-Za-z]+)(\d+)", head):
        head, subscripts = numbered[1], [numbered[2], *subscripts]
    lowered = ",".join(r"\infty" if part in ("inf", "infty") else _word(part) for part in subscripts)
    return _word(head) + (f"_{{{lowered}}}" if lowered else "") + primes


def _word(word: str) -> str:
    if word in _COMMANDS:
        return _COMMANDS[word]
    if re.fullmatch("Delta[A-Z]", word):
        return rf"{{\Delta {word[-1]}}}"
    return word if len(word) == 1 or word.isdigit() else rf"\mathrm{{{word}}}"


_LONGEST_WORD = 16  # characters; a narrow column must be able to break a longer one


def prose(text: str) -> str:
    """The user's text, with places to break inside its long words."""
    return " ".join(
        r"\allowbreak{}".join(
            latex_text(word[start : start + _LONGEST_WORD // 2]) for start in range(0, len(word), _LONGEST_WORD // 2)
        )
        if len(word) > _LONGEST_WORD
        else latex_text(word)
        for word in text.split()
    )
