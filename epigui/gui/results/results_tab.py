"""The Results tab. Every figure in it comes from the window's one answer."""

from collections.abc import Callable

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QMenu, QPushButton, QSizePolicy, QStackedWidget, QTabBar, QWidget

from epigui.charts.export.figures import Maps
from epigui.charts.plots.answer_plots import answer_plot, drawn_runs_text
from epigui.charts.plots.plot import Plot
from epigui.charts.wording import subject_of
from epigui.engine.scenario import MAX_BEDS
from epigui.errors import InputError
from epigui.experiments.answer.answer import Answer
from epigui.gui.playback.answer_runner import AnswerRunner
from epigui.gui.project.editor import Editor
from epigui.gui.project.exports import Exports
from epigui.gui.results import views
from epigui.gui.results.answer_files import AnswerFiles
from epigui.gui.results.answer_page import AnswerPage
from epigui.gui.results.map_maker import MapMaker
from epigui.gui.results.waiting_page import WaitingPage
from epigui.gui.widgets.fields import ChoiceField, NumberField
from epigui.gui.widgets.layouts import across, configured, down
from epigui.gui.widgets.look import label, push_button, tip
from epigui.gui.widgets.notices import Notice


class ResultsTab(QWidget):
    def __init__(self, editor: Editor, answers: AnswerRunner, notice: Notice, exports: Exports) -> None:
        super().__init__()
        self._editor = editor
        self._answers = answers
        self._notice = notice
        self._exports = exports
        self._files = AnswerFiles(self, editor, answers, notice, exports)
        self._maps = MapMaker(self)
        self._chosen: dict[str, str] = {}
        """By view, the key of its chart or map."""
        self.shown_figure: Plot | Maps | None = None
        self.title = label(role="title")
        self.title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.status = label(role="faint")
        self.briefing = push_button(
            "Save a briefing…",
            self._reported(self.save_briefing),
            "The question, the answer and its assumptions, as a PDF or a web page to hand on.",
        )
        self.briefing.setObjectName("primary")
        self.export = configured(QPushButton("Export"), focusPolicy=Qt.FocusPolicy.TabFocus)
        self._fill_export_menu()
        self.views = configured(
            QTabBar(), accessibleName="Views of the results", drawBase=False, expanding=False
        )
        for view in views.VIEWS:
            self.views.addTab(view)
        self.choice = ChoiceField("Chart or map of the results", letters=17)
        self.beds = configured(NumberField(0, MAX_BEDS, 10, blank="none", letters=8), accessibleName="Beds")
        self.beds.setToolTip(tip("The beds of every branch. They never change a run."))
        self.page = AnswerPage()
        self.waiting = WaitingPage(answers)
        self._lay_out()
        notice.keep_beneath(self)
        self.views.currentChanged.connect(lambda _: self.refresh())
        self.choice.entered.connect(self._choose)
        self.beds.entered.connect(self._set_beds)
        self._maps.made.connect(self.refresh)
        self._maps.failed.connect(notice.fail)
        answers.changed.connect(self.refresh)
        editor.changed.connect(self.refresh)

    def _lay_out(self) -> None:
        self._beds_row = QWidget()
        across(label("Beds"), self.beds, on=self._beds_row, margins=(0, 0, 10, 0))
        self._pages = QStackedWidget()
        self._pages.addWidget(self.waiting)
        self._pages.addWidget(self.page)
        down(
            across((self.title, 1), self.status, self.export, self.briefing, spacing=10),
            across(self.views, None, self._beds_row, self.choice),
            (self._pages, 1),
            on=self,
            margins=(10, 6, 10, 4),
        )

    def _reported(self, act: Callable[[], object]) -> Callable[[], None]:
        def run() -> None:
            with self._notice.reporting():
                act()

        return run

    def _fill_export_menu(self) -> None:
        menu = QMenu(self)
        menu.addAction("This chart or map…", self._reported(self.export_figure))
        menu.addAction("Copy this chart or map", self._reported(lambda: self.export_figure(copy=True)))
        menu.addSeparator()
        menu.addAction("The table of branches as CSV…", self._reported(self.export_table))
        self._export_ages = menu.addAction(
            "The table by age as CSV…", self._reported(self._files.table_by_age)
        )
        self.export.setMenu(menu)

    def save_briefing(self) -> None:
        self._files.briefing()

    def export_table(self) -> None:
        self._files.table()

    def export_figure(self, copy: bool = False) -> None:
        if self.shown_figure is None:
            raise InputError("There is no chart or map yet. Wait until one is shown.")
        self._exports.figure(
            "chart" if isinstance(self.shown_figure, Plot) else "map", self.shown_figure, copy
        )

    @property
    def _view(self) -> str:
        return views.VIEWS[self.views.currentIndex()]

    def _choose(self, key: str) -> None:
        self._chosen[self._view] = key
        self.refresh()

    def _set_beds(self, beds: object) -> None:
        with self._notice.reporting():
            project = self._editor.project.everywhere(lambda each: each.but(beds=beds))
            self._editor.commit("change the beds", project, topic="beds")

    def refresh(self) -> None:
        if not self.isVisible():
            return
        project = self._editor.player.project
        offered = views.views_of(project)
        with QSignalBlocker(self.views):
            if self._view not in offered:
                self.views.setCurrentIndex(0)
            for index, view in enumerate(views.VIEWS):
                if self.views.isTabVisible(index) != (view in offered):
                    self.views.setTabVisible(index, view in offered)
        self._export_ages.setVisible(views.AGES in offered)
        self.title.setText(" ".join(subject_of(project.scenario).split()) or "Results")
        self._beds_row.setVisible(self._view == views.BEDS)
        self.beds.put(project.scenario.beds)
        answer = self._answers.answer
        self.status.setText(self._status_of(answer) if answer else "")
        self.shown_figure = None
        if answer is None or not (figures := views.figures_of(self._view, answer)):
            self.choice.hide()
        else:
            self._show(answer, figures)
        self._pages.setCurrentWidget(self.page if self.shown_figure else self.waiting)
        self.waiting.refresh()

    def _status_of(self, answer: Answer) -> str:
        if not answer.is_final:
            parts = f"Provisional: {answer.runs:,} of {answer.wanted:,} runs", self._answers.progress[1]
            return ", ".join(filter(None, parts))
        each = " of each branch" if len(answer.branches) > 1 else ""
        return f"{answer.runs:,} runs{each}, to day {answer.last_day:,}"

    def _show(self, answer: Answer, figures: dict[str, str]) -> None:
        view = self._view
        page = self.page
        key = self._chosen[view] if self._chosen.get(view) in figures else next(iter(figures))
        self.choice.offer(list(figures.items()))
        self.choice.put(key)
        self.choice.setVisible(len(figures) > 1)
        self.shown_figure = self._maps.maps(answer, key) if view == views.MAPS else answer_plot(answer, key)
        if self.shown_figure:
            page.figure.show_figure(self.shown_figure)
        groups = views.groups_of(view, answer, key)
        page.table.show_groups(answer.project.names, groups, is_provisional=not answer.is_final)
        page.table.setVisible(bool(groups))
        hint = self._answers.left_out or views.what_if_hint(answer)
        for widget, text in (
            (page.words, views.words_of(view, answer)),
            (page.hint, hint if view == views.SUMMARY else ""),
            (page.caption, drawn_runs_text(answer) if groups else ""),
            (page.footnote, views.footnote(answer) if groups else ""),
        ):
            configured(widget, text=text, visible=bool(text))
        page.arrange()

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def shut_down(self) -> None:
        self._maps.shut_down()
