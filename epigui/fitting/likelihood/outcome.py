"""What a likelihood fit has found."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from epigui.engine.events import Event
from epigui.engine.project import Project
from epigui.engine.randomness import seed_of_run
from epigui.engine.scenario import Scenario
from epigui.experiments.experiment import Table
from epigui.experiments.statistics import INTERVAL_NAMES, Interval, percent
from epigui.experiments.varying.ranges import REPORTING
from epigui.experiments.what_ifs.after_a_fit import with_fit
from epigui.experiments.what_ifs.draws import DRAWS, posterior_among
from epigui.fitting.forecasting.coming_weeks import ComingWeeks
from epigui.fitting.forecasting.weeks import usual_length
from epigui.fitting.likelihood.estimates import (
    estimates_in,
    first_case,
    infections_by_age,
    normal_estimates,
    undetermined_in,
)
from epigui.fitting.likelihood.estimation import errors_of_runs
from epigui.fitting.likelihood.fitted_scenario import event_after_fit, scenario_at
from epigui.fitting.likelihood.implications import Implications
from epigui.fitting.likelihood.model_forecast import coming_weeks_in
from epigui.fitting.likelihood.posterior import Posterior
from epigui.fitting.likelihood.process_noise import covariance_of
from epigui.fitting.likelihood.setting import FitSetting
from epigui.fitting.likelihood.solution import Solution
from epigui.fitting.likelihood.storage import PROFILE, posterior_in, solution_in
from epigui.fitting.likelihood.unknowns import CONTACTS, START
from epigui.fitting.likelihood.wording import EstimateWording
from epigui.fitting.outcome import Comparison, FitOutcome
from epigui.fitting.rounding import NORMAL_SCORES, finite, tidy_interval
from epigui.fitting.verdict import Verdict, oddities, verdict_on

_CURE = "Check the disease, the number of people and what the reports count, or pick the dates of one wave."


class LikelihoodOutcome(FitOutcome):
    @cached_property
    def setting(self) -> FitSetting:
        return (
            FitSetting(self.scenario, self.design.vary)
            .as_saved_in(self.arrays)
            .holding_back(self.design.hold_back)
        )

    @property
    def is_fitted(self) -> bool:
        return "forecast" in self.arrays

    @cached_property
    def solution(self) -> Solution:
        return solution_in(self.arrays, self.setting)

    @cached_property
    def posterior(self) -> Posterior:
        return posterior_in(self.arrays, self.setting)

    @property
    def _has_profile(self) -> bool:
        return PROFILE in self.arrays

    @property
    def _shift(self) -> int:
        return self.setting.shift(self.solution.problem.start)

    def _scenario_at(self, solution: Solution) -> Scenario:
        """Gives it with a change of contacts wherever either mode has one, so that a run can draw from both."""
        profiles = self.posterior.profiles if self.is_fitted and self._has_profile else ()
        for profile in profiles:
            solution = solution.with_changes_on(profile.solution.problem.changes)
        return scenario_at(self.setting, solution)

    @cached_property
    def fitted(self) -> Scenario:
        return self._scenario_at(self.solution)

    @cached_property
    def parameters(self) -> dict[str, Interval]:
        """`start` is the day of one lone case, from the first report. `contacts.DAY` is from that day of `fitted`."""
        if self._has_profile:
            found = estimates_in(self.posterior, self.undetermined)
        else:
            found = normal_estimates(self.solution, self.arrays["covariance"])
        if start := self._start():
            found[START] = start
        return found | {f"{CONTACTS}.{day}": level for day, level in self._changes.items()}

    @cached_property
    def implications(self) -> Implications:
        return Implications(self.posterior, self.parameters[REPORTING])

    @cached_property
    def _changes(self) -> dict[int, Interval]:
        """The level of contacts after each change, by the day of `fitted`."""
        problem = self.solution.problem
        block = problem.blocks.steps
        steps = self.solution.point[block]
        covariance = self.arrays["covariance"][block, block]
        first = problem.start - self._shift
        levels = {}
        for count, day in enumerate(problem.changes.tolist(), 1):
            level = steps[:count].sum() + NORMAL_SCORES * covariance[:count, :count].sum() ** 0.5
            levels[first + day] = tidy_interval(self.solution.contacts * np.exp(level))
        return levels

    @property
    def contact_levels(self) -> dict[int, Interval]:
        first = self.solution.contacts
        changes = {day + self._shift: level for day, level in self._changes.items()}
        return {self.solution.problem.start: Interval(first, first, first)} | changes

    def _start(self) -> Interval | None:
        """Dates the first case, in an interval that holds each mode's. Growth that is only assumed gives none."""
        best = first_case(self.solution, self.arrays["covariance"])
        if best is None or not self._has_profile:
            return best
        others = [
            first_case(each.solution, covariance_of(each.solution)) for each in self.posterior.profiles[1:]
        ]
        if None in others or self.solution.problem.r0_unknown.name in self.undetermined:
            return None
        days = [day for each in filter(None, (best, *others)) for day in each]
        return Interval(best.estimate, min(days), max(days))

    @property
    def labels(self) -> dict[str, str]:
        labels = {each.name: each.label for each in self.solution.problem.unknowns}
        labels[START] = "Days from the first report to the first case"
        for day in self._changes:
            labels[f"{CONTACTS}.{day}"] = f"Contacts from {self.fitted.date_of(day) or f'day {day}'}"
        return labels

    @cached_property
    def undetermined(self) -> list[str]:
        """Those whose estimates come from what was assumed, more than from the reports."""
        return undetermined_in(self.posterior)

    def _compared(self, series: int, new: bool) -> Comparison:
        """Sets a series beside the fitted median or, while the search goes on, the mean."""
        reports = self.setting.series[series]
        own = self.solution.problem.series_of_report == series
        if self.is_fitted:
            band = dict(
                zip(INTERVAL_NAMES, self.arrays["band of new" if new else "band"][:, own], strict=True)
            )
            fitted = band["median"]
        else:
            band = {}
            fitted = self.solution.means[own] if new else reports.as_reported(self.solution.means[own])
        period: int | None = usual_length(reports)
        if not new and reports.before is not None:
            reports = replace(
                reports, values=reports.as_reported(reports.values), cumulative=True, before=None
            )
            period = None
        return Comparison(reports, self.setting.origin, fitted, band, used=fitted.size, period=period)

    @cached_property
    def comparisons(self) -> list[Comparison]:
        return [self._compared(series, new=True) for series in range(len(self.setting.series))]

    @property
    def as_given(self) -> Comparison:
        return self._compared(0, new=False)

    def reports(self, series: int = 0, new: bool = False) -> Table:
        """A series beside the fit: as it was given, or as `new` reports."""
        reports = self.setting.series[series]
        return self._compared(series, new).table | {
            "day": reports.last - self._shift,
            "days_covered": reports.lengths,
            "left_out": (~reports.usable).astype(np.int64),
        }

    def agreement(self, series: int = 0, new: bool = False) -> tuple[float, float]:
        """R², and the share of the reports inside the 90 % interval."""
        compared = self._compared(series, new)
        return compared.r2, compared.covered

    @cached_property
    def verdicts(self) -> list[Verdict]:
        """For each series."""
        return [
            verdict_on(each.reports, each.fitted, each.covered, each.origin, _CURE)
            for each in self.comparisons
        ]

    @property
    def verdict(self) -> Verdict:
        return self.verdicts[0]

    @cached_property
    def coming_weeks(self) -> ComingWeeks:
        return coming_weeks_in(self.experiment, self.design, self.setting)

    @cached_property
    def tables(self) -> dict[str, Table]:
        reports = {
            f"reports_{index + 1}" if index else "reports": self.reports(index)
            for index in range(len(self.setting.series))
        }
        if not self.is_fitted:
            return reports
        determined = [name not in self.undetermined for name in self.parameters]
        return {
            "parameters": self._parameter_table | {"determined": np.array(determined, np.int64)},
            **reports,
            **self._forecast_tables,
            **self._rt_tables,
            **self._age_tables,
        }

    @property
    def _age_tables(self) -> dict[str, Table]:
        """None with a map or painting, whose effect on each age group the fit does not measure."""
        ages = self.scenario.ages
        if ages is None or not self.setting.well_mixed:
            return {}
        return {"ages": infections_by_age(self.posterior, ages)}

    @property
    def _details(self) -> dict[str, Any]:
        new = self.comparisons[0]
        return {
            "r2_of_new_reports": finite(new.r2),
            "covered_of_new_reports": round(new.covered, 4),
            "verdict": self.verdict.text,
            "undetermined": self.undetermined,
            "implied": self.implications.summary,
            "reports": new.used,
        }

    def _of_series(self, index: int, text: str) -> str:
        return f"{self.setting.all_cases[index].name}: {text}" if len(self.setting.series) > 1 else text

    @property
    def _wording(self) -> EstimateWording:
        return EstimateWording(
            problem=self.solution.problem,
            parameters=self.parameters,
            undetermined=self.undetermined,
            has_profile=self._has_profile,
            has_two_modes=len(self.posterior.profiles) > 1,
        )

    def _remark_on_series(self, index: int) -> str:
        reports = self.setting.series[index]
        verdict = self.verdicts[index]
        r2, covered = self.agreement(index, new=True)
        found = oddities(reports, self.setting.origin)
        parts = [
            "" if verdict.poor else verdict.text,
            f"R² {r2:,.2f}{' for new cases' if reports.cases.kind == 'cumulative' else ''}; the 90 % "
            f"interval holds {percent(covered)} of {reports.values.size:,} reports.",
            f"In the reports, {'; '.join(found)}." if found else "",
            *(note.text for note in reports.notes if not note.is_warning),
        ]
        return self._of_series(index, " ".join(filter(None, parts)))

    @property
    def remarks(self) -> list[str]:
        if not self.is_fitted:
            return ["Closing in on the reports…"]
        first, *others = map(self._remark_on_series, range(len(self.setting.series)))
        return [
            first,
            *self._rt_remarks,
            *self.coming_weeks.remarks,
            *others,
            self._wording.estimates,
            *self.implications.remarks,
            *self._wording.caveats,
        ]

    @property
    def warnings(self) -> list[str]:
        if not self.is_fitted:
            return []
        warnings = [
            self._of_series(index, each.text) for index, each in enumerate(self.verdicts) if each.poor
        ]
        for index, reports in enumerate(self.setting.series):
            warnings += [self._of_series(index, note.text) for note in reports.notes if note.is_warning]
        if self.solution.problem.has_other_sources and not self.experiment.is_up_to_date:
            warnings.append(
                "An earlier EpiGUI made this fit, and left out imports and people already ill. Fit again."
            )
        return warnings + self.implications.warnings + self._wording.warnings

    def _closest_seed(self) -> int:
        return seed_of_run(
            self.fitted.seed, int(errors_of_runs(self.solution, self.arrays["candidates"]).argmin())
        )

    def applied(self, project: Project) -> Project | None:
        """Applies the fit with a random seed that follows it. Other branches keep their own events, after the fit's."""
        if not self.is_fitted:
            return None
        fitted = self.fitted
        known = project.scenario
        others = [self._scenario_at(each) for each in self.posterior.solutions(DRAWS)]
        fitted = replace(
            fitted,
            title=known.title,
            description=known.description,
            probes=known.probes,
            seed=self._closest_seed() if "candidates" in self.arrays else known.seed,
            doubt=posterior_among(fitted, others),
        )
        own_events = [
            event_after_fit(each, self.setting, self.solution) for each in self.setting.other_events
        ]
        found = tuple(each for each in fitted.events if each not in own_events)

        def events_of(scenario: Scenario) -> tuple[Event, ...]:
            setting = FitSetting(scenario)
            # The fit replaces the changes of contacts of the branch that it studied, but not a what-if's own.
            own = [each for each in setting.set_contacts if each not in known.events]
            kept = (
                event_after_fit(each, self.setting, self.solution) for each in (*setting.other_events, *own)
            )
            return *found, *kept

        return with_fit(project, fitted, events_of)
