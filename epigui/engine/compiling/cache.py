"""Keeps compiled kernels in files that are named after their contents, and so are valid in any folder.

numba's own cache goes by the source's path and the program's file, needs a writable folder even to read,
and fails on a damaged file.
"""

import copy
import hashlib
import pickle
import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba import types

from epigui.engine.compiling.fallback import if_numba_allows
from epigui.engine.compiling.processors import UNKNOWN_TARGET, target
from epigui.engine.compiling.sources import digest_of_sources
from epigui.locations import SHIPPED_KERNELS, cache_folder

KEEPING = "keep compiled kernels"
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def user_folder() -> Path:
    return cache_folder() / "kernels" / target()[0]


def intact_copies(name: str) -> Iterator[bytes]:
    """What the files of that name hold: the package's own, and then the user's."""
    for folder in (SHIPPED_KERNELS / target()[0], user_folder()):
        try:
            stored = (folder / name).read_bytes()
        except OSError:
            continue
        checksum = stored[:_CHECKSUM_BYTES]
        content = stored[_CHECKSUM_BYTES:]
        if hashlib.sha256(content).digest() == checksum:
            yield content


def store(path: Path, content: bytes) -> None:
    """In one move, since other processes may be reading or writing the same file."""
    unfinished = path.with_name(f"{uuid.uuid4().hex}.part")
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        unfinished.write_bytes(hashlib.sha256(content).digest() + content)
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)


def _serialize(value: Any) -> bytes:
    from numba.core import serialize

    return bytes(serialize.dumps(value))


def _describe_type(kind: Any) -> str:
    if isinstance(kind, types.BaseTuple):  # Its own name leaves out the names of its fields.
        return f"{kind}{getattr(kind, 'fields', ())}{[_describe_type(each) for each in kind]}"
    return str(kind)


def _describe_value(value: Any) -> str:
    """Alike in every process. Closures of one function differ by what they enclose."""
    function = getattr(value, "py_func", value)
    if not hasattr(function, "__code__"):
        return _serialize(value).hex()
    enclosed = [_describe_value(cell.cell_contents) for cell in function.__closure__ or ()]
    return f"{function.__module__}.{function.__qualname__}:{function.__code__.co_firstlineno}{enclosed}"


class KernelCache:
    """One kernel's files, a file for each signature."""

    def __init__(
        self, function: Callable[..., Any], source: Callable[..., Any], options: Mapping[str, bool]
    ) -> None:
        """The kernel goes stale with the file of `source`."""
        self._function = function
        self._options = options
        self.name = f"{source.__module__.removeprefix('epigui.')}.{source.__name__}"
        # In the packaged app, a function's code does not know where its file is, but its module does.
        file = Path(source.__globals__.get("__file__", "")).absolute().with_suffix(".py")
        self._sources = digest_of_sources(file) if file.is_file() else None

    def file_name(self, signature: Sequence[Any]) -> str:
        arguments = [_describe_type(each) for each in getattr(signature, "args", signature)]
        key = (target(), self._sources, _describe_value(self._function), self._options, arguments)
        return f"{self.name}-{hashlib.sha256(repr(key).encode()).hexdigest()[:20]}.kernel"

    def attach_to(self, kernel: Any) -> None:
        """Have numba load and save through this. Its own idle cache answers whatever else it asks."""
        if target() == UNKNOWN_TARGET:  # A file might then be loaded on a processor that cannot run it.
            return
        with if_numba_allows(KEEPING):
            hooks = copy.copy(kernel._cache)
            hooks.load_overload = _guarded(self._load)
            hooks.save_overload = _guarded(self._save)
            kernel._cache = hooks

    def _load(self, signature: Sequence[Any], context: Any) -> Any:
        from numba.core.compiler import CompileResult
        from numba.core.runtime import rtsys

        # Of `context.refresh()`, which takes half a second, compiled code needs only this.
        rtsys.initialize(context)
        for content in intact_copies(self.file_name(signature)):
            return CompileResult._rebuild(context, *pickle.loads(content))
        return None

    def _save(self, signature: Sequence[Any], compiled: Any) -> None:
        # Dynamic globals are this process's addresses.
        if self._sources is None or compiled.library.has_dynamic_globals:
            return
        # The annotation is a listing of the source, with its path.
        content = _serialize(compiled._replace(type_annotation="")._reduce())
        with suppress(OSError):  # With nowhere to write, it is compiled at each launch.
            store(user_folder() / self.file_name(signature), content)


def _guarded(hook: Callable[..., Any]) -> Callable[..., Any]:
    """Make a hook give None if it fails, even over its arguments. numba then compiles as if it had no cache."""

    def call(*arguments: Any, **keywords: Any) -> Any:
        with if_numba_allows(KEEPING):
            return hook(*arguments, **keywords)
        return None

    return call
