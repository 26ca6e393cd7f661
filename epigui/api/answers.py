"""The public function that answers a what-if."""

import os
from collections import deque
from collections.abc import Mapping, Sequence

from epigui.api.scenarios import load_project
from epigui.engine.events import Event
from epigui.engine.project import Branch, Project
from epigui.engine.scenario import Scenario
from epigui.errors import InputError
from epigui.experiments.answer.answer import Answer, growing_answers
from epigui.experiments.what_ifs.sampling import Uncertainty, check_uncertainty

Source = Scenario | Mapping[str, Scenario] | str | os.PathLike[str]


def _project_of(source: Source) -> Project:
    if isinstance(source, Scenario):
        return Project.of(source)
    if not isinstance(source, Mapping):
        return load_project(source)
    if not source:
        raise InputError("There are no branches to report on. Give at least one scenario.")
    return Project(tuple(Branch(name, scenario) for name, scenario in source.items()))


def report(
    source: Source,
    what_ifs: Sequence[Event] = (),
    *,
    runs: int = 100,
    uncertainty: Uncertainty = "all",
    threads: int | None = None,
    scheduler: str | None = None,
) -> Answer:
    """Runs every branch many times, and compares each with the first.

    source: a scenario, scenarios by their branches' names, a preset's name, or a project's path.
    what_ifs: interventions or other events. Each adds a branch: the first one, with that event.
    runs: of each branch.
    uncertainty: "all" draws the uncertain values for each run, and "chance" takes them as known.
    threads, scheduler: as for `ensemble`.

    >>> town = epigui.load("city").but(rows=10, columns=10, days=60)
    >>> answer = epigui.report(town, [epigui.intervention("lockdown", day=10)], runs=10)
    >>> answer.figures()["branches"][1]["infections_averted"]["median"] > 0
    True
    """
    project = _project_of(source).with_what_ifs(*what_ifs)
    kind = check_uncertainty(uncertainty)
    answers = growing_answers(project, runs, kind, threads=threads, scheduler=scheduler)
    return deque(answers, maxlen=1).pop()
