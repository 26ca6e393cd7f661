"""Whole runs."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from threading import Event

from epigui.engine.bands import MOST_THREADS, core_count
from epigui.engine.errors import check_whole
from epigui.engine.preflight import available_memory, bytes_needed
from epigui.engine.result import Result
from epigui.engine.scenario import Scenario
from epigui.engine.simulation import Simulation

MOST_RUNS = 10_000_000
Watcher = Callable[[Simulation], None]
"""Sees each day, from day 0. It may raise to stop the run."""


class Cancelled(Exception):
    """The user stopped the work."""


def check_threads(threads: int | None) -> None:
    if threads is not None:
        check_whole("The number of threads", threads, 1, MOST_THREADS)


def simulate(
    scenario: Scenario,
    run: int = 0,
    threads: int | None = None,
    watch: Watcher | None = None,
    daily: bool = True,
) -> Simulation:
    """The run, on its last day. Unless `daily`, the watcher sees only some days, which is quicker."""
    check_threads(threads)
    simulation = Simulation(scenario, check_whole("The run number", run, 0, 2**62), threads)
    while True:
        if watch:
            watch(simulation)
        if simulation.day >= scenario.days:
            return simulation
        if watch and daily:
            simulation.step()
        else:
            simulation.leap(scenario.days)


def result_of(simulation: Simulation) -> Result:
    state = simulation.state
    return Result.from_rows(simulation.scenario, state.rows, simulation.run, list(state.hints.values()))


def run_many(scenario: Scenario, runs: range, threads: int | None = None) -> Iterator[Result]:
    """The runs in order, worked out side by side."""
    check_threads(threads)
    workers = max(1, min(threads or core_count(), available_memory() // bytes_needed(scenario)))
    stopped = Event()

    def watch(_: Simulation) -> None:
        if stopped.is_set():
            raise Cancelled

    pending: deque[Future[Result]] = deque()
    with ThreadPoolExecutor(workers) as pool:
        try:
            for run in runs:
                pending.append(
                    pool.submit(lambda run: result_of(simulate(scenario, run, 1, watch, daily=False)), run)
                )
                if len(pending) > 2 * workers:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            stopped.set()
