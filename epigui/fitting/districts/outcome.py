"""What a fit by district has found."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from epigui.arrays import Array
from epigui.engine.project import Project
from epigui.engine.reported.cases import Cases
from epigui.engine.scenario import Scenario
from epigui.errors import quoted
from epigui.experiments.agreement import Reports
from epigui.experiments.experiment import Table
from epigui.experiments.statistics import INTERVAL_NAMES, Interval, percent
from epigui.experiments.varying.ranges import REPORTING
from epigui.experiments.what_ifs.after_a_fit import with_fit
from epigui.fitting.dates import day_text
from epigui.fitting.districts.backtest import district_backtest, district_backtest_text
from epigui.fitting.districts.calibration import CALIBRATION_WEEKS
from epigui.fitting.districts.estimation import LEVELS, backtest_weeks, totals_of
from epigui.fitting.districts.noise import NegativeBinomial
from epigui.fitting.districts.outlook import DistrictOutlook
from epigui.fitting.districts.present import Present
from epigui.fitting.districts.search import tuned_unknowns
from epigui.fitting.districts.setting import DistrictSetting
from epigui.fitting.forecasting.backtest import backtest_table, error_factor
from epigui.fitting.forecasting.coming_weeks import ComingWeeks
from epigui.fitting.outcome import Comparison, FitOutcome
from epigui.fitting.rounding import NORMAL_SCORES, tidy_interval
from epigui.fitting.verdict import MIN_COVERED, Verdict

_TRAVEL = ("travel", "travel_distance")
_REPRODUCTION = "reproduction"
_UNINFORMED = 0.75
"""The reports have told little of an unknown whose uncertainty is still this share of what it was."""
_NEAR_ITS_LIMIT = 0.85
_INCOMPLETE = 0.5
"""A last week below this share of its interval's low end may not be fully reported."""
_WORSE = 1.1
"""A fit is poor if its error is this many times that of "the same as last week"."""


def _weekly_totals(setting: DistrictSetting) -> Reports:
    totals = np.nansum(setting.usable, axis=1)
    ends = setting.ends
    times = [setting.date_of(day) or day for day in ends.tolist()]
    fields = {"kind": "new", "covers": "week-ending", "times": times, "values": totals.tolist()}
    return Reports(
        cases=Cases.checked(dict(setting.total) | fields),
        first=ends - 6,
        last=ends,
        values=totals,
        cumulative=False,
        end=setting.today,
        weekday=np.ones(ends.size),
        usable=np.asarray(np.isfinite(setting.usable).any(axis=1)),
    )


def _without_nan(value: object) -> object:
    return None if isinstance(value, float) and np.isnan(value) else value


def records_of(table: Table) -> list[dict[str, Any]]:
    """Gives its rows for JSON, which has no NaN."""
    rows = zip(*(column.tolist() for column in table.values()), strict=True)
    return [dict(zip(table, map(_without_nan, row), strict=True)) for row in rows]


class DistrictOutcome(FitOutcome):
    """The members that all fits have are for the districts' sum. `outlook` has each district's forecast."""

    @cached_property
    def setting(self) -> DistrictSetting:
        return DistrictSetting(self.scenario, self.design.vary, self.design.hold_back)

    @cached_property
    def outlook(self) -> DistrictOutlook:
        return DistrictOutlook(self.setting, self.arrays, self.design.weeks)

    @cached_property
    def present(self) -> Present:
        return Present(self.setting, self.arrays)

    @property
    def is_fitted(self) -> bool:
        return True

    @cached_property
    def fitted(self) -> Scenario:
        return self.present.scenario.but(doubt=self.present.posterior())

    @cached_property
    def parameters(self) -> dict[str, Interval]:
        deviations = np.sqrt(self.arrays["covariance"].diagonal())
        edges = {
            _REPRODUCTION: self.arrays[_REPRODUCTION]
            * np.exp(NORMAL_SCORES * self.present.deviation_of_contacts),
            REPORTING: np.append(self.setting.fraction, self.present.fractions(np.array([0.05, 0.95]))),
        }
        for unknown, scaled, deviation in zip(
            tuned_unknowns(self.setting), self.arrays["point"], deviations, strict=True
        ):
            edges[unknown.name] = unknown.value_at(scaled + NORMAL_SCORES * deviation)
        edges[REPORTING][1] = edges[REPORTING][:2].min()
        return {name: tidy_interval(each) for name, each in edges.items()}

    @property
    def labels(self) -> dict[str, str]:
        own = {_REPRODUCTION: "Reproduction number now", REPORTING: "Share reported (assumed)"}
        return own | {each.name: each.label for each in tuned_unknowns(self.setting)}

    @property
    def undetermined(self) -> list[str]:
        deviations = np.sqrt(self.arrays["covariance"].diagonal())
        unknowns = zip(tuned_unknowns(self.setting), deviations, strict=True)
        found = [each.name for each, deviation in unknowns if deviation > _UNINFORMED * each.deviation]
        # Travel's scale is flat at its limit, but it is the reports that took it so far.
        if self._is_travel_at_its_limit:
            found = [name for name in found if name != "travel"]
        return found if REPORTING in self.setting.given else [REPORTING, *found]

    @property
    def _is_travel_at_its_limit(self) -> bool:
        least, most = self.setting.travel_range
        return self.parameters["travel"].estimate > least + _NEAR_ITS_LIMIT * (most - least)

    @cached_property
    def comparisons(self) -> list[Comparison]:
        """Each week's sum beside what was expected from the weeks before it."""
        expected = totals_of(self.setting.usable, self.arrays["expected"])[1][:, 0]
        quantiles = NegativeBinomial(*self.arrays["scatter of whole"][0]).quantiles(expected, LEVELS)
        interval = dict(zip(INTERVAL_NAMES, quantiles.T, strict=True))
        reports = _weekly_totals(self.setting)
        return [
            Comparison(reports, self.setting.origin, interval["median"], interval, expected.size, period=7)
        ]

    @cached_property
    def _recent(self) -> tuple[float, float, float]:
        """Of the last weeks: the fit's typical error, that of "the same as last week", and the share covered."""
        reported = self.setting.usable[-CALIBRATION_WEEKS - 1 :]
        observed = reported[1:]
        known = np.isfinite(observed + reported[:-1])
        if not known.any():
            return 1, 1, 0
        predicted = NegativeBinomial(*self.arrays["scatter"][0]).quantiles(
            self.arrays["expected"][-len(observed) :][known], LEVELS
        )
        covered = float(((predicted[:, 0] <= observed[known]) & (observed[known] <= predicted[:, -1])).mean())
        return (
            error_factor(predicted[:, 2], observed[known]),
            error_factor(reported[:-1][known], observed[known]),
            covered,
        )

    @cached_property
    def verdict(self) -> Verdict:
        ours, theirs, covered = self._recent
        weeks = min(CALIBRATION_WEEKS, len(self.setting.counts) - 1)
        text = (
            f"In the last {weeks} weeks fitted, a district's count was typically missed by a factor of {ours:.2f} "
            f'a week ahead; "the same as last week" missed it by {theirs:.2f}.'
        )
        if covered < MIN_COVERED:
            return Verdict(
                True,
                f"Poor fit: the 90 % intervals hold only {percent(covered)} of the districts' latest reports. {text}",
            )
        if ours > _WORSE * theirs:
            return Verdict(
                True, f"Poor fit: a simple rule does better. {text} Check the disease and the reports."
            )
        return Verdict(False, text)

    @cached_property
    def _earlier_forecasts(self) -> dict[int, Array]:
        """By their weeks before the last report: the backtest's if there is one, and else that before any held back."""
        held = self.design.hold_back
        if self.design.backtest and self.experiment.finished:
            return {held + weeks: self.arrays[f"backtest {weeks}"] for weeks in backtest_weeks(self.setting)}
        return {held: self.arrays["quantiles"]} if held else {}

    @cached_property
    def _backtest(self) -> Table:
        return district_backtest(self.outlook, self.setting.holding_back(0), self._earlier_forecasts)

    @cached_property
    def coming_weeks(self) -> ComingWeeks:
        weeks = self.design.weeks
        tested = None
        if made := self._earlier_forecasts:
            whole = self.setting.holding_back(0)
            days = [whole.today - 7 * before for before in made]
            forecasts = np.array([each[:weeks, -1] for each in made.values()])
            tested = backtest_table(_weekly_totals(whole), days, forecasts, weeks)
        return ComingWeeks(
            self.comparisons[0].reports, self.setting.origin, self.arrays["quantiles"][:weeks, -1], tested
        )

    @cached_property
    def tables(self) -> dict[str, Table]:
        outlook = self.outlook
        return {
            "forecast": outlook.forecast,
            "rising": outlook.rising,
            "first_cases": outlook.first_cases,
            "next_week": outlook.next_week,
            "total": self.coming_weeks.tables["forecast"],
            "parameters": self._parameter_table,
            **self._rt_tables,
            "reports": self.comparisons[0].table,
            **({"backtest": self._backtest} if self._backtest else {}),
        }

    @property
    def _details(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict.text,
            "undetermined": self.undetermined,
            "districts": self.outlook.names.size,
            "weeks": len(self.setting.counts),
            "rising": records_of(self.outlook.rising),
            "first_cases": records_of(self.outlook.first_cases),
        }

    def travel_text(self) -> str:
        share, distance = (self.parameters[name] for name in _TRAVEL)
        text = (
            f"Travel makes {Interval(*(100 * each for each in share)).text('% of contacts', '90 %: ')}, and fades "
            f"to half at {distance.text('km')}."
        )
        if self._is_travel_at_its_limit:
            most = self.setting.travel_range[1]
            return (
                f"Travel is at or near its limit of {percent(most)} of contacts, and fades to half at "
                f"{distance.text('km', '90 %: ')}."
            )
        if set(_TRAVEL) & set(self.undetermined):
            return f"{text} The reports say little of this, so it is mostly assumed."
        return text

    def test_text(self) -> str:
        if self.design.hold_back or (self.design.backtest and self.experiment.finished):
            return district_backtest_text(self._backtest)
        return "" if self.verdict.poor else self.verdict.text

    @property
    def remarks(self) -> list[str]:
        now = self.parameters[_REPRODUCTION].text()
        total = self.coming_weeks.first_week.text("reports", "90 %: ")
        end = day_text(self.coming_weeks.ends[0], self.setting.origin)
        texts = [
            f"Forecast: {total} in the week to {end}. The model's reproduction number is {now}.",
            self.outlook.rising_text(),
            self.outlook.first_cases_text(),
            self.travel_text(),
            self.test_text(),
        ]
        return [each for each in texts if each]

    @property
    def warnings(self) -> list[str]:
        setting = self.setting
        warnings = [self.verdict.text] if self.verdict.poor else []
        if silent := int((np.isnan(setting.usable[-1]) & setting.has_reports).sum()):
            warnings.append(
                f"In the last week, {silent:,} of the districts gave no report or a negative one. Their forecast rests "
                "on earlier weeks and on their neighbours."
            )
        if (lacking := setting.lacks_days).any():
            latest = day_text(int(setting.ends[lacking.any(axis=1)][-1]), setting.origin)
            warnings.append(
                f"Days without a report add nothing to their week, so {lacking.sum():,} of the districts' weekly "
                f"counts may be too low, most recently in the week to {latest}. If those cases were never "
                "reported, the forecast may be too low as well."
            )
        last = self.comparisons[0]
        reported = last.reports.values[-1]
        if last.reports.usable[-1] and reported < _INCOMPLETE * last.interval["low_90"][-1]:
            warnings.append(
                f"The last week has only {reported:,.0f} reports, where about {last.fitted[-1]:,.0f} were expected. "
                "If it is not complete, the forecast is far too low: hold back one week."
            )
        if setting.fraction < setting.lowest_fraction * 0.95:
            warnings.append(
                f"With {percent(setting.fraction)} of cases reported, the worst-hit districts would be running out of "
                "susceptible people. Check that share."
            )
        if past := self.present.past_measures:
            more = f" and {len(past) - 1} more" if len(past) > 1 else ""
            warnings.append(
                f"Applying the fit leaves out {quoted(past[0].label)}{more}: what came before the last report is "
                "already in the state and the contacts found."
            )
        if self.scenario.more_cases:
            warnings.append("A fit by district follows only the counts by district, and no further series.")
        return warnings

    def applied(self, project: Project) -> Project:
        """Makes the last day fitted day 0. Each branch keeps its events from then on, at their dates."""
        known = project.scenario
        fitted = replace(
            self.fitted,
            title=known.title,
            description=known.description,
            probes=known.probes,
        )
        last = max(event.day for each in project.branches for event in self.present.events_of(each.scenario))
        return with_fit(project, fitted.but(days=max(fitted.days, last)), self.present.events_of)
