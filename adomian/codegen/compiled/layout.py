"""The last pass over a generated file: what nothing uses is left out, and long lines are broken."""

import re
import textwrap

from adomian.codegen.compiled.printer import LanguagePrinter

_PARAGRAPH_BREAK = "\n\n\n"  # in the templates; one blank line of it remains
_NAME = re.compile(r"[A-Za-z]\w*")
_BEFORE_OPERATOR = re.compile(r" (?=[-+] |\.?/ )|(?<=,) ")
# What could end a comment or join the next line to it, in C or under a preprocessor.
_UNSAFE_IN_COMMENT = re.compile(r"(?<=\?)(?=\?)|(?<=/)(?=\*)|(?<=\*)(?=/)")


def comment_text(text: str) -> str:
    """The user's text as one line of visible characters."""
    return " ".join("".join(each if each.isprintable() else " " for each in text).split())


def laid_out(source: str, language: type[LanguagePrinter], width: int = 120) -> str:
    paragraphs = _used([each.strip("\n") for each in source.split(_PARAGRAPH_BREAK)], language)
    lines = "\n\n".join(filter(None, paragraphs)).split("\n")
    return "".join(f"{part}\n" for line in lines for part in _broken(line.rstrip(), language, width))


def _used(paragraphs: list[str], language: type[LanguagePrinter]) -> list[str]:
    def names_in(paragraph: str) -> set[str]:
        lines = (line.partition(language.comment_mark)[0] for line in paragraph.split("\n"))
        return {name for line in lines for name in _NAME.findall(line)}

    matches = {paragraph: language.optional_definition.search(paragraph) for paragraph in paragraphs[1:]}
    unused = {match[1]: paragraph for paragraph, match in matches.items() if match}
    waiting = [paragraph for paragraph in paragraphs if not matches.get(paragraph)]
    while waiting:
        waiting += [unused.pop(name) for name in names_in(waiting.pop()) if name in unused]
    return [paragraph for paragraph in paragraphs if paragraph not in unused.values()]


def _broken(line: str, language: type[LanguagePrinter], width: int) -> list[str]:
    text = line.lstrip()
    indent = line.removesuffix(text)
    if text.startswith(f"{language.comment_mark} "):
        return _comment_lines(indent + language.comment_mark, text.removeprefix(language.comment_mark), width)
    if len(line) <= width or "'" in line:  # a string cannot be broken
        return [line]
    lines, room, hanging = [], width - len(language.continuation), indent
    if "(" in text:  # the lines of a list of numbers stay flush
        hanging += "    "
    while len(line) > width and (cut := _cut(line, len(hanging) + 1, room)):
        lines.append(line[:cut] + language.continuation)
        line = hanging + line[cut + 1 :]
    return [*lines, line]


def _cut(line: str, least: int, room: int) -> int | None:
    """The position of a space that fits: before an operator or after a comma, and inside the fewest brackets."""

    def depth(position: int) -> int:
        return line.count("(", 0, position) - line.count(")", 0, position)

    if "(" not in line[:room] and (comma := line.rfind(", ", room // 2, room + 1)) > 0:  # a list of numbers
        return comma + 1
    good = [match.start() for match in _BEFORE_OPERATOR.finditer(line, room // 2, room + 4) if match.start() <= room]
    if good:
        return min(reversed(good), key=depth)
    position = line.rfind(" ", least, room + 1)
    return position if position > 0 else None


def _comment_lines(mark: str, text: str, width: int) -> list[str]:
    words = _UNSAFE_IN_COMMENT.sub(" ", text.lstrip())
    indent = mark + text.removesuffix(text.lstrip())
    lines = textwrap.wrap(words, width, initial_indent=indent, subsequent_indent=indent, break_on_hyphens=False)
    return [f"{line} ." if line.endswith("\\") else line for line in lines]
