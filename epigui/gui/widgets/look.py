"""The window's colours and icons. Light and dark follow the system."""

import os
from collections.abc import Callable
from html import escape

import qtawesome
from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction, QColor, QGuiApplication, QIcon, QKeySequence, QPalette
from PySide6.QtWidgets import QAbstractButton, QApplication, QLabel, QPushButton, QToolButton, QWidget

from epigui.charts.theme import DARK, LIGHT, Theme, translucent
from epigui.gui.widgets.layouts import configured

HINT_COLOUR = "#e69f00"
_ICON = "epigui_icon"


def current_theme() -> Theme:
    """EPIGUI_THEME is for desktops that do not tell Qt their choice."""
    forced = {"dark": DARK, "light": LIGHT}.get(os.environ.get("EPIGUI_THEME", ""))
    return forced or (DARK if QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark else LIGHT)


def icon(name: str, colour: str | None = None) -> QIcon:
    theme = current_theme()
    result: QIcon = qtawesome.icon(
        f"mdi6.{name}",
        color=colour or theme.ink,
        color_disabled=translucent(theme.faint_ink, 0.35),
        color_selected=QApplication.palette().highlightedText().color(),
    )
    return result


def set_icon(target: QAction | QAbstractButton, name: str) -> None:
    """An icon that is drawn again when the theme changes."""
    if target.property(_ICON) != name:
        target.setProperty(_ICON, name)
        target.setIcon(icon(name))


def refresh_icons(window: QWidget) -> None:
    for target in window.findChildren(QObject):
        if isinstance(target, QAction | QAbstractButton) and (name := target.property(_ICON)):
            target.setIcon(icon(name))


def tip(text: str) -> str:
    """A tool tip that wraps, and shows markup as the text that it is."""
    return f"<qt>{escape(text)}</qt>"


def label(text: str = "", role: str = "", wrap: bool = False) -> QLabel:
    """Always plain text. Roles are styled below."""
    result = QLabel(textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    result.setText(text)
    result.setProperty("role", role)
    return result


def icon_button(name: str, description: str, act: Callable[[], object] | None = None) -> QToolButton:
    button = configured(QToolButton(), autoRaise=True, toolTip=tip(description), accessibleName=description)
    set_icon(button, name)
    if act:
        button.clicked.connect(lambda: act())
    return button


def icon_action(parent: QObject, text: str, name: str, act: Callable[[], object], key: str = "") -> QAction:
    action = QAction(text, parent, shortcut=QKeySequence(key))
    action.triggered.connect(lambda: act())
    set_icon(action, name)
    return action


def action_button(action: QAction) -> QToolButton:
    button = configured(QToolButton(), autoRaise=True, accessibleName=action.text().replace("&", ""))
    button.setDefaultAction(action)
    return button


def apply_theme(application: QApplication) -> None:
    theme = current_theme()
    roles = QPalette.ColorRole
    palette = QPalette(QColor(theme.panel), QColor(theme.panel))
    for colour, painted in (
        (theme.paper, (roles.Base, roles.ToolTipBase, roles.HighlightedText)),
        (theme.panel, (roles.AlternateBase,)),
        (theme.ink, (roles.Text, roles.WindowText, roles.ButtonText, roles.ToolTipText)),
        (theme.faint_ink, (roles.PlaceholderText,)),
        (theme.accent, (roles.Highlight, roles.Link, roles.Accent)),
    ):
        for role in painted:
            palette.setColor(role, QColor(colour))
    for role in (roles.Text, roles.WindowText, roles.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, translucent(theme.faint_ink, 0.59))
    application.setPalette(palette)
    # Fusion outlines a check box in a darker shade of the window, which a dark window swallows.
    outline = (
        "QCheckBox::indicator:unchecked, QAbstractItemView::indicator:unchecked "
        f"{{ border: 1px solid {theme.faint_ink}; width: 12px; height: 12px; }}"
        if theme is DARK
        else ""
    )
    application.setStyleSheet(
        f"""
        QLabel[role="faint"], QLabel[role="interval"] {{ color: {theme.faint_ink}; }}
        QLabel[role="small"] {{ color: {theme.faint_ink}; font-size: 11px; }}
        QLabel[role="heading"], QLabel[role="figure"] {{ font-weight: bold; }}
        QLabel[role="title"] {{ font-size: 17px; font-weight: bold; }}
        #sheet {{ background: {theme.paper}; border: 1px solid {theme.rule}; border-radius: 8px; }}
        #cover {{ background: {theme.paper}; }}
        #leave {{ color: {theme.faint_ink}; }}
        QLabel[role="error"] {{ color: {theme.error}; }}
        QLabel[role="card"], #notice {{
            background: {theme.paper}; border: 1px solid {theme.rule}; border-radius: 6px; padding: 5px; }}
        #notice {{ border: 2px solid {theme.accent}; padding: 0; }}
        #notice[kind="error"] {{ border-color: #d5400b; }}
        #notice[kind="warning"] {{ border-color: #e69f00; }}
        #guide {{ background: #38{HINT_COLOUR[1:]}; border: 1px solid {HINT_COLOUR}; border-radius: 5px; }}
        QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
        #primary {{
            background: {theme.accent}; color: {theme.paper}; font-weight: bold; padding: 6px 14px;
            border: 2px solid {theme.accent}; border-radius: 5px; }}
        #primary:hover, #primary:focus {{ border-color: {theme.ink}; }}
        #primary:disabled {{ background: {theme.rule}; border-color: {theme.rule}; color: {theme.faint_ink}; }}
        QToolButton[role="section"] {{ border: none; font-weight: bold; padding: 5px 0 3px 0; }}
        QToolButton[role="section"]:focus {{ color: {theme.accent}; }}
        QToolButton[role="tool"] {{ border: 1px solid transparent; border-radius: 5px; padding: 3px; }}
        QToolButton[role="tool"]::menu-indicator {{ image: none; }}
        QToolButton[role="tool"]:hover, QToolButton[role="tool"]:focus {{ border-color: {theme.faint_ink}; }}
        QToolButton[role="tool"]:checked {{ background: #33{theme.accent[1:]}; border-color: {theme.accent}; }}
        """
        + outline
    )


def push_button(text: str, act: Callable[[], object], help: str = "") -> QPushButton:
    """Make a button that leaves the keyboard where it was, so that the space bar still plays."""
    button = configured(QPushButton(text), focusPolicy=Qt.FocusPolicy.TabFocus, toolTip=help and tip(help))
    button.setAutoDefault(False)
    button.clicked.connect(lambda: act())
    return button


def floating_card(parent: QWidget) -> QLabel:
    """For read-outs, which must escape any text of the user's."""
    card = configured(QLabel(parent), textFormat=Qt.TextFormat.RichText, visible=False)
    card.setProperty("role", "card")
    card.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
    return card
