"""What every kind of map offers. Positions are (x, y) as shares of its width and height."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from types import MappingProxyType
from typing import Literal, NamedTuple

import numpy as np

from epigui.arrays import Array, frozen
from epigui.engine.geometry.districts import Districts
from epigui.engine.scenario import LONGEST_SIDE, SHORTEST_SIDE
from epigui.engine.shapes import Point
from epigui.engine.terrain import Terrain
from epigui.errors import InputError
from epigui.geo.landmasses import Geometry
from epigui.geo.roads import Roads

SCENERY = ("river", "road", "province", "border", "disputed")
_KILOMETRES_A_DEGREE = 110.9, 111.4
"""North to south, and west to east before the latitude's cosine; both within 1 % anywhere."""


class Extent(NamedTuple):
    """In degrees."""

    west: float
    south: float
    east: float
    north: float

    @property
    def kilometres(self) -> tuple[float, float]:
        shrink = math.cos(math.radians((self.south + self.north) / 2))
        height = (self.north - self.south) * _KILOMETRES_A_DEGREE[0]
        width = (self.east - self.west) * _KILOMETRES_A_DEGREE[1] * shrink
        return height, width

    def to_map(self, degrees: Array) -> Array:
        return np.asarray(
            (degrees - (self.west, self.north)) / (self.east - self.west, self.south - self.north)
        )

    def to_degrees(self, points: Array) -> Array:
        return np.asarray(points * (self.east - self.west, self.south - self.north) + (self.west, self.north))


@dataclass(frozen=True)
class Place:
    name: str
    point: Point
    population: float = 0
    landmass: int = 0
    spread: float = 0
    """In kilometres; see `Feature`."""
    width: float = 0
    """That of a district which is named among towns, as a share of the map's. Its name must fit in it."""


@dataclass(frozen=True, eq=False)
class PopulationGrid:
    values: Array
    """People per pixel, the northern row first. NaN where there is no data."""
    extent: Extent
    """The outer edges of the pixels."""

    def __post_init__(self) -> None:
        values = np.array(self.values, np.float32, order="C")
        if values.ndim != 2 or np.isnan(values).all() or (values < 0).any() or (values > 1e12).any():
            raise InputError(
                "A grid of population needs rows and columns of people, none of them below 0. Correct the grid."
            )
        values[np.isnan(values)] = np.nan  # NaN has many bit patterns, and digests must agree.
        object.__setattr__(self, "values", frozen(values))
        object.__setattr__(self, "extent", Extent(*map(float, self.extent)))

    def box_on(self, extent: Extent) -> list[float]:
        """Its left, top, right and bottom, as positions on a map of that extent."""
        west, south, east, north = self.extent
        return list(extent.to_map(np.array([[west, north], [east, south]])).ravel())


def within_limits(rows: float, columns: float) -> tuple[int, int]:
    first, second = (min(LONGEST_SIDE, max(SHORTEST_SIDE, round(side))) for side in (rows, columns))
    return first, second


class BaseMap(ABC):
    """Maps are immutable, and equal when their contents are."""

    name: str
    credit: str
    kilometres: tuple[float, float]
    extent: Extent | None = None
    backdrop: Array | None = None
    country = ""
    estimated: bool = False
    """Its people are a guess, not a count."""
    surroundings: Literal["sea", "land"] = "sea"
    scenery: Mapping[str, Geometry] = MappingProxyType({})
    """Lines in degrees, by their kind in SCENERY. They are drawn so that one knows the place, and no run reads them."""

    @property
    @abstractmethod
    def digest(self) -> str: ...

    @abstractmethod
    def rasterise(self, shape: tuple[int, int]) -> Terrain: ...

    @property
    def has_people(self) -> bool:
        """Whether it says how many live on it."""
        return False

    @cached_property
    def coast(self) -> Sequence[Array]:
        """The rings that bound the land."""
        return ()

    @cached_property
    def borders(self) -> Sequence[Array]:
        """The rings of areas that share a landmass."""
        return ()

    @cached_property
    def outside(self) -> Sequence[Array]:
        """The rings that bound the land outside the study area."""
        return ()

    @cached_property
    def roads(self) -> Roads:
        return Roads.none()

    @cached_property
    def places(self) -> tuple[Place, ...]:
        return ()

    @cached_property
    def land_pixels(self) -> tuple[Array, list[float]] | None:
        """For a map whose land has no coast to draw: its mask, and that mask's left, top, right and bottom."""
        return None

    @cached_property
    def district_places(self) -> tuple[Place, ...]:
        """Each district's name, which no other has, and a point in it."""
        return ()

    @cached_property
    def district_names(self) -> tuple[str, ...]:
        return tuple(each.name for each in self.district_places)

    @cached_property
    def labels(self) -> tuple[Place, ...]:
        """The named places, and then the districts that are not among them."""
        places = [each for each in self.places if each.name]
        names = {each.name for each in places}
        points = {each.point for each in places}
        others = (
            each for each in self.district_places if each.name not in names and each.point not in points
        )
        return (*places, *others)

    def districts_on(self, terrain: Terrain) -> Districts:
        return Districts((), (), ~terrain.sea)

    def terrain(self, shape: tuple[int, int]) -> Terrain:
        return _terrain(self, shape)

    def grid_for(self, cells: float) -> tuple[int, int]:
        """About that many square cells."""
        height, width = self.kilometres
        rows = math.sqrt(cells * height / width)
        return within_limits(rows, rows * width / height)

    @cached_property
    def most_populous_point(self) -> Point:
        """Where most people live nearby. It is found on a grid of its own, so it is the same for any."""
        from scipy import ndimage

        terrain = self.rasterise(self.grid_for(100 * 100))
        known = terrain.density if terrain.headcount is None else terrain.headcount
        people = np.where(terrain.sea, 0.0, 1.0 if known is None else known)
        people = self._where_outbreaks_start(people)
        nearby = ndimage.gaussian_filter(people, 12 if known is None else 3, mode="constant")
        row, column = np.unravel_index(np.where(people > 0, nearby, 0).argmax(), people.shape)
        return round(float(column + 0.5) / people.shape[1], 6), round(float(row + 0.5) / people.shape[0], 6)

    def _where_outbreaks_start(self, people: Array) -> Array:
        """Gives the people by cell among whom an outbreak may start."""
        return people

    def locate(self, longitude: float, latitude: float) -> Point:
        """A position for use in a shape."""
        if self.extent is None:
            raise InputError(f"The map {self.name} has no coordinates. Give positions as shares of its size.")
        x, y = self.extent.to_map(np.array([longitude, latitude])).tolist()
        return x, y

    def cell_kilometres(self, shape: tuple[int, int]) -> tuple[float, float]:
        return self.kilometres[0] / shape[0], self.kilometres[1] / shape[1]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, BaseMap) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        return f"<map {self.name}>"


@lru_cache(maxsize=2)
def _terrain(source: BaseMap, shape: tuple[int, int]) -> Terrain:
    terrain = source.rasterise(shape)
    return replace(terrain, find_districts=partial(_districts, source, shape))


@lru_cache(maxsize=2)
def _districts(source: BaseMap, shape: tuple[int, int]) -> Districts:
    return source.districts_on(source.terrain(shape))
