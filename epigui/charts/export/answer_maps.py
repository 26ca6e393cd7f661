"""The maps of an answer: how likely the outbreak is to reach each place, and when it does."""

from collections.abc import Sequence

import numpy as np

from epigui.arrays import NEVER
from epigui.charts.export.figures import Maps
from epigui.charts.plots.day_map import arrival_map, chance_map
from epigui.charts.wording import subject_of
from epigui.errors import unknown_name
from epigui.experiments.answer.answer import Answer
from epigui.experiments.statistics import percent

ANSWER_MAPS = {"chance_of_arrival": "Chance of arrival", "day_of_arrival": "Day of arrival"}
_RARE = 0.05
"""Where so few runs arrive, their day says little, and would stretch the scale."""


def answer_maps(answer: Answer, key: str, branches: Sequence[int] = (0,)) -> Maps:
    """Makes one of `ANSWER_MAPS`, with a panel for each of these branches, on one scale."""
    if key not in ANSWER_MAPS:
        raise unknown_name("map", key, ANSWER_MAPS)
    shown = [answer.branches[index] for index in branches]
    runs = min(each.mapped_runs for each in shown)
    if key == "chance_of_arrival":
        title = f"Chance of arrival by day {answer.last_day:,}, from {runs:,} runs"
        snapshots = [chance_map(each.scenario, each.chance_of_arrival) for each in shown]
    else:
        title = f"Day of arrival, from {runs:,} runs: the median of those that reach each place"
        days = [np.where(each.chance_of_arrival < _RARE, NEVER, each.day_of_arrival) for each in shown]
        latest = max(int(each[each != NEVER].max(initial=1)) for each in days)
        snapshots = [
            arrival_map(each.scenario, own, latest, unshaded=f"Reached in under {percent(_RARE)} of runs")
            for each, own in zip(shown, days, strict=True)
        ]
    whose = shown[0].name if len(shown) == 1 < len(answer.branches) else ""
    return Maps(
        title=" · ".join(filter(None, (subject_of(answer.baseline.scenario), whose, title))),
        panels=[(each.name, snapshot) for each, snapshot in zip(shown, snapshots, strict=True)],
    )
