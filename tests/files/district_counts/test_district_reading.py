import warnings

import numpy as np
import pytest

import epigui
from epigui.errors import InputError

NAN = np.nan
DATES = ["2024-03-01", "2024-03-02", "2024-03-03", "2024-03-04"]
NEW = {"Nord": [2, 0, 5, 1], "Süd": [7, 3, -1, 4], "West": [1, 9, 2, 6]}


def rows(counts=NEW, form="{place},{date},{count}"):
    return [
        form.format(place=place, date=date, count=count)
        for place, own in counts.items()
        for date, count in zip(DATES, own, strict=True)
        if count is not None
    ]


@pytest.fixture
def read(tmp_path):
    def read(lines, by="district", encoding="utf-8", **choices):
        path = tmp_path / "cases.csv"
        path.write_text("\n".join(lines), encoding=encoding)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            reports = epigui.load_district_cases(path, by=by, **choices)
        read.told = " ".join(str(each.message) for each in caught)
        return dict(zip(reports.names, reports.new.T.tolist(), strict=True))

    return read


HEAD = "district,date,cases"
TOTALS = {"Nord": [2, 2, 7, 8], "Süd": [70, 73, 75, 79]}
FORMS = {
    "long": ([HEAD, *rows()], "district"),
    "newest first": ([HEAD, *sorted(rows(), key=lambda row: row.split(",")[1], reverse=True)], "DISTRICT"),
    "wide": (
        [",".join(["district", *DATES]), *(",".join(map(str, [name, *own])) for name, own in NEW.items())],
        "district",
    ),
    "a column a place": (
        [
            ",".join(["date", *NEW]),
            *(",".join(map(str, row)) for row in zip(DATES, *NEW.values(), strict=True)),
        ],
        "header",
    ),
    "merged cells": (
        [HEAD, *(row if DATES[0] in row else row[row.index(",") :] for row in rows())],
        "district",
    ),
    "once without its accent": (
        [HEAD, *(row.replace("Süd,2024-03-01", "Sud,2024-03-01") for row in rows())],
        "district",
    ),
    "shouted now and then": (
        [HEAD, *(row.upper() if DATES[2] in row else row for row in rows())],
        "district",
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_layout_gives_the_same_counts(read, form):
    assert read(*FORMS[form]) == NEW


def test_a_code_page_and_semicolons(read):
    lines = ["district;date;cases", *rows(form="{place};{date};{count}")]
    assert read(lines, encoding="cp1252") == NEW


def test_running_totals_are_told_from_new_cases_place_by_place(read):
    assert read([HEAD, *rows(TOTALS)]) == {"Nord": [2, 0, 5, 1], "Süd": [70, 3, 2, 4]}
    assert "cumulative" in read.told
    rising_sum = {"A": [9, 0, 30, 2], "B": [0, 20, 1, 50]}
    assert read([HEAD, *rows(rising_sum)]) == rising_sum


def test_codes_are_not_taken_for_the_counts(read):
    coded = {"1001": NEW["Nord"], "1003": NEW["Süd"]}
    assert read(["unit,date,x", *rows(coded)], "unit") == coded


def test_a_total_beside_its_parts_is_left_out(read):
    assert read([HEAD, *rows(NEW | {"Land": np.sum(list(NEW.values()), axis=0)})]) == NEW
    assert '"Land" is the sum of 3 other places' in read.told


def test_a_missing_row_is_zero_only_in_a_file_without_zeros(read):
    assert read([HEAD, *rows({"A": [5, None, 2, 1], "B": [4, 1, 7, 2]})])["A"] == [5, 0, 2, 1]
    assert "No count in the file is 0" in read.told
    np.testing.assert_equal(
        read([HEAD, *rows({"A": [5, None, 2, 1], "B": [4, 0, 7, 2]})])["A"], [5, NAN, 2, 1]
    )
    assert "no report" in read.told


def test_groups_within_a_place_are_asked_about(read):
    lines = [f"{HEAD},sex", *(f"{row},{sex}" for row in rows() for sex in "FM")]
    with pytest.raises(InputError, match=r"(?s)several \"sex\".*load_district_cases\(.*by='district'"):
        read(lines)
    assert read(lines, where={"sex": "F"}) == NEW
    assert read(lines, sum_repeats=True)["Nord"] == [4, 0, 10, 2]


def test_counties_of_one_name_stay_apart(read):
    counts = {"Lake,Ohio": NEW["Nord"], "Lake,Illinois": NEW["Süd"], "Cook,Illinois": NEW["West"]}
    lines = ["county,state,date,cases", *rows(counts | {"Will,Illinois": [8, 1, 1, 3]})]
    assert list(read(lines, "county")) == ["Lake, Ohio", "Lake, Illinois", "Cook", "Will"]
    assert read(lines, "county,state")["Cook, Illinois"] == NEW["West"]


def test_a_list_of_cases_is_counted_with_its_quiet_days(read):
    lines = ["district,date", "A,2024-03-01", "A,2024-03-01", "B,2024-03-02", ",2024-03-04"]
    assert read(lines, kind="list") == {"A": [2, 0, 0, 0], "B": [0, 1, 0, 0], "(blank)": [0, 0, 0, 1]}


@pytest.mark.parametrize(
    ("by", "cure"), [("distrct", 'Did you mean "district"'), ("date", "column of places")]
)
def test_a_wrong_column_is_refused(read, by, cure):
    with pytest.raises(InputError, match=cure):
        read([HEAD, *rows()], by, date="date")
