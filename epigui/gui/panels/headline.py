"""The answer in words, at the top of the right panel."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtWidgets import QLabel, QSizePolicy, QWidget

from epigui.engine.events import MAX_DAYS
from epigui.engine.project import Project
from epigui.errors import quoted
from epigui.experiments.answer import sentences
from epigui.experiments.answer.answer import Answer
from epigui.experiments.what_ifs.draws import posterior_values
from epigui.experiments.what_ifs.uncertain_values import uncertain_in
from epigui.gui.panels.answer_progress import AnswerProgress
from epigui.gui.playback.answer_runner import AnswerRunner
from epigui.gui.project.editor import Editor
from epigui.gui.widgets.fields import SwitchField
from epigui.gui.widgets.layouts import across, configured, down, scrolling
from epigui.gui.widgets.look import label, push_button, tip
from epigui.gui.widgets.nobody_acts import NobodyActs
from epigui.gui.widgets.notices import Notice

_CHANCE_HELP = (
    "Take every value as known, so that runs differ by chance alone. Otherwise each run draws the disease's and "
    "the interventions' uncertain values from their ranges, which gives wider and more honest intervals."
)
_FIGURES_HELP = "Each figure is the median of the runs, and its interval holds the middle 90 % of them."


def _put(widget: QLabel, text: str) -> None:
    widget.setText(text)
    widget.setVisible(bool(text))


def _has_uncertain_values(project: Project) -> bool:
    return any(uncertain_in(each.scenario) or posterior_values(each.scenario) for each in project.branches)


class Headline(QWidget):
    def __init__(self, editor: Editor, answers: AnswerRunner, notice: Notice, button: QWidget) -> None:
        """The `button` and the switch go above the words, where no change of those moves them."""
        super().__init__()
        self._editor = editor
        self._answers = answers
        self._notice = notice
        self._height = 0
        self.branch = label(role="faint")
        self.branch.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.branch.setAlignment(Qt.AlignmentFlag.AlignBottom)
        self.chance = label(role="heading", wrap=True)
        self.chance.setStyleSheet("font-size: 15px")
        self.outcome = configured(label(wrap=True), toolTip=tip(_FIGURES_HELP))
        self.averted = configured(label(wrap=True), toolTip=tip(_FIGURES_HELP))
        self.uncertainty = label(role="faint", wrap=True)
        self.caveats = label(wrap=True)
        self.nobody_acts = NobodyActs()
        for each in (self.chance, self.outcome, self.averted):
            each.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            each.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.longer = push_button("", self._run_longer)
        self.go_ahead = push_button("Make the runs all the same", answers.demand)
        self._words = QWidget()
        down(
            self.chance,
            self.outcome,
            self.averted,
            self.caveats,
            across(self.longer, self.go_ahead, None),
            self.nobody_acts,
            self.uncertainty,
            None,
            on=self._words,
            spacing=4,
        )
        self.area = scrolling(self._words)
        self.area.setMinimumHeight(60)
        self.progress = AnswerProgress(answers)
        self.chance_alone = configured(SwitchField("Chance alone"), toolTip=tip(_CHANCE_HELP))
        self.chance_alone.entered.connect(lambda on: answers.set_uncertainty("chance" if on else "all"))
        self._above = across((self.branch, 1), self.chance_alone, button)
        down(self._above, (self.area, 1), self.progress, on=self, spacing=3)
        self._words.installEventFilter(self)
        self.area.installEventFilter(self)
        answers.changed.connect(self._refresh)
        answers.progressed.connect(self._fit)
        self._refresh()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.LayoutRequest):
            self._fit()
        return False

    def _fit(self) -> None:
        """Takes as much height as the words need. They scroll only if the chart would otherwise have no room."""
        name = self._editor.player.project.names[0]
        metrics = self.branch.fontMetrics()
        self.branch.setText(metrics.elidedText(f"{name}:", Qt.TextElideMode.ElideRight, self.branch.width()))
        self.branch.setToolTip(tip(f"The headline is of the first branch, {quoted(name)}."))
        words = max(self._words.heightForWidth(self.width()), self.area.minimumHeight())
        # Left to itself, a scroll bar narrows the words until they need it.
        bars = Qt.ScrollBarPolicy
        fits = self.area.height() >= words
        self.area.setVerticalScrollBarPolicy(bars.ScrollBarAlwaysOff if fits else bars.ScrollBarAsNeeded)
        progress = 0 if self.progress.isHidden() else self.progress.sizeHint().height()
        height = self._above.sizeHint().height() + words + progress + 8
        is_between_answers = self._answers.answer is None and self._answers.working
        self._height = max(height, self._height) if is_between_answers else height  # The chart stays still.
        self.setMaximumHeight(self._height)

    @property
    def _later_day(self) -> int:
        return min(max(2 * self._editor.scenario.days, 30), MAX_DAYS)

    def _run_longer(self) -> None:
        with self._notice.reporting():
            self._editor.run_longer(self._later_day)

    def _refresh(self) -> None:
        answers = self._answers
        answer = answers.answer
        project = self._editor.player.project
        unfinished = sentences.unfinished_text(answer) if answer else ""
        _put(self.caveats, " ".join(filter(None, (unfinished, answers.left_out))))
        self.longer.setText(f"Run to day {self._later_day:,}")
        self.longer.setVisible(bool(unfinished) and self._later_day > project.scenario.days)
        self.go_ahead.setVisible(answers.is_held_back)
        self.nobody_acts.follow(project)
        self.chance_alone.put(answers.uncertainty == "chance")
        self.chance_alone.setVisible(answers.uncertainty == "chance" or _has_uncertain_values(project))
        if answer:
            self._show_answer(answer)
        else:
            self.chance.setText("There is no answer yet" if answers.problem else "Working out the answer…")
            self.chance.setToolTip("")
            _put(self.outcome, answers.problem or "")
            _put(self.averted, "")
            _put(self.uncertainty, "")
        self._fit()

    def _show_answer(self, answer: Answer) -> None:
        baseline = answer.baseline
        outcome = sentences.outcome_text(baseline)
        self.chance.setText(sentences.chance_text(baseline))
        self.chance.setToolTip(tip(sentences.large_outbreak_text(answer)))
        _put(self.outcome, f"In those, {outcome}" if baseline.is_split else outcome[0].upper() + outcome[1:])
        _put(self.averted, self._comparison(answer))
        _put(self.uncertainty, sentences.intervals_text(answer))
        details = f"{sentences.uncertainty_text(answer, baseline)} {sentences.grid_text(answer)}"
        self.uncertainty.setToolTip(tip(details.strip()))

    def _comparison(self, answer: Answer) -> str:
        """Words the what-if that is shown. While the first branch is shown, it is the one last compared with."""
        project = answer.project
        index = project.active or self._editor.player.view.reference_index(project)
        if index is None:
            return ""
        what_if = answer.branches[index]
        text = sentences.comparison(what_if, answer.baseline)
        if what_if.is_fitted or what_if.is_large.sum() == answer.baseline.is_large.sum():
            return text
        chance = sentences.chance_text(what_if)
        return f"{text} That leaves {chance[0].lower()}{chance[1:]}."
