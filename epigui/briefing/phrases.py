"""Days, values and names as a briefing words them."""

from epigui.disease.uses import keys_using
from epigui.engine.scenario import Scenario
from epigui.experiments.dates import date_text
from epigui.experiments.shares import is_in_per_cent

_USUAL_DIGITS = 4
_KEYS_OF_SHARES = {"next", "start", "enters", "seasonality"}


def counted(count: float, one: str, many: str = "") -> str:
    return f"{count:,.0f} {one if count == 1 else many or one + 's'}"


def sentences(*texts: str) -> str:
    """Joins those that are not empty, each with its full stop."""
    return " ".join(text if text[-1] in ".?!…" else f"{text}." for text in map(str.strip, texts) if text)


def shortened(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1].rstrip() + "…"


def day_and_date(scenario: Scenario, day: int) -> str:
    date = scenario.date_of(day) if day <= scenario.days else None
    return f"day {day:,} ({date_text(date)})" if date else f"day {day:,}"


def _number_text(number: float, digits: int | None) -> str:
    if digits is not None or abs(number) < 1000:
        number = float(f"{number:.{digits or _USUAL_DIGITS}g}")
    return f"{number:,.0f}" if abs(number) >= 1000 else f"{number:g}"


def amount_text(*numbers: float, unit: str = "", digits: int | None = None) -> str:
    """Words a number, or the ends of a range. With the unit "%", they are shares of 1."""
    texts = (_number_text(100 * each if unit == "%" else each, digits) for each in numbers)
    if numbers == (1,) and unit == "days":
        unit = "day"
    return f"{' to '.join(texts)} {unit}".strip()


def unit_of(scenario: Scenario, key: str) -> str:
    """Gives a parameter's unit, which is "%" for a share."""
    disease = scenario.model.disease
    names = {own: name for name, own in scenario.parameters.disease_keys.items()}
    if disease and key in names and (keys := keys_using(disease, names[key])) and keys <= _KEYS_OF_SHARES:
        return "%"
    declaration = scenario.parameters.declaration(key)
    return "%" if is_in_per_cent(declaration) else declaration.unit


def value_text(scenario: Scenario, key: str, value: object) -> str:
    declaration = scenario.parameters.declaration(key)
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, tuple):
        return ", ".join(amount_text(each) for each in value)
    if not isinstance(value, int | float):
        return dict(declaration.choices).get(str(value), str(value))
    if value == 0 and declaration.blank:
        return declaration.blank
    return amount_text(value, unit=unit_of(scenario, key))
