"""The walk's actions for diseases, places, reports, fits and policies."""

import json

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog, QLineEdit

import epigui
from epigui.files.diseases import write_disease
from epigui.gui.results import views
from tests.fitting.outbreak_reports import daily, town
from tests.gui.disease.drawer import Drawer
from tests.gui.project.test_imports import ready
from tests.gui.project.walk import Walk, typed
from tests.gui.user import CONTROL, LEFT

SHIFT = Qt.KeyboardModifier.ShiftModifier
OF_A_DISEASE = ("state", "value")
OF_A_PLACE = ("event", "probe")


class DiseaseWalk(Walk):
    ACTIONS = (
        "start_an_outbreak",
        "start_from_the_gallery",
        "ask_to_recover",
        "return_to_unsaved_work",
        "save_as",
        "type_a_start_value",
        "type_a_stay",
        "add_a_state",
        "add_a_strain",
        "spoil_the_disease",
        "choose_a_disease",
        "import_a_disease",
        "share_edits",
        "roll_the_dice",
        "import_a_place",
        "import_a_map_file",
        "import_cases",
        "paste_cases",
        "align_cases",
        "remove_cases",
        "fit_a_new_outbreak",
        "fit_and_apply",
        "set_beds",
        "paint_a_district",
        "add_a_trigger",
        "add_an_intervention",
        "clear_events",
        "delete_a_branch",
        "delete_results",
        "export_all",
    )

    def first_scenario(self):
        return town().but(days=8)

    def take(self, action):
        """Most of the faults that it looks for need a what-if, of a disease, in a project that has a file."""
        if action in self.ACTIONS:
            if self.user.scenario.model.disease is None:
                super().take("open_a_disease")
            if self.user.editor.project.active == 0:
                super().take("fork")
        if action in ("fit_a_new_outbreak", "import_a_place"):
            super().take("paint")
            super().take("save")
        super().take(action)

    def open_a_disease(self):
        self.replacing(lambda: self.user.choose(self.user.window.setup.model, "City"))

    def start_ensemble(self, runs):
        self.shrink()
        return super().start_ensemble(runs)

    def shrink(self):
        """For speed. It is no action of the user's, so it asks nobody."""
        editor = self.user.editor
        editor.player.pause()
        small = editor.project.everywhere(lambda each: each.but(rows=10, columns=10, days=min(each.days, 8)))
        self.check_other_branches()
        editor.commit("shrink", small)
        self.before = editor.origin, editor.project

    def in_dialogs(self, act, *replies):
        self.replies = list(replies)
        act()
        self.user.wait(lambda: not self.replies or self.errors)

    def starting_anew(self, act, *replies):
        """Gives nothing up, and what it makes has no file."""
        editor = self.user.editor
        origin, cancelled = editor.origin, self.asked["Cancel"]
        self.in_dialogs(act, *replies)
        editor.player.pause()
        self.user.settle()
        if self.asked["Cancel"] == cancelled:
            assert editor.origin is not origin, f"no new project after {self.log}"
            assert editor.path is None, f"a new project has a file after {self.log}"

    def start_an_outbreak(self):
        self.starting_anew(lambda: self.user.key("n", CONTROL), lambda dialog: self.user.click(dialog.answer))

    def start_from_the_gallery(self):
        def open_a_preset(dialog):
            """Not a lesson, whose view has none of the controls that the walk goes on with."""
            dialog.cards.setCurrentItem(dialog.cards.findItems("Abu Dhabi", Qt.MatchFlag.MatchStartsWith)[0])
            self.user.press("Open", dialog)

        self.starting_anew(lambda: self.user.key("g", CONTROL), open_a_preset)

    def ask_to_recover(self):
        self.user.menu("Recover unsaved work")
        if "did not close properly" in self.user.notice:
            self.starting_anew(lambda: self.user.press("Recover it"))

    def return_to_unsaved_work(self):
        menus = self.user.window.menus
        menus.all[0].aboutToShow.emit()
        menus.recent.actions()[0].trigger()

    def save_as(self):
        self.user.key("s", CONTROL | SHIFT)

    def type_a_start_value(self):
        field = self.user.window.setup.forms["city"].rows["immune_share"].editors[0]
        self.user.scrub(0)
        self.replacing(lambda: self.user.type(field, typed(next(self.numbers))), "value")

    def drawer(self, state):
        self.user.menu("Edit the disease")
        self.user.settle()
        drawer = Drawer(self.user)
        drawer.click("state", next(each.name for each in drawer.running.states if state(each)))
        return drawer

    def editing_the_disease(self, act):
        """A draft with mistakes is in no run, so it is asked about but never owed."""
        self.replacing(act, *OF_A_DISEASE)

    def type_a_stay(self):
        drawer = self.drawer(lambda state: state.days)
        self.editing_the_disease(lambda: self.user.type(drawer.field("Days"), 3 + typed(next(self.numbers))))

    def add_a_state(self):
        drawer = self.drawer(lambda state: state.days)
        self.editing_the_disease(lambda: drawer.pick(drawer.tab.add_state, "Isolated"))

    def add_a_strain(self):
        self.drawer(lambda state: state.days)
        self.editing_the_disease(lambda: self.user.press("Add a strain"))

    def spoil_the_disease(self):
        drawer = self.drawer(lambda state: state.infectiousness)
        self.editing_the_disease(lambda: self.user.type(drawer.field("Infectiousness"), 0))

    def choose_a_disease(self):
        self.editing_the_disease(lambda: self.user.choose(self.user.window.setup.disease.choice, "Measles"))

    def import_a_disease(self):
        path = self.folder / f"{next(self.numbers)}.json"
        write_disease(path, epigui.load_disease("seir").but(title=path.stem))
        self.editing_the_disease(lambda: self.user.drop(path))

    def share_edits(self):
        self.type_a_start_value()
        self.check_other_branches()
        self.has_agreed = True
        self.editing_the_disease(lambda: self.user.press("Change the other branches too"))

    def roll_the_dice(self):
        self.user.unfold()
        self.user.click(self.user.window.setup.dice)

    def moving(self, act, reply):
        """A project that has no file loses the old map's painting in plain sight. One that has a file loses none."""
        kinds = () if self.user.editor.path else OF_A_PLACE
        self.replacing(lambda: self.in_dialogs(act, reply), *kinds)
        self.shrink()

    def import_a_place(self):
        def choose(dialog):
            self.user.type(dialog.search.box, "Singapore")
            self.user.wait(lambda: not dialog.isVisible())

        self.moving(lambda: self.user.menu("Import a map"), choose)

    def import_a_map_file(self):
        shape = {
            "type": "Polygon",
            "coordinates": [[[10, 50], [10.2, 50], [10.2, 50.1], [10, 50.1], [10, 50]]],
        }
        path = self.folder / "town.geojson"
        path.write_text(
            json.dumps({"type": "Feature", "properties": {"population": 80_000}, "geometry": shape})
        )
        self.moving(lambda: self.user.drop(path), self.accept)

    def accept(self, dialog):
        self.user.click(ready(self.user, dialog).accept_button)

    def reports(self):
        values = [round(3 * 1.15**day) for day in range(20)] + [50 + next(self.numbers)]
        rows = (f"{date},{value}\n" for date, value in zip(daily(values).times, values, strict=True))
        return "date,new_cases\n" + "".join(rows)

    def drop_reports(self):
        path = self.folder / f"{next(self.numbers)}.csv"
        path.write_text(self.reports())
        self.user.drop(path)

    def import_cases(self):
        self.replacing(lambda: self.in_dialogs(self.drop_reports, self.accept), "cases")

    def paste_cases(self):
        QGuiApplication.clipboard().setText(self.reports())
        self.replacing(lambda: self.in_dialogs(lambda: self.user.key("v", CONTROL), self.accept), "cases")

    def press_under_cases(self, text):
        self.user.show_tab(self.user.window.tabs, "Map")
        self.user.show_tab(self.user.window.lists, "Reported cases")
        if self.user.scenario.cases:
            self.user.press(text, self.user.window.cases)

    def align_cases(self):
        self.press_under_cases("Align")

    def remove_cases(self):
        self.replacing(lambda: self.press_under_cases("Remove"), "cases")

    def import_and_fit(self, dialog):
        self.user.press("Import and fit", ready(self.user, dialog))

    def fitting(self, disease):
        def fit(dialog):
            self.user.choose(dialog.disease, disease)
            self.user.type(dialog.people, 200_000)
            self.user.click(dialog.fit)
            assert not dialog.isVisible(), dialog.problem.text()

        return fit

    def fit_a_new_outbreak(self):
        def act():
            self.starting_anew(self.drop_reports, self.import_and_fit, self.fitting("Textbook SEIR"))
            self.finish(self.user.window.experiments)

        tab = self.user.window.experiments
        self.replacing(act, "cases")
        if tab.backtest.isVisible():
            self.user.click(tab.backtest)
            self.making(lambda: self.finish(tab))
        tab.choose("ensemble")

    def fit_and_apply(self):
        tab = self.user.window.experiments

        def fit():
            # Backing out of the fit still imports the reports.
            self.in_dialogs(self.drop_reports, self.import_and_fit, lambda dialog: dialog.reject())
            self.consider()
            if self.user.scenario.cases is None:
                return
            self.in_dialogs(
                lambda: self.user.menu("Fit and forecast reported cases"), self.fitting("The open project")
            )
            self.consider()
            self.finish(tab)

        self.replacing(fit, "cases")
        if tab.apply.isVisible():
            self.check_other_branches()
            self.before, self.has_agreed = (self.user.editor.origin, self.user.editor.project), False
            self.making(lambda: self.user.click(tab.apply))
            self.user.player.pause()
        tab.choose("ensemble")

    def set_beds(self):
        tab = self.user.window.results_tab
        self.user.key("t", CONTROL)
        self.user.show_tab(tab.views, views.BEDS)
        self.replacing(lambda: self.user.type(tab.beds, next(self.numbers)), "beds")

    def paint_a_district(self):
        self.replacing(lambda: self.user.choose(self.user.window.setup.map, "Abu Dhabi"))
        if self.user.scenario.map == epigui.load_map("abu-dhabi"):
            cell = self.user.scenario.terrain().districts.cells_of("Musaffah")[0]
            self.user.show_tab(self.user.window.tabs, "Map")
            self.user.key("q")
            self.user.key("5")
            self.making(lambda: self.user.drag(divmod(int(cell), self.user.scenario.columns)))
            self.user.key("1")

    def add_a_trigger(self):
        self.paint()
        self.user.show_tab(self.user.window.lists, "Events")
        panel = self.user.window.events
        item = panel.list.topLevelItem(panel.list.topLevelItemCount() - 1)
        panel.list.scrollToItem(item)
        QTest.mouseClick(panel.list.viewport(), LEFT, pos=panel.list.visualItemRect(item).center())
        if panel.trigger.switch.isVisible():
            self.replacing(lambda: self.user.click(panel.trigger.switch), "event")

    def add_an_intervention(self):
        self.making(lambda: self.user.add_intervention("Distancing"))

    def clear_events(self):
        self.replacing(lambda: self.user.menu("Clear all events"), "event")

    def delete_a_branch(self):
        self.replacing(lambda: self.user.menu("Delete branch"), "branch", "event", *OF_A_DISEASE)

    def delete_results(self):
        self.run()
        self.user.click(self.user.window.experiments.kept.delete)
        self.replacing(lambda: self.user.press("Delete them"), "experiment")

    def export_all(self):
        """Those that are new with diseases. One that has nothing to write says so, and opens no dialog."""

        def name_it(dialog):
            assert isinstance(dialog, QFileDialog)
            dialog.findChild(QLineEdit, "fileNameEdit").setText(
                str(self.folder / f"export {next(self.numbers)}")
            )
            self.user.press("Save", dialog)

        self.shrink()
        self.drawer(lambda state: state.days)
        for act in (
            lambda: self.user.press("Export…"),
            lambda: self.user.menu("Export the intervals as CSV"),
            lambda: self.user.menu("Export infections by district as CSV"),
        ):
            self.replies = [name_it]
            act()
            self.user.settle()
        self.replies = []
