"""The CSV tables of all branches: what each leads to and what it costs, in all and by age."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epigui.arrays import Array
from epigui.experiments.statistics import Interval, spread_of
from epigui.experiments.what_ifs.paired_runs import PairedRuns

MEASURES = (
    "infections",
    "deaths",
    "peak_ill",
    "peak_hospital",
    "days_over_beds",
    "person_days_restricted",
    "doses",
)
_BY_AGE = ("infections", "deaths")
RELEASED_NAMES = {"infections": "cases"}


class Figure(NamedTuple):
    spread: Interval
    in_run_0: float

    @classmethod
    def of(cls, by_run: Sequence[float]) -> "Figure":
        return cls(spread_of(np.array(by_run[1:])), by_run[0])


def _figure(runs: PairedRuns, branch: int, measure: str) -> Figure | None:
    beds = runs.project.branches[branch].scenario.beds
    values = [value for row in runs.rows if (value := row[branch].value(measure, beds)) is not None]
    return Figure.of(values) if values else None


def _figures_by_age(runs: PairedRuns, branch: int, measure: str) -> dict[str, Figure]:
    """By the group's label. It is empty if the branch has no ages, or lacks the measure."""
    ages = runs.project.branches[branch].scenario.ages
    if ages is None or measure not in runs.rows[0][branch].by_age:
        return {}
    by_group = np.array([row[branch].by_age[measure] for row in runs.rows], np.float64).T
    return {label: Figure.of(by_run.tolist()) for label, by_run in zip(ages.labels, by_group, strict=True)}


def _columns(measure: str, figures: Sequence[Figure | None]) -> dict[str, Array]:
    values = np.array([(*each.spread, each.in_run_0) if each else (np.nan,) * 4 for each in figures])
    prefix = RELEASED_NAMES.get(measure, measure)
    names = (f"{prefix}_{suffix}" for suffix in ("median", "low_90", "high_90", "run_0"))
    return dict(zip(names, values.T, strict=True))


def _about_the_runs(runs: PairedRuns, rows: int) -> dict[str, Array]:
    return {"futures": np.full(rows, runs.count), "parting_day": np.full(rows, runs.parting)}


def age_table(runs: PairedRuns) -> dict[str, Array]:
    """Gives a row for each age group of each branch that has ages."""
    rows = [
        (place, label, people)
        for place, branch in enumerate(runs.project.branches)
        if (ages := branch.scenario.ages)
        for label, people in zip(ages.labels, runs.rows[0][place].by_age["people"], strict=True)
    ]
    places, labels, people = zip(*rows, strict=True)
    table: dict[str, Array] = {
        "branch": np.array([runs.project.names[place] for place in places], object),
        "age": np.array(labels, object),
        "people": np.array(people),
    }
    for measure in _BY_AGE:
        branches = {place: _figures_by_age(runs, place, measure) for place in set(places)}
        if any(branches.values()):
            table |= _columns(measure, [branches[place].get(label) for place, label, _ in rows])
    return table | _about_the_runs(runs, len(rows))


def branch_table(runs: PairedRuns) -> dict[str, Array]:
    """Gives a row for each branch. A measure that none has is left out."""
    table: dict[str, Array] = {"branch": np.array(runs.project.names, object)}
    beds = [each.scenario.beds for each in runs.project.branches]
    for measure in MEASURES:
        figures = [_figure(runs, branch, measure) for branch in range(len(beds))]
        if any(figures):
            table |= _columns(measure, figures)
    return table | {"beds": np.array(beds, np.float64)} | _about_the_runs(runs, len(beds))
