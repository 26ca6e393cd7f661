"""The open project, and every way of changing it. Each change is one step of undo.

An edit changes the branch shown alone. One of what all branches share goes through `commit_shared`.
"""

import re
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from epigui.engine.differences import shared_differences
from epigui.engine.events import Event, Quarantine, Vaccination
from epigui.engine.events.intervention import Intervention
from epigui.engine.preflight import check_memory
from epigui.engine.project import Branch, Project
from epigui.engine.scenario import Scenario
from epigui.errors import quoted
from epigui.experiments.experiment import Experiment
from epigui.experiments.keeping import main_experiments
from epigui.files.projects import Document
from epigui.gui.playback.player import Player
from epigui.gui.project.origin import Origin
from epigui.models.disease_drafts import DiseaseDraft
from epigui.models.outbreak import NO_RESPONSE

_SECONDS_TO_MERGE = 1.5
ProjectEdit = Callable[[Project], tuple[Project, list[str]]]
"""Changes every branch that it is given, and says in words which events it had to leave out."""


@dataclass(frozen=True)
class _OwnEdits:
    """The latest edits in a row of one branch's start values and disease, so that all branches can have them."""

    before: Project
    edits: tuple[tuple[str, ProjectEdit], ...] = ()


@dataclass(frozen=True)
class _Version:
    project: Project
    origin: Origin
    as_opened: Scenario
    """Or as it was when its model was last changed."""
    drafts: Mapping[str, DiseaseDraft] = field(default_factory=dict)
    """By branch, an edit of its disease that has mistakes, so that the project does not hold it."""
    disease_edits: int = 0
    """Versions that differ in this are shown at the same day, so that an edit's effect can be seen."""
    own_edits: _OwnEdits | None = None
    agreed: str = ""
    """What all branches share and was changed last. Changing it again at once is not asked about again."""


def _goes_on(before: Project, branch: Branch) -> bool:
    """Whether the branch's run starts as it did before."""
    return any(
        each.name == branch.name and each.scenario.first_difference(branch.scenario) >= 0
        for each in before.branches
    )


class _Edit(QUndoCommand):
    def __init__(self, editor: "Editor", text: str, before: _Version, after: _Version, topic: str) -> None:
        super().__init__(text)
        self._editor = editor
        self.before = before
        self.after = after
        self.topic = topic
        self.made_at = time.monotonic()

    def undo(self) -> None:
        self._editor.adopt(self.before)

    def redo(self) -> None:
        self._editor.adopt(self.after)


class Editor(QObject):
    changed = Signal()
    experimented = Signal()
    """An experiment has new results."""
    stop_wanted = Signal()
    """The running experiment is to stop, and hand in what it has done."""
    painted = Signal(object)
    added_in_place = Signal(object)
    """An intervention has gone into the branch shown, so no branch shows what happens without it."""
    forked = Signal(str)
    """An edit on a past day has gone into a new branch, away from the one named."""
    consent_wanted = Signal(str, object)
    """An edit on a what-if would change all branches. It gives the reason, and the function that goes ahead."""

    def __init__(self, player: Player, parent: QObject) -> None:
        super().__init__(parent)
        self.player = player
        self.undo_stack = QUndoStack(self)
        self._version = _Version(player.project, Origin(Document(player.project)), player.project.scenario)
        self._left: list[Origin] = []
        self.experimenting = False
        self._last_edit: _Edit | None = None

    @property
    def project(self) -> Project:
        return self._version.project

    @property
    def scenario(self) -> Scenario:
        return self.project.scenario

    @property
    def path(self) -> Path | None:
        return self._version.origin.path

    @property
    def as_opened(self) -> Scenario:
        return self._version.as_opened

    @property
    def origin(self) -> Origin:
        return self._version.origin

    @property
    def draft(self) -> DiseaseDraft | None:
        """That of the branch shown."""
        return self.drafts.get(self.project.branch.name)

    @property
    def drafts(self) -> Mapping[str, DiseaseDraft]:
        return self._version.drafts

    @property
    def own_edits(self) -> list[str]:
        """In words, the edits that `share_own_edits` would make in all branches."""
        own = self._version.own_edits
        return list(dict.fromkeys(text for text, _ in own.edits)) if own else []

    @property
    def left_behind(self) -> list[Origin]:
        """Projects that are no longer shown, with unsaved work that nobody has been asked about."""
        return [each for each in self._left if each.holds_work and not each.given_up]

    @property
    def modified(self) -> bool:
        return self.origin.modified

    @property
    def experiments(self) -> dict[str, Experiment]:
        """Of each kind, the latest that is finished, or else the latest."""
        return main_experiments(self.origin.experiments)

    def document(self) -> Document:
        self.origin.day = self.player.day
        self.origin.reached = dict(self.player.reached)
        return self.origin.document()

    def mark_saved(self, path: Path, fingerprint: str = "") -> None:
        self.origin.mark_saved(path, fingerprint)
        self.changed.emit()

    def open(self, document: Document, path: Path | None = None, unsaved: bool = False) -> None:
        """Show another project. Undo brings back the one before."""
        check_memory(document.project.scenario)
        self.show_origin(Origin(document, path, unsaved))

    def show_origin(self, origin: Origin) -> None:
        project = origin.project
        day = origin.day
        reached = origin.reached
        version = _Version(project, origin, project.scenario, origin.drafts)
        self._push("open " + (project.scenario.title or "project"), version)
        self.player.start_over(project, day, reached)
        self.player.suit_speed()

    def _version_of(self, project: Project) -> _Version:
        same_model = project.scenario.model == self.as_opened.model
        return replace(
            self._version,
            project=project,
            as_opened=self.as_opened if same_model else project.scenario,
            drafts=self._drafts_in(project),
            own_edits=None,
            agreed="",
        )

    def _drafts_in(self, project: Project) -> dict[str, DiseaseDraft]:
        """Each draft stays with its branch, but the one shown goes along into a new what-if or to a new name."""
        shown = self.project.branch.name
        is_new = project.branch.name not in self.project.names
        is_merged = shown not in project.names and project.scenario is self.scenario
        goes_along = is_merged or (is_new and project.scenario.model == self.scenario.model)
        drafts = {}
        for name, draft in self.drafts.items():
            new_name = project.branch.name if name == shown and goes_along else name
            if new_name in project.names and (after := project.switched(new_name).scenario).model.disease:
                drafts[new_name] = draft.following(self.project.switched(name).scenario, after)
        return drafts

    def _version_after(self, text: str, edit: ProjectEdit) -> tuple[_Version, list[str]]:
        """With the edit made to the branch shown alone."""
        alone, left_out = edit(Project((self.project.branch,)))
        check_memory(alone.scenario)
        version = self._version_of(self.project.with_scenario(alone.scenario))
        if len(self.project.branches) > 1:
            own = self._version.own_edits or _OwnEdits(self.project)
            version = replace(version, own_edits=replace(own, edits=(*own.edits, (text, edit))))
        return version, left_out

    def _with_draft(self, version: _Version, draft: DiseaseDraft | None) -> _Version:
        """With that draft, or none, for the branch shown."""
        shown = self.project.branch.name
        drafts = {name: each for name, each in version.drafts.items() if name != shown}
        if draft:
            drafts[shown] = draft
        return replace(version, drafts=drafts, disease_edits=version.disease_edits + 1)

    def edit_branch(self, text: str, edit: ProjectEdit, topic: str = "") -> list[str]:
        """Change how the branch shown starts, and no other. Returns the events left out, in words."""
        version, left_out = self._version_after(text, edit)
        if version.project != self.project:
            self._push(text, version, topic)
        return left_out

    def edit_disease(self, text: str, edit: ProjectEdit, topic: str = "") -> list[str]:
        """As `edit_branch`, but it ends the branch's draft, and the run stays at the day shown."""
        version, left_out = self._version_after(text, edit)
        if version.project != self.project or self.draft:
            self._push(text, self._with_draft(version, None), "" if left_out else topic)
        return left_out

    def set_draft(self, text: str, draft: DiseaseDraft | None, topic: str = "") -> None:
        if draft != self.draft:
            self._push(text, self._with_draft(self._version, draft), topic)

    def share_own_edits(self) -> list[str]:
        """Make the latest edits of the branch shown in all branches. Returns the events left out, in words."""
        own = self._version.own_edits
        if own is None:
            return []
        project = own.before
        left_out: list[str] = []
        for _, edit in own.edits:
            project, more = edit(project)
            left_out += more
        self._push("change all branches", self._version_of(project))
        return list(dict.fromkeys(left_out))

    def commit(self, text: str, project: Project, topic: str = "", agreed: str = "") -> None:
        """Quick edits on one `topic`, such as a dragged slider's, are one step."""
        if project == self.project:
            return
        if project.scenario.first_difference(self.scenario) < 0:
            check_memory(project.scenario)
        self._push(text, replace(self._version_of(project), agreed=agreed), topic)

    def _shared_changes(self, project: Project) -> str:
        """In words, what would change in the runs of the branches other than the one that `project` shows."""
        before = {each.name: each.scenario for each in self.project.branches}
        found: list[str] = []
        for branch in project.branches:
            if branch is not project.branch and (old := before.get(branch.name)):
                shared = shared_differences(old, branch.scenario)
                if not shared and old.first_difference(branch.scenario) <= old.days:
                    shared = ["values"]
                found += shared
        *most, last = list(dict.fromkeys(found)) or [""]
        return f"{', '.join(most)} and {last}" if most else last

    def needs_consent(self, project: Project) -> bool:
        """Whether it is an edit on a what-if that changes the other branches' runs."""
        return project.active > 0 and self._shared_changes(project) not in ("", self._version.agreed)

    def commit_shared(
        self,
        text: str,
        project: Project,
        topic: str = "",
        then: Callable[[], object] = lambda: None,
        reason: str = "",
    ) -> None:
        """Commit an edit of all branches, and call `then`. On a what-if, both wait for the user's consent."""
        changes = self._shared_changes(project)

        def go_ahead() -> None:
            self.commit(text, project, topic, agreed=changes if project.active > 0 else "")
            then()

        if not self.needs_consent(project):
            go_ahead()
            return
        reason = reason or f"Branches share their {changes}, so that they can be compared."
        question = f"This cannot change {quoted(project.branch.name)} alone. {reason}"
        if self.player.day > 0 and project.scenario.first_difference(self.scenario) < 0:
            question += " The run restarts from day 0."
        self.changed.emit()  # Puts the fields back.
        self.consent_wanted.emit(question, go_ahead)

    def _standing_edit(self) -> _Edit | None:
        """Return the last edit, if nothing has been undone or switched since."""
        last = self._last_edit
        return last if last and last.after is self._version and not self.undo_stack.canRedo() else None

    def _push(self, text: str, version: _Version, topic: str = "") -> None:
        last = self._standing_edit()
        if last and topic and last.topic == topic and time.monotonic() - last.made_at < _SECONDS_TO_MERGE:
            last.after = version
            last.made_at = time.monotonic()
            self.adopt(version)
        else:
            self._last_edit = _Edit(
                self, text.replace("&", "&&").replace("\n", " "), self._version, version, topic
            )
            self.undo_stack.push(self._last_edit)

    def adopt(self, version: _Version) -> None:
        before = self._version
        if version.origin is not before.origin:
            before.origin.day = self.player.day
            before.origin.reached = dict(self.player.reached)
            # An experiment that is still running may yet add work to the one just left.
            self._left = [each for each in (*self.left_behind, before.origin) if each is not version.origin]
        version.origin.given_up = False
        self._version = version
        version.origin.project = version.project
        version.origin.drafts = version.drafts
        restarts = (
            version.disease_edits == before.disease_edits
            and self.project.branches is not before.project.branches
            and self.scenario.first_difference(before.project.scenario) < 0
            and not _goes_on(before.project, self.project.branch)
        )
        if version.origin is not before.origin:
            self.player.start_over(self.project)
        elif restarts:
            # The branches that the edit left alone keep their curves.
            kept = [each.name for each in self.project.branches if _goes_on(before.project, each)]
            reached = {name: day for name, day in self.player.reached.items() if name in kept}
            self.player.start_over(self.project, reached=reached)
        else:
            self.player.show(self.project)
        self.changed.emit()

    def take_back(self) -> None:
        """Drop the last edit for good, because it cannot be run."""
        if (last := self._standing_edit()) is None:
            return
        self._last_edit = None
        self.adopt(last.before)
        last.setObsolete(True)
        self.undo_stack.undo()

    def switch(self, name: str) -> None:
        self.adopt(self._version_of(self.project.switched(name)))

    def everywhere(self, text: str, change: Callable[[Scenario], Scenario], topic: str = "") -> None:
        self.commit_shared(text, self.project.everywhere(change), topic)

    def run_longer(self, days: int) -> None:
        self.commit("run longer", self.project.everywhere(lambda each: each.but(days=days)))

    def set_events(self, text: str, events: tuple[Event, ...], topic: str = "") -> None:
        self.commit(text, self.project.with_scenario(self.scenario.but(events=events)), topic)

    @property
    def _is_forecast_shown(self) -> bool:
        """The first branch of reports by district is their own course, which a what-if is held against."""
        return self.scenario.district_reports is not None and self.project.active == 0

    def add_event(self, event: Event) -> None:
        text = f"paint {event.title.lower()}"
        is_response = isinstance(event, Quarantine | Vaccination)
        if is_response and self._is_forecast_shown:
            self.fork(self.scenario.with_events(event), text, name=event.label)
        elif is_response and self.project.branch.name == NO_RESPONSE:
            self.fork(self.scenario.with_events(event), text)  # So that the branch's name stays true.
        else:
            self.from_today(text, self.scenario.with_events(event), event.day)
        self.painted.emit(event)

    def add_intervention(self, event: Intervention) -> None:
        """Add it as a painting is added. A what-if that has no name of its own yet takes the intervention's."""
        text = f"add {event.label.lower()}"
        scenario = self.scenario.with_events(event)
        shown = self.project.branch.name
        if shown == NO_RESPONSE or self._is_forecast_shown:  # So that the branch's name stays true.
            self.fork(scenario, text, name=event.label)
            return
        if not re.fullmatch(r"What if [0-9]+", shown) or self.player.in_the_past:
            self.from_today(text, scenario, event.day, name=event.label)
            if self.project.branch.name == shown:
                self.added_in_place.emit(event)
            return
        name = self.project.free_name(event.label)
        self.player.reached[name] = self.player.reached.get(shown, 0)
        self.commit(text, self.project.with_scenario(scenario).renamed(name))

    def move_to_what_if(self, event: Intervention) -> None:
        """Take it out of the branch shown, and into a new one of its name."""
        scenario = self.scenario
        without = scenario.but(events=tuple(each for each in scenario.events if each is not event))
        project = self.project.with_scenario(without).forked(scenario, event.label)
        self.player.reached[project.branch.name] = self.player.day
        self.commit("add a what-if", project)

    def replace_event(self, index: int, event: Event) -> None:
        events = self.scenario.events
        self.set_events(f"edit {event.title.lower()}", (*events[:index], event, *events[index + 1 :]))

    def delete_event(self, index: int) -> None:
        events = self.scenario.events
        self.set_events(f"delete {events[index].title.lower()}", events[:index] + events[index + 1 :])

    def from_today(
        self, text: str, scenario: Scenario, day: int, topic: str = "", name: str | None = None
    ) -> None:
        """An edit that would alter days already played goes into a new branch."""
        parent = self.project.branch.name
        if self.player.in_the_past and day < self.player.reached[parent]:
            self.fork(scenario, text, topic, name)
            self.forked.emit(parent)
        else:
            self.commit(text, self.project.with_scenario(scenario), topic)

    def fork(
        self, scenario: Scenario, text: str = "add a what-if", topic: str = "", name: str | None = None
    ) -> None:
        project = self.project.forked(scenario, name)
        self.player.reached[project.branch.name] = self.player.day
        self.commit(text, project, topic)

    def merge_into(self, parent: str) -> None:
        """Give the parent the active branch's scenario, in place of keeping both."""
        self.commit(
            f"change {parent}", self.project.without_active().switched(parent).with_scenario(self.scenario)
        )
        self.player.reached[parent] = self.player.day

    def rename_branch(self, name: str) -> None:
        project = self.project.renamed(name)
        self.player.reached[project.branch.name] = self.player.reached.get(self.project.branch.name, 0)
        self.commit("rename branch", project)
