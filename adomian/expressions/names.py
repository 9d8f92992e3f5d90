"""Names: one spelling for each symbol, a name that is still free, and the nearest name to a mistyped one."""

import difflib
import re
import unicodedata
from collections.abc import Container, Iterable
from itertools import chain, count

from adomian.errors import AdomianError

# In the order of Unicode, which has a second sigma for the end of a word.
_ALPHABET = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma sigma "
    "tau upsilon phi chi psi omega"
)
_LOWER_CASE = {chr(ord("α") + index): name for index, name in enumerate(_ALPHABET.split())}
_BOTH_CASES = _LOWER_CASE | {letter.upper(): name.capitalize() for letter, name in _LOWER_CASE.items()}
# TeX has no commands for the Greek letters that look like Latin ones, and nobody types them: Nu is Nusselt's.
_LATIN_LOOKING = {
    **{"Alpha": "A", "Beta": "B", "Epsilon": "E", "Zeta": "Z", "Eta": "H", "Iota": "I", "Kappa": "K"},
    **{"Mu": "M", "Nu": "N", "Omicron": "O", "Rho": "P", "Tau": "T", "Chi": "X", "omicron": "o"},
}
GREEK = frozenset(_BOTH_CASES.values()) - _LATIN_LOOKING.keys()
GREEK_LETTERS = {letter: _LATIN_LOOKING.get(name, name) for letter, name in _BOTH_CASES.items()}
INFINITIES = frozenset({"inf", "Inf", "infty", "infinity", "Infinity", "oo"})
MAX_NAME = 64
_LONGEST_SHOWN = 70

_COMMAND = re.compile(
    r"\\(?:(?:math[a-z]+|text(?:rm|it)?|operatorname|mbox|rm)\b\s*|(?:var|up(?!silon))?([A-Za-z]+)\s*)"
)
_SUBSCRIPT = re.compile("[₀-₉ₐ-ₜᵢ-ᵪⱼ]+")


def spelled(text: str) -> str:
    """The ASCII spelling of a name: γ and \\gamma are gamma, K_{M} and K[M] are K_M, C₀ is C_0, T_∞ is T_inf."""
    if text.isascii() and text.isidentifier():
        return text
    text = _SUBSCRIPT.sub(lambda run: "_" + run[0], text.strip().strip("$")).replace(" _", "_")
    text = _COMMAND.sub(lambda command: command[1] or "", unicodedata.normalize("NFKC", text))
    text = re.sub(r"(?<=\w)\[([^\[\]]+)\]$", r"_{\1}", text)
    text = re.sub(r"\{([^{}]*)\}", lambda braced: braced[1].replace(" ", "").replace(",", "_"), text)
    text = re.sub(r"(?<=[^\W_])∞", "_∞", text).replace("∞", "inf")
    return "".join(GREEK_LETTERS.get(letter, letter) for letter in text if letter not in "{}")


def is_name(text: str) -> bool:
    """Whether `text` is the ASCII spelling of a name."""
    return len(text) <= MAX_NAME and re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", text) is not None


def checked_name(given: object, what: str) -> str:
    """The spelling of a name that the user declares, as text or as a SymPy symbol or function."""
    text = getattr(given, "name", given)
    name = spelled(text) if isinstance(text, str) and len(text) <= 4 * MAX_NAME else ""
    if not is_name(name):
        raise AdomianError(
            f"{shown(text)} cannot name {what}. Use a Latin or Greek letter, then letters, digits or underscores "
            f"(at most {MAX_NAME}), as in K_M."
        )
    if name == "pi" or name in INFINITIES:
        raise AdomianError(f"{name} is a constant, so it cannot name {what}. Choose another name.")
    return name


def unused_name(wanted: str | Iterable[str], taken: Container[str]) -> str:
    """`wanted` if it is not `taken`, or else the first free one of wanted_1, wanted_2, ...

    Several names may be wanted, best first. The numbers then go on the first.
    """
    choices = [wanted] if isinstance(wanted, str) else list(wanted)
    numbered = (f"{choices[0]}_{number}" for number in count(1))
    return next(name for name in chain(choices, numbered) if name not in taken)


def suggestion(name: str, choices: Iterable[str]) -> str:
    """' Did you mean ...?' for the nearest choice, or nothing where none is near."""
    plain = {choice.lower().replace("_", ""): choice for choice in choices}
    near = difflib.get_close_matches(name[:MAX_NAME].lower().replace("_", ""), plain, n=1, cutoff=0.5)
    return f" Did you mean {plain[near[0]]}?" if near else ""


def shown(value: object) -> str:
    """A user's value, short enough for a message."""
    try:
        text = repr(value)
    except (ValueError, RecursionError):  # Python will not print a huge integer
        return "a value too large to show"
    return text if len(text) <= _LONGEST_SHOWN else text[: _LONGEST_SHOWN - 3] + "..."
