"""From a fit in doubles to symbols in high precision: exact residuals, and one pseudo-inverse in doubles."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from designer.algebra.multivariate import Multivariate
from designer.algebra.newton import Iterate, converge
from designer.algebra.numbers import BITS
from designer.programs.lattice.fitting import Fitter, LatticeFit, parts
from designer.programs.lattice.subspaces import Channel
from designer.programs.numerics.solver import Floats

Whole = NDArray[Any]
"""Python's integers, in units of 2^-bits."""

_DECIMAL_BITS = 256
_TRUE_BITS = 185
"""A residual this small will do, where the low-pass filter's own digits allow no less."""


def refined(identity: Fitter, fit: LatticeFit, lowpass: Multivariate) -> list[Multivariate] | None:
    """The bank's symbols, or None at a multiple solution, where these steps do not converge.

    `lowpass` is the exact filter, or a member of the family in which the first subspace moves. An isolated solution may
    have closed forms, and is refined far enough to recognise them.
    """
    channels = fit.channels
    left, sizes, right = np.linalg.svd(identity.jacobian(channels), full_matrices=False)
    rank = np.count_nonzero(sizes > 1e-10)
    inverse = (right[:rank].T / sizes[:rank]) @ left[:, :rank].T
    bits = BITS if rank == right.shape[1] else _DECIMAL_BITS
    origins = [lowpass, *[lowpass * 0] * fit.generators]
    filters = [_Precise(c, origin, bits) for c, origin in zip(channels, origins, strict=True)]

    def iterates() -> Iterator[Iterate[None]]:
        """The filters move in place, in fixed point, which keeps their linear conditions at each step."""
        while True:
            errors, size = _scaled(_errors(identity, channels, [f.taps for f in filters], bits))
            yield Iterate(None, fmpq(2) ** (size - 2 * bits))
            step = -inverse @ (errors * identity.weights)
            for f, change in zip(filters, parts(channels, step), strict=True):
                f.move(change, size - bits)

    run = converge(iterates(), bits - 30, steps=bits, patience=0, gain=8)
    if not run.last.reaches(_TRUE_BITS):
        return None
    return [f.symbol() for f in filters]


class _Precise:
    """A filter in fixed point, which keeps its subspace's symmetry, zeros and conditions."""

    def __init__(self, channel: Channel, origin: Multivariate, bits: int) -> None:
        self._subspace, self._bits = subspace, _ = channel.subspace, bits
        self._origin = self.taps = self._fixed([origin[n] for n in subspace.box.points])
        self._rows = np.array([self._fixed(row) for row in subspace.conditions]).reshape(-1, len(self.taps))
        rough = np.array(subspace.conditions, dtype=float).reshape(self._rows.shape) * subspace.support
        rough = (rough + subspace.box.sign * rough[:, ::-1]) / (1 + abs(subspace.box.sign))
        left, sizes, right = np.linalg.svd(rough, full_matrices=False)
        self._inverse = (right[sizes > 1e-9].T / sizes[sizes > 1e-9]) @ left[:, sizes > 1e-9].T
        self.move(channel.taps - np.array([float(origin[n]) for n in subspace.box.points]), bits)

    def _fixed(self, values: Sequence[fmpq]) -> Whole:
        return np.array([int((value * 2**self._bits).floor()) for value in values], dtype=object)

    def move(self, change: Floats, exponent: int) -> None:
        """Adds change 2^exponent units, and takes out what rounding put against the conditions."""
        self._add(change, exponent)
        for _ in range(2):
            misses, size = _scaled(self._rows @ (self.taps - self._origin))
            self._add(-self._inverse @ misses, size - self._bits)

    def _add(self, change: Floats, exponent: int) -> None:
        sign = self._subspace.box.sign
        change = (change + sign * change[::-1]) / (1 + abs(sign)) * self._subspace.support
        whole: Whole = np.array([int(x * 2.0**80) for x in change], dtype=object)
        # Rounded toward zero, so that an antisymmetric filter stays so.
        up, down = 2 ** max(exponent - 80, 0), 2 ** max(80 - exponent, 0)
        self.taps = self.taps + np.sign(whole) * (abs(whole) * up // down)

    def symbol(self) -> Multivariate:
        taps = [fmpq(tap, 2**self._bits) for tap in self.taps]
        symbol = Multivariate(dict(zip(self._subspace.box.points, taps, strict=True)), len(self._subspace.box.start))
        return symbol.cleaned(fmpq(1, 2**_TRUE_BITS))


def _errors(identity: Fitter, channels: Sequence[Channel], filters: Sequence[Whole], bits: int) -> Whole:
    """In units of 2^-2bits."""
    phases = abs(identity.numbering.lattice)
    errors = np.zeros(identity.numbering.count, dtype=object)
    errors[:phases] = -(4**bits // phases)
    for channel, taps in zip(channels, filters, strict=True):
        used = np.flatnonzero(taps)
        np.add.at(errors, channel.subspace.equations[np.ix_(used, used)], np.outer(taps[used], taps[used]))
    return errors


def _scaled(values: Whole) -> tuple[Floats, int]:
    """Doubles below 1, and the power of 2 that they are to be multiplied by."""
    size = max((abs(value).bit_length() for value in values), default=0)
    return np.array([value / 2**size for value in values], dtype=float), size
