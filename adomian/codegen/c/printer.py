"""C's spelling of expressions, and the names that it keeps for itself."""

import re

import sympy as sp

from adomian.codegen.compiled.printer import LanguagePrinter
from adomian.codegen.compiled.wide import WIDE_FUNCTIONS
from adomian.codegen.python.printer import ELEMENTARY_FUNCTIONS

# Of C and of C++, which reads the header too.
_KEYWORDS = """
    alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t char32_t class
    co_await co_return co_yield compl concept const const_cast consteval constexpr constinit continue decltype default
    delete do double dynamic_cast else enum explicit export extern false float for friend goto if inline int long
    mutable namespace new noexcept not not_eq nullptr operator or or_eq private protected public register
    reinterpret_cast requires restrict return short signed sizeof static static_assert static_cast struct switch
    template this thread_local throw true try typedef typeid typename typeof typeof_unqual union unsigned using
    virtual void volatile wchar_t while xor xor_eq
"""
# Of the standard headers that this file or its caller is likely to include, and of compilers.
_MACROS = """
    I NAN NULL EOF INFINITY HUGE HUGE_VAL MAXFLOAT RAND_MAX EXIT_SUCCESS EXIT_FAILURE EDOM ERANGE BUFSIZ DOMAIN SING
    OVERFLOW UNDERFLOW TLOSS PLOSS M_E M_LOG2E M_LOG10E M_LN2 M_LN10 M_PI M_PI_2 M_PI_4 M_1_PI M_2_PI M_2_SQRTPI
    M_SQRT2 M_SQRT1_2 FP_NAN FP_ZERO FP_NORMAL FP_INFINITE BIG_ENDIAN LITTLE_ENDIAN BYTE_ORDER WNOHANG
    complex imaginary errno math_errhandling stdin stdout stderr linux unix i386 sun near far
"""
# What the bodies of routines and of public functions use.
_OWN_NAMES = """
    in out fabs pow fmin fmax power real_power scaled_bessel wide Wide value_of error_of fitted_value
"""
# Names with an underscore that the file defines or its headers declare, and that STEM_NAME could spell.
_OWN_GLOBALS = """
    size_t div_t float_t double_t quick_exit aligned_alloc lgamma_r rand_r add_node breaks_limit cell_length
    cells_needed chebyshev_sum evaluate_wide formula_value is_outside limit_at_zero node_at pade_approximant pade_sum
    piecewise_sum profile_error quantity_error reading_of_condition_partial row_of_condition_partial
    row_of_rate_partial solve_linear state_of_rate_partial state_of_reading summed_state take_readings
    weigh_in_doubles weigh_in_wide wide_scaled CELLS_TO_HALVE CONDITION_PARTIALS END_NODES ENTRY_COUNT EVEN_CELLS
    LARGEST_SHARE LAST_STEP LINEAR_STEP MOST_EVEN_CELLS MOST_NEWTON_STEPS MOST_NODES MOST_REFINEMENTS MOST_RESULTS
    NEGLIGIBLE_DEFECT PADE_ABOVE PADE_BELOW RATE_PARTIALS ROUGH_ACCURACY SMALLEST_SIZE SMALL_DIP SMALL_ERROR
    WIDE_ROUNDING
"""


class CPrinter(LanguagePrinter):
    title = "C"
    templates = {".h": "c/header.h.j2", ".c": "c/source.c.j2"}  # noqa: RUF012
    comment_mark = "//"
    continuation = ""
    reserved_variables = (
        frozenset(f"{_KEYWORDS} {_MACROS} {_OWN_NAMES}".split()) | ELEMENTARY_FUNCTIONS | WIDE_FUNCTIONS
    )
    reserved_functions = reserved_variables | frozenset(_OWN_GLOBALS.split())
    reserved_stems = frozenset({"math", "stdlib", "string", "stdio", "complex", "float", "limits", "time"})  # headers
    function_format = "{stem}_{name}"
    optional_definition = re.compile(r"^static [\w ]+ \**(\w+)\(.*\{$", re.MULTILINE)
    spellings = {"abs": "fabs", "minimum": "fmin", "maximum": "fmax", "infinity": "INFINITY"}  # noqa: RUF012

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> tuple[str, int]:
        if exponent.is_Integer:
            return f"power({self._argument(base)}, {exponent})", self.ATOM
        return self._call("pow", base, exponent)
