from adomian.report.blocks import Numeral as Number, Phrase, spans  # noqa
from adomian.report.latex import in_latex  # noqa
from adomian.report.text import in_text  # noqa
