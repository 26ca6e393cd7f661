"""The daily counts of a run."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from epigui.engine.arrays import Array
from epigui.engine.scenario import Scenario
from epigui.engine.simulation import Row


@dataclass(frozen=True, eq=False)
class Result:
    scenario: Scenario
    table: dict[str, Array]
    """The columns of the run's CSV, in order."""
    hints: tuple[str, ...] = ()
    """What the model had to warn about."""

    @classmethod
    def from_rows(
        cls, scenario: Scenario, rows: Sequence[Row], run: int = 0, hints: Sequence[str] = ()
    ) -> "Result":
        days = np.arange(len(rows))
        table: dict[str, Array] = {"run": np.full(len(rows), run), "day": days}
        if scenario.start_date:
            table["date"] = np.datetime64(scenario.start_date) + days
        names = scenario.model.columns(scenario.parameters)
        values = np.array(rows, np.float64).reshape(len(rows), len(names))
        for name, column in zip(names, values.T, strict=True):
            table[name] = column.astype(np.float64 if name in scenario.model.share_columns else np.int64)
        return cls(scenario, table, tuple(hints))

    @property
    def last_day(self) -> int:
        return len(self.table["day"]) - 1

    @property
    def ill(self) -> Array:
        """How many are ill on each day."""
        return np.sum([self.table[name] for name in self.scenario.model.ill_columns], axis=0)  # type: ignore[no-any-return]

    def until(self, day: int) -> "Result":
        return Result(
            self.scenario, {name: column[: day + 1] for name, column in self.table.items()}, self.hints
        )
