"""Asks for a picture's title and size, with a preview of what will be saved."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QDialog, QFormLayout, QLabel, QLineEdit, QWidget

from epigui.charts.export.figures import Maps, figure_drawing
from epigui.charts.export.pages import Drawing, Page, to_image
from epigui.charts.plots.plot import Plot
from epigui.errors import InputError, quoted
from epigui.gui.dialogs.questions import dialog_buttons
from epigui.gui.widgets.fields import NumberField
from epigui.gui.widgets.layouts import across, configured, down
from epigui.gui.widgets.look import label
from epigui.gui.widgets.typed_text import report_refusal

_PREVIEW = (560, 440)
_LONGEST_TITLE = 400


class PictureDialog(QDialog):
    def __init__(self, parent: QWidget, title: str, page: Page, figure: Plot | Maps) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.page = page
        self.figure = figure
        self.heading = configured(
            QLineEdit(figure.title), accessibleName="Title", maxLength=_LONGEST_TITLE, cursorPosition=0
        )
        self.heading.textEdited.connect(self.set_title)
        self.fields = {
            "width": NumberField(5, 200, 0.5, "cm", letters=8),
            "height": NumberField(5, 200, 0.5, "cm", letters=8),
            "dpi": NumberField(30, 2400, 50, "dpi", letters=8),
        }
        self.form = QFormLayout()
        for (name, field), text in zip(self.fields.items(), ("Width", "Height", "Resolution"), strict=True):
            field.setAccessibleName(text)
            field.entered.connect(partial(self._set, name))
            self.form.addRow(text, field)
        self._pixels = label(role="faint", wrap=True)
        self.problem = label(role="error", wrap=True)
        self._preview = QLabel(alignment=Qt.AlignmentFlag.AlignCenter)
        self._preview.setFixedSize(*_PREVIEW)
        buttons, self.save = dialog_buttons(self, "Save…")
        self.title_row = QWidget()
        across(label("Title"), (self.heading, 1), on=self.title_row, spacing=8)
        preview = down(self.title_row, self._preview)
        side = down(self.form, self._pixels, self.problem, None, buttons)
        across(preview, side, on=self, spacing=12, margins=(12, 12, 12, 12))
        self.save.setFocus()
        self.refresh()

    def set_title(self, text: str) -> None:
        self.figure = replace(self.figure, title=text)
        self.refresh()

    def check(self, page: Page) -> None:
        """Refuses a page that is too large for this kind of file."""

    def drawing(self) -> Drawing:
        return figure_drawing(self.figure)[0]

    def _set(self, name: str, value: Any) -> None:
        try:
            try:
                number = round(float(value)) if name == "dpi" else float(value)
            except (ValueError, OverflowError):
                raise InputError(f"{quoted(value)} is not a number. Type one, such as 12.5.") from None
            page = Page(**{**vars(self.page), name: number})
            self.check(page)
            self.page = page
            self.problem.clear()
        except InputError as error:
            self.problem.setText(str(error))
            report_refusal(self)
        self.refresh()

    def refresh(self) -> None:
        page = self.page
        ratio = self.devicePixelRatioF()
        for name, field in self.fields.items():
            field.put(getattr(page, name))
        self._pixels.setText("{} × {} pixels".format(*page.pixels))
        dpi = min(_PREVIEW[0] / page.width, _PREVIEW[1] / page.height) * 2.54 * ratio
        image = to_image(self.drawing(), Page(page.width, page.height, max(30, int(dpi))))
        if dpi < 30:
            image = image.scaled(
                self._preview.size() * ratio,
                Qt.AspectRatioMode.KeepAspectRatio,
                Qt.TransformationMode.SmoothTransformation,
            )
        image.setDevicePixelRatio(ratio)
        self._preview.setPixmap(QPixmap.fromImage(image))
