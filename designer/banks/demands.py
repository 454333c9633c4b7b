"""What may be demanded of a low-pass filter's response. Listing uses this, so it imports no arithmetic."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple

from designer.errors import InputError, quoted

MAX_DECIBELS = 300
MAX_LIMITS = 16
"""Of each kind."""
DEMANDS = ("stopband", "passband", "interpolating", "smoothness")
"""The options of a search that are demands."""


class Limit(NamedTuple):
    """A band's edge, as a fraction of the Nyquist frequency, and a level of so many decibels below 1.

    Both stand for the shortest decimals that print them, so that 0.6 is exactly 3/5.
    """

    edge: float
    decibels: float

    def __str__(self) -> str:
        return f"{number_text(self.edge)}:{number_text(self.decibels)}"


@dataclass(frozen=True)
class Demands:
    """The low-pass symbol a has a(0) = 1.

    stopband       |a| is at most the level from each edge to pi
    passband       |a| is at least the level from 0 to each edge
    interpolating  the centre tap is 1/d, and every d-th tap from it is 0
    smoothness     the Sobolev exponent is at least this
    """

    stopband: tuple[Limit, ...] = ()
    passband: tuple[Limit, ...] = ()
    interpolating: bool = False
    smoothness: float | None = None

    @classmethod
    def of(
        cls, stopband: object = None, passband: object = None, interpolating: Any = None, smoothness: object = None
    ) -> Demands:
        """The demands of a user's options, checked."""
        if smoothness is not None:
            smoothness = _number(smoothness)
            if not 0 < smoothness <= 128:
                raise InputError("smoothness must be a Sobolev exponent above 0, and at most 128")
        if interpolating not in (None, True, False):
            raise InputError(f"interpolating must be true or false, not {quoted(interpolating)}")
        return cls(limits_of("stopband", stopband), limits_of("passband", passband), bool(interpolating), smoothness)

    @classmethod
    def from_text(cls, text: str | None) -> Demands:
        """The inverse of `str`.

        >>> str(Demands.from_text("stopband=0.6:40 passband=0.3:0.5 interpolating"))
        'stopband=0.6:40 passband=0.3:0.5 interpolating'
        """
        values: dict[str, list[str]] = {name: [] for name in DEMANDS}
        for word in (text or "").split():
            name, _, value = word.partition("=")
            values.setdefault(name, []).append(value)
        smoothness = next(iter(values["smoothness"]), None)
        return cls.of(values["stopband"], values["passband"], bool(values["interpolating"]), smoothness)

    def __str__(self) -> str:
        words = [f"stopband={limit}" for limit in self.stopband]
        words += [f"passband={limit}" for limit in self.passband]
        if self.interpolating:
            words.append("interpolating")
        if self.smoothness is not None:
            words.append(f"smoothness={number_text(self.smoothness)}")
        return " ".join(words)

    def __bool__(self) -> bool:
        return self.are_linear or self.smoothness is not None

    @property
    def are_linear(self) -> bool:
        """Whether there is any demand that proofs can use. Smoothness is only measured."""
        return bool(self.stopband or self.passband or self.interpolating)

    def imply(self, other: Demands) -> bool:
        """Whether every filter that meets these plainly meets the other demands too."""
        for theirs in other.stopband:
            if not any(ours.edge <= theirs.edge and ours.decibels >= theirs.decibels for ours in self.stopband):
                return False
        for theirs in other.passband:
            if not any(ours.edge >= theirs.edge and ours.decibels <= theirs.decibels for ours in self.passband):
                return False
        return self.interpolating >= other.interpolating and (self.smoothness or 0) >= (other.smoothness or 0)


NO_DEMANDS = Demands()


def limits_of(name: str, given: object) -> tuple[Limit, ...]:
    """One limit or several, each as "EDGE:DB" or as a pair of numbers, in order and without repeats.

    >>> limits_of("stopband", (0.6, 40)), limits_of("stopband", ["0.8:60", (0.6, 40)])[1]
    ((Limit(edge=0.6, decibels=40.0),), Limit(edge=0.8, decibels=60.0))
    """
    if given is None:
        return ()
    entries = [given]
    if isinstance(given, Iterable) and not isinstance(given, str | dict):
        entries = list(given)
        if entries and isinstance(entries[0], Real):
            entries = [entries]
    limits = sorted({_limit(name, entry) for entry in entries})
    if len(limits) > MAX_LIMITS:
        raise InputError(f"{name} is given {len(limits)} times; the limit is {MAX_LIMITS}")
    return tuple(limits)


def _limit(name: str, entry: object) -> Limit:
    """One band, checked."""
    parts: Sequence[object] = ()
    if isinstance(entry, str):
        parts = entry.split(":")
    elif isinstance(entry, Iterable):
        parts = list(entry)
    numbers = [_number(part) for part in parts]
    if len(numbers) != 2 or not all(map(math.isfinite, numbers)):
        raise InputError(f"{name} must be an edge and decibels, such as 0.6:40 or (0.6, 40), not {quoted(entry)}")
    edge, decibels = numbers
    if not 0 < edge <= 1:
        raise InputError(f"{name}: the edge is a fraction of the Nyquist frequency, above 0 and up to 1, not {edge:g}")
    if not 0 < decibels <= MAX_DECIBELS:
        wanted = f"how far the level lies below 1: above 0 and up to {MAX_DECIBELS}"
        raise InputError(f"{name}: the decibels say {wanted}, not {decibels:g}")
    return Limit(edge, decibels)


def _number(value: object) -> float:
    """Not a number, if it is none. Going by its text keeps a float32's 0.6 at 0.6."""
    try:
        return float(str(value))
    except ValueError:
        return float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan


def number_text(number: float) -> str:
    return repr(number).removesuffix(".0")
