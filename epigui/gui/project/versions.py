"""The states of the open project that undo moves between, and the stack that holds them."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from PySide6.QtCore import QObject
from PySide6.QtGui import QUndoCommand, QUndoStack

from epigui.engine.preflight import check_memory
from epigui.engine.project import Project
from epigui.engine.scenario import Scenario
from epigui.gui.project.origin import Origin
from epigui.models.disease_drafts import DiseaseDraft

_SECONDS_TO_MERGE = 1.5
ProjectEdit = Callable[[Project], tuple[Project, list[str]]]
"""Changes every branch that it is given, and says in words which events it had to leave out."""


@dataclass(frozen=True)
class OwnEdits:
    """The latest edits in a row of one branch's start values and disease, so that all branches can have them."""

    before: Project
    edits: tuple[tuple[str, ProjectEdit], ...] = ()

    def in_all_branches(self) -> tuple[Project, list[str]]:
        """Return the project with these edits made in every branch, and the events left out."""
        project = self.before
        left_out: list[str] = []
        for _, edit in self.edits:
            project, more = edit(project)
            left_out += more
        return project, list(dict.fromkeys(left_out))


@dataclass(frozen=True)
class Version:
    project: Project
    origin: Origin
    as_opened: Scenario
    """Or as it was when its model was last changed."""
    drafts: Mapping[str, DiseaseDraft] = field(default_factory=dict)
    """By branch, an edit of its disease that has mistakes, so that the project does not hold it."""
    disease_edits: int = 0
    """Versions that differ in this are shown at the same day, so that an edit's effect can be seen."""
    own_edits: OwnEdits | None = None
    agreed: str = ""
    """What all branches share and was changed last. Changing it again at once is not asked about again."""

    def with_project(self, project: Project, agreed: str = "") -> "Version":
        is_same_model = project.scenario.model == self.as_opened.model
        return replace(
            self,
            project=project,
            as_opened=self.as_opened if is_same_model else project.scenario,
            drafts=self._drafts_in(project),
            own_edits=None,
            agreed=agreed,
        )

    def _drafts_in(self, project: Project) -> dict[str, DiseaseDraft]:
        """Keep each draft with its branch. The one shown goes along into a new what-if, or to a new name."""
        old = self.project
        shown = old.branch.name
        is_new = project.branch.name not in old.names
        is_merged = shown not in project.names and project.scenario is old.scenario
        goes_along = is_merged or (is_new and project.scenario.model == old.scenario.model)
        drafts = {}
        for name, draft in self.drafts.items():
            new_name = project.branch.name if name == shown and goes_along else name
            if new_name in project.names and (after := project.switched(new_name).scenario).model.disease:
                drafts[new_name] = draft.following(old.switched(name).scenario, after)
        return drafts

    def with_own_edit(self, text: str, edit: ProjectEdit) -> tuple["Version", list[str]]:
        """Make the edit in the branch shown alone. Return the events left out too."""
        alone, left_out = edit(Project((self.project.branch,)))
        check_memory(alone.scenario)
        version = self.with_project(self.project.with_scenario(alone.scenario))
        if len(self.project.branches) > 1:
            own = self.own_edits or OwnEdits(self.project)
            version = replace(version, own_edits=replace(own, edits=(*own.edits, (text, edit))))
        return version, left_out

    def with_draft(self, draft: DiseaseDraft | None) -> "Version":
        """Give the branch shown that draft, or none."""
        shown = self.project.branch.name
        drafts = {name: each for name, each in self.drafts.items() if name != shown}
        if draft:
            drafts[shown] = draft
        return replace(self, drafts=drafts, disease_edits=self.disease_edits + 1)


class _Step(QUndoCommand):
    def __init__(
        self, text: str, topic: str, before: Version, after: Version, show: Callable[[Version], None]
    ) -> None:
        super().__init__(text.replace("&", "&&").replace("\n", " "))
        self.topic = topic
        self.before = before
        self.after = after
        self.made_at = time.monotonic()
        self._show = show

    def undo(self) -> None:
        self._show(self.before)

    def redo(self) -> None:
        self._show(self.after)


class VersionStack(QUndoStack):
    """It calls `show` with each version that an edit, an undo or a redo leads to."""

    def __init__(self, show: Callable[[Version], None], parent: QObject) -> None:
        super().__init__(parent)
        self._show = show
        self._last: _Step | None = None

    def _step_to(self, version: Version) -> _Step | None:
        """Return the last step, if it led to that version and nothing has been undone since."""
        last = self._last
        return last if last and last.after is version and not self.canRedo() else None

    @property
    def origin_before(self) -> Origin | None:
        """That of the version to which undo would lead."""
        step = self.command(self.index() - 1) if self.canUndo() else None
        return step.before.origin if isinstance(step, _Step) else None

    def add(self, text: str, before: Version, after: Version, topic: str = "") -> None:
        """Add a step. Quick edits on one `topic`, such as a dragged slider's, are merged into one."""
        last = self._step_to(before)
        if last and topic and last.topic == topic and time.monotonic() - last.made_at < _SECONDS_TO_MERGE:
            last.after = after
            last.made_at = time.monotonic()
            self._show(after)
        else:
            self._last = _Step(text, topic, before, after, self._show)
            self.push(self._last)

    def drop(self, version: Version) -> None:
        """Undo the step that has just led to that version, so that it cannot be redone."""
        if last := self._step_to(version):
            self._last = None
            self._show(last.before)
            last.setObsolete(True)
            self.undo()
