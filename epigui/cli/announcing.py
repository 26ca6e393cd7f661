"""Explains the silence of a command that has to compile."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from epigui import compile_time


@contextmanager
def announcing_compilation() -> Iterator[None]:
    """Once, and only on a terminal, so that a script's log is the same on every run."""
    said = not (sys.stderr and sys.stderr.isatty())

    def announce() -> None:
        nonlocal said
        if not said:
            said = True
            print(
                "Compiling for this computer, which takes some seconds and is needed once…", file=sys.stderr
            )

    compile_time.listeners.append(announce)
    try:
        yield
    finally:
        compile_time.listeners.remove(announce)
