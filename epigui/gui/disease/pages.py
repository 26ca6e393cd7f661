"""The fields for each kind of thing that can be selected."""

from collections.abc import Callable
from functools import partial
from operator import attrgetter

from epigui.disease import editing_arrows
from epigui.disease.definition import REST, Disease, DiseaseState, DiseaseValue, plain_words
from epigui.disease.editing import rename_state
from epigui.disease.editing_numbers import (
    NumberPlace,
    amount_at,
    places_using,
    rename_value,
    set_rest,
    shares_at,
    with_value,
    wording_of,
)
from epigui.disease.editing_parts import DiseasePart, arrow_parts, parts_of, state_named, title_of, with_state
from epigui.disease.editing_strains import rename_strain
from epigui.engine.events import Seed
from epigui.files.descriptions import disease_description
from epigui.gui.disease.age_rows import add_age_rows
from epigui.gui.disease.form import DiseaseForm, evidence_text, number_field, typed_number
from epigui.gui.disease.strain_rows import add_season_rows, add_superspreading_rows
from epigui.gui.widgets.fields import ChoiceField, SwitchField, TextField

_ROLES = (("", "None of these"), ("ill", "Ill"), ("hospital", "In hospital"), ("dead", "Dead"))
_COLOURS = {
    "": "Automatic",
    "#d5400b": "Red",
    "#e69f00": "Orange",
    "#b8a000": "Yellow",
    "#009e73": "Green",
    "#56b4e9": "Sky blue",
    "#0072b2": "Blue",
    "#6a66ad": "Violet",
    "#cc79a7": "Pink",
    "#8a6d5f": "Brown",
    "#8fa3b0": "Grey",
}
_R0_HELP = "How many people one case infects while nobody is immune."


def _link_to(form: DiseaseForm, part: DiseasePart) -> None:
    form.link(lambda disease: title_of(disease, part), partial(form.drafting.select, part), "Select it.")


def _other_states(disease: Disease, name: str) -> list[tuple[str, str]]:
    return [(state.name, state.title) for state in disease.states if state.name != name]


def _name_row(
    form: DiseaseForm,
    part: DiseasePart,
    show: Callable[[Disease], str],
    rename: Callable[[Disease, str, str], Disease],
) -> None:
    drafting = form.drafting

    def enter(text: str) -> None:
        index = parts_of(drafting.disease).index(part)
        if drafting.edit(
            f"rename a {part.kind}", lambda each: rename(each, part.name, text.strip()), renames=True
        ):
            drafting.select(parts_of(drafting.disease)[index])

    form.row("Name", TextField(), show, enter, "Whatever uses it follows a new name.")


def _disease_page(form: DiseaseForm, part: DiseasePart) -> None:
    def text(key: str, help: str) -> None:
        show = attrgetter(key)
        form.edit(key.capitalize(), TextField(), show, lambda each, typed: each.but(**{key: typed}), help)

    text("title", "What the disease is called.")
    text("description", "What it stands for.")
    for strain in form.drafting.disease.strains:
        _link_to(form, DiseasePart("strain", strain.name))
    form.note(lambda disease: "Click a box or an arrow to change it. Drag a box to move it.", "")
    form.note(lambda disease: "To add an arrow, drag from the → at a box's corner to another box.", "")
    form.note(
        lambda disease: "Dashed arrows are infection, and dotted ones the vaccine. An i marks the infectious."
    )
    editor = form.drafting.editor
    form.note(lambda disease: disease.description if editor.draft else disease_description(editor.scenario))


def _state_page(form: DiseaseForm, part: DiseasePart) -> None:
    name = part.name
    shown = form.drafting.disease

    def own(disease: Disease) -> DiseaseState:
        return state_named(disease, name)

    def choice(title: str, key: str, field: ChoiceField, help: str) -> None:
        form.edit(
            title,
            field,
            lambda disease: (
                disease.strain_of(own(disease)) if key == "strain" else getattr(own(disease), key) or ""
            ),
            lambda disease, chosen: with_state(disease, name, **{key: chosen or None}),
            help,
        )

    def colours(disease: Disease) -> list[tuple[str, str]]:
        colour = own(disease).colour or ""
        return list((_COLOURS | {colour: _COLOURS.get(colour, "Its own")}).items())

    _name_row(form, part, lambda disease: own(disease).title, rename_state)
    form.number(
        "Days", NumberPlace("days", name), "The mean stay. With none, people stay for good.", "for good"
    )
    form.number("Stages", NumberPlace("stages", name), "The more stages, the more alike people's stays are.")
    infectiousness = NumberPlace("infectiousness", name)
    form.number("Infectiousness", infectiousness, "Relative to the other states; 0 is not at all.")
    if len(shown.strains) > 1:
        strains = form.choices(
            lambda disease: [(each.name, plain_words(each.name)) for each in disease.strains]
        )
        choice("Spreads", "strain", strains, "The strain that people here pass on.")
    if name == shown.states[0].name:
        form.note(lambda disease: "Everybody who does not start elsewhere starts here.")
    else:
        form.number("At the start", NumberPlace("start", name), "Its share of all people on day 0.")
    choice("Counted as", "role", ChoiceField(choices=_ROLES), "What headlines, charts and fits count it as.")
    choice("Colour", "colour", form.choices(colours), "Here and in the charts.")
    form.row(
        "New arrow to",
        form.choices(lambda disease: [("", "Choose…"), *_other_states(disease, name)]),
        lambda disease: "",
        lambda target: form.drafting.join(name, target) if target else None,
        "The same as dragging an arrow from this box.",
    )
    for arrow in arrow_parts(shown):
        if arrow.name == name:
            _link_to(form, arrow)


def _arrow_page(form: DiseaseForm, arrow: DiseasePart) -> None:
    kind, source, target, strain = arrow
    drafting = form.drafting
    kinds = {"After its days": DiseasePart("next", source, target)}
    for each in drafting.disease.strains:
        title = f"Infection: {each.name}" if len(drafting.disease.strains) > 1 else "Infection"
        kinds[title] = DiseasePart("infection", source, target, each.name)
    kinds["Vaccine"] = DiseasePart("vaccine", source, target)

    def change_kind(title: str) -> None:
        def changed(disease: Disease) -> Disease:
            return editing_arrows.add_arrow(editing_arrows.remove_arrow(disease, arrow), kinds[title])

        if kinds[title] != arrow and drafting.edit("change an arrow", changed):
            drafting.select(kinds[title])

    def redirect(name: str) -> None:
        if drafting.edit("change an arrow", lambda each: editing_arrows.redirect_arrow(each, arrow, name)):
            drafting.select(arrow._replace(target=name))

    form.row(
        "Kind",
        ChoiceField(choices=[(title, title) for title in kinds]),
        lambda disease: next(title for title in kinds if kinds[title] == arrow),
        change_kind,
        "What makes people follow this arrow.",
    )
    ends = form.choices(lambda disease: _other_states(disease, source))
    form.row("Leads to", ends, lambda disease: target, redirect, "Where they go.")
    if kind == "vaccine":
        form.note(lambda disease: "People follow it where you paint a vaccination zone on the map.")
        return
    if strain:
        risk = NumberPlace("from", "", strain, source)
        form.number(
            "Susceptibility", risk, "1 is the full risk. Less is partial immunity, or a leaky vaccine."
        )
        form.number("R0", NumberPlace("r0", "", strain), _R0_HELP)
    else:
        form.number("After days", NumberPlace("days", source), "The mean stay in the state that it leaves.")
    share = NumberPlace("enters", "", strain, target) if strain else NumberPlace("next", source, "", target)
    if len(shares_at(drafting.disease, share)) > 1 or amount_at(drafting.disease, share) != 1:
        form.number("Share", share, "How many go this way. The shares add up to 100 %.")
        form.edit(
            "Takes the rest",
            SwitchField(),
            lambda disease: amount_at(disease, share) == REST,
            lambda disease, takes: set_rest(disease, share, takes),
            "Its share is whatever the other arrows leave.",
        )


def _strain_page(form: DiseaseForm, part: DiseasePart) -> None:
    def start(disease: Disease) -> str:
        first = disease.strains[0].name
        events = form.drafting.editor.scenario.events
        if part.name == first or any(isinstance(each, Seed) and each.strain == part.name for each in events):
            return ""
        return (
            "No seed starts this strain. Paint one on the map and choose this strain for it. Or let it arise by "
            "mutation: give another strain an arrow of infection into its first state."
        )

    _name_row(form, part, lambda disease: plain_words(part.name), rename_strain)
    form.number("R0", NumberPlace("r0", "", part.name), _R0_HELP)
    form.note(start, "")
    add_superspreading_rows(form, part.name)
    add_season_rows(form, part.name)
    for arrow in arrow_parts(form.drafting.disease):
        if arrow.strain == part.name:
            _link_to(form, arrow)


def _value_page(form: DiseaseForm, part: DiseasePart) -> None:
    name = part.name
    places = places_using(form.drafting.disease, part.name)
    key = places[0].key if places else "r0"

    def own(disease: Disease) -> DiseaseValue:
        return disease.values[name]

    def end_of_range(title: str, field: str, help: str) -> None:
        def change(disease: Disease, entered: object) -> Disease:
            typed = typed_number(entered)
            value = own(disease)
            changes = {field: typed}
            if typed is None or (value.low is None and value.high is None):
                # A range has both ends or neither.
                ends = (None, None) if typed is None else sorted((typed, value.value))
                changes = dict(zip(("low", "high"), ends, strict=True))
            return with_value(disease, name, **changes)

        def enter(entered: object) -> None:
            """The runs then draw from the range that is being edited."""
            edit = partial(change, entered=entered)
            form.drafting.edit_value(
                f"change {title.lower()}", edit, lambda disease: name, None, f"{part} {title}"
            )

        form.row(title, number_field(key, "none"), lambda disease: getattr(own(disease), field), enter, help)

    def text(field: str, blank: str, help: str) -> None:
        form.edit(
            field.capitalize(),
            TextField(blank),
            lambda disease: getattr(own(disease), field),
            lambda disease, entered: with_value(disease, name, **{field: entered.strip()}),
            help,
        )

    form.value_row(
        "Value",
        number_field(key),
        key=key,
        show=lambda disease: own(disease).value,
        change=lambda disease, number: with_value(disease, name, value=number),
        name_in=lambda disease: name,
        help="As the run starts. It can be swept and fitted like any parameter.",
    )
    form.note(lambda disease: evidence_text(own(disease), key), "heading")
    form.own_range_link(key, lambda disease: name)
    form.note(lambda disease: form.dated_changes(name, key))
    add_age_rows(form, name, key)
    end_of_range(
        "Lowest", "low", "The low end of its plausible range, which runs draw from and a fit starts from."
    )
    end_of_range("Highest", "high", "The high end of its plausible range.")
    text("label", "", "What forms and charts call it.")
    _name_row(form, part, lambda disease: name, rename_value)
    text("source", "none: an assumption", "Where it was published.")
    form.note(lambda disease: f"{own(disease).source}\n{own(disease).note}".strip())
    for place in places:
        owner = DiseasePart("state", place.state) if place.state else DiseasePart("strain", place.strain)
        form.link(
            partial(lambda disease, place: f"Used as {wording_of(disease, place)[1]}", place=place),
            partial(form.drafting.select, owner),
            "Select where it is used.",
        )


def fill(form: DiseaseForm, part: DiseasePart) -> None:
    pages = {"disease": _disease_page, "state": _state_page, "strain": _strain_page, "value": _value_page}
    pages.get(part.kind, _arrow_page)(form, part)
