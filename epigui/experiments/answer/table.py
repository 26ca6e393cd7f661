"""The branches side by side: in words for the window and the briefing, and in numbers for a CSV."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epigui.arrays import Array, significant
from epigui.errors import quoted
from epigui.experiments.answer.answer import AVERTED, COSTS, OUTCOMES, Answer
from epigui.experiments.answer.branch_answer import BranchAnswer
from epigui.experiments.experiment import Table
from epigui.experiments.statistics import Interval, chance_of
from epigui.experiments.what_ifs.branch_table import RELEASED_NAMES, age_table, branch_table

CHANCE = "chance_of_large_outbreak"
CHANCE_OVER_BEDS = "chance_over_beds"
_PEAKS = ("days_over_beds", "peak_hospital", "peak_ill", "peak_day")
_MIN_FOR_AN_INTERVAL = 10
_DIGITS_OF_A_COST = 3


class FigureRow(NamedTuple):
    key: str
    label: str
    figures: list[Interval | None]
    """By branch."""

    def texts(self) -> list[tuple[str, str]]:
        """Gives each branch's estimate and interval. Either is empty if there is none to show."""
        return [self._texts_of(each) for each in self.figures]

    def _texts_of(self, figure: Interval | None) -> tuple[str, str]:
        if figure is None:
            return "", ""
        if self.key in (CHANCE, CHANCE_OVER_BEDS):
            estimate, low, high = (f"{100 * each:.0f}" for each in figure)
            return f"{estimate}\N{NO-BREAK SPACE}%", f"{low} to {high}"
        if self.key in COSTS:  # They can be all but equal in every run, which does not make them exact.
            figure = Interval(*(significant(each, _DIGITS_OF_A_COST) for each in figure))
        estimate, low, high = figure.texts()
        return estimate, "" if low == high else f"{low} to {high}"


class FigureGroup(NamedTuple):
    title: str
    rows: list[FigureRow]


class _Selection(NamedTuple):
    """The runs that a group of figures is taken from."""

    title: str
    suffix: str
    """Of the rows' keys."""
    masks: list[Array]
    """By branch, and then by run."""


def _all_runs(answer: Answer) -> _Selection:
    masks = [np.ones(answer.runs, np.bool_) for _ in answer.branches]
    return _Selection(f"In all {answer.runs:,} runs", "", masks)


def _unless_few(mask: Array) -> Array:
    """Takes none of a rare kind of run, since a few would look certain."""
    return mask if mask.sum() >= min(_MIN_FOR_AN_INTERVAL, mask.size / 2) else np.zeros_like(mask)


def _large_and_small(answer: Answer) -> tuple[_Selection, _Selection]:
    """If the first branch's runs split, it decides for every branch, as in the charts. Else each has its own."""
    baseline = answer.baseline
    count = len(answer.branches)
    whose = f"Where {quoted(baseline.name)}" if baseline.is_split and count > 1 else "If the outbreak"
    if baseline.is_split:
        suffix = "_if_first"
        large = [baseline.is_large] * count
        small = [~baseline.is_large] * count
    else:
        suffix = "_if"
        large = [_unless_few(each.is_large) for each in answer.branches]
        small = [_unless_few(~each.is_large) for each in answer.branches]
    return (
        _Selection(f"{whose} is large", f"{suffix}_large", large),
        _Selection(f"{whose} is small", f"{suffix}_small", small),
    )


def _is_split(answer: Answer) -> bool:
    """Says whether a median over all runs would, for some branch, describe neither kind of outbreak."""
    return any(each.is_split for each in answer.branches)


def _groups(*groups: tuple[str, list[FigureRow]]) -> list[FigureGroup]:
    """Leaves out the empty rows and groups."""
    filled = (FigureGroup(title, [row for row in rows if any(row.figures)]) for title, rows in groups)
    return [group for group in filled if group.rows]


def _chance_row(answer: Answer) -> FigureRow:
    chances: list[Interval | None] = [each.chance_of_large_outbreak for each in answer.branches]
    return FigureRow(CHANCE, "Chance of a large outbreak", chances)


def _chance_over_beds(branch: BranchAnswer) -> Interval | None:
    days = branch.values("days_over_beds")
    return None if days is None else chance_of(days > 0)


def _outcome_rows(answer: Answer, measures: Sequence[str], runs: _Selection) -> list[FigureRow]:
    labels = OUTCOMES | COSTS
    if answer.baseline.counts_shares:
        labels["peak_ill"] = "Highest share infected"
    branches = list(zip(answer.branches, runs.masks, strict=True))
    return [
        FigureRow(
            measure + runs.suffix, labels[measure], [each.figure(measure, mask) for each, mask in branches]
        )
        for measure in measures
    ]


def _averted_rows(answer: Answer, suffix: str = "", among: Array | None = None) -> list[FigureRow]:
    baseline, *others = answer.branches
    return [
        FigureRow(
            key=f"{measure}_averted{suffix}",
            label=label,
            figures=[None, *(each.averted(baseline, measure, among) for each in others)],
        )
        for measure, label in AVERTED.items()
    ]


def _cost_rows(answer: Answer) -> list[FigureRow]:
    rows = _outcome_rows(answer, list(COSTS), _all_runs(answer))
    return [row for row in rows if any(each and each.high > 0 for each in row.figures)]


def main_groups(answer: Answer) -> list[FigureGroup]:
    """Gives the figures that the answer's sentences name, and the costs, under headings.

    Where runs split, the large and the small outbreaks stand apart, and no outcome is a median of both.
    """
    baseline = answer.baseline
    every = _all_runs(answer)
    outcomes = [*AVERTED, "peak_ill" if baseline.values("peak_hospital") is None else "peak_hospital"]
    against = (f"Against {quoted(baseline.name)}", _averted_rows(answer))
    costs = ("Costs", _cost_rows(answer))
    if not _is_split(answer):
        return _groups(
            (every.title, [_chance_row(answer), *_outcome_rows(answer, outcomes, every)]), against, costs
        )
    large, small = _large_and_small(answer)
    large_rows = _outcome_rows(answer, outcomes, large)
    if baseline.is_split:
        large_rows += _averted_rows(answer, "_if_large", baseline.is_large)
    return _groups(
        (every.title, [_chance_row(answer)]),
        (large.title, large_rows),
        (small.title, _outcome_rows(answer, [baseline.size_measure], small)),
        *([] if baseline.is_split else [against]),
        costs,
    )


def peak_groups(answer: Answer) -> list[FigureGroup]:
    """Gives the peaks, and how they stand against the beds. Where runs split, they are the large outbreaks'."""
    every = _all_runs(answer)
    over = FigureRow(
        CHANCE_OVER_BEDS, "Chance of too few beds", list(map(_chance_over_beds, answer.branches))
    )
    if not _is_split(answer):
        return _groups((every.title, [over, *_outcome_rows(answer, _PEAKS, every)]))
    large, _ = _large_and_small(answer)
    return _groups((every.title, [over]), (large.title, _outcome_rows(answer, _PEAKS, large)))


def age_groups(answer: Answer, measure: str) -> list[FigureGroup]:
    """Gives "infections" or "deaths" by age, in the runs that are charted. Branches may have different groups."""
    runs = _large_and_small(answer)[0] if answer.baseline.is_split else _all_runs(answer)
    by_branch = [
        each.only(mask).by_age(measure) for each, mask in zip(answer.branches, runs.masks, strict=True)
    ]
    rows = [
        FigureRow(
            f"{measure}_{group}",
            f"{OUTCOMES[measure]}, aged {group}",
            [each.get(group) for each in by_branch],
        )
        for group in dict.fromkeys(group for figures in by_branch for group in figures)
    ]
    return _groups((runs.title, rows))


def branches_table(answer: Answer) -> Table:
    """Gives a row for each branch: the columns of `epigui compare`, and then the answer's other figures."""
    table = branch_table(answer.with_run_0)
    of_all_runs = _outcome_rows(answer, list(OUTCOMES), _all_runs(answer)) + _averted_rows(answer)
    groups = (*_groups(("", of_all_runs)), *main_groups(answer), *peak_groups(answer))
    for row in (row for group in groups for row in group.rows):
        name = RELEASED_NAMES.get(row.key, row.key)
        estimate = name if row.key in (CHANCE, CHANCE_OVER_BEDS) else f"{name}_median"
        values = np.array([each or (np.nan,) * 3 for each in row.figures], np.float64)
        table |= dict(zip((estimate, f"{name}_low_90", f"{name}_high_90"), values.T, strict=True))
    return table | {"last_day": np.full(len(answer.branches), answer.last_day)}


def ages_table(answer: Answer) -> Table:
    """Gives a row for each age group of each branch. Medians are whole people, as in the rest of the answer."""
    table = age_table(answer.with_run_0)
    return {name: column.round() if name.endswith("_median") else column for name, column in table.items()}
