"""Remembers which files a command or a window has read, so that no output replaces one of them."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

from epigui.errors import InputError

Kind = Literal["project", "disease", "other"]
"""A project or a disease may be saved back onto the file that it came from. Nothing else may."""

_watchers: dict[object, set[tuple[Path, Kind]]] = {}


@contextmanager
def protecting_inputs() -> Iterator[None]:
    """Inside it, every file that is read, on any thread, is protected from being written over."""
    key = object()
    _watchers[key] = set()
    try:
        yield
    finally:
        del _watchers[key]


def note_input(path: Path, kind: Kind = "other") -> None:
    for inputs in list(_watchers.values()):
        inputs.add((path.resolve(), kind))


def is_same_file(first: Path, second: Path) -> bool:
    """Whether two paths name one ordinary file, through links, relative parts or another letter case."""
    try:
        if first.exists() and second.exists():
            return first.is_file() and first.samefile(second)
        return first.resolve() == second.resolve()
    except (OSError, RuntimeError):  # Whatever reads or writes the path says what is wrong with it.
        return False


def check_not_input(path: Path, kind: Kind = "other") -> None:
    """Refuses to write a file of this kind over a file that was read."""
    for inputs in list(_watchers.values()):
        for source, read_as in list(inputs):
            if kind != "other" and read_as == kind:
                continue
            if is_same_file(path, source) and source.is_file():
                raise InputError(
                    f'"{path.name}" is an input, and writing to it would destroy what it holds. '
                    "Choose another name for the output."
                )
