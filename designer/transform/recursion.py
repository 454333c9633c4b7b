"""The stage of a rational bank. Each extension is periodic, and on a period the FFT runs recursive filters exactly.

A symmetric extension's bands are kept over its whole period. Half would do, with the denominators undone at the ends
as a theta is, but that magnifies the errors of thresholding there: a thousandfold for the Butterworth mask of order 10.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from designer.algebra.lattice import Lattice
from designer.algebra.multivariate import Multivariate
from designer.algebra.quotients import Quotient
from designer.banks.bank import Bank, terms_of
from designer.forks import cached_property
from designer.transform.alignment import centring_shifts
from designer.transform.arrays import along, constant, copied, fourier, resized, zeros
from designer.transform.boundaries import Array
from designer.transform.grids import Grid
from designer.transform.stage import Site


@dataclass(frozen=True)
class Quotients:
    """A rational bank, aligned. The synthesis filters undo theta."""

    analysis: list[Quotient]
    synthesis: list[Quotient]
    gain: float

    @cached_property
    def reach(self) -> tuple[int, int]:
        """From where to where the analysis filters have taps that count in double precision."""
        spans = [(start, start + len(taps) - 1) for start, taps in (g.expansion() for g in self.analysis)]
        return min(0, *(first for first, _ in spans)), max(0, *(last for _, last in spans))


def quotients(bank: Bank, lattice: Lattice, gain: float) -> Quotients:
    """As `aligned` centres finite filters. A quotient's centre is its numerator's, less its denominator's."""
    (lowpass, *highpass), analysis, d, theta = terms_of(bank)
    lead = -(_body(theta).ends[0] // 2)
    undone = Quotient(theta.denominator, theta.numerator.shift(lead)).adjoint()
    synthesis = [f * undone for f in (lowpass * theta.adjoint().upsample(d), *highpass)]
    analysis = [g.shift(lead) for g in analysis]
    shifts = centring_shifts(list(map(_body, synthesis)), list(map(_body, analysis)), lattice)
    analysis = [g.shift(shift) for g, (shift,) in zip(analysis, shifts, strict=True)]
    synthesis = [f.shift(shift) for f, (shift,) in zip(synthesis, shifts, strict=True)]
    return Quotients(analysis, synthesis, gain)


def _body(f: Quotient) -> Multivariate:
    """The numerator, once the denominator is centred."""
    return Multivariate.tensor([f.numerator.shift(-((f.denominator.start + f.denominator.end) // 2))])


class RecursiveStage:
    """Filters `period` samples of the extension, from `first` on. `bands` is the grid of its output."""

    def __init__(self, filters: Quotients, site: Site) -> None:
        self.site = site
        self.filters = filters
        self.channels = len(filters.analysis)
        [self.axis] = site.axes
        [self.length] = site.grid.shape
        [self.boundary] = site.boundaries
        [cell] = site.grid.cell
        self.step = site.lattice[0][0] // cell
        self.spacing = site.spread[0][0] // cell
        self.first = 0
        stop = self.length
        if site.mode == "symmetric":
            stop *= 2
        if site.mode == "zero":
            self.first = -self.spacing * filters.reach[1] // self.step * self.step
            stop -= self.spacing * filters.reach[0]
        self.period = self.boundary.period(stop - self.first)
        self.bands = Grid(site.lattice, (self.first * cell,), (self.period // self.step,))
        self._kept = along(site.axes, [slice(None, None, self.step)])

    def split(self, x: Any) -> list[Any]:
        fft, axis = fourier(x), self.axis
        spectrum = fft.rfft(self.boundary.read(x, axis, self.first, self.first + self.period), None, axis)
        products = (spectrum * self._placed(response.conj(), spectrum) for response in self._analysis)
        return [copied(fft.irfft(product, self.period, axis)[self._kept]) for product in products]

    def invert(self, bands: Sequence[Any]) -> Any:
        signal = slice(-self.first, self.length - self.first)
        return self._joined(bands, self._synthesis)[along([self.axis], [signal])]

    def transpose(self, bands: Sequence[Any]) -> Any:
        return self.boundary.fold(self._joined(bands, self._analysis), self.axis, self.first, self.length)

    def _joined(self, bands: Sequence[Any], responses: Sequence[Array]) -> Any:
        fft, axis, total = fourier(bands[0]), self.axis, 0
        for band, response in zip(bands, responses, strict=True):
            spaced = zeros(resized(band.shape, [axis], [self.period]), band)
            spaced[self._kept] = band
            spectrum = fft.rfft(spaced, None, axis)
            total = total + spectrum * self._placed(response, spectrum)
        return fft.irfft(total, self.period, axis)

    @cached_property
    def _analysis(self) -> list[Array]:
        return self._responses(self.filters.analysis)

    @cached_property
    def _synthesis(self) -> list[Array]:
        return self._responses(self.filters.synthesis)

    def _responses(self, side: Sequence[Quotient]) -> list[Array]:
        turns = np.arange(self.period // 2 + 1) * (self.spacing % self.period) % self.period / self.period
        return [self.filters.gain * f.response(2 * np.pi * turns) for f in side]

    def _placed(self, response: Array, like: Any) -> Any:
        return constant(response.reshape(resized([1] * like.ndim, [self.axis], [-1])), like)
