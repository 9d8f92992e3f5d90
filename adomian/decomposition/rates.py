from adomian.algebra.series import MARKER as MARKER
from adomian.decomposition.schemes.named_laws import NamedLaw as NamedLaw
from adomian.decomposition.schemes.scheme import ExpansionPoint

Spread = ExpansionPoint
