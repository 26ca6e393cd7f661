"""Puts a briefing's chapters in order."""

from collections.abc import Sequence

from epigui.briefing.assumptions import assumptions_chapter
from epigui.briefing.content import Briefing
from epigui.briefing.district_forecast import briefed_fit
from epigui.briefing.front_page import front_pages, provisional_text, title_of
from epigui.briefing.illustrations import with_short_names
from epigui.briefing.limits import limits_chapter
from epigui.briefing.pdf_pages import fitting_front
from epigui.briefing.provenance import credits_chapter, reproduction_chapter
from epigui.briefing.results import result_chapters
from epigui.errors import InputError
from epigui.experiments.answer.answer import Answer
from epigui.experiments.experiment import Experiment
from epigui.version import __version__

_FEWEST_RUNS = 2


def briefing_of(answer: Answer, experiments: Sequence[Experiment] = (), source: str = "") -> Briefing:
    """Composes the briefing of an answer. It measures text, so Qt must have been started."""
    if answer.runs < _FEWEST_RUNS:
        raise InputError(
            "There are too few runs for a briefing yet. Wait for the first figures, and save again."
        )
    fit = briefed_fit(experiments, answer.baseline.scenario)
    shown = with_short_names(answer)
    # Both formats get the same page one, so that the web page prints as the PDF does.
    front = fitting_front(front_pages(shown, fit))
    chapters = [
        fit.chapter(front) if fit else [],
        *result_chapters(shown, answer.project.names, front),
        assumptions_chapter(shown, fit),
        limits_chapter(shown, fit),
        credits_chapter(answer),
        reproduction_chapter(answer, fit, source),
    ]
    title = title_of(answer)
    return Briefing(
        title=title,
        footer=" · ".join(filter(None, (title, f"EpiGUI {__version__}", provisional_text(answer)))),
        front=front,
        chapters=[each for each in chapters if each],
    )
