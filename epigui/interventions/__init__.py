"""The interventions that EpiGUI knows by name: its own, and those of plug-ins."""

from collections.abc import Sequence
from functools import cache
from importlib.metadata import entry_points
from typing import Any

from epigui.engine.events import Trigger
from epigui.engine.events.intervention import KINDS, WHOLE_PLACE, Intervention
from epigui.engine.shapes import Shape
from epigui.errors import InputError, quoted, unknown_name
from epigui.interventions.close_schools import CloseSchools
from epigui.interventions.distancing import Distancing
from epigui.interventions.isolate_cases import IsolateCases
from epigui.interventions.lockdown import Lockdown
from epigui.interventions.people_react import PeopleReact
from epigui.interventions.vaccinate import Vaccinate
from epigui.interventions.work_from_home import WorkFromHome

ENTRY_POINTS = "epigui.interventions"
_OWN = (CloseSchools, WorkFromHome, Distancing, Lockdown, IsolateCases, Vaccinate, PeopleReact)


@cache
def _import_plug_ins() -> None:
    for entry in entry_points(group=ENTRY_POINTS):
        try:
            entry.load()
        except Exception as error:
            raise InputError(
                f"The plug-in {quoted(entry.name)} could not be loaded: {error}. Mend it, or uninstall it."
            ) from error


def all_interventions() -> dict[str, type[Intervention]]:
    _import_plug_ins()
    return {kind.model_fields["action"].default: kind for kind in _OWN} | KINDS


def intervention(
    action: str,
    *,
    day: int = 0,
    days: int | None = None,
    trigger: Trigger | None = None,
    shape: Shape = WHOLE_PLACE,
    districts: Sequence[str] = (),
    name: str = "",
    **settings: Any,
) -> Intervention:
    """An event, for `scenario.with_events(...)`.

    action: one that `epigui interventions` lists.
    day, days: when it starts, and how long it lasts; by default to the end.
    trigger: a condition for which it waits.
    shape, districts: where it acts; by default the whole place.
    name: its own, for tables and charts.
    settings: the keys of its kind, which `epigui interventions NAME` lists. A number that is given is
        fixed, and a pair (low, high) is a range from which many runs draw.

    >>> epigui.intervention("close-schools", day=30, days=42).label
    'Close schools'
    """
    kinds = all_interventions()
    if action not in kinds:
        raise unknown_name("intervention", action, kinds)
    shared = {
        "day": day,
        "days": days,
        "trigger": trigger,
        "shape": shape,
        "districts": districts,
        "name": name,
    }
    known = [*kinds[action].own_settings(), *shared, "enabled"]
    for key in settings:
        if key not in known:
            raise unknown_name(f"setting of {action}", key, known)
    ranges = {key: value for key, value in settings.items() if _is_range(value)}
    typed = {key: value for key, value in settings.items() if key not in ranges}
    event = kinds[action].checked(shared | typed)
    for key, value in typed.items():
        event = event.with_typed(key, value)
    for key, (low, high) in ranges.items():
        event = event.with_range(key, low, high)
    return event


def _is_range(value: object) -> bool:
    return isinstance(value, tuple | list) and len(value) == 2
