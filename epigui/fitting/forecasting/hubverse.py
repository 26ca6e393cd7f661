"""A forecast in the columns that the hubverse's forecast hubs take, with the tasks of the US CDC's FluSight."""

import datetime
import re
from dataclasses import dataclass
from typing import Self

import numpy as np

from epigui.engine.reported.cases import Cases
from epigui.engine.scenario import Scenario
from epigui.errors import InputError, quoted
from epigui.experiments.experiment import Table
from epigui.fitting.dates import WEEKDAY_NAMES
from epigui.fitting.forecasting.coming_weeks import ComingWeeks
from epigui.fitting.forecasting.quantiles import at_levels
from epigui.fitting.forecasting.weeks import usual_length

HUBVERSE = "hubverse"
LEVELS = np.array([10, 25, *range(50, 951, 50), 975, 990]) / 1000
_SATURDAY = 5
_COUNTS = {"hospital": "hosp", "dead": "death"}


def _usual_target(scenario: Scenario, cases: Cases) -> str:
    """Names it as the CDC's hubs name theirs, such as "wk inc flu hosp"."""
    disease = scenario.model.disease
    counts = cases.counts
    words = ["wk", "prev" if cases.kind == "prevalence" else "inc"]
    if disease:
        name = re.findall(r"[^\W_]+", disease.title.lower())[:1]
        words += ["flu"] if name == ["influenza"] else name
        counts = next((state.role for state in disease.states if state.name == counts), None) or counts
    return " ".join([*words, _COUNTS.get(counts, "case")])


def check_dates(cases: Cases) -> None:
    if not cases.dated:
        raise InputError("A forecast hub needs dates, and these reports have day numbers. Give them dates.")


def checked_name(what: str, text: object) -> str:
    """Refuses all but text, since a number would lose the zero of a code such as "06"."""
    if not isinstance(text, str) or not text.strip():
        raise InputError(
            f"The {what} cannot be {quoted(str(text))}. Give it as text, just as the hub writes it."
        )
    return text.strip()


@dataclass(frozen=True, eq=False)
class HubForecast:
    coming: ComingWeeks
    reference_date: datetime.date
    """The end of the first week after the reports. A hub's forecast is handed in during that week."""
    location: str
    target: str

    @classmethod
    def of(cls, coming: ComingWeeks, scenario: Scenario, location: str | None, target: str | None) -> Self:
        cases = coming.reports.cases
        check_dates(cases)
        assert coming.origin
        place = scenario.map.name if scenario.map else re.sub(r"(?<=.)\.[a-z]{3,4}$", "", cases.name)
        return cls(
            coming,
            reference_date=coming.origin + datetime.timedelta(int(coming.ends[0])),
            location=place if location is None else checked_name("location", location),
            target=_usual_target(scenario, cases) if target is None else checked_name("target", target),
        )

    @property
    def table(self) -> Table:
        values = at_levels(self.coming.quantiles, LEVELS, self.coming.most)
        horizons = np.repeat(np.arange(len(values)), LEVELS.size)
        reference_dates = np.full(values.size, np.datetime64(self.reference_date))
        return {
            "reference_date": reference_dates,
            "target": np.full(values.size, self.target, object),
            "horizon": horizons,
            "target_end_date": reference_dates + 7 * horizons,
            "location": np.full(values.size, self.location, object),
            "output_type": np.full(values.size, "quantile", object),
            "output_type_id": np.tile(LEVELS, len(values)),
            "value": values.ravel().astype(np.int64),
        }

    @property
    def warning(self) -> str:
        """Empty if the weeks end on Saturdays. Moving their dates would misname the days that are counted."""
        weekday = self.reference_date.weekday()
        if weekday == _SATURDAY:
            return ""
        saturday = self.reference_date - datetime.timedelta(7 + (weekday - _SATURDAY) % 7)
        cure = (
            f"fit the reports until {saturday}"
            if usual_length(self.coming.reports) == 1
            else "give daily counts, or weeks that end on a Saturday"
        )
        return (
            f"These weeks end on a {WEEKDAY_NAMES[weekday]}, as the reports do. The US hubs take only weeks that end "
            f"on a Saturday: for those, {cure}."
        )
