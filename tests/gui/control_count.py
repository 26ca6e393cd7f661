"""Counts the controls of a window. It uses nothing of EpiGUI's, so that it can count an older release's too."""

from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSpinBox,
    QComboBox,
    QLineEdit,
    QMenuBar,
    QSlider,
    QTabBar,
    QWidget,
)

_KINDS = (QAbstractButton, QAbstractSpinBox, QComboBox, QLineEdit, QSlider, QTabBar)


def _is_part_of_another(widget):
    """Such as the text box of a number field, or the arrows of a tab bar."""
    while widget := widget.parentWidget():
        if isinstance(widget, (*_KINDS, QAbstractItemView, QMenuBar)):
            return True
    return False


def count_controls(area, only_in_view=False):
    """Count the buttons, fields, combo boxes, sliders and tabs that are shown, enabled or not.

    Those that must be scrolled to count too, unless `only_in_view`. Menus and the rows of lists do not.
    """
    count = 0
    for widget in area.findChildren(QWidget):
        if not isinstance(widget, _KINDS) or not widget.isVisible() or _is_part_of_another(widget):
            continue
        if only_in_view and widget.visibleRegion().isEmpty():
            continue
        if isinstance(widget, QTabBar):
            count += sum(map(widget.isTabVisible, range(widget.count())))
        else:
            count += 1
    return count
