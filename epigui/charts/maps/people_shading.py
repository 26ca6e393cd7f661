"""Shades the ground by how many live there, in grey, so that any colour on the map is a case."""

from functools import lru_cache

import numpy as np

from epigui.arrays import Array
from epigui.charts.theme import DARK, Theme
from epigui.engine.display import Ramp
from epigui.engine.terrain import UNPAINTED, Terrain
from epigui.experiments.snapshots import Snapshot, reduce_by_priority

_SHADED_LAYER = "state"
_DECADES = 2
"""The palest cell has this many powers of ten fewer people than the fullest."""
_FULLEST_PERCENTILE = 99.5
"""So that one crowded cell does not make all others pale."""


@lru_cache(maxsize=4)
def _shades(terrain: Terrain, people: int, reduction: int) -> Array | None:
    weights = terrain.density if terrain.headcount is None else terrain.headcount
    residents = np.where(terrain.sea, 0, 1 if weights is None else weights).astype(np.float32)
    residents *= people / (float(residents.sum(dtype=np.float64)) or 1)
    if terrain.residents is not None:
        residents = np.where(terrain.residents == UNPAINTED, residents, terrain.residents)
    on_land = residents[~terrain.blocked]
    if on_land.size == 0 or on_land.min() == on_land.max():
        return None
    fullest = np.percentile(on_land[on_land > 0], _FULLEST_PERCENTILE)
    share = 1 + np.log10(np.maximum(residents / fullest, 1e-9)) / _DECADES
    codes = np.where(terrain.blocked, 0, 255 * np.clip(share, 0, 1)).astype(np.uint8)
    return reduce_by_priority(codes, reduction)


def people_shades(snapshot: Snapshot) -> Array | None:
    """Gives a code from 0 to 255 for each of the snapshot's. There are none where people are spread evenly.

    The papers' models place their own people, whatever the map says, so they have none either.
    """
    scenario = snapshot.scenario
    if not scenario.model.seeds_have_people or snapshot.layer.key != _SHADED_LAYER:
        return None
    if scenario.map is None and snapshot.terrain.residents is None:
        return None
    return _shades(snapshot.terrain, scenario.people, snapshot.reduction)


def fullest_colour(theme: Theme) -> str:
    return "#748394" if theme is DARK else "#93a0ad"


def people_ramp(ground: str, theme: Theme) -> Ramp:
    return Ramp((ground, fullest_colour(theme)), "Few people", "many")
