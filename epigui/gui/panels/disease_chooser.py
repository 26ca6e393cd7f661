"""Chooses the disease, for a model that takes any."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from epigui.disease.place_defaults import with_estimated_immunity
from epigui.engine.scenario import Scenario
from epigui.files.descriptions import disease_description
from epigui.files.diseases import all_diseases
from epigui.gui.widgets.fields import ChoiceField
from epigui.gui.widgets.layouts import across
from epigui.gui.widgets.look import icon_button, tip

_OWN = "own disease"
_IMPORT = "import a disease"


class DiseaseChooser(QWidget):
    chosen = Signal(object)
    """A disease of the library."""
    import_wanted = Signal()
    edit_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.choice = ChoiceField("Disease")
        self.choice.entered.connect(self._choose)
        help = "Change the disease's states, arrows and strains on a diagram."
        self.edit = icon_button("pencil-outline", help, self.edit_wanted.emit)
        across((self.choice, 1), self.edit, on=self, spacing=2)
        self._shown = ""

    def show_disease(self, scenario: Scenario) -> None:
        disease = scenario.model.disease
        nation = scenario.nation
        if disease is None:
            return
        library = all_diseases()
        alike = (
            name for name, each in library.items() if disease in (each, with_estimated_immunity(each, nation))
        )
        self._shown = next(alike, _OWN)
        own = [(_OWN, f"{disease.title} (your own)")] if self._shown == _OWN else []
        self.choice.offer(
            [*own, *((name, each.title) for name, each in library.items()), (_IMPORT, "Import…")]
        )
        self.choice.put(self._shown)
        self.choice.setToolTip(tip(disease_description(scenario)) if disease.description else "")

    def _choose(self, name: str) -> None:
        self.choice.put(self._shown)  # Until the project has the other.
        if name == _IMPORT:
            self.import_wanted.emit()
        elif name != self._shown:
            self.chosen.emit(all_diseases()[name])
