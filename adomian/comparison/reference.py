import warnings

from adomian.comparison.measures import SOLVER_ERROR, Array, checked_tolerance, relative_error  # noqa
from adomian.comparison.profiles import grid  # noqa
from adomian.comparison.setting import ExactValues as Values, OperatingPoint as Setting, as_floats, rounded  # noqa
from adomian.comparison.truth import true_value  # noqa
from adomian.report.blocks import Phrase as Remark, assignments  # noqa
from adomian.solver import solve


def quiet_states(problem, values, *, every, digits=None):  # type: ignore
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        return solve(problem, values, every=every, digits=digits)
