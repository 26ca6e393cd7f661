"""Choosing, making, naming and comparing branches."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QMenu, QToolButton, QWidget

from epigui.charts.theme import branch_colour
from epigui.engine.events.intervention import Intervention
from epigui.errors import quoted
from epigui.gui.project import event_edits
from epigui.gui.project.editor import Editor
from epigui.gui.widgets.fields import ChoiceField
from epigui.gui.widgets.layouts import across
from epigui.gui.widgets.look import action_button, icon, icon_action, tip
from epigui.gui.widgets.notices import Notice

_TOPIC = "branch"
_LONGEST_ON_A_BUTTON = 16


class BranchBar(QWidget):
    table_wanted = Signal()

    def __init__(self, editor: Editor, notice: Notice) -> None:
        super().__init__()
        self._editor = editor
        self._notice = notice
        self._asked_about = ""
        self.commands = {
            "new": icon_action(self, "What if…", "source-branch-plus", self._new, "Ctrl+B"),
            "rename": icon_action(self, "Rename branch…", "pencil-outline", self._ask_name),
            "delete": icon_action(self, "Delete branch", "delete-outline", self._delete),
            "table": icon_action(
                self, "Compare all branches…", "table-large", self.table_wanted.emit, "Ctrl+T"
            ),
        }
        self.commands["new"].setToolTip(tip("Start a what-if from this day, and keep this run too (Ctrl+B)."))
        self.menu = QMenu(self)
        self.menu.aboutToShow.connect(self._fill_menu)
        self.new = action_button(self.commands["new"])
        self.new.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.new.setMenu(self.menu)
        self.new.setPopupMode(QToolButton.ToolButtonPopupMode.MenuButtonPopup)
        self.commands["new"].setIconText("What if…")
        self.branch = ChoiceField("Branch", letters=15)
        self.branch.entered.connect(editor.switch)
        self.comparison = ChoiceField("Compare on the map", letters=13)
        self.comparison.entered.connect(self._compare)
        across(self.comparison, self.branch, self.new, on=self, spacing=3)
        editor.changed.connect(self._refresh)
        editor.forked.connect(self._offer_name)
        editor.added_in_place.connect(self._offer_what_if)
        self._refresh()

    def _refresh(self) -> None:
        project = self._editor.project
        view = self._editor.player.view
        if project.branch.name != self._asked_about:
            self._notice.dismiss(_TOPIC)
        self.branch.offer([(name, name) for name in project.names])
        self.branch.put(project.branch.name)
        has_what_ifs = len(project.branches) > 1
        self.commands["delete"].setEnabled(has_what_ifs)
        self.branch.setVisible(has_what_ifs)
        charted = project.comparable()
        for item, name in enumerate(project.names):
            colour = branch_colour(charted.names.index(name)) if name in charted.names else None
            self.branch.setItemIcon(item, icon("circle" if colour else "circle-outline", colour))
        others = [name for name in charted.names if name != charted.branch.name]
        ways = (("side-by-side", "Beside"), ("difference", "Difference from"))
        comparisons = [(f"{way}:{name}", f"{text} {name}") for way, text in ways for name in others]
        self.comparison.offer([("single:", "This branch alone"), *comparisons])
        index = view.compared_index(charted)
        self.comparison.put("single:" if index is None else f"{view.comparison}:{charted.names[index]}")
        self.comparison.setVisible(index is not None)

    def _fill_menu(self) -> None:
        self.menu.clear()
        for item in range(self.comparison.count()):
            action = self.menu.addAction(self.comparison.itemText(item).replace("&", "&&"))
            action.setCheckable(True)
            action.setChecked(item == self.comparison.currentIndex())
            action.triggered.connect(lambda _=False, item=item: self._compare_as(item))
        self.menu.addSeparator()
        self.menu.addActions([self.commands[name] for name in ("table", "rename", "delete")])

    def _compare_as(self, item: int) -> None:
        self.comparison.setCurrentIndex(item)
        self._compare(self.comparison.value)

    def _compare(self, choice: str) -> None:
        way, _, name = choice.partition(":")
        self._editor.player.set_view(comparison=way, reference=name or self._editor.player.view.reference)
        self._refresh()
        self.stop_asking()

    def stop_asking(self) -> None:
        """Withdraw the question about a name. The one that was offered stays."""
        self._notice.dismiss(_TOPIC)

    def _new(self) -> None:
        parent = self._editor.project.branch.name
        with self._notice.reporting():
            self._editor.fork(self._editor.scenario)
            self._offer_name(parent, edited=False)
            self._notice.focus_entry()

    def _offer_name(self, parent: str, edited: bool = True) -> None:
        editor = self._editor
        name = self._editor.project.branch.name
        editor.player.set_view(reference=parent)
        self._refresh()

        def compare() -> None:
            self._rename()
            self._compare(f"side-by-side:{parent}")

        choices = [("Keep", self._rename), ("Show both", compare)]
        text = f"This is a new what-if. Paint or change a rate, and compare it with {quoted(parent)}."
        if edited:
            text = f"{quoted(parent)} had already gone past this day, so it is kept, and your change starts a what-if."
            which = parent if len(parent) <= _LONGEST_ON_A_BUTTON else "that branch"
            choices.append((f"Change {which} instead", lambda: editor.merge_into(parent)))
        self._asked_about = name
        self._notice.say(text, "info", choices, name, _TOPIC, use_entry=self._rename)

    def _offer_what_if(self, event: Intervention) -> None:
        editor = self._editor
        parent = editor.project.branch.name

        def move() -> None:
            event_edits.move_to_what_if(editor, event)
            editor.player.set_view(reference=parent)

        self._asked_about = ""  # So that any edit withdraws the offer.
        self._notice.say(
            f"{quoted(event.label)} is now part of {quoted(parent)}, from day {event.day}.",
            choices=[("Compare with and without it", move)],
            topic=_TOPIC,
        )

    def _ask_name(self) -> None:
        self._asked_about = self._editor.project.branch.name

        def rename() -> None:
            self._rename()
            self.stop_asking()

        self._notice.say(
            "Name this branch.", "info", [("Rename", rename)], self._asked_about, _TOPIC, use_entry=rename
        )
        self._notice.focus_entry()

    def _rename(self) -> None:
        name = self._notice.entry.text()
        # The message's other choices stay on offer under the new name.
        self._asked_about = self._editor.project.renamed(name).branch.name
        self._editor.rename_branch(name)

    def _delete(self) -> None:
        self._editor.commit("delete branch", self._editor.project.without_active())
