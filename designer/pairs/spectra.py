"""The Fourier transforms of a tree's framelets, sampled on the whole positive axis, an octave to a row.

Each row's frequencies are twice those of the row before. So the refinable function's transform, an infinite product of
the low-pass symbol, is a running product down the rows.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating]
Complexes: TypeAlias = NDArray[np.complexfloating]

_LOWEST = -24
"""Below 2^-24 pi the refinable function's transform is a pure delay, to double precision."""
_FIRST_KEPT = -8
"""The rows below this one hold a negligible part of a framelet, and serve only the product."""


class Octaves:
    """So many `nodes` in each octave, for filters of `length` taps. The framelets are sampled up to 2^`top` pi."""

    def __init__(self, length: int, nodes: int, top: int) -> None:
        # Midpoints on a logarithmic scale, where the seams between the octaves cost no accuracy.
        octave = np.pi * 2 ** ((np.arange(nodes) + 0.5) / nodes)
        self._frequencies = 2.0 ** np.arange(_LOWEST, top - 1)[:, None] * octave
        self._waves = np.exp(-1j * self._frequencies[..., None] * np.arange(length))
        self._kept = slice(_FIRST_KEPT - _LOWEST, None)
        self.frequencies = 2 * self._frequencies[self._kept]
        self.weights = np.sqrt(self.frequencies / nodes)

    def framelets(self, taps: Floats) -> Complexes:
        """By generator, octave and node, from a row of taps for each filter. The `weights` make squares energies."""
        refinable = self._refinable(taps[0])[self._kept]
        symbols = np.moveaxis(self._waves[self._kept] @ taps[1:].T, -1, 0)
        return symbols * (refinable * self.weights)

    def slopes(self, taps: Floats, moves: Floats) -> Complexes:
        """The derivatives of `framelets` along a last axis, where the taps move by each of `moves[..., k]`."""
        refinable = self._refinable(taps[0])
        lowpass = self._waves @ taps[0]
        lowpass_slopes = self._waves @ moves[0]
        slopes = np.empty_like(lowpass_slopes)
        delays = np.arange(taps.shape[1]) @ moves[0]
        slopes[0] = -1j * np.outer(self._frequencies[0] * refinable[0], delays)
        for row in range(len(slopes) - 1):
            slopes[row + 1] = lowpass[row, :, None] * slopes[row] + refinable[row, :, None] * lowpass_slopes[row]
        waves = self._waves[self._kept]
        by_generator = []
        for highpass, highpass_moves in zip(taps[1:], moves[1:], strict=True):
            through_lowpass = (waves @ highpass)[..., None] * slopes[self._kept]
            through_highpass = (waves @ highpass_moves) * refinable[self._kept, :, None]
            by_generator.append(through_lowpass + through_highpass)
        return np.array(by_generator) * self.weights[..., None]

    def _refinable(self, lowpass: Floats) -> Complexes:
        delay = lowpass @ np.arange(len(lowpass))
        lowest = np.exp(-1j * delay * self._frequencies[:1])
        return np.cumprod(np.vstack([lowest, self._waves[:-1] @ lowpass]), axis=0)
