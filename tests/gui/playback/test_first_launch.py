import sys
import threading
import time
from contextlib import contextmanager

import psutil
import pytest
from PySide6.QtCore import QRect

from epigui import compile_time
from epigui.engine.simulation import Simulation
from epigui.gui import error_log
from epigui.gui.playback import background_compiler
from epigui.gui.playback.background_compiler import BackgroundCompiler
from epigui.gui.widgets import notices
from epigui.gui.widgets.compile_banner import CompileBanner
from epigui.gui.widgets.jobs import Job
from epigui.precompiling.processes import Compilation
from epigui.precompiling.records import record_of


@contextmanager
def held_up(monkeypatch, method, compiling=True):
    """The next call of that method of a simulation lasts as long as the block."""
    released, first, original = threading.Event(), threading.Lock(), getattr(Simulation, method)

    def slowly(*arguments):
        if compiling and first.acquire(blocking=False):
            compile_time.start()
            released.wait()
            compile_time.stop()
        released.wait()
        return original(*arguments)

    monkeypatch.setattr(Simulation, method, slowly)
    try:
        yield
    finally:
        released.set()


def in_window(widget):
    return QRect(widget.mapTo(widget.window(), widget.rect().topLeft()), widget.size())


@pytest.mark.slow
def test_the_banner_counts_for_as_long_as_play_waits_and_covers_no_message(user, monkeypatch):
    banner = user.window.findChild(CompileBanner)
    user.wait(banner.isHidden)
    with held_up(monkeypatch, "step"):
        user.click(user.window.playback_bar.buttons["play"])
        user.wait(lambda: banner.isVisible() and banner.message.text() == "Preparing the model… 2 s")
        assert user.notice == ""
        user.window.notice.say("Something else.", "warning")
        user.wait(lambda: not in_window(banner).intersects(in_window(user.window.notice)), 5)
        assert banner.isVisible()
        assert user.window.rect().contains(in_window(banner))
    user.wait(lambda: user.player.day > 0 and banner.isHidden())


@pytest.mark.slow
def test_an_ensemble_says_what_it_waits_for(user, monkeypatch):
    tab, banner = user.window.experiments, user.window.findChild(CompileBanner)
    user.show_tab(user.window.tabs, "Experiments")
    with held_up(monkeypatch, "finish"):
        user.click(tab.start)
        user.wait(lambda: banner.isVisible() and tab.status.text() == "Waiting for the model…")
    user.wait(lambda: tab.status.text() != "Waiting for the model…" and banner.isHidden())


@pytest.mark.slow
def test_the_notice_of_any_other_wait_outlasts_plain_news(open_window, monkeypatch):
    monkeypatch.setattr(notices, "_MILLISECONDS_SHOWN", 20)
    user = open_window()
    with held_up(monkeypatch, "step", compiling=False):
        user.player.step()
        user.wait(lambda: user.notice == "Getting ready…")
        until = time.monotonic() + 0.3
        user.wait(lambda: time.monotonic() > until)
        assert user.notice == "Getting ready…"
    user.settle()
    assert user.notice == ""


def test_the_time_left_is_reckoned_without_compiling(qapp, monkeypatch):
    job = Job(None, lambda report: None)
    started, compiled = job.started_at, compile_time.seconds()
    monkeypatch.setattr(compile_time, "seconds", lambda: compiled + 9)
    assert job.started_at == pytest.approx(started + 9, abs=1e-6)


@pytest.fixture
def compiler(user, monkeypatch, tmp_path):
    """Behind a window whose cache is empty."""
    monkeypatch.setenv("EPIGUI_CACHE", str(tmp_path / "cache"))
    monkeypatch.delenv("EPIGUI_COMPILE_AHEAD")
    compiler = BackgroundCompiler(user.player, user.window)
    yield compiler
    compiler.shut_down()


def compiling_processes():
    return [each for each in psutil.Process().children() if "epigui.precompiling" in each.cmdline()]


@pytest.mark.slow
def test_the_other_kernels_are_compiled_behind_the_window(user, compiler, monkeypatch):
    monkeypatch.setattr(background_compiler, "exercises_left", lambda: ["nothing", "fit"])
    monkeypatch.setattr(Compilation, "lower_priority", lambda _: None)  # Other tests would starve it.
    before = compile_time.seconds()
    user.wait(lambda: compiler.finished)
    assert record_of("fit").files
    assert compile_time.seconds() == before
    assert "Compiling nothing ahead failed" in error_log.log_path().read_text(encoding="utf-8")


@pytest.mark.slow
def test_it_waits_for_the_windows_own_kernels_yields_to_all_and_ends_with_the_window(user, compiler):
    compile_time.start()
    until = time.monotonic() + 0.7
    user.wait(lambda: time.monotonic() > until)
    compile_time.stop()
    assert compiler.running is None
    user.wait(lambda: compiler.running)
    assert compiler.running.exercise == user.scenario.model.name
    (process,) = compiling_processes()
    assert process.nice() == (psutil.IDLE_PRIORITY_CLASS if sys.platform == "win32" else 19)
    compiler.shut_down()
    assert not process.is_running()


def test_on_the_start_page_city_is_compiled_first_and_at_once(user, compiler):
    compiler.shut_down()
    unchosen = BackgroundCompiler(user.player, user.window, is_chosen=lambda: False)
    compile_time.start()
    try:
        user.wait(lambda: unchosen.running, 20)
        assert unchosen.running.exercise == "city" != user.scenario.model.name
    finally:
        compile_time.stop()
        unchosen.shut_down()


def test_nothing_is_compiled_ahead_with_nowhere_to_keep_it(user, compiler, tmp_path):
    (tmp_path / "cache").touch()
    user.wait(lambda: compiler.finished)
    assert compiler.running is None
    assert "Set EPIGUI_CACHE" in error_log.log_path().read_text(encoding="utf-8")
