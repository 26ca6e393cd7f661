import csv
import json
import re

import numpy as np
import pytest

import epigui
from epigui.experiments.statistics import Interval
from epigui.models.sis.parameters import SisParameters
from epigui.studies import verdicts
from epigui.studies.catalogue import STUDIES
from epigui.studies.report import report_files
from epigui.studies.runner import Assumptions, StudyRunner
from epigui.studies.sis import TABLE_1
from epigui.studies.study import conduct_studies
from tests.support import ROOT

GONE = "Three seeds are gone after 11 days"


def findings_of(name, **assumptions):
    return list(conduct_studies([(STUDIES[name], Assumptions(quick=True, **assumptions))]))[-1]


def verdicts_of(findings):
    return {claim.text: claim.verdict for claim in findings.claims}


def documented_verdicts():
    """For each study, the manual's count of each verdict, and then of the claims that are counted apart."""
    page = (ROOT / "docs" / "explanation" / "replication.md").read_text(encoding="utf-8")
    rows = dict(re.findall(r"^\| `(\w+)` \|(.*)\|$", page, re.MULTILINE))
    return {study: [int(count) for count in rows[study].split("|")] for study in STUDIES}


def test_breaking_a_rule_changes_verdicts(monkeypatch):
    whole = verdicts_of(findings_of("sis"))
    assert whole[GONE] == "reproduced"
    monkeypatch.setattr(SisParameters, "recovering", lambda self, day: self.recovery[0])
    broken = verdicts_of(findings_of("sis"))
    assert broken[GONE] == "not reproduced"
    assert sum(whole[text] != broken[text] for text in whole) >= 4


@pytest.mark.slow
def test_the_whole_report(cli, tmp_path, qapp):
    code, out, _ = cli("study", "all", "--quick", "--out", tmp_path / "é r", "--page", tmp_path / "page.md")
    assert code == 0
    folder = tmp_path / "é r"
    claims = json.loads((folder / "claims.json").read_text(encoding="utf-8"))
    assert len(claims) == len(out.splitlines()) >= 40
    assert {each["study"] for each in claims} == set(STUDIES)
    assert {each["verdict"] for each in claims} == set(verdicts.VERDICTS)
    found = {each["claim"]: each for each in claims}
    assert found["Five days of illness give 1,983 cases"]["verdict"] == "not reproduced"
    assert found["The paper's rates give the size of the outbreak in the US"]["reason"]
    assert "Under in-place" in found["Five days of illness give 1,983 cases"]["other_readings"]
    assert found["Three days of illness give 348 cases"]["verdict"] == verdicts.WEAK
    assert found["R0 is 1.0319"]["kind"] == "arithmetic"
    assert found["The model can follow Beijing's curve with other settings"]["kind"] == "fitted"
    assert all(bool(each["why_weak"]) == (each["verdict"] == verdicts.WEAK) for each in claims)
    assert found["The monthly cases have the shape of Table 6"]["chosen_on_this_data"]
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert all(each.startswith(("data:", "#")) for each in re.findall(r'(?:src|href)="([^"]{1,9})', page))
    assert (
        page.count("<img")
        == page.count("Open in the simulator")
        == len(list(folder.glob("projects/*")))
        >= 20
    )
    assert page.count("readings were tried") == len(list(folder.glob("tables/*-trials.csv"))) == len(STUDIES)
    assert (folder / "report.pdf").read_bytes().startswith(b"%PDF")
    with (folder / "tables" / "claims.csv").open(encoding="utf-8-sig") as file:
        assert [row["verdict"] for row in csv.DictReader(file)] == [each["verdict"] for each in claims]
    assert all(epigui.load(path).days for path in folder.glob("projects/*"))
    assert all(each["claim"] in (tmp_path / "page.md").read_text(encoding="utf-8") for each in claims)
    # A quick pass can change a verdict, but not which claims there are, or which are counted apart.
    for study, (*tested, apart) in documented_verdicts().items():
        kinds = [each["kind"] for each in claims if each["study"] == study]
        assert len(kinds) == sum(tested) + apart
        assert kinds.count("fitted") + kinds.count("arithmetic") == apart


def test_a_figure_opens_on_the_run_of_median_size():
    runner = StudyRunner(Assumptions(seed=5), lambda _: None, None, None)
    runs = runner.runs(runner.scenario("h1n1-china"), 21).passing(100)
    assert 3 < len(runs) < 21
    assert (
        epigui.run(runs.typical()).table["cumulative_infections"][-1] == np.sort(runs.sizes)[len(runs) // 2]
    )


def test_changed_assumptions_are_used_and_named(cli, tmp_path, qapp):
    assert cli("study", "sis", "--quick", "--set", "virulence=0.1", "--seed", 3, "--out", tmp_path)[0] == 0
    first = json.loads((tmp_path / "claims.json").read_text(encoding="utf-8"))[0]
    assert (first["verdict"], first["changed"], first["seed"]) == ("not reproduced", "virulence=0.1", 3)


def test_too_few_days_leave_a_claim_unchecked():
    assert set(verdicts_of(findings_of("sis", adjust=lambda each: each.but(days=5))).values()) == {
        "not checkable"
    }


@pytest.mark.slow
def test_a_change_stays_text_in_the_report(qapp):
    files = dict(report_files([findings_of("sis", changes=("=1+<b>x",))]))
    assert b"=1+&lt;b&gt;x" in files["report.html"]
    assert b",'=1+<b>x," in files["tables/claims.csv"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["sir"], "Did you mean"),
        (["sis", "--set", "virulense=1"], '"virulence"'),
        (["all", "--set", "q1=2"], "from 0 to 1"),
        (["sirs", "--reading", "inplace"], '"in-place"'),
        (["sis", "--reading", "in-place"], "no reading"),
        (["sirs", "--reading", "random-seed", "--reading", "reported-seeds"], "Choose one"),
        (["sis", "--at", "5:q1=0.2"], "no parameter"),
    ],
)
def test_mistakes_are_refused_before_any_work(cli, tmp_path, arguments, words):
    code, _, errors = cli("study", *arguments, "--out", tmp_path / "new")
    assert (code, words in errors, (tmp_path / "new").exists()) == (2, True, False)


def test_each_row_of_the_papers_table_counts_the_whole_grid():
    assert set(TABLE_1.sum(axis=1)) == {1600}


def test_each_rule_can_give_each_verdict():
    values, noise = np.arange(101.0), np.random.default_rng(0).normal(size=101)
    graded = [
        [verdicts.among_runs(paper, 200 + values) for paper in (250, 299, 301)],
        [verdicts.among_closest(rank, 120) for rank in (6, 24, 25)],
        [verdicts.within_sampling_error(Interval(0.5, 0.4, 0.6), ours) for ours in (0.59, 0.69, 0.71)],
        [verdicts.good_fit(r2) for r2 in (0.9, 0.6, float("nan"))],
        [verdicts.in_most_runs(values < count, "") for count in (95, 60, 40)],
        [verdicts.close_to(11, ours, 0, 1) for ours in (11, 12, 13)],
        [
            verdicts.rising(values, values + noise + one, values + other)
            for one, other in ((1, 2), (3, 2), (1, 0))
        ],
        [
            verdicts.identified(0.5, Interval(*ours))
            for ours in ((0.55, 0.4, 0.6), (0.5, 0.1, 0.8), (0.7, 0.6, 0.8))
        ],
        [verdicts.without_exception(*counts, "") for counts in ((20, 0), (20, 2), (0, 0))],
    ]
    for judgements in graded:
        assert tuple(each.verdict for each in judgements) == ("reproduced", "partly", "not reproduced")


def test_a_pass_that_could_hardly_fail_is_weak_and_a_failure_stays_one():
    values = np.arange(101.0)
    assert [verdicts.among_runs(shift + 50, shift + values).verdict for shift in (129, 130)] == [
        verdicts.WEAK,
        "reproduced",
    ]
    assert "1.80 times" in verdicts.among_runs(50, values).weakness
    assert verdicts.among_runs(99, values).verdict == "partly"
    assert [verdicts.foregone(verdicts.good_fit(r2), "why").verdict for r2 in (1, 0)] == [
        verdicts.WEAK,
        "not reproduced",
    ]


def test_the_readme_gives_the_counts_of_the_verdicts():
    *counts, apart = map(sum, zip(*documented_verdicts().values(), strict=True))
    readme = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
    sentence = re.search(r"Of the papers' .*?apart\.", readme)[0]
    assert list(map(int, re.findall(r"\d+", sentence))) == [sum(counts), *counts, apart]


@pytest.mark.parametrize("preset", ["sars-paper", "h1n1-china"])
def test_runs_made_together_equal_single_runs(preset):
    runner = StudyRunner(Assumptions(), lambda done: None, 2, None)
    scenario = runner.scenario(preset)
    together = runner.runs(scenario, 12)
    singly = runner.runs(scenario, 12, lambda simulation: {})
    assert together.sizes.max() > together.sizes.min()
    for name in ("day", *scenario.model.columns(scenario.parameters)):
        assert np.array_equal(together[name], singly[name])
