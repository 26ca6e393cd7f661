"""The branches side by side: in words for the window and the briefing, and in numbers for a CSV."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epigui.errors import quoted
from epigui.experiments.answer.answer import AVERTED, COSTS, OUTCOMES, Answer
from epigui.experiments.answer.branch_answer import BranchAnswer
from epigui.experiments.experiment import Table
from epigui.experiments.statistics import Interval, chance_of
from epigui.experiments.what_ifs.branch_table import RELEASED_NAMES, age_table, branch_table

CHANCE = "chance_of_large_outbreak"
CHANCE_OVER_BEDS = "chance_over_beds"
_FEWEST_FOR_AN_INTERVAL = 10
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
            figure = Interval(*(float(f"{each:.{_DIGITS_OF_A_COST}g}") for each in figure))
        estimate, low, high = figure.texts()
        return estimate, "" if low == high else f"{low} to {high}"


class FigureGroup(NamedTuple):
    title: str
    rows: list[FigureRow]


def _filled(rows: list[FigureRow]) -> list[FigureRow]:
    return [row for row in rows if any(row.figures)]


def _groups(*groups: tuple[str, list[FigureRow]]) -> list[FigureGroup]:
    return [FigureGroup(title, _filled(rows)) for title, rows in groups if _filled(rows)]


def _chance_row(answer: Answer) -> FigureRow:
    chances: list[Interval | None] = [each.chance_of_large_outbreak for each in answer.branches]
    return FigureRow(CHANCE, "Chance of a large outbreak", chances)


def _outcome_row(answer: Answer, measure: str) -> FigureRow:
    is_share = measure == "peak_ill" and answer.baseline.counts_shares
    label = "Highest share infected" if is_share else OUTCOMES[measure]
    return FigureRow(measure, label, [each.figure(measure) for each in answer.branches])


def _if_large_row(answer: Answer, measure: str, label: str) -> FigureRow:
    """Takes each branch's own large outbreaks, if any branch's runs split. A few would look certain."""
    is_split = any(each.is_split for each in answer.branches)
    figures = [
        each.figure(measure, each.is_large & is_split)
        if each.is_large.sum() >= _FEWEST_FOR_AN_INTERVAL
        else None
        for each in answer.branches
    ]
    return FigureRow(f"{measure}_if_large", label, figures)


def _large_title(answer: Answer) -> str:
    baseline = answer.baseline
    is_paired = baseline.is_split and len(answer.branches) > 1
    return f"Where {quoted(baseline.name)} is large" if is_paired else "If the outbreak is large"


def _large_rows(answer: Answer, measures: Sequence[str]) -> list[FigureRow]:
    """If the first branch's runs split, every branch gives the same runs, as in the charts."""
    baseline = answer.baseline
    if not baseline.is_split:
        return [_if_large_row(answer, each, OUTCOMES[each]) for each in measures]
    return [
        FigureRow(
            f"{measure}_if_first_large",
            OUTCOMES[measure],
            [each.figure(measure, baseline.is_large) for each in answer.branches],
        )
        for measure in measures
    ]


def _averted_row(answer: Answer, measure: str) -> FigureRow:
    baseline, *others = answer.branches
    figures = [None, *(each.averted(baseline, measure) for each in others)]
    return FigureRow(f"{measure}_averted", AVERTED[measure], figures)


def _averted_if_large_row(answer: Answer, measure: str, label: str) -> FigureRow:
    """It is empty unless the first branch's runs split."""
    baseline, *others = answer.branches
    among = baseline.is_large & baseline.is_split
    figures = [None, *(each.averted(baseline, measure, among) for each in others)]
    return FigureRow(f"{measure}_averted_if_large", label, figures)


def _cost_rows(answer: Answer) -> list[FigureRow]:
    rows = [
        FigureRow(measure, label, [each.figure(measure) for each in answer.branches])
        for measure, label in COSTS.items()
    ]
    return [row for row in rows if any(each and each.high > 0 for each in row.figures)]


def _all_runs(answer: Answer) -> str:
    return f"In all {answer.runs:,} runs"


def main_groups(answer: Answer) -> list[FigureGroup]:
    """Gives every figure that the answer's sentences name, and the costs, under headings."""
    peak = "peak_hospital" if answer.baseline.values("peak_hospital") is not None else "peak_ill"
    outcomes = [*AVERTED, peak]
    against = quoted(answer.baseline.name)
    averted_if_large = [_averted_if_large_row(answer, each, label) for each, label in AVERTED.items()]
    return _groups(
        (_all_runs(answer), [_chance_row(answer), *(_outcome_row(answer, each) for each in outcomes)]),
        (f"Against {against}", [_averted_row(answer, each) for each in AVERTED]),
        (_large_title(answer), _large_rows(answer, outcomes) + averted_if_large),
        ("Costs", _cost_rows(answer)),
    )


def _chance_over_beds(branch: BranchAnswer) -> Interval | None:
    days = branch.values("days_over_beds")
    return None if days is None else chance_of(days > 0)


def peak_groups(answer: Answer) -> list[FigureGroup]:
    """Gives the peaks, and how they stand against the beds."""
    measures = ("days_over_beds", "peak_hospital", "peak_ill", "peak_day")
    chances = [_chance_over_beds(each) for each in answer.branches]
    over = FigureRow(CHANCE_OVER_BEDS, "Chance of too few beds", chances)
    return _groups(
        (_all_runs(answer), [over, *(_outcome_row(answer, each) for each in measures)]),
        (_large_title(answer), _large_rows(answer, measures)),
    )


def _rows_by_age(branches: list[BranchAnswer], measure: str, label: str) -> list[FigureRow]:
    """Branches may have different groups."""
    by_branch = [each.by_age(measure) for each in branches]
    return [
        FigureRow(f"{measure}_{group}", f"{label} {group}", [each.get(group) for each in by_branch])
        for group in dict.fromkeys(group for figures in by_branch for group in figures)
    ]


def age_groups(answer: Answer, measure: str) -> list[FigureGroup]:
    """Gives "infections" or "deaths" by age. Where runs split, it also gives them for the charted runs."""
    baseline = answer.baseline
    large = [each.only(baseline.is_large) for each in answer.branches] if baseline.is_split else []
    label = f"{OUTCOMES[measure]}, aged"
    return _groups(
        (_all_runs(answer), _rows_by_age(answer.branches, measure, label)),
        (_large_title(answer), _rows_by_age(large, measure, label)),
    )


def branches_table(answer: Answer) -> Table:
    """Gives a row for each branch: the columns of `epigui compare`, and then the answer's other figures."""
    table = branch_table(answer.paired, [each.scenario.beds for each in answer.branches])
    groups = (*main_groups(answer), *peak_groups(answer))
    for row in (row for group in groups for row in group.rows):
        name = RELEASED_NAMES.get(row.key, row.key)
        estimate = name if row.key in (CHANCE, CHANCE_OVER_BEDS) else f"{name}_median"
        values = np.array([each or (np.nan,) * 3 for each in row.figures], np.float64)
        table |= dict(zip((estimate, f"{name}_low_90", f"{name}_high_90"), values.T, strict=True))
    return table | {"last_day": np.full(len(answer.branches), answer.last_day)}


def ages_table(answer: Answer) -> Table:
    """Gives a row for each age group of each branch. Medians are whole people, as in the rest of the answer."""
    table = age_table(answer.paired)
    return {name: column.round() if name.endswith("_median") else column for name, column in table.items()}
