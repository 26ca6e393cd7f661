"""Uses the window by the words on its controls, as a tutorial's reader does, and takes pictures of it."""

import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeVar

import numpy as np
from PIL import Image, ImageQt
from PySide6.QtCore import QEvent, QPoint, QPointF, QRect, Qt, QTimer
from PySide6.QtGui import QColor, QImage, QPainter
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QApplication,
    QComboBox,
    QDialog,
    QMenu,
    QWidget,
)

from epigui.charts.theme import LIGHT, font
from epigui.gui.main_window import MainWindow

IMAGES = Path(__file__).parent.parent / "docs" / "images"
_LEFT = Qt.MouseButton.LeftButton
_TITLE_HEIGHT = 34
_KEPT_COLOURS = 64
_SECONDS_TO_WAIT = 900
_SECONDS_TO_DRAW = 0.7
_CURE = "Bring the tutorial and make_screenshots.py up to date."
Control = TypeVar("Control", bound=QWidget)


def save_picture(picture: Image.Image, name: str) -> None:
    """Saves it with a palette, for a much smaller file. The commonest colours are kept as they are."""
    picture = picture.convert("RGB")
    counts = sorted(picture.getcolors(picture.width * picture.height) or [], reverse=True)
    commonest = np.array([colour for _, colour in counts[:_KEPT_COLOURS]]).ravel().tolist()
    others = picture.quantize(256 - _KEPT_COLOURS, Image.Quantize.FASTOCTREE).getpalette() or []
    palette = Image.new("P", (1, 1))
    palette.putpalette(commonest + others)
    picture.quantize(palette=palette, dither=Image.Dither.NONE).save(IMAGES / name, optimize=True)
    print(name, flush=True)


def _words(text: str) -> str:
    return text.replace("&", "").removesuffix("…")


class TutorialReader:
    def __init__(self, window: MainWindow) -> None:
        self.window = window

    @property
    def front(self) -> QWidget:
        return QApplication.activeModalWidget() or self.window

    def wait(self, condition: Callable[[], object] = lambda: True) -> None:
        """Waits until it has held, with the window idle, for long enough to be drawn."""
        window = self.window
        start = time.monotonic()
        since = start
        while time.monotonic() < since + _SECONDS_TO_DRAW:
            if time.monotonic() > start + _SECONDS_TO_WAIT:
                raise TimeoutError(f"Waited in vain. The window says: {window.notice.text}")
            QApplication.processEvents()
            time.sleep(0.005)
            if not (condition() and window.player.idle and not window.jobs.busy):
                since = time.monotonic()

    def wait_for_answer(self) -> None:
        answers = self.window.answers
        self.wait(lambda: answers.answer and not answers.working)

    def _shown(self, kind: type[Control]) -> Iterator[Control]:
        return (each for each in self.front.findChildren(kind) if each.isVisible())

    def find(self, kind: type[Control], name: str) -> Control:
        for each in self._shown(kind):
            text = each.text() if isinstance(each, QAbstractButton) else ""
            if name in (each.accessibleName(), _words(text)):
                return each
        raise LookupError(f'The window shows no "{name}". {_CURE}')

    def press(self, name: str) -> None:
        button = self.find(QAbstractButton, name)
        self.wait(button.isEnabled)
        QTest.mouseClick(button, _LEFT, pos=QPoint(10, button.height() // 2))

    def type(self, name: str, text: str, then: Qt.Key = Qt.Key.Key_Tab) -> None:
        field = self.find(QWidget, name)
        field.setFocus()
        QTest.keyClick(field, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
        QTest.keyClicks(field, text)
        self.wait()
        QTest.keyClick(field, then)

    def click_item(self, name: str, start: str) -> None:
        self._click_in(self.find(QAbstractItemView, name), start)

    def _click_in(self, view: QAbstractItemView, start: str) -> None:
        flags = Qt.MatchFlag.MatchStartsWith | Qt.MatchFlag.MatchRecursive
        (index,) = view.model().match(view.model().index(0, 0), Qt.ItemDataRole.DisplayRole, start, 1, flags)
        view.scrollTo(index)
        self.wait()
        QTest.mouseClick(view.viewport(), _LEFT, pos=view.visualRect(index).center())

    def choose(self, name: str, start: str) -> None:
        box = self.find(QComboBox, name)
        box.showPopup()
        self._click_in(box.view(), start)

    def pick(self, menu: QMenu, text: str) -> None:
        menu.popup(self.window.mapToGlobal(QPoint(20, 20)))
        (action,) = (each for each in menu.actions() if _words(each.text()) == text)
        QTest.mouseClick(menu, _LEFT, pos=menu.actionGeometry(action).center())

    def pick_from_menu_bar(self, text: str) -> None:
        for menu in self.window.findChildren(QMenu):
            if text in (_words(action.text()) for action in menu.actions()):
                self.pick(menu, text)
                return
        raise LookupError(f'No menu has "{text}". {_CURE}')

    def in_dialog(self, open_it: Callable[[], object], use_it: Callable[[], object]) -> None:
        """A dialog has an event loop of its own, in which only a timer reaches it."""
        outcomes: list[Exception | None] = []

        def use() -> None:
            dialog = self.front
            if isinstance(dialog, QDialog):
                timer.stop()
                try:
                    use_it()
                    outcomes.append(None)
                except Exception as error:
                    outcomes.append(error)
                    dialog.reject()

        timer = QTimer(interval=100)
        timer.timeout.connect(use)
        timer.start()
        open_it()
        self.wait(lambda: outcomes)
        if outcomes[0]:
            raise outcomes[0]

    def go_to_day(self, day: int) -> None:
        timeline = self.window.playback_bar.timeline
        QTest.mouseClick(timeline, _LEFT, pos=QPoint(round(timeline.x_of(day)), timeline.height() // 2))
        self.wait()

    def drag_on_map(self, *cells: tuple[int, int]) -> None:
        """The cells are rows and columns. One alone is a click."""
        view = self.window.map.view
        points = [view.to_scene.map(QPointF(column + 0.5, row + 0.5)).toPoint() for row, column in cells]
        QTest.mousePress(view.viewport(), _LEFT, pos=points[0])
        for point in points[1:]:
            QTest.mouseMove(view.viewport(), point)
        QTest.mouseRelease(view.viewport(), _LEFT, pos=points[-1])
        self.wait()
        QApplication.sendEvent(view, QEvent(QEvent.Type.Leave))

    def photograph(self, name: str) -> None:
        """Takes the front window under its title, which holds the project's question."""
        self.window.guide.set_wanted(False)
        self.wait()
        if self.window.notice.kind == "error" and self.window.notice.text:
            raise SystemExit(f"The window shows an error for {name}: {self.window.notice.text}")
        front = self.front
        inside = front.grab()
        ratio = inside.devicePixelRatio()
        picture = QImage(
            inside.width(), inside.height() + round(_TITLE_HEIGHT * ratio), QImage.Format.Format_RGB32
        )
        picture.setDevicePixelRatio(ratio)
        picture.fill(QColor(LIGHT.rule))
        with QPainter(picture) as painter:
            painter.setFont(font(15, bold=True))
            painter.setPen(QColor(LIGHT.ink))
            title = front.windowTitle().replace("[*]", "")
            painter.drawText(QRect(0, 0, front.width(), _TITLE_HEIGHT), Qt.AlignmentFlag.AlignCenter, title)
            painter.drawPixmap(0, _TITLE_HEIGHT, inside)
        save_picture(ImageQt.fromqimage(picture), name)
