"""The one place where files are read and their bytes become text."""

import codecs
from pathlib import Path

from epigui.engine.errors import InputError, quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit: int) -> bytes:
    name = quoted(path.name or path)
    too_large = InputError(
        f"{name} is larger than {limit // 1_000_000} MB, the limit for such a file. Use a smaller one."
    )
    try:
        if path.is_dir():
            raise InputError(f"{name} is a folder. Choose a file in it.")
        if path.stat().st_size > limit:
            raise too_large
        with path.open("rb") as file:
            content = file.read(limit + 1)  # A pipe has no size to ask for.
    except FileNotFoundError:
        raise InputError(f'There is no file "{path}". Check its name and folder.') from None
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror}. Check that you may open it.") from None
    if len(content) > limit:
        raise too_large
    if not content.strip():
        raise InputError(f"{name} is empty. Choose another file.")
    return content


def unicode_encoding(content: bytes) -> str:
    """The Unicode encoding that the bytes are marked with or laid out in; UTF-8 if there is no sign."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[:4000:2].count(0), content[1:4000:2].count(0)
    if max(even, odd) > len(content[:4000]) / 10 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def decode_unicode(content: bytes, name: str) -> str:
    encoding = unicode_encoding(content)
    try:
        return content.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        if (error.end >= len(content) and "end of data" in error.reason) or "truncated" in error.reason:
            raise InputError(
                f"{name} ends too early, in the middle of a letter. Use a complete copy."
            ) from None
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{name} is not Unicode text at line {line}. If it is the right file, save it again as UTF-8."
        ) from None
