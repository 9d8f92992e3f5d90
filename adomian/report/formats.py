from adomian.report.text import LONGEST_FORMULA  # noqa
