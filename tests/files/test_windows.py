"""Where Windows differs. These also run under Wine; on other systems, what differs is imitated."""

import codecs
import ctypes
import errno
import os
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace
from unittest import mock

import numpy as np
import pytest
from PIL import Image

import epigui
from epigui.charts.export import movies
from epigui.charts.export.pages import Page
from epigui.cli.options.command_line import windows_word
from epigui.files import atomic, desktop, pipes
from epigui.files.names import windows_objection
from epigui.files.tables import save_for_spreadsheet, save_tables
from tests.support import COMMAND

ON_WINDOWS = sys.platform == "win32"
only_on_windows = pytest.mark.skipif(not ON_WINDOWS, reason="needs Windows, or `bootstrap.py wine`")


@pytest.fixture
def windows_rules(monkeypatch):
    monkeypatch.setattr(atomic, "_ON_WINDOWS", True)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("what if?.csv", "does not allow ? in a name"),
        ("run 12:30.csv", "does not allow : in a name"),
        ("a|b/run.csv", "does not allow | in a name"),
        ("a\tb.csv", "does not allow a control character"),
        ("con.csv", "keeps the name CON for a device"),
        ("Lpt1.tar.gz", "keeps the name LPT1 for a device"),
        ("run.", "end with a dot or a space"),
        ("a" * 256, "over 255 characters"),
    ],
    ids=range(8),
)
def test_a_forbidden_name_is_explained_before_the_run(cli, tmp_path, windows_rules, name, cause):
    for command in (
        ("run", "sis-random", "--csv"),
        ("run", "sis-random", "--save"),
        ("study", "sis", "--out"),
    ):
        code, _, errors = cli(*command, tmp_path / name)
        assert code == 2
        assert cause in errors
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    "name", [r"C:\a b\..\Zürich.csv", r"\\server\share\.a", r"\\?\C:\a", "NUL", "console.csv", "com10"]
)
def test_a_lawful_name_is_let_through(name):
    assert windows_objection(PureWindowsPath(name)) is None


@only_on_windows
def test_a_wildcard_that_the_shell_left_alone_is_explained(cli, tmp_path):
    assert "does not allow * in a name" in cli("cases", tmp_path / "*.csv")[2]


def test_a_path_that_is_too_long_is_not_called_a_missing_folder(tmp_path, windows_rules):
    with pytest.raises(epigui.InputError, match="too long for Windows"), atomic.replacing(tmp_path / "a.csv"):
        raise FileNotFoundError(errno.ENOENT, "No such file or directory", "C:" + "\\folder" * 40)


def test_a_file_that_is_open_for_a_moment_is_still_replaced(tmp_path, windows_rules, monkeypatch):
    (path := tmp_path / "a.csv").write_bytes(b"old")
    replace, scanner = Path.replace, path.open("rb")

    def refusing_while_open(draft, target):
        if not scanner.closed:
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(draft, target)

    if not ON_WINDOWS:
        monkeypatch.setattr(Path, "replace", refusing_while_open)
    monkeypatch.setattr(atomic, "_PAUSES", (0.01,))
    with pytest.raises(epigui.InputError, match="Close any program that has it open"):
        atomic.write_bytes(path, b"new")
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]
    monkeypatch.setattr(atomic, "time", SimpleNamespace(sleep=lambda _: scanner.close()))
    atomic.write_bytes(path, b"new")
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"new"]


@only_on_windows
def test_a_file_that_excel_shows_is_refused_before_the_work(tmp_path):
    import _winapi as api

    (path := tmp_path / "a.csv").write_bytes(b"old")
    others_may_read = 1
    handle = api.CreateFile(str(path), api.GENERIC_WRITE, others_may_read, 0, api.OPEN_EXISTING, 0, 0)
    with pytest.raises(epigui.InputError, match="Close any program that has it open"):
        atomic.check_writable(path)
    api.CloseHandle(handle)
    atomic.check_writable(path)


def test_a_closed_pipe_is_called_broken_and_other_errors_are_not():
    with pytest.raises(BrokenPipeError), pipes.writing_to_pipe():
        raise OSError(errno.EINVAL, "Invalid argument")
    with pytest.raises(OSError, match="full"), pipes.writing_to_pipe():
        raise OSError(errno.ENOSPC, "full")
    reading, writing = os.pipe()
    with os.fdopen(writing, "w", encoding="utf-8") as plain:
        stream = pipes.reporting_broken_pipe(plain)
        print("é", end="", file=stream, flush=True)
        assert os.read(reading, 10) == "é".encode()
        os.close(reading)
        with pytest.raises(BrokenPipeError), stream:
            print("more", file=stream)


@pytest.mark.parametrize(
    "words", [["presets"], pytest.param(["places", "San", "--most", "1000"], marks=pytest.mark.slow)]
)
def test_a_reader_that_has_gone_causes_no_message(words):
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*COMMAND, *words], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.stderr, done.returncode in (0, 1)) == (b"", True)


def test_an_ffmpeg_that_stops_early_gives_its_reason(tmp_path, monkeypatch):
    start = subprocess.Popen

    def failing(_, **options):
        process = start([sys.executable, "-c", "raise SystemExit('Unknown encoder')"], **options)
        if not ON_WINDOWS:
            process.stdin.close()
            process.stdin = mock.MagicMock(**{"write.side_effect": OSError(errno.EINVAL, "Invalid argument")})
        return process

    monkeypatch.setattr(subprocess, "Popen", failing)
    with pytest.raises(epigui.InputError, match=r"could not write the movie \(Unknown encoder\)"):
        movies._encode_mp4(tmp_path / "a.mp4", [Image.new("RGB", (999, 999))] * 9, Page(), 10)


def test_redirected_errors_are_utf_8():
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run([*COMMAND, "أبوظبي"], capture_output=True, env=environment)
    assert 'no command called "أبوظبي"' in done.stderr.decode("utf-8")


@pytest.mark.parametrize("european", [False, True])
@pytest.mark.parametrize("last", ["Paris", "أبوظبي"])
def test_a_spreadsheets_file_is_marked_once_if_its_text_needs_it(tmp_path, european, last):
    tables = [{"town": np.array(["Lagos"] * 200_000)}, {"town": np.array([last])}]
    save_for_spreadsheet(tmp_path / "window.csv", iter(tables), european)
    save_tables(tmp_path / "command.csv", tables, european)
    plain = ("town\n" + "Lagos\n" * 200_000 + f"{last}\n").encode()
    marked = codecs.BOM_UTF8 + plain
    assert (tmp_path / "window.csv").read_bytes() == (marked if european or last != "Paris" else plain)
    assert (tmp_path / "command.csv").read_bytes() == (marked if european else plain)
    assert len(list(tmp_path.iterdir())) == 2


WORDS = {
    r"C:\data\a.csv": r"C:\data\a.csv",
    "year,week": '"year,week"',
    "R&D <5>": '"R&D <5>"',
    'the "new" cases': '"the ""new"" cases"',
    "C:\\my data\\": '"C:\\my data\\\\"',
    'a\\"b': '"a\\\\""b"',
    "": '""',
}


def test_words_are_quoted_for_windows():
    assert {word: windows_word(word) for word in WORDS} == WORDS


@only_on_windows
def test_the_shell_gives_quoted_words_back():
    words = [sys.executable, "-c", "import sys; print(sys.argv[1:])", *WORDS]
    assert subprocess.check_output(" ".join(map(windows_word, words)), shell=True, text=True).strip() == str(
        list(WORDS)
    )


class Registry(dict):
    """As much of `winreg` as is used: values by key."""

    HKEY_CURRENT_USER = REG_SZ = None

    def subkeys(self, key):
        return [each.rpartition("\\")[2] for each in self if each.rpartition("\\")[0] == key]

    def SetValue(self, _, key, kind, value):
        for parent in PureWindowsPath(key).parents:
            self.setdefault(str(parent), "")
        self[key] = value

    def QueryValue(self, _, key):
        if key not in self:
            raise FileNotFoundError(key)
        return self[key]

    def OpenKey(self, _, key):
        self.QueryValue(_, key)
        return nullcontext(key)

    def QueryInfoKey(self, key):
        return (len(self.subkeys(key)),)

    def EnumKey(self, key, index):
        return self.subkeys(key)[index]

    def DeleteKey(self, _, key):
        self.QueryValue(_, key)
        if self.subkeys(key):
            raise PermissionError("Access is denied")
        del self[key]


@pytest.fixture
def registry(monkeypatch, tmp_path):
    """The real one where there is one, under a key that Explorer does not read."""
    (tmp_path / "pythonw.exe").touch()
    monkeypatch.setattr(desktop, "sys", SimpleNamespace(platform="win32", executable=tmp_path / "python.exe"))
    monkeypatch.setattr(desktop, "_CLASSES", classes := r"Software\EpiGUI tests")
    if not ON_WINDOWS:
        monkeypatch.setitem(sys.modules, "winreg", Registry())
        monkeypatch.setattr(ctypes, "windll", mock.Mock(), raising=False)
    import winreg

    user = winreg.HKEY_CURRENT_USER
    yield SimpleNamespace(
        read=lambda key: winreg.QueryValue(user, rf"{classes}\{key}"),
        write=lambda key, value: winreg.SetValue(user, rf"{classes}\{key}", winreg.REG_SZ, value),
    )
    desktop._delete_key(classes)


def test_projects_open_without_a_console_until_that_is_undone(cli, registry):
    assert cli("desktop")[0] == 0
    command = registry.read(rf"{registry.read('.epigui')}\shell\open\command")
    assert command.replace('"', "").endswith("pythonw.exe -P -m epigui %1")
    registry.write(r".epigui\OpenWithList\notepad.exe", "")
    registry.write(r"EpiGUI.Project\shell\edit\command", "notepad.exe")
    for _ in range(2):
        assert cli("desktop", "--remove")[0] == 0
    for key in (".epigui", "EpiGUI.Project"):
        with pytest.raises(FileNotFoundError):
            registry.read(key)


def test_a_suffix_that_another_program_took_over_stays(cli, registry):
    cli("desktop")
    registry.write(".epigui", "Other.File")
    assert cli("desktop", "--remove")[0] == 0
    assert registry.read(".epigui") == "Other.File"
