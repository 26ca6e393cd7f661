"""An outbreak of the stochastic model on a board of square districts, and its weekly reports."""

import datetime
from functools import cache

import numpy as np
import shapely

import epigui
from epigui.engine.reported.district_reports import DistrictReports
from epigui.geo.base import Extent
from epigui.geo.features import Feature
from epigui.geo.vector import VectorMap

START = datetime.date(2025, 1, 5)
TRAVEL = 0.15
DISTANCE = 40
SHARE_REPORTED = 0.35


@cache
def board(rows=6, columns=6, side=0.5):
    people = np.random.default_rng(1).lognormal(12.5, 0.6, (rows, columns)).round()
    features = [
        Feature(
            shapely.box(side * column, side * row, side * (column + 1), side * (row + 1)),
            name=f"Ward {row}-{column}",
            population=people[row, column],
        )
        for row in range(rows)
        for column in range(columns)
    ]
    return VectorMap("Board", "", Extent(0, 0, side * columns, side * rows), features)


def place(source=None):
    return epigui.load("city").with_map(source or board()).but(rows=30, columns=30, title="")


@cache
def weekly_infections(seed=0, weeks=12):
    first = epigui.Seed(people=60, shape=epigui.District(name="Ward 1-1"))
    scenario = place().with_parameters(travel=TRAVEL, travel_distance=DISTANCE, reach=1, contacts=0.7)
    cases = epigui.run(scenario.but(events=(first,), days=7 * weeks, seed=seed)).district_cases()
    return np.diff(cases.cumulative[::7], axis=0)


def reports_of(counts, source=None, **fields):
    names = (source or board()).district_names
    usual = {
        "kind": "new",
        "covers": "week-ending",
        "times": [START + datetime.timedelta(7 * week) for week in range(len(counts))],
        "names": [name.upper() for name in names],
        "districts": names,
    }
    return DistrictReports.of(np.array(counts, float), **(usual | fields))


def weekly_reports(seed=0, weeks=12):
    return np.random.default_rng(seed).binomial(weekly_infections(seed, weeks), SHARE_REPORTED)
