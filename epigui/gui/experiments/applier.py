"""Takes an experiment's results into the open project: a fit's values, a plan, or one of its runs."""

from functools import partial

from PySide6.QtCore import QObject, Signal

from epigui.engine.events import LONGEST_NAME
from epigui.engine.project import Branch, Project
from epigui.engine.randomness import seed_of_run
from epigui.engine.scenario import Scenario
from epigui.errors import InputError, quoted
from epigui.experiments.ensemble import Ensemble
from epigui.experiments.experiment import Design, Experiment
from epigui.experiments.what_ifs.sampling import draws_for
from epigui.gui.project.editor import Editor
from epigui.gui.widgets.jobs import JobBar, Report
from epigui.gui.widgets.notices import Notice

_APPLYING = "Applying the result"
_WHY_A_FIT_IS_SHARED = (
    "A fit describes the past, which branches share. Each keeps its own events, start values and disease."
)


def is_same_but_for_seed(design: Design, one: Scenario, other: Scenario) -> bool:
    return design.essence(one).but(seed=0) == design.essence(other).but(seed=0)


def _settings(experiment: Experiment) -> dict[str, object]:
    return {name: value for name, value in experiment.design if name != "backtest"}


def _with_outcome(project: Project, experiment: Experiment, report: Report) -> Project:
    name = experiment.project.branch.name
    if name not in project.names:
        raise InputError(f"The branch {quoted(name)} is gone. Undo that, or start the experiment again.")
    project = project.switched(name)
    if project.scenario.model != experiment.scenario.model:
        raise InputError("These results are of another model. Go back to it, or start the experiment again.")
    applied = experiment.outcome.applied(project) if experiment.outcome else None
    if applied is None:
        raise InputError(
            "This experiment found nothing worth adding. Change its settings, and start it again."
        )
    report(1)  # It raises if Cancel has been pressed.
    return applied


def _with_run(project: Project, design: Design, studied: Branch, run: int) -> Project:
    """Return the project with that run shown. If the studied branch has changed since, it gets a new one."""
    seed = seed_of_run(studied.scenario.seed, run)
    draws = draws_for(design.uncertainty if isinstance(design, Ensemble) else None)
    if (own := draws(studied.scenario, run)) is not studied.scenario:
        return project.forked(own.but(seed=seed), f"Run {run}")
    alike = [
        each for each in project.branches if is_same_but_for_seed(design, each.scenario, studied.scenario)
    ]
    if not alike:
        return project.forked(
            studied.scenario.but(seed=seed), f"{studied.name[: LONGEST_NAME // 2]} as it was"
        )
    shown = next((each for each in alike if each.name == studied.name), alike[0])
    # The branches that shared its seed go on doing so.
    return project.switched(shown.name).everywhere(
        lambda each: each.but(seed=seed) if each.seed == shown.scenario.seed else each
    )


class Applier(QObject):
    fit_applied = Signal()
    map_wanted = Signal(bool)
    """Whether to chart the run against the reported cases."""

    def __init__(self, editor: Editor, notice: Notice, jobs: JobBar, parent: QObject) -> None:
        super().__init__(parent)
        self._editor = editor
        self._notice = notice
        self._jobs = jobs
        self._last_fit: tuple[Experiment, Project] | None = None
        """The fit that was applied last, and the project that it gave."""

    def is_applied(self, experiment: Experiment | None) -> bool:
        """Whether it is the fit that was applied last, and nothing has changed since. A backtest may be added."""
        if experiment is None or self._last_fit is None:
            return False
        fit, project = self._last_fit
        is_same = experiment.project == fit.project and _settings(experiment) == _settings(fit)
        return is_same and self._editor.project == project

    def apply(self, experiment: Experiment, and_play: bool) -> None:
        """Apply its outcome in a job, since drawing from a fit's posterior can take seconds."""
        if not self._jobs.has(_APPLYING):
            before = self._editor.project
            commit = partial(self._commit, experiment, before, and_play)
            self._jobs.start(_APPLYING, partial(_with_outcome, before, experiment), commit)

    def _commit(self, experiment: Experiment, before: Project, and_play: bool, project: Project) -> None:
        editor = self._editor
        if editor.project is not before:
            raise InputError(
                "The project has changed meanwhile, so the result was not applied. Apply it again."
            )
        has_new_seed = project.scenario.seed != before.scenario.seed
        seed = ", with a random seed picked to follow it" if has_new_seed else ""
        is_fit = experiment.design.kind == "fit"

        def show() -> None:
            if is_fit:
                self._last_fit = experiment, editor.project
                self.fit_applied.emit()
            else:
                editor.player.set_view(reference=experiment.project.branch.name, comparison="side-by-side")
            if and_play:
                self.play(f"The result is applied{seed}. Undo takes it back.", against_reports=is_fit)

        text = f"apply the {experiment.design.title.lower()}"
        editor.commit_shared(text, project, then=show, reason=_WHY_A_FIT_IS_SHARED)

    def watch_run(self, experiment: Experiment, branch_index: int, run: int) -> None:
        editor = self._editor
        studied = experiment.project.branches[branch_index]
        with self._notice.reporting():
            project = _with_run(editor.project, experiment.design, studied, run)
            is_added = len(project.branches) > len(editor.project.branches)
            where = ", in a new branch with the settings that it had" if is_added else ""
            news = f"This is run {run}{where}. Undo goes back to where you were."
            editor.commit_shared(f"watch run {run}", project, then=lambda: self.play(news))

    def play(self, news: str = "", against_reports: bool = False) -> None:
        """Show the map, and play the project from day 0."""
        self._editor.player.start_over(self._editor.project)
        self.map_wanted.emit(against_reports)
        self._editor.player.play()
        if news:
            self._notice.say(news)
