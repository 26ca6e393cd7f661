"""What a likelihood fit has found."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from epigui.arrays import Array
from epigui.engine.events import Event
from epigui.engine.project import Project
from epigui.engine.randomness import seed_of_run
from epigui.engine.scenario import Scenario
from epigui.experiments.experiment import Table
from epigui.experiments.statistics import INTERVAL_NAMES, Interval, percent, rounded
from epigui.experiments.variables import REPORTING
from epigui.experiments.what_ifs.after_a_fit import with_fit
from epigui.experiments.what_ifs.draws import DRAWS, posterior_among
from epigui.fitting.forecasting.coming_weeks import ComingWeeks
from epigui.fitting.forecasting.weeks import usual_length
from epigui.fitting.likelihood.estimates import (
    EDGES,
    around,
    estimates_in,
    first_case,
    interval,
    normal_estimates,
    undetermined_in,
)
from epigui.fitting.likelihood.estimation import RIDGE, misses_of, posterior_in, solution_in
from epigui.fitting.likelihood.implications import Implications, can_recur
from epigui.fitting.likelihood.model_forecast import coming_weeks_in
from epigui.fitting.likelihood.posterior import Posterior
from epigui.fitting.likelihood.problem import FitProblem
from epigui.fitting.likelihood.search import Solution
from epigui.fitting.likelihood.setting import FitSetting
from epigui.fitting.likelihood.unknowns import CONTACTS, FIRST_CASES, START
from epigui.fitting.likelihood.unseen import covariance_of
from epigui.fitting.outcome import Comparison, FitOutcome, finite
from epigui.fitting.verdict import Verdict, oddities, verdict_on

_MAX_NAMED = 3
_LOOSE = 3
"""An interval whose ends are this many times apart."""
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

    def _scenario_at(self, solution: Solution) -> Scenario:
        """It has a change of contacts wherever either story has one, so that a run can draw from both."""
        ridges = self.posterior.ridges if self.is_fitted and RIDGE in self.arrays else ()
        for ridge in ridges:
            solution = solution.with_changes_on(ridge.solution.problem.changes)
        return self.setting.scenario_at(solution)

    @cached_property
    def fitted(self) -> Scenario:
        return self._scenario_at(self.solution)

    @cached_property
    def parameters(self) -> dict[str, Interval]:
        """`start` is the day of one lone case, from the first report. `contacts.DAY` is from that day of `fitted`."""
        if RIDGE in self.arrays:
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
        first = problem.start - self.setting.shift_of(problem)
        levels = {}
        for count, day in enumerate(problem.changes.tolist(), 1):
            level = steps[:count].sum() + EDGES * covariance[:count, :count].sum() ** 0.5
            levels[first + day] = interval(problem.contacts_at(self.solution.point) * np.exp(level))
        return levels

    @property
    def contact_levels(self) -> dict[int, Interval]:
        problem = self.solution.problem
        first = problem.contacts_at(self.solution.point)
        changes = {day + self.setting.shift_of(problem): level for day, level in self._changes.items()}
        return {problem.start: Interval(first, first, first)} | changes

    def _start(self) -> Interval | None:
        """It holds each story's first case. Growth that is only assumed cannot be followed back."""
        best = first_case(self.solution, self.arrays["covariance"])
        if best is None or RIDGE not in self.arrays:
            return best
        others = [
            first_case(each.solution, covariance_of(each.solution)) for each in self.posterior.ridges[1:]
        ]
        if None in others or self._lever in self.undetermined:
            return None
        days = [day for each in filter(None, (best, *others)) for day in each]
        return Interval(best.estimate, min(days), max(days))

    @property
    def _lever(self) -> str:
        problem = self.solution.problem
        return problem.unknowns[problem.lever].name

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
        """The fitted line is the median or, while the search goes on, the mean."""
        reports = self.setting.series[series]
        own = self.solution.problem.owners == series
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
            "day": reports.last - self.setting.shift_of(self.solution.problem),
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
        problem = self.solution.problem
        best = problem.infections_by_age(self.solution.point[None])[0]

        def logs(problem: FitProblem, points: Array) -> Array:
            """Times the share reported, since the reports pin that product down."""
            shares = problem.value_at(points, problem.blocks.reporting[0])
            return np.asarray(np.log(problem.infections_by_age(points) * shares[:, None] + 1e-9))

        shares = problem.value_at(self.posterior.unknowns, problem.blocks.reporting[0])
        drawn = np.exp(self.posterior.of(logs)).T / shares
        edges = np.array([around(*each) for each in zip(best, drawn, strict=True)]).T
        people = self.setting.people * ages.shares
        if not can_recur(problem.disease):
            edges = np.minimum(edges, people)
        table = {
            "age": np.array(ages.labels, object),
            "people": people.round().astype(np.int64),
            **dict(zip(("infections", "low_90", "high_90"), edges.round().astype(np.int64), strict=True)),
        }
        return {"ages": table}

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
    def _assumed(self) -> list[str]:
        """Names the undetermined values that no warning speaks of. Many of the disease's are only counted."""
        problem = self.solution.problem
        warned = [self._lever] if RIDGE in self.arrays else []
        warned += [REPORTING] if self.posterior.ridges[1:] else []
        names = [name for name in self.undetermined if name not in (FIRST_CASES, *warned)]
        own = [name for place in problem.other_values if (name := problem.unknowns[place].name) in names]
        if len(own) <= _MAX_NAMED:
            return [self.labels[name] for name in names]
        others = [self.labels[name] for name in names if name not in own]
        return [*others, f"{len(own)} of the disease's values, marked in the table of parameters"]

    @property
    def remarks(self) -> list[str]:
        if not self.is_fitted:
            return ["Closing in on the reports…"]
        problem = self.solution.problem
        labels = self.labels
        remarks = []
        for index, (reports, verdict) in enumerate(zip(self.setting.series, self.verdicts, strict=True)):
            r2, covered = self.agreement(index, new=True)
            found = oddities(reports, self.setting.origin)
            parts = [
                "" if verdict.poor else verdict.text,
                f"R² {r2:,.2f}{' for new cases' if reports.cases.kind == 'cumulative' else ''}; the 90 % "
                f"interval holds {percent(covered)} of {reports.values.size:,} reports.",
                f"In the reports, {'; '.join(found)}." if found else "",
                *(note.text for note in reports.notes if not note.is_warning),
            ]
            remarks.append(self._of_series(index, " ".join(filter(None, parts))))
        # The first cases depend on the day that the fit starts from, so they say little by themselves.
        shown = [each.name for each in problem.unknowns if each.name not in (FIRST_CASES, *self.undetermined)]
        loose = [
            labels[name] for name in shown if self.parameters[name].high > _LOOSE * self.parameters[name].low
        ]
        values = "; ".join(f"{labels[name]} {self.parameters[name].text()}" for name in shown)
        none = f"No {'further ' if problem.measures else ''}change of contacts is needed."
        changes = {0: none, 1: "Contacts change once."}.get(
            problem.changes.size, f"Contacts change {problem.changes.size} times."
        )
        remarks.append(
            f"Among {self.setting.people:,} people, with 90 % intervals: {values}. {changes}"
            if shown
            else changes
        )
        remarks += self.implications.remarks
        if loose:
            remarks.append(f"Very different values fit about as well for: {'; '.join(loose)}.")
        if assumed := self._assumed:
            remarks.append(
                f"The reports cannot determine these, which stay near what was assumed: {'; '.join(assumed)}."
            )
        if problem.changes.size and REPORTING in shown:
            remarks.append(
                "The share reported is read from how the epidemic runs out of people, which changes of "
                "contacts can mimic."
            )
        return [*remarks[:1], *self._rt_remarks, *self.coming_weeks.remarks, *remarks[1:]]

    @property
    def warnings(self) -> list[str]:
        if not self.is_fitted:
            return []
        warnings = [
            self._of_series(index, each.text) for index, each in enumerate(self.verdicts) if each.poor
        ]
        for index, reports in enumerate(self.setting.series):
            warnings += [self._of_series(index, note.text) for note in reports.notes if note.is_warning]
        problem = self.solution.problem
        if problem.has_other_sources and not self.experiment.is_up_to_date:
            warnings.append(
                "An earlier EpiGUI made this fit, and left out imports and people already ill. Fit again."
            )
        warnings += self.implications.warnings
        if self._lever in self.undetermined and RIDGE in self.arrays:
            allowed = self.parameters[self._lever].texts()
            warnings.append(
                f"The reports cannot determine {self.labels[self._lever]}: anything from {allowed[1]} to "
                f"{allowed[2]} fits, and {allowed[0]} mostly echoes what was assumed."
            )
        for index, each in enumerate(problem.unknowns):
            found = self.parameters[each.name].estimate
            span = each.plausible
            if span and each.name not in self.undetermined and not 0.98 * span[0] <= found <= 1.02 * span[1]:
                cause = ""
                if index == problem.lever and found > span[1]:
                    cause = "This place may be far more crowded than most."
                elif index == problem.lever:
                    cause = "Measures or immunity may already have been holding it back."
                usual = f"its usual range of {span[0]:g} to {span[1]:g}"
                warnings.append(
                    f"{each.label} fits best at {rounded(found)}, beyond {usual}. {cause}".strip()
                )
        return warnings

    def _closest_seed(self) -> int:
        return seed_of_run(
            self.fitted.seed, int(misses_of(self.solution, self.arrays["candidates"]).argmin())
        )

    def applied(self, project: Project) -> Project | None:
        """With a random seed that follows the fit. Other branches keep their own events, after the fit's."""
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
        own_events = [self.setting.after_fit(each, self.solution) for each in self.setting.other_events]
        found = tuple(each for each in fitted.events if each not in own_events)

        def events_of(scenario: Scenario) -> tuple[Event, ...]:
            setting = FitSetting(scenario)
            # The fit replaces the changes of contacts of the branch that it studied, but not a what-if's own.
            own = [each for each in setting.set_contacts if each not in known.events]
            kept = (self.setting.after_fit(each, self.solution) for each in (*setting.other_events, *own))
            return *found, *kept

        return with_fit(project, fitted, events_of)
