"""A box that searches the atlas as one types."""

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QApplication, QLineEdit, QListWidget, QWidget

from epigui.arrays import significant
from epigui.errors import InputError
from epigui.files.atlas.gazetteer import AtlasPlace
from epigui.files.atlas.regions import regions
from epigui.files.atlas.search import is_ambiguous, no_such_place, search_places
from epigui.gui.widgets.layouts import configured, down
from epigui.gui.widgets.look import label

_MAX_MATCHES = 20
_GOING_ON = (Qt.FocusReason.TabFocusReason, Qt.FocusReason.MouseFocusReason)


def _row_text(place: AtlasPlace) -> str:
    if place.division:
        return f"{place.name} by {place.division}"
    state = f"{place.province}, " if place.country_code == "US" and place.province else ""
    text = f"{place.name}, {state}{place.country}"
    people = place.people
    if place.region is not None:
        text += "" if state else f" ({regions().kind(place.region)})"
        people = round(significant(people, 2))
    elif place.town is None:
        text = f"{place.name} (country)"
    return text + (f" · {people:,}" if people else "")


class PlaceSearch(QWidget):
    highlighted = Signal(object)
    """A place, or None while nothing matches."""
    picked = Signal(object)
    """By a click, or by Enter."""
    entered = Signal()
    left = Signal()
    """The user has gone on to another field."""

    def __init__(self) -> None:
        super().__init__()
        self.box = configured(
            QLineEdit(),
            placeholderText="Search for any town, region or country",
            accessibleName="Search for a town, region or country",
            clearButtonEnabled=True,
            maxLength=200,
        )
        self.matches = configured(
            QListWidget(),
            accessibleName="Matching places",
            horizontalScrollBarPolicy=Qt.ScrollBarPolicy.ScrollBarAlwaysOff,
            focusPolicy=Qt.FocusPolicy.NoFocus,
        )
        self.nothing = label(role="faint", wrap=True)
        self.asks = False
        """The name is ambiguous, so no match is taken until the user chooses one."""
        self._places: list[AtlasPlace] = []
        down(self.box, self.nothing, self.matches, on=self)
        self.matches.hide()
        self.nothing.hide()
        self.setFocusProxy(self.box)
        self.box.installEventFilter(self)
        self.box.textChanged.connect(self._search)
        self.matches.currentRowChanged.connect(lambda: self.highlighted.emit(self.place))
        self.matches.clicked.connect(self.pick)

    @property
    def place(self) -> AtlasPlace | None:
        row = self.matches.currentRow()
        return self._places[row] if 0 <= row < len(self._places) else None

    def _search(self, text: str) -> None:
        self.asks = False
        try:
            self._places = search_places(text, _MAX_MATCHES)
            if text.strip() and not self._places:
                raise no_such_place(text)
            self.asks = is_ambiguous(text)
            if self._places and not self.asks:
                self._places[1:1] = regions().other_divisions(self._places[0])
            self.nothing.setText("Several places have this name. Choose one." if self.asks else "")
        except InputError as error:
            self._places = []
            self.nothing.setText(str(error))
        self.nothing.setVisible(bool(self.nothing.text()))
        self.matches.clear()
        self.matches.addItems(list(map(_row_text, self._places)))
        self.matches.setVisible(bool(self._places))
        self.matches.setCurrentRow(-1 if self.asks else 0)

    def pick(self) -> None:
        if self.place:
            self.picked.emit(self.place)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QFocusEvent) and event.lostFocus() and event.reason() in _GOING_ON:
            self.left.emit()
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and self.box.text():
            if event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
                QApplication.sendEvent(self.matches, event)
                return True
            if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):  # Not the dialog's default button.
                self.pick()
                self.entered.emit()
                return True
        return False
