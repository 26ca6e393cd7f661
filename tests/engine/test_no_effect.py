"""An event with no effect changes no number, wherever it stands among the others."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import epigui
from epigui.engine.simulation import Simulation
from epigui.experiments.runs import simulate
from tests.support import MODELS, RATE, any_event, any_scenario, box, lively

WHOLE = epigui.Rectangle(corners=((0, 0), (1, 1)))
OFF_THE_GRID = epigui.Rectangle(corners=((2, 2), (3, 3)))
CAMPAIGN = epigui.Vaccination(day=1, shape=WHOLE, coverage=0.5, duration=9)


def idle_events(scenario, day):
    """Of each kind. A corner of the scenario is blocked, and none of it has a fill."""
    model, corner = scenario.model.name, box(scenario.shape, 0, 0, 1, 1)
    found = [
        epigui.Vaccination(day=day, shape=WHOLE, coverage=0),
        epigui.Vaccination(day=day, shape=corner),
        epigui.Quarantine(day=day, shape=box(scenario.shape, 1, 1, 3, 4), escape=1),
        epigui.Quarantine(day=day, shape=WHOLE, escape=0),
        epigui.Seed(day=day, shape=corner),
        epigui.Block(day=day, shape=corner),
        epigui.Population(day=day, shape=corner),
        epigui.Links(day=day, shape=corner),
        epigui.Pathway(day=day, shape=OFF_THE_GRID),
        epigui.Erase(day=day, shape=corner, what="zones"),
    ]
    if day not in scenario.change_days:
        found.append(
            epigui.Change(
                day=day, parameter=RATE[model], value=getattr(scenario.parameters_on(day), RATE[model])
            )
        )
    if model == "sirs":
        found.append(epigui.Vaccination(day=day, shape=WHOLE, efficacy=0))
    return [each for each in found if each.kind not in scenario.model.unavailable_tools]


@pytest.mark.parametrize("model", MODELS)
@settings(max_examples=12)
@given(data=st.data(), day=st.integers(1, 8))
def test_an_event_with_no_effect_changes_no_number(model, data, day):
    scenario = data.draw(any_scenario(model, without=("erase", "pathway")))
    own = [each for each in scenario.events if each.kind == "change" or each.shape.kind != "fill"]
    scenario = scenario.but(events=(epigui.Block(shape=box(scenario.shape, 0, 0, 1, 1)), *own, CAMPAIGN))
    assume(0 not in Simulation(scenario).state.world.terrain.pathways.painted_cells)
    expected = simulate(scenario).state
    for event in (*idle_events(scenario, day), data.draw(any_event(model)).but(enabled=False)):
        found = simulate(scenario.but(events=(event, *scenario.events))).state
        assert found.rows == expected.rows, event
        np.testing.assert_equal(found.automaton.arrival, expected.automaton.arrival)


@pytest.mark.parametrize("model", ["sirs", "seiqrv"])
def test_a_campaign_elsewhere_leaves_a_campaign_its_random_numbers(model):
    shape = (20, 20)
    east = CAMPAIGN.but(shape=box(shape, 0, 10, 20, 20))
    alone = lively(model, shape, 5, [east], moving_share=0)
    both = alone.but(events=(CAMPAIGN.but(shape=box(shape, 0, 0, 20, 10)), east))
    one, other = (simulate(each).state.automaton.state for each in (alone, both))
    np.testing.assert_equal(one[:, 10:], other[:, 10:])
    assert (one[:, :10] != other[:, :10]).any()


def test_campaigns_that_overlap_draw_independently():
    campaign = epigui.Vaccination(shape=WHOLE, coverage=0.5, efficacy=1, duration=1)
    result = epigui.run(lively("sirs", (100, 100), 1, [campaign] * 3))
    assert result.table["recovered"][-1] == pytest.approx(8750, abs=130)
