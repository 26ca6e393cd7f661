"""The lessons that ship as presets. tests/experiments/lessons checks every claim that their explanations make.

No value has a range, so a lesson's runs differ by chance alone.
"""

import json
from collections.abc import Callable
from typing import Any

import epigui
from epigui.disease.definition import Disease
from epigui.engine.events import Quarantine, Seed
from epigui.engine.lessons.lesson import Lesson
from epigui.engine.project import Branch, Project
from epigui.engine.scenario import Scenario
from epigui.engine.shapes import Point, Points, Stroke
from epigui.files.json_text import format_json
from epigui.files.projects import Document, format_project

_CELLS = 1500
_REACH_KILOMETRES = 1.5
"""The cells are at most about as wide, so the grid resolves the spread from cell to cell."""
_LAST_DAY = 730
"""Late enough for the slow outbreaks that the controls can bring about. Runs that are over cost nothing."""
_TRAVEL = 0.01
_FIRST_CASES = "First cases"
_DOUGLAS = (0.64, 0.69)
_FORT_DE_FRANCE = (0.38, 0.565)
_NEWPORT = (0.55, 0.4)
_VENTNOR = (0.7, 0.86)
"""A case there infects R0 others. One in Newport, whom the villages around meet too, infects a fifth more."""
_SAINT_DENIS = (0.37, 0.1)
_CORDON_KILOMETRES = 10


def _without_ranges(disease: Disease) -> Disease:
    values = {name: each.but(low=None, high=None) for name, each in disease.values.items()}
    return disease.but(values=values)


def _textbook(r0: float) -> Disease:
    return _without_ranges(epigui.load_disease("seir")).with_numbers({"r0": r0})


def _with_hospital(disease: Disease) -> Disease:
    values = {
        "hospital_share": {"value": 0.02, "label": "Ill who are admitted"},
        "hospital_days": {"value": 8, "label": "Days in hospital"},
    }
    hospital = {
        "name": "hospital",
        "label": "In hospital",
        "days": "hospital_days",
        "stages": 2,
        "next": {"recovered": 1},
        "role": "hospital",
    }
    susceptible, exposed, infectious, *others = disease.states
    infectious = infectious.but(next={"hospital": "hospital_share", "recovered": "rest"})
    return disease.but(
        title="Textbook SEIR with a hospital",
        values=disease.values | values,
        states=(susceptible, exposed, infectious, hospital, *others),
    )


def _with_dispersion(disease: Disease, dispersion: float) -> Disease:
    """Everybody is infectious equally long, so a case's offspring are negative binomial with just this k."""
    susceptible, exposed, infectious, *others = disease.states
    return disease.but(
        title="Textbook SEIR with superspreading",
        values=disease.values | {"dispersion": {"value": dispersion, "label": "Dispersion (k)"}},
        states=(
            susceptible,
            exposed,
            infectious.but(stages=int(disease.numbers["infectious_days"])),
            *others,
        ),
        strains=(disease.strains[0].but(dispersion="dispersion"),),
    )


def _outbreak(
    disease: Disease, place: str, start: Point, first_cases: int, cells: int = _CELLS, **fields: Any
) -> Scenario:
    ground = epigui.load_map(place)
    model = epigui.load("city").model.with_disease(disease)
    rows, columns = ground.grid_for(cells)
    seed = Seed(name=_FIRST_CASES, initial=True, people=first_cases, shape=Points(points=(start,)))
    parameters = model.parameters().changed({"reach": _REACH_KILOMETRES, "travel": _TRAVEL})
    return Scenario(model, parameters, rows, columns, _LAST_DAY, map=ground, events=(seed,), **fields)


def _lesson(branches: dict[str, Scenario], **lesson: Any) -> Project:
    lesson["explanation"] = lesson["explanation"].replace(" %", "\N{NO-BREAK SPACE}%")
    return Project(tuple(Branch(*each) for each in branches.items()), lesson=Lesson.checked(lesson))


def _slider(label: str, setting: str, stops: tuple[float, float, float], **target: str) -> dict[str, Any]:
    low, high, step = stops
    return {"label": label, "setting": setting, "low": low, "high": high, "step": step, **target}


def _r0_slider(low: float, high: float, step: float) -> dict[str, Any]:
    return _slider("People infected by one case (R0)", "r0", (low, high, step))


def herd_immunity() -> Project:
    scenario = _outbreak(
        _textbook(r0=4),
        "Isle of Man",
        _DOUGLAS,
        first_cases=20,
        title="Herd immunity",
        description="Once enough people are immune, an outbreak dies out, and the others are protected too. "
        "The disease is a made-up one, on the map of the Isle of Man.",
    )
    branches = {
        "Low immunity": scenario.with_parameters(immune_share=0.4),
        "High immunity": scenario.with_parameters(immune_share=0.8),
    }
    return _lesson(
        branches,
        question="Must everybody be immune to stop an outbreak?",
        explanation="No: an outbreak dies out once each case infects fewer than one other person, on average. "
        "Here a case would infect 4 people if nobody were immune (this number is called R0), so it is enough "
        "that more than 3 in 4 are immune, as long as they are spread evenly. "
        "With 40 % immune, most of the others catch the disease, but with 80 % immune hardly any do: they are "
        "protected by the people around them. "
        "In general, the threshold is 1 − 1/R0. "
        "Raise R0 to 10, and find out how many must be immune then.",
        controls=[
            *(
                _slider("Immune at the start", "immune_share", (0, 0.98, 0.01), branch=name)
                for name in branches
            ),
            _r0_slider(1.5, 15, 0.5),
        ],
        chart="infections",
        outcome="infections",
        layer="attack",
    )


def flatten_the_curve() -> Project:
    scenario = _outbreak(
        _with_hospital(_textbook(r0=2)),
        "Martinique",
        _FORT_DE_FRANCE,
        first_cases=20,
        beds=450,
        title="Flattening the curve",
        description="Meeting fewer people spreads an outbreak over more time, so that the hospital can cope. "
        "The disease and the number of beds are made up, on the map of Martinique.",
    )
    distancing = epigui.intervention("distancing", day=20, days=400, share=0.3)
    target = {"event": distancing.label, "branch": "Distancing"}
    return _lesson(
        {"Life as usual": scenario, "Distancing": scenario.with_events(distancing)},
        question="Does meeting fewer people help, even if it does not stop the outbreak?",
        explanation="Yes: when everybody meets 30 % fewer people, the outbreak still crosses the island, "
        "but more slowly, and the peak in hospital is less than half as high. That keeps the "
        "patients within the hospital's 450 beds, where life as usual would need about twice as "
        "many. About a third fewer people are infected in all, although the outbreak lasts "
        "months longer. Try avoiding 60 % of contacts for only 60 days: so few people become "
        "immune meanwhile that the wave comes back just as high.",
        controls=[
            _slider("Contacts avoided", "share", (0, 0.8, 0.05), **target),
            _slider("Starts on", "day", (0, 120, 5), **target),
            _slider("Lasts", "days", (20, 500, 10), **target),
        ],
        chart="hospital",
        outcome="peak_hospital",
    )


def superspreading() -> Project:
    scenario = _outbreak(
        _with_dispersion(_textbook(r0=2), dispersion=100),
        "Isle of Wight, United Kingdom",
        _VENTNOR,
        first_cases=1,
        title="Superspreading",
        description="If a few cases cause most of the spread, most outbreaks die out by themselves. "
        "The disease is a made-up one, on the map of the Isle of Wight.",
    )
    return _lesson(
        {"All spread alike": scenario, "Superspreading": scenario.with_parameters(dispersion=0.1)},
        question="Does it matter if a few people cause most of the spread?",
        explanation="Yes: on both maps a case infects 2 others on average, but with superspreading about "
        "three cases in four infect nobody, and a few infect dozens. So a single case starts a "
        "large outbreak only about 1 time in 10, against 8 times in 10 when all cases are "
        "equally infectious. An outbreak that does take off infects just as many people in the "
        "end. Try 30 first cases: one of them is then almost sure to start a lasting chain, and "
        "the difference all but disappears.",
        controls=[
            _slider("First cases", "people", (1, 50, 1), event=_FIRST_CASES),
            _slider("How evenly cases spread it (k)", "dispersion", (0.05, 2, 0.05), branch="Superspreading"),
        ],
        chart="infections",
        outcome="chance_of_large_outbreak",
        layer="attack",
    )


def whom_to_vaccinate() -> Project:
    scenario = _outbreak(
        _without_ranges(epigui.load_disease("covid")),
        "Isle of Wight, United Kingdom",
        _NEWPORT,
        first_cases=20,
        cells=1000,  # Ages make each cell several times as dear.
        ages=epigui.load_ages("United Kingdom"),
        title="Whom to vaccinate first",
        description="Scarce doses can go to those most likely to die, or to those who meet the most people. "
        "The disease is COVID-19 as it was in 2020, on the Isle of Wight, with the ages of the United Kingdom. "
        "The vaccine is made up: it prevents infection in 9 of 10 people, at any age.",
    )
    campaign = epigui.intervention(
        "vaccinate", name="Vaccination", days=30, doses_a_day=1500, uptake=0.9, efficacy=0.9, delay=14
    )
    return _lesson(
        {
            "Oldest first": scenario.with_events(campaign.but(ages="oldest-first")),
            "Most contacts first": scenario.with_events(campaign.but(ages="5-19/20-49/50-64/0-4/65+")),
        },
        question="There is too little vaccine for everybody. Who should get it first?",
        explanation="It depends on the aim: here, vaccinating the oldest first saves more lives, because "
        "this disease kills mostly the old. Giving the same doses to schoolchildren and younger "
        "adults prevents more infections: they meet the most people, and this vaccine also "
        "stops them from passing it on. But there are too few doses to stop the outbreak that "
        "way, so it still reaches the unprotected old. Try 3,000 doses a day: vaccinating those "
        "with the most contacts then stops the outbreak, and so saves more lives as well.",
        controls=[
            _slider("Doses a day, for 30 days", "doses_a_day", (0, 5000, 100), event=campaign.label),
            _r0_slider(1.2, 4, 0.1),
        ],
        chart="deaths",
        outcome="deaths",
        layer="attack",
    )


def early_cordon() -> Project:
    scenario = _outbreak(
        _textbook(r0=2.5),
        "Réunion",
        _SAINT_DENIS,
        first_cases=5,
        title="Why a cordon must come early",
        description="Sealing off a town protects the rest only if the disease has not yet left it. "
        "The disease is a made-up one, on the map of Réunion.",
    )
    assert scenario.map
    height, width = scenario.map.kilometres
    radius = (round(_CORDON_KILOMETRES / width, 3), round(_CORDON_KILOMETRES / height, 3))
    cordon = Quarantine(name="Cordon", shape=Stroke(points=(_SAINT_DENIS,), radius=radius))
    branches = {
        "Late cordon": scenario.with_events(cordon.but(day=30)),
        "Early cordon": scenario.with_events(cordon.but(day=5)),
    }
    return _lesson(
        branches,
        question="Can sealing off a town keep an outbreak from the rest of the island?",
        explanation="Only if the cordon closes before the disease has got out, since one infected person "
        "outside can start it all again. On day 5 only about ten people have been infected, so "
        "the cordon nearly always holds the outbreak in, although most of those inside still "
        "catch it. By day 30 about a thousand have been infected, and it has almost always "
        "slipped out already. Real cordons leak: let just 1 % of contacts slip through, and "
        "even the early one only delays the peak by about a month.",
        controls=[
            *(
                _slider("The cordon closes", "day", (0, 60, 1), event="Cordon", branch=name)
                for name in branches
            ),
            _slider("Contacts that slip through", "escape", (0, 0.2, 0.01), event="Cordon"),
        ],
        chart="infections",
        outcome="infections",
        layer="attack",
    )


LESSONS: dict[str, Callable[[], Project]] = {
    "lesson-herd-immunity": herd_immunity,
    "lesson-flatten-the-curve": flatten_the_curve,
    "lesson-superspreading": superspreading,
    "lesson-whom-to-vaccinate": whom_to_vaccinate,
    "lesson-early-cordon": early_cordon,
}


def lesson_text(name: str) -> str:
    """Give the project file, without the keys that are empty and the version that saved it."""
    content = json.loads(format_project(Document(LESSONS[name]())))
    kept = {key: value for key, value in content.items() if value not in (None, []) and key != "saved_by"}
    return format_json(kept) + "\n"
