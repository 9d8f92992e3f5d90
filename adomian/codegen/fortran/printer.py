"""Fortran's spelling of expressions, and the names that it keeps for itself."""

import re

import sympy as sp

from adomian.codegen.compiled.printer import LanguagePrinter
from adomian.codegen.compiled.rounding import Magnitude
from adomian.codegen.compiled.wide import WIDE_DIGITS
from adomian.codegen.python.printer import ELEMENTARY_FUNCTIONS

# What the bodies of routines and of public functions use. The language itself reserves no word.
_OWN_NAMES = """
    out dp wp abs min max infinity real_power wide_bessel scaled_bessel value_of error_of fitted_value
    evaluate evaluate_wide table_data
"""
# A function of such a name would hide the intrinsic from its users. The last lines are gfortran's extensions.
_INTRINSICS = """
    achar adjustl adjustr aimag aint all allocated alog alog10 amax0 amax1 amin0 amin1 amod anint any associated atan2
    bessel_j0 bessel_j1 bessel_jn bessel_y0 bessel_y1 bessel_yn bge bgt bit_size ble blt btest cabs ccos ceiling cexp
    char clog cmplx conjg count cshift csin csqrt dabs dacos dasin datan datan2 dble dcos dcosh ddim dexp digits dim
    dint dlog dlog10 dmax1 dmin1 dmod dnint dot_product dprod dshiftl dshiftr dsign dsin dsinh dsqrt dtan dtanh eoshift
    epsilon erfc erfc_scaled exponent findloc float floor fraction gamma huge hypot iabs iachar iall iand iany ibclr
    ibits ibset ichar idim idint idnint ieor ifix image_index index int ior iparity ishft ishftc isign kind lbound
    lcobound leadz len len_trim lge lgt lle llt log10 log_gamma logical maskl maskr matmul max0 max1 maxexponent maxloc
    maxval merge merge_bits min0 min1 minexponent minloc minval mod modulo nearest new_line nint norm2 not null
    num_images pack parity popcnt poppar precision present product radix range rank real reduce repeat reshape
    rrspacing scale scan set_exponent shape shifta shiftl shiftr sign size sngl spacing spread storage_size sum
    this_image tiny trailz transfer transpose trim ubound ucobound unpack verify
    access acosd algama and asind atand besj0 besj1 besjn besy0 besy1 besyn chdir chmod complex cosd cotan cotand ctime
    dcmplx dconjg derf derfc dfloat dgamma dimag dreal dtime etime fdate fget fnum fput fstat ftell getpid iargc ierrno
    imag imagpart int2 int8 irand isnan kill lgamma link loc long lshift lstat malloc mclock or ran rand realpart
    rename rshift secnds second short signal sind sizeof stat system tand time time8 umask unlink xor zabs zcos zexp
    zlog zsin zsqrt
"""


class FortranPrinter(LanguagePrinter):
    title = "Fortran"
    templates = {".f90": "fortran/module.f90.j2"}  # noqa: RUF012
    comment_mark = "!"
    continuation = " &"
    ignores_case = True
    reserved_variables = frozenset(_OWN_NAMES.split()) | ELEMENTARY_FUNCTIONS
    reserved_functions = reserved_variables | frozenset(_INTRINSICS.split()) | {"order"}
    reserved_stems = reserved_functions | {"iso_fortran_env", "ieee_arithmetic"}
    optional_definition = re.compile(r"^    (?:pure|elemental) .*?(?:function|subroutine) (\w+)", re.MULTILINE)
    spellings = {"minimum": "min", "maximum": "max", "infinity": "infinity()"}  # noqa: RUF012

    def real(self, value: float) -> str:
        return f"{value!r}_dp"

    def can_be_wide(self, expression: sp.Expr) -> bool:
        return True

    def wide(self, expression: sp.Expr) -> str:
        return _QuadruplePrinter(self.names)(expression)

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> tuple[str, int]:
        source = self._argument(base) if base.is_Integer and base > 0 else self._within(base, self.ATOM)
        return f"{source}**{self._within(exponent, self.ATOM)}", self.POWER


class _QuadruplePrinter(FortranPrinter):
    spellings = {**FortranPrinter.spellings, "scaled_bessel": "wide_bessel"}  # noqa: RUF012

    def real(self, value: float) -> str:
        return f"{value!r}_wp"

    def _literal(self, number: sp.Expr) -> str:
        digits = number.replace(Magnitude, sp.Abs).evalf(WIDE_DIGITS)
        return f"{digits}_wp" if 1e-300 < digits < 1e300 else super()._literal(number)
