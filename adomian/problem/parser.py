"""Recursive descent from tokens to SymPy. Where a notation has two readings, it gives both and stops."""

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from adomian.errors import AdomianError
from adomian.problem.arithmetic import FUNCTIONS, MAX_NESTING, add, decimal, multiply, power, substitute
from adomian.problem.atoms import Jet, PointValue
from adomian.problem.derivatives import SECOND_VARIABLE
from adomian.problem.names import GREEK
from adomian.problem.scope import Scope
from adomian.problem.tokens import END, PlacedError, Source, Token, at, levels, split

Factors = list[sp.Expr]  # a product, kept apart so that SymPy does not multiply 6*(1 + a) out in a denominator
_OPERANDS = ("number", "name", "group", "command", "operator")


def parse(tokens: Sequence[Token], source: Source, scope: Scope, points: bool) -> sp.Expr:
    """The value of `tokens`. With `points`, u(1) is the value of u at a point."""
    return multiply(_Parser(tokens, source, scope, points).whole())


def evaluated_at(expression: sp.Expr, point: sp.Expr, scope: Scope) -> sp.Expr:
    _check_point(point, scope)
    values = {jet: PointValue(jet.unknown, jet.order, point) for jet in expression.atoms(Jet)}
    return substitute(expression, {**values, sp.Symbol(scope.variable or "x"): point})


def _check_point(point: sp.Expr, scope: Scope) -> None:
    if point.has(Jet, PointValue, sp.Symbol(scope.variable or "x")):
        raise AdomianError("a point must be a number or a formula in the parameters, as in u(1) or u(R).")


class _Parser:
    """Reads the tokens of one bracket."""

    def __init__(self, tokens: Sequence[Token], source: Source, scope: Scope, points: bool, depth: int = 0) -> None:
        self.tokens, self.source, self.scope, self.points, self.depth = list(tokens), source, scope, points, depth
        self.index = 0

    @property
    def next(self) -> Token:
        return at(self.tokens, self.index)

    @property
    def last(self) -> Token:
        return at(self.tokens, self.index - 1)

    def take(self) -> Token:
        self.index += 1
        return self.last

    def typed(self, start: int, end: int | None = None) -> str:
        return self.source.between(self.tokens[start], self.tokens[(end or self.index) - 1])[:60]

    def ambiguous(self, token: Token, one: str, other: str) -> PlacedError:
        return self.source.error(token.start, f"this can be read as {one} or as {other}. Write the one that you mean.")

    def whole(self) -> Factors:
        try:
            factors = self.sum()
        except PlacedError:
            raise
        except AdomianError as error:
            message = str(error)
            message = message[0].lower() + message[1:] if message.startswith(("This ", "A ", "An ")) else message
            raise self.source.error(self.last.start, message) from None
        if self.next is not END:
            raise self.source.error(self.next.start, _misplaced(self.tokens, self.index))
        return factors

    def within(self, tokens: Sequence[Token], bracket: Token) -> Factors:
        if not tokens:
            raise self.source.error(bracket.start, "a formula is missing in this bracket. Fill it, or remove it.")
        return _Parser(tokens, self.source, self.scope, self.points, self.depth + 1).whole()

    def value(self, group: Token) -> sp.Expr:
        return multiply(self.within(group.inner, group))

    def sum(self) -> Factors:
        terms = [self.product()]
        while self.next.is_sign("+", "-"):
            terms.append(self.product())
        return terms[0] if len(terms) == 1 else [add([multiply(term) for term in terms])]

    def signs(self) -> Factors:
        negative = False
        while self.next.is_sign("+", "-"):
            negative ^= self.take().text == "-"
        return [sp.S.NegativeOne] if negative else []

    def product(self) -> Factors:
        factors = self.signs()
        start, slash = self.index, None
        factors += self.power()
        while True:
            if self.next.is_sign("*", "/"):
                slash = self.index + 1 if self.next.text == "/" else None
                self.take()
                operand = self.signs() + self.power()
                factors += [power(factor, sp.S.NegativeOne) for factor in operand] if slash else operand
            elif self.next.kind in _OPERANDS:
                factors += self.juxtaposed(start, slash)
                slash = None
            elif self.next.is_sign("|", "_"):
                factors, slash = [self.evaluation_bar(multiply(factors))], None
            else:
                return factors

    def juxtaposed(self, start: int, divisor: int | None) -> Factors:
        """A factor with no sign before it. `divisor` is where the denominator before it starts, if there is one."""
        here, token, before = self.index, self.next, self.last
        if token.kind == "number":
            raise self.source.error(token.start, "an operator is missing before this number. Write * or ^.")
        if (
            before.kind == "number"
            and token.text in ("i", "j")
            and not token.spaced
            and not self.scope.knows(token.text)
        ):
            raise self.source.error(
                token.start, f"complex numbers are not supported. For a product write *{token.text}."
            )
        factors = self.power()
        if divisor is not None and not self.ends_fraction(divisor, here):
            top, bottom, rest = self.typed(start, divisor - 1), self.typed(divisor, here), self.typed(here)
            raise self.ambiguous(token, f"{top}/({bottom}*{rest})", f"({top}/{bottom})*{rest}")
        return factors

    def ends_fraction(self, divisor: int, here: int) -> bool:
        """Whether a/b c is surely (a/b)*c, as in 2/x u', 1/2 u and a/(1 + b) u."""
        top, bottom, token = self.tokens[divisor - 2], self.tokens[divisor], self.tokens[here]
        if any(part.kind in ("prime", "operator") for part in self.tokens[here : self.index]) or (
            token.kind == "group" and token.inner[-1].kind == "prime" and len(token.inner) == 2
        ):
            return token.spaced or bottom.text == self.scope.variable
        if bottom.kind == "number":
            return token.spaced and top.kind == "number" and not at(self.tokens, divisor - 3).is_sign("^", "**")
        return token.spaced and bottom.kind == "group" and token.kind != "group"

    def evaluation_bar(self, expression: sp.Expr) -> sp.Expr:
        """u'|_{x=0} and [x*u']_{x=1}."""
        while self.next.is_sign("|", "_"):
            self.take()
        if not self.points or self.next.kind not in ("group", "number", "name"):
            raise AdomianError("a bar means 'at the point', as in u'|_{x=0}, in a condition or a quantity only.")
        if self.next.text == self.scope.variable and at(self.tokens, self.index + 1).is_sign("="):
            self.index += 2
        token = self.take()
        return evaluated_at(expression, self.point(token.inner or [token], token), self.scope)

    def point(self, tokens: Sequence[Token], bracket: Token) -> sp.Expr:
        named = at(tokens, 0).text == self.scope.variable and at(tokens, 1).is_sign("=")
        return multiply(self.within(tokens[2:] if named else tokens, bracket))

    def power(self) -> Factors:
        self.depth += 1
        if self.depth > 3 * MAX_NESTING:
            raise AdomianError(f"powers and functions nest deeper than the limit of {MAX_NESTING}. Simplify this.")
        self.separate_names()
        start = self.index
        factors = self.primary()
        while self.next.kind == "prime":
            factors = [self.scope.derivative(multiply(factors), self.order())]
        if self.next.is_sign("^", "**"):
            factors = [self.raised(multiply(factors), start, factors)]
        self.depth -= 1
        return factors

    def order(self) -> int:
        prime = self.take()
        if prime.text and prime.text != (self.scope.variable or prime.text):
            raise AdomianError(
                f"this is a derivative by {prime.text}, but the variable is {self.scope.variable}, and {SECOND_VARIABLE}"
            )
        return prime.order

    def raised(self, base: sp.Expr, start: int, factors: Factors) -> sp.Expr:
        caret = self.index
        exponent = self.exponent()
        if self.next.is_sign("^", "**"):
            middle, self.index = self.index, caret + 1
            exponent = multiply(self.signs() + self.power())
            power(base, exponent)  # a tower that is too high is refused as such
            if base is not sp.E and self.tokens[middle].text == "^":
                a, b, c = self.typed(start, caret), self.typed(caret + 1, middle), self.typed(middle + 1)
                raise self.ambiguous(self.tokens[middle], f"{a}^({b}^{c})", f"({a}^{b})^{c}")
        self.check_end_of_exponent(base, exponent, start, caret)
        if isinstance(base, Jet) and self.tokens[start].kind == "name" and self.next.kind == "group":
            base = self.applied_unknown(base, after_power=True)  # T^4(1) and u^2(x)
        elif exponent.is_Integer and len(factors) > 1:
            return multiply([power(factor, exponent) for factor in factors])
        return power(base, exponent)

    def exponent(self) -> sp.Expr:
        self.take()
        signs = self.signs()
        if self.next.kind == "name" and self.scope.function(self.next.text, True) is None:
            if len(self.scope.factors(self.next.text, False, True)) > 1:
                raise AdomianError(f"it is not clear how much of {self.next.text} is the exponent. Use brackets.")
            if self.next.text not in self.scope.unknowns and at(self.tokens, self.index + 1).kind == "group":
                return multiply([*signs, self.scope.symbol(self.take().text)])  # u^n(1 - u)
        return multiply(signs + self.primary())

    def check_end_of_exponent(self, base: sp.Expr, exponent: sp.Expr, start: int, caret: int) -> None:
        token, bare = self.next, self.last.kind != "group"
        a, b = self.typed(start, caret), self.typed(caret + 1)
        after = at(self.tokens, self.index + 1)
        if token.kind == "prime":
            raise self.ambiguous(token, f"({a}^{b})'", f"({a}')^{b}" if exponent.is_number else f"{a}^({b}')")
        if bare and token.is_sign("/") and abs(exponent) == 1 and (exponent == 1 or after.kind == "number"):
            c = self.source.between(after, after)
            raise self.ambiguous(token, f"{a}^({b}/{c})", f"({a}^{b})/{c}")
        if bare and token.kind == "name" and not self.scope.function(token.text, after.kind == "group"):
            moving = token.text.endswith((self.scope.variable or "x", *self.scope.unknowns)) or after.kind == "prime"
            constant = not exponent.has(Jet, sp.Symbol(self.scope.variable or "x"))
            if (base is sp.E and (constant or not token.spaced)) or not (token.spaced or moving or token.text in GREEK):
                raise self.ambiguous(token, f"{a}^({b}*{token.text})", f"({a}^{b})*{token.text}")
        if base.is_Symbol and base.name == "E" and not self.scope.knows("E") and exponent.free_symbols:
            raise self.ambiguous(self.tokens[start], f"exp({b})", "a power of a parameter E, listed under [parameters]")
        if base.is_Symbol and base.name == "D" and not self.scope.knows("D") and token.text in self.scope.unknowns:
            raise AdomianError("fractional derivatives and the operator D^n are not supported. Write u'', or use *.")

    def primary(self) -> Factors:
        token = self.next
        if token is END:
            raise self.source.error(self.last.end, "the formula ends too early. Complete it, or remove the last sign.")
        if token.kind not in _OPERANDS:
            raise self.source.error(token.start, _misplaced(self.tokens, self.index))
        if token.kind == "operator":
            return [self.differential_operator()]
        self.take()
        if token.kind == "number":
            return [self.number(token)]
        if token.kind == "group":
            return self.bracket(token)
        return self.command(token) if token.kind == "command" else [self.name(token)]

    def bracket(self, group: Token) -> Factors:
        factors = self.within(group.inner, group)
        if len(factors) == 1 and isinstance(factors[0], Jet) and self.next.kind == "group" and not self.next.spaced:
            argument = self.next.inner
            if len(argument) == 1 and (self.points or argument[0].text == self.scope.variable):  # (du/dx)(0)
                return [self.applied_unknown(factors[0])]
        return factors

    def number(self, token: Token) -> sp.Expr:
        for letter in "eE":
            mantissa, _, exponent = token.text.partition(letter)
            if exponent[:1] in ("+", "-") and letter in (*self.scope.declared, *self.scope.standalone):
                if letter == "e":
                    raise self.ambiguous(
                        token, f"{mantissa}*10^({exponent})", f"{mantissa}*e {exponent[0]} {exponent[1:]}"
                    )
                raise self.ambiguous(token, token.text.lower(), f"{mantissa}*E {exponent[0]} {exponent[1:]}")
        return decimal(token.text)

    def command(self, token: Token) -> Factors:
        if token.text == "sqrt":
            index = self.value(self.take()) if self.next.text == "[" else sp.Integer(2)
            return [power(multiply(self.latex_argument()), power(index, sp.S.NegativeOne))]
        if token.text != "frac":
            raise AdomianError(f"\\{token.text} needs an unknown after it, as in \\{token.text}{{u}}.")
        return self.latex_argument() + [power(factor, sp.S.NegativeOne) for factor in self.latex_argument()]

    def latex_argument(self) -> Factors:
        token = self.next
        if token.kind == "number" and len(token.text) > 1 and token.text.isdigit():  # \frac12
            self.tokens[self.index : self.index + 1] = [replace(token, text=t) for t in (token.text[0], token.text[1:])]
        elif token.kind not in ("group", "number", "name") or (len(token.text) > 1 and token.text not in GREEK):
            raise AdomianError("a LaTeX command needs its arguments in braces, as in \\frac{a}{b}.")
        return self.within([self.take()], token)

    def differential_operator(self) -> sp.Expr:
        start, order = self.index, self.order()
        if self.next.is_sign("*"):
            self.take()
        operand, bracketed = self.index, self.next.kind == "group"
        factors = self.primary() if bracketed else self.power()
        if self.next.kind in _OPERANDS or self.next.is_sign("^", "**", *(() if bracketed else "*/")):
            head, inner = self.typed(start, start + 1), self.typed(operand)
            raise self.ambiguous(self.next, f"({head}({inner}))*...", f"{head}({inner}...) with the rest inside")
        return self.scope.derivative(multiply(factors), order)

    def separate_names(self) -> None:
        """Make Ku two names where it is surely a product, and ΔH one."""
        token, after = self.next, at(self.tokens, self.index + 1)
        if token.kind != "name":
            return
        if after.kind == "name" and not after.spaced:
            joined = token.text + after.text
            if self.scope.knows(joined) or (token.text == "Delta" and not self.scope.knows("Delta")):
                self.tokens[self.index : self.index + 2] = [replace(token, text=joined, end=after.end)]
                return self.separate_names()
        if self.scope.function(token.text, after.kind == "group"):
            return
        self.index += 1  # so that an error points at this name
        located = after.kind in ("group", "prime") or not self.points or self.source.what == "formula"
        parts = self.scope.factors(token.text, after.kind == "prime", located)
        self.index -= 1
        pieces, start = [], token.start
        for part in parts if len(parts) > 1 else ():
            pieces.append(
                replace(token, text=part, start=start, end=start + len(part), spaced=token.spaced and not pieces)
            )
            start += len(part)
        self.tokens[self.index : self.index + 1] = pieces or [token]

    def name(self, token: Token) -> sp.Expr:
        name, scope = token.text, self.scope
        if function := scope.function(name, self.next.kind == "group" or self.next.is_sign("^")):
            return self.function(function)
        if name in scope.unknowns or name in scope.derivatives:
            jet = scope.derivatives.get(name) or Jet.of(name)
            while self.next.kind == "prime":
                jet = scope.derivative(jet, self.order())
            return self.applied_unknown(jet) if self.next.kind == "group" else jet
        if name == "e" and self.next.is_sign("^", "**") and not scope.knows("e"):
            if "e" in scope.standalone:
                raise self.ambiguous(token, "exp(...)", "a power of the parameter e, listed under [parameters]")
            return sp.E
        if (law := self.law(token)) is not None:
            return law
        if self.next.kind == "prime":
            raise AdomianError(f"{name} is differentiated here, but is not an unknown of the equations.")
        return scope.symbol(name)

    def function(self, name: str) -> sp.Expr:
        start = self.index - 1
        exponent = self.exponent() if self.next.is_sign("^", "**") else sp.S.One
        if exponent == -1:
            raise self.ambiguous(self.last, f"the inverse function, such as a{name}(...)", f"1/{name}(...)")
        if self.next.kind == "group":
            if len(split(self.next.inner, ",")) > 1:
                raise AdomianError(f"{name} takes one argument. Decimals take a point, and log(u)/log(b) has base b.")
            return power(FUNCTIONS[name](self.value(self.take())), exponent)
        if self.next.kind not in _OPERANDS:
            raise AdomianError(f"{name} is a function, so it needs an argument, as in {name}(u).")
        argument, factors = self.index, []
        while self.next.kind in _OPERANDS and all(factor.is_number for factor in factors):  # sin 2 pi x
            if factors and (self.next.kind == "number" or name == "sqrt" or self.scope.function(self.next.text, True)):
                break
            factors += self.power()
        if self.next.is_sign("/") or (self.next.kind in _OPERANDS and not self.scope.function(self.next.text, True)):
            head, inner = self.typed(start, argument), self.typed(argument)
            raise self.ambiguous(
                self.next, f"{head}({inner}) and then the rest", f"{head}({inner}...) with the rest inside"
            )
        return power(FUNCTIONS[name](multiply(factors)), exponent)

    def applied_unknown(self, jet: Jet, after_power: bool = False) -> sp.Expr:
        """u(x) is u, u(1) is a point value, and in u(1 - u) the bracket is left to be read as a factor."""
        group, scope = self.next, self.scope
        names = {token.text for level in levels(group.inner) for token in level if token.kind == "name"}
        is_sum = any(token.is_sign("+", "-") for token in group.inner[1:])
        if len(group.inner) == 1 and names == {scope.variable}:
            self.take()
            return jet
        if len(split(group.inner, ",")) > 1 and names:
            raise self.source.error(group.start, SECOND_VARIABLE)
        if any(name.endswith(scope.unknowns) and (name in scope.unknowns or not scope.knows(name)) for name in names):
            if self.value(group).has(Jet, PointValue):
                return jet
        in_condition = self.points and self.source.what != "formula"
        if not in_condition and (group.text == "{" or (is_sum and (group.spaced or after_power))):
            return jet
        point, typed = self.point(group.inner, group), self.source.between(group, group)[:60]
        if not self.points or point.has(sp.Symbol(scope.variable or "x")):
            raise self.source.error(
                group.start,
                f"this can be read as {jet}*{typed} or as the value of {jet} at {typed}. Write * for the product. "
                f"Values at other points than {scope.variable or 'the variable'} belong in conditions and quantities.",
            )
        self.take()
        _check_point(point, scope)
        if self.next.kind == "prime":
            raise AdomianError(f"the prime stands after the point. Write {jet}'{typed}.")
        return PointValue(jet.unknown, jet.order, point)

    def law(self, token: Token) -> sp.Expr | None:
        """f(u), f'(1) or f^(1,0)(u, v). None where the name is a parameter, perhaps before a bracket."""
        name, scope, orders, index = token.text, self.scope, (), self.index
        script = at(self.tokens, index + 1)
        if self.next.kind == "prime":
            orders, index = (self.next.order,), index + 1
        elif self.next.is_sign("^") and (len(parts := split(script.inner, ",")) > 1):
            if all(len(part) == 1 and part[0].text.isdigit() and len(part[0].text) < 4 for part in parts):
                orders, index = tuple(int(part[0].text) for part in parts), index + 2
        group = at(self.tokens, index)
        if group.kind != "group" or group.text == "{":
            return None
        parts, typed = split(group.inner, ","), self.source.between(group, group)[:60]
        is_sum = any(part.is_sign("+", "-") for part in group.inner[1:])
        heads = {at(part, 0).text for part in parts if all(t.kind in ("prime", "group") for t in part[1:])}
        bare = not is_sum and heads and heads <= {scope.variable, *scope.unknowns}
        if name not in scope.laws:
            if not bare and len(parts) == 1 and scope.is_coefficient(name, is_sum or group.spaced):
                return None
            if not scope.knows(name):
                scope.refuse_unsupported_function(name)
        arguments = [multiply(self.within(part, group)) for part in parts]
        of_unknowns = all(isinstance(argument, Jet) for argument in arguments)
        if name in scope.laws and (of_unknowns or not any(argument.has(Jet) for argument in arguments)):
            if not any(argument.has(sp.Symbol(scope.variable or "x")) for argument in arguments):
                self.index = index + 1
                return scope.law(name, arguments, orders)
        elif of_unknowns and len(set(arguments)) == len(arguments) and not scope.is_coefficient(name, False):
            self.index = index + 1
            return scope.law(name, arguments, orders)
        elif len(parts) == 1 and scope.is_coefficient(name, False) and (group.spaced or not arguments[0].is_Symbol):
            return None
        raise self.source.error(
            token.start,
            f"this can be read as {name}*{typed} or as a function {name} of {typed}. Write * for the product. An "
            "unspecified function is an unlisted name applied to bare unknowns, as in f(u); write any other one out.",
        )


def _misplaced(tokens: Sequence[Token], index: int) -> str:
    token, before, after = tokens[index], at(tokens, index - 1), at(tokens, index + 1)
    if token.is_sign(",") and before.kind == after.kind == "number":
        return f"this looks like a decimal comma. Write {before.text}.{after.text}."
    if token.is_sign("="):
        return "an = cannot stand here. Give a formula only, or one equation in each string."
    if token.is_sign("|"):
        return "absolute values are not supported, for they are not analytic. Write the branch that applies."
    if token.kind == "prime":
        return "a prime or quotation mark cannot stand here. Primes follow an unknown or a bracket, as in u''."
    return f"{token.text} cannot stand here. Remove it, or add what is missing before it."
