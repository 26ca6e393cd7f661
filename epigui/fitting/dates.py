"""The reports' days as dates. They are counted from an origin, which reports with day numbers lack."""

import datetime

import numpy as np

from epigui.arrays import Array

WEEKDAY_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


def dates_of(days: Array, origin: datetime.date | None) -> Array:
    """Gives the days as dates, if they are counted from one."""
    return days if origin is None else np.asarray(np.datetime64(origin) + days)


def day_text(day: int, origin: datetime.date | None) -> str:
    """Gives such as "2020-03-31" or "day 12"."""
    return str(origin + datetime.timedelta(int(day))) if origin else f"day {day}"
