"""The archive's size, and the time to the first window, packaged and not."""

import json
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from tests.benchmarks.timing import in_a_window, report, side_by_side
from tests.support import COMMAND, ROOT


def seconds_to_window(command):
    start = time.perf_counter()
    with subprocess.Popen(command) as app:
        look = ["xdotool", "search", "--onlyvisible", "--pid", str(app.pid)]
        while subprocess.run(look, capture_output=True, check=False).returncode:
            assert app.poll() is None
            time.sleep(0.02)
        seconds = time.perf_counter() - start
        app.kill()
    return seconds


def launches():
    commands = ([os.environ["PACKAGED"]], COMMAND)
    print(json.dumps(side_by_side(*(partial(seconds_to_window, each) for each in commands))))


def main():
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(
            [sys.executable, ROOT / "packaging" / "make_package.py", folder], check=True, capture_output=True
        )
        size = next(Path(folder).glob("EpiGUI-*")).stat().st_size / 1e6
        report("archive", f"{size:.0f} MB", "≤ 220 MB", size <= 220)
        packaged, plain = in_a_window(launches, PACKAGED=f"{folder}/EpiGUI/EpiGUI-app")
    figure = f"{packaged:.2f} / {plain:.2f} = {packaged / plain:.2f} ×"
    report("seconds to the window, packaged and not", figure, "≤ 1.5 ×", packaged / plain <= 1.5)
