"""Outbreaks of the stochastic kernel, reported late, weekly or in part, with their true R0 and Rt."""

import datetime
from dataclasses import dataclass

import numpy as np

import epigui
from tests.fitting.outbreak_reports import MONDAY, town

FORMS = ("daily", "weekly", "late", "late list")
"""Late counts are by onset, as they stood on the last day. A late list also has each case's date of report."""
_R0 = {"seir": (1.4, 3.0), "covid": (1.6, 3.2), "influenza": (1.25, 1.8)}
_FEWEST_REPORTED = 300


@dataclass(frozen=True)
class KnownOutbreak:
    disease: str
    people: int
    form: str
    changes: int
    r0: float
    rt: dict
    """By date: R0, times the contacts and the susceptible share with which that day's infections were drawn."""
    text: str
    """The file that an analyst would have."""

    def fit(self, folder):
        path = folder / "cases.csv"
        path.write_text(self.text)
        return epigui.fit(town(self.disease, self.people), cases=epigui.load_cases(path))


def date_of(day):
    return MONDAY + datetime.timedelta(int(day))


def delayed(counts, mean_delay, random, shape=2):
    """The days of onset and of report of those cases that are reported by the last day."""
    onsets = np.repeat(np.arange(len(counts)), counts)
    reports = onsets + random.gamma(shape, mean_delay / shape, onsets.size).round().astype(int)
    known = reports < len(counts)
    return onsets[known], reports[known]


def line_list(onsets, reports, header="id,onset_date,report_date"):
    dates = [str(date_of(day)) for day in range(max(reports.max(), onsets.max()) + 1)]
    rows = (
        f"C{number},{dates[a]},{dates[b]}" for number, (a, b) in enumerate(zip(onsets, reports, strict=True))
    )
    return "\n".join([header, *rows])


def table_of(header, days, counts):
    return "\n".join([header, *(f"{date_of(day)},{count}" for day, count in zip(days, counts, strict=True))])


def _file(form, counts, random):
    days = np.arange(counts.size)
    if form == "daily":
        return table_of("date,new_cases", days, counts)
    if form == "weekly":
        return table_of("week_ending,new_cases", days[6::7], counts.reshape(-1, 7).sum(axis=1))
    onsets, reports = delayed(counts, random.uniform(2, 6), random)
    if form == "late":
        return table_of("onset_date,new_cases", days, np.bincount(onsets, minlength=counts.size))
    return line_list(onsets, reports)


def _drawn(number, random):
    disease = list(_R0)[number % len(_R0)]
    people = int(random.choice([100_000, 300_000, 1_000_000]))
    r0 = random.uniform(*_R0[disease])
    days = 7 * int(random.integers(8, 17))
    values = {"r0": r0}
    # Half have stays other than the library's, as a real outbreak would. A range is a 90 % interval.
    if number // 8 % 2:
        for name, value in epigui.load_disease(disease).values.items():
            if name.endswith("_days") and value.low and value.high:
                spread = np.log(value.high / value.low) / 3.29
                values[name] = max(1, value.value * np.exp(spread * random.standard_normal()))
    contacts = np.ones(days + 1)
    changes = []
    if number // 4 % 2:
        first = int(random.integers(21, days - 20))
        changes.append((first, random.uniform(0.6, 1.1) / r0))
        if days - first > 42:
            changes.append((int(random.integers(first + 21, days - 7)), random.uniform(1.0, 1.5) / r0))
    for day, level in changes:
        contacts[day:] = level
    events = (epigui.Change(day=day, parameter="contacts", value=level) for day, level in changes)
    scenario = town(disease, people, **values).with_events(*events).but(days=days)
    table = epigui.run(scenario, seed=int(random.integers(2**31))).table
    living = people - table.get("dead", 0)
    rt = (r0 * contacts * table["susceptible"] / living)[:-1]
    ill = table["new_infectious" if disease == "seir" else "new_ill"][1:]
    counts = random.binomial(ill, np.exp(random.uniform(np.log(0.05), np.log(0.8))))
    if counts.sum() < _FEWEST_REPORTED:
        return None
    form = FORMS[number % len(FORMS)]
    return KnownOutbreak(
        disease=disease,
        people=people,
        form=form,
        changes=len(changes),
        r0=r0,
        rt={date_of(day): value for day, value in enumerate(rt.tolist())},
        text=_file(form, counts, random),
    )


def known_outbreak(number, seed=0):
    """The forms, the diseases and changes of contacts take turns. One that hardly shows is drawn again."""
    random = np.random.default_rng([seed, number])
    while (outbreak := _drawn(number, random)) is None:
        pass
    return outbreak
