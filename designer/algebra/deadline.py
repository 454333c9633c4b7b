"""The time limit and the progress of the running work. Long loops call `checkpoint`."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass

from designer.errors import InputError, quoted

HEARTBEAT_SECONDS = 5.0
"""Work that has said nothing for this long says that it goes on."""

Progress = Callable[[str], None] | bool | None
"""A function that takes each line of progress, or True for standard error."""


class OutOfTime(Exception):
    pass


@dataclass
class _Limit:
    end: float


class _Reporter:
    def __init__(self, write: Callable[[str], None]) -> None:
        self._write = write
        self._started = self._spoke = time.monotonic()

    def say(self, line: str) -> None:
        # Progress that cannot be written must not end the work.
        with suppress(OSError):
            self._write(line)
        self._spoke = time.monotonic()

    def beat(self, now: float) -> None:
        if now - self._spoke >= HEARTBEAT_SECONDS:
            self.say(f"still working after {now - self._started:.0f} s")


_LIMIT: ContextVar[_Limit | None] = ContextVar("limit", default=None)
_REPORTER: ContextVar[_Reporter | None] = ContextVar("reporter", default=None)


@contextmanager
def time_limit(seconds: float | None) -> Iterator[None]:
    token = _LIMIT.set(None if seconds is None else _Limit(time.monotonic() + seconds))
    try:
        yield
    finally:
        _LIMIT.reset(token)


@contextmanager
def reporting(progress: Progress) -> Iterator[Callable[[str], None]]:
    """Gives the function that reports a line. While it is not called, checkpoints report that the work goes on."""
    reporter = _Reporter(_writer_of(progress)) if progress else None
    token = _REPORTER.set(reporter)
    try:
        yield reporter.say if reporter else lambda line: None
    finally:
        _REPORTER.reset(token)


def _writer_of(progress: Progress) -> Callable[[str], None]:
    if callable(progress):
        return progress
    if progress not in (True, False, None):
        raise InputError(f"progress must be True, False or a function that takes a line, not {quoted(progress)}")
    return _to_standard_error if progress else lambda line: None


def _to_standard_error(line: str) -> None:
    if sys.stderr is not None:
        with suppress(ValueError):  # The stream has been closed.
            print(line, file=sys.stderr, flush=True)


def checkpoint() -> float:
    """The seconds left; raises OutOfTime if there are none."""
    limit, reporter = _LIMIT.get(), _REPORTER.get()
    if not limit and not reporter:
        return math.inf
    now = time.monotonic()
    if limit and now >= limit.end:
        raise OutOfTime
    if reporter:
        reporter.beat(now)
    return limit.end - now if limit else math.inf


@contextmanager
def paused() -> Iterator[None]:
    """The time spent in this block does not count toward the limit."""
    began = time.monotonic()
    try:
        yield
    finally:
        if limit := _LIMIT.get():
            limit.end += time.monotonic() - began
