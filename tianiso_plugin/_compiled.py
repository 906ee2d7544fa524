"""Loops that Numba compiles. It is slow to import, so that waits for the first call."""

import functools
import threading
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

_P = ParamSpec("_P")
_T = TypeVar("_T")
_LOCK = threading.Lock()

# Division by zero is left to give infinity: the check for it keeps a loop from being vectorised.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def compiled(loops: Callable[_P, _T], **options: Any) -> Callable[_P, _T]:
    """Run a function as machine code, without the GIL. The code is cached on disk.

    Each new type or memory order of an argument is compiled anew, so give C-ordered arrays. A
    loop is vectorised if it counts from zero along the last axis. Making an array inside adds much
    to the time of compiling, so the loops that every run needs are given theirs.
    """
    loaded: list[Callable[_P, _T]] = []

    def machine_code() -> Any:
        import numba

        try:
            return numba.njit(cache=True, **_OPTIONS, **options)(loops)
        except RuntimeError:  # There is no folder in which it may write.
            return numba.njit(**_OPTIONS, **options)(loops)

    @functools.wraps(loops)
    def call(*args: _P.args, **kwargs: _P.kwargs) -> _T:
        if not loaded:
            with _LOCK:
                loaded.append(machine_code())
        return loaded[0](*args, **kwargs)

    return call


def compiled_in_any_order(loops: Callable[_P, _T]) -> Callable[_P, _T]:
    """The same, for a sum that can be vectorised only if its terms may be added in any order."""
    return compiled(loops, fastmath={"reassoc", "contract"})
