"""The functions that `import epigui` offers."""

import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, cast

from epigui.engine.cases import Cases
from epigui.engine.errors import InputError
from epigui.engine.project import Branch, Project
from epigui.engine.result import Result
from epigui.engine.scenario import Scenario
from epigui.experiments.ensemble import Ensemble, EnsembleOutcome
from epigui.experiments.experiment import Design, Experiment, Session
from epigui.experiments.fitting.fit import Fit, FitOutcome
from epigui.experiments.planning.budget import Budget, BudgetOutcome
from epigui.experiments.planning.share import ShareOutcome, VaccineShare
from epigui.experiments.runs import result_of, simulate
from epigui.experiments.sensitivity import Sensitivity, SensitivityOutcome
from epigui.experiments.sweep import Sweep, SweepOutcome
from epigui.files.cases.choices import Choices, Findings
from epigui.files.cases.reader import CaseFile
from epigui.files.presets import all_presets, open_source
from epigui.files.projects import Document, write_project

Vary = Mapping[str, Sequence[float]]


def presets() -> list[str]:
    return list(all_presets())


def load(source: str | os.PathLike[str], branch: str | None = None) -> Scenario:
    """A preset by name, or a project file's scenario: the named branch, or else the one last shown."""
    document = open_source(source if isinstance(source, str) else Path(source))
    for warning in document.warnings:
        warnings.warn(warning, stacklevel=2)
    return (document.project if branch is None else document.project.switched(branch)).scenario


def load_cases(path: str | os.PathLike[str], **choices: Any) -> Cases:
    """Reported cases, for `scenario.but(cases=...)`. The choices are the options of `epigui cases`."""
    if isinstance(choices.get("date"), str):
        choices["date"] = tuple(choices["date"].split(","))
    choices["where"] = tuple(dict(choices.get("where", ())).items())
    chosen, findings = Choices(**choices), Findings()
    cases = CaseFile.open(Path(path), chosen).read(chosen, findings)
    for warning in findings.warnings:
        warnings.warn(warning, stacklevel=2)
    return cases


def save(scenario: Scenario, path: str | os.PathLike[str]) -> None:
    write_project(Path(path), Document(Project.of(scenario)))


def run(scenario: Scenario, seed: int | None = None, *, run: int = 0, threads: int | None = None) -> Result:
    """One run, to the scenario's last day. Run 0 is the one that the window shows."""
    return result_of(simulate(scenario if seed is None else scenario.but(seed=seed), run, threads))


def _ranges(vary: Vary) -> list[dict[str, object]]:
    return [
        {"name": name, **dict(zip(("low", "high", "count"), span, strict=False))}
        for name, span in vary.items()
    ]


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
    threads: int | None = None,
    scheduler: str | None = None,
) -> EnsembleOutcome:
    """Runs 0 to `runs` − 1, and the same runs of the scenario `against`."""
    project = Project((Branch("Scenario", scenario),))
    if against is not None:
        if (against.model, against.days) != (scenario.model, scenario.days):
            raise InputError(
                "Two scenarios can be compared only if they have the same model and days. Change one."
            )
        project = Project((*project.branches, Branch("Reference", against.but(seed=scenario.seed))))
    design = Ensemble.of(runs=runs, against=against and "Reference", take_off=take_off)
    return cast(EnsembleOutcome, _conducted(design, project, threads, scheduler))


def sweep(
    scenario: Scenario, vary: Vary, runs: int = 1, *, threads: int | None = None, scheduler: str | None = None
) -> SweepOutcome:
    """`vary` gives (low, high, count) for each name."""
    design = Sweep.of(vary=_ranges(vary), runs=runs)
    return cast(SweepOutcome, _conducted(design, Project.of(scenario), threads, scheduler))


def sensitivity(
    scenario: Scenario,
    vary: Vary,
    samples: int | None = None,
    *,
    threads: int | None = None,
    scheduler: str | None = None,
) -> SensitivityOutcome:
    """`vary` gives (low, high) for each name."""
    design = Sensitivity.of(vary=_ranges(vary), samples=samples)
    return cast(SensitivityOutcome, _conducted(design, Project.of(scenario), threads, scheduler))


def fit(
    scenario: Scenario,
    vary: Vary,
    cases: Cases | None = None,
    *,
    threads: int | None = None,
    scheduler: str | None = None,
    **settings: Any,
) -> FitOutcome:
    """To `cases`, or else the scenario's own. The settings are `method`, `simulations` and `hold_back`."""
    project = Project.of(scenario if cases is None else scenario.but(cases=cases))
    return cast(FitOutcome, _conducted(Fit.of(vary=_ranges(vary), **settings), project, threads, scheduler))


def plan(
    scenario: Scenario, *, threads: int | None = None, scheduler: str | None = None, **settings: Any
) -> BudgetOutcome:
    """Where and when to `spend` a `budget` of "cells" or "doses"."""
    return cast(BudgetOutcome, _conducted(Budget.of(**settings), Project.of(scenario), threads, scheduler))


def vaccine_share(
    scenario: Scenario, *, threads: int | None = None, scheduler: str | None = None, **settings: Any
) -> ShareOutcome:
    """The share at which gains fall off. The settings are `day`, `efficacy` and `runs`."""
    return cast(
        ShareOutcome, _conducted(VaccineShare.of(**settings), Project.of(scenario), threads, scheduler)
    )
