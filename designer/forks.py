"""Staying usable in a child process that was forked while another thread was at work here.

Only the forking thread lives on in the child, so a lock that another thread held would never be released.
"""

import os
import sys
import threading
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Generic, TypeVar

T = TypeVar("T")

_IMPORT_PATIENCE = 20.0
"""Seconds that a fork waits for another thread's import."""


class Turn:
    """A reentrant lock that a forked child finds free, unless the forking thread itself holds it."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._free_if_orphaned)

    def _free_if_orphaned(self) -> None:
        if self._lock.acquire(blocking=False):
            self._lock.release()
        else:
            self._lock = threading.RLock()

    def acquire(self, blocking: bool = True) -> bool:
        return self._lock.acquire(blocking)

    def release(self) -> None:
        self._lock.release()

    def __enter__(self) -> None:
        self.acquire()

    def __exit__(self, *exception: object) -> None:
        self.release()


class cached_property(Generic[T]):
    """As in `functools` from Python 3.12 on. That of 3.11 holds one lock for all instances while it computes."""

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self._compute = compute
        self.__doc__ = compute.__doc__

    def __get__(self, instance: object, owner: type | None = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        value = vars(instance)[self._compute.__name__] = self._compute(instance)
        return value

    if TYPE_CHECKING:

        def __set__(self, instance: object, value: T) -> None: ...


def _wait_for_imports() -> None:
    """The solvers load on first use, and a module that is half loaded at a fork stays locked in the child."""
    deadline = time.monotonic() + _IMPORT_PATIENCE
    while _another_thread_imports_for_us() and time.monotonic() < deadline:
        time.sleep(0.01)


def _another_thread_imports_for_us() -> bool:
    for thread, innermost in sys._current_frames().items():
        packages = set()
        frame: Any = innermost
        while frame and thread != threading.get_ident():
            packages.add(frame.f_globals.get("__name__", ""))
            frame = frame.f_back
        if "importlib._bootstrap" in packages and any(name.partition(".")[0] == "designer" for name in packages):
            return True
    return False


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_wait_for_imports)
