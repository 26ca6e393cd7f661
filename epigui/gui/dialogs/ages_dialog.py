"""Shows the people's ages and contacts, and lets the user choose others."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QDialog, QFormLayout, QWidget

from epigui.arrays import Array
from epigui.engine.preflight import check_memory
from epigui.engine.scenario import Scenario
from epigui.errors import InputError
from epigui.files.ages import groups_in, load_ages
from epigui.files.cases.reader import CASE_SUFFIXES
from epigui.gui.dialogs import questions
from epigui.gui.widgets.fields import ChoiceField, TextField
from epigui.gui.widgets.layouts import across, configured, down
from epigui.gui.widgets.look import label, push_button, tip
from epigui.gui.widgets.tables import TableView
from epigui.gui.widgets.typed_text import finish_typing
from epigui.gui.wording import in_window_words
from epigui.people.ages import SETTINGS, USUAL_GROUPS, Ages
from epigui.people.countries import ages_of, all_nations, regrouped

_NONE = "no ages"
_OWN = "own ages"
_EVERYWHERE = "everywhere"
_SETTING_NAMES = {
    _EVERYWHERE: "in all",
    "home": "at home",
    "school": "at school",
    "work": "at work",
    "other": "elsewhere",
}
_FILE_KINDS = f"Tables ({questions.patterns(CASE_SUFFIXES)})"
_WITHOUT_AGES = "Everybody mixes alike, and each of the disease's values is the same for all."


def _read_ages(path: Path, warn: Callable[[str], None]) -> Ages:
    """Reads a file with its own groups or, if those cannot be used, as when they are too many, the usual ones."""
    try:
        return load_ages(path, warn=warn)
    except InputError as error:
        try:
            ages = load_ages(path, USUAL_GROUPS, warn)
        except InputError:
            raise error from None
    warn("The file's own groups cannot be used as they are, so they have been merged.")
    return ages


class AgesDialog(QDialog):
    def __init__(self, parent: QWidget, scenario: Scenario) -> None:
        super().__init__(parent)
        self.setWindowTitle("Ages and contacts")
        self._scenario = scenario
        self.ages = scenario.ages
        """The latest choice that could be used."""
        self._own: Ages | None = None
        """Those of a file, or the project's if they are no country's."""
        self._remarks: list[str] = []
        """On how the file was read."""
        self.source = ChoiceField("Ages of")
        self.source.entered.connect(self._refresh)
        self.file = push_button(
            "From a file…", self._open_file, "Your own groups and contacts, from a CSV or a workbook."
        )
        self.file.setAutoDefault(False)
        self.groups = configured(TextField(), accessibleName="Groups begin at")
        self.groups.setToolTip(tip("Each group's first year, such as 0, 20, 65."))
        self.groups.entered.connect(self._set_groups)
        self.setting = ChoiceField("Where the contacts are made", list(_SETTING_NAMES.items()))
        self.setting.entered.connect(self._show_ages)
        self.table = TableView("Age groups and their contacts")
        self.table.horizontalHeader().setMinimumSectionSize(60)
        self.note = label(role="faint", wrap=True)
        self.problem = label(role="error", wrap=True)
        buttons, self.use = questions.dialog_buttons(self, "Use these")
        form = configured(QFormLayout(), verticalSpacing=8)
        form.addRow("Ages of", across((self.source, 1), self.file))
        form.addRow("Groups begin at", self.groups)
        caption = label("Daily contacts of one person of a row's age with each age,")
        parts = (form, self.problem, across(caption, (self.setting, 1)), (self.table, 1), self.note, buttons)
        down(*parts, on=self, spacing=8, margins=(14, 12, 14, 12))
        self.resize(640, 420)
        self._start_from(scenario.ages)

    def _start_from(self, ages: Ages | None) -> None:
        nations = sorted(all_nations().values(), key=lambda each: each.name)
        chosen = _NONE
        if ages:
            named = (each for each in nations if each.name == ages.name)
            chosen = next((each.alpha_2 for each in named if ages_of(each, ages.groups) == ages), _OWN)
        if chosen == _OWN:
            self._own = ages
        own = [(_OWN, self._own.name or "Your own")] if self._own else []
        self.source.offer([(_NONE, "No ages"), *own, *((each.alpha_2, each.name) for each in nations)])
        self.source.put(chosen)
        self._set_groups(", ".join(map(str, ages.groups if ages else USUAL_GROUPS)))

    def _set_groups(self, text: str) -> None:
        self.groups.put(text)
        self._refresh()

    def _open_file(self) -> None:
        if path := questions.ask_file_to_open(self, "Open ages and contacts", "ages", _FILE_KINDS):
            self._read(path)

    def _read(self, path: Path) -> None:
        remarks: list[str] = []
        try:
            ages = _read_ages(path, remarks.append)
        except InputError as error:
            configured(self.problem, text=in_window_words(str(error)), visible=True)
            return
        self._remarks = list(dict.fromkeys(remarks))
        self._start_from(ages)

    def _chosen(self) -> Ages | None:
        if self.source.value == _NONE:
            return None
        groups = groups_in(self.groups.text(), "The groups")
        if self._own and self.source.value == _OWN:
            return regrouped(self._own, groups)
        return ages_of(all_nations()[self.source.value], groups)

    def _refresh(self) -> None:
        problem = ""
        try:
            ages = self._chosen()
            check_memory(self._scenario.with_ages(ages))
        except InputError as error:
            problem = in_window_words(str(error))
        else:
            self.ages = ages
        configured(self.problem, text=problem, visible=bool(problem))
        self.use.setEnabled(not problem)
        self.groups.setEnabled(self.source.value != _NONE)
        self._show_ages()

    def _show_ages(self) -> None:
        ages = self.ages
        self.setting.setEnabled(ages is not None)
        remarks = self._remarks if self.source.value == _OWN else []
        self.note.setText(" ".join([*remarks, ages.note]) if ages else _WITHOUT_AGES)
        self.table.show_columns(self._columns(ages) if ages else {})

    def _columns(self, ages: Ages) -> dict[str, list[str]]:
        by_setting: dict[str, Array] = dict(zip(SETTINGS, ages.contacts(), strict=True))
        contacts = by_setting.get(self.setting.value, ages.contacts().sum(axis=0))
        columns = {"Age": ages.labels, "Of the people": [f"{100 * share:.1f} %" for share in ages.shares]}
        for name, column in zip([*ages.labels, "All ages"], [*contacts.T, contacts.sum(axis=1)], strict=True):
            columns[name] = [f"{each:.2f}" for each in column]
        return columns

    def accept(self) -> None:
        finish_typing(self)
        if self.use.isEnabled():
            super().accept()
