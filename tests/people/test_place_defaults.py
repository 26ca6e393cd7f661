"""Ages, immunity and beds follow the place, unless they were chosen."""

import json

import numpy as np
import pytest

import epigui
from epigui import intervention, load_ages, load_disease
from epigui.disease.age_tables import numbers_by_group
from epigui.engine.project import Project
from epigui.files.embedded_maps import embed_map, unembed_map
from epigui.files.placing import interventions_left_behind, moved_to, with_country_found
from epigui.geo.base import Extent
from epigui.geo.vector import VectorMap
from epigui.models.outbreak import Outbreak, last_day_after_move, suitable_last_day
from epigui.models.place_remarks import beds_remark, immunity_by_age_remark, place_remarks
from epigui.models.registry import find_model
from epigui.models.switching import switch_disease, switch_model
from epigui.people.measles_immunity import immune_by_year_of_age

COVID, MEASLES, SEIR = map(load_disease, ("covid", "measles", "seir"))
CITY = epigui.load("city").but(rows=8, columns=8)


def somewhere_in(country):
    return VectorMap(country, "", Extent(0, 0, 0.2, 0.2), []).in_country(country)


PORTUGAL, NIGERIA = somewhere_in("PT"), somewhere_in("NG")


@pytest.mark.parametrize("disease", [COVID, MEASLES])
def test_place_and_disease_may_be_chosen_in_any_order(disease):
    ways = [
        CITY.with_disease(disease).with_map(PORTUGAL),
        CITY.with_map(PORTUGAL).with_disease(disease),
        CITY.with_map(NIGERIA).with_disease(COVID).with_disease(disease).with_map(PORTUGAL),
    ]
    for each in ways:
        assert each.ages == load_ages("Portugal")
        assert (each.disease, each.beds) == (ways[0].disease, ways[0].beds)
    plain = ways[0].with_disease(SEIR)
    assert (plain.ages, plain.beds) == (None, None)


def test_what_was_chosen_stays():
    usual = CITY.with_disease(MEASLES).with_map(PORTUGAL)
    for ages in (None, load_ages("Japan")):
        moved = usual.with_ages(ages).but(beds=7).with_parameters(immune_share=0.5, r0=12).with_map(NIGERIA)
        assert (moved.ages, moved.beds, moved.parameters.immune_share, moved.parameters.r0) == (
            ages,
            7,
            0.5,
            12,
        )
        assert place_remarks(moved) == []
        assert beds_remark(moved) == ""
    assert usual.with_ages(load_ages("PT", (0, 20))).with_map(NIGERIA).ages == load_ages("NG", (0, 20))


def test_beds_are_the_countrys_rate_for_the_people():
    scenario = CITY.with_disease(COVID).with_map(somewhere_in("AO")).with_parameters(people=200_000)
    assert scenario.beds == 150
    assert "all beds, not free ones: Angola had 0.75 per 1,000 people in 2019" in beds_remark(scenario)


def test_a_borrowed_matrix_and_borrowed_coverage_are_said():
    immunity, contacts = place_remarks(CITY.with_disease(MEASLES).with_map(somewhere_in("GL")))
    assert "since Greenland reports none" in immunity
    assert contacts.startswith("Greenland has no contact matrices, so it borrows those of")


def test_maps_know_their_country_and_projects_keep_it(tmp_path):
    # Most people in this district's frame live across the border, in Strasbourg.
    ring = [
        [7.81, 48.5],
        [7.95, 48.5],
        [7.95, 48.7],
        [7.6, 48.7],
        [7.6, 48.699],
        [7.81, 48.699],
        [7.81, 48.5],
    ]
    district = {"type": "Feature", "properties": {}, "geometry": {"type": "Polygon", "coordinates": [ring]}}
    (tmp_path / "a.geojson").write_text(json.dumps(district))
    assert epigui.load_map(tmp_path / "a.geojson").country == "DE"
    scenario = CITY.with_disease(MEASLES).with_map(epigui.load_map("abu-dhabi"))
    epigui.save(scenario, tmp_path / "a.epigui")
    opened = epigui.load(tmp_path / "a.epigui")
    assert (opened, opened.map.country) == (scenario, "AE")
    assert opened.with_map(NIGERIA).disease == CITY.with_map(NIGERIA).with_disease(MEASLES).disease


def test_a_map_saved_without_a_country_gets_one_with_a_new_disease():
    old = unembed_map(embed_map(epigui.load_map("abu-dhabi").in_country("")))
    scenario = CITY.with_map(old).with_disease(COVID)
    assert scenario.ages is None
    assert with_country_found(scenario).ages == load_ages("AE")


def test_no_intervention_goes_in_silence():
    schools = intervention("close-schools")
    local = intervention("lockdown", name="Cordon", districts=("Gone",))
    scenario = CITY.with_disease(COVID).with_map(PORTUGAL).with_events(schools)
    switched, left_out = switch_disease(Project.of(scenario), SEIR)
    for each in (switched.scenario, scenario.with_disease(SEIR), scenario.with_map(None)):
        assert (each.ages, each.events[-1], left_out) == (scenario.ages, schools, [])
    assert switch_model(Project.of(scenario), find_model("sirs"))[1] == [
        f'the intervention "{schools.label}"'
    ]
    assert moved_to(scenario.with_events(local), NIGERIA, (8, 8)).events[-1] == schools
    assert interventions_left_behind(scenario.with_events(local)) == ['"Cordon"']


def test_immunity_comes_of_doses_and_of_past_infection():
    births = np.full(45, 0.02)
    assert immune_by_year_of_age(np.ones(45), births)[[0, 4, 5]] == pytest.approx([0.5, 0.93, 0.97])
    assert immune_by_year_of_age(np.zeros(45), births)[5] == pytest.approx(1 - np.exp(-5 * 0.02 * 14))
    begun_two_years_ago = immune_by_year_of_age(np.r_[np.zeros(43), 1, 1], births)
    assert begun_two_years_ago[[2, 3]] == pytest.approx([0.93, 1 - np.exp(-0.02 * 14)])


@pytest.mark.slow
def test_measles_spares_most_of_a_town_in_the_united_states():
    source = epigui.load_map("Lubbock")
    scenario = Outbreak(MEASLES, source, (16, 16), people=400_000).scenario()
    assert "estimate" in place_remarks(scenario)[0]
    assert epigui.run(scenario).table["cumulative_infections"][-1] < 50_000
    naive = scenario.with_parameters(immune_share=0)
    assert epigui.run(naive).table["cumulative_infections"][-1] > 350_000


def test_the_last_day_allows_for_the_runs_that_draw_the_fewest_immune():
    plain = Outbreak(MEASLES, shape=(8, 8)).scenario()
    moved = plain.with_map(somewhere_in("US"))
    fewest = moved.with_typed("immune_share", moved.disease.values["immune_share"].low)
    assert last_day_after_move(plain, moved) >= suitable_last_day(fewest) > 5 * plain.days
    assert suitable_last_day(moved.with_typed("immune_share", moved.parameters.immune_share)) == plain.days
    assert last_day_after_move(moved, moved) == plain.days


def test_it_is_said_how_a_lower_share_immune_is_spread_over_the_ages():
    estimated = CITY.with_disease(MEASLES).with_map(somewhere_in("US"))
    typed = estimated.with_typed("immune_share", 0.82)
    assert immunity_by_age_remark(estimated) == immunity_by_age_remark(typed.with_ages(None)) == ""
    assert "at every age, in the same proportion" in immunity_by_age_remark(typed)
    usual, lower = (
        np.array(
            [
                group["immune_share"]
                for group in numbers_by_group(each.disease, each.disease.numbers, each.ages)
            ]
        )
        for each in (estimated, typed)
    )
    assert lower / usual == pytest.approx(0.82 / estimated.parameters.immune_share)
