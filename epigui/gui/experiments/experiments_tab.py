"""The Experiments tab: choose one, set it up, follow it, and use its answer."""

from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QGuiApplication, QShowEvent
from PySide6.QtWidgets import QLineEdit, QProgressBar, QTabBar, QWidget

from epigui import compile_time
from epigui.engine.events import LONGEST_NAME
from epigui.engine.project import Branch, Project
from epigui.engine.randomness import seed_of_run
from epigui.engine.scenario import Scenario
from epigui.errors import InputError, quoted
from epigui.experiments.ensemble import Ensemble
from epigui.experiments.experiment import Design, Experiment
from epigui.experiments.what_ifs.draws import posterior_values
from epigui.experiments.what_ifs.sampling import draws_for
from epigui.experiments.what_ifs.uncertain_values import uncertain_in
from epigui.files.designs import DESIGNS
from epigui.gui import preferences
from epigui.gui.experiments.design_form import DesignForm
from epigui.gui.experiments.experiment_runner import ExperimentRunner
from epigui.gui.experiments.outcome_view import OutcomeView
from epigui.gui.experiments.result_picker import ResultPicker, runs_text
from epigui.gui.playback.answer_runner import AnswerRunner
from epigui.gui.project.editor import Editor
from epigui.gui.project.exports import Exports
from epigui.gui.project.origin import Origin
from epigui.gui.widgets.layouts import across, configured, down, scrolling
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
_WHY_A_FIT_IS_SHARED = (
    "A fit describes the past, which branches share. Each keeps its own events, start values and disease."
)
_SCHEDULER_HELP = (
    "A Dask scheduler's address, such as tcp://HOST:8786. Use one only on a network that you trust."
)


def _same_but_for_seed(design: Design, one: Scenario, other: Scenario) -> bool:
    return design.essence(one).but(seed=0) == design.essence(other).but(seed=0)


def _settings(experiment: Experiment) -> dict[str, object]:
    return {name: value for name, value in experiment.design if name != "backtest"}


def _set_primary(button: QWidget, is_primary: bool) -> None:
    name = "primary" if is_primary else ""
    if button.objectName() != name:
        button.setObjectName(name)
        button.style().polish(button)
        button.updateGeometry()


def _with_run(project: Project, design: Design, studied: Branch, run: int) -> Project:
    """Showing that run. If no branch is as the studied one was, it comes back as a branch of its own."""
    seed = seed_of_run(studied.scenario.seed, run)
    draws = draws_for(design.uncertainty if isinstance(design, Ensemble) else None)
    if (own := draws(studied.scenario, run)) is not studied.scenario:
        return project.forked(own.but(seed=seed), f"Run {run}")
    alike = [each for each in project.branches if _same_but_for_seed(design, each.scenario, studied.scenario)]
    if not alike:
        return project.forked(
            studied.scenario.but(seed=seed), f"{studied.name[: LONGEST_NAME // 2]} as it was"
        )
    shown = next((each for each in alike if each.name == studied.name), alike[0])
    # The branches that shared its seed go on doing so.
    return project.switched(shown.name).everywhere(
        lambda each: each.but(seed=seed) if each.seed == shown.scenario.seed else each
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
        self._applied: tuple[Experiment, Project] | None = None
        """The fit that was applied last, and the project that it gave."""
        self._editor = editor
        self._notice = notice
        self._origin: Origin | None = None
        self.runner = ExperimentRunner(editor, notice, self)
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
        self.watch = push_button("Watch it on the map", lambda: self._play("", against_reports=True))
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
        self.view.run_picked.connect(self._watch)
        self.runner.changed.connect(self._show_state)
        self.runner.finished.connect(self._apply_to_own_project)
        editor.changed.connect(self.refresh)

    def _lay_out(self) -> None:
        body = QWidget()
        left = QWidget()
        right = QWidget()
        down(self._purpose, *self.forms.values(), None, on=body, spacing=8, margins=(0, 0, 4, 0))
        down((scrolling(body), 1), across(label("Run on"), (self.scheduler, 1)), self.start, on=left)
        left.setFixedWidth(300)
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

    def _is_applied(self, experiment: Experiment | None) -> bool:
        """Whether it is the fit that was applied last, and nothing has changed since. A backtest may be added."""
        if experiment is None or self._applied is None:
            return False
        fit, project = self._applied
        is_same = experiment.project == fit.project and _settings(experiment) == _settings(fit)
        return is_same and self._editor.project == project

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
        is_applied = self._is_applied(experiment)
        self.apply.setVisible(is_done and self.kind in _APPLYING and not is_applied)
        self.watch.setVisible(is_done and is_applied)
        self.briefing.setVisible(is_done and is_applied)
        _set_primary(self.start, not self.briefing.isVisible())
        self.backtest.setVisible(
            not running
            and experiment is not None
            and experiment.finished
            and dict(experiment.design).get("backtest") is False
        )
        self.apply.setText(_APPLYING.get(self.kind, ""))
        doing = "Waiting for the model…" if preparing else f"Running… {time_left}"
        self.status.setText(doing if running == self.kind else self._state_text(experiment))
        self.kept.show_kind(self.kind, running == self.kind)
        self.view.show_experiment(experiment)

    def _state_text(self, experiment: Experiment | None) -> str:
        if experiment is None:
            if self.kind == "fit" and self._editor.scenario.cases is None:
                return "A fit needs reported cases. Drop a CSV or Excel file on the window, or use File › Import."
            name = quoted(self._editor.project.branch.name)
            return f"Press Start to run it on {name}, with all that you have painted."
        if self._is_applied(experiment):
            return "The project now follows this fit."
        text = f"{runs_text(experiment)} of {quoted(experiment.project.branch.name)}."
        if not experiment.finished and self._editor.experiments[self.kind].finished:
            text += " The finished results are kept too."
        branches = {branch.name: branch.scenario for branch in self._editor.project.branches}
        now = branches.get(experiment.project.branch.name)
        return (
            text
            if now and _same_but_for_seed(experiment.design, now, experiment.scenario)
            else f"{text} The scenario has changed since."
        )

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
        """It waits for the user's own click if the project has been edited meanwhile."""
        fit = self._editor.experiments.get("fit")
        if self._editor.project is self._to_apply and fit and fit.finished:
            self._to_apply = None
            self._apply_outcome(fit, and_play=False)

    def _apply(self) -> None:
        self._apply_outcome(self.experiment, and_play=True)

    def _apply_outcome(self, experiment: Experiment | None, and_play: bool) -> None:
        editor = self._editor
        with self._notice.reporting():
            if experiment is None or experiment.outcome is None:
                return
            name = experiment.project.branch.name
            if name not in editor.project.names:
                raise InputError(
                    f"The branch {quoted(name)} is gone. Undo that, or start the experiment again."
                )
            if editor.project.switched(name).scenario.model != experiment.scenario.model:
                raise InputError(
                    "These results are of another model. Go back to it, or start the experiment again."
                )
            QGuiApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)  # Drawing on a fit takes a second.
            try:
                project = experiment.outcome.applied(editor.project.switched(name))
            finally:
                QGuiApplication.restoreOverrideCursor()
            if project is None:
                raise InputError(
                    "This experiment found nothing worth adding. Change its settings, and start it again."
                )
            new_seed = project.scenario.seed != editor.project.scenario.seed
            seed = ", with a random seed picked to follow it" if new_seed else ""
            is_fit = experiment.design.kind == "fit"

            def show() -> None:
                if is_fit:
                    self._applied = experiment, editor.project
                    self._show_state()
                else:
                    editor.player.set_view(reference=name, comparison="side-by-side")
                if and_play:
                    self._play(f"The result is applied{seed}. Undo takes it back.", is_fit)

            text = f"apply the {experiment.design.title.lower()}"
            editor.commit_shared(text, project, then=show, reason=_WHY_A_FIT_IS_SHARED)

    def _watch(self, experiment: Experiment, place: int, run: int) -> None:
        editor = self._editor
        branch = experiment.project.branches[place]
        with self._notice.reporting():
            project = _with_run(editor.project, experiment.design, branch, run)
            added = len(project.branches) > len(editor.project.branches)
            earlier = ", in a new branch with the settings that it had" if added else ""
            news = f"This is run {run}{earlier}. Undo goes back to where you were."
            editor.commit_shared(f"watch run {run}", project, then=lambda: self._play(news))

    def _play(self, news: str, against_reports: bool = False) -> None:
        self._editor.player.start_over(self._editor.project)
        self.map_wanted.emit(against_reports)
        self._editor.player.play()
        if news:
            self._notice.say(news)

    def shut_down(self) -> None:
        self.runner.shut_down()
        self.view.shut_down()
