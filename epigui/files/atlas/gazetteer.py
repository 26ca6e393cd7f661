"""The atlas's towns and countries."""

import json
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np

from epigui.arrays import Array
from epigui.files.atlas import storage
from epigui.geo.base import Extent

_NARROWEST_TOWN_FRAME = 20.0
"""In kilometres."""


@dataclass(frozen=True)
class AtlasPlace:
    name: str
    country: str
    country_code: str
    longitude: float
    latitude: float
    people: int
    """As listed. A map counts everyone in its frame."""
    frame: Extent
    """The usual one. Across the 180° meridian, its longitudes run on past 180 or −180."""
    town: int | None = None
    """Its number in the gazetteer; None for a region or a country."""
    province: str = ""
    """The code of a town's province, or the name of a county's state."""
    region: int | None = None
    """Its number among the regions."""
    division: str = ""
    """What its districts are, if not the usual ones: "region" or "county"."""

    @classmethod
    def filling(cls, frame: Extent, name: str, country: dict[str, Any], people: int) -> "AtlasPlace":
        return cls(
            name=name,
            country=country["name"],
            country_code=country["code"],
            longitude=round(((frame.west + frame.east) / 2 + 180) % 360 - 180, 4),
            latitude=round((frame.south + frame.north) / 2, 4),
            people=people,
            frame=frame,
        )

    @property
    def kind(self) -> str:
        if self.town is not None:
            return "town"
        return "country" if self.region is None else "region"


def square_frame(longitude: float, latitude: float, kilometres: float) -> Extent:
    up = kilometres / 2 / storage.KILOMETRES_A_DEGREE
    across = up / np.cos(np.radians(latitude))
    edges = (longitude - across, latitude - up, longitude + across, latitude + up)
    return Extent(*(round(float(edge), 4) for edge in edges))


class Gazetteer:
    """Each array has an entry for each town, from the largest down."""

    def __init__(self) -> None:
        document = json.loads(storage.read_entry("places", "countries.json"))
        self.countries: list[dict[str, Any]] = document["countries"]
        self.bounds: dict[str, list[float]] = document["bounds"]
        columns = storage.read_columns("places", "towns", storage.TOWN_COLUMNS)
        self.longitude: Array = columns["longitude"] * storage.TOWN_STEP
        self.latitude: Array = columns["latitude"] * storage.TOWN_STEP
        self.listed: Array = columns["listed"]
        self.counted: Array = self.listed - columns["uncounted"]
        """Shared out between a city and its districts, and fitted into its region's total, so nobody counts twice."""
        self.parent: Array = columns["parent"]
        """A district's city, or −1."""
        self.country: Array = columns["country"]
        self.spellings: Array = columns["spellings"]
        self.region: Array = columns["region"]
        """The number of its county, or else of its province."""
        self.spread: Array = columns["spread"] * storage.SPREAD_STEP
        """In kilometres: the standard deviation of where its people live."""

    @cached_property
    def _lines(self) -> list[bytes]:
        return storage.read_entry("places", "names").split(b"\n")

    def name_and_province(self, town: int) -> list[str]:
        return self._lines[town].decode().split("\t")

    def town(self, number: int) -> AtlasPlace:
        name, province = self.name_and_province(number)
        country = self.countries[self.country[number]]
        longitude = round(float(self.longitude[number]), 4)
        latitude = round(float(self.latitude[number]), 4)
        side = _NARROWEST_TOWN_FRAME + 2 * float(storage.town_radius(self.listed[number]))
        return AtlasPlace(
            name=name,
            country=country["name"],
            country_code=country["code"],
            longitude=longitude,
            latitude=latitude,
            people=int(self.listed[number]),
            frame=square_frame(longitude, latitude, side),
            town=number,
            province=province,
        )

    def whole_country(self, number: int) -> AtlasPlace:
        country = self.countries[number]
        return AtlasPlace.filling(Extent(*country["frame"]), country["name"], country, country["people"])

    def country_of(self, place: AtlasPlace) -> dict[str, Any]:
        return next(each for each in self.countries if each["code"] == place.country_code)

    def positions(self, towns: Array, frame: Extent) -> Array:
        """Gives their longitudes as near to the frame as can be, and their latitudes."""
        longitudes = self.longitude[towns]
        turns = np.round(((frame.west + frame.east) / 2 - longitudes) / 360)
        return np.column_stack([longitudes + 360 * turns, self.latitude[towns]])

    def within(self, frame: Extent, towns: Array | slice = slice(None)) -> Array:
        """Tells which of these towns, or of all, lie in the frame."""
        latitudes = self.latitude[towns]
        inside = (latitudes > frame.south) & (latitudes < frame.north)
        inside[inside] = (self.longitude[towns][inside] - frame.west) % 360 < frame.east - frame.west
        return np.asarray(inside)


@cache
def gazetteer() -> Gazetteer:
    return Gazetteer()
