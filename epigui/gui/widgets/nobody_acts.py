"""The line beside a result which says that it is that of an outbreak left to itself."""

from PySide6.QtWidgets import QLabel

from epigui.engine.project import Project
from epigui.gui.widgets.layouts import configured
from epigui.gui.widgets.look import tip
from epigui.models.outbreak import nobody_acts

_HELP = (
    "In a real outbreak, officials act and people take care, so it is usually smaller than this. "
    "Add, under Interventions, tries a response."
)


class NobodyActs(QLabel):
    def __init__(self) -> None:
        super().__init__("Nobody acts: no measures, no change of habits.")
        configured(self, wordWrap=True, toolTip=tip(_HELP), visible=False)
        self.setProperty("role", "faint")

    def follow(self, project: Project) -> None:
        scenarios = [each.scenario for each in project.branches]
        self.setVisible(all(each.model.disease is not None and nobody_acts(each) for each in scenarios))
