"""The public function that answers a what-if."""

import os
from collections import deque
from collections.abc import Mapping, Sequence
from pathlib import Path

from epigui.api.scenarios import load_document
from epigui.engine.events import Event
from epigui.engine.project import Branch, Project
from epigui.engine.scenario import Scenario
from epigui.errors import InputError
from epigui.experiments.answer.answer import Answer, growing_answers
from epigui.experiments.what_ifs.sampling import Uncertainty, check_uncertainty
from epigui.files.projects import Document
from epigui.fitting.outcome import FitOutcome

Source = Scenario | Mapping[str, Scenario] | FitOutcome | str | os.PathLike[str]


def _document_of(source: Source) -> Document:
    if isinstance(source, Scenario):
        return Document(Project.of(source))
    if isinstance(source, FitOutcome):
        experiment = source.experiment
        return Document(source.applied(experiment.project) or experiment.project).holding([experiment])
    if not isinstance(source, Mapping):
        return load_document(source)
    if not source:
        raise InputError("There are no branches to report on. Give at least one scenario.")
    return Document(Project(tuple(Branch(name, scenario) for name, scenario in source.items())))


def report(
    source: Source,
    what_ifs: Sequence[Event] = (),
    *,
    runs: int = 100,
    uncertainty: Uncertainty = "all",
    out: str | os.PathLike[str] | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
) -> Answer:
    """Runs every branch many times, and compares each with the first.

    source: a scenario, scenarios by their branches' names, a preset's name, a project's path, or what `fit` gave.
    what_ifs: interventions or other events. Each adds a branch: the first one, with that event.
    runs: of each branch.
    uncertainty: "all" draws the uncertain values for each run, and "chance" takes them as known.
    out: a file that ends in .pdf or .html, for the briefing.
    threads, scheduler: as for `ensemble`.

    >>> town = epigui.load("city").but(rows=10, columns=10, days=60)
    >>> answer = epigui.report(town, [epigui.intervention("lockdown", day=10)], runs=10)
    >>> answer.figures()["branches"][1]["infections_averted"]["median"] > 0
    True
    """
    document = _document_of(source)
    project = document.project.with_what_ifs(*what_ifs)
    kind = check_uncertainty(uncertainty)
    if out is not None:
        from epigui.briefing.saving import check_briefing_path, save_briefing  # Only a briefing needs Qt.

        check_briefing_path(Path(out))
    answers = growing_answers(project, runs, kind, threads=threads, scheduler=scheduler)
    answer = deque(answers, maxlen=1).pop()
    if out is not None:
        name = os.fspath(source) if isinstance(source, str | os.PathLike) else ""
        save_briefing(Path(out), answer, experiments=document.all_experiments, source=name)
    return answer
