import csv
import json
import os
import signal
import subprocess
import time

import pytest
from PIL import Image

import epigui
from tests.support import COMMAND, heeding_ctrl_c

SMALL = ("sars-paper", "--size", 30, "--days", 20, "--set", "initial_share=0.02")


def test_sweep_prints_a_row_for_each_point_and_run(cli, tmp_path):
    vary = ("--vary", "orthogonal=0.2:0.6:3", "--vary", "illness_days=2:4:2")
    code, output, _ = cli("sweep", *SMALL, *vary, "--runs", 2, "--chart", tmp_path / "heat.png")
    header, *rows = csv.reader(output.splitlines())
    assert code == 0
    assert header == ["orthogonal", "illness_days", "run", "cumulative_infections", "peak", "peak_day"]
    assert [row[:3] for row in rows[:3]] == [["0.2", "2", "0"], ["0.2", "2", "1"], ["0.2", "4", "0"]]
    single = cli("run", *SMALL, "--set", "orthogonal=0.6", "--set", "illness_days=4", "--runs", 2)[1]
    assert rows[-1][3] == single.split(",")[-1].strip()
    with Image.open(tmp_path / "heat.png") as picture:
        assert len(picture.getcolors(1 << 20)) > 20


def test_sensitivity_prints_indices_with_intervals(cli):
    output = cli("sensitivity", *SMALL, "--vary", "orthogonal=0.1:0.9", "--samples", 32)[1]
    first = next(csv.DictReader(output.splitlines()))
    assert first["parameter"] == "orthogonal"
    assert float(first["total_order_low"]) < float(first["total_order"]) < float(first["total_order_high"])


@pytest.mark.parametrize("method", ["abc", "network"])
@pytest.mark.slow
def test_fit_reads_a_file_and_saves_the_fitted_project(cli, tmp_path, method):
    cli("run", *SMALL, "--seed", 8, "--set", "orthogonal=0.3", "--csv", tmp_path / "cases.csv")
    reading = ("--cases", tmp_path / "cases.csv", "--date", "date", "--value", "cumulative_infections")
    saved = tmp_path / "fit.epigui"
    search = ("--vary", "orthogonal=0.1:0.9", "--method", method, "--simulations", 480)
    code, output, _ = cli("fit", *SMALL, *reading, *search, "--save", saved)
    found = json.loads(output)["parameters"]["orthogonal"]
    assert code == 0
    assert found["low"] <= found["estimate"] == pytest.approx(0.3, abs=0.12)
    assert json.loads(output)["r2"] > 0.8
    assert epigui.load(saved).parameters.orthogonal == found["estimate"] <= found["high"]


def test_plan_saves_its_answer_as_a_branch(cli, tmp_path):
    output = cli(
        "plan", *SMALL, "--doses", 200, "--first-day", 1, "--runs", 10, "--save", tmp_path / "a.epigui"
    )[1]
    events = epigui.load(tmp_path / "a.epigui", "Plan").events
    assert [zone["name"] for zone in json.loads(output)["zones"]] == [each.name for each in events[1:]] != []


# The command saves after some runs and then waits, so that no machine finishes before the signal.
SAVE_AND_WAIT = """
import time
from epigui.cli import main
from epigui.cli.options import experiments
from epigui.experiments.experiment import Session
experiments._SECONDS_BETWEEN_SAVES, tick = -1, Session.tick
def save_and_wait(session):
    if session.experiment.runs_done > 50:
        tick(session)
        time.sleep(60)
Session.tick = save_and_wait
main.main()
"""


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
@pytest.mark.slow
def test_ctrl_c_keeps_what_is_done_and_the_same_command_resumes(cli, tmp_path):
    arguments = ["ensemble", "sars-paper", "--runs", "6000", "--save", str(tmp_path / "a.epigui")]
    with subprocess.Popen(
        [COMMAND[0], "-c", SAVE_AND_WAIT, *arguments], stdout=subprocess.PIPE, preexec_fn=heeding_ctrl_c
    ) as process:
        while process.poll() is None and '"curves"' not in "".join(
            path.read_text() for path in tmp_path.glob("a.epigui")
        ):
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
        assert (process.stdout.read(), process.wait()) == (b"", 130)
    code, output, errors = cli(*arguments)
    assert (code, len(output.splitlines())) == (0, 6001)
    assert "Resuming" in errors
    assert output.startswith(cli("ensemble", "sars-paper", "--runs", 300)[1])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("sweep sars-paper", "Add --vary"),
        ("sweep sars-paper --vary orthogonal=0.5:0.2:3", "is empty"),
        ("sweep sars-paper --vary orthogonal=0:2:3", "within 0 to 1"),
        ("sweep sars-paper --vary orthogonal=0:1", "NAME=LOW:HIGH:COUNT"),
        ("sweep sars-paper --vary orthogonal=0:1:0", "equal to 1"),
        ("sweep sars-paper --vary ortogonal=0:1:3", "orthogonal"),
        ("sweep sars-paper --vary illness_days=1.5:4:3", "whole number"),
        ("sweep sars-paper --vary orthogonal=0:1:1000 --runs 900000", "at most 20,000,000"),
        ("sweep abu-dhabi --vary escape=0:1:3", "auto_quarantine"),
        ("sensitivity sars-paper --vary orthogonal=0.3:0.3", "is empty"),
        ("fit sars-paper --days 1 --vary orthogonal=0:1", "within the simulated days"),
        ("fit sars-paper --hold-back 40 --vary orthogonal=0:1", "Hold back fewer"),
        ("fit pdca-open --vary gamma=1:2", "--cases"),
        ("fit sars-paper --vary orthogonal=0:1 --method guess", "network"),
        ("ensemble sars-paper --against Baseline", "another branch"),
        ("ensemble sars-paper --scheduler nonsense", "tcp://HOST:PORT"),
        ("plan sars-paper --first-day 90", "too late"),
        ("plan abu-dhabi --doses 5", "larger budget"),
    ],
)
def test_a_mistake_names_its_cause(cli, arguments, words):
    code, output, errors = cli(*arguments.split())
    assert (code, output) == (2, "")
    assert words in errors
