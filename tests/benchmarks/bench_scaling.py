"""Many small runs, and how time and memory grow with the grid."""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

import epigui
from epigui.engine.randomness import fill_grid
from tests.benchmarks.timing import best_of, report, seconds_in, side_by_side

RUNS = 1000
SIDES = (1024, 2048, 4096, 8192)
BUSY = {
    "sars-paper": {"illness_days": 4, "initial_share": 0.001},
    "h1n1-us": {"initial_share": 0.001},
}
# In a process of its own, so that its peak is its own.
ONE_SIZE = """
import json, sys, time, threading, psutil, epigui
preset, side, values = json.loads(sys.argv[1])
scenario = epigui.load(preset).but(days=20).with_parameters(**values)
epigui.run(scenario)
epigui.run(scenario.but(rows=800, columns=800))
process, finished = psutil.Process(), threading.Event()
sizes = [process.memory_info().rss]
def watch():
    while not finished.wait(0.002):
        sizes.append(process.memory_info().rss)
threading.Thread(target=watch).start()
epigui.run(scenario.but(rows=side, columns=side))
finished.set()
start = time.perf_counter()
epigui.run(scenario.but(rows=side, columns=side))
print(json.dumps([time.perf_counter() - start, max(sizes) - sizes[0]]))
"""


def machine_gain():
    """What a second core gives to work that shares nothing. No program can gain more."""

    def work(_):
        values = np.empty(100_000)
        for _ in range(1000):
            fill_grid(1, 0, values)

    with ThreadPoolExecutor(2) as pool:
        return 2 * best_of(5, lambda: work(0)) / best_of(5, lambda: list(pool.map(work, range(2))))


def small_runs(preset):
    scenario = epigui.load(preset)
    epigui.ensemble(scenario, 10)
    one, two = side_by_side(
        *(partial(best_of, 1, partial(epigui.ensemble, scenario, RUNS, threads=count)) for count in (1, 2))
    )
    report(f"{RUNS:,} runs of {preset}: ms a run, on one core", f"{1000 * one / RUNS:.2f}")
    report("  two cores against one", f"{one / two:.2f} ×", "≥ 1.7 ×", one / two >= 1.7)
    kernels = sys.modules[scenario.model.automaton.__module__].kernel
    costs = []
    for _ in range(3):
        with seconds_in(kernels) as inside:
            whole = best_of(1, lambda: epigui.ensemble(scenario, RUNS, threads=1))
        costs.append(whole / sum(inside))
    report("  whole time against the time in kernels", f"{min(costs):.2f} ×", "≤ 1.3 ×", min(costs) <= 1.3)


def growth(preset):
    found = {}
    for side in SIDES:
        command = [sys.executable, "-c", ONE_SIZE, json.dumps([preset, side, BUSY[preset]])]
        seconds, peak = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
        found[side] = 1e9 * seconds / 20 / side**2, peak / side**2
        report(f"{preset} on {side}²: ns a cell update, bytes a cell", "{:.2f}, {:.1f}".format(*found[side]))
    ratio, most = found[8192][0] / found[2048][0], max(each[1] for each in found.values())
    report("  time a cell on 8192² against 2048²", f"{ratio:.2f} ×", "≤ 1.25 ×", ratio <= 1.25)
    report("  most bytes a cell", f"{most:.1f}", "≤ 16", most <= 16)


def main():
    report("this machine: two cores against one, on independent work", f"{machine_gain():.2f} ×")
    for preset in ("sars-paper", "h1n1-china", "h1n1-us", "abu-dhabi"):
        small_runs(preset)
    for preset in BUSY:
        growth(preset)
