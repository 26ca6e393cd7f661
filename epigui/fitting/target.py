"""The reports that a fit by simulation aims at, and a run's distance from them."""

from dataclasses import dataclass

import numpy as np

from epigui.arrays import Array
from epigui.errors import InputError
from epigui.experiments.agreement import Reports, rmse
from epigui.experiments.runs import result_of, run_as_task
from epigui.experiments.varying.space import Space

FIRST_TRIAL = 1_000_000
"""The search uses run numbers from here up, so the runs that check it, and that users see, are fresh."""
_SHARE_THAT_TOOK_OFF = 0.1
_MIN_REPORTS = 3


@dataclass(frozen=True, eq=False)
class Target:
    space: Space
    reports: Reports
    used: int
    """This many of the reports are fitted. The rest are held back."""

    @classmethod
    def of(cls, space: Space, hold_back: int) -> "Target":
        """Takes the scenario's reports, of which the last `hold_back` weeks are not fitted."""
        scenario = space.scenario
        reports = Reports.of(scenario)
        if reports.values.size < _MIN_REPORTS:
            times = reports.cases.times
            days = (
                f"{scenario.start_date} to {scenario.date_of(scenario.days)}"
                if scenario.start_date
                else f"days 0 to {scenario.days}"
            )
            raise InputError(
                f"A fit needs {_MIN_REPORTS} reports within the simulated days, and has {reports.values.size}: the "
                f"reports run from {times[0]} to {times[-1]}, and the run covers {days}. Align the run with them "
                "(Align under Reported cases, or --align)."
            )
        used = int((reports.last <= reports.last[-1] - 7 * hold_back).sum())
        if used < _MIN_REPORTS:
            raise InputError(f"Holding back {hold_back} weeks leaves {used} reports to fit. Hold back fewer.")
        if np.ptp(reports.values[:used]) == 0:
            raise InputError(
                "The reports to fit are all the same, so they show no outbreak. Choose other data."
            )
        return cls(space, reports, used)

    @property
    def values(self) -> Array:
        return self.reports.values[: self.used]

    def took_off(self, simulated: Array) -> Array:
        """Whether each run came to a tenth of what was reported. If none did, all count."""
        large = simulated[:, : self.used].max(axis=1) >= _SHARE_THAT_TOOK_OFF * self.values.max()
        return np.asarray(large if large.any() else ~large)

    def typical(self, simulated: Array) -> Array:
        """The mean of the runs that took off, as the reported outbreak did."""
        return np.asarray(simulated[self.took_off(simulated)].mean(axis=0))

    def distance(self, simulated: Array) -> float:
        return rmse(self.values, simulated[: self.used])


def reports_of_run(target: Target, item: Array) -> Array:
    """Simulates what a run would have reported. An item is a point, and then the run's number."""
    scenario = target.space.at(item)
    reports = target.reports
    assert scenario.cases is not None
    result = result_of(run_as_task(scenario.but(days=int(reports.last[-1])), int(item[-1])))
    return reports.simulated(reports.totals(result)) * scenario.cases.reporting_fraction


def distance_of_run(target: Target, item: Array) -> float:
    return target.distance(reports_of_run(target, item))


def numbered(points: Array, first_run: int) -> Array:
    """Makes items of the points, each with its own run."""
    return np.column_stack([points, first_run + np.arange(len(points))])
