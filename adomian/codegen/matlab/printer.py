"""MATLAB's spelling of expressions, and the names that it and Octave keep for themselves."""

import re

import sympy as sp

from adomian.codegen.compiled.printer import LanguagePrinter
from adomian.codegen.compiled.wide import WIDE_FUNCTIONS
from adomian.codegen.python.printer import ELEMENTARY_FUNCTIONS

_KEYWORDS = """
    arguments break case catch classdef continue do else elseif end end_try_catch end_unwind_protect endarguments
    endclassdef endenumeration endevents endfor endfunction endif endmethods endparfor endproperties endspmd endswitch
    endwhile enumeration events for function global if methods otherwise parfor persistent properties return spmd
    switch try until unwind_protect unwind_protect_cleanup while
"""
# What the bodies of routines and of public functions use. A variable may hide any other function, such as gamma.
_OWN_NAMES = """
    out ans varargin varargout nargin nargout pi Inf abs min max complex side_by_side real_power scaled_bessel
    real_columns value_of error_of fitted_value
"""
# What the generated files call. A file of such a name would take its place.
_BUILT_IN = """
    accumarray all any besseli cat ceil cellfun cumprod cumsum diag diff double error eye false find fix floor full
    gamma imag ischar isempty isequal isequaln isfinite isinf islogical isnan isnumeric isreal isscalar kron linspace
    log2 lu mean mod NaN norm num2cell numel onCleanup ones prod real repelem repmat reshape round sign size sort
    sparse speye sprintf strcmpi struct sum true unique vertcat warning zeros
"""


class MatlabPrinter(LanguagePrinter):
    title = "MATLAB"
    templates = {".m": "matlab/class.m.j2"}  # noqa: RUF012
    comment_mark = "%"
    continuation = " ..."
    reserved_variables = frozenset(f"{_KEYWORDS} {_OWN_NAMES}".split()) | ELEMENTARY_FUNCTIONS | WIDE_FUNCTIONS
    reserved_functions = reserved_variables | {"ORDER", "empty", "delete"}
    reserved_stems = reserved_variables | frozenset(_BUILT_IN.split())
    optional_definition = re.compile(r"^function (?:.* = )?(\w+)\(", re.MULTILINE)
    spellings = {"minimum": "min", "maximum": "max", "infinity": "Inf", "pi": "pi"}  # noqa: RUF012
    wide_format = "complex({high}, {low})"

    def __call__(self, expression: sp.Expr) -> str:
        return super().__call__(expression).replace(" * ", " .* ").replace(" / ", " ./ ")

    def real(self, value: float) -> str:
        return repr(value).removesuffix(".0")

    def wide(self, expression: sp.Expr) -> str:
        """A real number is a wide one already."""
        return re.sub(r"complex\(([^,]+?)(?:\.0)?, 0\.0\)", r"\1", super().wide(expression))

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> tuple[str, int]:
        return f"{self._within(base, self.ATOM)}.^{self._within(exponent, self.ATOM)}", self.POWER
