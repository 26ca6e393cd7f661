"""Finds the value that contributes most to the uncertainty of a figure."""

from typing import NamedTuple

import numpy as np

from epigui.arrays import Array
from epigui.experiments.answer.branch_answer import BranchAnswer
from epigui.experiments.varying.ranges import REPORTING
from epigui.experiments.what_ifs.draws import posterior_values
from epigui.experiments.what_ifs.sampling import value_in_run
from epigui.experiments.what_ifs.uncertain_values import uncertain_in

_MIN_RUNS = 10
_MIN_Z = 3.0
"""In standard errors. Among twenty values that do nothing, one passes it about one time in twenty."""


class Contribution(NamedTuple):
    label: str
    share: float
    """Of the variance of the figure's ranks: Spearman's correlation, squared."""


def _ranks(values: Array) -> Array:
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray((counts.cumsum() - (counts - 1) / 2)[places])


def _draws_by_label(branch: BranchAnswer) -> dict[str, Array]:
    scenario = branch.scenario
    numbers = range(1, len(branch.runs) + 1)
    draws = {
        each.label: np.array([value_in_run(scenario, each, run) for run in numbers])
        for each in uncertain_in(scenario)
    }
    for each in posterior_values(scenario):
        if each.name == REPORTING or not isinstance(each.fitted, int | float):
            continue
        label = each.event.label if each.event else scenario.parameters.declaration(each.name).label
        if each.event:
            label = f"{label} on day {each.event.day}"
        draws[label] = np.resize(np.array(each.draws, np.float64), len(numbers))
    return draws


def contributions(branch: BranchAnswer, measure: str) -> list[Contribution]:
    """Lists the drawn values that clearly move a figure, the strongest first.

    Where runs split, it looks at the large outbreaks, since chance decides most of which runs those are.
    """
    outcomes = branch.values(measure)
    among = branch.is_large if branch.is_split else np.ones(len(branch.runs), np.bool_)
    count = int(among.sum())
    if outcomes is None or count < _MIN_RUNS or np.ptp(outcomes[among]) == 0:
        return []
    ranks = _ranks(outcomes[among])
    found = []
    for label, draws in _draws_by_label(branch).items():
        if np.ptp(draws[among]) > 0:
            share = float(np.corrcoef(ranks, _ranks(draws[among]))[0, 1] ** 2)
            if share * (count - 1) > _MIN_Z**2:
                found.append(Contribution(label, share))
    return sorted(found, key=lambda each: -each.share)
