"""The public functions that make many runs."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, cast

from epigui.engine.project import Branch, Project
from epigui.engine.reported.cases import Cases
from epigui.engine.reported.district_reports import DistrictReports
from epigui.engine.scenario import Scenario
from epigui.errors import InputError
from epigui.experiments.agreement import counting
from epigui.experiments.ensemble import Ensemble, EnsembleOutcome
from epigui.experiments.experiment import Design, Experiment, Session
from epigui.experiments.planning.budget import Budget
from epigui.experiments.planning.findings import BudgetOutcome
from epigui.experiments.planning.share import ShareOutcome, VaccineShare
from epigui.experiments.sensitivity import Sensitivity, SensitivityOutcome
from epigui.experiments.sweep import Sweep, SweepOutcome
from epigui.experiments.what_ifs.sampling import Uncertainty
from epigui.files.district_forecasts import save_district_forecast
from epigui.fitting.fit import BY_DISTRICT, Fit
from epigui.fitting.outcome import FitOutcome

Vary = Mapping[str, Sequence[float]]


def _ranges(vary: Vary) -> list[dict[str, object]]:
    return [
        {"name": name, **dict(zip(("low", "high", "count"), span, strict=False))}
        for name, span in vary.items()
    ]


def _swept(name: str, given: Iterable[Any]) -> dict[str, object]:
    if isinstance(given, tuple):
        return _ranges({name: given})[0]
    is_set = isinstance(given, set | frozenset)
    values: list[Any] = [given] if isinstance(given, str) else list(given)
    if is_set:
        values.sort()
    if not is_set and _reads_as_range(values):
        warnings.warn(
            f"{name} takes {values} as (low, high, count). For those very values, give them as a set, in braces.",
            stacklevel=3,
        )
        return _ranges({name: values})[0]
    if not values:
        raise InputError(f"The list for {name} is empty. Give at least one value.")
    return {"name": name, "values": values}


def _reads_as_range(values: list[Any]) -> bool:
    """Says whether a list could be (low, high, count), as released programs may give it."""
    if len(values) not in (2, 3) or any(isinstance(each, bool | str) for each in values):
        return False
    low, high, count = (*values, 2)[:3]
    return bool(count >= 1 and count % 1 == 0 and (low < high or (low, count) == (high, 1)))


def _conducted(design: Design, project: Project, threads: int | None, scheduler: str | None) -> Any:
    outcome = Session(Experiment.planned(design, project)).conduct(threads, scheduler).outcome
    assert outcome is not None
    for warning in outcome.warnings:
        warnings.warn(warning, stacklevel=3)
    return outcome


def ensemble(
    scenario: Scenario,
    runs: int = 100,
    *,
    against: Scenario | None = None,
    take_off: float | None = None,
    uncertainty: Uncertainty | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
) -> EnsembleOutcome:
    """Runs a scenario many times, each with its own random numbers.

    runs: how many.
    against: a scenario to run on common random numbers. The outcome's `averted` compares the two.
    take_off: the size that counts as an outbreak; by default 1 % of the people, at most 1,000.
    uncertainty: "all" draws the uncertain values for each run, and "chance" takes them as known. By default
        only a fit's posterior is drawn from.
    threads: how many to use. Results are the same for any number.
    scheduler: the address of a Dask scheduler to do the runs, such as "tcp://HOST:8786".

    >>> sars = epigui.load("sars-paper").but(days=20)
    >>> epigui.ensemble(sars.with_parameters(orthogonal=0.2), 20, against=sars).averted.low > 0
    True
    """
    project = Project((Branch("Scenario", scenario),))
    if against is not None:
        if (against.model, against.days) != (scenario.model, scenario.days):
            raise InputError(
                "Two scenarios can be compared only if they have the same model and days. Change one."
            )
        project = Project((*project.branches, Branch("Reference", against.but(seed=scenario.seed))))
    design = Ensemble.of(
        runs=runs, against=against and "Reference", take_off=take_off, uncertainty=uncertainty
    )
    return cast(EnsembleOutcome, _conducted(design, project, threads, scheduler))


def sweep(
    scenario: Scenario,
    vary: Mapping[str, Iterable[float | str]],
    runs: int = 1,
    *,
    threads: int | None = None,
    scheduler: str | None = None,
) -> SweepOutcome:
    """Runs at every combination of some values.

    vary: for each name that `epigui variables` lists, a tuple (low, high, count) or a set or list of values.
        A list of two or three numbers that could be a range is read as one.
    runs: at each point.
    threads, scheduler: as for `ensemble`.

    >>> sars = epigui.load("sars-paper").but(days=20)
    >>> epigui.sweep(sars, {"orthogonal": (0.2, 0.6, 3)}).table["orthogonal"].tolist()
    [0.2, 0.4, 0.6]
    >>> epigui.sweep(sars, {"illness_days": {1, 2, 5}}).table["illness_days"].tolist()
    [1, 2, 5]
    """
    design = Sweep.of(vary=list(map(_swept, vary, vary.values())), runs=runs)
    return cast(SweepOutcome, _conducted(design, Project.of(scenario), threads, scheduler))


def sensitivity(
    scenario: Scenario,
    vary: Vary,
    samples: int | None = None,
    *,
    threads: int | None = None,
    scheduler: str | None = None,
) -> SensitivityOutcome:
    """Ranks some settings, and chance, by their Sobol indices.

    vary: (low, high) for each name.
    samples: rounded up to a power of two; 256 by default.
    threads, scheduler: as for `ensemble`.

    >>> sars = epigui.load("sars-paper").but(days=20)
    >>> epigui.sensitivity(sars, {"orthogonal": (0, 1), "immunity_days": (200, 300)}, 64).table["parameter"][-1]
    'immunity_days'
    """
    design = Sensitivity.of(vary=_ranges(vary), samples=samples)
    return cast(SensitivityOutcome, _conducted(design, Project.of(scenario), threads, scheduler))


def fit(
    scenario: Scenario,
    vary: Vary | None = None,
    cases: Cases | DistrictReports | None = None,
    *,
    method: str | None = None,
    simulations: int | None = None,
    hold_back: int | None = None,
    counts: str | None = None,
    ahead: int | None = None,
    backtest: bool = False,
    threads: int | None = None,
    scheduler: str | None = None,
) -> FitOutcome:
    """Finds the settings under which runs match reported cases, with 90 % intervals, and forecasts the reports.

    vary: (low, high) for each name; by default, the model's usual ones.
    cases: in place of the scenario's own. `Cases.between` picks dates. With those of `load_district_cases`,
        each district is fitted and forecast, and the outcome's `fitted` starts from their present state.
    method: "likelihood", the default for a disease; "abc", the default otherwise; or the SEIQR-V paper's "network".
    simulations: runs to search; by default 4,800 for "abc", and 1,200 for "network".
    hold_back: the last weeks of reports to leave out, as a test of the forecast.
    counts: what the reports count, such as "ill", "hospital" or "dead".
    ahead: the weeks in `tables["forecast"]`, from 1 to 4; by default 2. `hubverse()` gives them for a hub.
    backtest: also make the forecast on earlier days, for `tables["backtest"]`.
    threads, scheduler: as for `ensemble`.

    >>> sars = epigui.load("sars-fitted")
    >>> found = epigui.fit(sars, {"orthogonal": (0, 0.4)}, simulations=240).parameters["orthogonal"]
    >>> 0 < found.low < found.high < 0.4
    True
    """
    if isinstance(cases, DistrictReports):
        scenario = scenario.with_district_reports(cases)
        method = method or BY_DISTRICT
        cases = scenario.cases
    if (reports := cases or scenario.cases) and (cases or counts):
        scenario = scenario.but(cases=counting(scenario, reports, counts))
    design = Fit.of(
        vary=vary and _ranges(vary),
        method=method,
        simulations=simulations,
        hold_back=hold_back,
        ahead=ahead,
        backtest=backtest,
    )
    design = design.completed(scenario)
    if cases and vary is None:
        scenario = design.fitter.aligned(scenario, scenario.cases or cases)
    return cast(FitOutcome, _conducted(design, Project.of(scenario), threads, scheduler))


def save_geojson(outcome: FitOutcome, path: str | os.PathLike[str]) -> None:
    """Writes next week's forecast of a fit by district, with each district's shape.

    outcome: what `fit` gave.

    >>> place = epigui.load("abu-dhabi").map
    >>> _ = Path("cases.csv").write_text("date,Musaffah\\n2024-03-03,4\\n2024-03-10,9\\n2024-03-17,15\\n")
    >>> cases = epigui.load_district_cases("cases.csv", by="header", map=place, kind="new", week_dates="last")
    >>> epigui.save_geojson(epigui.fit(epigui.load("city").with_map(place), cases=cases), "forecast.geojson")
    """
    save_district_forecast(Path(path), outcome)


def plan(
    scenario: Scenario,
    *,
    spend: Literal["cells", "doses"] | None = None,
    budget: int | None = None,
    first_day: int | None = None,
    last_day: int | None = None,
    escape: float | None = None,
    length: int | None = None,
    efficacy: float | None = None,
    runs: int | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
) -> BudgetOutcome:
    """Searches for where and when to spend a budget, and checks the plan on fresh runs against a plain cordon.

    The outcome's `offered` says which of the two its `zones` are.

    spend: quarantined "cells", the default, or vaccine "doses".
    budget: how many; by default a twentieth of the cells, or of the people.
    first_day, last_day: when a zone may start; by default from day 10 until halfway to the end.
    escape, length: a quarantine's escape rate (0.1), and its days (to the end).
    efficacy: the vaccine's (0.85).
    runs: fresh runs for each option (100).
    threads, scheduler: as for `ensemble`.

    >>> sars = epigui.load("sars-paper").but(days=20)
    >>> epigui.plan(sars, spend="doses", budget=500, first_day=1, runs=10).spent <= 500
    True
    """
    design = Budget.of(
        spend=spend,
        budget=budget,
        first_day=first_day,
        last_day=last_day,
        escape=escape,
        length=length,
        efficacy=efficacy,
        runs=runs,
    )
    return cast(BudgetOutcome, _conducted(design, Project.of(scenario), threads, scheduler))


def vaccine_share(
    scenario: Scenario,
    *,
    day: int | None = None,
    efficacy: float | None = None,
    runs: int | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
) -> ShareOutcome:
    """Raises the share of people vaccinated in steps of 5 %, and finds where the gains fall off.

    day: when everybody is offered the vaccine (5).
    efficacy: the vaccine's (0.85).
    runs: for each share (100).
    threads, scheduler: as for `ensemble`.

    >>> sars = epigui.load("sars-paper").but(days=20)
    >>> epigui.vaccine_share(sars, day=1, runs=5).table["share"][:3].tolist()
    [0.0, 0.05, 0.1]
    """
    design = VaccineShare.of(day=day, efficacy=efficacy, runs=runs)
    return cast(ShareOutcome, _conducted(design, Project.of(scenario), threads, scheduler))
