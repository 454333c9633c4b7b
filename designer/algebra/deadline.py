"""The time limit of the running search. Long loops call `checkpoint`."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_DEADLINE: ContextVar[float] = ContextVar("deadline", default=math.inf)


class OutOfTime(Exception):
    pass


@contextmanager
def time_limit(seconds: float | None) -> Iterator[None]:
    token = _DEADLINE.set(math.inf if seconds is None else time.monotonic() + seconds)
    try:
        yield
    finally:
        _DEADLINE.reset(token)


def checkpoint() -> float:
    """The seconds left; raises OutOfTime if there are none."""
    if (left := _DEADLINE.get() - time.monotonic()) <= 0:
        raise OutOfTime
    return left
