"""Asks for a forecast hub's own names of the place and of what is counted."""

from dataclasses import replace

from PySide6.QtWidgets import QDialog, QFormLayout, QLineEdit, QWidget

from epigui.errors import InputError
from epigui.fitting.forecasting.hubverse import HubForecast, checked_name
from epigui.gui.dialogs.questions import dialog_buttons
from epigui.gui.widgets.layouts import configured, down
from epigui.gui.widgets.look import label

_WIDTH = 420
_LONGEST_NAME = 200


class HubDialog(QDialog):
    def __init__(self, parent: QWidget, forecast: HubForecast) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export for a forecast hub")
        self.forecast = forecast
        self.location = configured(
            QLineEdit(forecast.location), accessibleName="Location", maxLength=_LONGEST_NAME
        )
        self.target = configured(QLineEdit(forecast.target), accessibleName="Target", maxLength=_LONGEST_NAME)
        form = QFormLayout()
        form.addRow("Location", self.location)
        form.addRow("Target", self.target)
        hint = label("Write both just as the hub does. FluSight's location for California is 06.", wrap=True)
        self.warning = label(forecast.warning, role="error", wrap=True)
        self.problem = label(role="error", wrap=True)
        buttons, self.save = dialog_buttons(self, "Save…")
        down(hint, form, self.warning, self.problem, buttons, on=self, spacing=8, margins=(12, 12, 12, 12))
        self.warning.setVisible(bool(forecast.warning))
        self.setMinimumWidth(_WIDTH)
        self.location.selectAll()

    def accept(self) -> None:
        try:
            location = checked_name("location", self.location.text())
            target = checked_name("target", self.target.text())
        except InputError as error:
            self.problem.setText(str(error))
            return
        self.forecast = replace(self.forecast, location=location, target=target)
        super().accept()
