"""The result of a decomposition."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import singledispatch
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from designer.banks.bank import Bank
from designer.errors import InputError, quoted
from designer.transform.arrays import copied, is_tensor, library, uncompiled
from designer.transform.atoms import norm_of
from designer.transform.boundaries import Array
from designer.transform.plan import Key, Plan
from designer.transform.settings import Settings, planned, settings_of
from designer.transform.thresholds import RULES, checked_threshold, shrunk


@dataclass(eq=False)
class Coefficients:
    """The bands of a decomposition. Edit `lowpass` and `details` freely, keeping each array's shape.

    lowpass   the low-pass band of the last level
    details   the other bands by (level, channel along each axis); level 1 is the finest, channel 0 the low-pass filter
              (a bank in several variables has one channel for all its axes)
    shape     the signal's shape

    The bands are tensors if the signal was one. The methods return new arrays, and leave these as they are.
    """

    lowpass: Array = field(repr=False)
    details: dict[Key, Array] = field(repr=False)
    bank: Bank | tuple[Bank, ...] = field(repr=False)
    levels: int | tuple[int, ...]
    mode: str | tuple[str, ...]
    undecimated: bool
    axes: tuple[int, ...]
    shape: tuple[int, ...]

    @property
    def size(self) -> int:
        return sum(math.prod(band.shape) for band in self._bands())

    def copy(self) -> Coefficients:
        return self.map(lambda _, band: copied(band))

    def map(self, change: Callable[[Key, Array], ArrayLike]) -> Coefficients:
        """With change(key, band) in place of each detail band."""
        changed: dict[Key, Any] = {key: change(key, band) for key, band in self.details.items()}
        details = {key: band if is_tensor(band) else np.asarray(band) for key, band in changed.items()}
        return replace(self, lowpass=copied(self.lowpass), details=details)

    @uncompiled
    def threshold(self, value: Any, rule: str = "soft", scaled: bool = True) -> Coefficients:
        """With small details set to zero; the soft rule also shrinks the others.

        If scaled, a band's threshold is value times its norm, so that value is in units of the signal's white noise.
        The value may be an array that broadcasts to each band, such as one number for each colour. For tensors it
        may be a tensor, which gradients then reach; below 0 it counts as 0.
        """
        if rule not in RULES:
            raise InputError(f"rule must be {' or '.join(RULES)}, not {quoted(rule)}")
        limit = checked_threshold(value, self.lowpass)
        norms = self.norms() if scaled else dict.fromkeys(self.details, 1.0)
        return self.map(lambda key, band: shrunk(band, limit * norms[key], rule))

    @uncompiled
    def norms(self) -> dict[Key, float]:
        """Each detail band's standard deviation when the signal is unit white noise, where no filter meets an end."""
        plan = plan_of(self)
        return {key: norm_of(plan, key) for key in self.details}

    def to_vector(self) -> Array:
        """All coefficients in one array: the low-pass band, then the details in the order of their keys."""
        return library(self.lowpass).concatenate([band.ravel() for band in self._bands()])

    def with_vector(self, vector: ArrayLike) -> Coefficients:
        """The same layout with other values, in the order of `to_vector`."""
        values, bands = copied(vector) if is_tensor(vector) else np.array(vector), self._bands()
        if values.shape != (self.size,):
            raise InputError(f"the vector must have shape {(self.size,)}, not {tuple(values.shape)}")
        cuts = accumulate((math.prod(band.shape) for band in bands), initial=0)
        pieces = [values[start:stop] for start, stop in pairwise(cuts)]
        lowpass, *details = (piece.reshape(band.shape) for piece, band in zip(pieces, bands, strict=True))
        return replace(self, lowpass=lowpass, details=dict(zip(sorted(self.details), details, strict=True)))

    def _bands(self) -> list[Array]:
        return [self.lowpass, *(self.details[key] for key in sorted(self.details))]


@singledispatch
def coefficients_of(settings: Settings, plan: Plan, bands: dict[Key, Any]) -> Coefficients:
    details = dict(bands)
    lowpass = details.pop(plan.lowpass)
    options = settings.bank, settings.levels, settings.mode, settings.undecimated, settings.axes
    return Coefficients(lowpass, details, *options, plan.shape)


def plan_of(c: Coefficients) -> Plan:
    """The plan that the coefficients name. Their fields are checked again, since a user may have set them."""
    settings = settings_of(c.bank, c.levels, c.mode, c.undecimated, c.axes, len(c.shape))
    return planned(settings, tuple(c.shape))
