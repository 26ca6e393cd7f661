"""A likelihood fit's estimates in words."""

from dataclasses import dataclass

from epigui.experiments.statistics import Interval, rounded
from epigui.experiments.varying.ranges import REPORTING
from epigui.fitting.likelihood.problem import FitProblem
from epigui.fitting.likelihood.unknowns import FIRST_CASES

_MAX_NAMED = 3
_LOOSE = 3
"""An interval whose ends are this many times apart."""


@dataclass(frozen=True, eq=False)
class EstimateWording:
    problem: FitProblem
    parameters: dict[str, Interval]
    undetermined: list[str]
    has_profile: bool
    has_two_modes: bool

    @property
    def _shown(self) -> dict[str, str]:
        """Their labels by name. The first cases depend on the fit's first day, so they say little by themselves."""
        hidden = (FIRST_CASES, *self.undetermined)
        return {each.name: each.label for each in self.problem.unknowns if each.name not in hidden}

    @property
    def _assumed(self) -> list[str]:
        """Names the undetermined values that no warning speaks of. Many of the disease's are only counted."""
        problem = self.problem
        warned = [FIRST_CASES]
        if self.has_profile:
            warned.append(problem.r0_unknown.name)
        if self.has_two_modes:
            warned.append(REPORTING)
        labels = {
            place: each.label
            for place, each in enumerate(problem.unknowns)
            if each.name in self.undetermined and each.name not in warned
        }
        of_disease = labels.keys() & problem.other_values
        if len(of_disease) <= _MAX_NAMED:
            return list(labels.values())
        others = [label for place, label in labels.items() if place not in of_disease]
        return [*others, f"{len(of_disease)} of the disease's values, marked in the table of parameters"]

    @property
    def estimates(self) -> str:
        count = self.problem.changes.size
        if count == 0:
            changes = f"No {'further ' if self.problem.measures else ''}change of contacts is needed."
        else:
            changes = "Contacts change once." if count == 1 else f"Contacts change {count} times."
        if not self._shown:
            return changes
        values = "; ".join(f"{label} {self.parameters[name].text()}" for name, label in self._shown.items())
        return f"Among {self.problem.people:,.0f} people, with 90 % intervals: {values}. {changes}"

    @property
    def caveats(self) -> list[str]:
        caveats = []
        loose = [
            label
            for name, label in self._shown.items()
            if self.parameters[name].high > _LOOSE * self.parameters[name].low
        ]
        if loose:
            caveats.append(f"Very different values fit about as well for: {'; '.join(loose)}.")
        if assumed := self._assumed:
            caveats.append(
                f"The reports cannot determine these, which stay near what was assumed: {'; '.join(assumed)}."
            )
        if self.problem.changes.size and REPORTING in self._shown:
            caveats.append(
                "The share reported is read from how the epidemic runs out of susceptible people, which changes of "
                "contacts can mimic."
            )
        return caveats

    @property
    def warnings(self) -> list[str]:
        """Says whether R0 is undetermined, and which estimates lie beyond their usual ranges."""
        warnings = []
        r0 = self.problem.r0_unknown
        if r0.name in self.undetermined and self.has_profile:
            estimate, low, high = self.parameters[r0.name].texts()
            warnings.append(
                f"The reports cannot determine {r0.label}: anything from {low} to {high} fits, and {estimate} "
                "mostly reflects what was assumed."
            )
        for each in self.problem.unknowns:
            if each.plausible is None or each.name in self.undetermined:
                continue
            found = self.parameters[each.name].estimate
            low_end, high_end = each.plausible
            if 0.98 * low_end <= found <= 1.02 * high_end:
                continue
            text = f"{each.label} fits best at {rounded(found)}, beyond its usual range of {low_end:g} to {high_end:g}."
            if each is r0 and found > high_end:
                text += " This place may be far more crowded than most."
            elif each is r0:
                text += " Measures or immunity may already have been holding it back."
            warnings.append(text)
        return warnings
