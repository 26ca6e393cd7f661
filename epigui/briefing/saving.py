"""Saves a briefing."""

from collections.abc import Sequence
from html import escape
from pathlib import Path

from epigui.charts.export.documents import html_document, paged, pdf_document, text_block
from epigui.charts.export.pages import check_suffix, start_qt_without_window
from epigui.charts.wording import subject_of
from epigui.experiments.answer.answer import Answer
from epigui.experiments.answer.sentences import in_words
from epigui.experiments.experiment import Experiment
from epigui.files.atomic import write_bytes

BRIEFING_SUFFIXES = (".pdf", ".html")


def save_briefing(
    path: Path, answer: Answer, *, experiments: Sequence[Experiment] = (), source: str = ""
) -> None:
    """Writes a PDF or a web page, as the suffix says. Charts use a widget, so call it on the GUI thread."""
    suffix = check_suffix(path, BRIEFING_SUFFIXES)
    start_qt_without_window()
    title = subject_of(answer.baseline.scenario)
    parts = [f"<h1>{escape(title)}</h1>", *(f"<p>{escape(each)}</p>" for each in in_words(answer))]
    if suffix == ".pdf":
        write_bytes(path, pdf_document(title, paged([[text_block(each) for each in parts]])))
    else:
        write_bytes(path, html_document(title, "", parts))
