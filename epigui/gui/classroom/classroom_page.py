"""The page that a class sees: a lesson, or any project as a presentation."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QHideEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from epigui.experiments.answer.table import CHANCE
from epigui.gui.classroom.class_chart import ClassChart
from epigui.gui.classroom.explanation import Explanation
from epigui.gui.classroom.lesson_controls import LessonControls
from epigui.gui.classroom.outcomes import outcome_texts, result_text
from epigui.gui.classroom.play_row import PlayRow
from epigui.gui.classroom.question import QuestionHeading
from epigui.gui.map.map_pair import MapPair
from epigui.gui.map.toolbox import Toolbox
from epigui.gui.panels.chosen_chart import OF_ALL_RUNS
from epigui.gui.panels.results_panel import ResultsPanel
from epigui.gui.playback.answer_runner import AnswerRunner
from epigui.gui.playback.frames import Frame, View
from epigui.gui.playback.playback_bar import PlaybackBar
from epigui.gui.project.editor import Editor
from epigui.gui.widgets.layouts import across, configured, down, scrolling
from epigui.gui.widgets.look import icon_button, label, push_button, set_icon
from epigui.gui.widgets.notices import Notice

_USUAL_SIZE = (1280, 700)
_LESSON_MAGNIFICATION = 1.15
_PRESENTATION_MAGNIFICATION = 1.65
"""Both are for a page of the usual size, and grow with the page."""
_TYPE = 13
"""In pixels, before it is magnified."""
_QUESTION_TIMES_THE_TYPE = 1.6
_LEFT_SHARE = 4
_RIGHT_SHARE = 3
_LINES_OF_THE_FOOT = 8.6


class ClassroomPage(QWidget):
    start_page_wanted = Signal()
    full_window_wanted = Signal()
    presenting_toggled = Signal()

    def __init__(
        self,
        editor: Editor,
        answers: AnswerRunner,
        notice: Notice,
        toolbox: Toolbox,
        results: ResultsPanel,
        playback_bar: PlaybackBar,
    ) -> None:
        super().__init__()
        self._editor = editor
        self._player = editor.player
        self._answers = answers
        self._notice = notice
        self._chosen = results.chosen
        self._origin = editor.origin
        self._is_presenting = False
        self._follows_lesson = False
        self._styled_for = (0, False)
        self._view_before: View | None = None
        self._is_revealed = False
        """A lesson keeps its results back until it is played or explained, so that the class can guess."""
        self.home = icon_button("home-outline", "Start page", self.start_page_wanted.emit)
        self.home.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.question = QuestionHeading()
        self.present = push_button("Present", self.presenting_toggled.emit, "Full screen (F11)")
        set_icon(self.present, "presentation")
        self.full_window = push_button("Open the full window", self.full_window_wanted.emit)
        self.leave = push_button("Esc or F11 leaves", self.presenting_toggled.emit)
        configured(self.leave, flat=True, objectName="leave")
        self.maps = MapPair(self._player, toolbox, editable=False)
        self.chart = ClassChart(self._chosen, answers, playback_bar.commands["play"].trigger)
        self.play_row = PlayRow(self._player, answers, results.chooser, playback_bar)
        self.controls = LessonControls(editor, notice)
        self.result = label(wrap=True)
        self.explanation = Explanation()
        self._lay_out()
        editor.changed.connect(self._follow_project)
        answers.changed.connect(self._show_result)
        self._chosen.changed.connect(self._show_chart)
        self._player.framed.connect(self._show_frame)
        self._player.moved.connect(self._follow_day)
        self.explanation.uncover.clicked.connect(self._reveal)
        self._player.ended.connect(self._dismiss_advice, Qt.ConnectionType.QueuedConnection)

    def _lay_out(self) -> None:
        self.setMinimumSize(720, 480)  # Whatever its type, which follows its size.
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        for view in (self.maps.view, self.maps.reference_view):
            view.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        for part in (self.maps, self.explanation):
            part.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.result.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._result_area = scrolling(self.result)
        self._result_area.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._foot = QWidget()
        left = QWidget()
        left.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        down(self.controls, (self._result_area, 1), on=left, spacing=10)
        across((left, _LEFT_SHARE), (self.explanation, _RIGHT_SHARE), on=self._foot, spacing=14)
        self._pictures = across((self.maps, _LEFT_SHARE), (self.chart, _RIGHT_SHARE), spacing=14)
        down(
            across(self.home, (self.question, 1), self.present, self.full_window, self.leave, spacing=8),
            (self._pictures, 1),
            self.play_row,
            self._foot,
            on=self,
            spacing=6,
            margins=(14, 8, 14, 12),
        )

    def set_mode(self, is_presenting: bool, follows_lesson: bool) -> None:
        """Unless it `follows_lesson`, it keeps the chart and the layer that the full window was showing."""
        self._follows_lesson = follows_lesson
        self._is_presenting = is_presenting
        for widget in (self.home, self.present, self.full_window, self._result_area):
            widget.setVisible(not is_presenting)
        self.leave.setVisible(is_presenting)
        if self.isVisible():
            self._magnify()
            self._set_up_view()
            self._refresh()

    def _magnify(self) -> None:
        room = min(self.width() / _USUAL_SIZE[0], self.height() / _USUAL_SIZE[1])
        usual = _PRESENTATION_MAGNIFICATION if self._is_presenting else _LESSON_MAGNIFICATION
        pixels = max(round(_TYPE * usual * room), _TYPE - 1)
        factor = pixels / _TYPE
        if (pixels, self._is_presenting) != self._styled_for:
            self._styled_for = (pixels, self._is_presenting)
            small = max(round(0.5 * pixels), 11)
            figure = round(0.8 * pixels) if self._is_presenting else pixels
            self.setStyleSheet(
                f'* {{ font-size: {pixels}px; }} QLabel[role="small"] {{ font-size: {small}px; }} '
                f"#leave {{ font-size: {round(0.7 * pixels)}px; }} "
                f'QLabel[role="figure"], QLabel[role="interval"] {{ font-size: {figure}px; }} '
                f"QPlainTextEdit {{ font-size: {round(0.93 * pixels)}px; }}"
            )
            for part in (self.maps, self.chart.view, self.play_row):
                part.set_magnification(factor)
            self.question.set_magnification(_QUESTION_TIMES_THE_TYPE * factor)
        # A lesson's foot keeps its height, so that the maps stay still whatever is written there.
        foot = round(_LINES_OF_THE_FOOT * 1.2 * pixels)
        self._foot.setMinimumHeight(0 if self._is_presenting else foot)

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self.isVisible():
            self._magnify()

    def showEvent(self, event: QShowEvent) -> None:
        if not event.spontaneous():
            self._view_before = self._player.view
            self._magnify()
            self._set_up_view()
            self._refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        before = self._view_before
        if before and not event.spontaneous() and self.isEnabled():
            self._view_before = None
            self._player.set_view(comparison=before.comparison, layer=before.layer)

    def _set_up_view(self) -> None:
        player = self._player
        lesson = self._editor.project.lesson
        if lesson and self._follows_lesson:
            player.set_view(comparison="side-by-side", layer=lesson.layer, selected=None)
            self._chosen.choose(key=OF_ALL_RUNS + lesson.chart)
        elif player.view.comparison == "single":
            player.set_view(comparison="side-by-side")

    def _follow_project(self) -> None:
        is_other = self._editor.origin is not self._origin
        if is_other:
            self._origin = self._editor.origin
            self._is_revealed = False
            self.chart.forget_answer()
            self.explanation.cover()
        if not self.isVisible():
            return
        self._set_up_view()
        self._refresh()
        if not is_other and (frame := self._player.frame):
            self._player.seek(frame.day)  # A change shows best on the same day.

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        lesson = self._editor.project.lesson
        self.question.put(self._editor.origin.question)
        self.controls.refresh()
        self.explanation.put(lesson.explanation if lesson else "")
        if self._is_presenting:
            self.explanation.hide()
        self._foot.setVisible(not self._is_presenting or bool(self.controls.controls))
        if frame := self._player.frame:
            self._show_frame(frame)
        self._show_chart()
        self._show_result()

    def _show_frame(self, frame: Frame) -> None:
        if self.isVisible():
            self.maps.show_frame(frame)
            self._pictures.setStretch(0, _RIGHT_SHARE if frame.reference is None else _LEFT_SHARE)

    def _follow_day(self) -> None:
        if self._player.playing or self._player.day > 0:
            self._reveal()

    def _reveal(self) -> None:
        if not self._is_revealed:
            self._is_revealed = True
            self._show_chart()
            self._show_result()

    @property
    def _is_guessing(self) -> bool:
        return self._follows_lesson and not self._is_revealed

    def _show_chart(self) -> None:
        self.chart.set_covered(self._is_guessing)
        if self.isVisible() and (frame := self._player.frame):
            self.chart.show_frame(frame)
        else:
            self.chart.forget_answer()

    def _show_result(self) -> None:
        if not self.isVisible():
            return
        lesson = self._editor.project.lesson
        answer = self._answers.answer
        project = self._player.project
        figures = ["?" if self._is_guessing else "…"] * len(project.branches)
        text = self._answers.problem or ("" if self._is_guessing else "Working out the answer…")
        if lesson and answer and not self._is_guessing:
            other = self._player.view.reference_index(answer.project)
            figures = outcome_texts(answer, lesson)
            text = result_text(answer, lesson, [answer.project.active, other or 0])
        # A presentation leaves the figures to the chart, which shows all but the chance of an outbreak.
        has_figures = lesson and (not self._is_presenting or lesson.outcome == CHANCE)
        self.maps.show_figures(figures if has_figures else [])
        self.result.setText(text)

    def _dismiss_advice(self) -> None:
        """What the window suggests at the end of a run needs tools that this page lacks."""
        if self.isVisible():
            self._notice.dismiss("end")
