"""Each kernel gives, cell for cell and day for day, what a plain NumPy reading of its rule gives."""

import numpy as np
import pytest

import epigui
from epigui.engine.simulation import Simulation
from tests.reference import pdca, seiqrv, sirs, sis
from tests.reference.ground import Ground, KeyedDraws
from tests.support import box, lively

SHAPE = (18, 25)
pytestmark = [pytest.mark.parametrize("wrap", [False, True]), pytest.mark.parametrize("zoned", [False, True])]


def start(model, wrap, zoned, *events, **values):
    def mask(top, left, bottom, right):
        grid = np.zeros(SHAPE, bool)
        grid[top:bottom, left:right] = True
        return grid

    zones = [((0, 0, 9, 12), 0.5, 0.75), ((5, 8, 15, 20), 0.25, 1), ((14, 0, 18, 5), 0, 0.5)] if zoned else []
    painted = [
        epigui.Quarantine(shape=box(SHAPE, *edges), escape=escape, inside=inside)
        for edges, escape, inside in zones
    ]
    painted.append(epigui.Block(shape=box(SHAPE, 7, 3, 9, 16)))
    scenario = lively(model, SHAPE, 30, [*painted, *events], 5, wrap=wrap, initial_share=0.03, **values)
    return (
        Simulation(scenario),
        scenario.parameters,
        Ground(mask(7, 3, 9, 16), wrap, [(mask(*edges), *rest) for edges, *rest in zones]),
    )


def days(simulation):
    for day in range(1, 31):
        simulation.step()
        columns = simulation.scenario.model.columns(simulation.scenario.parameters)
        yield (
            day,
            KeyedDraws(5, day, SHAPE),
            simulation.state.automaton.grids(),
            dict(zip(columns, simulation.state.rows[-1], strict=True)),
        )


def codes(simulation, names):
    return (simulation.state.automaton.grids()["state"][..., None] == names).argmax(axis=-1).astype(np.uint8)


@pytest.mark.parametrize(
    "values", [{}, {"neighbourhood": "von-neumann", "levels": 41, "recovery": (0.05, 0.002, 0.0001)}]
)
def test_sis(wrap, zoned, values):
    simulation, parameters, ground = start(
        "sis", wrap, zoned, epigui.Links(shape=box(SHAPE, 12, 10, 14, 13)), **values
    )
    cut = np.zeros(SHAPE, bool)
    cut[12:14, 10:13] = True
    links = [~(cut | other) for other in ground.neighbours(cut)]
    level = simulation.state.automaton.grids()["level"].copy()
    for day, _, grids, row in days(simulation):
        level = sis.step(level, parameters, ground, day, links)
        np.testing.assert_equal(grids["level"], level)
        assert (
            list(row.values())[:-1]
            == np.bincount(level[~ground.blocked], minlength=parameters.levels).tolist()
        )
        assert row["infected_share"] == pytest.approx(level[~ground.blocked].mean() / (parameters.levels - 1))
    assert level.any()


@pytest.mark.parametrize("update", ["together", "in_place"])
def test_sirs(wrap, zoned, update):
    simulation, parameters, ground = start("sirs", wrap, zoned, update=update, immunity_days=1)
    state, counter = codes(simulation, sirs.NAMES), np.ones(SHAPE, int)
    for _, draws, grids, row in days(simulation):
        assert sirs.step(state, counter, parameters, ground, draws) == row["new_infections"]
        np.testing.assert_equal(grids["state"], sirs.NAMES[state])
        assert [row[name] for name in sirs.NAMES[1:]] == np.bincount(state.ravel(), minlength=4)[1:].tolist()
    assert row["cumulative_infections"] > state.size


@pytest.mark.parametrize(
    "values",
    [
        {},
        {"exposed_infectiousness": 0.5, "keep_in_place": True},
        {"quarantine_late": True, "diagnose_traced": False},
        {"quarantine_once": True, "fresh_resistance": True},
        {"quarantine_once": True, "quarantine_late": True},
    ],
)
def test_seiqrv(wrap, zoned, values):
    simulation, parameters, ground = start("seiqrv", wrap, zoned, **values)
    state, age = codes(simulation, seiqrv.NAMES), np.zeros(SHAPE, int)
    resistance = KeyedDraws(5, 0, SHAPE).uniform(0).astype(np.float32)
    seen = set()
    for day, draws, grids, row in days(simulation):
        assert seiqrv.step(state, age, resistance, parameters, ground, draws, day) == (
            row["new_infections"],
            row["new_diagnosed"],
        )
        np.testing.assert_equal(grids["state"], seiqrv.NAMES[state])
        assert [row[name] for name in seiqrv.NAMES[1:]] == np.bincount(state.ravel(), minlength=8)[
            1:
        ].tolist()
        seen |= set(state.flat)
    assert len(seen) == 8


def far_partners(draws):
    """On one straight pathway along row 2, the cells within 2 km are the four on either side."""
    partner = np.full(SHAPE, -1)
    for column in range(3, 20):
        options = [other for other in range(3, 20) if 0 < abs(other - column) <= 4]
        partner[2, column] = 2 * SHAPE[1] + options[int(draws.uniform(10)[2, column] * len(options))]
    return partner


@pytest.mark.parametrize("variant", ["plain", "auto_quarantine", "pathways"])
def test_pdca(wrap, zoned, variant):
    zoned = zoned and variant != "pathways"
    values = {"beta0": 2, "beta1": 3, "beta2": 4, "movement": "off", "pathways": variant == "pathways"}
    values |= {"auto_quarantine": variant == "auto_quarantine", "quarantine_days": 3}
    simulation, parameters, ground = start(
        "pdca", wrap, zoned, epigui.Pathway(shape=box(SHAPE, 2, 3, 3, 20)), **values
    )
    cells = pdca.Cells(simulation.state.automaton.grids())
    for _, draws, grids, row in days(simulation):
        assert (
            pdca.step(cells, parameters, ground, draws, far_partners(draws) if parameters.pathways else None)
            == row["new_infections"]
        )
        np.testing.assert_equal(
            [grids[name] for name in ("susceptible", "recovered", "i0", "i1", "i2", "depth", "state")],
            [cells.susceptible, cells.recovered, *cells.cohorts, cells.depth, pdca.NAMES[cells.state]],
        )
        assert row["infectious"] == np.sum(cells.cohorts)
        assert row["full_stacks"] == np.all(np.array(cells.cohorts) > 0, axis=0).sum()
        assert row["infected_cells"] == (cells.state == pdca.ILL).sum()
    assert row["cumulative_infections"] > 500
