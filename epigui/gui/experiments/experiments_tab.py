"""The Experiments tab: choose one, set it up, follow it, and use its answer."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLineEdit, QProgressBar, QTabBar, QWidget

from epigui import compile_time
from epigui.engine.project import Project
from epigui.errors import quoted
from epigui.experiments.ensemble import Ensemble
from epigui.experiments.experiment import Design, Experiment
from epigui.experiments.what_ifs.draws import posterior_values
from epigui.experiments.what_ifs.uncertain_values import uncertain_in
from epigui.files.designs import DESIGNS
from epigui.gui import preferences
from epigui.gui.experiments.applier import Applier, is_same_but_for_seed
from epigui.gui.experiments.design_form import DesignForm
from epigui.gui.experiments.experiment_runner import ExperimentRunner
from epigui.gui.experiments.outcome_view import OutcomeView
from epigui.gui.experiments.result_picker import ResultPicker, runs_text
from epigui.gui.playback.answer_runner import AnswerRunner
from epigui.gui.project.editor import Editor
from epigui.gui.project.exports import Exports
from epigui.gui.project.origin import Origin
from epigui.gui.widgets.layouts import across, configured, down, scrolling, set_primary
from epigui.gui.widgets.look import label, push_button, tip
from epigui.gui.widgets.notices import Notice
from epigui.gui.widgets.typed_text import finish_typing

_PURPOSES = {
    "ensemble": "One run proves nothing. Run the scenario many times, to see what is usual and what is chance.",
    "sweep": "Step through one or two settings, and see how the outbreak responds.",
    "sensitivity": "Vary several settings at once, and rank them by how much they matter.",
    "fit": "Find the settings under which runs match the reported cases, and forecast the coming weeks.",
    "share": "Raise the share of people vaccinated in steps, and find where the gains fall off.",
    "budget": "Search for where and when a limited quarantine or vaccine averts the most.",
}
_APPLYING = {"fit": "Apply these values", "share": "Add as a what-if", "budget": "Add as a what-if"}
_FORM_WIDTH = 300
_ASIDE_WIDTH = 404
_SCHEDULER_HELP = (
    "A Dask scheduler's address, such as tcp://HOST:8786. Use one only on a network that you trust."
)


class ExperimentsTab(QWidget):
    map_wanted = Signal(bool)
    """Whether to chart the run against the reported cases."""
    briefing_wanted = Signal()

    def __init__(self, editor: Editor, notice: Notice, exports: Exports, answers: AnswerRunner) -> None:
        super().__init__()
        self._answers = answers
        self._to_apply: Project | None = None
        """One that was made for the running fit, and takes its result unasked."""
        self._editor = editor
        self._notice = notice
        self._origin: Origin | None = None
        self.runner = ExperimentRunner(editor, notice, self)
        self._applier = Applier(editor, notice, exports.jobs, self)
        self.kinds = configured(
            QTabBar(), expanding=False, drawBase=False, accessibleName="Kind of experiment"
        )
        for kind, design in DESIGNS.items():
            self.kinds.addTab(
                f"Plan: {design.title.lower()}" if kind in ("share", "budget") else design.title
            )
        self.forms = {kind: DesignForm(design, editor, notice) for kind, design in DESIGNS.items()}
        self._purpose = label(role="faint", wrap=True)
        self.status = label(role="faint", wrap=True)
        self.scheduler = configured(
            QLineEdit(),
            placeholderText="This computer",
            accessibleName="Dask scheduler",
            toolTip=tip(_SCHEDULER_HELP),
        )
        self.scheduler.setText(str(preferences.settings().value("scheduler", "")))
        self.start = configured(push_button("Start", self.start_or_cancel), objectName="primary")
        self.resume = push_button("Resume", self._resume)
        self.apply = push_button("", self._apply)
        self.watch = push_button("Watch it on the map", lambda: self._applier.play(against_reports=True))
        self.briefing = push_button("Save a briefing…", self.briefing_wanted.emit)
        self.briefing.setObjectName("primary")
        self.backtest = configured(
            push_button("Backtest", self._backtest),
            toolTip=tip(
                'How the forecast would have done on these reports\' own past, beside "the same as last week".'
            ),
        )
        self._bar = configured(QProgressBar(), maximum=1000, accessibleName="Progress of the experiment")
        self.view = OutcomeView(exports, notice)
        self.kept = ResultPicker(editor, notice)
        self._lay_out()
        self.kept.changed.connect(self._show_picked)
        self.runner.stored.connect(self.kept.pick)
        self.kinds.currentChanged.connect(self.refresh)
        self.view.run_picked.connect(self._applier.watch_run)
        self._applier.fit_applied.connect(self._show_state)
        self._applier.map_wanted.connect(self.map_wanted)
        self.runner.changed.connect(self._show_state)
        self.runner.finished.connect(self._apply_to_own_project)
        editor.changed.connect(self.refresh)

    def _lay_out(self) -> None:
        body = QWidget()
        left = QWidget()
        right = QWidget()
        down(
            self._purpose,
            *self.forms.values(),
            (self.view.aside, 1000),
            None,
            on=body,
            spacing=8,
            margins=(0, 0, 4, 0),
        )
        down((scrolling(body), 1), across(label("Run on"), (self.scheduler, 1)), self.start, on=left)
        left.setFixedWidth(_FORM_WIDTH)
        self.view.aside_used.connect(lambda used: left.setFixedWidth(_ASIDE_WIDTH if used else _FORM_WIDTH))
        self.view.aside_used.connect(self._purpose.setHidden)
        for button in (self.resume, self.backtest, self.apply, self.watch, self.briefing):
            button.hide()  # Or all of them together would set the window's least width.
        state = across((self.status, 1), (self._bar, 1), self.resume, self.backtest, self.apply, self.kept)
        down(state, (self.view, 1000), None, on=right)
        top = across((self.kinds, 1), self.watch, self.briefing)
        down(top, (across(left, (right, 1), spacing=12), 1), on=self, spacing=8, margins=(8, 6, 8, 4))

    @property
    def kind(self) -> str:
        return list(DESIGNS)[self.kinds.currentIndex()]

    @property
    def experiment(self) -> Experiment | None:
        return self.kept.picked(self.kind)

    def choose(self, kind: str) -> None:
        self.kinds.setCurrentIndex(list(DESIGNS).index(kind))

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def refresh(self) -> None:
        if not self.isVisible():
            return
        if self._origin is not self._editor.origin:
            self._origin = self._editor.origin
            for kind, experiment in self._editor.experiments.items():
                self.forms[kind].adopt(experiment)
        for kind, form in self.forms.items():
            form.setVisible(kind == self.kind)
        self._purpose.setText(f"{_PURPOSES[self.kind]} {self._uncertainty_text()}".strip())
        with self._notice.reporting():
            self.forms[self.kind].refresh()
        self._show_state()

    def _uncertainty_text(self) -> str:
        scenario = self._editor.scenario
        if self.kind != "ensemble" or not (uncertain_in(scenario) or posterior_values(scenario)):
            return ""
        if self._answers.uncertainty == "all":
            return "As in the answer, each run also draws the uncertain values."
        return "As in the answer, the runs differ by chance alone."

    def _show_picked(self) -> None:
        if experiment := self.experiment:
            self.forms[self.kind].adopt(experiment)
        self.refresh()

    def _show_state(self) -> None:
        if not self.isVisible():
            return
        experiment = self.experiment
        running = self.runner.running
        share, time_left = self.runner.progress
        self.start.setText(f"Cancel the {DESIGNS[running].title.lower()}" if running else "Start")
        self._bar.setVisible(running == self.kind)
        preparing = compile_time.is_compiling()
        self._bar.setMaximum(0 if preparing else 1000)
        self._bar.setValue(round(1000 * share))
        self.resume.setVisible(not running and experiment is not None and not experiment.finished)
        is_done = running != self.kind and experiment is not None and experiment.finished
        is_applied = self._applier.is_applied(experiment)
        self.apply.setVisible(is_done and self.kind in _APPLYING and not is_applied)
        self.watch.setVisible(is_done and is_applied)
        self.briefing.setVisible(is_done and is_applied)
        set_primary(self.start, not self.briefing.isVisible())
        lacks_backtest = experiment is not None and dict(experiment.design).get("backtest") is False
        self.backtest.setVisible(is_done and not running and lacks_backtest)
        self.apply.setText(_APPLYING.get(self.kind, ""))
        doing = "Waiting for the model…" if preparing else f"Running… {time_left}"
        self.status.setText(doing if running == self.kind else self._state_text(experiment))
        self.kept.show_kind(self.kind, running == self.kind)
        self.view.show_experiment(experiment)

    def _state_text(self, experiment: Experiment | None) -> str:
        if experiment is None:
            if self.kind == "fit" and self._editor.scenario.cases is None:
                return (
                    "A fit needs reported cases. Drop a CSV or Excel file on the window, or use "
                    "File › Import reported cases."
                )
            name = quoted(self._editor.project.branch.name)
            return f"Press Start to run it on {name}, with all that you have painted."
        if self._applier.is_applied(experiment):
            return "The project now follows this fit."
        text = f"{runs_text(experiment)} of {quoted(experiment.project.branch.name)}."
        if not experiment.finished and self._editor.experiments[self.kind].finished:
            text += " The finished results are kept too."
        branches = {branch.name: branch.scenario for branch in self._editor.project.branches}
        now = branches.get(experiment.project.branch.name)
        if now and is_same_but_for_seed(experiment.design, now, experiment.scenario):
            return text
        return f"{text} The scenario has changed since."

    def start_or_cancel(self) -> None:
        if self.runner.running:
            self.runner.cancel()
            return
        if not finish_typing(self):
            return
        design = self.forms[self.kind].design
        if isinstance(design, Ensemble):
            design = design.but(uncertainty=self._answers.uncertainty)
        self._conduct(design, self._editor.project)

    def start_design(self, design: Design, then_apply: bool = False) -> None:
        self._to_apply = self._editor.project if then_apply else None
        self.choose(design.kind)
        self.forms[design.kind].take(design, self._editor.scenario)
        self.refresh()
        if self.runner.running:
            self._notice.say("Another experiment is running. When it ends, or you cancel it, press Start.")
        else:
            self._conduct(design, self._editor.project)

    def _backtest(self) -> None:
        if experiment := self.experiment:
            self.view.want("fit", "backtest")
            begun = replace(experiment, design=experiment.design.but(backtest=True), finished=False)
            self._conduct(begun.design, begun.project, begun)

    def _resume(self) -> None:
        if experiment := self.experiment:
            self._conduct(experiment.design, experiment.project)

    def _conduct(self, design: Design, project: Project, *begun: Experiment) -> None:
        self._editor.player.pause()
        preferences.settings().setValue("scheduler", self.scheduler.text().strip())
        self.runner.start(design, project, self.scheduler.text().strip(), *begun)

    def _apply_to_own_project(self) -> None:
        """Apply a fit to the project that was made for it, unless that has been edited meanwhile."""
        fit = self._editor.experiments.get("fit")
        if self._editor.project is self._to_apply and fit and fit.finished:
            self._to_apply = None
            self._applier.apply(fit, and_play=False)

    def _apply(self) -> None:
        if experiment := self.experiment:
            self._applier.apply(experiment, and_play=True)

    def shut_down(self) -> None:
        self.runner.shut_down()
        self.view.shut_down()
