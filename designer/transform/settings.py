"""The door of the transform: a user's options are checked here, and become the factors of a plan."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache, singledispatch
from typing import TypeAlias, TypeVar

import numpy as np

from designer.banks.bank import Bank
from designer.banks.dilations import is_integer
from designer.errors import InputError, quoted
from designer.transform.boundaries import MODES
from designer.transform.plan import Factor, Plan
from designer.transform.prepared import prepared

Axes: TypeAlias = int | Iterable[int] | None
T = TypeVar("T", int, str)

DEFAULT_LEVELS = 3
_DEEPEST = 64


@dataclass(frozen=True)
class Settings:
    """Checked options. `bank`, `levels` and `mode` are each one value for all of `axes`, or a tuple in their order."""

    bank: Bank | tuple[Bank, ...]
    levels: int | tuple[int, ...]
    mode: str | tuple[str, ...]
    undecimated: bool
    axes: tuple[int, ...]

    @property
    def is_by_axis(self) -> bool:
        return any(isinstance(option, tuple) for option in (self.bank, self.levels, self.mode))

    @property
    def banks(self) -> tuple[Bank, ...]:
        """One for each factor. A bank in s variables takes the next s axes."""
        if isinstance(self.bank, tuple):
            return self.bank
        return (self.bank,) * (len(self.axes) // self.bank.dimension)

    def factors(self) -> list[Factor]:
        factors = []
        first = 0
        for bank in self.banks:
            span = slice(first, first + bank.dimension)
            levels = _shared("levels", self.levels, span)
            mode = _shared("mode", self.mode, span)
            factors.append(Factor(self.axes[span], mode, (prepared(bank, mode, self.undecimated),) * levels))
            first = span.stop
        return factors


@singledispatch
def settings_of(bank: object, levels: object, mode: object, undecimated: object, axes: Axes, ndim: int) -> Settings:
    """The options for a signal with `ndim` axes."""
    chosen = checked_axes(axes, ndim)
    given = f"axes names {len(chosen)}"
    if axes is None:
        given = f"the signal has {ndim}"
    banks = _checked_banks(bank)
    wanted = axes_taken(banks)
    if wanted is not None and wanted != len(chosen):
        subject = "the banks take" if isinstance(banks, tuple) else f"a bank in {wanted} variables takes"
        advice = "; name them in axes" if axes is None and ndim > wanted else ""
        raise InputError(f"{subject} {wanted} {'axis' if wanted == 1 else 'axes'}, and {given}{advice}")
    settings = Settings(banks, _checked_levels(levels), _checked_modes(mode), bool(undecimated), chosen)
    for name, option in (("levels", settings.levels), ("mode", settings.mode)):
        if isinstance(option, tuple) and len(option) != len(chosen):
            raise InputError(f"{name} must be one value, or one for each axis: it has {len(option)}, and {given}")
    return settings


def axes_taken(bank: Bank | tuple[Bank, ...]) -> int | None:
    """How many axes the banks need. It is None for a single bank in one variable, which runs along any number."""
    if isinstance(bank, tuple):
        return sum(each.dimension for each in bank)
    if bank.dimension == 1:
        return None
    return bank.dimension


@lru_cache(maxsize=16)
def planned(settings: Settings, shape: tuple[int, ...]) -> Plan:
    for factor in settings.factors():
        if factor.banks:
            check_depth(factor.banks[0].bank, len(factor.banks), [shape[axis] for axis in factor.axes])
    return plan_for(settings, shape)


@singledispatch
def plan_for(settings: Settings, shape: tuple[int, ...]) -> Plan:
    return Plan(settings.factors(), shape)


def check_depth(bank: Bank, levels: int, sides: Sequence[int]) -> None:
    """Refuses more levels than take the shortest of a bank's axes down to one sample."""
    most = max_levels(min(sides) ** len(sides), bank.dilation)
    if levels > most:
        limit = f"an axis of length {min(sides)} takes {most} when each keeps one sample in {bank.dilation}"
        raise InputError(f"too many levels: {levels}; {limit}")


def max_levels(length: int, dilation: int) -> int:
    """The levels that take so many samples down to one; the default number is allowed for any length."""
    levels = DEFAULT_LEVELS
    while dilation**levels < length and levels < _DEEPEST:
        levels += 1
    return levels


def checked_axes(axes: Axes, ndim: int) -> tuple[int, ...]:
    """The axes, counted from 0. None stands for all."""
    if axes is None:
        return tuple(range(ndim))
    given: list = list(axes) if np.iterable(axes) else [axes]
    if not given or not all(is_integer(axis) and -ndim <= axis < ndim for axis in given):
        raise InputError(f"axes must be whole numbers from {-ndim} to {ndim - 1}, not {quoted(axes)}")
    chosen = tuple(int(axis) % ndim for axis in given)
    if len(set(chosen)) < len(chosen):
        raise InputError(f"axes names an axis twice: {quoted(axes)}")
    return chosen


def _checked_banks(bank: object) -> Bank | tuple[Bank, ...]:
    if isinstance(bank, Bank):
        return bank
    if isinstance(bank, list | tuple) and bank and all(isinstance(each, Bank) for each in bank):
        return tuple(bank)
    raise InputError(f"bank must be a Bank, or one for each axis, not {quoted(bank)}")


def _checked_levels(levels: object) -> int | tuple[int, ...]:
    if isinstance(levels, np.ndarray):
        levels = levels.tolist()
    is_by_axis = isinstance(levels, list | tuple)
    given: list = list(levels) if isinstance(levels, list | tuple) else [levels]
    if not all(is_integer(count) and count >= 0 for count in given) or not any(given):
        wanted = "whole numbers from 0 up, and not all 0" if is_by_axis else "a whole number from 1 up"
        raise InputError(f"levels must be {wanted}, not {quoted(levels)}")
    if max(given) > _DEEPEST:
        raise InputError(f"too many levels: {max(given)}; no axis takes more than {_DEEPEST}")
    if is_by_axis:
        return tuple(map(int, given))
    return int(given[0])


def _checked_modes(mode: object) -> str | tuple[str, ...]:
    if isinstance(mode, str) and mode in MODES:
        return mode
    if isinstance(mode, list | tuple) and all(isinstance(each, str) and each in MODES for each in mode):
        return tuple(mode)
    hint = "; PyWavelets' periodization is periodic here" if isinstance(mode, str) and mode == "periodization" else ""
    raise InputError(f"mode must be one of {', '.join(MODES)}, not {quoted(mode)}{hint}")


def _shared(name: str, option: T | tuple[T, ...], span: slice) -> T:
    """The value of an option along the axes of one bank."""
    if not isinstance(option, tuple):
        return option
    if len(set(option[span])) > 1:
        raise InputError(f"{name} must be the same along the axes of a bank in several variables, not {option[span]}")
    return option[span][0]
