"""What a fit by ABC or by the network has found."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from epigui.arrays import Array
from epigui.engine.project import Project
from epigui.engine.scenario import Scenario
from epigui.experiments.agreement import r_squared, rmse
from epigui.experiments.experiment import Table
from epigui.experiments.statistics import Interval, intervals_of, percent, rounded, weighted_quantiles
from epigui.experiments.what_ifs.after_a_fit import with_fit
from epigui.experiments.what_ifs.draws import posterior_among
from epigui.fitting.abc_smc import GENERATIONS
from epigui.fitting.forecasting.coming_weeks import ComingWeeks
from epigui.fitting.network import uses_ordered_pairs
from epigui.fitting.outcome import Comparison, FitOutcome, PosteriorSample
from epigui.fitting.rounding import finite, tidy
from epigui.fitting.target import Target
from epigui.fitting.verdict import GOOD_FIT, MIN_COVERED, MIN_R2, Verdict

FRESH_RUNS = 100
FORECAST_RULE = "forecast rule"
"""The entry that fits saved by version 0.2 lack."""
_NO_FIT = 0.5  # Below this R², no estimate is worth a comment.
_UNDETERMINED = 0.6
"""An interval that spans more of its range than this says little: knowing nothing gives 0.9."""


class SimulationOutcome(FitOutcome):
    @cached_property
    def target(self) -> Target:
        return Target.of(self.design.space(self.scenario), self.design.hold_back)

    @cached_property
    def posterior(self) -> Array:
        """Points and their weights; while the search goes on, the latest generation's."""
        names = ("posterior", *(f"posterior {generation}" for generation in range(GENERATIONS, -1, -1)))
        return next(self.arrays[name] for name in names if name in self.arrays)

    @property
    def sample(self) -> PosteriorSample:
        weights = self.posterior[:, -1]
        held_out = np.hsplit(self.arrays["held out"], 2) if "held out" in self.arrays else []
        return PosteriorSample(self.target.space, self.posterior[:, :-1], weights / weights.sum(), held_out)

    @cached_property
    def parameters(self) -> dict[str, Interval]:
        found = {}
        for index, name in enumerate(self.target.space.names):
            median, low, high = weighted_quantiles(
                self.posterior[:, index], self.posterior[:, -1], (0.5, 0.05, 0.95)
            )
            estimate = self.arrays["estimate"][index] if "estimate" in self.arrays else median
            values = tidy(np.array([estimate, low, high])).tolist()
            found[name] = Interval(*(map(round, values) if self.target.space.whole[index] else values))
        return found

    @cached_property
    def labels(self) -> dict[str, str]:
        return {each.name: each.label for each in self.target.space.variables}

    @property
    def fitted(self) -> Scenario:
        return self.target.space.at(self.arrays["estimate"])

    @cached_property
    def typical(self) -> Array:
        """What the fresh runs that take off report, on average."""
        return self.target.typical(self.arrays["fresh"])

    def _agreement(self, simulated: Array) -> float:
        return r_squared(self.target.values, simulated[: self.target.used])

    @property
    def r2(self) -> float:
        return self._agreement(self.typical)

    @cached_property
    def band(self) -> dict[str, Array]:
        """Of fresh runs across the posterior that take off. A running total goes on from the last report fitted."""
        predicted = self.arrays["predicted"]
        used = self.target.used
        runs = predicted[self.target.took_off(predicted)]
        if self.target.reports.cases.kind == "cumulative" and not self._counts_shares:
            runs[:, used:] += self.target.values[-1] - runs[:, used - 1 : used]
        return intervals_of(runs)

    @property
    def _counts_shares(self) -> bool:
        return self.target.reports.columns[0] in self.scenario.model.share_columns

    @cached_property
    def line(self) -> Array:
        """What is drawn as fitted: the `typical` run or, if that leaves the 90 % interval, the median."""
        inside = ((self.band["low_90"] <= self.typical) & (self.typical <= self.band["high_90"])).all()
        return self.typical if inside else self.band["median"]

    @property
    def closest_so_far(self) -> Array | None:
        """A run at the best point of ABC's latest generation."""
        names = (f"closest run {generation}" for generation in range(GENERATIONS, -1, -1))
        return next((self.arrays[name] for name in names if name in self.arrays), None)

    @cached_property
    def comparisons(self) -> list[Comparison]:
        line = self.line if self.is_fitted else self.closest_so_far
        if line is None:
            return []
        interval = self.band if self.is_fitted else {}
        return [Comparison(self.target.reports, self.scenario.start_date, line, interval, self.target.used)]

    @property
    def verdict(self) -> Verdict:
        if not self.r2 >= _NO_FIT:
            return Verdict(
                True,
                "No setting in these ranges fits the reports, so do not rely on these values. Widen the ranges, or "
                "also vary the seeds, the reporting fraction or a dated change.",
            )
        if self.r2 >= MIN_R2 and self.covered >= MIN_COVERED:
            return GOOD_FIT
        return Verdict(
            True,
            f"Poor fit: R² is {self.r2:.2f}, and the 90 % interval holds {percent(self.covered)} of the reports. "
            "Contacts or reporting probably changed on the way: vary a dated change, or fit a disease in the "
            "model city.",
        )

    @cached_property
    def coming_weeks(self) -> ComingWeeks | None:
        """From the reports' trend alone, since these models' runs end with the reports."""
        cases = self.scenario.cases
        design = self.design
        if cases is None or self._counts_shares or not self.is_fitted:
            return None
        last = int(self.target.reports.last[self.target.used - 1]) if design.hold_back else None
        people: float = self.fitted.people
        if cases.kind != "prevalence" and cases.cumulative.max() > people:
            people = math.inf  # People fall ill again and again, or the grid stands for more than it holds.
        return ComingWeeks.by_trend(
            cases,
            start=self.scenario.start_date,
            last_day=last,
            weeks=design.weeks,
            backtest=design.backtest,
            people=people,
            is_from_0_2=FORECAST_RULE not in self.arrays,
        )

    @property
    def held_out_errors(self) -> dict[str, float]:
        """The network's root mean squared error on runs that it was not trained on."""
        if not self.sample.held_out:
            return {}
        true, named = self.sample.held_out
        errors = tidy(np.sqrt(((true - named) ** 2).mean(axis=0))).tolist()
        return dict(zip(self.target.space.names, errors, strict=True))

    @property
    def forecast(self) -> dict[str, float] | None:
        later = slice(self.target.used, None)
        reported = self.target.reports.values[later]
        if reported.size == 0:
            return None
        return {
            "reports": reported.size,
            "within_band": int(self.as_given.inside[later].sum()),
            "rmse": round(rmse(reported, self.band["median"][later]), 4),
        }

    @property
    def _details(self) -> dict[str, Any]:
        fresh = self.arrays["fresh"]
        return {
            "verdict": self.verdict.text,
            "r2_mean_of_all_runs": finite(self._agreement(fresh.mean(axis=0))),
            "r2_median_of_all_runs": finite(self._agreement(np.median(fresh, axis=0))),
            "take_off": float(self.target.took_off(fresh).mean()),
            "reports": self.target.used,
            "forecast": self.forecast,
        }

    @property
    def summary(self) -> dict[str, Any]:
        summary = super().summary
        if errors := self.held_out_errors:
            closest = dict(zip(errors, tidy(self.arrays["closest"]).tolist(), strict=True))
            summary |= {"held_out_rmse": errors, "closest_design_point": closest}
        return summary

    @cached_property
    def tables(self) -> dict[str, Table]:
        space, points, weights, _ = self.sample
        tables = {
            "parameters": self._parameter_table,
            "posterior": space.columns(points, {"weight": weights}),
        }
        if self.is_fitted:
            tables["reports"] = self.as_given.table
        return tables | self._forecast_tables | self._rt_tables

    @property
    def remarks(self) -> list[str]:
        values = "; ".join(f"{self.labels[name]} {each}" for name, each in self.parameters.items())
        if not self.is_fitted:
            return [f"So far, with 90 % intervals: {values}."]
        took_off = int(self.target.took_off(self.arrays["fresh"]).sum())
        runs = (
            f"{FRESH_RUNS} fresh runs"
            if took_off == FRESH_RUNS
            else f"the {took_off} of {FRESH_RUNS} fresh runs that take off"
        )
        remarks = [f"R² {self.r2:,.3f}, for the mean of {runs}. With 90 % intervals: {values}."]
        if not self.verdict.poor:
            remarks.append(f"{self.verdict.text} Its 90 % interval holds {percent(self.covered)} of them.")
        if self._is_aligned:
            remarks += self._left_out
        if errors := self.held_out_errors:
            misses = ", ".join(f"{self.labels[name]} by {error:.2g}" for name, error in errors.items())
            pair = self.scenario.model.ordered_pair if uses_ordered_pairs(self.target.space) else None
            ordered = f" Its design assumes {self.labels[pair[0]]} ≤ {self.labels[pair[1]]}." if pair else ""
            remarks.append(
                f"On runs that it was not trained on, the network typically misses {misses}.{ordered}"
            )
        if forecast := self.forecast:
            remarks.append(
                f"The forecast's 90 % interval holds {forecast['within_band']} of the {forecast['reports']} reports "
                f"held back, and its median misses them by {rounded(forecast['rmse'])} (RMSE)."
            )
        if self.coming_weeks:
            remarks += self.coming_weeks.remarks
            # The runs are held against the reports as given.
            remarks += [f"For the forecast and Rt: {note.text}" for note in self.coming_weeks.reports.notes]
        return remarks + self._rt_remarks

    @property
    def _left_out(self) -> list[str]:
        count = self.target.reports.left_out
        return [f"Reports outside the simulated days are left out ({count} of them)."] if count > 0 else []

    @property
    def _is_aligned(self) -> bool:
        """Reports span most of the run, which is then taken to be the stretch that was meant."""
        reports = self.target.reports
        return bool(reports.last[-1] - reports.first[0] >= 0.75 * self.scenario.days)

    @property
    def warnings(self) -> list[str]:
        space = self.target.space
        warnings = [] if self._is_aligned else self._left_out
        warnings += space.warnings
        if not self.is_fitted:
            return warnings
        if self.verdict.poor:
            warnings.insert(0, self.verdict.text)
        if not self.r2 >= _NO_FIT:
            return warnings
        for span, variable, found in zip(
            space.ranges, space.variables, self.parameters.values(), strict=True
        ):
            width = span.high - span.low
            margins = (
                (found.estimate - span.low, span.low - variable.low),
                (span.high - found.estimate, variable.high - span.high),
            )
            if found.high - found.low > _UNDETERMINED * width:
                warnings.append(
                    f"The data do not determine {variable.named}: most of its range fits about as well."
                )
            elif not found.low <= found.estimate <= found.high:
                warnings.append(
                    f"The estimate of {variable.named} lies outside its own interval, so trust neither. "
                    "Ask for more runs."
                )
            elif any(gap < 0.03 * width and room > 0.03 * width for gap, room in margins):
                warnings.append(f"{variable.named} fits best at the end of its range. Widen the range.")
        return warnings

    def applied(self, project: Project) -> Project | None:
        if not self.is_fitted:
            return None
        space = self.design.space(project.scenario)
        fitted = space.at(self.arrays["estimate"])
        fitted = fitted.but(
            doubt=posterior_among(fitted, [space.at(point) for point in self.arrays["drawn"]])
        )
        return with_fit(project, fitted, lambda each: each.events).with_scenario(fitted)
