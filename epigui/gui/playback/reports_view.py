"""How the reports by district are shown on the map."""

from dataclasses import dataclass, replace
from typing import Literal

from epigui.engine.display import Layer
from epigui.engine.scenario import Scenario
from epigui.experiments.dates import date_text
from epigui.experiments.reported.weekly_counts import WeeklyCounts
from epigui.experiments.snapshots import Snapshot, by_district

Showing = Literal["reports", "both", "model"]


def awaits_fit(scenario: Scenario) -> bool:
    """Whether it has reports by district after day 0. A fit that is applied starts the run where they end."""
    reports = scenario.district_reports
    return reports is not None and bool(reports.spans(scenario.start_date)[1][-1] > 0)


def period_text(scenario: Scenario, counts: WeeklyCounts, report: int) -> str:
    last = int(counts.last[report])
    days = last - int(counts.first[report]) + 1
    date = scenario.date_of(last)
    end = date_text(date) if date else f"day {last}"
    return {1: end, 7: f"week to {end}"}.get(days, f"{days} days to {end}")


@dataclass(frozen=True)
class ReportsView:
    showing: Showing = "model"
    as_rates: bool = True
    earlier_day: int | None = None
    """A day before day 0, which the timeline cannot reach, to show in place of the timeline's."""

    def showing_for(self, scenario: Scenario) -> Showing:
        return self.showing if scenario.district_reports and scenario.map else "model"

    def report(self, counts: WeeklyCounts, day: int) -> int:
        return counts.report_on(self.earlier_day if day == 0 and self.earlier_day is not None else day)

    def instead_of(self, snapshot: Snapshot) -> Snapshot:
        """Return the map of the reports for the day of a run's snapshot, under the same zones."""
        counts = WeeklyCounts.of(snapshot.scenario)
        if counts is None:
            return snapshot
        report = self.report(counts, snapshot.day)
        scale = counts.scale(self.as_rates)
        layer = Layer("reported", counts.title(self.as_rates), scale.swatches)
        shown = by_district(snapshot, layer, scale.codes(report))
        return replace(shown, period=period_text(snapshot.scenario, counts, report))
