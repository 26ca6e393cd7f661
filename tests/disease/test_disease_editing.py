import random

import pytest

import epigui
from epigui.disease import editing, editing_ages, editing_arrows, editing_numbers, editing_strains
from epigui.disease.editing_numbers import NumberPlace, place_of
from epigui.disease.editing_parts import DiseasePart, arrow_parts, parts_at_fault, parts_of, title_of
from epigui.disease.problems import problems_of
from epigui.disease.reading import disease_from
from epigui.disease.uses import uses_of
from epigui.engine.differences import have_same_rule
from epigui.engine.events.present import PresentState
from epigui.engine.posterior import PosteriorValue
from epigui.engine.project import Project
from epigui.engine.reported.cases import Cases
from epigui.errors import InputError
from epigui.experiments.what_ifs.draws import drawn
from epigui.files.diseases import all_diseases
from epigui.models.disease_drafts import DiseaseDraft, with_draft
from epigui.models.outbreak import well_mixed
from tests.models.city.diseases import with_hospital

NAMES = ("Ward", "2nd wave", "model x", "Exposed", "rest", "day", "Größe ½", "<b>", "", "x" * 80)
PORTUGAL = epigui.load_ages("Portugal")
SPOT = epigui.Points(points=[(0.5, 0.5)])


def is_sound(disease):
    return not any(problem.blocking for problem in problems_of(disease))


def with_every_key():
    content = with_hospital().content()
    content["values"]["admitted"]["by_age"] = {"0": 0.1, "20": 1, "65": 4}
    content["values"] |= {"k": {"value": 0.3}, "swing": {"value": 0.2}, "peak": {"value": 20}}
    content["strains"][0] |= {"dispersion": "k", "seasonality": "swing", "peak_day": "peak"}
    content |= {"first_cases": 3, "immunity_from": "measles-coverage"}
    content["usual_response"] = [{"action": "isolate-cases", "settings": {"share": 0.6, "delay": 2}}]
    return disease_from(content, "it")


def new_outbreak_keys(disease):
    return disease.first_cases, disease.immunity_from, disease.usual_response


def with_another_number_by_age(disease, place, generator):
    ages = generator.choice((None, PORTUGAL))
    disease = editing_ages.give_by_age(disease, place, ages)
    name = editing_numbers.amount_at(disease, place)
    first = generator.choice(list(disease.values[name].by_age))
    return editing_ages.set_number_from_age(disease, name, first, generator.choice((0, 0.3, 1)), ages)


def random_edit(disease, generator):
    state, other = generator.choice(disease.state_names), generator.choice(disease.state_names)
    strain, place = generator.choice(disease.strains).name, place_of(generator.choice(list(uses_of(disease))))
    arrows = arrow_parts(disease)
    edits = [
        lambda: editing.add_state(disease, generator.choice(list(editing.READY_STATES))),
        lambda: editing.remove_state(disease, state),
        lambda: editing.rename_state(disease, state, generator.choice(NAMES)),
        lambda: editing_arrows.add_arrow(disease, editing_arrows.likely_arrow(disease, state, other)),
        lambda: editing_arrows.add_arrow(disease, DiseasePart("infection", state, other, strain)),
        lambda: editing_numbers.set_number(disease, place, generator.choice((0, 0.3, 1, 2, 5))),
        lambda: editing_numbers.set_apart(disease, place),
        lambda: editing_numbers.rename_value(disease, generator.choice(list(disease.values)), "other"),
        lambda: editing_strains.set_seasons(disease, strain, generator.random() < 0.7),
        lambda: editing_strains.set_superspreading(disease, strain, generator.random() < 0.7),
        lambda: editing_strains.add_strain(disease),
        lambda: editing_strains.remove_strain(disease, strain),
        lambda: editing_strains.rename_strain(disease, strain, generator.choice(NAMES)),
    ]
    if arrows:
        edits.append(lambda: editing_arrows.remove_arrow(disease, generator.choice(arrows)))
        edits.append(lambda: editing_arrows.redirect_arrow(disease, generator.choice(arrows), other))
    if editing_ages.can_differ_by_age(disease, place):
        edits.append(lambda: with_another_number_by_age(disease, place, generator))
    if place.key in ("next", "enters"):
        edits.append(lambda: editing_numbers.set_rest(disease, place, generator.random() < 0.5))
    return generator.choice(edits)()


@pytest.mark.parametrize("seed", range(24))
def test_no_edit_leaves_a_loose_end(seed):
    generator, library = random.Random(seed), list(all_diseases().values())
    disease, made = library[seed % len(library)], 0
    if seed % 3 == 0:
        disease = with_every_key()
    first = disease
    for _ in range(30):
        try:
            disease, made = random_edit(disease, generator), made + 1
        except InputError:
            continue
        named = {use.amount for use in uses_of(disease) if isinstance(use.amount, str)}
        assert named == set(disease.values)
        assert new_outbreak_keys(disease) == new_outbreak_keys(first)
        assert all(title_of(disease, part) for part in parts_of(disease))
        for problem in problems_of(disease):
            assert parts_at_fault(disease, problem)[0] in parts_of(disease)
            assert (problem.key, bool(problem.value)) != ("name", True)
        if is_sound(disease):
            assert disease_from(disease.content(), "it") == disease
            assert len(well_mixed(disease, PORTUGAL if seed % 2 else None).figures()) == len(disease.strains)
    assert made >= 10


@pytest.mark.parametrize("name", all_diseases())
def test_a_new_strain_is_sound_and_as_quick_as_the_first_and_can_be_taken_back(name):
    disease = editing.pinned(all_diseases()[name])
    more = editing_strains.add_strain(disease)
    assert is_sound(more)
    first, *_, last = well_mixed(more).figures().values()
    assert last.doubling_days == pytest.approx(first.doubling_days, rel=0.01)
    assert editing_strains.remove_strain(more, more.strains[-1].name) == disease


def test_a_hospital_is_sound_at_every_step_and_its_values_follow_its_name():
    seir = editing.pinned(epigui.load_disease("seir"))
    disease = editing.add_state(seir, "Hospital")
    for ends in (("infectious", "hospital"), ("hospital", "recovered")):
        assert is_sound(disease)
        disease = editing_arrows.add_arrow(disease, editing_arrows.likely_arrow(disease, *ends))
    assert not problems_of(disease)
    disease = editing.rename_state(disease, "hospital", "Ward B")
    assert disease.states[2].next == {"recovered": "rest", "ward_b": "infectious_to_ward_b"}
    assert disease.values["ward_b_days"].label == "Ward B: days"
    assert editing.remove_state(disease, "ward_b") == seir


def test_a_new_strain_has_the_ages_superspreading_and_seasons_of_the_first():
    disease = editing_strains.add_strain(with_every_key())
    copy = disease.values["infectious_variant_to_hospital_variant"]
    assert copy.by_age == disease.values["admitted"].by_age
    variant = disease.strains[1]
    assert (variant.r0, variant.dispersion, variant.peak_day) == ("variant_r0", "variant_dispersion", "peak")
    renamed = editing_strains.rename_strain(disease, "variant", "Delta")
    assert renamed.values["delta_dispersion"].value == 0.3


def test_a_share_that_no_longer_takes_the_rest_keeps_its_size_at_each_age():
    disease = editing_numbers.set_rest(
        with_every_key(), NumberPlace("next", "infectious", "", "hospital"), True
    )
    recovering = [editing_numbers.numbers_at(disease, age)["infectious_to_recovered"] for age in (3, 30, 70)]
    assert recovering == pytest.approx([0.99, 0.9, 0.6])


def test_factors_by_age_are_part_of_the_rule_and_what_a_new_outbreak_starts_with_is_not():
    disease = with_every_key()
    city = epigui.load("city")
    older = editing_numbers.with_value(disease, "admitted", by_age={0: 0.1, 20: 1, 65: 5})
    bare = disease.but(first_cases=None, immunity_from=None, usual_response=())
    assert not have_same_rule(city.with_disease(disease), city.with_disease(older))
    assert have_same_rule(city.with_disease(disease), city.with_disease(bare))


def test_the_value_that_takes_a_places_immunity_keeps_its_name():
    with pytest.raises(InputError, match="Change its label"):
        editing_numbers.rename_value(epigui.load_disease("measles"), "immune_share", "protected")


def test_deleting_a_state_joins_its_neighbours():
    sir = editing.remove_state(epigui.load_disease("seir"), "exposed")
    assert (sir.strains[0].enters, problems_of(sir)) == ("infectious", [])
    assert "latent_days" not in sir.values


def test_events_follow_renames_and_branches_keep_their_own_values():
    scenario = epigui.load("city").with_events(
        epigui.Change(day=5, parameter="r0", value=1), epigui.Seed(shape=SPOT, strain="wild")
    )
    project = Project.of(scenario).forked(scenario.with_parameters(r0=3, latent_days=6))
    draft = DiseaseDraft(editing_numbers.set_number(scenario.disease, NumberPlace("days", "exposed"), 5))
    for old, new in (("r0", "spread"), ("spread", "reproduction")):
        draft = draft.renamed_to(editing_numbers.rename_value(draft.disease, old, new))
    draft = draft.renamed_to(editing_strains.rename_strain(draft.disease, "wild", "Alpha"))
    edited, left_out = with_draft(project.switched("Baseline"), draft)
    assert left_out == []
    for branch, r0 in zip(edited.branches, (2, 3), strict=True):
        *_, change, seed = branch.scenario.events
        assert (change.parameter, seed.strain) == ("reproduction", "alpha")
        assert (branch.scenario.parameters.reproduction, branch.scenario.parameters.latent_days) == (r0, 5)


def test_reported_cases_follow_the_state_that_they_count():
    cases = Cases(kind="new", times=(1, 2), values=(3, 4), counts="new_infectious")
    scenario = epigui.load("city").but(cases=cases)
    draft = DiseaseDraft(scenario.disease)
    draft = draft.renamed_to(editing.rename_state(draft.disease, "infectious", "Ill"))
    assert with_draft(Project.of(scenario), draft)[0].scenario.cases.counts == "new_ill"


def test_triggers_further_reports_and_a_fit_follow_renames():
    present = PresentState(
        districts=("A",),
        states=("infectious",),
        people=((5,),),
        infected=5,
        deviations=(0,),
        contacts=(0,),
        kept=1,
    )
    seed = epigui.Seed(shape=SPOT, present=present)
    change = epigui.Change(day=5, parameter="r0", value=1)
    waiting = epigui.intervention("lockdown", trigger=epigui.Trigger(watch="new_infectious", above=9))
    scenario = epigui.load("city").but(
        events=(seed, change, waiting),
        more_cases=(Cases(kind="new", times=(1, 2), values=(3, 4), counts="new_infectious"),),
        doubt=(
            PosteriorValue(name="r0", fitted=2, draws=(1.5, 2.5)),
            PosteriorValue(name="value", event=change, fitted=1, draws=(0.5, 1.25)),
            PosteriorValue(name="draw", event=seed, fitted=0, draws=(1, 2)),
        ),
    )
    draft = DiseaseDraft(scenario.disease)
    draft = draft.renamed_to(editing.rename_state(draft.disease, "infectious", "Sick"))
    draft = draft.renamed_to(editing_numbers.rename_value(draft.disease, "r0", "spread"))
    edited, left_out = with_draft(Project.of(scenario), draft)
    run = drawn(edited.scenario, 2)
    seed, change, waiting = run.events
    assert left_out == []
    assert waiting.trigger.watch == run.more_cases[0].counts == "new_sick"
    assert seed.present.states == ("sick",)
    assert (run.parameters.spread, change.value, seed.draw) == (2.5, 1.25, 2)


def test_a_trigger_on_a_role_stays_when_a_state_of_that_name_is_renamed():
    waiting = epigui.intervention("lockdown", trigger=epigui.Trigger(watch="hospital", above=9))
    scenario = epigui.load("city").with_disease(epigui.load_disease("covid")).but(events=(waiting,))
    draft = DiseaseDraft(scenario.disease)
    draft = draft.renamed_to(editing.rename_state(draft.disease, "hospital", "Ward"))
    assert with_draft(Project.of(scenario), draft)[0].scenario.events == (waiting,)
