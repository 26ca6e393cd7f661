"""A project that has been opened in the window, and how much of it is saved."""

from collections.abc import Mapping
from itertools import count
from pathlib import Path

from epigui.charts.wording import subject_of
from epigui.engine.events import is_dated_change
from epigui.engine.project import Project
from epigui.engine.scenario import Scenario
from epigui.files.projects import Document
from epigui.models.disease_drafts import DiseaseDraft

_numbers = count()


def _without_rates(scenario: Scenario, like: Scenario) -> Scenario:
    painted = tuple(event for event in scenario.events if not is_dated_change(event))
    return scenario.but(parameters=like.parameters, seed=like.seed, days=like.days, events=painted)


def _is_among(project: Project, others: list[Project]) -> bool:
    """Which branch is shown makes no difference."""
    return any(
        (each.branches, each.lesson) == (project.branches, project.lesson) for each in reversed(others)
    )


class Origin:
    """The file or preset that versions descend from."""

    def __init__(self, document: Document, path: Path | None = None, unsaved: bool = False) -> None:
        self.number = next(_numbers)
        self.path = path
        self.fingerprint = document.fingerprint
        self.project = document.project
        self.day = 0 if self.project.lesson else document.day
        self.reached = {} if self.project.lesson else document.reached
        """As last shown. A lesson opens at its start, however far its teacher had played."""
        self.experiments = document.all_experiments
        """Oldest first. Results are not edits, so undo leaves them alone."""
        self.effortless = [document.project]
        """The versions that a click would make again: as opened, and that under other models."""
        self.drafts: Mapping[str, DiseaseDraft] = {}
        """By branch, as last shown. No file holds them."""
        self.given_up = False
        """It was left with the answer "Don't save"."""
        self._saved = [] if unsaved else [document.project]
        """The version in the file, and those that differ from it only by moves of a lesson's sliders."""
        self._saved_experiments = set(self.experiments)

    @property
    def name(self) -> str:
        return self.path.name if self.path else subject_of(self.project.scenario) or "Untitled"

    @property
    def question(self) -> str:
        """What the project asks, for the window's title."""
        if self.project.lesson:
            return self.project.lesson.question
        scenario = self.project.scenario
        subject = subject_of(scenario) or "Untitled"
        names = self.project.names
        if len(names) == 2:
            return f"{subject}: {names[0]} or {names[1]}?"
        if len(names) > 2:
            return f"{subject}: {names[0]} or one of {len(names) - 1} what-ifs?"
        if scenario.model.disease is None:
            return subject
        return f"{subject}: {'what comes next' if scenario.cases else 'how large could it get'}?"

    @property
    def modified(self) -> bool:
        return not _is_among(self.project, self._saved) or set(self.experiments) != self._saved_experiments

    def try_out(self, project: Project) -> None:
        """Takes a move of a lesson's slider for no work, so that a student is not asked to save it."""
        if _is_among(self.project, self._saved):
            self._saved.append(project)

    @property
    def is_effortless(self) -> bool:
        return _is_among(self.project, self.effortless)

    @property
    def holds_work(self) -> bool:
        """Something that took time is in no file."""
        return self._holds_results or (self.modified and not self.is_effortless)

    @property
    def holds_more_than_rates(self) -> bool:
        scenario = self.project.scenario
        only_rates = len(self.project.branches) == 1 and any(
            each.scenario.model == scenario.model
            and each.lesson == self.project.lesson
            and _without_rates(scenario, each.scenario) == _without_rates(each.scenario, each.scenario)
            for each in self.effortless
        )
        return self._holds_results or (self.holds_work and not only_rates)

    @property
    def _holds_results(self) -> bool:
        """Recovered work counts too: even as opened, it is in no file."""
        return not self._saved or not self._saved_experiments.issuperset(self.experiments)

    def document(self) -> Document:
        return Document(self.project, self.day, self.reached).holding(self.experiments)

    def mark_saved(self, path: Path, fingerprint: str) -> None:
        self.path = path
        self.fingerprint = fingerprint
        self._saved = [self.project]
        self._saved_experiments = set(self.experiments)
