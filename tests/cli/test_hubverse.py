import csv
import datetime
import io

import pytest

import epigui
from tests.fitting.outbreak_reports import daily, town

COUNTS = (12, 19, 33, 48, 80, 121, 170, 236)
LEVELS = "0.01 0.025 0.05 0.1 0.15 0.2 0.25 0.3 0.35 0.4 0.45 0.5 0.55 0.6 0.65 0.7 0.75 0.8 0.85 0.9 0.95 0.975 0.99"


def command(folder, last):
    days = [datetime.date.fromisoformat(last) - datetime.timedelta(7 * week) for week in range(8)][::-1]
    path = folder / "admissions.csv"
    path.write_text(
        "week_ending,admissions\n" + "".join(f"{a},{b}\n" for a, b in zip(days, COUNTS, strict=True))
    )
    place = ("--set", "people=4000000", "--cases", path, "--kind", "new", "--counts", "hospital")
    return "fit", "city", "--disease", "influenza", *place, "--ahead", "4"


def test_the_table_has_flusights_tasks_and_the_forecasts_quantiles(cli, tmp_path):
    fit = (*command(tmp_path, "2023-11-11"), "--save", tmp_path / "fit.epigui")
    code, printed, said = cli(*fit, "--table", "hubverse", "--location", "06")
    assert code == 0
    assert "Saturday" not in said
    header, *lines = printed.splitlines()
    assert header == "reference_date,target,horizon,target_end_date,location,output_type,output_type_id,value"
    ends = ["2023-11-18", "2023-11-25", "2023-12-02", "2023-12-09"]
    values = dict(line.rsplit(",", 1) for line in lines)
    rows = [f"2023-11-18,wk inc flu hosp,{horizon},{end},06,quantile" for horizon, end in enumerate(ends)]
    assert list(values) == [f"{row},{level}" for row in rows for level in LEVELS.split()]
    weeks = list(csv.DictReader(io.StringIO(cli(*fit, "--table", "forecast")[1])))
    assert [each["week_ending"] for each in weeks] == ends
    for row, week in zip(rows, weeks, strict=True):
        assert [values[f"{row},{level}"] for level in (0.05, 0.25, 0.5, 0.75, 0.95)] == list(week.values())[
            1:
        ]


def test_other_weeks_keep_their_dates_and_are_warned_of(cli, tmp_path):
    _, printed, said = cli(
        *command(tmp_path, "2023-11-12"), "--table", "hubverse", "--target", "ILI incidence"
    )
    assert printed.splitlines()[1].startswith("2023-11-19,ILI incidence,0,2023-11-19,admissions,")
    assert "end on a Sunday" in said
    assert "--location" in said


@pytest.mark.parametrize(
    ("options", "cure"),
    [
        (("--location", "06"), "Add --table hubverse"),
        (("--table", "hubverse", "--european"), "Leave out --european"),
        (("--table", "hubverse", "--location", " "), "as the hub writes it"),
    ],
)
def test_a_table_that_no_hub_could_take_is_refused(cli, tmp_path, options, cure):
    code, printed, said = cli(*command(tmp_path, "2023-11-11"), *options)
    assert (bool(code), printed) == (True, "")
    assert cure in said


@pytest.mark.filterwarnings("ignore:R0", "ignore:Poor")
def test_python_gives_the_table_and_names_the_last_saturday():
    fit = epigui.fit(town(), cases=daily([*COUNTS, 330, 420]), ahead=1)
    with pytest.warns(UserWarning, match="Wednesday.*until 2020-01-11"):
        table = fit.hubverse(location="IE")
    assert set(table["location"]) == {"IE"}
    assert table["value"][11] == fit.tables["forecast"]["median"][0]
    with pytest.raises(epigui.InputError, match="as text"):
        fit.hubverse(location=6)
    undated = epigui.fit(town(), cases=epigui.Cases(kind="new", times=tuple(range(8)), values=COUNTS))
    assert "hubverse" not in undated.tables
    with pytest.raises(epigui.InputError, match="needs dates"):
        undated.hubverse()
