"""Evaluate printed mathematics as a person would read it. This shares no code with adomian's parser or printers."""

import re

import mpmath

FUNCTIONS = {
    **{"\\" + name: getattr(mpmath, name) for name in ("exp", "sin", "cos", "tan", "sinh", "cosh", "tanh", "coth")},
    r"\ln": mpmath.log,
    r"\operatorname{sech}": mpmath.sech,
    r"\operatorname{csch}": mpmath.csch,
}
CONSTANTS = {"e": mpmath.e, r"\mathrm{e}": mpmath.e, r"\pi": mpmath.pi}
BRACKETS = {"(": ")", "[": "]", "{": "}"}
LAYOUT = r"\\notag\\\\|&|\\q?quad|\\bigg?[lr]|\\left|\\right|\\,"
TOKEN = r"\d+(?:\.\d+)?|(?:\\(?:math\w+|operatorname|hat|bar)\{\w+\}|\\[A-Za-z]+|[A-Za-z])(?:_\{[^{}]*\}|_\w)?'*|\S"


def evaluate(latex, values):
    """`values` are by the symbols' LaTeX spelling."""
    reader = Reader(re.findall(TOKEN, re.sub(LAYOUT, " ", latex).strip().rstrip(".,")), CONSTANTS | values)
    value = reader.sum()
    assert reader.next() is None, f"cannot read {reader.tokens} in {latex}"
    return value


def displayed(appendix, label):
    """The last side of a display."""
    display = next(part for part in appendix.split(r"\begin{") if rf"\label{{adomian:{label}}}" in part)
    return display.partition(r"\label")[0].rpartition("=")[2]


class Reader:
    def __init__(self, tokens, values):
        self.tokens, self.values = tokens, values

    def next(self):
        return self.tokens[0] if self.tokens else None

    def takes(self, token):
        return self.next() == token and self.tokens.pop(0)

    def sum(self):
        total = -self.product() if self.takes("-") else self.product()
        while sign := self.takes("+") or self.takes("-"):
            total += self.product() if sign == "+" else -self.product()
        return total

    def product(self):
        total = self.power()
        while self.next() not in (None, "+", "-", *BRACKETS.values()):
            if self.takes("/"):
                total /= self.power()
                continue
            is_marked = self.takes(r"\times") or self.takes(r"\cdot")
            assert is_marked or not self.next()[0].isdigit(), "digits that follow a factor would be misread"
            total *= self.power()
        return total

    def power(self):
        base = self.primary()
        return base ** self.primary() if self.takes("^") else base

    def primary(self):
        token = self.tokens.pop(0)
        if token in BRACKETS:
            inside = self.sum()
            assert self.takes(BRACKETS[token])
            return inside
        if token == r"\frac":
            return self.primary() / self.primary()
        if token == r"\sqrt":
            return mpmath.sqrt(self.primary())
        if token in FUNCTIONS:
            exponent = self.primary() if self.takes("^") else 1
            return FUNCTIONS[token](self.primary()) ** exponent
        return mpmath.mpf(token) if token[0].isdigit() else self.values[token]
