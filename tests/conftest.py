import os

import pytest
from hypothesis import HealthCheck, settings

os.environ["QT_QPA_PLATFORM"] = "offscreen"
if os.name == "nt":  # There, the offscreen platform does not know where the fonts are.
    os.environ.setdefault("QT_QPA_FONTDIR", os.environ["WINDIR"] + "\\Fonts")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its idle threads spin, on the other worker's core.
os.environ["EPIGUI_COMPILE_AHEAD"] = "0"  # No window of a test starts a compiler behind it unasked.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def own_data_folder(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("EPIGUI_DATA", str(tmp_path_factory.mktemp("data")))


@pytest.fixture
def cli(capsys):
    """Runs the command line in this process, and returns its exit code, output and errors."""
    from epigui.cli.main import main

    def run(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main([str(each) for each in arguments])
        return stopped.value.code, *capsys.readouterr()

    return run


def pytest_collection_modifyitems(items):
    """The longest test starts first, so that the other worker does the rest meanwhile."""
    items.sort(key=lambda item: item.name != "test_the_package")
