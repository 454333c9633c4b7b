"""Undoing theta. An OEP synthesis gives y[p] = sum of theta[n] x[p + spread n], where x is the extended signal."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from designer.algebra.lattice import Matrix, minus
from designer.errors import InputError
from designer.forks import cached_property
from designer.transform.alignment import Stencil
from designer.transform.arrays import along, constant, fourier, is_tensor
from designer.transform.boundaries import ZERO, Array, Boundary
from designer.transform.filtering import Filtering
from designer.transform.grids import Grid


def least_on_circle(f: Stencil) -> float:
    """The least size of a symbol in one variable, among the frequencies nearest to its zeros."""
    taps = f.matrix[0]
    angles = np.append(np.angle(np.roots(taps)), [0, np.pi])
    return float(abs(np.polyval(taps, np.exp(1j * angles))).min())


def least_on_torus(f: Stencil) -> float:
    """The least size of a symbol on the torus, by Gauss and Newton's method from the lowest dips on a grid."""
    from scipy.ndimage import minimum_filter

    taps, points = f.matrix[0], np.array(f.points)
    sides = 8 * (np.ptp(points, axis=0) + 1)
    sizes = abs(np.fft.fftn(_kernel(taps, points, sides)))
    dips = np.argwhere(sizes == minimum_filter(sizes, 3, mode="wrap"))
    w, least = 2 * np.pi * dips[sizes[*dips.T].argsort()[:64]] / sides, sizes.min()
    for _ in range(60):
        terms = taps * np.exp(-1j * w @ points.T)
        values, slopes = terms.sum(axis=1), -1j * terms @ points
        inverses = np.linalg.pinv(np.stack([slopes.real, slopes.imag], axis=1), 1e-8)
        w = w - (inverses @ np.stack([values.real, values.imag], axis=1)[..., None])[..., 0]
        w, least = w % (2 * np.pi), min(least, abs(values).min())
    return float(least)


def _kernel(taps: Array, places: Array, sizes: Any) -> Array:
    """The taps wrapped onto a torus."""
    kernel = np.zeros(sizes)
    np.add.at(kernel, tuple((places % sizes).astype(np.intp).T), taps)
    return kernel


@dataclass(frozen=True)
class Deconvolution:
    """Recovers x on `grid` from y on `window`."""

    theta: Stencil
    spread: Matrix
    grid: Grid
    axes: tuple[int, ...]
    boundaries: tuple[Boundary, ...]

    @cached_property
    def window(self) -> list[range]:
        """The cells of y that are needed."""
        if self._mode == "periodic":
            return [range(edge.period(length)) for edge, length in zip(self.boundaries, self.grid.shape, strict=True)]
        # All that the signal touches. Fewer equations can be singular when theta is not even.
        first = self.grid.index(minus(self.grid.corner, self._offsets.end))
        last = self.grid.index(minus(self.grid.far_corner, self._offsets.start))
        sides = zip(self._even, self.grid.shape, first, last, strict=True)
        return [range(length) if even else range(low, high + 1) for even, length, low, high in sides]

    @property
    def is_trivial(self) -> bool:
        return self.theta.matrix.size == 1

    def check(self) -> None:
        if self._mode == "symmetric" and len(self.axes) > 1 and not self.is_trivial and not all(self._even):
            cause = (
                "this dilation staggers the samples" if self.grid.is_staggered else "theta is not even in each variable"
            )
            raise InputError(f"theta cannot be undone exactly in symmetric mode, as {cause}; use periodic or zero mode")

    def __call__(self, y: Any) -> Any:
        if self.is_trivial:
            return self._cropped(y)
        if self._mode != "symmetric":
            return self._divide(y)
        if all(self._even):
            return self._divide_even(y, self._mirrored_response.real)
        # Correlating with theta's mirror image makes it even but squares its condition; one refinement wins that back.
        x = self._divide_power(y)
        return x + self._divide_power(y - self._correlation.analyse(x)[0])

    @property
    def _mode(self) -> str:
        return self.boundaries[0].mode

    @cached_property
    def _offsets(self) -> Stencil:
        return self.theta.mapped(self.spread)

    @cached_property
    def _even(self) -> list[bool]:
        """Along each axis, whether y is a symmetric extension as x is."""
        taps = dict(zip(self._offsets.points, self.theta.matrix[0], strict=True))
        mirrors = self._mode == "symmetric" and not self.grid.is_staggered
        return [
            mirrors and all(taps.get((*n[:i], -n[i], *n[i + 1 :]), 0) == tap for n, tap in taps.items())
            for i in range(len(self.axes))
        ]

    @cached_property
    def _correlation(self) -> Filtering:
        return Filtering(self.theta, self.spread, self.grid, self.grid.part(self.window), self.axes, self.boundaries)

    @cached_property
    def _sampling(self) -> Filtering:
        """From the window, filled out to a rectangular lattice, to its own samples."""
        window, one = self.grid.part(self.window), Stencil(np.ones((1, 1)), [(0,) * len(self.axes)])
        return Filtering(one, self.spread, window.filled(), window, self.axes, (ZERO,) * len(self.axes))

    def _response(self, sizes: list[int]) -> Array:
        """The multiplier of the correlation, on the frequencies of a real FFT."""
        lags = np.array(self._offsets.points, dtype=object) // self.grid.steps
        return np.fft.rfftn(_kernel(self.theta.matrix[0], -lags, sizes))

    @property
    def _mirrored_response(self) -> Array:
        return self._response([2 * length for length in self.grid.shape])

    def _divide(self, y: Any) -> Any:
        from scipy.fft import next_fast_len

        if self.grid.is_staggered:
            # Theta's taps lie on the lattice, so the gaps between the samples stay empty.
            y = self._sampling.transpose([y])
        sides = [y.shape[axis] for axis in self.axes]
        sizes = sides if self._mode == "periodic" else [next_fast_len(side, real=True) for side in sides]
        x = self._quotient(y, sizes, self._response(sizes))[along(self.axes, list(map(slice, sides)))]
        return self._cropped(self._sampling.analyse(x)[0] if self.grid.is_staggered else x)

    def _divide_even(self, y: Any, response: Array) -> Any:
        """The cosine transform diagonalises an even filter on a symmetric extension. Torch has only the FFT."""
        signal = list(map(slice, self.grid.shape))
        if not is_tensor(y):
            spectrum = fourier(y).dctn(y, axes=self.axes) / self._placed(response[*signal], y)
            return fourier(y).idctn(spectrum, axes=self.axes)
        for axis, boundary, length in zip(self.axes, self.boundaries, self.grid.shape, strict=True):
            y = boundary.read(y, axis, 0, 2 * length)
        return self._quotient(y, [2 * length for length in self.grid.shape], response)[along(self.axes, signal)]

    def _divide_power(self, y: Any) -> Any:
        mirrored = self._correlation.synthesise([y], list(map(range, self.grid.shape)))
        return self._divide_even(mirrored, abs(self._mirrored_response) ** 2)

    def _quotient(self, y: Any, sizes: list[int], response: Array) -> Any:
        spectrum = fourier(y).rfftn(y, sizes, self.axes)
        return fourier(y).irfftn(spectrum / self._placed(response, spectrum), sizes, self.axes)

    def _placed(self, response: Array, like: Any) -> Any:
        """With its axes where the signal's are."""
        padded = response.reshape(response.shape + (1,) * (like.ndim - response.ndim))
        return constant(np.moveaxis(padded, range(response.ndim), self.axes), like)

    def _cropped(self, y: Any) -> Any:
        sides = zip(self.window, self.grid.shape, strict=True)
        return y[along(self.axes, [slice(-cells.start, length - cells.start) for cells, length in sides])]
