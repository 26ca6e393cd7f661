"""Tells the user what the run has to say: its warnings, its failures, a long wait, and its end."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer

from epigui import compile_time
from epigui.engine.events import MAX_DAYS
from epigui.errors import InputError
from epigui.experiments.statistics import percent
from epigui.experiments.varying.labels import in_labels
from epigui.gui.playback.frames import Frame, Request
from epigui.gui.project.editor import Editor
from epigui.gui.widgets.compile_banner import CompileBanner
from epigui.gui.widgets.notices import WAIT, Notice
from epigui.gui.wording import in_window_words

_MILLISECONDS_BEFORE_EXPLAINING = 900


class RunNotices(QObject):
    def __init__(self, editor: Editor, notice: Notice, parent: QObject) -> None:
        super().__init__(parent)
        self._editor = editor
        self._notice = notice
        notice.reword = lambda text: in_window_words(in_labels(text, editor.scenario))
        self._told: set[str] = set()
        self._banner = CompileBanner(notice)
        self._wait_timer = QTimer(self, singleShot=True, interval=_MILLISECONDS_BEFORE_EXPLAINING)
        self._wait_timer.timeout.connect(self._explain_wait)
        player = editor.player
        player.asked.connect(self._wait_timer.start)
        player.framed.connect(self._pass_on_hints)
        player.progressed.connect(self._show_progress)
        player.failed.connect(self._show_failure)
        player.ended.connect(self._offer_more_days)
        editor.changed.connect(lambda: notice.dismiss("edit", "end"))
        editor.consent_wanted.connect(self._ask_consent)

    def _ask_consent(self, question: str, go_ahead: Callable[[], None]) -> None:
        choices = [("Change all branches", go_ahead), ("Leave it as it is", lambda: None)]
        self._notice.say(question, "warning", choices, topic="edit")

    def _explain_wait(self) -> None:
        if self._banner.isVisible() or compile_time.is_compiling():  # The banner explains it, for now.
            self._wait_timer.start()
        else:
            self._notice.hint("Getting ready…", topic=WAIT)

    def _show_progress(self, share: float) -> None:
        self._wait_timer.stop()
        if self._editor.player.waiting:
            self._notice.hint(f"Working out day {self._editor.player.day}… {percent(share)}", topic=WAIT)

    def _pass_on_hints(self, frame: Frame) -> None:
        if not self._editor.player.waiting:
            self._wait_timer.stop()
        self._notice.dismiss(WAIT)
        if frame.day < self._editor.player.end_day:
            self._notice.dismiss("end")
        hints = set() if frame.request.showing == "reports" else set(frame.result.hints)
        if not hints:
            self._notice.dismiss("hint")
        self._told &= hints
        for hint in hints - self._told:
            if self._notice.hint(self._notice.reword(hint), topic="hint", kind="warning"):
                self._told.add(hint)

    def _show_failure(self, request: Request | None, error: Exception) -> None:
        self._wait_timer.stop()
        frame = self._editor.player.frame
        never_shown = request is not None and (frame is None or frame.request.project is not request.project)
        if isinstance(error, InputError | MemoryError) and never_shown:
            self._editor.take_back()
        self._notice.fail(error)

    def _offer_more_days(self) -> None:
        editor = self._editor
        days = self._editor.scenario.days
        more = min(max(days // 2, 10), MAX_DAYS - days)

        def run_longer() -> None:
            editor.run_longer(days + more)
            editor.player.play()

        which = " all branches" if len(editor.project.branches) > 1 else ""
        act = "add an intervention" if editor.scenario.model.disease else "paint"
        advice = f"Drag the timeline back and {act}, to try a what-if."
        if self._notice.isVisible() or editor.player.view.reports.showing_for(editor.scenario) == "reports":
            return
        if editor.player.day < days:
            self._notice.say(f"The outbreak is over in this run. {advice}", topic="end")
        elif more:
            choices = [(f"Run{which} {more} more days", run_longer)]
            self._notice.say(f"That was the last day. {advice}", choices=choices, topic="end")
