"""Saves a briefing."""

import threading
from collections.abc import Sequence
from pathlib import Path

from epigui.briefing.composing import briefing_of
from epigui.briefing.pdf_pages import briefing_pdf
from epigui.briefing.web_page import briefing_html
from epigui.charts.export.pages import check_suffix, start_qt_without_window
from epigui.errors import InputError
from epigui.experiments.answer.answer import Answer
from epigui.experiments.experiment import Experiment
from epigui.files.atomic import check_writable, write_bytes

BRIEFING_SUFFIXES = (".pdf", ".html")


def check_briefing_path(path: Path) -> None:
    """Refuses now what could not be saved after the runs."""
    check_suffix(path, BRIEFING_SUFFIXES)
    check_writable(path)
    if threading.current_thread() is not threading.main_thread():
        raise InputError("Qt draws a briefing's charts on the main thread only. Save it from there.")


def save_briefing(
    path: Path, answer: Answer, *, experiments: Sequence[Experiment] = (), source: str = ""
) -> None:
    """Writes a PDF or a web page, as the suffix says. Charts use a widget, so call it on the GUI thread.

    `experiments` are the project's, oldest first, and `source` is the name of its file or preset.
    """
    check_briefing_path(path)
    start_qt_without_window()
    briefing = briefing_of(answer, experiments, Path(source).name)
    write_bytes(path, briefing_pdf(briefing) if path.suffix.lower() == ".pdf" else briefing_html(briefing))
