"""What no notation can express here, in the words that every part of the parser uses for it."""

import re

SECOND_VARIABLE = (
    "a second independent variable is not supported: adomian treats ordinary, not partial, differential equations. "
    "For a steady state, drop the time derivative."
)
FRACTIONAL = "fractional derivatives, and those of symbolic order, are not supported. Use a whole order."
INFINITE = (
    "an infinite value cannot stand here. Infinity is only the right end of an interval, as in u(inf) = 0; "
    "for a problem that reaches to -inf, reverse the variable."
)
INTEGRAL_IN_EQUATION = (
    "an integral belongs in a condition or a quantity, and integral equations are not supported. If its limits are "
    'fixed, write a name from `constants` here, and define that by a condition such as "G = int(u, x = 0..1)".'
)
INTEGRAL_FORM = "an integral needs a variable and two limits, as in int(u(x), x = 0..1) or \\int_0^1 u \\, dx."
SUPPORTED_FUNCTIONS = (
    "Formulas may use powers, exp, log, sqrt, erf, and the circular and hyperbolic functions with their inverses."
)

# Names that mean a function in some program, and so must never pass for a rate law or a coefficient.
UNSUPPORTED = re.compile(
    r"(?i:abs|sign|sgn|signum|max|min|floor|ceil|ceiling|round|mod|heaviside|unitstep|step|dirac|diracdelta|piecewise|"
    r"int|integral|integrate|quad|trapz|sum|cumsum|mean|norm|limit|bessel\w*|airy\w*|lambertw|productlog|factorial|"
    r"sinc|lg|tg|ctg|sqr|pow|power|times|plus|nthroot|surd|expm1|log1p|erfi|real|imag|conj|conjugate|"
    r"a(?:rc?)?(?:cot|sec|csc)h?|laplacian|grad|gradient|div|curl|deriv|derivative|fracdiff|volt|fred|"
    r"eval|evalf|evaluate|simplify|expand|exec|open|n?dsolve(?:value)?|chebop|chebfun)|Gamma|GAMMA|Ei|[JY]_?[01]"
)
_ADVICE = {
    "abs": "Problems must be analytic, and absolute values are not. Write the branch that applies.",
    "sum": "For Chebfun's sum(u), write int(u, x = 0..1) with the ends of the interval.",
    "mean": "Write the mean as an integral, such as int(u, x = 0..1).",
    "cumsum": "Make the running integral an unknown: w' = u, with w(0) = 0.",
    "piecewise": "For layers, give each its own unknown: domain = { u = [0, 1], v = [1, 2] }.",
    **dict.fromkeys(["dsolve", "ndsolve", "ndsolvevalue"], "Give only the equations and conditions inside it."),
}


def unsupported_function(name: str, suggestion: str = "") -> str:
    return f"the function {name} is not supported.{suggestion} {_ADVICE.get(name.lower(), SUPPORTED_FUNCTIONS)}"
