"""Made-up files with the troubles of real ones. `awkward_cases/expected.json` has the right answers."""

import datetime
import gzip
import io
import json
import os
import random
import shlex
import zipfile
from itertools import accumulate
from pathlib import Path

import pytest

import epigui
from epigui.cli.options import experiments
from epigui.files.cases import reader
from epigui.files.cases.archives import file_holds

FOLDER = Path(__file__).with_name("awkward_cases")
COUNTS = [8, 11, 8, 15, 21, 13, 24, 30, 19, 32, 44, 29, 20, 12]
TOTAL = sum(COUNTS)
DAYS = [datetime.date(2020, 9, 14) + datetime.timedelta(day) for day in range(len(COUNTS))]
SERIES = (len(COUNTS), "2020-09-14", "2020-09-27", TOTAL)
ONSETS = [day for day, count in zip(DAYS, COUNTS, strict=True) for _ in range(count)]
RECORDS = [{"date": str(day), "cases": count} for day, count in zip(DAYS, COUNTS, strict=True)]
MAP = {"type": "Polygon", "coordinates": [[[0, 0], [0.2, 0], [0.2, 0.2], [0, 0.2], [0, 0]]]}


def table(header, *columns):
    return "\n".join([header, *(",".join(map(str, row)) for row in zip(*columns, strict=False))])


def by_group(header, **groups):
    rows = (
        f"{day},{name.lstrip('_')},{counts[at]}"
        for at, day in enumerate(DAYS)
        for name, counts in groups.items()
    )
    return "\n".join([header, *rows])


def drawn(low, high):
    generator = random.Random(high)
    return [generator.randint(low, high) for _ in ONSETS]


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def summary(output):
    rows = [line.split(",") for line in output.splitlines()[1:]]
    return (len(rows), rows[0][0], rows[-1][0], int(rows[-1][2])) if rows else None


PLAIN = table("date,cases", DAYS, COUNTS)
OTHER = [count % 7 + 40 for count in COUNTS]
BOTH = [a + b for a, b in zip(COUNTS, OTHER, strict=True)]


@pytest.fixture
def read(cli, tmp_path):
    def run(content, options=""):
        (path := tmp_path / "it's $a file").write_bytes(
            content if isinstance(content, bytes) else content.encode()
        )
        _, output, errors = cli("cases", path, *options.split())
        return summary(output), errors

    return run


@pytest.mark.parametrize(
    "sample",
    json.loads((FOLDER / "expected.json").read_text(encoding="utf-8")),
    ids=lambda each: each["file"],
)
def test_awkward_files(cli, sample):
    code, output, errors = cli("cases", FOLDER / sample["file"], *sample["options"])
    if "series" in sample:
        assert summary(output) == tuple(sample["series"].values()), errors
    elif "total" in sample:
        assert summary(output)[::3] == (24, sample["total"])
    else:
        assert (sample.get("asks_about") or sample["mentions"]) in errors
        assert code == 2 or "mentions" in sample


SIBLINGS = {
    "nr of cases": table("date,Nr. of cases,Beds", DAYS, COUNTS, OTHER),
    "cases by age": table("date,Cases by age 0-4,Wards", DAYS, COUNTS, OTHER),
    "heights": table("id,pituus,päivä", range(999), drawn(90, 190), ONSETS),
    "row numbers": table("rivi,päivä,sairastuneet", range(1, 99), DAYS, COUNTS),
    "running total": table("päivä,uudet,yhteensä", DAYS, COUNTS, accumulate(COUNTS)),
    "population": table("päivä,väestö,sairaat", DAYS, [51234] * 99, COUNTS),
    "ages": table("tunnus,ikä,päivä", range(1, 999), drawn(0, 90), ONSETS),
    "wards": table(
        "tunnus,osasto,sukupuoli,päivä", (f"P{n}" for n in range(999)), drawn(1, 9), drawn(1, 2), ONSETS
    ),
    "case numbers": table("Case,onset", range(1, 999), ONSETS),
    "links": table(
        "numer,infector,data", range(1, 999), (n // 2 if n % 3 else "" for n in range(1, 999)), ONSETS
    ),
    "status": table("case_type,onset", ["confirmed", "probable"] * 999, ONSETS),
    "three parts": table("a,b,c,d", [2020] * 99, [9] * 99, range(14, 99), COUNTS),
    "decimal days": table("t,n", (f"{2020 + (257 + day) / 366:.4f}" for day in range(99)), COUNTS),
    "stray commas": PLAIN.replace(",", ";").replace("\n", ",,\r\n") + ",,",
    "quoted lines": "\n".join(f'"{line}"' for line in PLAIN.splitlines()),
    "gzip": gzip.compress(PLAIN.encode()),
    "zip from macOS": zipped({"a/b.csv": PLAIN, "__MACOSX/a/._b.csv": b"\0" * 99, "about.txt": "Hello"}),
    "fenced": f"```json\n{json.dumps(RECORDS, indent=1)}\n```\n",
    "commented": f"// Exported\n{json.dumps(RECORDS, indent=1)}",
    "zipped JSON": zipped({"a.json": json.dumps(RECORDS)}),
    "wrapped": json.dumps({"page": {"size": 14}, "fields": [{"id": "date"}], "result": {"records": RECORDS}}),
    "lines": "\r\n".join(map(json.dumps, RECORDS)).encode("utf-16"),
    "nested": json.dumps({"features": [{"attributes": each} for each in RECORDS]}),
    "in a region": json.dumps([{"region": "North", "days": RECORDS}]),
    "columns": json.dumps({"date": list(map(str, DAYS)), "cases": COUNTS}),
    "by date": json.dumps({"cases": {each["date"]: each["cases"] for each in RECORDS}}),
    "with places": json.dumps([each | {"at": {"type": "Point", "coordinates": [1, 2]}} for each in RECORDS]),
}


@pytest.mark.parametrize("name", SIBLINGS)
def test_other_forms_of_one_series(read, name):
    found, errors = read(SIBLINGS[name])
    assert found == SERIES, errors


@pytest.mark.parametrize(
    ("times", "options", "first", "last"),
    [
        ([f"15/06/{year}" for year in range(20, 34)], "", "1920-06-15", "1933-06-15"),
        ([f"15/{n % 4 * 3 + 1:02}/{n // 4 + 11}" for n in range(14)], "", "2011-01-15", "2014-04-15"),
        ([f"15 Jun {year % 100:02}" for year in range(1992, 2006)], "", "1992-06-15", "2005-06-15"),
        ([f"{day}/10/18" for day in range(13, 27)], "--year 1918", "1918-10-13", "1918-10-26"),
        ([f"{1951 + month / 12:.3f}" for month in range(14)], "", "1951-01-01", "1952-02-01"),
        ([f"{1951 + (month + 0.5) / 12:.2f}" for month in range(14)], "", "1951-01-01", "1952-02-01"),
        ([f"{2019 + n // 12}.{n % 12 + 1:02}" for n in range(14)], "", "2019-01-01", "2020-02-01"),
        ([f"{n // 7 + 3}/{n % 7 + 1}/2021" for n in range(14)][::-1], "", "2021-03-01", "2021-04-07"),
    ],
)
def test_times(read, times, options, first, last):
    assert read(table("time,new", times, COUNTS), options)[0] == (14, first, last, TOTAL)


def test_a_reported_date_later_this_year_is_of_the_last_century_but_a_blank_row_is_not_evidence(read):
    today = datetime.date.today()
    days = [f"{today + datetime.timedelta(day):%d %b %y}" for day in (-1, 0, 1)]
    assert read(table("date,new", days, [3, 1, 2]))[0][2] < "2000"
    if (today.month, today.day) != (12, 31):
        assert read(table("date,new", days, [3, 1, ""]))[0][2] == str(today)


def test_years_and_months_are_known_by_how_they_run(read):
    years, months = zip(*(divmod(2019 * 12 + n, 12) for n in range(14)), strict=True)
    found, errors = read(table("hó,év,eset", [month + 1 for month in months], years, COUNTS))
    assert found == (14, "2019-01-01", "2020-02-01", TOTAL)
    assert '"év" as the year' in errors


@pytest.mark.parametrize(
    ("groups", "total"),
    [
        ({"_0": BOTH, "_1": COUNTS, "_2": OTHER}, sum(BOTH)),
        ({"A": COUNTS, "B": OTHER, "Land": BOTH, "Abroad": [500] * 14}, sum(BOTH) + 7000),
        ({"A": COUNTS, "B": OTHER, "C": [3] * 14}, sum(BOTH) + 42),
        ({"A": COUNTS, "B": COUNTS}, 2 * TOTAL),
    ],
)
def test_a_whole_is_not_added_to_its_parts(read, groups, total):
    assert read(by_group("date,alue,new", **groups), "--sum-repeats")[0][3] == total


@pytest.mark.parametrize(
    ("content", "options", "remark"),
    [
        (
            by_group("date,alue,new", A=COUNTS, B=OTHER, Maa=[n + 1 for n in BOTH]),
            "--sum-repeats",
            '"Maa" is about',
        ),
        (by_group("date,alue,new", A=COUNTS, B=OTHER, Maa=BOTH), "", "--where alue=Maa"),
        (by_group("date,kunta,sairaat", _91=COUNTS, _49=OTHER), "", "--where kunta=91"),
        (
            table(
                "date,new", [*DAYS[:9], *(DAYS[8] + datetime.timedelta(7 * n) for n in range(1, 6))], COUNTS
            ),
            "",
            "resolution",
        ),
        (
            table(
                "date,new",
                [*(f"2019-{n:02}-01" for n in range(1, 13)), "2019-12-31"],
                [*COUNTS[:12], sum(COUNTS[:12])],
            ),
            "",
            "resolution",
        ),
        ("start,end,new\n2020-01-01,2020-01-07,4\n2020-01-08,2020-02-06,9", "--date start", "resolution"),
        (table("date,town,wards", DAYS, "A" * 99, COUNTS), "", 'column "wards"'),
        (table("päivä,ikä", ONSETS, drawn(0, 90)), "", "--kind list\n"),
        (table("id,date,x", range(999), ONSETS, [1, 1, 1, 2, 1, 5, 1] * 99), "--sum-repeats", 'column "x"'),
        (zipped({"deaths.csv": PLAIN, "cases.csv": PLAIN}), "", "--sheet cases.csv"),
        (zipped({"a.csv": PLAIN, "b.json": '[{"a": 1'}), "", '"b.json" ends too early'),
        (
            table("date,ill this week,wards", DAYS, COUNTS, OTHER),
            "",
            "--value " + ('"ill this week"' if os.name == "nt" else "'ill this week'"),
        ),
        (table("datum,periode,new", DAYS, ["Maand"] * 13 + ["Jaar"], COUNTS), "", "--where periode=Maand"),
        (f"Here it is:\n{json.dumps(RECORDS, indent=1)}", "", "does not begin with"),
        (table("id,infection_order,date", range(999), drawn(1, 3), ONSETS), "", "--kind list\n"),
        (table("tahun,minggu,jumlah", [2019] * 9, range(1, 10), COUNTS), "", "(--weeks)"),
        (
            table("date,zone,cases", sorted(DAYS * 3), [n % 7 for n in range(42)], COUNTS * 3),
            "",
            "--where zone=0",
        ),
        (zipped({"a.pdf": "x"}), "", "holds no file"),
        (gzip.compress(PLAIN.encode())[:-20], "", "cut short"),
        (json.dumps(MAP), "", "is a map"),
        ('{"a": 1}', "", "no records"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "packed",
)
def test_doubts_are_told(read, content, options, remark):
    assert remark in read(content, options)[1]


@pytest.mark.parametrize("pack", [gzip.compress, lambda content: zipped({"a.csv": content})])
def test_the_limit_holds_once_unpacked(read, monkeypatch, pack):
    monkeypatch.setattr(reader, "LARGEST_TABLE", 1_000_000)
    assert "unpacks to more than 1 MB" in read(pack(b"1" * 1_000_001))[1]


def test_maps_and_records_are_told_apart_by_their_contents(tmp_path):
    for name, content, holds in (
        ("a.json", json.dumps(MAP).encode(), "map"),
        ("b.json", SIBLINGS["with places"].encode(), "cases"),
        ("a.zip", zipped({"town.json": json.dumps(MAP)}), "map"),
        ("b.zip", SIBLINGS["zipped JSON"], "cases"),
        ("a.gz", gzip.compress(json.dumps(MAP).encode()), "map"),
    ):
        (path := tmp_path / name).write_bytes(content)
        assert file_holds(path) == holds
        if holds == "map":
            assert epigui.load_map(path).name == "a"


@pytest.fixture
def ambiguous(tmp_path):
    rows = (
        f'0{day}/02/2020,"{place}",{sex},{day + len(sex)},{day * 9}'
        for day in (1, 2, 3)
        for place in ("Côte d'Or, $HOME", "Z")
        for sex in ("f", "male")
    )
    (path := tmp_path / "it's here.csv").write_text(
        "\n".join(["date,region,sex,ill `now`,c", *rows]), encoding="utf-8"
    )
    return path


def pasted(errors):
    program, *words = shlex.split(errors.splitlines()[-1])
    assert program == "epigui"
    return words


def test_all_questions_come_at_once_with_a_command_that_works(cli, ambiguous):
    code, _, errors = cli("cases", ambiguous, "--kind", "new")
    assert code == 2
    for question in ("Which column has the counts", "day or the month", '"region"', '"sex"'):
        assert question in errors
    assert summary(cli(*pasted(errors))[1]) == (3, "2020-02-01", "2020-02-03", 9)


def test_the_command_for_a_fit_keeps_its_other_options(cli, ambiguous, monkeypatch):
    fits = []
    monkeypatch.setattr(experiments.ExperimentOptions, "conduct", lambda *given: fits.append(given))
    errors = cli(
        "fit",
        "abu-dhabi",
        "--cases",
        ambiguous,
        "--seed",
        0,
        "--align",
        "--vary",
        "beta0=1:2",
        "--simulations",
        240,
        "--kind",
        "new",
    )[2]
    assert cli(*pasted(errors))[0] == 0
    _, design, project, *_ = fits[0]
    assert (design.simulations, project.scenario.seed, project.scenario.cases.values) == (240, 0, (2, 3, 4))


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_python_is_asked_in_its_own_terms(ambiguous):
    with pytest.raises(epigui.InputError) as asked:
        epigui.load_cases(ambiguous)
    assert "--" not in str(asked.value)
    assert eval(str(asked.value).splitlines()[-1]).values == (2, 3, 4)
