"""Numbers and days as they are shown."""

import time

from epigui.engine.scenario import Scenario
from epigui.engine.terrain import Map
from epigui.experiments.dates import date_text
from epigui.experiments.statistics import percent
from epigui.geo.base import BaseMap

ESTIMATED = "Estimated population"
ESTIMATE_MARK = " (estimate)"
"""It ends the label of an estimated value, and is left out once the user has given their own."""


def day_text(scenario: Scenario, day: int) -> str:
    date = scenario.date_of(day)
    return f"Day {day} · {date_text(date)}" if date else f"Day {day}"


def number_text(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 or float(value).is_integer() else f"{value:.3g}"


def first_of(names: list[str], most: int) -> str:
    """List that many names, and count the rest."""
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def counts_shares(scenario: Scenario) -> bool:
    """Says whether the model's ill are a share of the people, and not a number of them."""
    return scenario.model.ill_columns[0] in scenario.model.share_columns


def ill_text(scenario: Scenario, value: float) -> str:
    return percent(value, 1) if counts_shares(scenario) else f"{value:,.0f}"


def is_estimated(scenario: Scenario) -> bool:
    return scenario.map is not None and scenario.map.estimated


def credit_line(source: Map | None) -> str:
    """Gives the line beneath maps that do not carry their own credit and their own mark of an estimate."""
    estimated = ESTIMATED if source and source.estimated else ""
    credit = source.credit if isinstance(source, BaseMap) else ""
    return ". ".join(filter(None, (estimated, credit)))


def subject_of(scenario: Scenario) -> str:
    """Gives the scenario's title, and adds the place to one that names only the disease."""
    disease = scenario.model.disease
    if disease and scenario.map and scenario.title == disease.title:
        return f"{scenario.title} in {scenario.map.name}"
    return scenario.title


def titled(scenario: Scenario, title: str) -> str:
    text = f"{subject_of(scenario)}: {title[0].lower()}{title[1:]}" if scenario.title else title
    return f"{text} ({ESTIMATED.lower()})" if is_estimated(scenario) else text


def time_left_text(started: float, share: float) -> str:
    elapsed = time.monotonic() - started
    if share <= 0.01 or elapsed < 1:
        return ""
    seconds = max(elapsed * (1 - share) / share, 1)
    return f"about {seconds:.0f} s left" if seconds < 90 else f"about {seconds / 60:.0f} min left"


def count_label(counts: str, prevalence: bool) -> str:
    """Words a value of `Cases.counts`."""
    roles = {
        "ill": ("falling ill", "people ill"),
        "hospital": ("admissions", "people in hospital"),
        "dead": ("deaths", "the dead"),
    }
    if counts in roles:
        return roles[counts][prevalence]
    return counts.removeprefix("cumulative_").replace("_", " ")
