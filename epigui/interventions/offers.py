"""Each kind of intervention, ready to add to a scenario, with defaults that suit its place."""

from epigui.arrays import significant
from epigui.engine.events.intervention import Intervention
from epigui.engine.scenario import Scenario
from epigui.interventions import all_interventions
from epigui.interventions.vaccinate import ALL_AGES, OLDEST_FIRST, YOUNGEST_FIRST, Vaccinate

SHARE_VACCINATED_A_DAY = 0.005
"""An assumption: a campaign that reaches half of the people in 100 days."""
ORDERS = {
    OLDEST_FIRST: "Vaccinate the oldest first",
    YOUNGEST_FIRST: "Vaccinate the youngest first",
    ALL_AGES: "Vaccinate all ages alike",
}


def _campaigns(scenario: Scenario) -> list[Intervention]:
    doses = max(round(significant(SHARE_VACCINATED_A_DAY * scenario.people, 2)), 1)
    alike = Vaccinate(doses_a_day=doses)
    if scenario.why_unusable(alike):
        return [alike]
    ordered: list[Intervention] = [alike.but(ages=order, name=name) for order, name in ORDERS.items()]
    return ordered if scenario.ages else [alike, *ordered[:-1]]


def offers(scenario: Scenario) -> list[Intervention]:
    """List every kind at its defaults, from day 0. `Scenario.why_unusable` says which cannot be added.

    A plug-in's kind with a setting that has no default is left out: only a script can make one.
    """
    found: list[Intervention] = []
    for kind in all_interventions().values():
        if kind is Vaccinate:
            found += _campaigns(scenario)
        elif not any(field.is_required() for field in kind.model_fields.values()):
            found.append(kind.checked({}))
    return found


def edited(event: Intervention, **changes: object) -> Intervention:
    """Return a checked copy. A name that only told the order of ages follows that order."""
    changed = event.but(**changes)
    if isinstance(event, Vaccinate) and "ages" in changes and event.name == ORDERS.get(event.ages, ""):
        return changed.but(name=ORDERS.get(str(changes["ages"]), ""))
    return changed
