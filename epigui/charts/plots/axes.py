"""Axes with round, readable ticks: counts, powers of ten and dates."""

import datetime
import math
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QRectF

from epigui.experiments.dates import MONTHS

Ticks = list[tuple[float, str]]


def _short(value: float) -> str:
    if abs(value) >= 1e9:
        return f"{value / 1e9:g} bn"
    if abs(value) >= 1e6:
        return f"{value / 1e6:g} M"
    return f"{value:,.0f}" if abs(value) >= 1000 and float(value).is_integer() else f"{value:g}"


def even_ticks(low: float, high: float, most: int, whole: bool) -> Ticks:
    rough = max((high - low) / most, 1 if whole else 1e-12)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    counts = range(math.ceil(round(low / step, 9)), math.floor(round(high / step, 9)) + 1)
    values = [round(count * step, 12) for count in counts]
    return [(value, _short(value)) for value in values]


def log_ticks(low: float, high: float, most: int) -> Ticks:
    if high - low < 0.7:  # Too narrow to be sure of two of the usual ticks.
        return [(math.log10(value), text) for value, text in even_ticks(10**low, 10**high, most, False)]
    factors = (1, 2, 5) if 3 * (high - low) <= most else (1,)
    powers = range(math.floor(low), math.ceil(high) + 1, math.ceil((high - low) / most) or 1)
    values = [factor * 10.0**power for power in powers for factor in factors]
    return [(math.log10(value), _short(value)) for value in values if low <= math.log10(value) <= high]


def date_ticks(start: datetime.date, low: float, high: float, most: int) -> Ticks:
    first, last = (
        datetime.date.fromordinal(min(max(start.toordinal() + day, 1), datetime.date.max.toordinal()))
        for day in (math.ceil(low), math.floor(high))
    )
    for days in (1, 2, 7, 14, 21):
        if high - low <= days * most:
            dates = [first + datetime.timedelta(day) for day in range(0, (last - first).days + 1, days)]
            return [((date - start).days, f"{date.day} {MONTHS[date.month - 1]}") for date in dates]
    step = next((each for each in (1, 2, 3, 4, 6, 12, 24, 60, 120) if high - low <= 30.5 * each * most), 600)
    months = range(first.year * 12 + first.month - 1, last.year * 12 + last.month)
    dates = [datetime.date(month // 12, month % 12 + 1, 1) for month in months if month % step == 0]
    return [
        ((date - start).days, f"{MONTHS[date.month - 1]} {date.year}" if step < 12 else str(date.year))
        for date in dates
        if date >= first
    ]


class Axis(pg.AxisItem):  # type: ignore[misc]
    def __init__(self, orientation: str) -> None:
        super().__init__(orientation)
        self.start_date: datetime.date | None = None
        self.logarithmic = False
        self.whole = False
        self.names: tuple[str, ...] = ()
        """If given, the labels of positions 0, 1, ..."""
        self._labels: dict[float, str] = {}
        self.enableAutoSIPrefix(False)

    def ticks(self, low: float, high: float, pixels: float) -> Ticks:
        most = max(2, int(pixels / (32 if self.orientation == "left" else 68 if self.start_date else 55)))
        if self.names:
            return [(place, name) for place, name in enumerate(self.names) if low <= place <= high]
        if self.start_date:
            return date_ticks(self.start_date, low, high, most)
        return log_ticks(low, high, most) if self.logarithmic else even_ticks(low, high, most, self.whole)

    def boundingRect(self) -> QRectF:
        """Wide enough for a label centred on either end, which pyqtgraph would leave out."""
        margin = 20 if self.orientation == "bottom" else 0
        return QRectF(super().boundingRect().adjusted(-margin, 0, margin, 0))

    def tickValues(self, low: float, high: float, pixels: float) -> list[tuple[float, list[float]]]:
        """The ticks go by the axis's own length, since `pixels` grows when the chart is magnified."""
        length = self.size().height() if self.orientation == "left" else self.size().width()
        self._labels = dict(self.ticks(min(low, high), max(low, high), length))
        return [(1, list(self._labels))]

    def tickStrings(self, values: list[float], scale: Any, spacing: Any) -> list[str]:
        return [self._labels.get(value, "") for value in values]
