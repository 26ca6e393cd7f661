"""Uses the window with mouse and key events, as a person does."""

import time
import warnings

from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QFileDialog,
    QLineEdit,
    QScrollArea,
    QSlider,
    QTabBar,
    QTabWidget,
    QWidget,
)

LEFT, NO_KEYS = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
CONTROL = Qt.KeyboardModifier.ControlModifier
CONTROLS = (QAbstractButton, QAbstractSpinBox, QComboBox, QLineEdit, QSlider, QAbstractItemView)


def controls_of(window):
    """Those in use, without the inner parts of others."""
    return [
        each
        for each in window.findChildren(QWidget)
        if each.isVisible()
        and isinstance(each, CONTROLS)
        and each.isEnabled()
        and not isinstance(each.parent(), (*CONTROLS, QTabBar))
    ]


class User:
    def __init__(self, window):
        self.window, self.player, self.editor = window, window.player, window.editor
        self.view = window.map.view

    @property
    def scenario(self):
        return self.editor.scenario

    @property
    def codes(self):
        return self.player.frame.snapshot.codes

    @property
    def notice(self):
        return self.window.notice.text

    def wait(self, condition, seconds=120):
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline, f"waited in vain; the window says: {self.notice}"
            QApplication.processEvents()
            time.sleep(0.001)

    def settle(self):
        self.wait(lambda: self.player.idle and not self.window.jobs.busy)
        QApplication.processEvents()

    def load(self, scenario):
        from epigui.engine.project import Project
        from epigui.files.projects import Document

        self.editor.open(Document(Project.of(scenario)))
        self.settle()

    def _take_keyboard(self):
        if not self.window.isActiveWindow() and QApplication.activeModalWidget() is None:
            self.window.activateWindow()
            QApplication.processEvents()
            # Offscreen, the window can have the focus while Qt still takes another for the active one.
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                QApplication.setActiveWindow(self.window)
        return self.window.isActiveWindow() and QApplication.activeModalWidget() is None

    def key(self, key, modifiers=NO_KEYS):
        self.wait(self._take_keyboard)
        self.view.setFocus()
        QTest.keyClick(self.view, key, modifiers)

    def keys(self, *strokes):
        """Send text, keys and (key, modifiers) by way of the window, to whatever has the focus, or is a shortcut."""
        if QApplication.activeModalWidget() is None:
            self.wait(self._take_keyboard)
        for stroke in strokes:
            for key in stroke if isinstance(stroke, str) else [stroke]:
                window = QApplication.activeModalWidget() or self.window
                key, modifiers = key if isinstance(key, tuple) else (key, NO_KEYS)
                QTest.keyClick(window.windowHandle(), key, modifiers)

    def point_and_click(self, widget, point=None):
        """Click by way of the window, which finds what is under the pointer and moves the focus as it really would."""
        assert widget.isVisible()
        window = widget.window()
        self.wait(self._take_keyboard if window is self.window else window.isActiveWindow)
        QTest.mouseClick(
            window.windowHandle(), LEFT, pos=widget.mapTo(window, point or widget.rect().center())
        )

    def click_cell(self, row, column):
        self.point_and_click(self.view.viewport(), self.at(row, column))

    def fill(self, field, text):
        """Click a field and type over its text, leaving the edit unfinished."""
        for area in field.window().findChildren(QScrollArea):
            if area.isAncestorOf(field):
                area.ensureWidgetVisible(field)
        self.point_and_click(field, QPoint(8, field.height() // 2))
        self.keys((Qt.Key.Key_A, CONTROL), text)

    def click(self, widget):
        assert widget.isVisible()
        assert widget.isEnabled()
        QTest.mouseClick(widget, LEFT, pos=QPoint(8, widget.height() // 2))

    def press(self, text, within=None):
        buttons = (within or self.window).findChildren(QAbstractButton)
        self.click(
            next(
                each for each in buttons if each.isVisible() and each.text().replace("&", "").startswith(text)
            )
        )

    def type(self, field, text):
        assert field.isVisible()
        field.setFocus()
        QTest.keyClick(field, Qt.Key.Key_A, CONTROL)
        QTest.keyClick(field, Qt.Key.Key_Delete)
        QTest.keyClicks(field, str(text))
        QTest.keyClick(field, Qt.Key.Key_Return)

    def choose(self, box, text):
        index = next(index for index in range(box.count()) if text in box.itemText(index))
        index = box.findText(text) if box.findText(text) >= 0 else index
        box.showPopup()
        box.view().setCurrentIndex(box.model().index(index, 0))
        QTest.keyClick(box.view(), Qt.Key.Key_Return)

    def show_tab(self, tabs, text):
        bar = tabs.tabBar() if isinstance(tabs, QTabWidget) else tabs
        index = next(index for index in range(bar.count()) if text.lower() in bar.tabText(index).lower())
        if tabs is self.window.lists and tabs.isHidden():
            self.click(self.window.lists_fold.heading)
            QApplication.processEvents()
        if tabs is self.window.tabs and not bar.isTabVisible(index):
            self.menu({"Experiments": "Experiments tab", "Studies": "Rerun the papers' studies"}[text])
        QTest.mouseClick(bar, LEFT, pos=bar.tabRect(index).center())

    def menu(self, text):
        menus = self.window.menus
        items = {each.text().removesuffix("…"): each for menu in menus.all for each in menu.actions()}
        action = (items | menus.actions)[text]
        menu = next(each for each in menus.all if action in each.actions())
        menu.popup(self.window.mapToGlobal(QPoint(20, 20)))
        QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())

    def pick(self, button, text):
        """Choose from a button's menu."""
        assert button.isVisible()
        menu = button.menu()
        menu.popup(button.mapToGlobal(QPoint(0, button.height())))
        action = next(each for each in menu.actions() if each.text() == text)
        QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())

    def unfold(self):
        heading = self.window.setup.all_parameters.heading
        if not heading.isChecked():
            self.click(heading)
            QApplication.processEvents()

    def add_intervention(self, text):
        panel = self.window.setup.interventions
        self.click(panel.add)
        action = next(each for each in panel.menu.actions() if each.text().startswith(text))
        QTest.mouseClick(panel.menu, LEFT, pos=panel.menu.actionGeometry(action).center())

    def at(self, row, column):
        """From where the grid's corners are drawn, so that a mix-up of rows and columns shows."""
        grid, (rows, columns) = self.view.grid, self.scenario.shape
        point = QPointF(
            grid.left() + (column + 0.5) * grid.width() / columns,
            grid.top() + (row + 0.5) * grid.height() / rows,
        ).toPoint()
        assert self.view.rect().contains(point)
        return point

    def drag(self, *cells):
        points = [self.at(*cell) for cell in cells]
        QTest.mousePress(self.view.viewport(), LEFT, pos=points[0])
        for point in points[1:]:
            QTest.mouseMove(self.view.viewport(), point)
        QTest.mouseRelease(self.view.viewport(), LEFT, pos=points[-1])

    def wheel(self, cell, notches):
        point = QPointF(self.at(*cell))
        event = QWheelEvent(
            point,
            self.view.mapToGlobal(point),
            QPoint(),
            QPoint(0, 120 * notches),
            Qt.MouseButton.NoButton,
            NO_KEYS,
            Qt.ScrollPhase.NoScrollPhase,
            False,
        )
        QApplication.sendEvent(self.view.viewport(), event)

    def scrub(self, day):
        timeline = self.window.playback_bar.timeline
        QTest.mouseClick(timeline, LEFT, pos=QPoint(round(timeline.x_of(day)), 22))
        self.settle()
        assert self.player.frame.day == day

    def drop(self, path):
        content = QMimeData()
        content.setUrls([QUrl.fromLocalFile(str(path))])
        arguments = Qt.DropAction.CopyAction, content, LEFT, NO_KEYS
        point = self.view.mapTo(self.window, QPoint(50, 200))
        try:
            entering = QDragEnterEvent(QPointF(point), *arguments)
        except TypeError:  # The oldest Qt that is allowed takes whole pixels alone.
            entering = QDragEnterEvent(point, *arguments)
        for event in (entering, QDropEvent(QPointF(point), *arguments)):
            QApplication.sendEvent(self.window.windowHandle(), event)

    def answering(self, act, *answers):
        """Do something that opens modal dialogs. An answer is a button's text, a path, or a function."""
        pending, errors = list(answers), []

        def answer():
            dialog = QApplication.activeModalWidget()
            if dialog is None:
                return
            try:
                reply = pending.pop(0)
                if callable(reply):
                    reply(dialog)
                elif isinstance(dialog, QFileDialog):
                    dialog.findChild(QLineEdit, "fileNameEdit").setText(str(reply))
                    self.press(
                        "Save" if dialog.acceptMode() == QFileDialog.AcceptMode.AcceptSave else "Open", dialog
                    )
                else:
                    self.press(reply, dialog)
            except Exception as error:
                errors.append(error)
                dialog.reject()

        timer = QTimer(interval=20)
        timer.timeout.connect(answer)
        timer.start()
        try:
            act()
            self.wait(lambda: errors or not pending, 60)
        finally:
            timer.stop()
        if errors:
            raise errors[0]
        if self.window.isEnabled():
            self.settle()
