"""What any fit has found, whatever its method."""

import datetime
import warnings
from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from epigui.arrays import Array
from epigui.engine.scenario import Scenario
from epigui.errors import InputError
from epigui.experiments.agreement import Reports, r_squared
from epigui.experiments.experiment import Outcome, Table
from epigui.experiments.statistics import Interval
from epigui.experiments.varying.space import Space
from epigui.fitting.dates import dates_of
from epigui.fitting.forecasting.coming_weeks import ComingWeeks
from epigui.fitting.forecasting.hubverse import HUBVERSE, HubForecast
from epigui.fitting.rounding import finite
from epigui.fitting.rt.estimate import RtEstimate
from epigui.fitting.rt.timing import timing_of
from epigui.fitting.verdict import Verdict


@dataclass(frozen=True, eq=False)
class Comparison:
    """One series of reports beside what the fit expects of each."""

    reports: Reports
    origin: datetime.date | None
    fitted: Array
    interval: dict[str, Array]
    """By `INTERVAL_NAMES`. It is empty while the search goes on."""
    used: int
    """This many of the reports are fitted. The rest are held back."""
    period: int | None = None
    """If reports of unequal lengths should be drawn at one length, its days."""

    @property
    def r2(self) -> float:
        return r_squared(self.reports.values[: self.used], self.fitted[: self.used])

    @property
    def inside(self) -> Array:
        """Whether each report lies within the 90 % interval."""
        values = self.reports.values
        return np.asarray((self.interval["low_90"] <= values) & (values <= self.interval["high_90"]))

    @property
    def covered(self) -> float:
        return float(self.inside[: self.used].mean())

    @property
    def table(self) -> Table:
        reports = self.reports
        return {
            "day": reports.last,
            **({"date": dates_of(reports.last, self.origin)} if self.origin else {}),
            "reported": reports.as_they_stand,
            **({} if reports.unfinished is None else {"corrected": reports.values}),
            "held_back": (np.arange(reports.values.size) >= self.used).astype(np.int64),
            "fitted": self.fitted,
            **self.interval,
            "residual": reports.values - self.fitted,
        }


class PosteriorSample(NamedTuple):
    space: Space
    points: Array
    weights: Array
    """They add up to 1."""
    held_out: list[Array]
    """If the method was tested on runs: their true points, and the points that it named."""


class FitOutcome(Outcome[Any]):
    """The charts, the command and the window read a fit through these members alone."""

    @property
    @abstractmethod
    def parameters(self) -> dict[str, Interval]:
        """The estimates, with 90 % intervals."""

    @property
    @abstractmethod
    def labels(self) -> dict[str, str]:
        """Of the `parameters`."""

    @property
    @abstractmethod
    def fitted(self) -> Scenario: ...

    @property
    @abstractmethod
    def comparisons(self) -> list[Comparison]:
        """For each series, in the form in which it was fitted. It is empty until there is a curve to show."""

    @property
    @abstractmethod
    def verdict(self) -> Verdict:
        """On the first series."""

    @property
    @abstractmethod
    def coming_weeks(self) -> ComingWeeks | None: ...

    @property
    @abstractmethod
    def _details(self) -> dict[str, Any]:
        """The method's own part of the `summary`, with the verdict in it."""

    @property
    def is_fitted(self) -> bool:
        """Until then there is only a curve that closes in on the reports."""
        return self.experiment.finished

    @property
    def as_given(self) -> Comparison:
        """The first series, in the form in which it was reported."""
        return self.comparisons[0]

    @property
    def r2(self) -> float:
        return self.as_given.r2

    @property
    def covered(self) -> float:
        return self.as_given.covered

    @property
    def contact_levels(self) -> dict[int, Interval]:
        """If the method fits contacts over time, their level from each of these days of the reports."""
        return {}

    @property
    def sample(self) -> PosteriorSample | None:
        """If the method keeps draws from the posterior."""
        return None

    def for_a_hub(self, location: str | None = None, target: str | None = None) -> HubForecast:
        coming = self.coming_weeks if self.is_fitted else None
        if coming is None:
            raise InputError("This fit has no forecast to hand to a hub. Fit counts of people, to the end.")
        return HubForecast.of(coming, self.scenario, location, target)

    def hubverse(self, location: str | None = None, target: str | None = None) -> Table:
        """The forecast as forecast hubs take it, with 23 quantiles a week. `epigui.save_csv` writes it.

        location: the hub's code for the place, such as "06"; by default the name of the map or of the reports.
        target: the hub's name for what is counted; by default one such as "wk inc flu hosp".
        """
        forecast = self.for_a_hub(location, target)
        if forecast.warning:
            warnings.warn(forecast.warning, stacklevel=2)
        return forecast.table

    @property
    def _forecast_tables(self) -> dict[str, Table]:
        coming = self.coming_weeks
        if coming is None:
            return {}
        return coming.tables | ({HUBVERSE: self.for_a_hub().table} if coming.origin else {})

    @cached_property
    def rt(self) -> RtEstimate | None:
        """From the same reports as the forecast, and the fitted model's generation time."""
        coming = self.coming_weeks if self.is_fitted else None
        if coming is None:
            return None
        timing = timing_of(self.fitted, self.parameters)
        return RtEstimate.of(coming.reports, coming.origin, timing) if timing else None

    @property
    def _rt_tables(self) -> dict[str, Table]:
        return self.rt.tables if self.rt else {}

    @property
    def _rt_remarks(self) -> list[str]:
        return [self.rt.remark] if self.rt else []

    @cached_property
    def _parameter_table(self) -> Table:
        edges = np.array(list(self.parameters.values()), float).T
        return {
            "parameter": np.array(list(self.parameters), object),
            **dict(zip(Interval._fields, edges, strict=True)),
        }

    @property
    def summary(self) -> dict[str, Any]:
        """What `epigui fit` prints."""
        return {
            "method": self.design.method,
            "parameters": {name: each._asdict() for name, each in self.parameters.items()},
            "r2": finite(self.r2),
            "covered": round(self.covered, 4),
            **self._details,
            "rt": self.rt.summary if self.rt else None,
            "weeks_ahead": self.coming_weeks.rows if self.coming_weeks else [],
            "warnings": self.warnings,
        }
