import os
import socket

import numpy as np
import pytest

import epigui
from epigui.engine.project import Project
from epigui.experiments.cluster import open_workers
from epigui.experiments.experiment import Session
from epigui.files.designs import DESIGNS
from epigui.files.projects import Document, write_project
from tests.experiments import cluster_node
from tests.experiments.local_cluster import local_cluster
from tests.fitting.outbreak_reports import town
from tests.support import small_experiment

# Dask leaves sockets for the garbage collector to close.
pytestmark = pytest.mark.filterwarnings(
    "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
)


@pytest.fixture(autouse=True)
def only_this_computer(monkeypatch):
    monkeypatch.setattr("distributed.utils._get_ip", cluster_node.own_address)


@pytest.fixture
def cluster(tmp_path):
    with local_cluster(tmp_path) as started:
        yield started


def killing(process, after):
    def watch(experiment):
        if experiment.runs_done >= after:
            process.kill()

    return watch


@pytest.mark.slow
def test_threads_and_a_cluster_agree_even_when_a_worker_is_killed(cluster, cli, tmp_path):
    address, processes = cluster
    with_ages = town("covid", people=20_000).with_ages(epigui.load_ages("Niger"))
    closed = with_ages.with_events(
        epigui.intervention("close-schools", day=5),
        epigui.intervention("vaccinate", day=2, doses_a_day=300, delay=3),
        epigui.intervention("isolate-cases", day=10),
    )
    write_project(tmp_path / "ages.epigui", Document(Project.of(closed)))
    for kind in DESIGNS:
        experiment = small_experiment(kind, "sirs")
        tables = Session(experiment).conduct(scheduler=address).outcome.tables
        for threads in (1, 2):
            np.testing.assert_equal(Session(experiment).conduct(threads).outcome.tables, tables)
    for name, *source in (
        ("run", "abu-dhabi"),
        ("run", "city", "--disease", "covid"),
        ("compare", "sars-paper"),
        ("ensemble", tmp_path / "ages.epigui", "--table", "runs"),
        ("report", tmp_path / "ages.epigui", "--what-if", "people-react"),
    ):
        command = (name, *source, "--runs", 6, "--days", 40)
        assert cli(*command, "--scheduler", address)[:2] == (0, cli(*command)[1])

    experiment = small_experiment("fit", "seiqrv")
    survived = Session(experiment, killing(processes[1], 30)).conduct(scheduler=address)
    assert processes[1].wait(5) != 0
    np.testing.assert_equal(survived.outcome.tables, Session(experiment).conduct().outcome.tables)

    session = Session(experiment, killing(processes[0], 30))
    with pytest.raises(epigui.InputError, match="resume"):
        session.conduct(scheduler=address)
    assert session.experiment.runs_done >= 30
    np.testing.assert_equal(Session(session.experiment).conduct().outcome.tables, survived.outcome.tables)


def test_an_unreachable_scheduler_is_named(cli, monkeypatch):
    monkeypatch.setattr("epigui.experiments.cluster._SECONDS_TO_CONNECT", 0.5)
    with socket.socket() as taken:
        taken.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{taken.getsockname()[1]}"
        code, output, errors = cli("ensemble", "sars-paper", "--scheduler", address)
    assert (code, output) == (2, "")
    assert f"No Dask scheduler answers at {address}" in errors


@pytest.mark.slow
def test_a_run_that_kills_its_workers_is_explained(tmp_path, monkeypatch):
    monkeypatch.setenv("DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES", "0")
    with (
        local_cluster(tmp_path) as (address, _),
        pytest.raises(epigui.InputError, match="died, most likely for want of memory"),
        open_workers(address, None, 1) as workers,
    ):
        list(workers.batches(lambda shared, codes: os._exit(*codes), None, [1]))
