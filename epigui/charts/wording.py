"""Numbers and days as they are shown."""

import datetime

from epigui.engine.scenario import Scenario

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def date_text(date: datetime.date) -> str:
    return f"{date.day} {MONTHS[date.month - 1]} {date.year}"


def day_text(scenario: Scenario, day: int) -> str:
    date = scenario.date_of(day)
    return f"Day {day} · {date_text(date)}" if date else f"Day {day}"


def number_text(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 or float(value).is_integer() else f"{value:.3g}"


def ill_text(scenario: Scenario, value: float) -> str:
    """People, or a share for a model that counts none."""
    model = scenario.model
    return f"{value:.1%}" if model.ill_columns[0] in model.share_columns else f"{value:,.0f}"
