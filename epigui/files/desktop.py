"""Tells the user's desktop about EpiGUI: an entry in its menu, and project files that open in it."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from epigui.engine.errors import InputError
from epigui.files.atomic import write_bytes
from epigui.files.projects import SUFFIX
from epigui.locations import RESOURCES

WINDOWED_PROGRAM = "EpiGUI-app"
"""It differs from the console's `epigui` by more than case, which Windows and macOS ignore."""
_MEDIA_TYPE = "application/x-epigui"
_MEDIA_TYPE_FILE = f"""<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="{_MEDIA_TYPE}">
    <comment>EpiGUI project</comment>
    <icon name="epigui"/>
    <glob pattern="*{SUFFIX}"/>
  </mime-type>
</mime-info>
"""


def _command() -> list[str]:
    program = Path(sys.executable)
    if getattr(sys, "frozen", False):
        return [str(program.with_stem(WINDOWED_PROGRAM))]
    return [str(program), "-m", "epigui"]


def _quoted(word: str) -> str:
    """The Exec key is unescaped twice: once as a string, and once as a command."""
    escaped = re.sub(r'(["`$\\])', r"\\\1", word)
    return '"' + escaped.replace("\\", "\\\\").replace("%", "%%").replace("\n", "\\n") + '"'


def desktop_entry(command: list[str]) -> str:
    return f"""[Desktop Entry]
Type=Application
Name=EpiGUI
Comment=Play, paint and compare epidemics
Exec={" ".join(map(_quoted, command))} %f
Icon=epigui
Categories=Education;Science;
MimeType={_MEDIA_TYPE};
StartupWMClass=EpiGUI
"""


def _register_with_freedesktop(remove: bool) -> None:
    shared = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")
    for place, content in (
        ("applications/epigui.desktop", os.fsencode(desktop_entry(_command()))),
        ("mime/packages/epigui.xml", _MEDIA_TYPE_FILE.encode()),
        ("icons/hicolor/scalable/apps/epigui.svg", (RESOURCES / "icons" / "epigui.svg").read_bytes()),
    ):
        if remove:
            (shared / place).unlink(missing_ok=True)
        else:
            (shared / place).parent.mkdir(parents=True, exist_ok=True)
            write_bytes(shared / place, content)
    for program, folder in (("update-mime-database", "mime"), ("update-desktop-database", "applications")):
        if shutil.which(program):
            subprocess.run([program, shared / folder], capture_output=True, check=False)


def _register_with_windows(remove: bool) -> None:
    if sys.platform == "win32":
        import winreg

        kind, command = "EpiGUI.Project", _command()
        values = {
            SUFFIX: kind,
            rf"{kind}\shell\open\command": f'{subprocess.list2cmdline(command)} "%1"',
            rf"{kind}\shell\open": "",
            rf"{kind}\shell": "",
            rf"{kind}\DefaultIcon": command[0],
            kind: "EpiGUI project",
        }
        for name, value in values.items():
            key = rf"Software\Classes\{name}"
            if remove:
                with suppress(FileNotFoundError):
                    winreg.DeleteKey(winreg.HKEY_CURRENT_USER, key)
            else:
                winreg.SetValue(winreg.HKEY_CURRENT_USER, key, winreg.REG_SZ, value)


def register(remove: bool = False) -> str:
    """For this user only. Returns what was done, in words."""
    system = sys.platform
    if system == "darwin":
        return "Move EpiGUI into the Applications folder; macOS does the rest."
    try:
        (_register_with_windows if system == "win32" else _register_with_freedesktop)(remove)
    except OSError as error:
        raise InputError(
            f"The desktop's settings could not be changed ({error}). Check that you may write there."
        ) from None
    if remove:
        return "EpiGUI is no longer registered with the desktop."
    menu = "" if system == "win32" else " It is also in your applications menu."
    return f"A double-click on a project now opens it in EpiGUI.{menu} Do this again if you move EpiGUI."
