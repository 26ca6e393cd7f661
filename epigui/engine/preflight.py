"""Checks that a scenario can run, before any of its cells are allocated."""

import contextlib
import math
from pathlib import Path

import psutil

from epigui.engine.errors import InputError, quoted
from epigui.engine.events import Seed
from epigui.engine.scenario import Scenario
from epigui.engine.shapes import Fill, Points
from epigui.engine.terrain import Terrain
from epigui.engine.world import World

_MAP_BYTES_PER_CELL = 32
_PICTURE_BYTES_PER_CELL = 4
_TOO_SMALL_TO_CHECK = 50_000_000


def available_memory() -> int:
    available = int(psutil.virtual_memory().available)
    with contextlib.suppress(OSError, ValueError):  # A container may allow less than the machine has.
        available = min(available, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return available


def bytes_needed(scenario: Scenario) -> int:
    per_cell = (
        scenario.model.bytes_per_cell + _PICTURE_BYTES_PER_CELL + (_MAP_BYTES_PER_CELL if scenario.map else 0)
    )
    return per_cell * scenario.rows * scenario.columns


def check_memory(scenario: Scenario) -> None:
    needed = bytes_needed(scenario)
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
    check_seeds(scenario, terrain)
    return terrain


def check_seeds(scenario: Scenario, terrain: Terrain) -> None:
    size = f"{scenario.rows} × {scenario.columns}"
    world = World(scenario.parameters, terrain)
    for event in scenario.events:
        if isinstance(event, Seed) and event.enabled and not event.initial:
            shape = Points(points=(event.shape.point,)) if isinstance(event.shape, Fill) else event.shape
            cells = shape.cells(world)
            if terrain.sea.flat[cells].all():
                raise InputError(
                    f"{quoted(event.label)} of day {event.day} lies {'on the sea' if cells.size else 'off the grid'} "
                    f"at {size}, where nobody lives. Move it onto land or delete it."
                )
