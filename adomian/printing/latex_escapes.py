"""Names, units and free text, made safe for pdflatex with amsmath and the default font encoding."""

import re
import unicodedata
from collections.abc import Callable

from adomian.expressions.names import GREEK, GREEK_LETTERS, INFINITIES, spelled

_COMMANDS = {name: "\\" + name for name in (*GREEK, "ell")}
_LONGEST_WORD = 16  # characters; a narrow column must be able to break a longer one
# Unicode's combining marks, each with the LaTeX that sets it on the letter `@`.
_ACCENTS = {
    **{"\u0300": r"\`{@}", "\u0301": r"\'{@}", "\u0302": r"\^{@}", "\u0303": r"\~{@}", "\u0304": r"\={@}"},
    **{"\u0306": r"\u{@}", "\u0307": r"\.{@}", "\u0308": r"\"{@}", "\u030a": r"\r{@}", "\u030b": r"\H{@}"},
    **{"\u030c": r"\v{@}", "\u0323": r"\d{@}", "\u0327": r"\c{@}", "\u0331": r"\b{@}"},
    "\u0326": r"\textcommabelow{@}",
    # The default fonts lack the ogonek, the horn and the hook, so commas stand in for them.
    "\u0328": r"@\protect\makebox[0pt][r]{\protect\raisebox{-1.55ex}[0pt][0pt]{`}}",
    "\u031b": r"@\protect\makebox[.1em][r]{\protect\raisebox{1ex}[0pt][0pt]{,}\kern-.04em}",
    "\u0309": r"@\protect\makebox[0pt][r]{\protect\raisebox{1.7ex}{,}\kern.1em}",
}
# A letter with its combining marks, a pair of hyphens (which TeX would join to a dash), or any other character.
_CHARACTER = re.compile(r"(?s)[^\W\d_][\u0300-\u036f]{1,3}|--|.")
_ACCENT_HEIGHT = 0.5  # ex
_ABOVE = 230  # Unicode's combining class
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
    **{"--": "-{}-{}"},
    **{"–": "--", "—": "---", "‘": "{`}", "’": "{'}", "“": "{``}", "”": "{''}", "„": "{,,}", "‐": "-", "⁄": "/"},
    **{"ß": r"\ss{}", "æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}", "Œ": r"\OE{}", "ø": r"\o{}", "Ø": r"\O{}"},
    **{"ł": r"\l{}", "Ł": r"\L{}", "ı": r"\i{}"},
    **{"đ": r"d\protect\makebox[0pt][r]{\protect\raisebox{.8ex}[0pt][0pt]{-}}"},
    **{"Đ": r"\protect\makebox[0pt][l]{\protect\raisebox{.3ex}{-}}D"},
}


def latex_text(text: str) -> str:
    """`text` as one plain paragraph. A character that the fonts lack is shown by its code, as [U+4E2D]."""
    visible = "".join(" " if unicodedata.category(letter) == "Cc" else letter for letter in text)
    words = unicodedata.normalize("NFC", " ".join(visible.split()))
    return "".join(map(_letter, _CHARACTER.findall(words)))


def prose(text: str) -> str:
    """The user's text, with places to break inside its long words."""
    return " ".join(map(_breakable, unicodedata.normalize("NFC", text).split()))


def latex_unit(unit: str, escape: Callable[[str], str] = latex_text) -> str:
    """A unit for text mode, with its exponents raised: mol/(m^3*s) is mol/(m$^{3}$ s). `escape` guards the rest."""
    before, *rest = re.split(r"(?:\^|\*\*)(\(-?[\d./]+\)|\{-?[\d./]+\}|-?[\d.]+)", unit)

    def names(text: str) -> str:
        return " ".join(map(escape, text.split("*")))

    raised = (f"$^{{{power.strip('(){}')}}}${names(after)}" for power, after in zip(rest[::2], rest[1::2], strict=True))
    return names(before) + "".join(raised)


def _breakable(word: str) -> str:
    if len(word) <= _LONGEST_WORD:
        return latex_text(word)
    step = _LONGEST_WORD // 2
    return r"\allowbreak{}".join(latex_text(word[start : start + step]) for start in range(0, len(word), step))


def _letter(letter: str) -> str:
    """One character, perhaps with combining marks."""
    if letter in _TEXT:
        return _TEXT[letter]
    if letter.isascii():
        return letter
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if marks and (base in GREEK_LETTERS or (base.isascii() and base.isalpha())):
        return _accented(base, marks)
    if len(letter) > 1:
        return "".join(map(_letter, letter))
    if unicodedata.category(letter) == "Cf" or "\ufe00" <= letter <= "\ufe0f":  # invisible
        return ""
    plain = unicodedata.normalize("NFKC", letter)
    if plain == letter:
        return _code(letter)
    inner = "".join(map(_letter, plain))
    script = {"<super>": "^", "<sub>": "_"}.get(unicodedata.decomposition(letter).partition(" ")[0])
    return rf"\ensuremath{{{{}}{script}{{\text{{{inner}}}}}}}" if script else inner


def _accented(base: str, marks: list[str]) -> str:
    """A letter with all its marks. One that cannot be set follows as its code."""
    marks = sorted(marks, key=lambda mark: unicodedata.combining(mark) != _ABOVE)
    text = r"\i{}" if base == "i" and unicodedata.combining(marks[0]) == _ABOVE else _letter(base)
    for index, mark in enumerate(marks):
        if mark not in _ACCENTS:
            text += _code(mark)
        elif unicodedata.combining(mark) == _ABOVE and (index or not base.isascii()):
            # TeX sets only one accent, and only on a Latin letter. Any other is laid over it, as in Vietnamese.
            height = (index + base.isupper()) * _ACCENT_HEIGHT
            accent = _ACCENTS[mark].replace("@", "")
            text += rf"\protect\makebox[0pt][r]{{\protect\raisebox{{{height:.1f}ex}}{{{accent}}}}}"
        else:
            text = _ACCENTS[mark].replace("@", text)
    return text


def _code(letter: str) -> str:
    return f"{{[}}U+{ord(letter):04X}{{]}}"


def latex_name(name: str) -> str:
    """A name in math mode: K_M is K_{M}, phi2 is \\phi_{2}, and Bi is upright so that it reads as one symbol."""
    stem = name.rstrip("'")
    primes, plain = name[len(stem) :], re.sub(r"__(?=[A-Za-z0-9])", "_", spelled(stem))  # Maple writes K__M
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)*", plain):
        return rf"\text{{{latex_text(stem)}}}{primes}"
    head, *subscripts = plain.split("_")
    if numbered := re.fullmatch(r"([A-Za-z]+)(\d+)", head):
        head, subscripts = numbered[1], [numbered[2], *subscripts]
    lowered = ",".join(r"\infty" if part in INFINITIES else _word(part) for part in subscripts)
    return _word(head) + (f"_{{{lowered}}}" if lowered else "") + primes


def _word(word: str) -> str:
    if word in _COMMANDS:
        return _COMMANDS[word]
    if re.fullmatch("Delta[A-Z]", word):
        return rf"{{\Delta {word[-1]}}}"
    return word if len(word) == 1 or word.isdigit() else rf"\mathrm{{{word}}}"
