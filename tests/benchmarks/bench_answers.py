"""What an answer costs, beside the release 217dd79, which is taken from the git history."""

import io
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
from functools import partial
from pathlib import Path

import epigui
from tests.benchmarks.timing import best_of, report, side_by_side
from tests.support import ROOT

RELEASE = "217dd79"
RUNS = 10
# In a process of its own, so that either version can run it.
RUN_SOME = f"""
import sys, time, epigui
scenario = epigui.load(sys.argv[1])
epigui.run(scenario, threads=1)
start = time.perf_counter()
sizes = [epigui.run(scenario, seed=seed, threads=1).table["cumulative_infections"][-1] for seed in range({RUNS})]
print((time.perf_counter() - start) / {RUNS}, sum(sizes))
"""
SAVE_BRANCHES = """
import sys, epigui
from epigui.engine.project import Branch, Project
from epigui.files.projects import Document, write_project
from pathlib import Path
scenario = epigui.load(sys.argv[1])
fewer = scenario.with_events(epigui.Change(day=30, parameter="contacts", value=0.7))
write_project(Path(sys.argv[2]), Document(Project((Branch("Baseline", scenario), Branch("Fewer contacts", fewer)))))
"""


def python_in(source, *arguments):
    own = os.environ | {"PYTHONPATH": str(source)}
    own.pop("PYTHONDONTWRITEBYTECODE", None)
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, cwd=source, env=own, capture_output=True, text=True, check=True).stdout


def command_of(source, words, *more):
    return python_in(source, "main.py", *words.split(), *more)


def installed_release(folder):
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder / "release", filter="data")
    return folder / "release"


def compare_runs(name, release, old_project, new_project, target):
    sizes = {}

    def seconds(source, project):
        time, sizes[source] = python_in(source, "-c", RUN_SOME, project).split()
        return float(time)

    old, new = side_by_side(
        partial(seconds, release, old_project), partial(seconds, ROOT, new_project), rounds=3
    )
    report(
        name, f"{1000 * old:.0f}, {1000 * new:.1f}: {old / new:.1f} ×", f"≥ {target} ×", old / new >= target
    )
    if old_project == new_project:
        report(
            "  infections a run", f"{int(sizes[ROOT]) / RUNS:,.0f}", "the same", sizes[ROOT] == sizes[release]
        )


def compare_commands(name, old_command, new_command, rounds):
    times = [[best_of(1, old_command), best_of(1, new_command)] for _ in range(rounds)]
    old, new = map(statistics.median, zip(*times, strict=True))
    report(name, f"{old:.2f}, {new:.2f}: {old / new:.1f} ×", "≥ 2 ×", old / new >= 2)


def two_cores(project):
    scenario = epigui.load(project)
    epigui.ensemble(scenario, 10)
    tables = {}

    def seconds(threads):
        def work():
            tables[threads] = epigui.ensemble(scenario, 1000, threads=threads).table

        return best_of(1, work)

    one, two = side_by_side(partial(seconds, 1), partial(seconds, 2), rounds=1)
    report("1,000 runs of Lisbon: two cores against one", f"{one / two:.2f} ×", "≥ 1.8 ×", one / two >= 1.8)
    same = all((tables[1][name] == tables[2][name]).all() for name in tables[1])
    report("  their tables", "the same" if same else "differ", "the same", same)


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        release = installed_release(folder)
        measles, lisbon, aged, branches = (folder / f"{each}.epigui" for each in ("a", "b", "c", "d"))
        town = "run city --size 80 --days 300"
        command_of(release, f"{town} --disease measles --map Lubbock --set immune_share=0.95 --save", measles)
        command_of(release, f"{town} --disease covid --map Lisbon --save", lisbon)
        python_in(release, "-c", SAVE_BRANCHES, lisbon, branches)
        ages = "--disease covid --ages Portugal --age-groups 0,5,20,50,65"
        epigui.save(
            epigui.load(lisbon)
            .with_disease(epigui.load_disease("covid"))
            .with_ages(epigui.load_ages("Portugal", groups=(0, 5, 20, 50, 65))),
            aged,
        )
        print(f"Each row gives {RELEASE}, then today's code, and then how many times as fast that is.")
        compare_runs("Measles in Lubbock, 95 % immune: ms a run", release, measles, measles, target=5)
        compare_runs("COVID-19 in Lisbon: ms a run", release, lisbon, lisbon, target=2)
        compare_runs("  with five age groups and superspreading", release, lisbon, aged, target=0.5)
        compare_commands(
            "compare, and report with ages and uncertain values: s",
            partial(command_of, release, "compare --runs 100", branches),
            partial(command_of, ROOT, f"report --runs 100 {ages}", branches),
            rounds=3,
        )
        one_day = "run sars-paper --days 1"
        command_of(release, one_day)
        command_of(ROOT, one_day)
        compare_commands(
            "A one-day run: s",
            partial(command_of, release, one_day),
            partial(command_of, ROOT, one_day),
            rounds=9,
        )
        two_cores(lisbon)
