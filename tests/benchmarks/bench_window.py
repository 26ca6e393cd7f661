"""The real window on a screen: playing and painting 2000 × 2000, and first launches."""

import json
import tempfile
import time
from functools import partial

import numpy as np

from tests.benchmarks.timing import best_of, in_a_window, report

SECONDS = 6


def lisbon():
    import epigui
    from epigui.files.placing import on_map

    scenario = on_map(
        epigui.load("city").with_disease(epigui.load_disease("covid")), epigui.load_map("Lisbon, Portugal")
    )
    assert scenario.ages
    return scenario.but(rows=80, columns=80)


def answer():
    """Prints the seconds from an edit of both branches to the first interval, and to the last."""
    import epigui
    from epigui.engine.project import Project
    from epigui.files.projects import Document
    from epigui.gui.application import open_window, start_qt
    from tests.gui.user import User

    start_qt()
    user = User(open_window())
    answers = user.window.answers
    project = Project.of(lisbon()).with_what_ifs(epigui.intervention("close-schools", day=30))
    user.editor.open(Document(project))
    user.wait(lambda: answers.answer)
    times = []
    for contacts in (0.99, 0.98, 0.97):
        start = time.perf_counter()
        user.editor.commit(
            "edit", project.everywhere(partial(epigui.Scenario.with_parameters, contacts=contacts))
        )
        user.wait(lambda: answers.answer is None)
        user.wait(lambda: answers.answer)
        first = time.perf_counter() - start
        user.wait(lambda: not answers.working)
        times.append((first, time.perf_counter() - start))
    print(json.dumps(np.median(times, axis=0).tolist()))
    user.window.shut_down()


def launch():
    """Prints what was compiled by the time the window showed, and by the time it had played."""
    from numba.core import event
    from psutil import Process

    from epigui.gui.application import open_window, start_qt
    from tests.gui.user import User

    with event.install_recorder("numba:run_pass") as compiling:
        start_qt()
        window = open_window()
        user = User(window)
        user.wait(window.windowHandle().isExposed)
        shown, before = time.time() - Process().create_time(), len(compiling.buffer)
        user.settle()
        user.click(window.playback_bar.buttons["play"])
        user.wait(lambda: user.player.frame.day > 1)
        playing = time.time() - Process().create_time()
        user.wait(lambda: window.answers.answer)  # Its runs have a kernel of their own.
        print(json.dumps([shown, playing, before, len(compiling.buffer)]))
    window.shut_down()


def compile_behind():
    """Prints the longest stall while the window compiles and while a process does, and what closing that takes."""
    from PySide6.QtCore import QEventLoop, Qt, QTimer

    from epigui.gui.application import open_window, start_qt
    from epigui.gui.playback.background_compiler import BackgroundCompiler
    from tests.gui.user import User

    def longest_stall(is_over):
        beats, loop, heart = [], QEventLoop(), QTimer(interval=4, timerType=Qt.TimerType.PreciseTimer)
        heart.timeout.connect(lambda: (beats.append(time.perf_counter()), is_over() and loop.quit()))
        heart.start()
        loop.exec()
        heart.stop()
        return 1000 * np.diff(beats).max()

    start_qt()
    user = User(open_window())
    compiler = BackgroundCompiler(user.player, user.window)
    user.window.answers.shut_down()  # Its runs would compile in this process.
    user.settle()
    own = longest_stall(lambda: compiler.running)
    user.player.play()
    behind = longest_stall(lambda: user.player.day > 20 * SECONDS)
    assert compiler.running
    print(json.dumps([own, behind, 1000 * best_of(1, compiler.shut_down)]))
    user.window.shut_down()


def play():
    """Prints frames a second and the longest stall, playing and then painting too."""
    from PySide6.QtCore import QEvent, QEventLoop, QObject, QPoint, Qt, QTimer
    from PySide6.QtTest import QTest

    import epigui
    from epigui.gui.application import open_window, start_qt
    from tests.gui.user import LEFT, User

    start_qt()
    user = User(open_window())
    surface, days, beats = user.view.viewport(), set(), []
    scenario = epigui.load("sars-paper").but(rows=2000, columns=2000, days=5000)
    # Immunity is short, so the grid stays busy.
    scenario = scenario.with_parameters(illness_days=5, immunity_days=20, initial_share=0.001)

    class Counter(QObject):
        def eventFilter(self, watched, event):
            if event.type() == QEvent.Type.Paint:
                days.add(user.view.snapshot.day)
            return False

    def stroke():
        step, middle = len(beats) // 3 % 40, surface.rect().center()
        point = middle + QPoint(5 * step - 100, len(beats) % 600 // 3 - 100)
        if len(beats) % 3 == 0:
            if step == 0:
                user.window.toolbox.tool_actions["quarantine" if len(beats) % 240 else "seed"].trigger()
                QTest.mousePress(surface, LEFT, pos=point)
            elif step == 39:
                QTest.mouseRelease(surface, LEFT, pos=point)
            else:
                QTest.mouseMove(surface, point)

    def measure(painting, seconds=SECONDS, scenario=scenario):
        user.load(scenario)
        user.player.set_speed(100)
        user.player.play()
        user.wait(lambda: user.player.day > 2)
        loop, heart = QEventLoop(), QTimer(interval=4, timerType=Qt.TimerType.PreciseTimer)
        heart.timeout.connect(lambda: (painting and stroke(), beats.append(time.perf_counter())))
        heart.timeout.connect(lambda: user.player.playing or painting or loop.quit())  # The outbreak is over.
        days.clear()
        beats.clear()
        heart.start()
        QTimer.singleShot(1000 * seconds, loop, loop.quit)
        loop.exec()
        heart.stop()
        QTest.mouseRelease(surface, LEFT)
        user.player.pause()
        return len(days) / (beats[-1] - beats[0]), 1000 * np.diff(beats).max(), len(user.scenario.events) - 1

    counter = Counter()
    user.settle()
    surface.installEventFilter(counter)
    measure(True, 2)  # Compiles the kernels.
    with_ages = lisbon().but(days=1000)
    measure(True, 2, with_ages)
    print(
        json.dumps(
            [
                measure(False),
                measure(True),
                measure(False, scenario=with_ages),
                measure(True, scenario=with_ages),
            ]
        )
    )
    user.window.shut_down()


def main():
    for name, (rate, stall, strokes) in zip(
        ("playing", "playing and painting", "Lisbon with ages, playing", "Lisbon with ages, painting too"),
        in_a_window(play),
        strict=True,
    ):
        report(f"{name}: frames a second", f"{rate:.0f}", "≥ 30", rate >= 30)
        report(
            f"  longest stall of the event loop, with {strokes} strokes",
            f"{stall:.0f} ms",
            "≤ 50 ms",
            stall <= 50,
        )
    first, last = in_a_window(answer)
    report(
        "Lisbon, two branches: s to the first interval, and the last",
        f"{first:.1f}, {last:.1f}",
        "≤ 2 s",
        first <= 2,
    )
    first_launches()


def first_launches():
    with tempfile.TemporaryDirectory() as cache:
        own, behind, closing = in_a_window(compile_behind, EPIGUI_CACHE=cache)
    report("longest stall while the window compiles its own model", f"{own:.0f} ms")
    report("longest stall of playing while the others compile", f"{behind:.0f} ms", "≤ 50 ms", behind <= 50)
    report("closing waits for the others", f"{closing:.0f} ms", "≤ 100 ms", closing <= 100)
    with tempfile.TemporaryDirectory() as cache:
        first, second = (in_a_window(launch, EPIGUI_CACHE=cache) for _ in range(2))
    for name, (shown, playing, _, _) in (("first", first), ("second", second)):
        report(f"{name} launch: seconds to the window, and to playing", f"{shown:.1f}, {playing:.1f}")
    report(
        "first launch: compiler passes before the window, in all",
        f"{first[2]}, {first[3]}",
        "0 before",
        first[2] == 0 < first[3],
    )
    report("second launch: compiler passes", f"{second[3]}", "0", second[3] == 0)
