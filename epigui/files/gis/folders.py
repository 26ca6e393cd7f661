"""A file with its sidecars, whether they lie in a folder or in an archive."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import BinaryIO

from epigui.errors import InputError, quoted
from epigui.experiments.workers import Cancelled
from epigui.files.inputs import note_input
from epigui.files.text import loose_text, read_bytes

LARGEST_GIS_FILE = 500_000_000
"""Also the limit on an archive once unpacked. A GeoTIFF on disk may be of any size."""


@contextmanager
def reading(name: str, kind: str) -> Iterator[None]:
    """Turns any failure into an `InputError`, since each library fails in its own way on a damaged file."""
    try:
        yield
    except (InputError, MemoryError, Cancelled):
        raise
    except Exception:
        raise InputError(
            f"{name} is not {kind} that can be read: it is damaged or cut short. Use a complete copy, "
            f"or export it again as GeoJSON or GeoTIFF."
        ) from None


@dataclass(frozen=True, eq=False)
class Member:
    path: Path
    archive: dict[str, bytes] | None = None
    """By their paths, if the file is one of an archive's."""

    @property
    def name(self) -> str:
        return quoted(self.path.name)

    @property
    def is_on_disk(self) -> bool:
        return self.archive is None and self.path.is_file()

    def content(self, limit: int = LARGEST_GIS_FILE) -> bytes:
        if self.archive is None:
            return read_bytes(self.path, limit)
        if len(content := self.archive[self.path.as_posix()]) > limit:
            raise InputError(
                f"{self.name} unpacks to more than {limit // 1_000_000} MB, the limit for such a file. "
                f"Use a smaller one."
            )
        return content

    def open(self) -> BinaryIO:
        if self.is_on_disk:
            note_input(self.path)
            return self.path.open("rb")
        return io.BytesIO(self.content())

    def sidecar(self, suffix: str) -> "Member | None":
        """Finds the file of the same name with this suffix, whatever its case."""
        wanted = self.path.with_suffix(suffix).as_posix().lower()
        if self.archive is not None:
            paths = [Path(each) for each, content in self.archive.items() if content.strip()]
        else:
            paths = [
                each
                for each in self.path.parent.glob("*")
                if each.name.lower() == PurePosixPath(wanted).name and each.is_file() and each.stat().st_size
            ]
        found = next((each for each in paths if each.as_posix().lower() == wanted), None)
        if found is None:
            return None
        if self.archive is None and self._leads_elsewhere(found):
            raise InputError(
                f"{quoted(found.name)} is a link to a file in another folder, which is never followed. Put "
                f"the file itself beside {self.name}."
            )
        return Member(found, self.archive)

    def _leads_elsewhere(self, sidecar: Path) -> bool:
        """Where the file itself is a link, as in a store of data, so may its sidecars be."""
        return not self.path.is_symlink() and sidecar.resolve().parent != self.path.resolve().parent

    def sidecar_text(self, suffix: str) -> str:
        found = self.sidecar(suffix)
        return loose_text(found.content(1_000_000)).strip("\ufeff\0\x1a \t\r\n") if found else ""
