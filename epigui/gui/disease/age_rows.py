"""The small table of a value by age."""

from epigui.disease.definition import Disease
from epigui.disease.editing_ages import (
    can_differ_by_age,
    has_numbers_by_age,
    is_overall_share,
    numbers_by_age,
    set_first_ages,
    set_number_from_age,
)
from epigui.disease.editing_numbers import places_using, with_value
from epigui.disease.uses import keys_using, limits_of
from epigui.errors import InputError, quoted
from epigui.gui.disease.form import DiseaseForm, number_field, numbers_text, typed_number
from epigui.gui.widgets.fields import TextField
from epigui.people.ages import Ages, labels_of

_AS_A_FACTOR = "infectiousness"
"""A key whose numbers are shown as they are, from 0 up."""
_NO_AGES = (
    "This run has no ages, so the table has no effect. Choose them under “All parameters”, on the left."
)


def _explanation(disease: Disease, name: str, ages: Ages | None) -> str:
    if not has_numbers_by_age(disease, name, ages):
        return "The rows are relative to each other."
    text = (
        "Value is the share of all people."
        if is_overall_share(disease, name)
        else "Value scales all the rows."
    )
    if "from" in keys_using(disease, name):
        text += " R0 stays as it is."
    if ages and not set(disease.values[name].by_age) <= set(ages.groups):
        text += f" The run takes the mean in each of its {len(ages.groups)} age groups."
    return text


def _age_row(form: DiseaseForm, name: str, key: str, first: int, title: str) -> None:
    drafting = form.drafting

    def change(disease: Disease, entered: object) -> Disease:
        number = typed_number(entered)
        low, high = limits_of({key} if key == _AS_A_FACTOR else keys_using(disease, name))
        if number is None or not low <= number <= high:
            raise InputError(
                f"At ages {title} it cannot be {quoted(entered)}. "
                f"Give a number from {numbers_text(key, low, high, digits=6)}."
            )
        return set_number_from_age(disease, name, first, number, drafting.ages)

    form.edit(
        f"Aged {title}",
        number_field(key),
        lambda disease: numbers_by_age(disease, name, drafting.ages)[first],
        change,
        "The value for people of these ages.",
    )


def add_age_rows(form: DiseaseForm, name: str, key: str) -> None:
    """Add the table, or else the link that makes one. `key` says in which unit the value is shown."""
    drafting = form.drafting
    shown = drafting.disease
    firsts = sorted(shown.values[name].by_age)
    if not firsts:
        places = [each for each in places_using(shown, name) if can_differ_by_age(shown, each)]
        if places:
            form.link(
                lambda disease: "Give it by age",
                lambda: drafting.open_by_age(places[0]),
                "Give each age group a number of its own.",
            )
        return
    form.note(lambda disease: "" if drafting.ages else _NO_AGES, "")
    if not has_numbers_by_age(shown, name, drafting.ages):
        key = _AS_A_FACTOR
    for first, title in zip(firsts, labels_of(firsts), strict=True):
        _age_row(form, name, key, first, title)
    form.edit(
        "Rows begin at",
        TextField(),
        lambda disease: tuple(firsts),
        lambda disease, typed: set_first_ages(disease, name, typed),
        "The first year of each row, such as 0, 20, 65.",
    )
    form.note(lambda disease: _explanation(disease, name, drafting.ages))
    form.action(
        "Make it the same at all ages",
        lambda disease: with_value(disease, name, by_age={}),
        "Everybody gets the number in Value.",
    )
