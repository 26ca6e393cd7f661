"""Puts counts by district on a map: it shows what matched, and the user settles the rest."""

import re
from collections.abc import Callable
from functools import cache, partial

from PySide6.QtCore import QModelIndex
from PySide6.QtWidgets import QAbstractItemView, QWidget

from epigui.charts.wording import number_text
from epigui.disease.definition import Disease
from epigui.engine.events import Seed
from epigui.engine.reported.district_reports import LEFT_OUT, DistrictReports
from epigui.engine.scenario import Scenario
from epigui.engine.terrain import Map
from epigui.errors import InputError, quoted
from epigui.files.atlas.district_names import places_holding
from epigui.files.atlas.place_maps import map_of_place
from epigui.files.atlas.search import full_name
from epigui.files.diseases import all_diseases
from epigui.files.district_counts.finding import known_places
from epigui.files.district_counts.matching import Likeness, Matching, NameMatch, match_places
from epigui.gui.dialogs.atlas_dialog import AtlasDialog
from epigui.gui.dialogs.import_dialog import ImportDialog, span_text
from epigui.gui.dialogs.map_file_reader import MapFileReader
from epigui.gui.dialogs.map_preview import blank_outbreak
from epigui.gui.dialogs.name_hints import disease_named_in
from epigui.gui.dialogs.questions import run_dialog
from epigui.gui.widgets.fields import ChoiceField
from epigui.gui.widgets.jobs import Report
from epigui.gui.widgets.layouts import configured, down
from epigui.gui.widgets.look import label, push_button
from epigui.gui.widgets.tables import TableView

_OPEN_MAP = "the open map"
_CHOSEN_MAP = "the chosen map"
_OWN_DISEASE = "the open project's disease"
_ANOTHER = "another map"
_FEW_UNMATCHED = 3
_MANY_UNMATCHED = 0.25
"""With a larger share of the places unmatched, the map is probably the wrong one."""
_ROWS_MEASURED = 500
_HOW = {
    Likeness.CHOSEN: "your choice",
    Likeness.SAME: "same name",
    Likeness.OTHER_NAME: "other name or code",
    Likeness.BARE: "without words such as Province",
    Likeness.PART: "part of the name",
}
_Maps = dict[str, tuple[str, Callable[[], Map]]]


def _likely_maps(reports: DistrictReports, open_map: Map | None) -> _Maps:
    """Return the maps that may hold the reports' places, each with its label, the likeliest first."""
    maps: _Maps = {}
    if open_map and known_places(reports.names, open_map):
        maps[_OPEN_MAP] = f"The open map: {open_map.name}", lambda: open_map
    for number, holding in enumerate(places_holding(reports.names)):
        maps[str(number)] = full_name(holding.place), cache(partial(map_of_place, holding.place))
    if open_map and open_map.district_names:
        maps.setdefault(_OPEN_MAP, (f"The open map: {open_map.name}", lambda: open_map))
    return maps


def _as_read(reports: DistrictReports) -> str:
    kind = "new cases" if reports.kind == "new" else "running totals"
    return f"The file is read as {len(reports.times):,} reports of {kind}, {span_text(reports.times)}."


def _row_order(match: NameMatch) -> int:
    """Unmatched places come first, then the user's choices, and then the least certain matches."""
    return {Likeness.OPEN: -10, Likeness.CHOSEN: -9}.get(match.likeness, -match.likeness)


class DistrictsDialog(ImportDialog):
    READ_AGAIN = 2
    """The result if the user wants to change how the file is read."""

    def __init__(
        self, parent: QWidget, reports: DistrictReports, remarks: list[str], scenario: Scenario | None
    ) -> None:
        """`remarks` are the reader's, and `scenario` is the open project's, if there is one."""
        super().__init__(parent, "Put the counts on a map")
        self._reports = reports
        self._file_remarks = [
            re.sub(r" above(?=[,.])", ' under "Read the file another way"', each) for each in remarks
        ]
        self._open = scenario
        self._maps: _Maps | None = None
        self._map_key = ""
        self._chosen: dict[str, str] = {}
        self._rows: list[NameMatch] = []
        self.reader = MapFileReader(self)
        self.reader.progressed.connect(self._show_reading)
        self.reader.failed.connect(self.problem.setText)
        self.reader.chosen.connect(lambda source, _: self._take_map(source))
        self.matching: Matching | None = None
        self.map = ChoiceField("Map")
        self.map.setPlaceholderText("Choose…")
        self.map.entered.connect(self._choose_map)
        self._diseases = dict(all_diseases())
        choices = [(name, each.title) for name, each in self._diseases.items()]
        own = scenario.model.disease if scenario else None
        if own:
            self._diseases[_OWN_DISEASE] = own
            choices.append((_OWN_DISEASE, f"The open project's: {own.title}"[:80]))
        self.disease = ChoiceField("Disease", choices)
        self.disease.setPlaceholderText("Choose…")
        self.disease.put(
            _OWN_DISEASE if own and scenario and scenario.district_reports else disease_named_in(reports.name)
        )
        self.disease.entered.connect(self._show_state)
        self.form.addRow("Map", self.map)
        self.form.addRow("Disease", self.disease)
        self._question = label(role="heading", wrap=True)
        self.district = ChoiceField("Its district")
        self.district.setPlaceholderText("Choose…")
        self.district.setMaxVisibleItems(18)
        self.district.entered.connect(self._choose_district)
        self.leave_out = push_button("", self._leave_out_the_rest)
        self._settling = configured(QWidget(), visible=False)
        down(self._question, self.district, self.leave_out, on=self._settling, margins=(0, 10, 0, 10))
        self.next_step = label(role="faint", wrap=True)
        as_read = label(_as_read(reports), "faint", wrap=True)
        read_again = push_button("Read the file another way…", lambda: self.done(self.READ_AGAIN))
        self.table = TableView("The file's places and their districts")
        self.table.horizontalHeader().setResizeContentsPrecision(_ROWS_MEASURED)
        self.table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.table.selectionModel().currentRowChanged.connect(self._ask_about)
        self.lay_out(self.table, self._settling, self.next_step, as_read, read_again)
        self.show_remarks(self._file_remarks)

    @property
    def is_new_outbreak(self) -> bool:
        """Whether the import makes a new project. One that starts from a fit's present state is left as it is."""
        scenario = self._open
        if scenario is None or scenario.model.disease is None or self._map_key != _OPEN_MAP:
            return True
        return any(isinstance(each, Seed) and each.present for each in scenario.events)

    @property
    def chosen_disease(self) -> Disease:
        return self._diseases[self.disease.value]

    def work(self) -> Callable[[Report], Matching]:
        chosen = dict(self._chosen)

        def match(report: Report) -> Matching:
            if self._maps is None:
                self._maps = _likely_maps(self._reports, self._open.map if self._open else None)
                self._map_key = next(iter(self._maps), "")
            if not self._map_key:
                raise InputError("The atlas has no region with these places. Choose a map, or a file of one.")
            return match_places(self._reports, self._maps[self._map_key][1](), chosen)

        return match

    def _offer_maps(self) -> None:
        maps = [(key, text) for key, (text, _) in (self._maps or {}).items()]
        self.map.offer([*maps, (_ANOTHER, "Another place, or a map file…")])
        self.map.put(self._map_key)

    def _choose_map(self, key: str) -> None:
        if key != _ANOTHER:
            self._map_key = key
            self._chosen = {}
            self.refresh()
            return
        self._offer_maps()
        dialog = AtlasDialog(self, blank_outbreak())
        result = run_dialog(dialog)
        if result == AtlasDialog.FROM_FILE:
            self.reader.ask_and_read()
        elif result and dialog.scenario and dialog.scenario.map:
            self._take_map(dialog.scenario.map)

    def _show_reading(self, text: str) -> None:
        self._show_state()
        if text:
            self.summary.setText(text)

    def _take_map(self, source: Map) -> None:
        self._maps = (self._maps or {}) | {_CHOSEN_MAP: (source.name, lambda: source)}
        self._choose_map(_CHOSEN_MAP)

    def _choose_district(self, district: str) -> None:
        if (row := self.table.currentIndex().row()) >= 0:
            self._chosen[self._rows[row].name] = district
            self.refresh()

    def _leave_out_the_rest(self) -> None:
        self._chosen |= {each.name: LEFT_OUT for each in self._rows if each.is_open}
        self.refresh()

    def show_outcome(self, outcome: Matching | None, error: Exception | None) -> None:
        self.matching = outcome
        self._offer_maps()
        self._rows = sorted(outcome.matches, key=_row_order) if outcome else []
        cases = dict(zip(self._reports.names, self._reports.cumulative[-1].tolist(), strict=True))
        self.table.show_columns(
            {
                "Place in the file": [each.name for each in self._rows],
                "Cases": [number_text(cases[each.name]) for each in self._rows],
                "District": [each.district or ("?" if each.is_open else "left out") for each in self._rows],
                "Matched by": [_HOW.get(each.likeness, "not matched yet") for each in self._rows],
            }
        )
        self._settling.hide()
        if outcome and outcome.open:
            self.table.selectRow(0)
        self.show_remarks([*self._file_remarks, *(outcome.remarks if outcome else ())])
        self._show_state()

    def _ask_about(self, index: QModelIndex) -> None:
        matching = self.matching
        if matching is None or not index.isValid():
            return
        match = self._rows[index.row()]
        likely = matching.offers_for(match) if match.is_open else ()
        taken = {each.district for each in matching.matches}
        others = sorted(
            set(matching.source.district_names) - set(likely), key=lambda name: (name in taken, name)
        )
        self._question.setText(f"Which district is {quoted(match.name)}?")
        self.district.offer(
            [
                *((name, f"{name} (a likely one)") for name in likely),
                (LEFT_OUT, "None: leave it out"),
                *((name, name if name in taken else f"{name} (no counts yet)") for name in others),
            ]
        )
        self.district.put(None if match.is_open else match.district)
        count = len(matching.open)
        text = f"Leave out all {count:,} that are unmatched" if count > 1 else "Leave out the unmatched one"
        configured(self.leave_out, text=text, visible=count > 0)
        self._settling.show()

    def _show_state(self) -> None:
        matching = self.matching
        self.form.setRowVisible(self.disease, self.is_new_outbreak)
        step = ""
        if matching is None:
            self.summary.clear()
        else:
            self.summary.setText(
                f"{len(matching.matched):,} of the {len(matching.matches):,} places are matched on the map "
                f"{quoted(matching.source.name)}"
            )
            if not matching.matched:
                step = "None of the places is on this map. Choose another."
            elif len(matching.open) > max(_MANY_UNMATCHED * len(matching.matches), _FEW_UNMATCHED):
                step = "Many places are not on this map. Choose another under Map, or settle them one by one."
            elif matching.open:
                step = "Give each unmatched place a district, or leave it out."
            elif self.is_new_outbreak and not self.disease.value:
                step = "Choose the disease. If yours is not listed, take the one most like it."
        self.accept_button.setEnabled(matching is not None and not step and not self.working)
        if self.accept_button.isEnabled() and self._open and self.is_new_outbreak:
            step = "The import makes a new, untitled project."
        self.next_step.setText(step)

    def done(self, result: int) -> None:
        self.reader.stop()
        super().done(result)
