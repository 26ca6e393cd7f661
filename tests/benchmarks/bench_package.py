"""A release's package: its size, its first runs against its second, and the speed of each level of processor."""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from epigui.engine.compiling.processors import LEVELS, usable_features
from tests.benchmarks.timing import best_of, in_a_window, report, seconds_a_step, side_by_side
from tests.support import COMMAND, MODELS, ROOT, on_a_screen

OUTBREAKS = ROOT / "resources" / "outbreaks"
FIRST_RUNS = {
    **{model: ("run", model) for model in MODELS},
    "an ensemble": ("ensemble", "abu-dhabi", "--runs", "10"),
    "a fit": (
        *("fit", "city", "--disease", "sars", "--set", "people=14000000"),
        *("--cases", OUTBREAKS / "sars_2003_beijing.csv"),
    ),
}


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


def first_and_second(command, rounds):
    """The shortest times of a launch with an empty home, and of the next launch with that home."""
    pairs = []
    for _ in range(rounds):
        with tempfile.TemporaryDirectory() as home:
            environment = {"HOME": home, "PATH": os.defpath}
            launch = partial(
                subprocess.run, command, env=environment, cwd=home, check=True, capture_output=True
            )
            pairs.append([best_of(1, launch) for _ in range(2)])
    return map(min, zip(*pairs, strict=True))


def time_steps():
    """For each name that it reads, it prints that job's seconds a step."""
    import epigui
    from tests.benchmarks.bench_kernels import BUSY, STANDARD

    jobs = {
        "sirs": (STANDARD, 0),
        **BUSY,
        "city": (epigui.load("city").but(rows=200, columns=200, days=100), 60),
    }
    for name in sys.stdin:
        scenario, day = jobs[name.strip()]
        print(seconds_a_step(scenario, threads=1, warm_days=day), flush=True)


def compare_levels():
    def seconds(process, model):
        print(model, file=process.stdin, flush=True)
        return float(process.stdout.readline())

    levels = [level for level in LEVELS if LEVELS[level] <= usable_features()]
    command = [sys.executable, "-c", f"from {__name__} import time_steps; time_steps()"]
    start = partial(
        subprocess.Popen, command, cwd=ROOT, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    )
    with ExitStack() as stack:
        settings = [{}, *({"NUMBA_CPU_NAME": level, "NUMBA_CPU_FEATURES": ""} for level in levels)]
        processes = [stack.enter_context(start(env=os.environ | each)) for each in settings]
        print(f"Speed at {', '.join(levels)}, against kernels for this very processor:")
        for model in MODELS:
            own, *others = side_by_side(*(partial(seconds, each, model) for each in processes), rounds=3)
            report(f"  {model}", ", ".join(f"{own / each:.2f}" for each in others))


def main():
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(
            [sys.executable, ROOT / "packaging" / "make_package.py", folder], check=True, capture_output=True
        )
        size = next(Path(folder).glob("EpiGUI-*")).stat().st_size / 1e6
        report("archive", f"{size:.0f} MB", "≤ 320 MB", size <= 320)
        program = Path(folder, "EpiGUI", "epigui")
        commands = {name: [program, *words] for name, words in FIRST_RUNS.items()}
        for name, command in (commands | {"the self-test": on_a_screen(program, "self-test")}).items():
            first, second = first_and_second(command, 3 if name in commands else 1)
            figure = f"{first:.2f} / {second:.2f} = {first / second:.2f} ×"
            report(
                f"{name}: seconds of the first run and the second", figure, "≤ 1.5 ×", first <= 1.5 * second
            )
        packaged, plain = in_a_window(
            launches, PACKAGED=f"{folder}/EpiGUI/EpiGUI-app", EPIGUI_COMPILE_AHEAD="0"
        )
    figure = f"{packaged:.2f} / {plain:.2f} = {packaged / plain:.2f} ×"
    report("seconds to the window, packaged and not", figure, "≤ 1.5 ×", packaged / plain <= 1.5)
    compare_levels()
