"""Notation, problem files, the kinetics catalogue and units. All of it ends in a frozen Problem."""

from adomian.expressions.atoms import DefiniteIntegral, Jet, PointValue, Relation, total_derivative
from adomian.problem.files import load
from adomian.problem.model import Problem
from adomian.problem.normal_form import NormalForm
from adomian.problem.parameters import Parameter
from adomian.problem.parsing.formulas import exact_number, read_expression
from adomian.problem.pellets import pellet

__all__ = [
    "DefiniteIntegral",
    "Jet",
    "NormalForm",
    "Parameter",
    "PointValue",
    "Problem",
    "Relation",
    "exact_number",
    "load",
    "pellet",
    "read_expression",
    "total_derivative",
]
