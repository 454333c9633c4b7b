"""A bank as floating-point arrays, its filters moved over one another by shifts that keep the identity."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from designer.algebra.laurent import Laurent
from designer.banks.bank import Bank, symbols, theta_of
from designer.transform.filtering import Taps


@dataclass(frozen=True)
class Aligned:
    """Analysis followed by synthesis correlates a signal with theta: the synthesis low-pass filter includes theta."""

    analysis: Taps
    synthesis: Taps
    theta: Taps

    @property
    def start(self) -> int:
        return min(self.analysis.start, self.synthesis.start)

    @property
    def end(self) -> int:
        return max(self.analysis.end, self.synthesis.end)


@lru_cache(maxsize=32)
def aligned(bank: Bank, centred: bool, undecimated: bool) -> Aligned:
    """The filters centred on the samples 0, ..., d - 1, or else ending at d - 1: the two conventions of PyWavelets."""
    d, theta = bank.dilation, theta_of(bank)
    lowpass, *highpass = symbols(bank.synthesis)
    synthesis = [lowpass * theta.adjoint().upsample(d), *highpass]
    lag = (theta.start + theta.end) // 2
    analysis = [g.shift(-lag) for g in symbols(bank.analysis)]

    phase = (d - 1 - analysis[0].start - analysis[0].end) // 2
    for channel, (f, g) in enumerate(zip(synthesis, analysis, strict=True)):
        off_centre = (g or f).start + (g or f).end + 2 * phase - (d - 1)
        shift = phase - (off_centre + d) // (2 * d) * d
        synthesis[channel], analysis[channel] = f.shift(shift), g.shift(shift)

    shift = 0 if centred else d - 1 - max(f.end for f in (*synthesis, *analysis) if f)
    gain = 1 if undecimated else d**0.5
    return Aligned(taps_of(analysis, shift, gain), taps_of(synthesis, shift, gain), taps_of([theta], -lag))


def taps_of(filters: Sequence[Laurent], shift: int = 0, gain: float = 1) -> Taps:
    start, end = min(f.start for f in filters if f), max(f.end for f in filters if f)
    matrix = np.zeros((len(filters), end - start + 1))
    for row, f in zip(matrix, filters, strict=True):
        row[f.start - start : f.start - start + f.length] = [float(tap) for tap in f]
    return Taps(gain * matrix, start + shift)
