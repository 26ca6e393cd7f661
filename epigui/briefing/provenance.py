"""Whose data a briefing rests on, and how to get its figures again."""

from collections.abc import Iterator

from epigui.briefing.content import Attachment, Chapter, Paragraph, Part, chapter
from epigui.briefing.forecast import BriefedFit
from epigui.briefing.phrases import sentences, shortened
from epigui.disease.place_defaults import estimated_immunity
from epigui.engine.scenario import Scenario
from epigui.errors import quoted
from epigui.experiments.answer.answer import Answer
from epigui.experiments.answer.coarse_grid import CHECKED_RUNS
from epigui.experiments.answer.sentences import listed
from epigui.files.projects import SUFFIX, Document, format_project
from epigui.geo.base import BaseMap
from epigui.models.place_remarks import beds_remark
from epigui.people.countries import borrowing_in
from epigui.version import __version__

PROJECT_NAME = f"briefing{SUFFIX}"
LARGEST_ATTACHMENT = 10_000_000
"""In bytes. More would be too much to send by mail."""
_LONGEST_CREDIT = 2000
_WORLD_BANK = "The World Bank, World Development Indicators, CC BY 4.0"


def _credits(scenario: Scenario) -> Iterator[tuple[str, str]]:
    yield "The model", scenario.model.citation
    if isinstance(scenario.map, BaseMap):
        yield "The map", scenario.map.credit
    if ages := scenario.ages:
        yield "Ages and contacts", ages.note.removeprefix(borrowing_in(ages)) or ages.name
    if estimated_immunity(scenario.model.disease, scenario.nation):
        yield "Vaccine coverage", _WORLD_BANK
    if beds_remark(scenario):
        yield "Hospital beds", _WORLD_BANK
    for cases in filter(None, (scenario.cases, *scenario.more_cases)):
        yield "Reports", sentences(cases.name, cases.credit)


def credits_chapter(answer: Answer) -> Chapter:
    found = dict.fromkeys(each for branch in answer.branches for each in _credits(branch.scenario))
    parts = [
        Paragraph(shortened(sentences(text), _LONGEST_CREDIT), "point", lead=f"{what}:")
        for what, text in found
        if text.strip()
    ]
    return chapter("Credits", parts)


def reproduction_chapter(answer: Answer, fit: BriefedFit | None, source: str) -> Chapter:
    scenarios = [each.scenario for each in answer.branches]
    models = dict.fromkeys(
        f"revision {each.model.revision} of the model {each.model.name}" for each in scenarios
    )
    seeds = dict.fromkeys(str(each.seed) for each in scenarios)
    made = sentences(
        f"EpiGUI {__version__} made this briefing{f' from {quoted(source)}' if source else ''}, with "
        f"{listed(list(models))}, random seed {listed(list(seeds))}, and runs 1 to {answer.runs:,}",
    )
    document = Document(answer.project).holding([fit.outcome.experiment] if fit else [])
    project = format_project(document).encode(errors="replace")
    # Asked for so few runs, the command would not try the coarser grid.
    is_cut_short = answer.is_coarse and CHECKED_RUNS < answer.runs <= 2 * CHECKED_RUNS
    runs = answer.wanted if is_cut_short else answer.runs
    gives = (
        "makes these runs and the rest, for the final figures" if is_cut_short else "gives the same figures"
    )
    command = f"epigui report {PROJECT_NAME} --runs {runs} --uncertainty {answer.uncertainty} --out again.pdf"
    parts: list[Part] = [Paragraph(made)]
    if len(project) > LARGEST_ATTACHMENT:
        size = f"{len(project) / 1e6:,.0f} MB"
        parts.append(Paragraph(f"At {size}, its project is too large to attach. Ask the sender for it."))
    else:
        has = {"every setting": True, "the map": scenarios[0].map, "the reported counts": scenarios[0].cases}
        holds = listed([what for what, is_there in has.items() if is_there])
        parts += [
            Paragraph(f"Its project is attached, and holds {holds}."),
            Attachment(PROJECT_NAME, project),
        ]
    parts += [
        Paragraph(f"With the project saved as {PROJECT_NAME}, this command {gives}:"),
        Paragraph(command, "command"),
    ]
    return chapter("How to reproduce it", parts)
