"""Large files, each read in a process of its own, at two sizes."""

import datetime
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from tests.benchmarks.timing import report

MEASURE = """
import re, sys, time, warnings, epigui
warnings.simplefilter("ignore")
# getrusage would count the peak of the process that started this one.
peak = lambda: int(re.search("VmHWM:[^0-9]*([0-9]+)", open("/proc/self/status").read())[1]) / 1000
before, start, path = peak(), time.perf_counter(), sys.argv[1]
epigui.load_cases(path, where={"county": "County 7"}) if path.endswith("csv") else epigui.load_map(path).terrain((300, 300))
print(f"{time.perf_counter() - start:.1f} s, {peak() - before:.0f} MB")
"""


def write_cases(path, megabytes):
    with path.open("w") as file:
        file.write("date,county,state,fips,cases,deaths\n")
        for day in range(megabytes * 7):
            date = datetime.date(2020, 1, 1) + datetime.timedelta(day)
            file.writelines(
                f"{date},County {n},State {n % 50},{n:05},{day * n},{day * n // 70}\n" for n in range(3000)
            )


def write_map(path, megabytes):
    angles = np.linspace(0, 2 * np.pi, 440)
    ring = np.column_stack([np.cos(angles), np.sin(angles)]) * (0.055 + 0.002 * np.sin(70 * angles))[:, None]
    shapes = (
        (ring + np.array([n % 70, 400 + n // 70]) / 10).round(6).tolist() for n in range(100 * megabytes)
    )
    features = [
        {"type": "Feature", "properties": {}, "geometry": {"type": "Polygon", "coordinates": [each]}}
        for each in shapes
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def main():
    with tempfile.TemporaryDirectory() as folder:
        for name, write, sizes in (
            ("cases.csv", write_cases, (25, 100)),
            ("map.geojson", write_map, (12, 50)),
        ):
            for megabytes in sizes:
                write(path := Path(folder) / name, megabytes)
                figure = subprocess.run(
                    [sys.executable, "-c", MEASURE, path], capture_output=True, text=True, check=True
                ).stdout
                report(f"{name}, {path.stat().st_size / 1e6:.0f} MB: time and added memory", figure.strip())
