import datetime
import json
import re
import zlib
from dataclasses import replace
from itertools import combinations, pairwise

import pytest
from PySide6.QtGui import QColor, qGray

import epigui
from epigui.briefing import provenance
from epigui.briefing.assumptions import parameter_assumptions
from epigui.briefing.composing import briefing_of
from epigui.briefing.content import Grid, GridCell, GridRow, Illustrations, Paragraph
from epigui.briefing.pdf_pages import flowed, height_of_parts, pdf_pages
from epigui.briefing.question import branch_in_words
from epigui.briefing.saving import save_briefing
from epigui.charts.export.documents import TEXT_HEIGHT, height_of
from epigui.charts.export.figures import Maps
from epigui.charts.plots.answer_plots import branch_style
from epigui.charts.theme import branch_colour
from epigui.engine.project import MAX_BRANCHES
from epigui.experiments.answer.answer import growing_answers
from epigui.experiments.answer.sentences import comparison, grid_text, headline
from epigui.experiments.answer.table import main_groups
from epigui.experiments.what_ifs.uncertain_values import uncertain_in
from tests.briefing.reading import WebPage, plain, town, web_page_of
from tests.support import MODELS, lively

pytestmark = pytest.mark.usefixtures("qapp")
MARKED_UP = '<b>A</b> & "Ω" <img src=x>'


@pytest.fixture(scope="module")
def measles():
    """Some of its runs die out, and some do not."""
    scenario = town(first_cases=2, immune_share=0.85).with_ages(epigui.load_ages("Portugal"))
    scenario = scenario.but(start_date=datetime.date(2025, 3, 1))
    answer = epigui.report(scenario, [epigui.intervention("vaccinate", day=14, doses_a_day=300)], runs=40)
    assert answer.baseline.is_split
    return answer


@pytest.fixture(scope="module")
def page(measles, tmp_path_factory, qapp):
    return web_page_of(measles, tmp_path_factory.mktemp("briefing"), source="/home/somebody/town.epigui")


def test_page_one_asks_the_question_that_the_settings_hold(page):
    assert "2 first cases on day 0 (1 Mar 2025) among 20,000 people, when 85 % are immune" in page.front
    assert "Baseline: Nobody acts." in page.front
    assert "Vaccinate from day 14 (15 Mar 2025) on. 300 doses a day" in page.front
    assert "40 simulated runs of each scenario, counted to day 120 (29 Jun 2025)" in page.front
    assert "The intervals allow for chance and uncertain inputs." in page.front
    assert "Provisional" not in page.source


def test_page_one_has_the_answers_own_words_and_figures(measles, page):
    assert plain(headline(measles.baseline)) in page.front
    assert plain(comparison(measles.branches[1], measles.baseline)) in page.front
    for row in (row for group in main_groups(measles) for row in group.rows):
        cells = [f"{median} ({span})" if span else median or "–" for median, span in row.texts()]
        assert [row.label, *map(plain, cells)] in page.rows["front"]
    assert {"Infections averted", "Doses"} <= {row[0] for row in page.rows["front"]}
    (figures,) = (each.figures for each in briefing_of(measles).front if isinstance(each, Illustrations))
    chart, maps = (each.figure for each in figures)
    assert sum(each.style == "interval" and each.x.size > 0 for each in chart.curves) == 2
    assert isinstance(maps, Maps)


def test_the_web_page_needs_nothing_from_outside(page):
    assert all(each.startswith("data:") for each in page.addresses)
    assert not {"script", "link", "iframe"} & set(page.tags)
    assert not re.search(r"url\(|@import|/home/somebody", page.source)


def test_each_value_has_its_range_or_is_fixed_and_names_its_source(measles, page):
    rows = {row[0]: row[1:] for row in page.rows["Assumptions"]}
    assert rows["R0"][:2] == ["15", "12 to 18"]
    assert "The Lancet Infectious Diseases" in rows["R0"][2]
    assert rows["Ill who are admitted"][:2] == ["20 %", "10 to 30 %"]
    assert rows["Days in hospital"][2].startswith("An assumption.")
    assert rows["Immune at the start"][:2] == ["85 %", "fixed"]
    assert rows["Vaccinate: doses a day"][:2] == ["300", "fixed"]
    with_ranges = {label for label, row in rows.items() if len(row) == 3 and " to " in row[1]}
    assert with_ranges == {each.label for each in uncertain_in(measles.branches[1].scenario)}


def test_a_typed_share_is_not_called_an_estimate():
    estimated = town().with_map(epigui.load_map("Lubbock")).but(rows=6, columns=6)
    typed = estimated.with_typed("immune_share", 0.82)
    labels = [parameter_assumptions(each, True)["immune_share"].label for each in (estimated, typed)]
    assert labels == ["Immune (estimate)", "Immune"]


def test_the_later_pages_have_ages_limits_and_credits(measles, page):
    children = measles.baseline.only(measles.baseline.is_large).by_age("infections")["0-4"].text()
    assert children in [row[1] for row in page.rows["Results by age"] if row[0] == "Infections, aged 0-4"]
    assert "There are only 40 runs" in page.sections["Limits"]
    assert "Immunity is the same all over the place." in page.sections["Limits"]
    assert "Prem, Cook and Jit" in page.sections["Credits"]


def test_the_value_that_contributes_most_is_named(tmp_path):
    scenario = town("seir", days=40, first_cases=50).with_range("r0", 1, 6)
    page = web_page_of(epigui.report(scenario, runs=20), tmp_path)
    assert 'contributes most is "R0"' in page.front
    assert page.row("Assumptions", "Baseline")[1].startswith('"R0" (')
    assert "The range is set in this project." in page.row("Assumptions", "R0")[2]


def test_with_chance_alone_no_range_is_claimed(tmp_path):
    page = web_page_of(epigui.report(town(days=20), runs=4, uncertainty="chance"), tmp_path)
    assert {row[2] for row in page.rows["Assumptions"]} == {"Range in the runs", "fixed"}
    assert "so they are too narrow" in page.sections["Limits"]
    assert "Immunity is the same" not in page.sections["Limits"]
    assert "--uncertainty chance" in " ".join(page.command)


def test_its_command_and_project_give_the_same_briefing(measles, page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert 'from "town.epigui", with revision' in page.sections["How to reproduce it"]
    (tmp_path / "briefing.epigui").write_bytes(page.project)
    code, printed, _ = cli(*page.command)
    assert code == 0
    assert json.loads(printed) == measles.figures()
    pdf = (tmp_path / "again.pdf").read_bytes()
    assert b"/FontFile2" in pdf
    streams = re.findall(rb"stream\r?\n(.*?)endstream", pdf, re.DOTALL)
    assert page.project in [
        zlib.decompressobj().decompress(each) for each in streams if each.startswith(b"x")
    ]
    assert b"/EmbeddedFiles" in pdf


def test_runs_on_a_coarser_grid_are_named_and_can_be_made_again(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scenario = town("seir", days=30, first_cases=2000).but(rows=16, columns=16).with_parameters(reach=3)
    answer = epigui.report(scenario.with_range("r0", 0.5, 8), runs=44)
    assert answer.is_coarse
    page = web_page_of(answer, tmp_path)
    assert grid_text(answer) in page.sections["Assumptions"]
    (tmp_path / "briefing.epigui").write_bytes(page.project)
    assert json.loads(cli(*page.command[:-2])[1]) == answer.figures()
    begun = replace(answer, paired=replace(answer.paired, rows=answer.paired.rows[:31]))
    *_, promise, command = provenance.reproduction_chapter(begun, None, "")
    assert "for the final figures" in promise.text
    assert "--runs 44 " in command.text


def test_a_project_too_large_to_mail_is_not_attached(measles, monkeypatch):
    monkeypatch.setattr(provenance, "LARGEST_ATTACHMENT", 100)
    parts = provenance.reproduction_chapter(measles, None, "")
    assert all(isinstance(each, Paragraph) for each in parts)
    assert any("too large to attach" in each.text for each in parts)


def test_an_answer_that_is_provisional_is_marked_on_every_page(measles):
    briefing = briefing_of(replace(measles, wanted=100))
    mark = "Provisional: 40 of 100 runs are done."
    assert briefing.front[2].lead == mark
    assert mark in briefing.footer
    assert "--runs 40 " in briefing.chapters[-1][-1].text


def test_an_answer_with_no_runs_is_refused(measles, tmp_path):
    with pytest.raises(epigui.InputError, match="Wait for the first figures"):
        save_briefing(tmp_path / "a.pdf", next(growing_answers(measles.project)))
    assert list(tmp_path.iterdir()) == []


def test_what_users_wrote_stays_text(tmp_path):
    disease = epigui.load_disease("seir")
    r0 = disease.values["r0"].but(label=MARKED_UP, source=MARKED_UP, note=MARKED_UP)
    disease = disease.but(title=MARKED_UP, description=MARKED_UP, values=disease.values | {"r0": r0})
    scenario = town("seir", days=10).with_disease(disease).but(title=MARKED_UP)
    what_if = scenario.with_events(epigui.intervention("distancing", name=MARKED_UP))
    page = web_page_of(epigui.report({MARKED_UP: scenario, "إغلاق": what_if}, runs=2), tmp_path, source="<i>")
    assert page.front.startswith(MARKED_UP)
    assert page.rows["front"][0][1:] == [MARKED_UP, "إغلاق"]
    assert page.row("Assumptions", MARKED_UP)[2].startswith(MARKED_UP)
    assert not re.search("<b>A<|<img src=x|<i>", page.source)


def test_letters_that_no_font_has_are_not_lost_in_silence(page, tmp_path):
    scenario = town(days=5)
    lacking = web_page_of(epigui.report({"\U0010fffc": scenario, "\U0010fffd": scenario}, runs=2), tmp_path)
    assert "no font for some letters" in lacking.front
    assert lacking.rows["front"][0][1:] == ["A. \U0010fffc", "B. \U0010fffd"]
    assert "no font" not in page.front


def crowded(count):
    """Long names that begin alike, and much to say of each branch."""
    scenario = town(days=40, first_cases=1, immune_share=0.7).but(title="A long title " * 40)
    branches = {}
    for index in range(count):
        names = ("distancing", "isolate-cases", "vaccinate") if index else ()
        events = (epigui.intervention(name, day=index) for name in names)
        branches[f"{'Close the schools, ' * 10}{index}"] = scenario.with_events(*events)
    return epigui.report(branches, runs=20 if count < 10 else 2)


@pytest.mark.parametrize("count", [1, 2, 6, MAX_BRANCHES])
def test_page_one_fits_at_full_size_and_no_branch_is_lost(count):
    answer = crowded(count)
    briefing = briefing_of(replace(answer, wanted=100))
    assert height_of_parts(briefing.front) <= TEXT_HEIGHT
    (table,) = (each for each in briefing.front if isinstance(each, Grid))
    assert len({each.text for each in table.head[1:]}) == len(table.head) - 1 >= min(count, 6)
    later = [part for chapter in briefing.chapters for part in chapter]
    assert all(height_of_parts(page) <= TEXT_HEIGHT for page in flowed(later))
    leads = [each.lead for each in later if isinstance(each, Paragraph)]
    assert all(any(lead.endswith(f"{name}:") for lead in leads) for name in answer.project.names)
    tables = [each for each in (table, *later) if isinstance(each, Grid)]
    with_sizes = [each for each in tables if any(row.cells[0].text == "Infections" for row in each.rows)]
    lines = {cell.line for each in with_sizes for cell in each.head} - {None}
    assert lines == (set(range(count)) if count > 1 else set())


def test_of_many_what_ifs_page_one_keeps_those_that_avert_most():
    what_ifs = [epigui.intervention("distancing", day=day) for day in range(35, -1, -5)]
    front = briefing_of(epigui.report(town("covid", days=45), what_ifs, runs=4)).front
    (table,) = (each for each in front if isinstance(each, Grid))
    assert [each.line for each in table.head[1:]] == [0, 4, 5, 6, 7, 8]
    assert any('"Distancing 8" averts' in each.text for each in front if isinstance(each, Paragraph))
    assert "The later pages have the other 3 scenarios." in front[-1].text


def test_a_page_one_that_cannot_fit_is_shrunk(measles):
    briefing = briefing_of(measles)
    pages = pdf_pages(replace(briefing, front=briefing.front * 2))
    assert len(pages) == len(pdf_pages(briefing))
    assert height_of(pages[0]) <= TEXT_HEIGHT


def test_a_long_table_goes_on_under_its_head():
    rows = [GridRow([GridCell(str(number)), GridCell("A value")]) for number in range(90)]
    grid = Grid([GridCell("What"), GridCell("Value")], rows, (1, 1), has_figures=False)
    (heading, first), (second,) = flowed([Paragraph("Values", "heading"), grid])
    assert heading.text == "Values"
    assert first.head == second.head
    assert [*first.rows, *second.rows] == rows


def test_in_grey_six_branches_differ_in_line_or_in_shade():
    for pair in combinations(range(6), 2):
        one, other = (qGray(QColor(branch_colour(each)).rgb()) for each in pair)
        assert branch_style(pair[0]) != branch_style(pair[1]) or abs(one - other) >= 40


def test_a_what_if_is_worded_by_how_it_differs():
    distancing = epigui.intervention("distancing", day=3, days=5, share=0.4)
    first = town("covid", days=10).with_events(distancing)
    trigger = epigui.Trigger(watch="hospital", above=200, below=50)
    west = epigui.Rectangle(corners=((0, 0), (0.5, 1)))
    what_ifs = {
        'It is the same as "First".': first.with_events(distancing.but(enabled=False)),
        '"R0" is 2, in place of 2.4.': first.with_typed("r0", 2),
        '"Travel" is 20 %, in place of 5 %.': first.with_parameters(travel=0.2),
        "It leaves this out: Distancing from day 3, for 5 days.": first.but(events=first.events[:1]),
        '"Contacts" is 0.5 once the number in hospital is over 200, until it is below 50.': first.with_events(
            epigui.Change(parameter="contacts", value=0.5, trigger=trigger)
        ),
        "Quarantine zone from day 2 to day 6, in a painted area. 10 % of contacts still cross its border.": (
            first.with_events(epigui.Quarantine(day=2, end=6, escape=0.1, shape=west))
        ),
        "7 people are infected on day 4.": first.with_events(epigui.Seed(day=4, people=7, shape=west)),
    }
    answer = epigui.report({"First": first} | what_ifs, runs=2)
    baseline, *others = (branch_in_words(answer, each) for each in answer.branches)
    assert baseline == "Distancing from day 3, for 5 days. Contacts outside the home fall by 40 %."
    assert others == list(what_ifs)


@pytest.mark.parametrize("model", [each for each in MODELS if each != "city"])
def test_a_papers_model_gets_chance_alone_and_no_empty_section(model, tmp_path):
    scenario = lively(model, initial_share=0.03)
    answer = epigui.report(scenario, runs=4, out=tmp_path / "paper.html")
    page = WebPage(tmp_path / "paper.html")
    assert "The intervals allow for chance alone" in page.front
    assert plain(scenario.model.citation) in page.sections["Credits"]
    assert "Results by age" not in page.sections
    for chapter in briefing_of(answer).chapters:
        tones = [each.tone if isinstance(each, Paragraph) else "" for each in chapter]
        assert tones[-1] not in ("chapter", "heading")
        assert ("heading", "heading") not in pairwise(tones)
        assert all(each.rows for each in chapter if isinstance(each, Grid))
    assert not re.search(r"\b(None|nan)\b", " ".join(page.sections.values()))


@pytest.mark.parametrize(
    ("name", "cure"), [("a.docx", "End it in .pdf or .html"), ("no/a.pdf", "Create its folder")]
)
def test_a_file_that_cannot_be_written_is_refused_before_any_run(name, cure, cli, tmp_path, monkeypatch):
    monkeypatch.setattr("epigui.experiments.answer.answer.growing_runs", None)
    code, printed, errors = cli("report", "sars-paper", "--out", tmp_path / name)
    assert (code, printed) == (2, "")
    assert cure in errors
    with pytest.raises(epigui.InputError, match=cure):
        epigui.report("sars-paper", out=tmp_path / name)
