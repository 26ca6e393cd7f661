"""Checks the ground under a shape that was painted, and makes an event of it."""

from typing import Any

import numpy as np

from epigui.engine import events
from epigui.engine.scenario import Scenario
from epigui.engine.shapes import District, Fill, Points, Shape
from epigui.engine.terrain import UNPAINTED, Terrain
from epigui.engine.world import World
from epigui.errors import InputError


class PaintedArea:
    """Each mistake raises an `InputError`. A fill is judged by the cell that was clicked."""

    def __init__(self, scenario: Scenario, terrain: Terrain, shape: Shape) -> None:
        self._scenario = scenario
        self._terrain = terrain
        self._world: World[Any] = World(scenario.parameters, terrain)
        self.shape = shape
        self._cells = (Points(points=(shape.point,)) if isinstance(shape, Fill) else shape).cells(self._world)
        if self._cells.size == 0:
            raise InputError("That lies outside the grid. Paint inside its frame.")

    def whole_district(self) -> "PaintedArea":
        """Gives the district under a click."""
        self.check_land()
        name = self._terrain.districts.name_at(int(self._cells[0]))
        if name is None:
            raise InputError("That land is in no district. Click a district, or choose another shape.")
        return PaintedArea(self._scenario, self._terrain, District(name=name))

    def check_land(self) -> None:
        if not self._terrain.sea.flat[self._cells].all():
            return
        if self._terrain.is_outside(self._cells):
            raise InputError(
                "That is outside the study area, where nobody is simulated. Paint inside its border."
            )
        raise InputError("On this grid that cell is sea, where nobody lives. Paint further inland.")

    def event(self, kind: str, settings: dict[str, Any], is_brushed: bool) -> events.Painting:
        shape = self.shape
        event = events.PAINTINGS[kind](shape=shape).but(**settings | {"shape": shape})
        if isinstance(shape, District):
            event = event.but(name=f"{event.label}: {shape.name}"[: events.LONGEST_NAME])
        needs_people = isinstance(event, events.Seed | events.Population | events.Vaccination)
        if needs_people and self._terrain.blocked.flat[self._cells].all():
            self.check_land()
            raise InputError(
                "That cell is blocked, so nobody lives there. Erase the block first, or paint beside it."
            )
        if isinstance(shape, Fill):
            return event
        if isinstance(event, events.Seed) and self._scenario.model.seeds_have_people and self._is_empty():
            raise InputError("Nobody lives there. The People layer shows where they do.")
        if isinstance(event, events.Quarantine):
            return event.but(group=self._group_for(event, is_brushed))
        return event

    def _is_empty(self) -> bool:
        terrain = self._terrain
        weights = terrain.density if terrain.headcount is None else terrain.headcount
        people = np.ones(self._cells.size) if weights is None else weights.flat[self._cells]
        if terrain.residents is not None:
            painted = terrain.residents.flat[self._cells]
            people = np.where(painted == UNPAINTED, people, painted)
        return not people.any()

    def _group_for(self, new: events.Quarantine, is_brushed: bool) -> int:
        """A brush stroke that overlaps a like zone widens it, so colouring in an area leaves no inner borders."""
        zones = [each for each in self._scenario.events if isinstance(each, events.Quarantine)]
        for zone in reversed(zones):
            is_alike = (zone.escape, zone.inside, zone.end) == (new.escape, new.inside, new.end)
            can_join = is_brushed and is_alike and zone.enabled and zone.trigger is None
            if (
                can_join
                and zone.group is not None
                and np.isin(self._cells, zone.shape.cells(self._world)).any()
            ):
                return zone.group
        return 1 + max((zone.group or 0 for zone in zones), default=0)
