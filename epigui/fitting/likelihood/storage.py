"""How a likelihood fit's solutions are kept among its experiment's arrays."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from epigui.arrays import Array
from epigui.experiments.experiment import ResultArrays
from epigui.fitting.likelihood.modes import Mode
from epigui.fitting.likelihood.posterior import Posterior
from epigui.fitting.likelihood.profile import Profile, profile_points
from epigui.fitting.likelihood.setting import FitSetting
from epigui.fitting.likelihood.solution import Solution

PROFILE = "profile"
"""The entry that fits saved by version 0.2 lack."""
SECOND_MODE = "second mode "
"""The names of that mode's arrays begin so."""


def solution_entries(solution: Solution, prefix: str = "") -> dict[str, Array]:
    problem = solution.problem
    return {
        f"{prefix}point": solution.point,
        f"{prefix}changes": problem.changes.astype(np.float64),
        f"{prefix}noise": np.array([problem.start, problem.variance_inflation, *problem.dispersion]),
        f"{prefix}correction": np.zeros(0) if problem.correction is None else problem.correction,
    }


def solution_in(arrays: ResultArrays, setting: FitSetting, prefix: str = "") -> Solution:
    start, variance_inflation, *dispersion = arrays[f"{prefix}noise"].tolist()
    correction = arrays[f"{prefix}correction"]
    problem = replace(
        setting.problem(int(start)),
        changes=arrays[f"{prefix}changes"].astype(np.int64),
        dispersion=np.array(dispersion),
        variance_inflation=variance_inflation,
        correction=correction if correction.size else None,
    )
    return Solution(problem, arrays[f"{prefix}point"])


def posterior_entries(modes: list[Mode], tick: Callable[[], None]) -> dict[str, Array]:
    entries = {"weights": np.array([each.weight for each in modes])}
    for mode, prefix in zip(modes, ("", SECOND_MODE), strict=False):
        entries |= solution_entries(mode.solution, prefix) | {
            prefix + PROFILE: profile_points(mode.solution, tick)
        }
    return entries


def posterior_in(arrays: ResultArrays, setting: FitSetting) -> Posterior:
    """Reads it back. A fit of version 0.2 has kept no profile, so that is found now."""
    if PROFILE not in arrays:
        solution = solution_in(arrays, setting)
        return Posterior((Profile(solution, profile_points(solution)),), np.ones(1))
    prefixes = ("", SECOND_MODE)[: arrays["weights"].size]
    profiles = (Profile(solution_in(arrays, setting, each), arrays[each + PROFILE]) for each in prefixes)
    return Posterior(tuple(profiles), arrays["weights"])
