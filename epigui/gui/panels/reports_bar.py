"""For a project with counts by district: whether the map shows the reports, the model or both."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from epigui.engine.district_cases import PER_PEOPLE
from epigui.gui.playback.reports_view import Showing, awaits_fit
from epigui.gui.project.editor import Editor
from epigui.gui.widgets.fields import ChoiceField
from epigui.gui.widgets.layouts import across

_SHOWINGS = [("reports", "The reports"), ("both", "Reports beside the model"), ("model", "The model")]
_MEASURES = [("rates", f"Per {PER_PEOPLE:,}"), ("cases", "Cases")]


class ReportsBar(QWidget):
    """It turns to the reports when new ones come, and to the model when that has been fitted to them."""

    showing_changed = Signal()

    def __init__(self, editor: Editor) -> None:
        super().__init__(visible=False)
        self._editor = editor
        self._followed: object = None
        self._shown: Showing = "model"
        self.choice = ChoiceField("What the map shows", _SHOWINGS, letters=20)
        self.choice.entered.connect(self.show_on_map)
        self.measure = ChoiceField("Reports as", _MEASURES, letters=11)
        self.measure.entered.connect(lambda key: editor.player.set_reports_view(as_rates=key == "rates"))
        across(self.choice, (self.measure, 1), on=self, spacing=4, margins=(4, 6, 8, 0))
        editor.changed.connect(self._follow_project)
        editor.player.moved.connect(self._refresh)

    @property
    def showing(self) -> Showing:
        return self._editor.player.view.reports.showing_for(self._editor.scenario)

    def show_on_map(self, showing: Showing) -> None:
        player = self._editor.player
        comparison = player.view.comparison if showing == "model" else "single"
        player.set_view(
            reports=replace(player.view.reports, showing=showing, earlier_day=None), comparison=comparison
        )

    def _follow_project(self) -> None:
        editor = self._editor
        followed = editor.origin, editor.scenario.district_reports, awaits_fit(editor.scenario)
        if followed != self._followed:
            self._followed = followed
            self.show_on_map("reports" if awaits_fit(editor.scenario) else "model")
        self._refresh()

    def _refresh(self) -> None:
        view = self._editor.player.view
        if view.comparison != "single" and self.showing != "model":  # Two branches need both maps.
            self._editor.player.set_reports_view(showing="model")
            return
        scenario = self._editor.scenario
        self.setVisible(scenario.district_reports is not None)
        self.choice.put(self.showing)
        self.measure.put("rates" if view.reports.as_rates else "cases")
        self.measure.setVisible(self.showing != "model" and bool(scenario.terrain().people))
        if self.showing != self._shown:
            self._shown = self.showing
            self.showing_changed.emit()
