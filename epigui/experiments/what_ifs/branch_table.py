"""The CSV tables of all branches: what each leads to and what it costs, in all and by age."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epigui.arrays import Array
from epigui.experiments.statistics import Interval, spread_of
from epigui.experiments.what_ifs.paired_runs import MeasuredRun, PairedRuns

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
    shown: float
    """In run 0, which is that of `epigui run`."""

    @classmethod
    def of(cls, by_run: Sequence[float]) -> "Figure":
        return cls(spread_of(np.array(by_run[1:])), by_run[0])


def _figure(runs: Sequence[MeasuredRun], measure: str, beds: int | None) -> Figure | None:
    if measure == "days_over_beds" and beds is not None:
        values = [float((run.in_beds > beds).sum()) for run in runs if run.in_beds is not None]
    else:
        values = [run.measures[measure] for run in runs if measure in run.measures]
    return Figure.of(values) if values else None


def _branch_figures(runs: PairedRuns, beds: list[int | None]) -> dict[str, list[Figure | None]]:
    """Gives the figures by measure and branch, for each branch's beds. A measure that none has is left out."""
    branches = list(zip(*runs.rows, strict=True))
    found = {
        measure: [_figure(own, measure, own_beds) for own, own_beds in zip(branches, beds, strict=True)]
        for measure in MEASURES
    }
    return {measure: figures for measure, figures in found.items() if any(figures)}


def _figures_by_age(runs: PairedRuns, branch: int, measure: str) -> dict[str, Figure]:
    """By the group's label. It is empty if the branch has no ages, or lacks the measure."""
    ages = runs.project.branches[branch].scenario.ages
    if ages is None or measure not in runs.rows[0][branch].by_age:
        return {}
    by_group = np.array([row[branch].by_age[measure] for row in runs.rows], np.float64).T
    return {label: Figure.of(by_run.tolist()) for label, by_run in zip(ages.labels, by_group, strict=True)}


def _columns(measure: str, figures: Sequence[Figure | None]) -> dict[str, Array]:
    values = np.array([(*each.spread, each.shown) if each else (np.nan,) * 4 for each in figures])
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


def branch_table(runs: PairedRuns, beds: list[int | None]) -> dict[str, Array]:
    """Gives a row for each branch."""
    table: dict[str, Array] = {"branch": np.array(runs.project.names, object)}
    for measure, figures in _branch_figures(runs, beds).items():
        table |= _columns(measure, figures)
    return table | {"beds": np.array(beds, np.float64)} | _about_the_runs(runs, len(beds))
