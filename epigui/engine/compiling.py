"""How kernels are compiled: without the GIL, on first use, and cached in the user's folder."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from epigui.locations import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])


def _cache_path() -> str:
    # numba notices a change to a kernel's own file, but not to the shared helpers compiled into it.
    package = Path(__file__).parent.parent
    helpers = [package / "engine" / f"{name}.py" for name in ("compiling", "contacts", "randomness", "rows")]
    helpers += [
        package / "models" / name
        for name in ("people.py", "pdca/cells.py", "pdca/table.py", "pdca/travel.py")
    ]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in helpers if path.exists()))
    return str(cache_folder() / "kernels" / digest.hexdigest()[:12])


_CACHE_PATH = _cache_path()


def _cached(function: Function, **options: bool) -> Function:
    # The setting is read once, here; other users of numba in this process keep their own.
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _CACHE_PATH
    try:
        compiled = numba.njit(cache=True, error_model="numpy", **options)(function)
    except RuntimeError:  # No folder is writable, so compile at each launch.
        compiled = numba.njit(error_model="numpy", **options)(function)
    finally:
        numba.config.CACHE_DIR = previous
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    """Compile a loop over cells. It cannot allocate, which spares it reference counting."""
    return _cached(function, nogil=True, _nrt=False)


def allocating_kernel(function: Function) -> Function:
    return _cached(function, nogil=True)


def brief_kernel(function: Function) -> Function:
    """It keeps the GIL, since handing that over would take longer than the work."""
    return _cached(function, _nrt=False)


def inline(function: Function) -> Function:
    """Compile a small named part of a kernel."""
    return cast(Function, numba.njit(forceinline=True, error_model="numpy", _nrt=False)(function))
