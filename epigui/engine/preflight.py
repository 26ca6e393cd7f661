"""Checks that a scenario can run, before any of its cells are allocated."""

import contextlib
import math
import sys
from collections import Counter
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import psutil

from epigui.engine.events import Change, Erase, Quarantine, Seed, Vaccination
from epigui.engine.events.intervention import Intervention
from epigui.engine.scenario import Scenario
from epigui.engine.shapes import District, Fill, Points
from epigui.engine.sizes import size_of
from epigui.engine.terrain import Terrain
from epigui.engine.world import World
from epigui.errors import InputError, quoted

_MAP_BYTES_PER_CELL = 32
_PICTURE_BYTES_PER_CELL = 4
_TOO_SMALL_TO_CHECK = 50_000_000
MAX_ZONE_CELLS = 300_000_000
MAX_PAINTED_CELLS = 2_000_000_000
LONGEST_OUTLINES = 30_000_000
MAX_GROUP_CELLS = 20_000_000
"""Age groups × cells."""
_GRID_COPY = 1 / 20
"""What reshapes the ground copies the grid, which takes as long as painting this share of it."""
_BYTES_TO_KEEP_A_CELL = 12
_BYTES_TO_PAINT_A_CELL = 40
_BYTES_FOR_BORDERS = 14


def available_memory() -> int:
    available = int(psutil.virtual_memory().available)
    with contextlib.suppress(OSError, ValueError):  # A container may allow less than the machine has.
        available = min(available, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    if sys.platform == "linux":  # So may ulimit.
        limit, _ = psutil.Process().rlimit(psutil.RLIMIT_AS)
        if limit != psutil.RLIM_INFINITY:
            available = min(available, max(0, limit - psutil.Process().memory_info().vms))
    return available


class _Painted(NamedTuple):
    """What a scenario's events come to, in cells."""

    in_zones: int
    in_all: int
    largest: int
    outlines: int


def _painted(scenario: Scenario) -> _Painted:
    in_zones = in_all = largest = outlines = 0
    uses: dict[bool, Counter[str]] = {True: Counter(), False: Counter()}
    most_uses = {True: 0, False: 0}
    for event in chain.from_iterable(scenario.schedule.values()):
        if isinstance(event, Change):
            continue
        area, outline = size_of(event.shape, scenario.shape)
        if isinstance(event.shape, District):  # Together they cover the grid only once.
            is_zone = isinstance(event, Quarantine | Vaccination | Intervention)
            uses[is_zone][event.shape.name] += 1
            if uses[is_zone][event.shape.name] <= most_uses[is_zone]:
                area = 1
            most_uses[is_zone] = max(most_uses[is_zone], uses[is_zone][event.shape.name])
        largest = max(largest, area)
        outlines = outlines + outline
        in_all = in_all + area
        if isinstance(event, Quarantine | Vaccination | Intervention):
            in_zones += area
        elif not isinstance(event, Seed):
            in_all += int(_GRID_COPY * scenario.rows * scenario.columns)
        if isinstance(event, Erase) or isinstance(event.shape, Fill):  # These go through every zone.
            in_all += int(_GRID_COPY * in_zones)
    return _Painted(in_zones, in_all, largest, outlines)


def _check_events(scenario: Scenario, painted: _Painted) -> None:
    for what, count, limit in (
        ("zones cover", painted.in_zones, MAX_ZONE_CELLS),
        ("events paint", painted.in_all, MAX_PAINTED_CELLS),
        ("outlines of the shapes cross", painted.outlines, LONGEST_OUTLINES),
    ):
        if count > limit:
            raise InputError(
                f"At {scenario.rows} × {scenario.columns}, the {what} about {count / 1e6:,.0f} million cells "
                f"in all, and the limit is {limit / 1e6:,.0f} million. Choose a coarser grid, or use fewer "
                "or simpler shapes."
            )


def bytes_needed(scenario: Scenario) -> int:
    return _bytes_needed(scenario, _painted(scenario))


def _bytes_needed(scenario: Scenario, painted: _Painted) -> int:
    groups = len(scenario.ages.groups) if scenario.ages else 1
    per_cell = (
        groups * scenario.model.bytes_per_cell
        + _PICTURE_BYTES_PER_CELL
        + (_MAP_BYTES_PER_CELL if scenario.map else 0)
    )
    per_cell += _BYTES_FOR_BORDERS if painted.in_zones else 0
    shapes = _BYTES_TO_KEEP_A_CELL * painted.in_zones + _BYTES_TO_PAINT_A_CELL * painted.largest
    return per_cell * scenario.rows * scenario.columns + shapes


def check_memory(scenario: Scenario) -> None:
    """Also refuses events that are past the limits, whatever memory there is."""
    painted = _painted(scenario)
    _check_events(scenario, painted)
    if (
        scenario.ages
        and (count := len(scenario.ages.groups) * scenario.rows * scenario.columns) > MAX_GROUP_CELLS
    ):
        raise InputError(
            f"Age groups × cells come to {count:,}, and the limit is {MAX_GROUP_CELLS:,}. "
            "Choose a coarser grid, or fewer age groups."
        )
    needed = _bytes_needed(scenario, painted)
    if needed > _TOO_SMALL_TO_CHECK and needed > (available := available_memory()):
        side = math.isqrt(scenario.rows * scenario.columns * available // needed * 8 // 10)
        raise InputError(
            f"A grid of {scenario.rows} × {scenario.columns} needs about {needed / 1e9:.1f} GB of memory, and "
            f"{available / 1e9:.1f} GB is free. Choose a grid of at most {side} × {side}."
        )


def checked_terrain(scenario: Scenario) -> Terrain:
    """The scenario's terrain, once it is clear that the run fits in memory and its seeds can take."""
    check_memory(scenario)
    terrain = scenario.terrain()
    if terrain.open_count == 0:
        raise InputError(
            f"At {scenario.rows} × {scenario.columns}, no cell of the map is land. Choose a finer grid."
        )
    _check_districts(scenario)
    _check_seeds(scenario, terrain)
    return terrain


def is_alike_in(scenario: Scenario, revision: int) -> bool:
    """Whether that revision of its model gave the results that this one gives."""
    model = scenario.model
    if revision == model.revision:
        return True
    if revision not in model.alike_revisions(scenario.events):
        return False

    def start() -> World[Any]:
        return World(scenario.parameters, checked_terrain(scenario), ages=scenario.ages)

    try:
        return revision >= model.first_sound_revision(start, scenario.events)
    except InputError:  # It cannot run here, and says why when it is tried.
        return True


def _check_districts(scenario: Scenario) -> None:
    for event in chain.from_iterable(scenario.schedule.values()):
        names = list(event.districts) if isinstance(event, Intervention) else []
        if not isinstance(event, Change) and isinstance(event.shape, District):
            names.append(event.shape.name)
        for name in names:
            if scenario.map is None or name not in scenario.map.district_names:
                raise InputError(
                    f"{quoted(event.label)} of day {event.day} covers the district {quoted(name)}, "
                    "which this map does not have. Delete the event, or go back to its map."
                )


def _check_seeds(scenario: Scenario, terrain: Terrain) -> None:
    size = f"{scenario.rows} × {scenario.columns}"
    world = World(scenario.parameters, terrain)
    for event in scenario.events:
        if isinstance(event, Seed) and event.enabled and not event.initial:
            shape = Points(points=(event.shape.point,)) if isinstance(event.shape, Fill) else event.shape
            cells = shape.cells(world)
            if terrain.sea.flat[cells].all():
                empty, cure = (
                    ("outside the study area", "inside")
                    if terrain.is_outside(cells)
                    else ("on the sea", "onto land")
                )
                raise InputError(
                    f"{quoted(event.label)} of day {event.day} lies {empty if cells.size else 'off the grid'} "
                    f"at {size}, where nobody lives. Move it {cure} or delete it."
                )
