"""What a run costs the parts of a Dask cluster that more machines do not multiply."""

import tempfile
from unittest import mock

import numpy as np
import psutil

import epigui
from tests.benchmarks.timing import report
from tests.experiments.cluster_node import own_address
from tests.experiments.local_cluster import local_cluster

RUNS = 10_000


def main():
    scenario = epigui.load("abu-dhabi")
    with (
        tempfile.TemporaryDirectory() as folder,
        mock.patch("distributed.utils._get_ip", own_address),
        local_cluster(folder) as (address, started),
    ):
        processes = [psutil.Process(), *(psutil.Process(each.pid) for each in started)]

        def busy():
            return np.array([sum(each.cpu_times()[:2]) for each in processes])

        epigui.ensemble(scenario, 200, scheduler=address)
        before = busy()
        epigui.ensemble(scenario, RUNS, scheduler=address)
        client, scheduler, *workers = 1000 * (busy() - before) / RUNS
    report(
        "abu-dhabi: ms of CPU a run in workers, client, scheduler",
        f"{sum(workers):.2f}, {client:.2f}, {scheduler:.2f}",
    )
    report(
        "worker cores that one client and scheduler can feed", f"{sum(workers) / max(client, scheduler):.0f}"
    )
