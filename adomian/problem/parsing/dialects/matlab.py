"""MATLAB's and Chebfun's own forms. Their diff, subs and int are in `calculus`, and D2u is found by `survey`."""

from collections.abc import Sequence

from adomian.problem.parsing.dialects.rewriting import Rewriter, Rewritten
from adomian.problem.parsing.tokens import END, Token, at


def anonymous_function(rewriter: Rewriter, tokens: Sequence[Token], index: int) -> Rewritten | None:
    """@(x, u) is refused, since Chebfun keeps the right side of such an equation elsewhere."""
    before = at(tokens, index - 1)
    if tokens[index].is_sign("@") and at(tokens, index + 1).is_bracket("(") and (before is END or before.is_sign("=")):
        message = "an anonymous function is not supported. Give its body, and both sides: diff(u, 2) - u = 0."
        raise rewriter.source.error(tokens[index].start, message)
    return None
