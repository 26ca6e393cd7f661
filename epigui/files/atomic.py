"""Files are written beside their place and then swapped in, so the old one stays whole until the end."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from epigui.engine.errors import InputError

_CURES = {
    errno.ENOSPC: "Free some space, or choose another disk.",
    errno.ENOENT: "Create its folder first, or choose another.",
    errno.EISDIR: "Add a file name.",
    errno.ENAMETOOLONG: "Choose a shorter name.",
    errno.EACCES: "Close any program that has it open, or choose a folder that you may write to.",
}


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields an empty file to write, which takes the place of `path` if the block ends normally."""
    draft = None
    try:
        if path.is_dir():
            raise OSError(errno.EISDIR, "it is a folder")
        if path.exists() and not path.is_file():  # A device or a pipe must not be replaced.
            yield path
            return
        target = path.resolve()
        if target.exists() and not os.access(target, os.W_OK):
            raise OSError(errno.EACCES, "it is read-only")
        draft = target.with_name(f".epigui-{secrets.token_hex(4)}.part")
        draft.touch(exist_ok=False)
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, draft)
        draft.replace(target)
    except BrokenPipeError:
        raise
    except OSError as error:
        cure = _CURES.get(error.errno or 0, "Choose another folder.")
        raise InputError(f'"{path}" could not be written: {error.strerror or error}. {cure}') from None
    finally:
        if draft:
            with suppress(OSError):
                draft.unlink()


def check_writable(path: Path) -> None:
    """Fail now, rather than after a long run."""
    with suppress(StopIteration), replacing(path):
        raise StopIteration


def write_bytes(path: Path, content: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(content)


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        reason = "a file has that name" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f'The folder "{path}" could not be made: {reason}. Choose another.') from None
