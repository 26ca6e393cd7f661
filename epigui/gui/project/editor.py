"""The open project. Each change is one step of undo.

An edit changes the branch shown alone. One of what all branches share goes through `commit_shared`.
`value_edits` and `event_edits` build on it.
"""

from collections.abc import Callable, Mapping
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from epigui.engine.preflight import check_memory
from epigui.engine.project import Project
from epigui.engine.scenario import Scenario
from epigui.errors import quoted
from epigui.experiments.experiment import Experiment
from epigui.experiments.keeping import main_experiments
from epigui.files.projects import Document
from epigui.gui.playback.player import Player
from epigui.gui.project.branch_changes import changes_to_others, restarts_run, starting_as_before
from epigui.gui.project.origin import Origin
from epigui.gui.project.versions import ProjectEdit, Version, VersionStack
from epigui.models.disease_drafts import DiseaseDraft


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
        self.undo_stack = VersionStack(self._show, self)
        self._version = Version(player.project, Origin(Document(player.project)), player.project.scenario)
        self._left: list[Origin] = []
        self.experimenting = False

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
        """The edit of the disease of the branch shown, while it has mistakes."""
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

    def _note_position(self) -> None:
        self.origin.day = self.player.day
        self.origin.reached = dict(self.player.reached)

    def document(self) -> Document:
        self._note_position()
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
        version = Version(project, origin, project.scenario, origin.drafts)
        self._push("open " + (project.scenario.title or "project"), version)
        self.player.start_over(project, day, reached)
        self.player.suit_speed()

    def edit_branch(self, text: str, edit: ProjectEdit, topic: str = "") -> list[str]:
        """Change how the branch shown starts, and no other. Returns the events left out, in words."""
        version, left_out = self._version.with_own_edit(text, edit)
        if version.project != self.project:
            self._push(text, version, topic)
        return left_out

    def edit_disease(self, text: str, edit: ProjectEdit, topic: str = "") -> list[str]:
        """As `edit_branch`, but it ends the branch's draft, and the run stays at the day shown."""
        version, left_out = self._version.with_own_edit(text, edit)
        if version.project != self.project or self.draft:
            self._push(text, version.with_draft(None), "" if left_out else topic)
        return left_out

    def set_draft(self, text: str, draft: DiseaseDraft | None, topic: str = "") -> None:
        if draft != self.draft:
            self._push(text, self._version.with_draft(draft), topic)

    def share_own_edits(self) -> list[str]:
        """Make the latest edits of the branch shown in all branches. Returns the events left out, in words."""
        own = self._version.own_edits
        if own is None:
            return []
        project, left_out = own.in_all_branches()
        self._push("change all branches", self._version.with_project(project))
        return left_out

    def commit(self, text: str, project: Project, topic: str = "", agreed: str = "") -> None:
        """Make it the open project. Quick edits on one `topic` are one step of undo."""
        if project == self.project:
            return
        if project.scenario.first_difference(self.scenario) < 0:
            check_memory(project.scenario)
        self._push(text, self._version.with_project(project, agreed), topic)

    def needs_consent(self, project: Project) -> bool:
        """Whether it is an edit on a what-if that changes the other branches' runs."""
        return project.active > 0 and changes_to_others(self.project, project) not in (
            "",
            self._version.agreed,
        )

    def commit_shared(
        self,
        text: str,
        project: Project,
        topic: str = "",
        then: Callable[[], object] = lambda: None,
        reason: str = "",
    ) -> None:
        """Commit an edit of all branches, and call `then`. On a what-if, both wait for the user's consent."""
        changes = changes_to_others(self.project, project)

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

    def _push(self, text: str, version: Version, topic: str = "") -> None:
        self.undo_stack.add(text, self._version, version, topic)

    def _show(self, version: Version) -> None:
        before = self._version
        project = version.project
        is_other_project = version.origin is not before.origin
        if is_other_project:
            self._note_position()
            # An experiment that is still running may yet add work to the one just left.
            self._left = [each for each in (*self.left_behind, before.origin) if each is not version.origin]
        self._version = version
        version.origin.given_up = False
        version.origin.project = project
        version.origin.drafts = version.drafts
        if is_other_project:
            self.player.start_over(project)
        elif version.disease_edits == before.disease_edits and restarts_run(before.project, project):
            # The branches that the edit left alone keep their curves.
            kept = starting_as_before(before.project, project)
            reached = {name: day for name, day in self.player.reached.items() if name in kept}
            self.player.start_over(project, reached=reached)
        else:
            self.player.show(project)
        self.changed.emit()

    def take_back(self) -> None:
        """Drop the last edit for good, because it cannot be run."""
        self.undo_stack.drop(self._version)

    def switch(self, name: str) -> None:
        """Show another branch. That is no step of undo."""
        self._show(self._version.with_project(self.project.switched(name)))

    def everywhere(self, text: str, change: Callable[[Scenario], Scenario], topic: str = "") -> None:
        self.commit_shared(text, self.project.everywhere(change), topic)

    def run_longer(self, days: int) -> None:
        self.commit("run longer", self.project.everywhere(lambda each: each.but(days=days)))

    def from_today(
        self, text: str, scenario: Scenario, day: int, topic: str = "", name: str | None = None
    ) -> None:
        """Commit an edit that acts from that day. If the day has been played already, it starts a what-if."""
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
        """Give the parent the scenario of the branch shown, in place of keeping both."""
        self.commit(
            f"change {parent}", self.project.without_active().switched(parent).with_scenario(self.scenario)
        )
        self.player.reached[parent] = self.player.day

    def rename_branch(self, name: str) -> None:
        project = self.project.renamed(name)
        self.player.reached[project.branch.name] = self.player.reached.get(self.project.branch.name, 0)
        self.commit("rename branch", project)
