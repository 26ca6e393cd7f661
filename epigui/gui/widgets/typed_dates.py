"""Reads a date that was typed where a date or a day's number may stand."""

import datetime
import re

from epigui.errors import InputError, quoted
from epigui.experiments.dates import MONTHS

DAY_SETTINGS = ("day", "end")
"""The settings of an event that name a day."""


def typed_date(text: str) -> datetime.date | None:
    """Read 2009-06-01, or 1 June 2009 as the window writes it. 01/06/2009 could be either of two, and is None."""
    text = re.sub(r"^([A-Za-z]{3,}) +([0-9]{1,2}),? +", r"\2 \1 ", text.strip())
    if match := re.fullmatch(r"([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})", text):
        year, month, day = map(int, match.groups())
    elif match := re.fullmatch(r"([0-9]{1,2}) +([A-Za-z]{3,}) +([0-9]{4})", text):
        starts = [name[:3].lower() for name in MONTHS]
        start = match[2][:3].lower()
        if start not in starts:
            return None
        year = int(match[3])
        month = starts.index(start) + 1
        day = int(match[1])
    else:
        return None
    try:
        return datetime.date(year, month, day)
    except ValueError:
        return None


def typed_start_date(text: str) -> datetime.date | None:
    """Read the date of day 0, which may be left empty."""
    date = typed_date(text)
    if date is None and text.strip():
        raise InputError(f"{quoted(text)} is not a date. Write one such as 2025-03-01 or 1 March 2025.")
    return date


def typed_day(value: object, start: datetime.date | None) -> object:
    """Turn a date into its day, counted from `start`. A number is left for the event to judge."""
    if not isinstance(value, str):
        return value
    text = re.sub(r"^day +", "", value.strip(), flags=re.IGNORECASE)
    if re.fullmatch(r"[-+]?[0-9]{1,30}|[1-9][0-9]?,[0-9]{3}", text):
        return int(text.replace(",", ""))
    if re.fullmatch(r"[-+]?[0-9]+\.[0-9]*", text):
        return text
    date = typed_date(text)
    if date is None:
        or_date = f", or a date such as {start}" if start else ""
        raise InputError(f"{quoted(value)} is not a day. Give a day's number{or_date}.")
    if start is None:
        raise InputError(
            f"This project counts plain days, so {date} is not one of them. "
            'Give a day\'s number, or first set "Date of day 0" under "All parameters".'
        )
    if date < start:
        raise InputError(f"{date} comes before day 0, {start}. Choose a later date.")
    return (date - start).days
