import csv
import datetime
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

import epigui
from epigui.charts.export import movies
from epigui.charts.plots import axes
from epigui.engine.project import Project
from epigui.models.disease_drafts import DiseaseDraft, with_draft
from tests.support import ROOT

SAMPLE = ROOT / "tests" / "files" / "format-1.epigui"
pytestmark = pytest.mark.usefixtures("qapp")


def texts(path):
    return [
        "".join(each.itertext()).strip()
        for each in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")
    ]


def test_svg_has_real_text_and_names_stay_text(cli, tmp_path):
    assert (
        cli("run", SAMPLE, "--compare", "--chart", tmp_path / "a.svg", "--picture", tmp_path / "b.svg")[0]
        == 0
    )
    assert {"Sample: current cases", "Baseline", "Café =1+1", "People"} <= set(texts(tmp_path / "a.svg"))
    assert "<image" not in (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert {"<b>x", "Harbour", "Infected"} <= set(texts(tmp_path / "b.svg"))


def test_a_pdf_is_vector_at_the_chosen_size(cli, tmp_path):
    cli("run", "sars-paper", "--chart", tmp_path / "a.pdf", "--figure-size", "12.7x7.62")
    content = (tmp_path / "a.pdf").read_bytes()
    assert [float(each) for each in re.search(rb"MediaBox \[0 0 (\S+) (\S+)\]", content).groups()] == [
        360,
        216,
    ]
    assert b"/FontFile2" in content
    assert b"/Subtype /Image" not in content


def test_a_high_dpi_scales_lines_and_text_alike(cli, tmp_path):
    ink = []
    for dpi in (150, 600):
        cli("run", "sars-paper", "--chart", tmp_path / "a.png", "--dpi", dpi)
        with Image.open(tmp_path / "a.png") as image:
            ink.append(255 - np.asarray(image.convert("L")).mean())
    assert ink[0] == pytest.approx(ink[1], rel=0.1)


def test_pictures_of_abu_dhabi_carry_the_credit(cli, tmp_path):
    cli(
        "run",
        "abu-dhabi",
        "--days",
        30,
        "--picture",
        tmp_path / "a.svg",
        "--contact-sheet",
        tmp_path / "b.svg",
    )
    for name in ("a.svg", "b.svg"):
        assert any("© OpenStreetMap contributors" in text for text in texts(tmp_path / name))


@pytest.mark.slow
@pytest.mark.parametrize(("count", "caption"), [(13, "Day 120 · 29 Aug 2009"), (48, "Day 120")])
def test_a_contact_sheets_captions_are_whole(cli, tmp_path, count, caption):
    days = ",".join(str(120 + day) for day in range(count))
    cli(
        "run",
        "abu-dhabi",
        "--days",
        120 + count,
        "--size",
        20,
        "--contact-sheet",
        tmp_path / "a.svg",
        "--sheet-days",
        days,
    )
    assert caption in texts(tmp_path / "a.svg")
    assert not any("…" in text for text in texts(tmp_path / "a.svg"))


@pytest.mark.parametrize(
    ("arguments", "title"),
    [
        (["city", "--map", "abu-dhabi"], "Textbook SEIR in Abu Dhabi"),
        (["city", "--map", "abu-dhabi", "--disease", "measles"], "Measles in Abu Dhabi"),
        (["sars-paper", "--map", "abu-dhabi"], "Abu Dhabi"),
        (["abu-dhabi", "--map", "abu-dhabi"], "Abu Dhabi, 2009"),
    ],
)
def test_a_title_names_the_disease_and_the_place_that_were_run(cli, tmp_path, arguments, title):
    cli("run", *arguments, "--days", 2, "--picture", tmp_path / "a.svg")
    assert texts(tmp_path / "a.svg")[0].startswith(f"{title} · Day 2")


@pytest.mark.parametrize("flag", ["--chart", "--picture"])
def test_a_long_title_is_whole(cli, tmp_path, flag):
    title = "Seasonal influenza among the schools of the northern districts, had they stayed open all winter"
    epigui.save(epigui.load("city").but(title=title, days=2), tmp_path / "a.epigui")
    cli("run", tmp_path / "a.epigui", flag, tmp_path / "a.svg")
    assert title not in " | ".join(texts(tmp_path / "a.svg"))
    assert title in " ".join(texts(tmp_path / "a.svg"))


def test_a_title_follows_a_disease_that_is_renamed():
    scenario = epigui.load("city")
    disease = scenario.model.disease
    draft = DiseaseDraft(disease.but(title="Our fever"))
    for title, after in ((disease.title, "Our fever"), ("My report", "My report")):
        assert with_draft(Project.of(scenario.but(title=title)), draft)[0].scenario.title == after


@pytest.mark.slow
def test_a_gif_has_a_frame_a_day(cli, tmp_path):
    cli("run", "sis-network", "--movie", tmp_path / "a.gif")
    with Image.open(tmp_path / "a.gif") as image:
        assert image.n_frames == 21


def test_mp4_where_ffmpeg_is_installed_and_a_cure_where_not(cli, tmp_path, monkeypatch):
    if movies.has_ffmpeg():
        assert cli("run", "sis-network", "--movie", tmp_path / "a.mp4")[0] == 0
        assert (tmp_path / "a.mp4").read_bytes()[4:8] == b"ftyp"
    monkeypatch.setenv("PATH", "")
    assert "save a .gif" in cli("run", "sis-network", "--movie", tmp_path / "b.mp4")[2]


def test_european_csv(cli, tmp_path):
    cli("run", "sis-three-seeds", "--european", "--csv", tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_text(encoding="utf-8-sig").splitlines()[
        1
    ] == "0;0;1597;0;0;0;0;1;0;0;1;0;1;0,0014375"


def test_a_probe_named_like_a_formula_stays_text(cli, tmp_path):
    names = ("=1+1", "-2", "@x", 'a,"b"')
    epigui.save(
        epigui.load("sars-paper").but(
            probes=tuple(epigui.Probe(name=name, point=(0.505, 0.505)) for name in names)
        ),
        tmp_path / "a.epigui",
    )
    cli("run", tmp_path / "a.epigui", "--probes", tmp_path / "a.csv")
    rows = list(csv.reader((tmp_path / "a.csv").read_text().splitlines()))[1:]
    assert rows == [[name, "0", "2003-04-21"] for name in ("'=1+1", "'-2", "'@x", 'a,"b"')]


def test_the_grid_of_a_day_adds_up_to_that_days_counts(cli, tmp_path):
    last = cli("run", "sars-paper", "--size", "30x45", "--days", 20, "--grid", tmp_path / "a.csv")[
        1
    ].splitlines()[-1]
    cells = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert sum(cell["state"] == "infectious" for cell in cells) == int(last.split(",")[4]) > 0
    assert [(cell["row"], cell["column"]) for cell in cells if cell["arrival_day"] == "0"] == [("16", "23")]


def test_ticks():
    assert axes.date_ticks(datetime.date(2009, 5, 1), 0, 360, 4) == [
        (61, "Jul 2009"),
        (153, "Oct 2009"),
        (245, "Jan 2010"),
        (335, "Apr 2010"),
    ]
    assert [text for _, text in axes.log_ticks(0, 3.2, 5)] == ["1", "10", "100", "1,000"]
    assert [text for _, text in axes.even_ticks(0, 2.1, 8, whole=True)] == ["0", "1", "2"]
