"""Small files that ask for much: each runs, or is refused before any of it is worked out."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import epigui
from epigui.engine import preflight
from epigui.engine.contacts import build_borders
from epigui.engine.result import GrowingResult
from epigui.engine.simulation import Simulation
from epigui.engine.sizes import size_of
from epigui.engine.terrain import Terrain
from epigui.engine.world import World
from epigui.experiments.reproduction import renewal_rt, rt_of
from epigui.experiments.runs import result_of, simulate
from tests.support import ROOT, lively, mask_of, point, scenario_of, shapes

WHOLE = epigui.Rectangle(corners=((0, 0), (1, 1)))
ZIGZAG = epigui.Polygon(points=[(number / 5000, number % 2) for number in range(5000)])
GRID = (23, 41)
GROUND = World(None, Terrain.plain(GRID))


@pytest.mark.parametrize(
    ("side", "events", "cause"),
    [
        (4000, [epigui.Vaccination(shape=WHOLE)] * 100, "zones cover about 1,600 million"),
        (4000, [epigui.Seed(shape=epigui.Fill(point=(0.5, 0.5)))] * 200, "events paint about 3,200 million"),
        (16000, [epigui.Block(shape=epigui.Points(points=[(0.5, 0.5)]))] * 1000, "events paint"),
        (16000, [epigui.Block(shape=ZIGZAG)], "outlines of the shapes cross about 80 million"),
    ],
)
def test_events_past_a_limit_are_refused_before_the_grid_is_made(monkeypatch, side, events, cause):
    monkeypatch.setattr(Terrain, "plain", None)
    with pytest.raises(epigui.InputError, match=f"{cause}.*limit is.*coarser grid"):
        Simulation(scenario_of("sirs", (side, side), 1, events))


def test_the_memory_check_counts_zones(monkeypatch):
    monkeypatch.setattr(preflight, "available_memory", lambda: 10**9)
    scenario = scenario_of("sirs", (3000, 3000))
    preflight.check_memory(scenario)
    with pytest.raises(epigui.InputError, match="GB of memory"):
        preflight.check_memory(scenario.with_events(*[epigui.Quarantine(shape=WHOLE)] * 20))


def test_the_limits_are_those_of_the_manual():
    page = (ROOT / "docs" / "reference" / "files.md").read_text(encoding="utf-8").replace("\n", " ")
    for limit in (preflight.MAX_ZONE_CELLS, preflight.MAX_PAINTED_CELLS, preflight.LONGEST_OUTLINES):
        assert f"{limit // 10**6:,} million" in page


@given(shapes)
def test_a_shapes_size_is_never_underestimated(shape):
    assert shape.cells(GROUND).size <= size_of(shape, GRID).area


@given(
    st.lists(point.map(lambda xy: (1.4 * xy[0] - 0.2, xy[1])), min_size=1, max_size=5),
    point,
    st.sampled_from([0.03, 0.3, 1]),
)
def test_a_stroke_covers_exactly_the_centres_that_its_brush_passes_over(points, radius, scale):
    radius = np.multiply(radius, scale)
    centres = (np.stack(np.indices(GRID)[::-1], axis=-1) + 0.5) / GRID[::-1] / radius
    expected = mask_of(epigui.Stroke(points=points).cells(GROUND), GRID)
    for start, end in zip([points[0], *points] / radius, points / radius, strict=False):
        along = np.clip((centres - start) @ (end - start) / max((end - start) @ (end - start), 1e-12), 0, 1)
        expected |= ((centres - start - along[..., None] * (end - start)) ** 2).sum(axis=-1) < 1 - 1e-4
    assert (
        epigui.Stroke(points=points, radius=radius).cells(GROUND).tolist()
        == np.flatnonzero(expected).tolist()
    )


def test_many_zones_multiply_and_take_no_more_room_than_their_cells():
    random = np.random.default_rng(0)
    masks, rates = random.random((300, GRID[0] * GRID[1])) < 0.1, random.uniform(0.9, 1, (2, 300, 1, 1))
    borders = build_borders(GRID, list(zip(map(np.flatnonzero, masks), *rates[..., 0, 0], strict=True)))
    cells = np.arange(masks.shape[1])
    others, weights = World(lively("sirs", wrap=True).parameters, GROUND.terrain, borders=borders).contacts(
        cells
    )
    here, there = masks[:, :, None], masks[:, others]
    np.testing.assert_allclose(
        weights, np.where(here != there, rates[0], np.where(here, rates[1], 1)).prod(axis=0)
    )
    assert borders.zones.size <= masks.sum()


def test_a_growing_result_reads_each_day_once():
    scenario = epigui.load("sars-paper")
    simulation, growing = simulate(scenario), GrowingResult(scenario)
    growing.extend(simulation.state.rows[:30])
    growing.extend([None] * 30 + simulation.state.rows[30:])
    np.testing.assert_equal(growing.so_far().table, result_of(simulation).table)


def test_rt_in_pieces_equals_rt_of_the_whole_run():
    changes = [
        epigui.Change(day=day, parameter="illness_days", value=days) for day, days in ((30, 8), (55, 2))
    ]
    result = epigui.run(epigui.load("sars-paper").with_events(*changes))
    expected = np.full(72, np.nan)
    for day, days in ((0, 5), (30, 8), (55, 2)):
        expected[day + 1 :] = renewal_rt(result.table["new_infections"], np.ones(days + 1))[day + 1 :]
    np.testing.assert_allclose(rt_of(result), expected)
