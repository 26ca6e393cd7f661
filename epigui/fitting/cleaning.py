"""Turns reported cases into the reports that are fitted, by way of each step of the screening."""

import datetime
import math
from dataclasses import replace

import numpy as np

from epigui.engine.reported.cases import Cases
from epigui.experiments.agreement import Reports
from epigui.fitting.screening import steps


def _new_reports(cases: Cases, origin: datetime.date | None) -> Reports:
    """Gives them as new cases or as a prevalence, and otherwise as they were given."""
    first, last = cases.spans(origin)
    values = np.array(cases.values)
    end = int(last[-1])
    if cases.kind == "cumulative":
        first = last[:-1] + 1
        last = last[1:]
        values = np.diff(values)
    return Reports(
        cases=cases,
        first=last if cases.kind == "prevalence" else first,
        last=last,
        values=values,
        cumulative=cases.kind == "prevalence",
        end=end,
        weekday=np.ones(values.size),
        usable=values >= 0,
        before=cases.values[0] if cases.kind == "cumulative" else None,
    )


def _from_first_case(reports: Reports) -> Reports:
    values = reports.values
    begin = int((values > 0).argmax()) if (values > 0).any() else values.size
    before = None if reports.before is None else reports.before + float(values[:begin].sum())
    return replace(reports.part(slice(begin, None)), before=before)


def cleaned_reports(
    cases: Cases, origin: datetime.date | None, screened: bool = True, generation_days: float = math.inf
) -> Reports:
    """Gives the reports as new cases or as a prevalence, without leading zeros. Days count from `origin`.

    The disease's generation time, if known, says how fast its counts can truly fall.
    Fits that were saved by version 0.2 are read with `screened` off.
    """
    if not screened:
        return steps.with_patterns(_from_first_case(_new_reports(cases, origin)))
    cases, notes = steps.without_strays(cases, origin)
    reports = replace(_new_reports(cases, origin), notes=notes)
    reports = _from_first_case(steps.with_totals_spread(reports, origin))
    if reports.prevalence or reports.values.size == 0:
        return reports
    reports = steps.with_pauses_joined(reports)
    if cases.complete:
        return steps.with_patterns(reports)
    if cases.delays and origin:
        return steps.with_patterns(steps.with_nowcast(reports, cases.delays, origin))
    reports = steps.with_patterns(steps.without_standstill(reports, origin))
    return steps.without_incomplete(reports, origin, generation_days)
