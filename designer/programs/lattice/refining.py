"""From a fit in doubles to symbols in high precision: exact residuals, and one pseudo-inverse in doubles."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from designer.algebra.deadline import checkpoint
from designer.algebra.multivariate import Multivariate
from designer.algebra.numbers import BITS
from designer.programs.lattice.fitting import Fit, Identity, parts
from designer.programs.lattice.slots import Channel
from designer.programs.numerics.solver import Floats

Whole = NDArray[Any]
"""Python's integers, in units of 2^-bits."""

_DECIMAL_BITS = 256
_TRUE_BITS = 185
"""A residual this small will do, where the low-pass filter's own digits allow no less."""


def refined(identity: Identity, fit: Fit, lowpass: Multivariate) -> list[Multivariate] | None:
    """The bank's symbols, or None at a multiple solution, where these steps do not converge.

    `lowpass` is the exact filter, or a member of the family in which the first slot moves. An isolated solution may
    have closed forms, and is refined far enough to recognise them.
    """
    channels = fit.channels
    left, sizes, right = np.linalg.svd(identity.jacobian(channels), full_matrices=False)
    rank = np.count_nonzero(sizes > 1e-10)
    inverse = (right[:rank].T / sizes[:rank]) @ left[:, :rank].T
    bits = BITS if rank == right.shape[1] else _DECIMAL_BITS
    origins = [lowpass, *[lowpass * 0] * fit.generators]
    filters = [_Precise(c, origin, bits) for c, origin in zip(channels, origins, strict=True)]
    reached = 0
    while True:
        checkpoint()
        errors, size = _scaled(_errors(identity, channels, [f.taps for f in filters], bits))
        previous, reached = reached, 2 * bits - size
        if reached > bits - 30 or reached < previous + 4:
            return [f.symbol() for f in filters] if reached > _TRUE_BITS else None
        for f, change in zip(filters, parts(channels, -inverse @ (errors * identity.weights)), strict=True):
            f.move(change, size - bits)


class _Precise:
    """A filter in fixed point, which keeps its slot's symmetry, zeros and conditions."""

    def __init__(self, channel: Channel, origin: Multivariate, bits: int) -> None:
        self._slot, self._bits = slot, _ = channel.slot, bits
        self._origin = self.taps = self._fixed([origin[n] for n in slot.box.points])
        self._rows = np.array([self._fixed(row) for row in slot.conditions]).reshape(-1, len(self.taps))
        rough = np.array(slot.conditions, dtype=float).reshape(self._rows.shape) * slot.support
        rough = (rough + slot.box.sign * rough[:, ::-1]) / (1 + abs(slot.box.sign))
        left, sizes, right = np.linalg.svd(rough, full_matrices=False)
        self._inverse = (right[sizes > 1e-9].T / sizes[sizes > 1e-9]) @ left[:, sizes > 1e-9].T
        self.move(channel.taps - np.array([float(origin[n]) for n in slot.box.points]), bits)

    def _fixed(self, values: Sequence[fmpq]) -> Whole:
        return np.array([int((value * 2**self._bits).floor()) for value in values], dtype=object)

    def move(self, change: Floats, exponent: int) -> None:
        """Adds change 2^exponent units, and takes out what rounding put against the conditions."""
        self._add(change, exponent)
        for _ in range(2):
            misses, size = _scaled(self._rows @ (self.taps - self._origin))
            self._add(-self._inverse @ misses, size - self._bits)

    def _add(self, change: Floats, exponent: int) -> None:
        sign = self._slot.box.sign
        change = (change + sign * change[::-1]) / (1 + abs(sign)) * self._slot.support
        whole: Whole = np.array([int(x * 2.0**80) for x in change], dtype=object)
        # Rounded toward zero, so that an antisymmetric filter stays so.
        up, down = 2 ** max(exponent - 80, 0), 2 ** max(80 - exponent, 0)
        self.taps = self.taps + np.sign(whole) * (abs(whole) * up // down)

    def symbol(self) -> Multivariate:
        taps = [fmpq(tap, 2**self._bits) for tap in self.taps]
        symbol = Multivariate(dict(zip(self._slot.box.points, taps, strict=True)), len(self._slot.box.start))
        return symbol.cleaned(fmpq(1, 2**_TRUE_BITS))


def _errors(identity: Identity, channels: Sequence[Channel], filters: Sequence[Whole], bits: int) -> Whole:
    """In units of 2^-2bits."""
    phases = abs(identity.numbering.lattice)
    errors = np.zeros(identity.numbering.count, dtype=object)
    errors[:phases] = -(4**bits // phases)
    for channel, taps in zip(channels, filters, strict=True):
        used = np.flatnonzero(taps)
        np.add.at(errors, channel.slot.equations[np.ix_(used, used)], np.outer(taps[used], taps[used]))
    return errors


def _scaled(values: Whole) -> tuple[Floats, int]:
    """Doubles below 1, and the power of 2 that they are to be multiplied by."""
    size = max((abs(value).bit_length() for value in values), default=0)
    return np.array([value / 2**size for value in values], dtype=float), size
