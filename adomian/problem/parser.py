"""Recursive descent from tokens to SymPy. Where a notation has two readings, it gives both and stops."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import sympy as sp

from adomian.errors import AdomianError
from adomian.expressions.atoms import Jet
from adomian.expressions.names import GREEK
from adomian.problem.arithmetic import DEEP_CALLS, MAX_FACTORS, MAX_NESTING, add, decimal, multiply, power
from adomian.problem.calls import applied_unknown, read_name, separate_names
from adomian.problem.cursor import Cursor
from adomian.problem.derivatives import SECOND_VARIABLE
from adomian.problem.scope import Scope
from adomian.problem.tokens import END, PlacedError, Source, Token, at

Factors = list[sp.Expr]  # a product, kept apart so that SymPy does not multiply 6*(1 + a) out in a denominator

# How unknowns stand: bare (u), at points (u(1)), either way, or bare before "at x = 1".
Context = Literal["bare", "points", "either", "placed"]


def parse(tokens: Sequence[Token], source: Source, scope: Scope, context: Context) -> sp.Expr:
    return Parser(tokens, source, scope, context).value()


class Parser(Cursor):
    """Reads the tokens of one bracket."""

    def __init__(self, tokens: Sequence[Token], source: Source, scope: Scope, context: Context, depth: int = 0) -> None:
        super().__init__(tokens, source)
        self.scope, self.context, self.depth = scope, context, depth
        self.calls = 0  # functions that are open here

    def value(self) -> sp.Expr:
        return sp.Mul(*self.factors())

    def factors(self) -> Factors:
        try:
            terms = [self.product()]
            while self.next.is_sign("+", "-"):
                terms.append(self.product())
            products = [multiply(term) for term in terms]
            factors = terms[0] if len(terms) == 1 else [add(products)]
        except PlacedError:
            raise
        except AdomianError as error:
            message = str(error)
            message = message[0].lower() + message[1:] if message.startswith(("This ", "A ", "An ")) else message
            raise self.source.error((self.last if self.index else self.next).start, message) from None
        if self.next is not END:
            raise self.misplaced()
        return factors

    def within(self, bracket: Token, tokens: Sequence[Token] | None = None) -> "Parser":
        """A parser for the contents of `bracket`, or for some of them."""
        if not (tokens := bracket.inner if tokens is None else tokens):
            raise self.source.error(bracket.start, "a formula is missing in this bracket. Fill it, or remove it.")
        inner = Parser(tokens, self.source, self.scope, self.context, self.depth + 1)
        inner.calls = self.calls
        return inner

    def signs(self) -> Factors:
        negative = False
        while self.next.is_sign("+", "-"):
            negative ^= self.take().text == "-"
        return [sp.S.NegativeOne] if negative else []

    def product(self) -> Factors:
        factors = self.signs()
        start, divisor = self.index, None
        factors += self.power()
        while len(factors) <= MAX_FACTORS:
            if self.next.is_sign("*", "/"):
                divisor = self.index + 1 if self.next.text == "/" else None
                self.take()
                operand = self.signs() + self.power()
                factors += _inverted(operand) if divisor else operand
            elif self.at_operand:
                factors, divisor = factors + self.juxtaposed(start, divisor), None
            elif self.next.is_sign("|", "_"):
                factors, divisor = [self.evaluation_bar(multiply(factors))], None
            else:
                break
        return factors

    def juxtaposed(self, start: int, divisor: int | None) -> Factors:
        """A factor with no sign before it. `divisor` is where the denominator before it starts, if there is one."""
        here, token = self.index, self.next
        if token.kind == "number":
            raise self.source.error(token.start, "an operator is missing before this number. Write * or ^.")
        if token.text == "(" and token.spaced and self.after is END and [t.kind for t in token.inner] == ["number"]:
            raise self.source.error(token.start, "this may be a factor or an equation number. Write *, or remove it.")
        imaginary = token.text in ("i", "j") and not token.spaced and not self.scope.knows(token.text)
        if imaginary and self.last.kind == "number":
            raise AdomianError(f"complex numbers are not supported. For a product, write *{token.text}.")
        factors = self.power()
        if divisor is not None and not self.ends_fraction(divisor, here):
            top, bottom, rest = self.typed(start, divisor - 1), self.typed(divisor, here), self.typed(here)
            raise self.ambiguous(token, f"{top}/({bottom}*{rest})", f"({top}/{bottom})*{rest}")
        return factors

    def ends_fraction(self, divisor: int, here: int) -> bool:
        """Whether a/b c is surely (a/b)*c, as in 2/x u', 1/2 u and a/(1 + b) u."""
        top, bottom, token = self.tokens[divisor - 2], self.tokens[divisor], self.tokens[here]
        parts = token.inner[:2] if len(token.inner) in (2, 3) else ()
        parts = (*parts, *self.tokens[here : self.index])
        if any(part.kind in ("prime", "operator") or part.text in self.scope.derivatives for part in parts):
            return token.spaced or bottom.text == self.scope.variable
        if bottom.kind == "number":
            return token.spaced and top.kind == "number" and not at(self.tokens, divisor - 3).is_sign("^", "**")
        return token.spaced and bottom.kind == "group" and token.kind != "group"

    def evaluation_bar(self, expression: sp.Expr) -> sp.Expr:
        """u'|_{x=0} and [x*u']_{x=1}."""
        while self.next.is_sign("|", "_"):
            self.take()
        if self.context == "bare" or self.next.kind not in ("group", "number", "name") or not expression.has(Jet):
            raise AdomianError("this means 'at the point', as in u'|_{x=0}, for an unknown in a condition or quantity.")
        if self.next.text == self.scope.variable and self.after.is_sign("="):
            self.index += 2
        token = self.take()
        if token.kind != "group" and not (self.next is END or self.next.spaced):
            raise AdomianError("it is not clear where the point ends. Put it in braces, as in u|_{x=1/2}.")
        return self.scope.evaluated_at(expression, self.point(token))

    def point(self, bracket: Token) -> sp.Expr:
        tokens = bracket.inner if bracket.kind == "group" else [bracket]
        named = at(tokens, 0).text == self.scope.variable and at(tokens, 1).is_sign("=")
        return self.within(bracket, tokens[2:] if named else tokens).value()

    def power(self) -> Factors:
        separate_names(self)
        start = self.index
        factors = self.primary()
        while self.next.kind == "prime":
            factors = [self.scope.derivative(multiply(factors), self.order())]
        if self.next.is_sign("^", "**"):
            self.descend()
            factors = [self.raised(factors, start)]
            self.depth -= 1
        return factors

    def descend(self) -> None:
        self.depth += 1
        if self.depth > 2 * MAX_NESTING:
            raise AdomianError(DEEP_CALLS)

    def order(self) -> int:
        prime, variable = self.take(), self.scope.variable
        if prime.text and variable and prime.text != variable:
            raise AdomianError(
                f"this is a derivative by {prime.text}, the variable is {variable}, and {SECOND_VARIABLE}"
            )
        return prime.order

    def raised(self, factors: Factors, start: int) -> sp.Expr:
        base, caret = multiply(factors), self.index
        exponent = self.exponent()
        if self.next.is_sign("^", "**"):
            middle, self.index = self.index, caret + 1
            exponent = multiply(self.signs() + self.power())
            if base is not sp.E and self.tokens[middle].text == "^":
                power(base, exponent)  # a tower that is too high is refused as such
                a, b, c = self.typed(start, caret), self.typed(caret + 1, middle), self.typed(middle + 1)
                raise self.ambiguous(self.tokens[middle], f"{a}^({b}^{c})", f"({a}^{b})^{c}")
        self.check_end_of_exponent(base, exponent, start, caret)
        if isinstance(base, Jet) and self.tokens[start].kind == "name" and self.next.kind == "group":
            base = applied_unknown(self, base, after_power=True)  # T^4(1) and u^2(x)
        elif exponent.is_Integer and len(factors) > 1:
            return multiply([power(factor, exponent) for factor in factors])
        return power(base, exponent)

    def exponent(self) -> sp.Expr:
        self.take()
        signs, name = self.signs(), self.next.text
        if self.next.kind == "name" and self.scope.function(name, bracketed=True) is None:
            if len(self.scope.factors(name)) > 1:
                raise AdomianError(f"it is not clear how much of {name} is the exponent. Use brackets.")
            if self.after.kind == "group" and name not in (*self.scope.unknowns, *self.scope.laws):
                return multiply([*signs, self.scope.symbol(self.take().text)])  # u^n(1 - u)
        return multiply(signs + self.primary())

    def check_end_of_exponent(self, base: sp.Expr, exponent: sp.Expr, start: int, caret: int) -> None:
        token, after, scope = self.next, self.after, self.scope
        a, b = self.typed(start, caret), self.typed(caret + 1)
        if token.kind == "prime":
            raise self.ambiguous(token, f"({a}^{b})'", f"({a}')^{b}" if exponent.is_number else f"{a}^({b}')")
        if base.is_Symbol and not scope.knows(base.name):
            if base.name == "E" and exponent.free_symbols:
                raise self.ambiguous(self.tokens[start], f"exp({b})", "a power of a parameter E, once that is listed")
            if base.name == "D" and (token.text in scope.unknowns or at(token.inner, 0).text in scope.unknowns):
                raise AdomianError(
                    "fractional derivatives and the operator D^n are not supported. Write u'', or use *."
                )
            if base.name in ("f", "g", "F", "G") and token.kind == "group":
                raise self.ambiguous(token, f"{a}{self.source.of(token)}^{b}", f"{a}^{b}*{self.source.of(token)}")
        if self.last.kind == "group":
            return
        fraction = exponent == 1 or (exponent == -1 and after.kind == "number")
        if token.is_sign("/") and (fraction or (base is sp.E and after.kind in ("name", "number"))):
            raise self.ambiguous(token, f"{a}^({b}/{self.source.of(after)})", f"({a}^{b})/{self.source.of(after)}")
        if token.kind in ("name", "group") and not scope.function(token.text, after.kind == "group"):
            if base is sp.E:
                unclear = not token.spaced or not exponent.has(Jet, scope.x)
            else:
                moving = token.text.endswith((scope.x.name, *scope.unknowns)) or after.kind == "prime"
                unclear = token.kind == "name" and not (token.spaced or moving or token.text in GREEK)
            if unclear:
                raise self.ambiguous(token, f"{a}^({b}*{self.source.of(token)})", f"({a}^{b})*{self.source.of(token)}")

    def primary(self) -> Factors:
        token = self.next
        if token is END:
            raise self.source.error(self.last.end, "the formula ends too early. Complete it, or remove the last sign.")
        if not self.at_operand:
            raise self.misplaced()
        if token.kind == "number":
            return [self.number(self.take())]
        if token.kind == "group":
            return self.bracket(self.take())
        if token.kind == "command":
            return self.command(self.take())
        self.descend()
        value = self.differential_operator() if token.kind == "operator" else read_name(self)
        self.depth -= 1
        return [value]

    def bracket(self, group: Token) -> Factors:
        factors, argument = self.within(group).factors(), self.next.inner
        applied = len(argument) == 1 and (self.context == "points" or argument[0].text == self.scope.variable)
        if applied and len(factors) == 1 and isinstance(factors[0], Jet) and not self.next.spaced:  # (du/dx)(0)
            return [applied_unknown(self, factors[0])]
        return factors

    def number(self, token: Token) -> sp.Expr:
        for letter in "eE":
            mantissa, _, exponent = token.text.partition(letter)
            rival = letter in self.scope.declared or letter in self.scope.standalone
            if exponent[:1] in ("+", "-") and rival:
                difference = f"{mantissa}*{letter} {exponent[0]} {exponent[1:]}"
                raise self.ambiguous(token, f"{mantissa}*10^({exponent})", difference)
        return decimal(token.text)

    def command(self, token: Token) -> Factors:
        if token.text == "sqrt":
            index = self.within(self.take()).value() if self.next.text == "[" else sp.Integer(2)
            return [power(multiply(self.latex_argument()), *_inverted([index]))]
        if token.text != "frac":
            raise AdomianError(f"\\{token.text} cannot stand here. Write it in plain notation.")
        return self.latex_argument() + _inverted(self.latex_argument())

    def latex_argument(self) -> Factors:
        token = self.next
        if token.kind == "number" and len(token.text) > 1 and token.text.isdigit():  # \frac12
            self.tokens[self.index : self.index + 1] = [replace(token, text=t) for t in (token.text[0], token.text[1:])]
        elif token.kind not in ("group", "number", "name") or (len(token.text) > 1 and token.text not in GREEK):
            raise AdomianError("a LaTeX command needs its arguments in braces, as in \\frac{a}{b}.")
        return self.within(token, [self.take()] if token.kind != "group" else self.take().inner).factors()

    def differential_operator(self) -> sp.Expr:
        start, order = self.index, self.order()
        if self.next.is_sign("*"):
            self.take()
        operand, bracketed = self.index, self.next.kind == "group"
        factors = self.primary() if bracketed else self.power()
        if self.at_operand or self.next.is_sign("^", "**", *(() if bracketed else "*/")):
            head, inner = self.typed(start, start + 1), self.typed(operand)
            raise self.ambiguous(self.next, f"({head}({inner})) and then the rest", f"{head}({inner} and the rest)")
        return self.scope.derivative(multiply(factors), order)


def _inverted(factors: Factors) -> Factors:
    return [power(factor, sp.S.NegativeOne) for factor in factors]
