"""A seeded walk through the window's actions. Whatever took time is kept, undoable, or asked about first.

Each piece of work is owed until the user gives it up: by an answer, or by undoing it. After every action
all that is owed must be in a window, in a file, or in an autosave that is on offer. What only undo could
bring back must therefore survive the closing or the crash that follows.

Three more rules hold after every action. A file changes only when it is saved. A new project has no file.
And what is done on a what-if leaves the other branches' runs alone, unless the user has agreed first.
"""

import random
import time
from collections import Counter
from itertools import count
from unittest.mock import patch

from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit, QListView, QMessageBox, QPushButton

from epigui.engine.project import Project
from epigui.experiments.experiment import Session
from epigui.files.projects import Document, fingerprint_of, read_project, write_project
from epigui.gui.project.value_edits import set_value
from tests.gui.user import CONTROL, LEFT
from tests.support import scenario_of

MANY_RUNS = 20_000
SAVING = ("save", "save_as", "save_from_both_windows", "save_from_the_command_line")


def typed(number):
    """A small share that no default has, so that it can be found again."""
    return round(0.100001 + number / 10_000, 6)


def is_typed(value):
    return isinstance(value, float) and f"{value:.7f}".endswith("010")


def runs_in(project):
    """By branch, all but what only watches or names its run."""
    unseen = {"title": "", "description": "", "probes": (), "cases": None, "more_cases": (), "beds": None}
    return {each.name: each.scenario.but(**unseen) for each in project.branches}


def work_in(document):
    work = set()
    for branch in document.project.branches:
        scenario = branch.scenario
        work |= {("event", each) for each in scenario.events if each.kind in ("quarantine", "intervention")}
        work |= {("probe", each.point) for each in scenario.probes}
        if branch.name.startswith("Idea"):
            work.add(("branch", branch.name.split()[1]))
        if scenario.cases:
            work.add(("cases", scenario.cases.values))
        if scenario.beds:
            work.add(("beds", scenario.beds))
        if disease := scenario.model.disease:
            work |= {("state", name) for name in disease.state_names if name.startswith("isolated")}
            work |= {("value", name, value) for name, value in scenario.parameters if is_typed(value)}
    for each in document.all_experiments:
        work.add(("experiment", each.design, each.scenario.seed, each.finished))
    return work


class Walk:
    """With the papers' models."""

    def __init__(self, open_window, cli, folder, seed):
        self.open_window, self.cli, self.folder = open_window, cli, folder
        self.random, self.numbers = random.Random(seed), count(1)
        self.owed, self.log, self.asked, self.errors, self.read = set(), [], Counter(), [], {}
        self.replies = []
        """Functions for the dialogs that are about to open. Any other question is answered at random."""
        self.may_write = self.has_agreed = False
        scenario = self.first_scenario()
        project = Project.of(scenario).forked(scenario.but(seed=5), "Other seed")
        write_project(folder / "first.epigui", Document(project))
        self.user = self.other = None
        self.launch()

    def first_scenario(self):
        return scenario_of("sirs", (20, 30), 8, initial_share=0.02)

    def files(self):
        return sorted(self.folder.glob("*.epigui"))

    def work_on_disk(self, paths):
        work = set()
        for path in paths:
            key = fingerprint_of(path)
            if key not in self.read:
                self.read[key] = work_in(read_project(path))
            work |= self.read[key]
        return work

    def shown(self):
        return work_in(self.user.editor.document())

    def check(self):
        assert not self.errors
        held = self.work_on_disk(self.files())
        for user in filter(None, (self.user, self.other)):
            held |= work_in(user.editor.document())
            for origin in user.editor.left_behind:
                held |= work_in(origin.document())
        held |= self.work_on_disk(self.user.window.documents.autosave.orphans())
        assert not self.owed - held, f"lost after {self.log}"

    def answer(self):
        dialog = QApplication.activeModalWidget()
        try:
            if dialog and self.replies and not isinstance(dialog, QMessageBox):
                self.replies.pop(0)(dialog)
            elif isinstance(dialog, QFileDialog):
                name = self.folder / f"{next(self.numbers)}.epigui"
                dialog.findChild(
                    QListView, "listView"
                ).clearSelection()  # Or the project's own file is taken.
                dialog.findChild(QLineEdit, "fileNameEdit").setText(str(name))
                self.user.press("Save", dialog)
            elif dialog:
                buttons = {each.text().replace("&", ""): each for each in dialog.findChildren(QPushButton)}
                reply = self.random.choice(sorted(buttons))
                self.give_up(reply)
                self.may_write |= reply in ("Save", "Overwrite")
                self.asked[reply] += 1
                self.log.append(f"[{reply}]")
                self.user.click(buttons[reply])
        except Exception as error:
            self.errors.append(error)
            dialog.reject()

    def give_up(self, reply):
        editor = self.user.editor
        if reply == "Overwrite":
            self.owed -= self.work_on_disk([editor.path]) - self.shown()
        elif reply.startswith("Don't save"):
            left = editor.left_behind if reply.endswith("any") else []
            work = self.shown().union(*(work_in(each.document()) for each in left))
            self.owed -= work - self.work_on_disk(self.files())

    def take(self, action):
        self.log.append(action)
        editor = self.user.editor
        origin, before = editor.origin, editor.project
        files = {path: fingerprint_of(path) for path in self.files()}
        self.may_write = action in SAVING
        self.has_agreed = action == "undo"
        self.before = origin, before
        getattr(self, action)()
        self.user.settle()
        self.consider()
        self.check()
        if not self.may_write:
            assert files == {path: fingerprint_of(path) for path in files}, f"written after {self.log}"
        self.check_other_branches()

    def check_other_branches(self):
        editor, (origin, before) = self.user.editor, self.before
        if editor.origin is not origin or self.has_agreed or before.active == 0 or editor.project.active == 0:
            return
        then, now = runs_in(before), runs_in(editor.project)
        for name in then.keys() - {before.branch.name, editor.project.branch.name}:
            assert now.get(name) == then[name], f"{name} changed after {self.log}"

    def consider(self):
        """Answers the question whether all branches may change, which must come before any does."""
        if "cannot change" not in self.user.notice:
            # Consent holds for the same change made again at once.
            self.has_agreed |= self.log[-3:-1] == [self.log[-1], "[Change all branches]"]
            return
        self.check_other_branches()
        reply = self.random.choice(["Change all branches", "Change all branches", "Leave it as it is"])
        self.asked[reply] += 1
        self.log.append(f"[{reply}]")
        self.has_agreed = reply == "Change all branches"
        self.user.press(reply)
        self.user.player.pause()
        self.user.settle()

    def making(self, act):
        before = self.shown()
        act()
        self.user.player.pause()
        self.user.settle()
        self.consider()
        self.owed |= self.shown() - before

    def replacing(self, act, *kinds):
        """For an edit that puts something in the place of those kinds of work, and so gives them up."""
        before, origin = self.shown(), self.user.editor.origin
        self.making(act)
        if self.user.editor.origin is origin:
            self.owed -= {each for each in before - self.shown() if each[0] in kinds}

    def run_rounds(self, actions, rounds):
        """`actions` says how often each comes up in a round, which is shuffled."""
        timer = QTimer(interval=10)
        timer.timeout.connect(self.answer)
        timer.start()
        try:
            for _ in range(rounds):
                shuffled = list(Counter(actions).elements())
                self.random.shuffle(shuffled)
                for action in shuffled:
                    self.take(action)
            self.take("crash")
        finally:
            timer.stop()

    def any_cell(self):
        self.user.show_tab(self.user.window.tabs, "Map")
        return tuple(self.random.randrange(2, side - 2) for side in self.user.scenario.shape)

    def use_tool(self, key):
        cell = self.any_cell()
        self.user.key(key)
        self.making(lambda: self.user.drag(cell))

    def paint(self):
        self.use_tool("q")

    def probe(self):
        self.use_tool("t")

    def change_rate(self):
        name = next(iter(self.user.scenario.model.usual_ranges))
        set_value(self.user.editor, name, self.random.randrange(30, 70) / 100)

    def fork(self):
        self.user.key("b", CONTROL)
        self.making(lambda: self.user.type(self.user.window.notice.entry, f"Idea {next(self.numbers)}"))

    def switch_branch(self):
        self.user.choose(self.user.window.branches.branch, self.random.choice(self.user.editor.project.names))

    def switch_model(self):
        other = "SEIQR" if self.user.scenario.model.name == "sirs" else "SIRS"
        self.replacing(lambda: self.user.choose(self.user.window.setup.model, other), "state", "value")

    def switch_preset(self):
        presets = self.user.window.setup.preset
        self.user.choose(presets, presets.itemText(0))

    def start_ensemble(self, runs):
        tab = self.user.window.experiments
        self.user.show_tab(self.user.window.tabs, "Experiments")
        self.user.type(tab.forms["ensemble"].settings.fields["runs"], runs + next(self.numbers))
        self.user.click(tab.start)
        return tab

    def finish(self, tab):
        self.user.wait(lambda: not tab.runner.running and tab.view.idle)

    def run(self):
        self.making(lambda: self.finish(self.start_ensemble(1)))

    def run_and_cancel(self):
        def act():
            tab = self.start_ensemble(MANY_RUNS)
            self.user.wait(lambda: tab.runner.progress[0] > 0 or not tab.runner.running)
            self.user.press("Cancel the")
            self.finish(tab)

        def tick_until_cancelled(session, tick=Session.tick):  # Or a fast machine would finish first.
            tick(session)
            while session.experiment.runs_done:
                time.sleep(0.01)
                tick(session)

        with patch.object(Session, "tick", tick_until_cancelled):
            self.making(act)

    def click_a_run(self):
        tab = self.user.window.experiments
        self.user.show_tab(self.user.window.tabs, "Experiments")
        self.finish(tab)
        if tab.experiment:
            self.user.choose(tab.view.choice, "Table: runs")
            self.finish(tab)
            table = tab.view.figure.table
            QTest.mouseClick(table.viewport(), LEFT, pos=table.visualRect(table.model().index(0, 1)).center())
            self.consider()
            self.user.player.pause()
            self.user.player.seek(0)

    def undo(self):
        for _ in range(self.random.randint(1, 4)):
            before, origin = self.shown(), self.user.editor.origin
            if self.user.editor.undo_stack.index() > 1:
                self.user.key(Qt.Key.Key_Z, CONTROL)
            if self.user.editor.origin is origin:
                self.owed -= {each for each in before - self.shown() if each[0] != "experiment"}

    def save(self):
        editor = self.user.editor
        self.user.key("s", CONTROL)
        if not editor.modified and editor.path and fingerprint_of(editor.path) == editor.origin.fingerprint:
            assert read_project(editor.path).project == editor.project

    def reopen(self):
        self.user.drop(self.random.choice(self.files()))

    def save_from_both_windows(self):
        if self.user.editor.path is None:
            self.save()
        self.other = self.other or self.open_window()
        path = self.user.editor.path
        for _ in range(2):
            self.user, self.other = self.other, self.user
            if self.user.editor.path != path:
                self.user.drop(path)
                self.user.settle()
            if self.user.editor.path:
                self.paint()
                self.save()
                self.check()

    def save_from_the_command_line(self):
        path = self.random.choice(self.files())
        before, runs = self.work_on_disk([path]), next(self.numbers)
        assert self.cli("ensemble", "sars-paper", "--size", 12, "--runs", runs, "--save", path)[0] == 0
        self.owed |= self.work_on_disk([path]) - before

    def close(self):
        if self.user.window.close():
            self.launch()

    def crash(self):
        """Once the autosave's delay has passed, and with no chance to write more."""
        saving = self.user.window.documents.autosave
        self.user.wait(lambda: not saving._timer.isActive())
        saving._stopped = True
        self.user.window.shut_down(keep_autosave=True)
        self.launch()

    def launch(self):
        self.user = self.open_window()
        window = self.user.window
        window.take(self.random.choice(self.files()))
        window.recovery.offer()
        self.user.settle()
        if window.documents.autosave.orphans():
            self.user.wait(lambda: "did not close properly" in self.user.notice, 5)
            if self.random.random() < 0.7:
                self.log.append("recover")
                self.user.press("Recover it")
