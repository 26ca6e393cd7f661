import configparser
import subprocess
import sys

import pytest

from epigui.files.desktop import desktop_entry

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="these are freedesktop.org's files")


def test_registering_and_undoing_it(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    assert cli("desktop")[0] == 0
    entry = configparser.ConfigParser(interpolation=None)
    entry.read(tmp_path / "applications" / "epigui.desktop")
    command = entry["Desktop Entry"]["Exec"].replace("%f", "--version")
    assert subprocess.check_output(command, shell=True, text=True).startswith("EpiGUI ")
    media_type = (tmp_path / "mime" / "packages" / "epigui.xml").read_text()
    assert entry["Desktop Entry"]["MimeType"].strip(";") in media_type
    assert cli("desktop", "--remove")[0] == 0
    assert list(tmp_path.rglob("epigui.*")) == []


def test_an_awkward_path_is_quoted():
    assert r'Exec="/é ü/100%% \\$a \\"b\\" \\\\" %f' in desktop_entry(['/é ü/100% $a "b" \\'])


def test_a_folder_that_cannot_be_written(cli, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "file"))
    code, _, errors = cli("desktop")
    assert code == 2
    assert "Check that you may write there" in errors
