import numpy as np
import pytest

import epigui
from epigui.disease.age_tables import numbers_by_group
from epigui.disease.editing_ages import give_by_age, numbers_by_age, set_first_ages, set_number_from_age
from epigui.disease.editing_numbers import NumberPlace, with_value
from epigui.disease.editing_strains import add_strain, set_seasons
from epigui.engine.deterministic import Counted
from epigui.engine.project import Project
from epigui.gui.help.generated_pages import model_page
from epigui.models.disease_drafts import DiseaseDraft, with_draft
from epigui.models.outbreak import well_mixed
from tests.models.city.diseases import SEIR, with_hospital
from tests.people.test_place_defaults import PORTUGAL

AGES = epigui.load_ages("Portugal")


def in_the_run(disease, name):
    return [group[name] for group in numbers_by_group(disease, disease.numbers, AGES)]


@pytest.mark.parametrize(
    ("place", "name"),
    [
        (NumberPlace("next", "hospital", "", "died"), "hospital_to_died"),
        (NumberPlace("from", "", "wild", "susceptible"), "susceptible_catches_wild"),
        (NumberPlace("start", "died"), "died_at_start"),
    ],
)
def test_the_run_has_the_numbers_that_the_table_takes_and_shows(place, name):
    generator = np.random.default_rng(1)
    disease = give_by_age(with_hospital(), place, AGES)
    expected = numbers_by_age(disease, name, AGES)
    for number in (0.3, 1, 0, *generator.random(8).tolist()):
        first = int(generator.choice(AGES.groups)) if number else 0
        expected[first] = number
        disease = set_number_from_age(disease, name, first, number, AGES)
        assert numbers_by_age(disease, name, AGES) == pytest.approx(expected, abs=1e-6)
        assert in_the_run(disease, name) == pytest.approx(list(expected.values()), abs=1e-6)


def test_another_share_takes_the_rest():
    disease = give_by_age(with_hospital(), NumberPlace("next", "hospital", "", "died"), None)
    assert disease.states[-2].next == {"died": "hospital_to_died", "recovered": "rest"}


def test_new_rows_keep_the_numbers_of_their_first_years():
    disease = give_by_age(SEIR, NumberPlace("days", "exposed"), None)
    disease = set_first_ages(
        set_number_from_age(disease, "latent_days", 65, 9, None), "latent_days", "80, 65"
    )
    usual = SEIR.numbers["latent_days"]
    assert numbers_by_age(disease, "latent_days", None) == pytest.approx({0: usual, 65: 9, 80: 9})
    with pytest.raises(epigui.InputError, match="such as 0, 20, 65"):
        set_first_ages(disease, "latent_days", "young, old")


def test_the_preview_with_ages_follows_the_kernel():
    disease = add_strain(
        set_seasons(epigui.load_disease("covid"), epigui.load_disease("covid").strains[0].name, True)
    )
    model = well_mixed(disease, AGES, first_day_of_year=100)
    counted = (*(Counted((state,), prevalence=True) for state in range(len(disease.states))), Counted())
    people = model.people.sum()
    curves = model.curves(counted, np.full((2, 1, 1), 1e-5 * people), np.ones((200, 1)))[..., 0, 0] / people
    *states, infections = model.preview(200).values()
    np.testing.assert_allclose(states, curves[:-1], atol=1e-10)
    np.testing.assert_allclose(np.diff(infections), curves[-1, 1:], atol=1e-10)
    assert infections[-1] > 0.3


@pytest.mark.parametrize("contacts", [0.1, 1, 3])
def test_growth_with_many_groups_is_that_of_the_stepped_model(contacts):
    model = well_mixed(epigui.load_disease("covid"), epigui.load_ages("Niger", groups=(0, 5, 15, 30, 50, 70)))
    new = model.curves((Counted(),), np.full((1, 1, 1), 1e-100), np.full((300, 1), contacts))[0, :, 0, 0]
    assert model.first_growth(contacts) == pytest.approx(new[-1] / new[-2], rel=1e-6)


def test_the_first_table_brings_the_countrys_ages_which_then_stay():
    project = Project.of(epigui.load("city").with_map(PORTUGAL))
    assert project.scenario.ages is None
    for disease in (give_by_age(SEIR, NumberPlace("days", "exposed"), None), SEIR):
        project, _ = with_draft(project, DiseaseDraft(disease))
        assert project.scenario.ages.name == "Portugal"


def test_the_help_page_lists_the_factors():
    disease = with_value(SEIR, "latent_days", by_age={65: 2, 0: 0.5})
    assert "0-64: 0.5; 65+: 2." in model_page(epigui.load("city").with_disease(disease).model)
