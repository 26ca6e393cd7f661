"""The branches side by side: in words for the window and the briefing, and in numbers for a CSV."""

from typing import NamedTuple

import numpy as np

from epigui.experiments.answer.answer import AVERTED, COSTS, OUTCOMES, Answer
from epigui.experiments.answer.branch_answer import BranchAnswer
from epigui.experiments.experiment import Table
from epigui.experiments.statistics import Interval

CHANCE = "chance_of_large_outbreak"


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
        if self.key == CHANCE:
            estimate, low, high = (f"{100 * each:.0f}" for each in figure)
            return f"{estimate}\N{NO-BREAK SPACE}%", f"{low} to {high}"
        estimate, low, high = figure.texts()
        return estimate, "" if low == high else f"{low} to {high}"


def _averted(answer: Answer, branch: BranchAnswer, measure: str, if_large: bool) -> Interval | None:
    baseline = answer.baseline
    if branch is baseline:
        return None
    return branch.averted(baseline, measure, baseline.is_large if if_large else None)


def figure_rows(answer: Answer) -> list[FigureRow]:
    """Gives the outcomes, what each branch averts against the first, and the costs. Empty rows are left out."""
    branches = answer.branches
    size = answer.baseline.size_measure
    rows = [
        FigureRow(CHANCE, "Chance of a large outbreak", [each.chance_of_large_outbreak for each in branches])
    ]
    for measure, label in OUTCOMES.items():
        rows.append(FigureRow(measure, label, [each.figure(measure) for each in branches]))
        if measure == size and any(each.is_split for each in branches):
            figures = [each.figure(size, each.is_large) for each in branches]
            rows.append(FigureRow(f"{size}_if_large", f"{label}, if it is large", figures))
    for measure, label in AVERTED.items():
        figures = [_averted(answer, each, measure, if_large=False) for each in branches]
        rows.append(FigureRow(f"{measure}_averted", label, figures))
        if measure == size and answer.baseline.is_split:
            figures = [_averted(answer, each, size, if_large=True) for each in branches]
            rows.append(FigureRow(f"{size}_averted_if_large", f"{label}, if it would be large", figures))
    for measure, label in COSTS.items():
        figures = [each.figure(measure) for each in branches]
        if any(each and each.high > 0 for each in figures):
            rows.append(FigureRow(measure, label, figures))
    return [row for row in rows if any(row.figures)]


def age_rows(answer: Answer) -> list[FigureRow]:
    """Gives the infections and the deaths of each age group. Branches may have different groups."""
    rows = []
    for measure in ("infections", "deaths"):
        by_branch = [each.by_age(measure) for each in answer.branches]
        for group in dict.fromkeys(group for figures in by_branch for group in figures):
            label = f"{OUTCOMES[measure]}, aged {group}"
            rows.append(FigureRow(f"{measure}_{group}", label, [each.get(group) for each in by_branch]))
    return rows


def figure_table(answer: Answer) -> Table:
    """Gives a row for each figure of each branch, unrounded."""
    entries = [
        (branch.name, row.key, figure)
        for row in (*figure_rows(answer), *age_rows(answer))
        for branch, figure in zip(answer.branches, row.figures, strict=True)
        if figure is not None
    ]
    names, keys, figures = zip(*entries, strict=True)
    median, low, high = np.array(figures).T
    return {
        "branch": np.array(names, object),
        "figure": np.array(keys, object),
        "median": median,
        "low_90": low,
        "high_90": high,
        "runs": np.full(len(entries), answer.runs),
        "last_day": np.full(len(entries), answer.last_day),
    }
