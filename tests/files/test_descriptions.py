"""Descriptions stay true when settings change."""

import math
import re

import pytest

import epigui
from epigui.files.descriptions import description_of, disease_description, notes_on
from epigui.files.diseases import all_diseases
from epigui.files.presets import all_presets
from epigui.models.outbreak import Outbreak, well_mixed, with_first_cases


def outbreak(name, **choices):
    return Outbreak(all_diseases()[name], shape=(8, 8), **choices).scenario()


def test_untouched_presets_and_diseases_keep_their_words():
    for name, preset in all_presets().items():
        assert description_of(epigui.load(name).but(days=7)) == preset.description
    for name, disease in all_diseases().items():
        assert description_of(outbreak(name)) == disease.description


def test_a_presets_words_give_way_to_what_was_changed():
    city = epigui.load("city")
    for changed, words in (
        (city.with_parameters(people=5000), '"People"'),
        (city.with_events(epigui.Change(parameter="r0", value=5)), '"R0"'),
        (with_first_cases(city, 3), "the first cases"),
        (epigui.load("abu-dhabi").but(seed=8), "the random seed"),
        (epigui.load("sars-paper").but(rows=20), "the grid"),
    ):
        assert re.fullmatch(f'Based on the preset ".*", with changes to {words}.', description_of(changed))
    assert description_of(city.but(description="Mine.", seed=9)) == "Mine."


def test_a_diseases_words_say_what_was_changed():
    covid = outbreak("covid")
    assert disease_description(covid.with_parameters(r0=6)).startswith(
        'Changed here: "R0". As first described:'
    )
    edited = covid.with_disease(covid.model.disease.with_numbers({"r0": 6}))
    assert disease_description(edited).startswith('Changed here: "R0".')


@pytest.mark.parametrize("place", [None, "Lubbock, US"])
def test_nothing_says_that_nobody_is_immune_when_most_are(place):
    scenario = outbreak("measles", immune_share=0.92, map=place and epigui.load_map(place))
    words = " ".join([description_of(scenario), *notes_on(scenario, scenario.parameters)])
    assert not re.search("nobody (is )?immune|Changed here", words)
    assert "With 92\N{NO-BREAK SPACE}% immune" in words


def test_growth_among_the_half_immune_is_that_of_half_the_r0():
    scenario = outbreak("covid", immune_share=0.5).with_parameters(r0=3)
    (figures,) = well_mixed(all_diseases()["covid"].with_numbers({"r0": 1.5})).figures().values()
    (note,) = notes_on(scenario, scenario.parameters)
    assert math.isclose(
        float(re.search(r"about ([0-9.]+) days", note)[1]), figures.doubling_days, rel_tol=0.05
    )
    assert "die out" in notes_on(scenario, scenario.parameters.changed({"r0": 1.9}))[0]


def test_growth_is_that_among_the_scenarios_ages():
    young = epigui.load_ages("Niger")
    scenario = outbreak("covid").with_ages(young)
    (figures,) = well_mixed(scenario.disease, young).figures().values()
    assert notes_on(scenario, scenario.parameters) == [
        f"With these ages, infections first double in about {figures.doubling_days:.2g} days at the values shown."
    ]
