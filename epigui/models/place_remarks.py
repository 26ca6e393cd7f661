"""Says what a scenario has taken from its country, where that is an estimate or borrowed."""

from epigui.disease.place_defaults import IMMUNE_SHARE, estimated_immunity, usual_bed_rate
from epigui.engine.scenario import Scenario
from epigui.people.countries import borrowing_in


def immunity_remark(scenario: Scenario) -> str:
    estimate = estimated_immunity(scenario.model.disease, scenario.nation)
    if estimate is None or scenario.parameters.disease_numbers()[IMMUNE_SHARE] != estimate.value:
        return ""
    return (
        f"About {100 * estimate.value:.0f} % are immune at the start (plausibly {100 * (estimate.low or 0):.0f} to "
        f"{100 * (estimate.high or 0):.0f} %). {estimate.note}"
    )


def immunity_by_age_remark(scenario: Scenario) -> str:
    """Says how a share immune that the user gave is spread over the ages, if the country's estimate spreads it."""
    disease = scenario.model.disease
    estimate = estimated_immunity(disease, scenario.nation)
    if not (disease and estimate and scenario.ages) or disease.values[IMMUNE_SHARE].by_age != estimate.by_age:
        return ""
    if not 0 < scenario.parameters.disease_numbers()[IMMUNE_SHARE] < estimate.value:
        return ""
    return (
        "The share immune is below the country's estimate, and is assumed to be lower at every age, in the same "
        "proportion. If it is mostly children who lack immunity, these results put too many infections among adults."
    )


def beds_remark(scenario: Scenario) -> str:
    rate = usual_bed_rate(scenario.model.disease, scenario.nation)
    if rate is None or scenario.nation is None or scenario.beds != scenario.usual_beds:
        return ""
    return (
        f"The {scenario.beds:,} hospital beds are all beds, not free ones: {scenario.nation.name} had "
        f"{rate.per_thousand:.2g} per 1,000 people in {rate.year}."
    )


def place_remarks(scenario: Scenario) -> list[str]:
    """Gives those that bear on a run. Beds do not."""
    borrowing = borrowing_in(scenario.ages) if scenario.ages else ""
    return [each for each in (immunity_remark(scenario), borrowing) if each]
