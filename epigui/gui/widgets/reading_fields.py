"""Fields for shares and for days, which can each be typed in more than one way."""

import datetime
from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtGui import QHideEvent

from epigui.engine.events import MAX_DAYS
from epigui.engine.parameters import Declaration
from epigui.errors import InputError, quoted
from epigui.experiments.dates import date_text
from epigui.experiments.shares import is_in_per_cent, is_share
from epigui.gui.widgets.fields import ChoiceField, Field, NumberField, SwitchField, TextField
from epigui.gui.widgets.notices import Choice, Notice
from epigui.gui.widgets.typed_dates import typed_day
from epigui.gui.widgets.typed_shares import readings_of, share_text
from epigui.gui.widgets.typed_text import report_refusal

_BETWEEN = "·"
_TINY = 1e-6


class _ReadingField(NumberField):
    """Hands on only what it could read. Anything else it refuses, or asks about, in the window's message."""

    tell_problem: Callable[[str], object] | None = None
    """For a dialog or a page with a line of its own for problems."""
    _question = ""

    def put(self, value: float | str | None) -> None:
        if value != self._value:
            self.withdraw_question()
        super().put(value)

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():
            self.withdraw_question()
        super().hideEvent(event)

    def withdraw_question(self) -> None:
        """Hide its question, because the field now stands for something else, which the answer must not change."""
        if self._question and (notice := self.window().findChild(Notice)) and notice.text == self._question:
            notice.hide()
        self._question = ""

    def _hand_on(self) -> None:
        try:
            super()._hand_on()
        except InputError as error:
            self._refuse(str(error))

    def _refuse(self, text: str, choices: Sequence[Choice] = ()) -> None:
        report_refusal(self)
        if self.tell_problem:
            self.tell_problem(text)
        elif notice := self.window().findChild(Notice):
            self._question = text if choices else ""
            notice.say(text, "warning" if choices else "error", choices, topic="edit")


class ShareField(_ReadingField):
    """Shows per cent, and takes 92, 92 % and 0.92 alike. What is put and entered is a fraction."""

    def __init__(
        self,
        low: float = 0,
        high: float = 1,
        step: float = 0.01,
        blank: str = "",
        letters: int = 6,
        usual: float = 0,
        shows_per_cent: bool = True,
        may_be_tiny: bool = False,
    ) -> None:
        """Without `shows_per_cent` it shows a probability as a paper would, and still takes per cent.

        0.5 is asked about if the `usual` or present share is small, or if there is none and it `may_be_tiny`.
        """
        super().__init__(low, high, float(step), blank=blank, letters=letters)
        self._usual = usual
        self._if_unknown = _TINY if may_be_tiny else 0
        self._shows_per_cent = shows_per_cent

    def worded(self, *values: float) -> str:
        return share_text(*values) if self._shows_per_cent else super().worded(*values)

    def _read(self, *texts: str) -> None:
        usual = min(filter(None, (self._usual, self._value)), default=self._if_unknown)
        readings = readings_of(texts, usual, self._shows_per_cent)
        typed = quoted(" to ".join(texts))
        if len(readings) > 1:
            options = [share_text(*each) for each in readings]
            choices = [(share_text(*each), partial(self._take, typed, each)) for each in readings]
            cure = "Type it with its % sign." if self.tell_problem else "Which do you mean?"
            self._refuse(f"{typed} could be {' or '.join(options)}. {cure}", choices)
        else:
            self._take(typed, readings[0])

    def _take(self, typed: str, shares: tuple[float, ...]) -> None:
        if not all(self._low <= share <= self._high for share in shares):
            name = self.accessibleName() or "This share"
            raise InputError(f"{name} cannot be {typed}. Give {self.worded(self._low, self._high)}.")
        self._emit(*shares)


class DayField(_ReadingField):
    """Takes a day's number or a date, and shows both if day 0 has a date. What is put and entered is a day."""

    def __init__(
        self, low: int = 0, high: int = MAX_DAYS, step: int = 1, blank: str = "", shows_date: bool = True
    ) -> None:
        """Without `shows_date` it stays narrow, and still takes a date."""
        super().__init__(low, high, step, blank=blank, letters=4)
        self._start: datetime.date | None = None
        self._shows_date = shows_date
        self.setButtonSymbols(self.ButtonSymbols.NoButtons)

    def set_start(self, start: datetime.date | None) -> None:
        """Give it the date of day 0."""
        if start != self._start:
            self._start = start
            self._letters = 14 if start and self._shows_date else 4
            self.updateGeometry()
            self.put(self._value)

    def worded(self, *values: float) -> str:
        day = int(values[0])
        if self._start is None or not self._shows_date or day > (datetime.date.max - self._start).days:
            return str(day)
        return f"{day} {_BETWEEN} {date_text(self._start + datetime.timedelta(day))}"

    def _read(self, *texts: str) -> None:
        parts = [part.strip() for part in texts[0].split(_BETWEEN) if part.strip()] or texts
        days = [typed_day(part, self._start) for part in parts]
        # Of a day and its date, the one that was typed over counts.
        changed = list(dict.fromkeys(day for day in days if day != self._value)) or days
        if len(set(changed)) > 1:
            raise InputError(f"{quoted(texts[0])} names two days. Give a day's number or a date.")
        self._emit(changed[0])


def field_for(declaration: Declaration) -> Field:
    default = declaration.default
    if isinstance(default, bool):
        return SwitchField()
    if isinstance(default, str):
        return ChoiceField(choices=declaration.choices)
    if isinstance(default, tuple):
        return TextField()
    step = 1 if isinstance(default, int) else 10.0**-declaration.decimals
    if is_share(declaration):
        return ShareField(
            declaration.low, declaration.high, step, usual=default, shows_per_cent=is_in_per_cent(declaration)
        )
    return NumberField(declaration.low, declaration.high, step, declaration.unit, declaration.blank)
