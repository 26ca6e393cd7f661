"""Chooses among the results that a project keeps of one kind of experiment, and deletes them."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from epigui.experiments.experiment import Experiment
from epigui.fitting.fit import Fit
from epigui.gui.project.editor import Editor
from epigui.gui.widgets.fields import ChoiceField
from epigui.gui.widgets.layouts import across
from epigui.gui.widgets.look import icon_button
from epigui.gui.widgets.notices import Notice


def runs_text(experiment: Experiment) -> str:
    if isinstance(experiment.design, Fit) and not experiment.design.fitter.counts_runs:
        what = "backtest" if experiment.design.backtest else "fit"
        return f"A {what}" if experiment.finished else f"An unfinished {what}"
    planned = "" if experiment.finished else f" of {experiment.design.run_count():,}"
    return f"{experiment.runs_done:,}{planned} runs"


class ResultPicker(QWidget):
    changed = Signal()

    def __init__(self, editor: Editor, notice: Notice) -> None:
        super().__init__()
        self._editor = editor
        self._notice = notice
        self._kind = ""
        self._picked: dict[str, Experiment] = {}
        self.choice = ChoiceField("Results kept", letters=22)
        self.delete = icon_button("delete-outline", "Delete these results")
        self.choice.entered.connect(self._choose)
        self.delete.clicked.connect(self._ask_to_delete)
        across(self.choice, self.delete, on=self, spacing=2)

    def picked(self, kind: str) -> Experiment | None:
        picked = self._picked.get(kind)
        return picked if picked in self._editor.origin.experiments else self._editor.experiments.get(kind)

    def pick(self, experiment: Experiment) -> None:
        self._picked[experiment.design.kind] = experiment

    def show_kind(self, kind: str, running: bool) -> None:
        self._kind = kind
        picked = self.picked(kind)
        kept = self._kept()
        self.setVisible(picked is not None and not running)
        self.choice.setVisible(len(kept) > 1)
        if picked and not running:
            self.choice.offer(
                [
                    (str(index), f"No. {index + 1}: {runs_text(each)}, {each.project.branch.name[:24]}")
                    for index, each in enumerate(kept)
                ]
            )
            self.choice.put(str(kept.index(picked)))

    def _kept(self) -> list[Experiment]:
        return [each for each in self._editor.origin.experiments if each.design.kind == self._kind]

    def _choose(self, index: str) -> None:
        self.pick(self._kept()[int(index)])
        self.changed.emit()

    def _ask_to_delete(self) -> None:
        if experiment := self.picked(self._kind):
            self._notice.say(
                f"Delete these results ({runs_text(experiment).lower()})? Undo does not bring them back.",
                "warning",
                [("Delete them", partial(self._delete, experiment)), ("Keep them", lambda: None)],
                topic="edit",
            )

    def _delete(self, experiment: Experiment) -> None:
        origin = self._editor.origin
        origin.experiments = [each for each in origin.experiments if each is not experiment]
        self._editor.experimented.emit()
        self.changed.emit()
