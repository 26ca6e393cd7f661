import numpy as np
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

import epigui
from epigui.engine.simulation import Simulation
from epigui.engine.terrain import Terrain
from epigui.engine.world import World
from tests.support import box, mask_of, point, scenario_of

SHAPE = (23, 41)


def covered(shape, size=SHAPE):
    return mask_of(shape.cells(World(None, Terrain.plain(size))), size)


def centres():
    row, column = np.indices(SHAPE)
    return shapely.points((column + 0.5) / SHAPE[1], (row + 0.5) / SHAPE[0])


@given(st.lists(point, min_size=1, max_size=6))
def test_a_thin_stroke_has_no_gaps_not_even_diagonal_ones(points):
    assert ndimage.label(covered(epigui.Stroke(points=points)))[1] == 1


@given(st.lists(point, min_size=2, max_size=4, unique=True))
def test_a_wide_stroke_covers_what_is_within_its_radius(points):
    distance = shapely.distance(shapely.LineString(points), centres())
    mask = covered(epigui.Stroke(points=points, radius=(0.1, 0.1)))
    assert mask[distance < 0.099].all()
    assert not mask[distance > 0.101].any()


@given(st.lists(point.map(lambda xy: (3 * xy[0] - 1, 3 * xy[1] - 1)), min_size=3, max_size=7))
def test_a_polygon_covers_the_centres_inside_it_even_past_the_edge(points):
    polygon = shapely.Polygon(points)
    inside = shapely.contains(polygon, centres())
    if polygon.is_valid and inside.any():
        clear = shapely.distance(polygon.boundary, centres()) > 1e-9
        np.testing.assert_equal(covered(epigui.Polygon(points=points))[clear], inside[clear])


def test_a_painting_survives_a_change_of_grid_size():
    shape = box((10, 20), 2, 4, 5, 10)
    assert covered(shape, (40, 40))[8:20, 8:20].sum() == covered(shape, (40, 40)).sum() == 144
    assert covered(box((100, 100), 50, 50, 51, 51), (5, 5)).sum() == 1


def test_a_fill_stops_at_walls_and_quarantine_borders():
    wall = epigui.Block(shape=epigui.Stroke(points=[(0.25, 0), (0.25, 0.999)]))
    zone = epigui.Quarantine(shape=box((10, 20), 0, 10, 10, 11))
    seed = epigui.Seed(shape=epigui.Fill(point=(0.4, 0.5)))
    assert Simulation(scenario_of("sirs", (10, 20), 0, [wall, zone, seed])).state.rows[0][1] == 40
