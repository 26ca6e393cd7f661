"""Imports reported cases: the reader's guesses are filled in, and its questions are asked."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from textwrap import shorten
from typing import Any

from PySide6.QtWidgets import QDialogButtonBox, QWidget

from epigui.charts.plots.case_plots import series_plot
from epigui.charts.plots.plot import Plot
from epigui.charts.wording import number_text
from epigui.engine.reported.cases import Cases
from epigui.engine.reported.district_reports import DistrictReports
from epigui.errors import InputError, check_whole
from epigui.files.cases.choices import CaseChoices, CaseFindings, OpenQuestions, Question
from epigui.files.cases.reader import CaseFile
from epigui.files.district_counts.places import HEADER
from epigui.files.district_counts.reader import read_by_district
from epigui.files.text import CODE_PAGES
from epigui.fitting.cleaning import cleaned_reports
from epigui.gui.dialogs.import_dialog import DECIMAL_MARKS, ImportDialog, span_text
from epigui.gui.widgets.fields import ChoiceField, NumberField, SwitchField
from epigui.gui.widgets.jobs import Report
from epigui.gui.widgets.layouts import across, configured, down, set_primary
from epigui.gui.widgets.live_chart import LiveChart
from epigui.gui.widgets.look import push_button
from epigui.gui.widgets.tables import TableView
from epigui.gui.wording import in_window_words

_NONE = "\0"
_MAX_FILTERS = 5
_MAX_USUAL_COLUMNS = 3
_YEARS = (1500, 2900)
_FIXED_CHOICES = {
    "kind": (
        "The counts are",
        [
            ("new", "New cases"),
            ("cumulative", "Cumulative"),
            ("prevalence", "People ill, or in hospital, that day"),
            ("list", "One row for each case"),
        ],
    ),
    "weeks": ("Weeks", [("iso", "ISO, from Monday"), ("mmwr", "MMWR, from Sunday")]),
    "week_dates": ("A date is", [("first", "Its week's first day"), ("last", "Its week's last day")]),
    "day_first": ("01/02 means", [("True", "1 February"), ("False", "January 2")]),
    "decimal": ("Decimal mark", DECIMAL_MARKS),
    "encoding": ("Encoding", [(page, page) for page in (*CODE_PAGES, "latin_1")]),
}


def _may_end_incomplete(cases: Cases) -> bool:
    """Whether a fit would correct the last reports, or leave them out."""
    first = cases.times[0]
    reports = cleaned_reports(cases, None if isinstance(first, int) else first)
    return reports.unfinished is not None or bool((reports.last[-1:] < cases.spans(None)[1][-1]).any())


class CasesDialog(ImportDialog):
    AS_MAP = 2
    """The dialog's result if the user says that the table is a grid of population."""
    AND_FIT = 3

    def __init__(
        self,
        parent: QWidget,
        opened: CaseFile,
        reopen: Callable[[CaseChoices], CaseFile] | None,
        choices: CaseChoices | None = None,
    ) -> None:
        super().__init__(parent, "Import reported cases")
        self._opened = opened
        self._reopen = reopen
        self.choices = choices or CaseChoices()
        self.cases: Cases | None = None
        self.by_district: DistrictReports | None = None
        self._leads_to_a_fit = False
        self._findings = CaseFindings()
        self.fields: dict[str, Any] = {}
        self._add("sheet", "Table", ChoiceField(choices=[(title, title) for title in opened.sheets]))
        self.dates = [ChoiceField(name) for name in ("Dates", "Week or month", "Day")]
        for index, field in enumerate(self.dates):
            field.setPlaceholderText("Choose…")
            field.entered.connect(self._choose_dates)
            self.form.addRow("and" if index else "Dates", field)
        self._add("report_date", "Reported on", ChoiceField())
        self._add("value", "Counts", ChoiceField())
        self._add("by", "Places", ChoiceField())
        for name, (text, answers) in _FIXED_CHOICES.items():
            self._add(name, text, ChoiceField(choices=answers))
        self._add("year", "First year", NumberField(*_YEARS, 1))
        self.filters = [
            (ChoiceField("Filter column"), ChoiceField("Filter value")) for _ in range(_MAX_FILTERS)
        ]
        self._filter_rows = [QWidget() for _ in self.filters]
        for (column, value), row in zip(self.filters, self._filter_rows, strict=True):
            column.entered.connect(partial(self._choose_filter_column, value))
            value.entered.connect(self._choose_filters)
            value.setPlaceholderText("Choose…")
            across(column, value, on=row)
            self.form.addRow("Only rows with", row)
        self._add("sum_repeats", "", SwitchField("Add up rows with one date"))
        self._add("complete", "", SwitchField("The last reports are complete"))
        self.align = SwitchField("Run from the first report to the last")
        self.align.put(True)
        self.beside = SwitchField("Keep the earlier reports too, to fit both")
        self.beside.hide()
        self.and_fit = push_button("Import and fit…", lambda: self.done(self.AND_FIT))
        self.buttons.addButton(self.and_fit, QDialogButtonBox.ButtonRole.ActionRole)
        self.as_map = push_button("It is a grid of population, not cases", lambda: self.done(self.AS_MAP))
        self.table = TableView("The file's rows")
        self.chart = LiveChart("The cases as read")
        self.lay_out(down((self.table, 1), (self.chart, 1)), self.align, self.beside, self.as_map)
        self._show_fields(())

    def lead_to_a_fit(self) -> None:
        """With no project open, the reports can only go on to a fit of their own."""
        self.setWindowTitle("Check how your cases are read")
        self._leads_to_a_fit = True
        self._show_buttons()

    @property
    def remarks_made(self) -> list[str]:
        return list(map(in_window_words, self._findings.warnings))

    def _show_buttons(self) -> None:
        """Offer Next in place of Import, if the counts go on to a fit of their own or, by district, to their map."""
        goes_on = self._leads_to_a_fit or self.choices.by is not None
        self.accept_button.setVisible(not goes_on)
        self.align.setVisible(not goes_on)
        self.beside.setEnabled(not goes_on)
        text = "Next" if goes_on else "Import and fit…"
        configured(self.and_fit, text=text, default=goes_on)
        set_primary(self.and_fit, goes_on)
        self.accept_button.setDefault(not goes_on)

    def _add(self, name: str, text: str, field: Any) -> None:
        self.fields[name] = field
        field.setAccessibleName(text or name)
        if isinstance(field, ChoiceField):
            field.setPlaceholderText("Choose…")
        field.entered.connect(partial(self._choose, name))
        self.form.addRow(text, field)

    def _choose(self, name: str, value: Any) -> None:
        if name == "sheet":
            self.choices = CaseChoices()
        elif name == "encoding":
            self.choices = replace(self.choices, date=None, value=None, where=(), report_date=None, by=None)
        elif name == "value" and self.choices.kind == "list":
            self.choices = replace(self.choices, kind=None)
        elif name == "by":
            value = value or None
            where = tuple(each for each in self.choices.where if each[0] != value)
            self.choices = replace(self.choices, where=where)
        if name in ("date", "kind"):  # The rows may no longer be weekly, or dated by onset.
            self.choices = replace(self.choices, week_dates=None, report_date=None)
        self.choices = replace(self.choices, **{name: value == "True" if name == "day_first" else value})
        self.refresh()

    def _choose_dates(self) -> None:
        self._choose("date", tuple(field.value for field in self.dates if field.value not in ("", _NONE)))

    def _offer_values(self, field: ChoiceField, column: str, chosen: str | None) -> None:
        field.offer([(each, each or "(blank)") for each in self._findings.labels.get(column, [])])
        field.put(chosen)
        field.setEnabled(column != _NONE)

    def _choose_filter_column(self, values: ChoiceField, column: str) -> None:
        self._offer_values(values, column, None)
        if column == _NONE:
            self._choose_filters()

    def _choose_filters(self) -> None:
        where = tuple(
            (column.value, value.value) for column, value in self.filters if value.currentIndex() >= 0
        )
        self._choose("where", where)

    def work(self) -> Callable[[Report], Cases | DistrictReports]:
        self.and_fit.setEnabled(False)
        choices = self.choices
        is_prevalence_by_place = bool(choices.by) and choices.kind == "prevalence"
        # That is refused unread, and the form must keep its fields for the cure.
        findings = self._findings if is_prevalence_by_place else CaseFindings()
        self._pending = findings

        def read(report: Report) -> Cases | DistrictReports:
            if is_prevalence_by_place:
                raise InputError(
                    "People who are ill or in hospital on a day cannot be read by place, only new or cumulative "
                    'cases can. Choose "All in one curve" under Places, or another kind of count.'
                )
            if choices.year is not None:
                check_whole("First year", choices.year, *_YEARS)
            if self._reopen and choices.encoding not in (None, self._opened.guessed_encoding):
                self._opened = replace(self._reopen(choices), guessed_encoding=choices.encoding)
            if choices.by:
                return read_by_district(self._opened, choices, findings)
            cases = self._opened.read(choices, findings)
            if choices.complete or _may_end_incomplete(cases):
                findings.guesses["complete"] = choices.complete
            return cases

        return read

    def show_outcome(self, outcome: Cases | DistrictReports | None, error: Exception | None) -> None:
        self.by_district = None
        if isinstance(outcome, DistrictReports):
            self.by_district = outcome
            outcome = outcome.total
        self.cases = outcome
        findings = self._pending
        self._findings = findings
        self.and_fit.setEnabled(outcome is not None)
        questions = error.questions if isinstance(error, OpenQuestions) else ()
        # The fields list every answer, so a long list in a question is cut short.
        self.problem.setText(
            "\n\n".join(shorten(each.question, 170, placeholder=" …?") for each in questions)
            or self.problem.text()
        )
        self._show_fields(questions)
        self._show_buttons()
        self.show_remarks(self.remarks_made)
        self.table.show_columns(
            dict(zip(findings.columns, zip(*findings.preview, strict=True), strict=False))
        )
        if outcome and findings.may_be_prevalence and self.choices.kind is None:
            self._ask_for_kind()
            outcome = None
        self.chart.show_plot(series_plot(outcome) if outcome else Plot("", "", "", ()))
        self.chart.setVisible(outcome is not None)
        if outcome:
            self.summary.setText(self._summary_of(outcome))

    def _summary_of(self, cases: Cases) -> str:
        if cases.kind == "prevalence":
            size = f"at most {number_text(max(cases.values))} at once"
        else:
            size = f"{number_text(cases.cumulative[-1])} cases in all"
        if self.by_district:
            size += f", in {len(self.by_district.names):,} places"
        return f"{len(cases.times):,} reports {span_text(cases.times)}, with {size}"

    def _ask_for_kind(self) -> None:
        """Ask whether the counts are incidence or prevalence. A command only warns, but here it takes one click."""
        self.cases = None
        self.fields["kind"].put(None)
        self.problem.setText("Do these count new cases, or the people who are ill on each day? Choose above.")
        self.accept_button.setEnabled(False)
        self.and_fit.setEnabled(False)

    def _show_fields(self, questions: tuple[Question, ...]) -> None:
        findings = self._findings
        asked = {each.choice for each in questions}
        values = findings.guesses | {
            name: value for name, value in vars(self.choices).items() if value is not None
        }
        columns = [(name, name) for name in findings.columns]
        has_columns = bool(columns) and "wide" not in values
        self.fields["value"].offer(columns)
        self.fields["report_date"].offer(columns)
        named = dict.fromkeys([*findings.labels, self.choices.by])
        places = [(name, f"By {name}") for name in named if name and name != HEADER]
        if (has_columns and len(columns) > _MAX_USUAL_COLUMNS) or self.choices.by == HEADER:
            places.append((HEADER, "Each column is a place"))
        self.fields["by"].offer([("", "All in one curve"), *places])
        values.setdefault("by", "")
        relevant = {
            "by": bool(places),
            "sheet": len(self._opened.sheets) > 1,
            "value": has_columns and values.get("kind") != "list" and self.choices.by != HEADER,
            "kind": True,
            "complete": "complete" in findings.guesses,
            "sum_repeats": values.get("kind") != "list",
        }
        for name, field in self.fields.items():
            self.form.setRowVisible(field, relevant.get(name, name in values or name in asked))
            field.put(str(values.get(name)) if name == "day_first" else values.get(name))
        dates = values.get("date", ())
        for index, field in enumerate(self.dates):
            field.offer(([(_NONE, "no other column")] if index else []) + columns)
            field.put(dates[index] if index < len(dates) else _NONE)
            self.form.setRowVisible(field, has_columns and index <= len(dates))
        self._show_filters(questions)
        only_numbers = not findings.labels and not values.get("date") and len(columns) != 2
        self.as_map.setVisible(self._reopen is not None and self.cases is None and only_numbers)

    def _show_filters(self, questions: tuple[Question, ...]) -> None:
        findings = self._findings
        unanswered = [(each.column, None) for each in questions if each.column in findings.labels]
        wanted: list[tuple[str, str | None]] = [*self.choices.where, *(unanswered or [(_NONE, None)])]
        for index, ((column, value), row) in enumerate(zip(self.filters, self._filter_rows, strict=True)):
            name, text = wanted[index] if index < len(wanted) else (_NONE, None)
            column.offer([(_NONE, "anything"), *((each, each) for each in findings.labels)])
            column.put(name)
            self._offer_values(value, name, text)
            self.form.setRowVisible(row, bool(findings.labels) and index < len(wanted))
