"""The fit by district: its time and memory, and what its model adds to a plain rule."""

import copy
import datetime
import json
import os
import time
import tracemalloc
import warnings
from contextlib import ExitStack
from pathlib import Path
from unittest.mock import patch

import numpy as np

import epigui
from epigui.experiments.statistics import INTERVAL_QUANTILES
from epigui.fitting.districts import estimation, search
from epigui.fitting.districts.setting import DistrictSetting
from tests.fitting.districts.outbreak import board, place, reports_of

LEVELS = np.array(INTERVAL_QUANTILES)
FOLDERS = "EPIGUI_DISTRICT_TASKS"
"""Names a folder of folders, each with cases.csv, districts.geojson, and a task.json with `disease` and `until`."""


class PlainGrowth:
    """Stands in for the disease: a district is one number, which its contacts multiply in each generation."""

    def __init__(self, setting, people):
        self.days = setting.strain.generation_days
        self.people = people
        self.level = np.zeros(people.shape)

    def copy(self):
        return copy.copy(self)

    def travel_weights(self, kilometres, travel_distance):
        return 1 / (1 + (kilometres / travel_distance) ** 2)

    def seed(self, counts):
        self.level = self.level + counts

    def advance(self, meet):
        self.level = self.level + 1e-12
        self.level = self.level + (meet(self.level / self.people) * self.people - self.level) / self.days
        return self.level

    def scale_infected(self, factors):
        self.level = self.level * factors

    def infected(self):
        return self.level

    def susceptible(self):
        return self.people

    def reproduction(self):
        return np.ones(self.people.shape)

    def reached_states(self):
        return {}


def _without_disease():
    return [
        patch.object(DistrictSetting, "model_for", lambda setting, people: PlainGrowth(setting, people)),
        patch.object(DistrictSetting, "lowest_fraction", 0),
    ]


def _without_travel():
    usual = search.tuning_at

    def tuning_at(setting, points):
        return usual(setting, points)._replace(travel=np.zeros((len(points), 1)))

    return [patch.object(module, "tuning_at", tuning_at) for module in (search, estimation)]


def _scores(folder):
    task = json.loads((folder / "task.json").read_text(encoding="utf-8"))
    source = epigui.load_map(folder / "districts.geojson")
    reports = epigui.load_district_cases(folder / "cases.csv", by="district", map=source, kind="new")
    scenario = epigui.load("city").with_disease(epigui.load_disease(task["disease"])).with_map(source)
    counts = reports.new_in(source.district_names)
    gaps = []
    firsts = []
    for until in map(datetime.date.fromisoformat, task["until"]):
        outcome = epigui.fit(scenario, cases=reports.between(None, until))
        observed = counts[reports.times.index(until) + 1 :][:2]
        predicted = outcome.arrays["quantiles"][:2, :-1]
        gaps.append(np.log1p(observed[observed >= 0])[:, None] - np.log1p(predicted[observed >= 0]))
        chances = outcome.tables["next_week"]["chance_of_first_case"]
        firsts.append((np.nansum(chances), (observed[0][np.isfinite(chances)] > 0).sum()))
    gap = np.vstack(gaps)
    loss = (2 * np.maximum(LEVELS * gap, (LEVELS - 1) * gap)).mean()
    covered = ((gap[:, 0] >= 0) & (gap[:, -1] <= 0)).mean()
    expected, seen = np.sum(firsts, axis=0)
    return f"loss {loss:.3f}, {covered:.0%} covered; {expected:.1f} first cases expected, {seen:.0f} seen"


def ablation():
    variants = {
        "the whole fit": [],
        "no travel": _without_travel(),
        "no disease": _without_disease(),
        "neither": _without_travel() + _without_disease(),
    }
    for folder in sorted(Path(os.environ[FOLDERS]).iterdir()):
        for name, patches in variants.items():
            with ExitStack() as stack:
                for each in patches:
                    stack.enter_context(each)
                print(f"{folder.name}, {name}: {_scores(folder)}", flush=True)


def scaling():
    for rows, columns in ((15, 20), (25, 40), (50, 60)):
        source = board(rows, columns)
        scenario = place(source).with_disease(epigui.load_disease("covid"))
        random = np.random.default_rng(0)
        waves = np.sin(np.arange(52)[:, None] / 4 + np.arange(rows * columns) // columns / 10)
        cases = reports_of(random.poisson(random.gamma(10, 5 * np.exp(1.5 * waves))), source)
        tracemalloc.start()
        started = time.process_time()
        epigui.fit(scenario, cases=cases)
        seconds = time.process_time() - started
        print(
            f"{rows * columns:,} districts, 52 weeks: {seconds:.0f} s, {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB",
            flush=True,
        )
        tracemalloc.stop()


def main():
    with warnings.catch_warnings(action="ignore"):
        scaling()
        if FOLDERS in os.environ:
            ablation()
