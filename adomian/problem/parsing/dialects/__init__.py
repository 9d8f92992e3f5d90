"""Rewrite each program's notation in one: primes for derivatives, a bar for 'at the point', and integral tokens.

A rule looks at the tokens from one index on, and gives their replacement or None. To teach the parser a form, add a
rule to its dialect's file and to the list below.
"""

from collections.abc import Collection

from adomian.problem.parsing.brackets import nest
from adomian.problem.parsing.dialects import calculus, leibniz, maple, mathematica, matlab, sympy_text, typeset
from adomian.problem.parsing.dialects.rewriting import Rewriter
from adomian.problem.parsing.scanner import scan
from adomian.problem.parsing.tokens import Source, Token

# These rearrange a whole bracket, before any rule sees it.
_PREPARATIONS = (
    mathematica.subscripted_names,
    maple.indexed_names,
    sympy_text.methods_as_calls,
    mathematica.replacement_as_call,
)
_RULES = (
    typeset.integral_sign,
    typeset.limit_sign,
    typeset.absolute_value,
    leibniz.fraction,
    leibniz.slash,
    mathematica.derivative,
    mathematica.constant,
    calculus.derivative,
    calculus.evaluation,
    calculus.integral,
    maple.operator_d,
    matlab.anonymous_function,
    sympy_text.equality,
    sympy_text.rational,
    typeset.dots,
    typeset.raised_order,
    typeset.partial_sign,
)


def plain_tokens(source: Source, declared: Collection[str]) -> list[Token]:
    """The nested tokens of a formula. Names that are `declared`, such as dp or D2, are taken for no notation."""
    tokens = calculus.without_label(nest(scan(source), source), source, declared)
    tokens = sympy_text.dictionary_as_relations(tokens)
    return Rewriter(source, declared, _PREPARATIONS, _RULES).rewrite(tokens)
