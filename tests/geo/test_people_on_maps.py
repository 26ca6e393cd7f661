"""The file's people are the people, at every size of grid."""

import json

import numpy as np
import pytest
import shapely

from epigui.files.embedded_maps import bundled_map, embed_map, unembed_map
from epigui.geo.base import Extent, PopulationGrid
from epigui.geo.features import Feature
from epigui.geo.picture import LAND, SEA, PictureMap
from epigui.geo.vector import VectorMap

EXTENT = Extent(0, 0, 0.2, 0.2)
SHAPES = [(5, 7), (20, 20), (33, 61), (240, 240)]
WEST, EAST = shapely.box(0.02, 0.02, 0.1, 0.1), shapely.box(0.1, 0.02, 0.18, 0.1)
ISLETS = shapely.MultiPolygon(
    [shapely.box(0.05, 0.151, 0.0502, 0.1512), shapely.box(0.07, 0.151, 0.0701, 0.1511)]
)
DISTRICTS = [
    Feature(WEST, "West", 40_001),
    Feature(EAST, "East", 7),
    Feature(shapely.box(0.0501, 0.0501, 0.0503, 0.0503), "Close", 999),
    Feature(ISLETS, "Islets", 1234),
]
PIXELS = np.random.default_rng(1).integers(0, 90, (10, 10)).astype(float)
PIXELS[:3] = np.nan
MAPS = {
    "districts": (VectorMap("Town", "", EXTENT, DISTRICTS, surroundings="land"), 42_241),
    "spread": (
        VectorMap(
            "Town",
            "",
            EXTENT,
            [
                Feature(WEST),
                Feature(EAST, outside=True),
                Feature(shapely.Point(0.09, 0.05), "Near", 5000, spread=1),
                Feature(shapely.Point(0.19, 0.19), "At sea", 301, spread=0.1),
            ],
            estimated=True,
        ),
        5301,
    ),
    "pixels": (
        VectorMap("Town", "", EXTENT, [], population=PopulationGrid(PIXELS, EXTENT)),
        np.nansum(PIXELS),
    ),
    "pixels in districts": (
        VectorMap("Town", "", EXTENT, DISTRICTS[:2], population=PopulationGrid(PIXELS, EXTENT)),
        PIXELS[5:9, 1:9].sum(),
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("name", MAPS)
def test_everybody_lives_on_land(name, shape):
    source, people = MAPS[name]
    terrain = source.terrain(shape)
    assert terrain.people == terrain.headcount[~terrain.sea].sum() == people


@pytest.mark.parametrize("name", MAPS)
def test_a_project_keeps_the_whole_map(name):
    source = MAPS[name][0]
    assert unembed_map(json.loads(json.dumps(embed_map(source)))) == source


@pytest.mark.parametrize("shape", SHAPES)
def test_a_grid_of_population_is_summed(shape):
    people = np.nan_to_num(PIXELS).astype(np.float32)
    terrain = PictureMap("Grid", 10, np.where(people > 0, LAND, SEA).astype(np.uint8), people).terrain(shape)
    assert terrain.headcount[~terrain.sea].sum() == people.sum()


def test_a_spread_is_a_standard_deviation_in_kilometres():
    source = VectorMap("Town", "", EXTENT, [Feature(shapely.Point(0.1, 0.1), "Middle", 1e6, spread=2)])
    terrain = source.terrain((100, 100))
    away = (np.arange(100) - 49.5) * terrain.cell_kilometres[1]
    assert np.average(away**2, weights=terrain.headcount.sum(axis=0)) ** 0.5 == pytest.approx(2, rel=0.01)


def test_land_outside_is_neither_lived_on_nor_sea():
    terrain = MAPS["spread"][0].terrain((20, 20))
    assert terrain.outside.sum() == 64
    assert terrain.blocked[terrain.outside].all()


def test_abu_dhabi_keeps_its_people():
    assert bundled_map("abu-dhabi").terrain((50, 50)).people == 1_123_000


def test_the_first_case_finds_a_crowd_in_a_district_smaller_than_a_cell():
    towers = Feature(shapely.box(0.1501, 0.0501, 0.1503, 0.0503), "Towers", 90_000)
    source = VectorMap("Town", "", EXTENT, [*DISTRICTS[:2], towers])
    assert source.most_populous_point == pytest.approx(source.locate(0.15, 0.05), abs=0.02)
