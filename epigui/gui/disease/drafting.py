"""The disease that is being edited, what is selected in it, and the way from an edit to the run."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from epigui.charts.wording import first_of
from epigui.disease import editing, editing_ages, editing_arrows, editing_strains
from epigui.disease.definition import Disease
from epigui.disease.editing_numbers import NumberPlace, amount_at
from epigui.disease.editing_parts import ARROW_KINDS, WHOLE_DISEASE, DiseasePart, parts_of, title_of
from epigui.disease.problems import problems_of
from epigui.engine.events.ranges import range_among
from epigui.gui.project.editor import Editor
from epigui.gui.widgets.notices import Notice
from epigui.models.disease_drafts import DiseaseDraft, with_draft
from epigui.people.ages import Ages

_MAX_EVENTS_NAMED = 6
DiseaseEdit = Callable[[Disease], Disease]


class Drafting(QObject):
    """Only for use while the model has a disease."""

    changed = Signal()

    def __init__(self, editor: Editor, notice: Notice, parent: QObject) -> None:
        super().__init__(parent)
        self.editor = editor
        self.notice = notice
        self._selected = WHOLE_DISEASE
        self._known: tuple[object, Disease] | None = None
        editor.changed.connect(self.changed)

    @property
    def disease(self) -> Disease:
        if self.editor.draft:
            return self.editor.draft.disease
        scenario = self.editor.scenario
        if self._known is None or self._known[0] is not scenario:
            disease = scenario.disease
            assert disease is not None
            self._known = scenario, disease
        return self._known[1]

    @property
    def ages(self) -> Ages | None:
        return self.editor.scenario.ages

    @property
    def selected(self) -> DiseasePart:
        return self._selected if self._selected in parts_of(self.disease) else WHOLE_DISEASE

    def select(self, part: DiseasePart) -> None:
        self._selected = part
        self.changed.emit()

    def edit(self, text: str, change: DiseaseEdit, topic: str = "", renames: bool = False) -> bool:
        """Make the edit, as one step of undo. False if it was refused, and the user has been told why."""
        if self.editor.scenario.model.disease is None:  # A field hands in its text as the tab goes.
            return False
        with self.notice.reporting():
            draft = self.editor.draft or DiseaseDraft(self.disease)
            before = editing.pinned(draft.disease)
            if (disease := change(before)) != before:
                self._commit(
                    text, draft.renamed_to(disease) if renames else replace(draft, disease=disease), topic
                )
            return True
        self.changed.emit()  # Puts the fields back.
        return False

    def own_range(self, name: str) -> tuple[float, float] | None:
        """Gives the range that the user has given that value, if any. Equal ends fix it."""
        draft = self.editor.draft
        scenario = self.editor.scenario
        if draft and name in draft.ranges:
            return draft.ranges[name]
        key = scenario.parameters.disease_keys.get(name, "")
        given = range_among(scenario.ranges, key, self.disease.values[name].value)
        return (given.low, given.high) if given else None

    def edit_value(
        self,
        text: str,
        change: DiseaseEdit,
        name_in: Callable[[Disease], str],
        ends: tuple[float, float] | None,
        topic: str = "",
    ) -> None:
        """As `edit`, and the value that `name_in` finds afterwards gets this range, or with None the disease's."""
        if self.editor.scenario.model.disease is None:
            return
        with self.notice.reporting():
            draft = self.editor.draft or DiseaseDraft(self.disease)
            before = editing.pinned(draft.disease)
            disease = change(before)
            ranges = dict(draft.ranges)
            if name := name_in(disease):
                is_fixed_anyway = ends is not None and ends[0] == ends[1] and disease.values[name].low is None
                ranges[name] = None if is_fixed_anyway else ends
            if disease != before or (name and ranges[name] != self.own_range(name)):
                self._commit(text, replace(draft, disease=disease, ranges=ranges), topic)
            return
        self.changed.emit()  # Puts the fields back.

    def give_up_draft(self) -> None:
        self.editor.set_draft("discard the draft", None)

    def _commit(self, text: str, draft: DiseaseDraft, topic: str = "") -> None:
        editor = self.editor
        self.notice.dismiss("edit")
        if any(problem.blocking for problem in problems_of(draft.disease)):
            editor.set_draft(text, draft, topic)
            return
        if left_out := editor.edit_disease(text, lambda project: with_draft(project, draft), topic):
            named = first_of(left_out, _MAX_EVENTS_NAMED)
            warning = f"The disease can no longer use {named}, so the run goes on without."
            self.notice.warn_with_undo(warning, editor.undo_stack.undo)

    def add_state(self, ready: str, position: tuple[float, float] | None = None) -> None:
        if self.edit("add a state", lambda disease: editing.add_state(disease, ready, position)):
            self.select(DiseasePart("state", self.disease.states[-1].name))

    def add_strain(self) -> None:
        if self.edit("add a strain", editing_strains.add_strain):
            self.select(DiseasePart("strain", self.disease.strains[-1].name))

    def open_by_age(self, place: NumberPlace) -> None:
        """Select the number's table by age, which is made if there is none."""
        if self.edit("give a value by age", lambda each: editing_ages.give_by_age(each, place, self.ages)):
            self.select(DiseasePart("value", str(amount_at(self.disease, place))))

    def join(self, source: str, target: str) -> None:
        arrow = editing_arrows.likely_arrow(self.disease, source, target)
        if self.edit("add an arrow", lambda disease: editing_arrows.add_arrow(disease, arrow)):
            self.select(arrow)

    @property
    def can_delete(self) -> bool:
        return self.selected.kind in ("state", "strain", *ARROW_KINDS)

    def delete(self) -> None:
        part = self.selected

        def without(disease: Disease) -> Disease:
            if part.kind == "state":
                return editing.remove_state(disease, part.name)
            if part.kind == "strain":
                return editing_strains.remove_strain(disease, part.name)
            return editing_arrows.remove_arrow(disease, part)

        if self.can_delete:
            self.edit(f"delete {title_of(self.disease, part)[:40]}", without)
