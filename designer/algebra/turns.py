"""Settings that belong to the whole process. Threads take turns with each, and leave it as it was."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from flint import ctx

from designer.algebra.deadline import paused
from designer.forks import Turn

# A thread that needs several takes them in this order.
_SEARCH, _WARNINGS, _PRECISION = Turn(), Turn(), Turn()


@contextmanager
def search_turn() -> Iterator[None]:
    """One search at a time: they would only slow each other, and SCS replaces the process's handler of Ctrl-C."""
    with _SEARCH:
        yield


@contextmanager
def caught_warnings(**options: Any) -> Iterator[None]:
    """`warnings.catch_warnings`, for short blocks only: other threads see its filters too."""
    with _WARNINGS, warnings.catch_warnings(**options):  # noqa: TID251
        yield


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """FLINT's precision. All ball arithmetic belongs in such a block, for outside it the precision is anyone's."""
    if not _PRECISION.acquire(blocking=False):
        with paused():
            _PRECISION.acquire()
    try:
        with ctx.workprec(bits):  # noqa: TID251
            yield
    finally:
        _PRECISION.release()
