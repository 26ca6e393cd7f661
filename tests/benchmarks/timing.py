import time

from epigui.engine.simulation import Simulation


def best_of(repeats, work):
    """The shortest time in seconds: other programs only ever add to it."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def seconds_a_step(scenario, threads=None, warm_days=0, repeats=3):
    """Of the product, with its daily counts, over the days after `warm_days`."""

    def once():
        simulation = Simulation(scenario, threads=threads)
        for _ in range(warm_days):
            simulation.step()
        days = scenario.days - warm_days
        return best_of(1, lambda: [simulation.step() for _ in range(days)]) / days

    Simulation(scenario.but(rows=20, columns=20)).step()
    return min(once() for _ in range(repeats))


def report(name, figure, target="", met=None):
    print(
        f"{name:58} {figure:>22}  {target:12} {'' if met is None else 'met' if met else 'MISSED'}", flush=True
    )
