"""A generated module, called by the problem's own names."""

from collections.abc import Mapping
from types import ModuleType
from typing import Any

import numpy as np

from adomian.codegen.python.names import function_name
from adomian.problem import Problem


class GeneratedSeries:
    """Its warnings are off, because it is called where the true error is measured. Values may be arrays."""

    def __init__(self, module: ModuleType, problem: Problem) -> None:
        self.order: int = module.ORDER
        self._module, self._parameters = module, list(problem.parameters)

    def profile(self, name: str, positions: np.ndarray, values: Mapping[str, Any], derivative: int = 0) -> np.ndarray:
        """An unknown, or with `derivative` = 1 its slope."""
        return self._call(function_name(name, "_prime" * derivative), values, positions)

    def quantity(self, name: str, values: Mapping[str, Any]) -> Any:
        """A quantity or an unknown constant: a float, or an array if any value is one."""
        return self._call(function_name(name), values)

    def _call(self, function: str, values: Mapping[str, Any], *positions: np.ndarray) -> Any:
        numbers = (values[name] for name in self._parameters)
        arguments = (each if isinstance(each, np.ndarray) else float(each) for each in numbers)
        return getattr(self._module, function)(*positions, *arguments, check=False)
