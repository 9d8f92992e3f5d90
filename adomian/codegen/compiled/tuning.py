"""The settings of the error estimate. They are the Python module's own, so that every language warns alike."""

from adomian.codegen.python.support import correction, estimates, pade, sums


def estimate_settings(has_pade: bool) -> dict[str, object]:
    """What the templates receive as `tuning`."""
    return {
        "even_cells": correction._EVEN_CELLS,
        "end_nodes": len(correction._END_NODES),
        "gauss_points": correction._GAUSS_POINTS.tolist(),
        "gauss_weights": correction._GAUSS_WEIGHTS.tolist(),
        "largest_share": correction._LARGEST_SHARE,
        "cells_to_halve": correction._CELLS_TO_HALVE,
        "most_refinements": correction._MOST_REFINEMENTS,
        "negligible_defect": correction._NEGLIGIBLE_DEFECT,
        "most_newton_steps": correction._MOST_NEWTON_STEPS,
        "last_step": correction._LAST_STEP,
        "linear_step": correction._LINEAR_STEP,
        "most_cells": estimates._MOST_CELLS,
        "smallest_size": estimates._SMALLEST_SIZE,
        "noise": estimates._NOISE,
        "small_dip": estimates._SMALL_DIP,
        "small_error": estimates._SMALL_ERROR,
        "safety": estimates._SAFETY,
        "rough_accuracy": (pade._PadeSum if has_pade else sums._GuardedSum).rough_accuracy,
    }
