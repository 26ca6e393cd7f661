"""A fit in one step: the disease, the place or its people, and the dates."""

import datetime
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtWidgets import QDialog, QFormLayout, QWidget

from epigui.charts.plots.case_plots import series_plot
from epigui.charts.wording import count_label
from epigui.engine.events import MAX_DAYS
from epigui.engine.project import Project
from epigui.engine.reported.cases import Cases
from epigui.engine.scenario import Scenario
from epigui.engine.terrain import Map
from epigui.errors import InputError, quoted
from epigui.experiments.agreement import countable_things, counting
from epigui.files.diseases import all_diseases
from epigui.fitting.fit import Fit
from epigui.fitting.method import from_first_case
from epigui.gui.dialogs.name_hints import disease_named_in, place_named_in
from epigui.gui.dialogs.place_chooser import PlaceChooser
from epigui.gui.dialogs.questions import dialog_buttons
from epigui.gui.widgets.fields import ChoiceField, NumberField, TextField
from epigui.gui.widgets.layouts import across, configured, down
from epigui.gui.widgets.look import label
from epigui.gui.widgets.range_chart import RangeChart
from epigui.gui.widgets.reading_fields import ShareField
from epigui.gui.widgets.typed_dates import typed_date, typed_day
from epigui.gui.widgets.typed_text import finish_typing
from epigui.gui.wording import in_window_words
from epigui.models.outbreak import Outbreak

_OPEN_PROJECT = "the open project"


class FitDialog(QDialog):
    def __init__(self, parent: QWidget, scenario: Scenario | None, series: tuple[Cases, ...]) -> None:
        """`scenario` is the open project's, if there is one. It may hold only some of the reports in `series`."""
        super().__init__(parent)
        self.setWindowTitle("Fit to the reported cases")
        self._open = scenario
        self._series = list(series)
        self._place: dict[str, Any] = {}
        self._people: Any = None
        self.scenario: Scenario | None = None
        """None while the choices cannot be fitted."""
        self.design = Fit.of()
        choices = [(name, each.title) for name, each in all_diseases().items()]
        if scenario:
            choices.append((_OPEN_PROJECT, f"The open project: {scenario.title or scenario.model.name}"[:80]))
        self.disease = ChoiceField("Disease", choices)
        self.disease.setPlaceholderText("Choose…")
        self.guesses = label(role="faint", wrap=True)
        self.disease.entered.connect(self._refresh)
        self.place = PlaceChooser()
        self.place.chosen.connect(self._set_place)
        self.people = configured(
            NumberField(0, 10**10, 100_000, blank="how many?", letters=12), accessibleName="People"
        )
        self.people.entered.connect(self._set_people)
        self._reported: float | None = None
        self.reported = configured(ShareField(blank="unknown"), accessibleName="Share reported")
        self.reported.entered.connect(self._set_reported)
        self.counts = [ChoiceField("What the reports count") for _ in series]
        for index, field in enumerate(self.counts):
            field.entered.connect(partial(self._set_counts, index))
        self.dates = [configured(TextField(), accessibleName=name) for name in ("From", "Until")]
        picked = (scenario.cases if scenario else None) or series[0]
        for box, time in zip(self.dates, (picked.times[0], picked.times[-1]), strict=True):
            box.put(str(time))
            box.entered.connect(partial(self._set_date, box))
        self.chart = RangeChart("The reports, and the dates picked")
        self.chart.show_plot(series_plot(series[0]))
        self.chart.picked.connect(self._pick)
        self.summary = label(role="faint", wrap=True)
        self.problem = label(role="error", wrap=True)
        self.reported.tell_problem = self.problem.setText
        self.place.failed.connect(self.problem.setText)
        self._buttons, self.fit = dialog_buttons(self, "Fit")
        self.fit.setObjectName("primary")
        self._lay_out()
        if scenario and scenario.model.disease:
            self.disease.put(_OPEN_PROJECT)
            self.guesses.hide()
        else:
            self._guess_from(series[0].name)
        self._refresh()

    def _guess_from(self, name: str) -> None:
        disease = disease_named_in(name)
        place = place_named_in(name)
        self.disease.put(disease)
        if place:
            self.place.take_place(place)
        guessed = " and ".join(
            text for text, found in (("the disease", disease), ("the place", place)) if found
        )
        self.guesses.setText(f"Guessed from the file's name: {guessed}. Check before you fit.")
        self.guesses.setVisible(bool(guessed))

    def _lay_out(self) -> None:
        form = configured(QFormLayout(), verticalSpacing=8)
        self._form = form
        form.addRow("Disease", self.disease)
        form.addRow("Place", self.place)
        form.addRow("People", self.people)
        for cases, field in zip(self._series, self.counts, strict=True):
            form.addRow(label("Reports count" if len(self.counts) == 1 else cases.name[:14]), field)
        form.addRow("Share reported", self.reported)
        form.addRow("From", self.dates[0])
        form.addRow("Until", self.dates[1])
        side = configured(QWidget(), fixedWidth=370)
        down(form, self.guesses, self.summary, self.problem, None, self._buttons, on=side, spacing=10)
        hint = label("Drag on the chart to pick the dates. Click it to take them all.", "faint")
        across(side, (down(hint, (self.chart, 1)), 1), on=self, spacing=16, margins=(14, 12, 14, 12))
        self.resize(1020, 540)

    @property
    def is_new_outbreak(self) -> bool:
        return bool(self.disease.value != _OPEN_PROJECT)

    def _set_place(self, source: Map | None, shape: tuple[int, int] | None) -> None:
        self._place = {"map": source, "shape": shape}
        self._set_people(None if source else self._people)

    def _set_people(self, people: Any) -> None:
        self._people = people
        self.people.put(people)
        self._refresh()

    def _set_reported(self, share: float | None) -> None:
        self._reported = share
        self.reported.put(share)
        self._refresh()

    def _design_for(self, scenario: Scenario) -> Fit:
        design = Fit.of().completed(scenario)
        if self._reported is None or scenario.model.disease is None:
            return design
        return design.but(
            vary=tuple(design.fitter.with_known_fraction(design.vary, self._reported, asked=True))
        )

    def _set_date(self, box: TextField, text: str) -> None:
        box.put(typed_date(text) or text.strip())
        self._refresh()

    def _set_counts(self, index: int, counts: str) -> None:
        self._series[index] = self._series[index].but(counts=counts)
        self._refresh()

    def _pick(self, low: float, high: float) -> None:
        days = self.chart.plot.curves[0].x
        for box, day in zip(self.dates, (low, high), strict=True):
            box.put(str(self._series[0].times[int(np.abs(days - day).argmin())]))
        self._refresh()

    def _time_in(self, box: TextField) -> datetime.date | int | None:
        """Reads a date or a day's number, in the terms of the reports."""
        text = box.text().strip()
        if not text:
            return None
        first = self._series[0].times[0]
        start = None if self._open is None or self.is_new_outbreak else self._open.start_date
        if isinstance(first, datetime.date):
            if date := typed_date(text):
                return date
            start = start or first
        elif start is None and typed_date(text):
            raise InputError(f"These reports have day numbers, and no dates. Pick them by such, as {first}.")
        day = typed_day(text, start)
        if not isinstance(day, int) or abs(day) > MAX_DAYS:
            raise InputError(
                f"{box.accessibleName()} cannot be {quoted(text)}. Give a date or a day's number."
            )
        return start + datetime.timedelta(day) if start and isinstance(first, datetime.date) else day

    def _picked(self) -> list[Cases]:
        first, last = map(self._time_in, self.dates)
        picked = [each.between(first, last) for each in self._series]
        times: tuple[Any, ...] = self._series[0].times
        days = self.chart.plot.curves[0].x
        low, high = (float(days[times.index(picked[0].times[end])]) for end in (0, -1))
        self.chart.show_range(low, high)
        return picked

    def _without_reports(self) -> Scenario:
        if not self.disease.value:
            raise _NotGivenYet("Choose the disease. If yours is not listed, take the one most like it.")
        if self._open is None or self.is_new_outbreak:
            return Outbreak(
                all_diseases()[self.disease.value], people=self._people, first_cases=1, **self._place
            ).scenario()
        if self._people is not None and self._open.model.disease:
            return self._open.with_parameters(people=self._people)
        return self._open

    def _chosen(self) -> Scenario:
        scenario = self._without_reports()
        for index, (cases, field) in enumerate(zip(self._series, self.counts, strict=True)):
            known = countable_things(scenario, cases.kind == "prevalence")
            usual = counting(scenario, cases, None) if field.count() == 0 else cases
            field.offer([(name, count_label(name, cases.kind == "prevalence")) for name in known.values()])
            if known and usual.counts not in known.values():
                usual = usual.but(counts=next(iter(known.values())))
            self._series[index] = usual
            field.put(usual.counts)
        first, *more = self._picked()
        is_unknown = self.is_new_outbreak and self._people is None and scenario.map is None
        self.people.put(None if is_unknown else scenario.people)
        if is_unknown:
            raise _NotGivenYet(
                "Give the number of people among whom the cases were counted, or choose their place."
            )
        scenario = replace(scenario, cases=first, more_cases=tuple(more))
        if scenario.model.disease and not self.is_new_outbreak:
            return scenario
        return from_first_case(scenario, first)

    def _refresh(self) -> None:
        self._form.setRowVisible(self.place, self.is_new_outbreak)
        has_people = self._open is None or self.is_new_outbreak or self._open.model.disease is not None
        self._form.setRowVisible(self.people, has_people)
        self._form.setRowVisible(self.reported, has_people)
        for field in self.counts:
            self._form.setRowVisible(field, bool(self.disease.value))
        self.scenario = None
        self.problem.clear()
        self.summary.clear()
        try:
            scenario = self._chosen()
            self.design = self._design_for(scenario)
            self.design.check(Project.of(scenario))
        except _NotGivenYet as wanted:
            self.summary.setText(str(wanted))
        except InputError as error:
            self.problem.setText(in_window_words(str(error)))
        else:
            self.scenario = scenario
            ages = f", with the ages of {scenario.ages.name}" if scenario.ages and scenario.ages.name else ""
            instead = " The fit makes a new, untitled project." if self._open and self.is_new_outbreak else ""
            self.summary.setText(
                f"{len(scenario.cases.times) if scenario.cases else 0:,} reports among {scenario.people:,} "
                f"people{ages}.{instead}"
            )

    def accept(self) -> None:
        finish_typing(self)
        people = self._people
        if self.is_new_outbreak and not self.place.finish_search():
            return
        if people != self._people:  # A place that is taken only now must not replace the people typed.
            self._set_people(people)
        if self.scenario:
            super().accept()
        elif not self.problem.text():
            self.problem.setText(self.summary.text())
            self.summary.clear()
            (self.people if self.disease.value else self.disease).setFocus()

    def done(self, result: int) -> None:
        self.place.reader.stop()
        super().done(result)


class _NotGivenYet(Exception):
    """The disease or the population has not been given, which is no mistake."""
