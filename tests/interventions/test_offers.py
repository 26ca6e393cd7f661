import numpy as np
import pytest

import epigui
from epigui.experiments.varying.ranges import Range
from epigui.experiments.varying.space import Space
from epigui.experiments.varying.variables import variables_of
from epigui.files.diseases import all_diseases
from epigui.interventions import all_interventions
from epigui.interventions.offers import edited, offers
from epigui.models.outbreak import Outbreak


@pytest.fixture
def town():
    return Outbreak(all_diseases()["covid"], people=84_321).scenario().with_ages(epigui.load_ages("Italy"))


def campaigns(scenario):
    return [each for each in offers(scenario) if each.action == "vaccinate"]


def test_doses_follow_the_people_and_the_first_order_offered_can_be_used(town):
    assert {each.action for each in offers(town)} >= set(list(all_interventions())[:7])
    assert (campaigns(town)[0].ages, campaigns(town)[0].doses_a_day) == ("oldest-first", 420)
    assert campaigns(town.with_ages(None))[0].ages == "all"


def test_a_name_that_tells_the_order_of_ages_never_tells_a_wrong_one(town):
    oldest = campaigns(town)[0]
    assert edited(oldest, ages="youngest-first").label == "Vaccinate the youngest first"
    assert edited(oldest, ages="20-49").label == "Vaccinate"
    assert edited(oldest.but(name="Drive"), ages="all").label == "Drive"


def test_a_sweep_can_take_every_number_of_every_intervention_to_its_limits(town):
    scenario = town.with_events(*(each.but(days=30) for each in offers(town)))
    added = {name: each for name, each in variables_of(scenario).items() if name not in variables_of(town)}
    assert added["close-schools.share"].label == "Close schools: schools closed"
    assert {"Vaccinate the oldest first.doses_a_day", "people-react.half_at", "lockdown.days"} <= added.keys()
    for name, variable in added.items():
        space = Space(scenario, [Range(name=name, low=variable.low, high=variable.high)])
        for end in (variable.low, variable.high):
            assert variables_of(space.at(np.array([end])))[name].value == end
