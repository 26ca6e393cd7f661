"""Reported cases as dots over a simulated curve."""

from dataclasses import replace

import numpy as np

from epigui.charts.plots.plot import Curve, Plot
from epigui.engine.reported.cases import Cases
from epigui.engine.result import Result
from epigui.engine.scenario import Scenario
from epigui.experiments.agreement import Reports, compared_column
from epigui.models.outbreak import starts_from_present

REPORTED = "reported"
"""The chart's key."""
_PERIODS = {
    "day": "a day",
    "week": "a week",
    "week-ending": "a week",
    "month": "a month",
    "since-last": "since the last report",
}


def follows_the_reports(scenario: Scenario) -> bool:
    """Whether the run starts from the state in which the last of its reports left the districts."""
    is_continued = starts_from_present(scenario)
    return bool(is_continued and scenario.cases and scenario.cases.spans(scenario.start_date)[1][-1] <= 0)


def is_comparable(scenario: Scenario) -> bool:
    return compared_column(scenario) is not None and not follows_the_reports(scenario)


def counts_cases(scenario: Scenario) -> bool:
    """Whether the reports belong beside a run's new and cumulative cases, as deaths or beds do not."""
    cases = scenario.cases
    return (
        cases is not None
        and is_comparable(scenario)
        and cases.kind != "prevalence"
        and (cases.counts == "ill" or cases.counts.startswith("cumulative_"))
    )


def cases_axis(cases: Cases) -> str:
    return {"cumulative": "Cumulative cases", "prevalence": "People on the day"}.get(
        cases.kind, f"Cases {_PERIODS[cases.covers]}"
    )


def reports_axis(scenario: Scenario) -> str:
    assert scenario.cases is not None
    return (
        "Infected share"
        if compared_column(scenario) in scenario.model.share_columns
        else cases_axis(scenario.cases)
    )


def report_days(reports: Reports) -> np.typing.NDArray[np.int64]:
    """A count of new cases stands in the middle of its days."""
    return reports.last if reports.cumulative else (reports.first + reports.last) // 2


def dots_of(reports: Reports, label: str = "Reported") -> Curve:
    return Curve(label, report_days(reports), reports.values, None, "dots")


def expected_reports(result: Result, colour: str) -> Curve:
    """What the run would have reported."""
    cases = result.scenario.cases
    assert cases is not None
    label = "Simulated" if cases.reporting_fraction == 1 else f"Simulated × {cases.reporting_fraction:.3g}"
    reports = Reports.of(result.scenario, result.last_day)
    label += ", joined to the first report" if reports.joined else ""
    totals = reports.totals(result) * cases.reporting_fraction
    if reports.cumulative or cases.covers == "day":
        return Curve(
            label,
            result.table["day"],
            totals if reports.cumulative else np.diff(totals, prepend=0),
            colour,
        )
    return Curve(label, report_days(reports), reports.simulated(totals), colour)


def scaled_dots(scenario: Scenario, cumulative: bool) -> Curve:
    """The reports on the scale of the run's own new or cumulative cases."""
    cases = scenario.cases
    assert cases is not None
    first, last = cases.spans(scenario.start_date)
    if cases.kind == "cumulative":
        first = np.concatenate([[last[0]], last[:-1] + 1])
    days, values = (
        (last, cases.cumulative) if cumulative else ((first + last) // 2, cases.new / (last - first + 1))
    )
    shown = (days >= 0) & (days <= scenario.days)
    shown[0] &= cumulative or cases.kind == "new"
    label = "Reported" if cases.reporting_fraction == 1 else f"Reported ÷ {cases.reporting_fraction:.3g}"
    return Curve(label, days[shown], values[shown] / cases.reporting_fraction, None, "dots")


def series_plot(cases: Cases) -> Plot:
    """The reports alone."""
    start = cases.times[0]
    dots = Curve(
        "",
        cases.spans(None)[1 if cases.covers in ("week-ending", "since-last") else 0],
        np.array(cases.values),
        "#d5400b",
        "dots",
    )
    return Plot(
        "",
        "Day",
        cases_axis(cases),
        (replace(dots, style="solid", opacity=0.3), dots),
        start_date=None if isinstance(start, int) else start,
    )
