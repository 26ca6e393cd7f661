"""Reads the text after `--intervention` and `--what-if`."""

from typing import Any

from epigui.engine.events.intervention import Intervention
from epigui.engine.events.ranges import range_in
from epigui.engine.scenario import Scenario
from epigui.errors import InputError, quoted, unknown_name
from epigui.interventions import intervention
from epigui.interventions.triggers import trigger_in

_FORM = "NAME[:KEY=VALUE,…], such as close-schools:day=30,days=42"
SHARED_KEYS = {
    "day": "The day or date on which it starts. The default is 0.",
    "days": "The number of days that it lasts. By default it lasts to the end.",
    "districts": "The districts in which it acts, as Name/Name. By default it acts everywhere.",
    "when": "The condition that starts it, such as hospital>200.",
    "until": "The count below which it is lifted again.",
    "name": "Its own name, for tables and charts.",
}


def _settings_in(text: str, option: str) -> dict[str, str]:
    """Splits KEY=VALUE pairs. A part without = belongs to the value before it, since a name may hold a comma."""
    settings: dict[str, str] = {}
    key = ""
    for part in text.split(",") if text.strip() else ():
        if "=" not in part and key in ("districts", "name"):
            settings[key] += f",{part}"
            continue
        key, equals, value = (each.strip() for each in part.partition("="))
        if not equals or not key:
            hint = " Write decimals after a point." if key.isdecimal() and settings else ""
            raise InputError(f"{option} cannot have {quoted(part)}. Write it as {_FORM}.{hint}")
        if key in settings:
            raise InputError(f"{option} gives {quoted(key)} twice. Remove one of them.")
        settings[key] = value
    return settings


def _districts(text: str, scenario: Scenario) -> tuple[str, ...]:
    known = scenario.map.district_names if scenario.map else ()
    if not known:
        raise InputError("This place has no districts. Leave districts out, or give a --map that has some.")
    names = (text,) if text in known else tuple(each.strip() for each in text.split("/"))
    for name in names:
        if name not in known:
            raise unknown_name("district", name, known)
    return names


def intervention_in(text: str, scenario: Scenario, option: str = "--intervention") -> Intervention:
    name, _, rest = (each.strip() for each in text.partition(":"))
    typed = _settings_in(rest, option)
    keys = [*intervention(name).own_settings(), *SHARED_KEYS]
    for key in typed:
        if key not in keys:
            raise unknown_name(f"setting of {name}", key, keys)
    if "until" in typed and "when" not in typed:
        raise InputError("until lifts a trigger. Add one, such as when=hospital>200, or give days.")
    settings: dict[str, Any] = {key: value for key, value in typed.items() if key not in ("when", "until")}
    for key in intervention(name).own_settings():
        if ends := range_in(typed.get(key, "")):
            settings[key] = ends
    if "when" in typed:
        settings["trigger"] = trigger_in(typed["when"], typed.get("until"))
    if "districts" in typed:
        settings["districts"] = _districts(typed["districts"], scenario)
    if "-" in typed.get("day", "")[1:]:
        settings["day"] = scenario.day_of(typed["day"])
    event = intervention(name, **settings)
    if event.day > scenario.days:
        raise InputError(
            f"{option} {text} comes after the last day, {scenario.days}. Choose an earlier day, or raise --days."
        )
    return event
