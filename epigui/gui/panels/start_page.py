"""The first screen: ask a what-if, open a case file, a lesson, a paper's model or a recent project."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QFont, QIcon, QKeyEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QAbstractButton, QSizePolicy, QWidget

from epigui.charts.theme import font
from epigui.files.presets import Preset, all_presets
from epigui.gui import preferences
from epigui.gui.widgets.layouts import across, configured, down, grid_layout, scrolling
from epigui.gui.widgets.look import current_theme, label, push_button, set_icon, tip
from epigui.gui.widgets.typed_text import is_enter
from epigui.models.registry import find_model

_WIDEST = 1120
_GAP = 14
_MAX_RECENT = 6


class StartCard(QAbstractButton):
    """A large button with a picture, a title and a sentence."""

    def __init__(self, title: str, sentence: str, picture: int, height: int, title_size: int = 13) -> None:
        """The sizes are in pixels."""
        super().__init__()
        self.title = title
        self.sentence = sentence
        self._title_size = title_size
        configured(self, accessibleName=title, fixedHeight=height, iconSize=QSize(picture, picture))
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if is_enter(event):
            self.click()
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = current_theme()
        is_marked = self.underMouse() or self.hasFocus()
        side = self.iconSize().width()
        margin = min((self.height() - side) // 2, 24)
        area = self.rect().adjusted(side + margin + max(margin, 10), 0, -max(margin, 10), 0)
        bold = font(self._title_size)
        bold.setWeight(QFont.Weight.Bold)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(theme.accent if is_marked else theme.rule), 2 if is_marked else 1))
            painter.setBrush(QColor(theme.paper))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(1, 1, -1, -1), 8, 8)
            self.icon().paint(painter, margin, (self.height() - side) // 2, side, side)
            painter.setFont(self.font())
            below = painter.boundingRect(area, Qt.TextFlag.TextWordWrap, self.sentence).height()
            painter.setFont(bold)
            metrics = painter.fontMetrics()
            line = metrics.height() + self._title_size // 4
            area.setTop(max((self.height() - line - below) // 2, 4))
            painter.setPen(QColor(theme.ink))
            painter.drawText(
                area, 0, metrics.elidedText(self.title, Qt.TextElideMode.ElideMiddle, area.width())
            )
            area.setTop(area.top() + line)
            painter.setFont(self.font())
            painter.setPen(QColor(theme.faint_ink))
            painter.drawText(area, Qt.TextFlag.TextWordWrap, self.sentence)


def _papers_presets() -> list[Preset]:
    """Gives the first preset of each model that has its own fixed disease."""
    firsts: dict[str, Preset] = {}
    for preset in all_presets().values():
        if find_model(preset.model).disease is None:
            firsts.setdefault(preset.model, preset)
    return list(firsts.values())


def _way_in(title: str, sentence: str, icon: str) -> StartCard:
    card = StartCard(title, sentence, picture=52, height=104, title_size=21)
    set_icon(card, icon)
    return card


class StartPage(QWidget):
    source_chosen = Signal(object)
    """A preset's name or a project's path."""
    back_wanted = Signal()
    gallery_wanted = Signal()
    studies_wanted = Signal()
    file_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.what_if = _way_in(
            "Ask a what-if",
            "Choose a disease, a place and a response. See how large the outbreak could get, and what the "
            "response averts.",
            "source-branch",
        )
        self.case_file = _way_in(
            "Open my case file",
            "Fit a disease to your reported cases, and forecast the coming weeks. You can also drop a CSV or "
            "Excel file here.",
            "file-chart-outline",
        )
        self.lessons = {
            preset.name: self._preset_card(preset, preset.question)
            for preset in all_presets().values()
            if preset.question
        }
        self.papers = {
            preset.name: self._preset_card(preset, find_model(preset.model).title)
            for preset in _papers_presets()
        }
        self._paths: list[Path] = []
        self.recent = [StartCard("", "", picture=24, height=46) for _ in range(_MAX_RECENT)]
        for place, card in enumerate(self.recent):
            set_icon(card, "file-outline")
            card.clicked.connect(partial(self._choose_recent, place))
        self._nothing_recent = label("The projects that you save will be listed here.", "faint")
        self.back = push_button("", self.back_wanted.emit)
        set_icon(self.back, "arrow-left")
        self._lay_out()

    def _preset_card(self, preset: Preset, sentence: str) -> StartCard:
        card = StartCard(preset.title, sentence, picture=54, height=68)
        configured(card, icon=QIcon(str(preset.picture)), toolTip=tip(preset.sentence))
        card.clicked.connect(partial(self._choose_preset, preset.name))
        return card

    def _lay_out(self) -> None:
        name = label("EpiGUI")
        name.setStyleSheet("font-size: 28px; font-weight: bold;")
        purpose = label("What could an outbreak do, and what would a response change?", "faint")
        body = configured(QWidget(), maximumWidth=_WIDEST)
        down(
            None,
            across(down(name, purpose, spacing=2), None, self.back),
            across((self.what_if, 1), (self.case_file, 1), spacing=_GAP),
            _section("Lessons", list(self.lessons.values()), columns=3, more={}),
            _section(
                "The papers' models",
                list(self.papers.values()),
                columns=4,
                more={"All presets…": self.gallery_wanted.emit, "Rerun the papers": self.studies_wanted.emit},
            ),
            _section(
                "Recent projects",
                self.recent,
                columns=3,
                more={"Open a project…": self.file_wanted.emit},
                instead=self._nothing_recent,
            ),
            None,
            on=body,
            spacing=16,
        )
        centred = QWidget()
        across(None, (body, 1000), None, on=centred, margins=(24, 6, 24, 10))
        down(scrolling(centred), on=self)

    def _choose_preset(self, name: str, *_: object) -> None:
        self.source_chosen.emit(name)

    def _choose_recent(self, place: int, *_: object) -> None:
        self.source_chosen.emit(self._paths[place])

    def refresh(self, left: str) -> None:
        """`left` names the project to go back to, if there is one."""
        self.back.setVisible(bool(left))
        short = self.fontMetrics().elidedText(left, Qt.TextElideMode.ElideRight, 320)
        self.back.setText(f"Back to {short}".replace("&", "&&"))
        self._paths = [path for path in preferences.recent_files() if _is_there(path)][:_MAX_RECENT]
        self._nothing_recent.setVisible(not self._paths)
        for place, card in enumerate(self.recent):
            card.setVisible(place < len(self._paths))
        for card, path in zip(self.recent, self._paths, strict=False):
            card.title = path.stem
            card.sentence = self.fontMetrics().elidedText(str(path.parent), Qt.TextElideMode.ElideLeft, 260)
            configured(card, accessibleName=path.stem, toolTip=tip(str(path)))
        self.update()


def _is_there(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # Such as a folder that may no longer be read.
        return False


def _section(
    title: str,
    cards: Sequence[QWidget],
    columns: int,
    more: dict[str, Callable[[], object]],
    instead: QWidget | None = None,
) -> QWidget:
    """`more` are the buttons beside the title. `instead` is for when no card is shown."""
    grid = grid_layout(_GAP, 8)
    for column in range(columns):
        grid.setColumnStretch(column, 1)
    for place, card in enumerate(cards):
        grid.addWidget(card, *divmod(place, columns))
    section = QWidget()
    heading = across(label(title, "title"), None, *(push_button(text, act) for text, act in more.items()))
    down(heading, grid, *([instead] if instead else []), on=section, spacing=6)
    return section
