"""What each view of the Results tab holds."""

from epigui.charts.export.answer_maps import ANSWER_MAPS
from epigui.charts.plots.answer_plots import answer_charts
from epigui.engine.policies.counts import bed_count
from epigui.engine.project import Project
from epigui.errors import quoted
from epigui.experiments.answer import sentences
from epigui.experiments.answer.answer import Answer
from epigui.experiments.answer.table import FigureGroup, age_groups, main_groups, peak_groups
from epigui.models.place_remarks import beds_remark, immunity_by_age_remark

SUMMARY = "Summary"
BEDS = "Peak and beds"
MAPS = "Maps"
AGES = "By age"
VIEWS = (SUMMARY, BEDS, MAPS, AGES)
_BY_AGE = "_by_age"


def views_of(project: Project) -> list[str]:
    scenario = project.scenario
    has = {
        BEDS: bed_count(scenario.model, scenario.parameters) is not None,
        AGES: any(each.scenario.ages for each in project.branches),
    }
    return [view for view in VIEWS if has.get(view, True)]


def figures_of(view: str, answer: Answer) -> dict[str, str]:
    """Gives the title of each of the view's charts or maps, by its key."""
    if view == MAPS:
        return ANSWER_MAPS
    charts = answer_charts(answer)
    if view == BEDS:
        return {key: charts[key] for key in ("hospital", "ill") if key in charts}
    return {key: title for key, title in charts.items() if key.endswith(_BY_AGE) == (view == AGES)}


def groups_of(view: str, answer: Answer, figure: str) -> list[FigureGroup]:
    """Gives the table that stands beside that chart. A map has none."""
    if view == SUMMARY:
        return main_groups(answer)
    if view == BEDS:
        return peak_groups(answer)
    return age_groups(answer, figure.removesuffix(_BY_AGE)) if view == AGES else []


def words_of(view: str, answer: Answer) -> str:
    """Gives what stands above the chart."""
    scenario = answer.project.scenario
    if view == BEDS:
        if bed_count(scenario.model, scenario.parameters) != "hospital":
            return "This model has no hospital, so the beds are held against all who are ill."
        if scenario.beds is None:
            return "Enter the beds above, to see whether they suffice."
        return beds_remark(scenario)
    if view == AGES and (remark := immunity_by_age_remark(scenario)):
        return f"{remark} You can give each age its own share on the Disease tab."
    if view != SUMMARY:
        return ""
    baseline, *others = answer.branches
    if not others:
        return sentences.headline(baseline)
    shown = answer.branches[answer.project.active or 1]
    return (
        f"{quoted(baseline.name)}. {sentences.headline(baseline)}\n\n{sentences.comparison(shown, baseline)}"
    )


def what_if_hint(answer: Answer) -> str:
    if len(answer.branches) > 1:
        return ""
    if answer.baseline.scenario.model.disease:
        return "To see what a response averts, press What if… below, and then add an intervention."
    return "To see what a response averts, press What if… below, and then paint a zone or change a rate."


def footnote(answer: Answer) -> str:
    parts = (
        "Each figure is a median, with the middle 90\N{NO-BREAK SPACE}% of the runs in brackets.",
        sentences.large_outbreak_text(answer),
        sentences.uncertainty_text(answer, answer.baseline),
        sentences.grid_text(answer),
        sentences.unfinished_text(answer),
    )
    return " ".join(filter(None, parts))
