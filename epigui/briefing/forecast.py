"""What a briefing says of a fit to reported cases, and of its forecast."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from epigui.briefing.content import (
    Chapter,
    GridCell,
    Illustration,
    Illustrations,
    Paragraph,
    Part,
    chapter,
    points,
    prose_grid,
    section,
    shows,
)
from epigui.briefing.phrases import counted, sentences, shortened
from epigui.briefing.rt import rt_answer, rt_section
from epigui.charts.plots.fit_figures import backtest_plot, fit_figures
from epigui.charts.plots.plot import Plot
from epigui.engine.scenario import Scenario
from epigui.errors import quoted
from epigui.experiments.dates import date_text
from epigui.experiments.experiment import Experiment
from epigui.experiments.statistics import Interval, percent
from epigui.experiments.varying.ranges import REPORTING
from epigui.experiments.what_ifs.draws import posterior_values
from epigui.fitting.forecasting.backtest import backtest_remark
from epigui.fitting.forecasting.coming_weeks import ComingWeeks
from epigui.fitting.outcome import FitOutcome

_FURTHER_FIGURES = ("forecast", "contacts")
_LONGEST_WARNING = 340
_HEIGHT = 190
_LONGEST_BESIDE_A_FORECAST = 120
"""In days of reports."""
_COUNTED = {"hospital": "admission", "dead": "death"}


def _in_short(warning: str) -> str:
    """Ends a long one after a whole sentence, if it can."""
    kept = shortened(warning, _LONGEST_WARNING)
    return kept if kept == warning or ". " not in kept else kept[: kept.rindex(". ") + 1]


def _day_text(origin: datetime.date | None, day: int) -> str:
    return date_text(origin + datetime.timedelta(int(day))) if origin else f"day {day:,} of the reports"


def _unit(coming: ComingWeeks, is_one: bool = False) -> str:
    counts = coming.reports.cases.counts
    if coming.reports.prevalence:
        state = {"hospital": " in hospital", "ill": " ill"}.get(counts, "")
        return f"{'person' if is_one else 'people'} reported{state}"
    return f"reported {_COUNTED.get(counts, 'case')}{'' if is_one else 's'}"


def _weeks(coming: ComingWeeks) -> list[tuple[str, Interval]]:
    """Gives when each forecast is for, with its median and 90 % interval."""
    lead = "on" if coming.reports.prevalence else "in the week to"
    return [
        (f"{lead} {_day_text(coming.origin, end)}", Interval(week["median"], week["q05"], week["q95"]))
        for end, week in zip(coming.ends.tolist(), coming.rows, strict=True)
    ]


def _interval_cells(interval: Interval) -> list[GridCell]:
    estimate, low, high = interval.texts()
    return [GridCell(estimate), GridCell(f"{low} to {high}")]


def figure_rows(figures: list[Illustration]) -> list[Part]:
    return [Illustrations([each], _HEIGHT) for each in figures]


@dataclass(frozen=True)
class BriefedFit:
    outcome: FitOutcome
    scenario: Scenario
    """That of the first branch."""

    @classmethod
    def among(cls, experiments: Sequence[Experiment], scenario: Scenario) -> Self | None:
        """Finds the fit of this scenario's reports that its runs use or, failing that, the latest."""
        found = []
        for experiment in reversed(experiments):
            outcome = experiment.outcome if experiment.design.fitting and experiment.finished else None
            if scenario.cases and isinstance(outcome, FitOutcome) and outcome.is_fitted:
                # Applying a fit drops the reports that it held back.
                studied = (outcome.scenario.cases, outcome.fitted.cases)
                if any(each and each.values == scenario.cases.values for each in studied):
                    found.append(cls(outcome, scenario))
        return max(found, key=lambda each: each.is_applied, default=None)

    @cached_property
    def is_applied(self) -> bool:
        """Whether the first branch runs on this fit's values."""
        fitted = self.outcome.fitted
        if fitted.model.name != self.scenario.model.name or fitted.map != self.scenario.map:
            return False
        values = dict(fitted.parameters)
        drawn = posterior_values(self.scenario)
        if not drawn:
            return values == dict(self.scenario.parameters) and set(fitted.events) <= set(
                self.scenario.events
            )
        return all(
            each.event in fitted.events if each.event else values.get(each.name, each.fitted) == each.fitted
            for each in drawn
        )

    @cached_property
    def _plots(self) -> dict[str, Plot]:
        offered = (each for each in fit_figures(self.outcome) if each.key in ("fit", *_FURTHER_FIGURES))
        figures = {each.key: each.make(each.title) for each in offered}
        return {key: figure for key, figure in figures.items() if isinstance(figure, Plot)}

    def question(self) -> str:
        compared = self.outcome.comparisons[0]
        reports = compared.reports
        first, last = (
            _day_text(compared.origin, day) for day in (reports.first[0], reports.last[compared.used - 1])
        )
        held_back = counted(self.outcome.design.hold_back, "week").removeprefix("1 ")
        asked = "What will be reported next?" if self.outcome.coming_weeks else ""
        return sentences(
            f"The model is fitted to {counted(compared.used, 'report')} of {quoted(reports.cases.name)}, "
            f"from {first} to {last}",
            f"The reports of the last {held_back} are held back, to test its forecast"
            if self.outcome.design.hold_back
            else asked,
        )

    def answer(self) -> list[Paragraph]:
        """Gives the forecast, and how far the fit can be relied on."""
        outcome = self.outcome
        found = []
        if coming := outcome.coming_weeks:
            (when, first), *later = _weeks(coming)
            text = f"About {first.text(_unit(coming, first.estimate == 1), '90 %: ')} {when}"
            if later:
                text += f", and {later[-1][1].text()} {later[-1][0]}"
            found.append(Paragraph(f"{text}.", "answer", lead="Forecast."))
        found += rt_answer(outcome.rt)
        covered = f"Its 90 % interval holds {percent(outcome.comparisons[0].covered)} of the reports."
        if outcome.verdict.poor:
            return [*found, Paragraph(_in_short(outcome.verdict.text), "warning")]
        warnings = (_in_short(each) for each in outcome.warnings[:1])
        return [*found, Paragraph(sentences(outcome.verdict.text, covered, *warnings))]

    @cached_property
    def undetermined(self) -> list[str]:
        """Names the values that the reports say too little of."""
        return list(self.outcome.summary.get("undetermined", []))

    def unfitted(self) -> list[str]:
        """Says which of the runs' figures the reports do not bear out."""
        scenario = self.scenario
        series = {each.counts for each in filter(None, (scenario.cases, *scenario.more_cases))}
        texts = []
        if self.is_applied and REPORTING in self.undetermined:
            texts.append(
                "The reports do not tell what share of the cases is reported, so the number of infections "
                "rests on an assumption."
            )
        roles = {each.role for each in scenario.model.disease.states} if scenario.model.disease else set()
        if self.is_applied and roles & _COUNTED.keys() and not series & _COUNTED.keys():
            texts.append("No deaths or admissions were fitted. They follow from the disease's own values.")
        return texts

    def limits(self) -> list[str]:
        reports = self.outcome.comparisons[0].reports
        texts = ["Late or incomplete recent reports would make the outbreak seem to slow down."]
        if reports.unfinished is not None or reports.set_aside.size:
            texts = [
                "The latest reports are incomplete, so the latest figures rest mostly on the days before."
            ]
        if self.outcome.coming_weeks:
            texts.append("The forecast does not allow for future measures, variants or holidays.")
        return texts

    def caution(self) -> str:
        """Warns if the runs and the forecast do not rest on the same values. It is empty if they do."""
        if self.is_applied:
            return ""
        return "The runs do not use the fitted values, so they need not follow the reports. Apply the fit to use them."

    def chart(self, width: float = 1) -> Illustration:
        """Beside a long series, the forecast would be too small to read, so it then gets the chart."""
        reports = self.outcome.comparisons[0].reports
        is_long = reports.end - reports.first[0] > _LONGEST_BESIDE_A_FORECAST
        return self.charts()[-1 if is_long else 0]._replace(width=width)

    def charts(self) -> list[Illustration]:
        """Gives the fit's and, if there is one, the forecast's."""
        plot = self._plots["fit"]
        if coming := self.outcome.coming_weeks:
            # In grey, only this line says where the forecast begins.
            return [
                Illustration(replace(plot, today=coming.reports.end)),
                Illustration(self._plots["forecast"]),
            ]
        return [Illustration(plot)]

    def _forecast(self) -> list[Part]:
        coming = self.outcome.coming_weeks
        if coming is None:
            return []
        rows = [
            [GridCell(when[0].upper() + when[1:]), *_interval_cells(each)] for when, each in _weeks(coming)
        ]
        head = (_unit(coming).capitalize(), "Median", "90 % interval")
        meaning = "The forecast counts what will be reported, which is not everybody infected"
        return [*prose_grid(head, rows, (2, 1, 1)), Paragraph(sentences(meaning, coming.basis))]

    def _backtest(self) -> list[Part]:
        """Gives the test that was asked for or, failing that, the quick one."""
        coming = self.outcome.coming_weeks
        if coming is None:
            return []
        tested = coming.quickly_tested if coming.tested is None else coming.tested
        if tested is None:
            return [Paragraph("This forecast has not been tested on the earlier weeks of these reports.")]
        if tested["made_on"].size == 0:
            return [Paragraph(backtest_remark(tested))]
        caveat = coming.quick_caveat if coming.tested is None else ""
        return [
            Paragraph(sentences(backtest_remark(tested), caveat)),
            *figure_rows([Illustration(backtest_plot(coming, tested, "Backtest"))]),
        ]

    def _estimates(self) -> list[Part]:
        rows = []
        for name, interval in self.outcome.parameters.items():
            note = "The reports do not determine it." if name in self.undetermined else ""
            rows.append([GridCell(self.outcome.labels[name], note), *_interval_cells(interval)])
        return prose_grid(("Value", "Estimate", "90 % interval"), rows, (2, 1, 1))

    def _findings(self) -> list[Part]:
        outcome = self.outcome
        told = outcome.coming_weeks.remarks if outcome.coming_weeks else []
        told = [*told, outcome.rt.remark] if outcome.rt else told
        contacts = [Illustration(self._plots["contacts"])] if len(outcome.contact_levels) > 1 else []
        return [
            *(Paragraph(each, "warning") for each in outcome.warnings),
            *points([each for each in outcome.remarks if each not in told]),
            *self._estimates(),
            *figure_rows(contacts),
        ]

    def chapter(self, front: Chapter) -> Chapter:
        parts = [
            *figure_rows([each for each in self.charts() if not shows(front, each)]),
            *section("The forecast", self._forecast()),
            *section("How earlier forecasts did", self._backtest()),
            *rt_section(self.outcome.rt, _HEIGHT),
            *section("What the fit found", self._findings()),
        ]
        return chapter("The reported cases", parts)
