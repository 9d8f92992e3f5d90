"""Recursive descent from tokens to SymPy: sums of products of powers of primaries."""

import re
from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from adomian.errors import AdomianError
from adomian.expressions.atoms import Jet
from adomian.expressions.names import GREEK, INFINITIES
from adomian.problem.parsing import ambiguities
from adomian.problem.parsing.arithmetic import DEEP_CALLS, MAX_FACTORS, MAX_NESTING, add, decimal, multiply, power
from adomian.problem.parsing.calls import applied_bracket, applied_unknown, read_name
from adomian.problem.parsing.cursor import Context, Cursor, Factors
from adomian.problem.parsing.joined_names import isolate_next_name, parts_of_name
from adomian.problem.parsing.refusals import INTEGRAL_IN_EQUATION, SECOND_VARIABLE
from adomian.problem.parsing.scope import Scope
from adomian.problem.parsing.tokens import END, PlacedError, Source, Token, at, joined, names_in, renamed


def parse(tokens: Sequence[Token], source: Source, scope: Scope, context: Context) -> sp.Expr:
    return Parser(tokens, source, scope, context).value()


def parse_point(tokens: Sequence[Token], source: Source, scope: Scope) -> sp.Expr:
    """A position, which unlike any other formula may be infinite."""
    return sp.oo if _is_infinity(tokens) else parse(tokens, source, scope, Context.PROFILES)


class Parser(Cursor):
    """Reads the tokens of one bracket."""

    def __init__(self, tokens: Sequence[Token], source: Source, scope: Scope, context: Context, depth: int = 0) -> None:
        super().__init__(tokens, source, scope, context)
        self.depth = depth

    def value(self) -> sp.Expr:
        return sp.Mul(*self.factors())

    def factors(self) -> Factors:
        """Read all the tokens. A sum is one factor."""
        try:
            terms = [self.product()]
            while self.next.is_sign("+", "-"):
                terms.append(self.product())
            products = [multiply(term) for term in terms]
            factors = terms[0] if len(terms) == 1 else [add(products)]
        except PlacedError:
            raise
        except AdomianError as error:
            place = self.last if self.index else self.next
            raise self.source.error(place.start, _within_sentence(str(error))) from None
        if self.next is not END:
            raise self.misplaced()
        return factors

    def within(self, bracket: Token, tokens: Sequence[Token] | None = None, context: Context | None = None) -> "Parser":
        """A parser for the contents of `bracket`, or for some of them."""
        tokens = bracket.inner if tokens is None else tokens
        if not tokens:
            raise self.source.error(bracket.start, "a formula is missing in this bracket. Fill it, or remove it.")
        inner = Parser(tokens, self.source, self.scope, context or self.context, self.depth + 1)
        inner.open_calls = self.open_calls
        return inner

    def contents(self, bracket: Token, tokens: Sequence[Token] | None = None) -> sp.Expr:
        return self.within(bracket, tokens).value()

    def signs(self) -> Factors:
        is_negative = False
        while self.next.is_sign("+", "-"):
            if self.take().text == "-":
                is_negative = not is_negative
        return [sp.S.NegativeOne] if is_negative else []

    def product(self) -> Factors:
        factors = self.signs()
        start = self.index
        divisor = None  # where the last factor starts, if it is a denominator
        factors += self.power()
        while len(factors) <= MAX_FACTORS:
            if self.next.is_sign("*", "/"):
                divisor = self.index + 1 if self.next.text == "/" else None
                self.take()
                operand = self.signs() + self.power()
                factors += _inverted(operand) if divisor else operand
            elif self.next.is_operand:
                here = self.index
                ambiguities.check_factor(self, before=factors[-1])
                factors += self.power()
                if divisor:
                    ambiguities.check_end_of_fraction(self, start, divisor, here)
                divisor = None
            elif self.next.is_sign("|", "_"):
                factors, divisor = [self.evaluation_bar(multiply(factors))], None
            else:
                break
        return factors

    def evaluation_bar(self, expression: sp.Expr) -> sp.Expr:
        """u'|_{x=0} and [x*u']_{x=1}."""
        while self.next.is_sign("|", "_"):
            self.take()
        has_point = self.next.kind in ("group", "number", "name")
        if self.context is Context.PROFILES or not has_point or not expression.has(Jet):
            raise AdomianError("this means 'at the point', as in u'|_{x=0}, for an unknown in a condition or quantity.")
        if self.next.text == self.scope.variable and self.after.is_sign("="):
            self.index += 2
        point = self.take()
        if point.kind != "group" and not (self.next is END or self.next.spaced):
            raise AdomianError("it is not clear where the point ends. Put it in braces, as in u|_{x=1/2}.")
        if self.next.is_sign("^"):
            raise AdomianError("this may be a power or an upper limit. Write u(1)^2, or u(1) - u(0).")
        return self.scope.evaluated_at(expression, self.point(point))

    def point(self, bracket: Token) -> sp.Expr:
        tokens = bracket.inner if bracket.kind == "group" else (bracket,)
        if at(tokens, 1).is_sign("=") and tokens[0].kind == "name":
            if tokens[0].text != self.scope.variable:
                raise AdomianError(f"this names a point by {tokens[0].text}, but the variable is {self.scope.x}.")
            tokens = tokens[2:]
        if re.search(r"\^\(?[-+]\)?$", joined(tokens)):
            raise AdomianError("one-sided values are not supported. For a jump, give each layer its own unknown.")
        return sp.oo if _is_infinity(tokens) else self.contents(bracket, tokens)

    def power(self) -> Factors:
        isolate_next_name(self)
        start = self.index
        factors = self.primary()
        while self.next.kind == "prime":
            factors = [self.scope.derivative(multiply(factors), self.prime_order())]
            factors = [applied_bracket(self, factors[0])]  # (x*u)'(1)
        if self.next.is_sign("^", "**"):
            self.descend()
            factors = [self.raised(factors, start)]
            self.depth -= 1
        return factors

    def descend(self) -> None:
        self.depth += 1
        if self.depth > 2 * MAX_NESTING:
            raise AdomianError(DEEP_CALLS)

    def prime_order(self) -> int:
        prime, variable = self.take(), self.scope.variable
        if prime.text and variable and prime.text != variable:
            raise AdomianError(
                f"this is a derivative by {prime.text}, the variable is {variable}, and {SECOND_VARIABLE}"
            )
        return prime.order

    def raised(self, factors: Factors, start: int) -> sp.Expr:
        """The power of the `factors` that were read from `start` on."""
        base, caret = multiply(factors), self.index
        exponent = self.exponent()
        if self.next.is_sign("^", "**"):
            exponent = self.tower(base, start, caret)
        ambiguities.check_base(self, base, exponent, start, caret)
        ambiguities.check_end_of_exponent(self, base, exponent, start, caret)
        if isinstance(base, Jet) and self.tokens[start].kind == "name" and self.next.kind == "group":
            base = applied_unknown(self, base, after_power=True)  # T^4(1) and u^2(x)
        elif exponent.is_Integer and len(factors) > 1:
            return multiply([power(factor, exponent) for factor in factors])
        return power(base, exponent)

    def tower(self, base: sp.Expr, start: int, caret: int) -> sp.Expr:
        """The exponent of a**b**c or e^x^2, which goes from the right. Programs disagree about a^b^c."""
        second_caret, self.index = self.index, caret + 1
        exponent = multiply(self.signs() + self.power())
        if base is not sp.E and self.tokens[second_caret].text == "^":
            power(base, exponent)  # a tower that is too high is refused as such
            a, b, c = self.typed(start, caret), self.typed(caret + 1, second_caret), self.typed(second_caret + 1)
            raise self.source.ambiguous(self.tokens[second_caret], f"{a}^({b}^{c})", f"({a}^{b})^{c}")
        return exponent

    def exponent(self) -> sp.Expr:
        self.take()
        signs, name, scope = self.signs(), self.next.text, self.scope
        if self.next.kind == "name" and scope.function(name, bracketed=True) is None:
            ambiguities.check_exponent_name(self)
            if self.after.is_bracket("["):
                isolate_next_name(self)
            elif len(parts_of_name(scope, name)) > 1:
                raise AdomianError(f"it is not clear how much of {name} is the exponent. Use brackets.")
            if self.after.kind == "group" and self.next.text not in (*scope.unknowns, *scope.laws):
                return multiply([*signs, scope.symbol(self.take().text)])  # u^n(1 - u)
        return multiply(signs + self.primary())

    def primary(self) -> Factors:
        token = self.next
        if token is END:
            raise self.source.error(self.last.end, "the formula ends too early. Complete it, or remove the last sign.")
        if not token.is_operand:
            raise self.misplaced()
        if token.kind == "number":
            ambiguities.check_number(self, token)
            return [decimal(self.take().text)]
        if token.kind == "group":
            return self.bracket(self.take())
        if token.kind == "command":
            return self.command(self.take())
        if token.kind == "integral":
            return [self.integral(self.take())]
        self.descend()
        value = self.differential_operator() if token.kind == "operator" else read_name(self)
        self.depth -= 1
        return [value]

    def bracket(self, group: Token) -> Factors:
        factors, end = self.within(group).factors(), self.index
        if self.next.kind == "group":
            applied = applied_bracket(self, multiply(factors))
            if self.index > end:
                return [applied]
        return factors

    def integral(self, token: Token) -> sp.Expr:
        if self.context is Context.PROFILES or self.scope.variable is None:
            raise AdomianError(INTEGRAL_IN_EQUATION)
        (body, lower, upper), variable = token.inner, self.scope.variable
        tokens: Sequence[Token] = body.inner
        if token.text not in ("", variable):
            if variable in names_in(tokens) or token.text in self.scope.unknowns:
                raise AdomianError(f"this integrates over {token.text}. Integrate over the variable, {variable}.")
            tokens = renamed(tokens, token.text, variable)
        integrand = self.within(body, tokens, Context.PLACED).value()
        return self.scope.integral(integrand, self.point(lower), self.point(upper))

    def command(self, token: Token) -> Factors:
        if token.text == "sqrt":
            index = self.contents(self.take()) if self.next.is_bracket("[") else sp.Integer(2)
            return [power(multiply(self.latex_argument()), *_inverted([index]))]
        if token.text != "frac":
            raise AdomianError(f"{self.source.of(token)} cannot stand here. Write it in plain notation.")
        return self.latex_argument() + _inverted(self.latex_argument())

    def latex_argument(self) -> Factors:
        token = self.next
        if token.kind == "group":
            return self.within(self.take()).factors()
        if token.kind == "number" and len(token.text) > 1 and token.text.isdigit():  # \frac12
            self.replace_next(1, [replace(token, text=token.text[0]), replace(token, text=token.text[1:])])
        elif token.kind not in ("number", "name") or (len(token.text) > 1 and token.text not in GREEK):
            raise AdomianError("a LaTeX command needs its arguments in braces, as in \\frac{a}{b}.")
        return self.within(token, [self.take()]).factors()

    def differential_operator(self) -> sp.Expr:
        """d/dx(...) or d/dx u. It must be clear where the operand ends."""
        start, order = self.index, self.prime_order()
        if self.next.is_sign("*"):
            self.take()
        operand, is_bracketed = self.index, self.next.kind == "group"
        factors = self.primary() if is_bracketed else self.power()
        may_go_on = self.next.is_sign("^", "**") or (not is_bracketed and self.next.is_sign("*", "/"))
        if self.next.is_operand or may_go_on:
            head, inner = self.typed(start, start + 1), self.typed(operand)
            one, other = f"({head}({inner})) and then the rest", f"{head}({inner} and the rest)"
            raise self.source.ambiguous(self.next, one, other)
        return self.scope.derivative(multiply(factors), order)


def _inverted(factors: Factors) -> Factors:
    return [power(factor, sp.S.NegativeOne) for factor in factors]


def _is_infinity(tokens: Sequence[Token]) -> bool:
    unsigned = tokens[1:] if at(tokens, 0).is_sign("+") else tokens
    return len(unsigned) == 1 and unsigned[0].is_name(*INFINITIES)


def _within_sentence(message: str) -> str:
    """`message` without its capital, unless it begins with a name."""
    return message[0].lower() + message[1:] if message.startswith(("This ", "A ", "An ")) else message
