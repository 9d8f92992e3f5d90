"""The characters that word processors and PDF files put in place of plain ones, and those that mean nothing."""

import re
import unicodedata

SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿᵐᵖˣᵘ"
SUBSCRIPTS = "₀-₉ₐ-ₜᵢ-ᵪⱼ"
_LOOKALIKES = {
    **dict.fromkeys("−–—‐‑‒", "-"),
    **dict.fromkeys("·×⋅∙•∗✕", "*"),
    **dict.fromkeys("÷⁄∕", "/"),
    **dict.fromkeys("′’‘´ʹʼ", "'"),
    **dict.fromkeys("″”“ʺ", '"'),
    **dict.fromkeys("⟶⇾↦", "→"),
    **dict.fromkeys("\u200b\u200c\u200d\u2060\u2061\u2062\ufeff\u00ad", " "),
    **{"∂": "ð", "∆": "Δ", "ˆ": "^", "ɛ": "ε", "ɸ": "φ"},
}


def plain_characters(text: str) -> str:
    """One character for one, so that columns stay true: italic and full-width letters become ordinary ones."""
    return "".join(map(_plain, text))


def _plain(letter: str) -> str:
    if letter.isascii() or re.match(f"[{SUPERSCRIPTS}{SUBSCRIPTS}]", letter):
        return letter
    if letter in _LOOKALIKES or unicodedata.decomposition(letter).startswith(("<super>", "<sub>")):
        return _LOOKALIKES.get(letter, letter)
    normal = unicodedata.normalize("NFKC", letter)
    return _LOOKALIKES.get(normal, normal) if len(normal) == 1 else letter


def stray(text: str, position: int) -> str:
    """Why the text at `position` starts no token."""
    letter, rest = text[position], text[position:]
    if rest.startswith(("∇", "\\nabla")):
        return "the nabla is not supported. Write the Laplacian out, as in u'' + 2/x*u'."
    if command := re.match(r"\\[A-Za-z]{1,30}|\\\[[A-Za-z]{1,30}\]", rest):
        return f"{command[0]} is not supported. Write it in plain notation."
    if re.match(r"\.(op|[lr]?bc)\b", rest):
        return "Chebfun's operators are not supported. Write equations and conditions with both sides: u'(0) = 0."
    if letter == "`":
        return "this name in Maple's backquotes is not supported. Give it a plain name, such as K_M."
    if letter == "_" or re.match(r"\.[A-Za-z_]", rest):
        return "this is not mathematics, and nothing is evaluated as code. Names begin with a letter; * multiplies."
    if letter in "<>≤≥≠" or rest.startswith(("~=", "!=")):
        return "inequalities are not supported here. The interval comes from the conditions, or from `domain`."
    if letter in "%#":
        return f"the character {letter} has no meaning in a formula. Put comments outside the quotes."
    known = letter if letter.isascii() and letter.isprintable() else unicodedata.name(letter, ascii(letter))
    return f"the character {known} has no meaning in a formula. Remove it, or retype it in plain notation."
