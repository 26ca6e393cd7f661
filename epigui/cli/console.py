"""Standard error: progress and warnings. Standard output holds only results."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from epigui.charts.wording import time_left_text
from epigui.experiments.statistics import percent

_SECONDS_BETWEEN_LINES = 10
_LONGEST_COUNTED_GAP = 2
"""A long silence is mostly a kernel being compiled, which says nothing of the job's length."""


def warn(message: str) -> None:
    print(f"Warning: {message}", file=sys.stderr)


@contextmanager
def progress(label: str) -> Iterator[Callable[[float], None]]:
    """Yields a function that takes the share done: a bar on a terminal, and in a log, lines for long jobs."""
    if sys.stderr.isatty():
        from rich.console import Console  # Slow to import.
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
            task = bar.add_task(label, total=1)
            yield lambda share: bar.update(task, completed=share)
        return
    started = last = time.monotonic()
    worked = 0.0

    def log(share: float) -> None:
        nonlocal last, worked
        now = time.monotonic()
        worked += min(now - last, _LONGEST_COUNTED_GAP)
        last = now
        much_is_left = (now - started) * (1 - share) > _SECONDS_BETWEEN_LINES * share
        if worked > _SECONDS_BETWEEN_LINES and much_is_left:
            worked = 0
            print(f"{label}: {percent(share)} {time_left_text(started, share)}".strip(), file=sys.stderr)

    yield log
