"""The Help window: first steps, each model, the shortcuts, and About."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QUrl
from PySide6.QtGui import QTextDocument
from PySide6.QtWidgets import QDialog, QListWidget, QMenu, QTextBrowser, QWidget

from epigui.charts.plots.diagrams import diagram_image
from epigui.files.descriptions import disease_description
from epigui.gui.help import help_pages
from epigui.gui.project.editor import Editor
from epigui.gui.widgets.layouts import across, configured
from epigui.gui.widgets.look import current_theme
from epigui.models.registry import all_models

FIRST_STEPS = "First steps"
SHORTCUTS = "Shortcuts"
ABOUT = "About EpiGUI"
_DIAGRAM_WIDTH = 640


class HelpWindow(QDialog):
    def __init__(self, parent: QWidget, menus: Sequence[QMenu], editor: Editor) -> None:
        super().__init__(parent)
        self.setWindowTitle("Help")
        self._editor = editor
        self._models = {model.title: model for model in all_models().values()}
        self._pages: dict[str, Callable[[], str]] = {
            FIRST_STEPS: help_pages.first_steps_page,
            **{title: partial(self._model_page, title) for title in self._models},
            SHORTCUTS: partial(help_pages.shortcuts_page, menus),
            ABOUT: help_pages.about_page,
        }
        self.topics = configured(QListWidget(), accessibleName="Topics", spacing=3)
        self.topics.addItems(list(self._pages))
        self.topics.setFixedWidth(min(self.topics.sizeHintForColumn(0) + 24, 300))
        self.page = configured(QTextBrowser(), accessibleName="Help", minimumWidth=_DIAGRAM_WIDTH + 50)
        self.page.document().setDocumentMargin(14)
        self.topics.currentTextChanged.connect(self._show_page)
        across(self.topics, (self.page, 1), on=self, margins=(8, 8, 8, 8), spacing=8)
        self.resize(self.minimumSizeHint().width(), min(760, parent.height() - 60))
        editor.changed.connect(self._follow_model)
        self._follow_model()

    def open_at(self, topic: str) -> None:
        self.topics.setCurrentRow(list(self._pages).index(topic))
        self._show_page(topic)
        self.show()
        self.raise_()
        self.activateWindow()

    def _follow_model(self) -> None:
        """An edit of the disease shows on its page at once."""
        model = self._editor.scenario.model
        if self._models.get(model.title) != model:
            self._models[model.title] = model
            if self.isVisible() and self.topics.currentItem().text() == model.title:
                self._show_page(model.title)

    def _show_page(self, topic: str) -> None:
        self.page.setHtml(self._pages[topic]())

    def _model_page(self, title: str) -> str:
        model = self._models[title]
        if model.diagram:
            image = diagram_image(model.diagram, _DIAGRAM_WIDTH, current_theme(), self.devicePixelRatioF())
            self.page.document().addResource(
                QTextDocument.ResourceType.ImageResource, QUrl(help_pages.DIAGRAM), image
            )
        scenario = self._editor.scenario
        return help_pages.model_page(model, disease_description(scenario) if scenario.model == model else "")
