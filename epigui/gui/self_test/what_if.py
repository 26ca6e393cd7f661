"""Asks a what-if of a real place, checks its age groups, and saves its briefing. Each step builds on the last."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QDialog

from epigui.briefing.saving import save_briefing
from epigui.experiments.runs import result_of, simulate
from epigui.gui.dialogs.outbreak_dialog import OutbreakDialog
from epigui.gui.main_window import MainWindow
from epigui.gui.self_test.driving import answering_dialogs, check, click, wait_until
from epigui.models.place_remarks import immunity_remark


def _ask_about_measles(dialog: QDialog) -> None:
    if not isinstance(dialog, OutbreakDialog):
        return
    QTest.keyClicks(dialog.diseases, "Measles")
    QTest.keyClicks(dialog.place.search.box, "Lagos")
    QTest.keyClick(dialog.place.search.box, Qt.Key.Key_Return)
    QTest.keyClicks(dialog.response.choice, "Vaccinate")
    click(dialog.answer)


def try_what_if(window: MainWindow, folder: Path) -> str:
    """Asks from the start page what vaccination averts of measles in Lagos."""
    editor = window.editor
    editor.mark_saved(folder / "unsaved")
    window.show_start_page()
    with answering_dialogs(window, _ask_about_measles):
        click(window.start_page.what_if)
        wait_until(window, lambda: not window.on_start_page, "asking a what-if")
    scenario = editor.scenario
    check(scenario.map and scenario.map.name == "Lagos", "the atlas did not find Lagos")
    check(scenario.terrain().sea.any(), "Lagos has no coast")
    check(scenario.people > 10_000_000, "Lagos has too few people")
    check(
        scenario.ages and scenario.beds and immunity_remark(scenario),
        "Lagos lacks Nigeria's ages, beds or immunity",
    )
    check(len(editor.project.branches) == 2, "the what-if has no branch for its response")
    editor.commit("make it quick", editor.project.everywhere(lambda each: each.but(rows=20, columns=20)))
    wait_until(window, lambda: not window.answers.working, "answering the what-if")
    answer = window.answers.answer
    check(answer, f"the what-if has no answer: {window.answers.problem}")
    assert answer is not None
    averted = answer.branches[1].averted(answer.baseline, "infections")
    check(averted and averted.high > 0, "vaccination averted nothing")
    return "what-if: found Lagos in the atlas, and answered what vaccination averts of measles there"


def try_ages(window: MainWindow, folder: Path) -> str:
    """In the run that the map plays, the age groups must add up, and children must catch measles more than the old."""
    result = result_of(simulate(window.player.played.branches[0].scenario))
    by_age = result.by_age()
    on_last_day = by_age["day"] == by_age["day"][-1]
    infections = by_age["cumulative_infections"][on_last_day]
    people = by_age["people"][on_last_day]
    check(
        infections.sum() == result.table["cumulative_infections"][-1],
        "the age groups' infections do not add up to the run's",
    )
    check(people[0] > people[-1], "Lagos has fewer small children than old people")
    attack_rates = infections / people
    check(attack_rates[0] > attack_rates[-1], "measles did not strike children more than the old")
    return f"ages: the {people.size} age groups add up, and measles strikes the children most"


def try_briefing(window: MainWindow, folder: Path) -> str:
    answer = window.answers.answer
    assert answer is not None
    page = folder / "briefing.html"
    document = folder / "briefing.pdf"
    save_briefing(page, answer)
    save_briefing(document, answer)
    text = page.read_text(encoding="utf-8")
    check(all(name in text for name in ("Lagos", *answer.project.names)), "the briefing lacks its subject")
    check(b"/Font" in document.read_bytes(), "the briefing's PDF has no text")
    return "briefing: saved as a PDF and as a web page"
