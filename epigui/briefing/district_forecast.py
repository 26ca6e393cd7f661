"""What a briefing says of a fit by district."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from epigui.briefing.content import (
    Chapter,
    GridCell,
    Illustration,
    Illustrations,
    Paragraph,
    Part,
    chapter,
    prose_grid,
    section,
    shows,
)
from epigui.briefing.forecast import BriefedFit, figure_rows
from epigui.briefing.phrases import counted, sentences
from epigui.charts.export.figures import Maps
from epigui.charts.plots.district_forecasts import district_figures
from epigui.charts.plots.plot import Plot
from epigui.engine.scenario import Scenario
from epigui.errors import quoted
from epigui.experiments.dates import date_text
from epigui.experiments.experiment import Experiment, Table
from epigui.fitting.districts.outcome import DistrictOutcome

_MAX_ROWS = 20
_HEIGHT_OF_MAPS = 330


def _grid(table: Table) -> list[Part]:
    """Makes a table of the first rows, or nothing if there are none."""
    rows = [list(map(GridCell, row)) for row in zip(*table.values(), strict=True)]
    parts = prose_grid(list(table), rows[:_MAX_ROWS], (2, 1, 2, 1.3)[: len(table)])
    if len(rows) > _MAX_ROWS:
        parts.append(
            Paragraph(
                f"The project's fit lists the other {counted(len(rows) - _MAX_ROWS, 'district')}.", "note"
            )
        )
    return parts


@dataclass(frozen=True)
class BriefedDistricts(BriefedFit):
    outcome: DistrictOutcome

    @cached_property
    def _figures(self) -> dict[str, Illustration]:
        figures = {each.key: (each.title, each.make(each.title)) for each in district_figures(self.outcome)}
        return {
            key: Illustration(figure if isinstance(figure, Plot) else Maps(title, [("", figure)]))
            for key, (title, figure) in figures.items()
        }

    def _when(self, day: int) -> str:
        date = self.outcome.setting.date_of(day)
        return date_text(date) if date else f"day {day:,} of the reports"

    def question(self) -> str:
        setting = self.outcome.setting
        return (
            f"The model follows {counted(len(setting.counts), 'week')} of {quoted(setting.reports.name)} in "
            f"{counted(self.outcome.outlook.names.size, 'district')}, until {self._when(setting.today)}. "
            "What will be reported next, and where?"
        )

    def answer(self) -> list[Paragraph]:
        outlook = self.outcome.outlook
        where = Paragraph(
            sentences(outlook.rising_text(), outlook.first_cases_text()), "answer", lead="By district."
        )
        verdict = self.outcome.verdict
        warnings = [Paragraph(verdict.text, "warning")] if verdict.poor else []
        return [super().answer()[0], where, *warnings]

    def limits(self) -> list[str]:
        return [
            *super().limits(),
            "The runs start from each district's estimated state on the last day reported, and count from there, "
            "so deaths include people infected earlier. "
            "They keep contacts as they are now, while the forecast lets growth and decline wear off.",
            "Fitted travel also stands for whatever else makes nearby districts alike, so the runs may overstate "
            "what a cordon does.",
        ]

    def charts(self) -> list[Illustration]:
        return [self._figures["fit"], self._figures["forecast"]]

    def chart(self, width: float = 1) -> Illustration:
        return self._figures["forecast"]._replace(width=width)

    def map(self) -> Illustration:
        return self._figures["map"]

    def _rising(self) -> list[Part]:
        grid = _grid(self.outcome.outlook.rising_in_words)
        meaning = Paragraph(
            "A rise is a count above both last week's and the district's smoothed level. These districts are more "
            "likely than not to have one."
        )
        return [meaning, *grid] if grid else []

    def _first_cases(self) -> list[Part]:
        grid = _grid(self.outcome.outlook.first_cases_in_words)
        return [Illustrations([self._figures["first-cases"]], _HEIGHT_OF_MAPS), *grid] if grid else []

    def _findings(self) -> list[Part]:
        outcome = self.outcome
        return [
            *(Paragraph(each, "warning") for each in outcome.warnings),
            Paragraph(sentences(outcome.test_text(), outcome.travel_text())),
            *self._estimates(),
        ]

    def chapter(self, front: Chapter) -> Chapter:
        charts = figure_rows([each for each in self.charts() if not shows(front, each)])
        parts = [
            Illustrations([self.map(), self._figures["rise"]], _HEIGHT_OF_MAPS),
            *section("Districts that are rising", self._rising()),
            *section("Districts with no case yet", self._first_cases()),
            *section("What the fit found", [*charts, *self._findings()]),
        ]
        return chapter("The reported cases, by district", parts)


def briefed_fit(experiments: Sequence[Experiment], scenario: Scenario) -> BriefedFit | None:
    fit = BriefedFit.among(experiments, scenario)
    return (
        BriefedDistricts(fit.outcome, scenario) if fit and isinstance(fit.outcome, DistrictOutcome) else fit
    )
