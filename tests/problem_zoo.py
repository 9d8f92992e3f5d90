"""Problems of every supported kind, with values at which their series converge quickly."""

import adomian

CENTRE = ["u'(0) = 0", "u(1) = 1"]

# name: (equations, conditions, values, further keys)
ZOO = {
    "symbolic shape factor": ("u'' + s/x*u' = k*u^2", CENTRE, {"s": 1.5, "k": 0.3}, {}),
    "fractional shape factor": ("u'' + 1/(2*x)*u' = k*u^2", CENTRE, {"k": 0.2}, {}),
    "fractional shape, value at the centre": ("u'' + 1/(2*x)*u' = k*u^2", ["u(0) = 1", "u(1) = 2"], {"k": 0.2}, {}),
    "annulus": ("u'' + u'/x = k*u/(1 + u)", ["u'(a) = 0", "u(1) = 1"], {"k": 1, "a": 0.3}, {}),
    "annulus between two values": ("u'' + u'/x = k*u^2", ["u(a) = 1", "u(1) = 2"], {"k": 0.5, "a": 0.5}, {}),
    "shell of symbolic shape": ("u'' + s/x*u' = k*u", ["u'(a) = 0", "u(1) = 1"], {"s": 1.5, "k": 0.3, "a": 0.4}, {}),
    "shell in metres": (
        "D*(x^2*u')'/x^2 = V*u/(K + u)",
        ["u'(a) = 0", "u(b) = c"],
        {"D": 1e-9, "V": 0.05, "K": 0.5, "a": 1e-4, "b": 2e-4, "c": 2},
        {},
    ),
    "Robin at both ends": (
        "u'' = k*u^2",
        ["u'(0) = a*(u(0) - 1)", "u'(1) = b*(2 - u(1))"],
        {"k": 0.05, "a": 2, "b": 3},
        {},
    ),
    "Danckwerts reactor": ("u''/P - u' = D*u^2", ["u(0) - u'(0)/P = 1", "u'(1) = 0"], {"P": 0.2, "D": 0.02}, {}),
    "diffusivity that depends on u": ("(x^2*(1 + b*u)*u')'/x^2 = k*u", CENTRE, {"b": 0.3, "k": 0.6}, {}),
    "exponential conductivity": ("(exp(b*u)*u')' = k*u", CENTRE, {"b": 0.3, "k": 0.3}, {}),
    "diffusivity that depends on x": ("(x*(1 + x/5)*u')'/x = k*u", CENTRE, {"k": 0.4}, {}),
    "activity profile": ("u'' + 2/x*u' = k*x^m*u^2", CENTRE, {"k": 0.5, "m": 1.5}, {}),
    "Gaussian activity": ("u'' + u'/x = k*exp(-x^2/4)*u", CENTRE, {"k": 0.3}, {}),
    "source outside the span": ("u'' = u^2/10 + sin(x/2)", ["u(0) = 0", "u(1) = 1"], {}, {}),
    "x inside the rate": ("u'' = k*exp(x*u/4)", CENTRE, {"k": 0.3}, {}),
    "Thomas-Fermi": ("u'' = k*u^(3/2)/sqrt(x)", ["u(0) = 1", "u(1) = 9/10"], {"k": 0.1}, {}),
    "first order": ("u' = -k*u/(1 + u)", ["u(0) = 1"], {"k": 0.4}, {"domain": [0, 1]}),
    "Blasius on a finite interval": ("u''' + u*u''/2 = 0", ["u(0) = 0", "u'(0) = 0", "u'(1) = 1"], {}, {}),
    "pendulum": ("u'' + k*sin(u) = 0", ["u(0) = a", "u'(0) = 0"], {"k": 0.3, "a": 1}, {"domain": [0, 1]}),
    "isothermal sphere": ("u'' + 2/x*u' = exp(-u)", ["u(0) = 0", "u'(0) = 0"], {}, {"domain": [0, 1]}),
    "modified operator": ("(x^2*u)''/x^2 + u^2/9 = 12", ["u(0) = 0", "u'(0) = 0"], {}, {"domain": [0, 1]}),
    "clamped disc": (
        "u'''' + 2/x*u''' - u''/x^2 + u'/x^3 = q*(1 + u^2)",
        ["u'(0) = 0", "u'''(0) = 0", "u(1) = 0", "u'(1) = 0"],
        {"q": 5},
        {},
    ),
    "three points": ("u'' = k*u^2", ["u(0) = 1", "u(1) = u(1/2)/2"], {"k": 0.2}, {}),
    "symmetric interval": ("u'' = k*u/(1 + u)", ["u(-L) = 1", "u(L) = 1"], {"k": 0.1, "L": 2}, {}),
    "interval away from zero": ("u'' = k*u^2/(1 + x)", ["u(10) = 1", "u'(11) = 0"], {"k": 2}, {}),
    "oscillating Euler terms": ("u'' + u/x^2 = 0", ["u(2) = 1", "u(3) = 2"], {}, {}),
    "Bessel kernel": ("u'' + u'/x - u/x^2 = k*u^3", ["u(0) = 0", "u(1) = 1"], {"k": 0.5}, {}),
    "radiation to a cold sink": ("u'' = 0", ["u(0) = 1", "u'(1) = -N*u(1)^4"], {"N": 0.05}, {}),
    "radiation and convection": (
        "u'' + 2/x*u' = -q",
        ["u'(0) = 0", "u'(1) = B*(a - u(1)) + N*(a^4 - u(1)^4)"],
        {"q": 0.5, "B": 1, "N": 0.2, "a": 2},
        {},
    ),
    "reaction on the wall": ("u'' = 0", ["u'(0) = k*u(0)/(K + u(0))", "u(1) = 1"], {"k": 0.3, "K": 1}, {}),
    "mass with heat": (
        ["u'' + 2/x*u' = k*u*exp(g*(1 - 1/T))", "T'' + 2/x*T' = -b*k*u*exp(g*(1 - 1/T))"],
        [*CENTRE, "T'(0) = 0", "T(1) = 1"],
        {"k": 0.4, "g": 10, "b": 0.05},
        {},
    ),
    "conditions that tie two unknowns": (
        ["u'' = k*u*v", "v'' = -k*u*v"],
        ["u'(0) + v'(0) = 0", "u(1) = 1", "v(0) = 2*u(0)", "v(1) = 1/2"],
        {"k": 0.2},
        {},
    ),
    "named law": ("u'' + u'/x = k*u/(a + u + b*u^2)^n", CENTRE, {"k": 1, "a": 1, "b": 0.5, "n": 1.5}, {}),
    "unknown in an exponent": ("u'' = k*(atan(u) + 2^u)", CENTRE, {"k": 0.05}, {}),
    "slope under a root": ("u'' = k*sqrt(1 + u'^2)", ["u(0) = 0", "u(1) = 1"], {"k": 0.3}, {}),
}


def zoo_problem(name):
    equation, conditions, values, keys = ZOO[name]
    return adomian.Problem(equation, conditions, parameters=values, **keys), values
