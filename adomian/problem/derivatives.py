"""Rewrite every notation for a derivative as primes: Leibniz's, Newton's, Maple's, MATLAB's and Mathematica's."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from adomian.expressions.names import GREEK
from adomian.problem.arithmetic import MAX_DERIVATIVE
from adomian.problem.tokens import Source, Token, at, split

Rewritten = tuple[list[Token], int] | None  # the new tokens, and the index after those that they replace
_ROMAN = {"ii": 2, "iii": 3, "iv": 4, "vi": 6}


@dataclass(frozen=True)
class _Differential:
    """The d^2 u above a fraction bar, or the dx^2 below it."""

    order: str
    operand: list[Token]
    end: int


@dataclass(frozen=True)
class DerivativeNotation:
    source: Source
    declared: Collection[str]  # names such as dp or D2, which the user lists and so are no differentials
    is_condition: bool = False

    def rewrite(self, tokens: Sequence[Token]) -> list[Token]:
        rules = (self._fraction, self._slash, self._call, self._subs, self._maple, self._dots, self._superscript)
        result: list[Token] = []
        index = 0
        while index < len(tokens):
            token = tokens[index]
            for rule in rules:
                if found := rule(tokens, index):
                    new, index = found
                    result += [replace(new[0], spaced=token.spaced, start=token.start), *new[1:]]
                    break
            else:
                inner = self.rewrite(token.inner)
                alone = len(inner) == 1 and inner[0].kind == "operator"  # (d/dx)
                result.append(inner[0] if alone else replace(token, inner=tuple(inner)) if inner else token)
                index += 1
        return result

    def _prime(self, order: str, variable: str, last: Token) -> Token:
        if not order.isdigit():
            message = "fractional derivatives, and those of symbolic order, are not supported. Use a whole order."
            raise self.source.error(last.start, message)
        if len(order) > 3 or not 0 < int(order) <= MAX_DERIVATIVE:
            raise self.source.error(last.start, f"the order of a derivative is limited to 1 to {MAX_DERIVATIVE}.")
        return Token("prime", variable, last.start, last.end, order=int(order))

    def _primed(self, operand: Sequence[Token], prime: Token) -> list[Token]:
        if not operand:
            return [replace(prime, kind="operator")]
        first, *rest = self.rewrite(operand)
        if first.kind == "name" and (not rest or (len(rest) == 1 and _is_plain_argument(rest[0]))):
            return [first, prime, *(replace(token, spaced=False) for token in rest)]
        if first.kind == "group" and not rest:
            return [first, prime]
        return [Token("group", "(", first.start, operand[-1].end, inner=(first, *rest)), prime]

    def _above(self, tokens: Sequence[Token], index: int) -> _Differential | None:
        token = at(tokens, index)
        match = re.fullmatch(r"d(\d*)([A-Za-z]\w*)?", token.text) if token.kind == "name" else None
        if not match or token.text in GREEK or (token.text != "d" and token.text in self.declared):
            return None
        if match[2]:
            return _Differential(match[1] or "1", [replace(token, text=match[2])], index + 1)
        order, end = _exponent(tokens, index + 1)
        return _Differential(match[1] or order, [], end)

    def _below(self, tokens: Sequence[Token], index: int, order: str) -> _Differential | None:
        token = at(tokens, index)
        if token.kind == "group":
            inner = _unbraced(token.inner)
            inside = self._below(inner, 0, order)
            if inside and inside.end < len(inner) and self._below(inner, inside.end, order):
                raise self.source.error(token.start, SECOND_VARIABLE)
            return replace(inside, end=index + 1) if inside and inside.end == len(inner) else None
        head = self._above(tokens, index)
        if not head or head.order != "1" or not (head.operand or at(tokens, head.end).kind == "name"):
            return None
        name, end = (head.operand[0], head.end) if head.operand else (tokens[head.end], head.end + 1)
        if order != "1" and name.text.endswith(order):
            return _Differential(order, [replace(name, text=name.text.removesuffix(order))], end)
        below, end = _exponent(tokens, end)
        return _Differential(below, [name], end)

    def _quotient(self, above: _Differential, below: _Differential, last: Token) -> list[Token]:
        prime = self._prime(above.order, below.operand[0].text, last)
        if above.order != below.order:
            message = "the orders above and below differ. Write d^2u/dx^2 for a derivative, (du/dx)^2 for a square."
            raise self.source.error(last.start, message)
        return self._primed(above.operand, prime)

    def _enclosed(self, top: Token, tokens: Sequence[Token], index: int) -> Rewritten:
        inner = _unbraced(top.inner)
        above = self._above(inner, 0)
        if not above or any(token.is_sign("+", "-", "*", "/") for token in inner[above.end :]):
            return None
        if not (below := self._below(tokens, index, above.order)):
            return None
        above = replace(above, operand=[*above.operand, *inner[above.end :]])
        return self._quotient(above, below, tokens[below.end - 1]), below.end

    def _fraction(self, tokens: Sequence[Token], index: int) -> Rewritten:
        """\\frac{d^2 u}{dx^2}, and its operator form \\frac{d}{dx}."""
        if (tokens[index].kind, tokens[index].text) != ("command", "frac"):
            return None
        found = self._enclosed(at(tokens, index + 1), tokens, index + 2)
        if found and at(tokens, found[1]).kind == "group" and not self.is_condition:  # a factor, and no point
            following = tokens[found[1]]
            if found[0][0].kind != "operator" and not _is_plain_argument(following):
                return [Token("group", "{", 0, found[0][-1].end, inner=tuple(found[0]))], found[1]
        return found

    def _slash(self, tokens: Sequence[Token], index: int) -> Rewritten:
        """du/dx, d2u/dx2, d(x*u)/dx, du(0)/dx, (du)/(dx) and d/dx."""
        if tokens[index].kind == "group" and at(tokens, index + 1).is_sign("/"):
            return self._enclosed(tokens[index], tokens, index + 2)
        if at(tokens, index - 1).is_sign("^", "**") or not (above := self._above(tokens, index)):
            return None
        operand, end = list(above.operand), above.end
        for kind in ("name", "prime", "group")[len(operand) :]:
            if at(tokens, end).kind == kind:
                operand, end = [*operand, tokens[end]], end + 1
        if not at(tokens, end).is_sign("/") or not (below := self._below(tokens, end + 1, above.order)):
            return None
        return self._quotient(replace(above, operand=operand), below, tokens[below.end - 1]), below.end

    def _call(self, tokens: Sequence[Token], index: int) -> Rewritten:
        """diff(u, x, 2), diff(u(x), x$2), diff(u, x, x), diff(u, 2), D[u[x], {x, 2}] and Derivative(u, (x, 2))."""
        name, group = tokens[index], at(tokens, index + 1)
        if name.kind != "name" or name.text not in ("diff", "Diff", "Derivative", "D") or group.kind != "group":
            return None
        operand, *others = split(group.inner, ",")
        if name.text == "Derivative" and group.text == "[" and at(tokens, index + 2).text == "[":
            prime = self._prime(_joined(operand), "", group)
            return self._primed(tokens[index + 2].inner, prime), index + 3
        if not operand or (name.text == "D" and (group.text != "[" or not others)):
            return None
        variables: list[str] = []
        order = 0
        for part in others:
            match = re.fullmatch(r"\(?([A-Za-z]\w*)(?:[$,](.+?))?\)?", _joined(part))
            if match and not (variables and match[1] in self.declared and match[1] != variables[0]):
                variables.append(match[1])
                order += self._prime(match[2] or "1", "", group).order
            else:
                order += self._prime(_joined(part), "", group).order - bool(variables)
        if len(set(variables)) > 1:
            raise self.source.error(group.start, SECOND_VARIABLE)
        primed = self._primed(operand, self._prime(str(order or 1), "".join(variables[:1]), group))
        if self.is_condition and _is_plain_argument(at(tokens, index + 2)):  # diff(u, x)(0)
            return primed[:2], index + 2
        return [Token("group", "(", name.start, group.end, inner=tuple(primed))], index + 2

    def _subs(self, tokens: Sequence[Token], index: int) -> Rewritten:
        """A slope at a point, as subs(diff(u, x), x, 0) or eval(diff(u(x), x), x = 0), becomes u'|_{x=0}."""
        name, group = tokens[index], at(tokens, index + 1)
        parts = split(group.inner, ",", "=") if name.text in ("subs", "Subs", "eval") and self.is_condition else []
        if len(parts) != 3 or len(parts[1]) != 1:
            return None
        equals, bar = (replace(name, kind="sign", text=sign) for sign in "=|")
        operand, place = (tuple(self.rewrite(part)) for part in (parts[0], [*parts[1], equals, *parts[2]]))
        return [replace(group, inner=(replace(group, inner=operand), bar, replace(group, inner=place)))], index + 2

    def _maple(self, tokens: Sequence[Token], index: int) -> Rewritten:
        """(D@@2)(u), D(D(u)) and D(u)(0). A lone D(u) is a law, such as a diffusivity."""
        token, operand, after = tokens[index], at(tokens, index + 1), at(tokens, index + 2)
        if operand.kind != "group":
            return None
        if token.kind == "group" and (power := re.fullmatch(r"D(?:@@(.+))?", _joined(token.inner))):
            if power[1] or ("D" not in self.declared and after.kind == "group"):
                return self._primed(operand.inner, self._prime(power[1] or "1", "", operand)), index + 2
        elif token.text == "D" and (nested := re.fullmatch(r"((?:D\()*)(\w+)\)*", _joined(operand.inner))):
            is_derivative = nested[1] or "@@" in self.source.text or (_is_plain_argument(after) and not after.spaced)
            if is_derivative and "D" not in self.declared:
                name = replace(operand, kind="name", text=nested[2], inner=())
                return [name, self._prime(str(1 + len(nested[1]) // 2), "", operand)], index + 2
        return None

    def _dots(self, tokens: Sequence[Token], index: int) -> Rewritten:
        """\\dot{u} and \\ddot u."""
        token, operand = tokens[index], at(tokens, index + 1)
        if token.kind != "command" or not token.text.endswith("dot") or not (operand.inner or operand.kind == "name"):
            return None
        return self._primed(operand.inner or [operand], self._prime(str(len(token.text) - 2), "", operand)), index + 2

    def _superscript(self, tokens: Sequence[Token], index: int) -> Rewritten:
        """y^{(4)} and y^{iv}. The plain y^(4) is a power, unless a point or the variable follows."""
        name, script = tokens[index], at(tokens, index + 2)
        if (
            name.kind != "name"
            or name.text == "e"
            or name.text in self.declared
            or not at(tokens, index + 1).is_sign("^")
        ):
            return None
        text = _joined([script])
        if (roman := text.strip("()").lower()) in _ROMAN and roman not in self.declared:
            return [name, self._prime(str(_ROMAN[roman]), "", script)], index + 3
        applied = _is_plain_argument(at(tokens, index + 3)) and not tokens[index + 3].spaced
        if re.fullmatch(r"\(\(\d+\)\)", text) or (re.fullmatch(r"\(\d+\)", text) and script.text == "(" and applied):
            return [name, self._prime(text.strip("()"), "", script)], index + 3
        return None


SECOND_VARIABLE = (
    "a second independent variable is not supported: adomian treats ordinary, not partial, differential equations. "
    "For a steady state, drop the time derivative."
)


def _is_plain_argument(token: Token) -> bool:
    """Whether this is a bracket around one name or number, as in u(x) or u(0)."""
    return token.kind == "group" and len(token.inner) == 1 and token.inner[0].kind in ("name", "number")


def _unbraced(tokens: Sequence[Token]) -> list[Token]:
    """{d^2}u and d{x^2} without their braces."""
    plain: list[Token] = []
    for token in tokens:
        is_power = token.text == "{" and len(token.inner) == 3 and token.inner[1].is_sign("^")
        plain += token.inner if is_power and not at(plain, len(plain) - 1).is_sign("^") else [token]
    return plain


def _joined(tokens: Sequence[Token]) -> str:
    return "".join(f"({_joined(token.inner)})" if token.kind == "group" else token.text for token in tokens)


def _exponent(tokens: Sequence[Token], index: int) -> tuple[str, int]:
    if at(tokens, index).is_sign("^", "**") and index + 1 < len(tokens):
        return _joined(tokens[index + 1 : index + 2]).strip("()"), index + 2
    return "1", index
