"""How kernels are compiled: without the GIL, on first use, and only if no cache holds them."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from epigui.compile_time import start, stop
from epigui.engine.compiling.cache import KernelCache
from epigui.engine.compiling.fallback import if_numba_allows
from epigui.engine.compiling.processors import use_shipped_level
from epigui.engine.compiling.sources import sources_of

__all__ = [
    "KERNELS",
    "allocating_kernel",
    "brief_kernel",
    "inline",
    "kernel",
    "kernel_around",
    "part",
    "routine",
    "sources_of",
    "without_waiting",
]

Function = TypeVar("Function", bound=Callable[..., Any])
KERNELS: dict[Any, KernelCache] = {}
"""Each kernel that has been defined so far, with its cache."""


def _time_compilations() -> None:
    with if_numba_allows("tell when it is compiling"):
        from numba.core import event

        class Timekeeper(event.Listener):  # type: ignore[misc]
            def on_start(self, compilation: Any) -> None:
                _call_if_kernel(start, compilation)

            def on_end(self, compilation: Any) -> None:
                _call_if_kernel(stop, compilation)

        event.register("numba:compile", Timekeeper())


def _call_if_kernel(action: Callable[[], None], compilation: Any) -> None:
    is_kernel = False
    with if_numba_allows("tell when it is compiling"):
        is_kernel = compilation.data["dispatcher"] in KERNELS
    if is_kernel:
        action()


def _option_without_counting() -> dict[str, Any]:
    """Give the option that switches reference counting off, or none if numba would refuse it."""
    with if_numba_allows("switch reference counting off"):
        from numba.core.cpu import CPUTargetOptions

        CPUTargetOptions._nrt  # noqa: B018
        return {"_nrt": False}
    return {}


use_shipped_level()
_time_compilations()
_WITHOUT_COUNTING = _option_without_counting()
_INNER_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True, **_WITHOUT_COUNTING}
INLINE_OPTIONS = {"forceinline": True, **_INNER_OPTIONS}


def _cached(function: Function, source: Callable[..., Any] | None = None, **options: bool) -> Function:
    compiled = numba.njit(error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    KERNELS[compiled] = KernelCache(function, source or function, options)
    KERNELS[compiled].attach_to(compiled)
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    """Compile a loop over cells. It cannot allocate, which spares it reference counting."""
    return _cached(function, nogil=True, **_WITHOUT_COUNTING)


def allocating_kernel(function: Function) -> Function:
    return _cached(function, nogil=True)


def kernel_around(inner: Callable[..., Any], function: Function) -> Function:
    """Compile a closure that calls `inner`. It is cached under that one's name, and goes stale with its file."""
    register_jitable(forceinline=True, error_model="numpy")(inner)
    function.__qualname__ = f"{inner.__module__}.{inner.__name__}"
    return _cached(function, inner, nogil=True)


def brief_kernel(function: Function) -> Function:
    """It keeps the GIL, since handing that over would take longer than the work."""
    return _cached(function, **_WITHOUT_COUNTING)


def inline(function: Function) -> Function:
    """Compile a small named part of a kernel."""
    return cast(Function, numba.njit(**INLINE_OPTIONS)(function))


def part(function: Function) -> Function:
    """Like `inline`, but it stays plain Python when Python calls it, and so compiles sooner."""
    return cast(Function, register_jitable(**INLINE_OPTIONS)(function))


def routine(function: Function) -> Function:
    """A `part` that is too large to be copied into each of its callers."""
    return cast(Function, register_jitable(**_INNER_OPTIONS)(function))


def without_waiting(compiled: Function) -> Function:
    """The kernel if this process has already loaded it, and else its slow Python source."""
    dispatcher: Any = compiled
    return cast(Function, dispatcher if dispatcher.signatures else dispatcher.py_func)
