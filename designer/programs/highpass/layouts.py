"""High-pass filters in given slots, fitted to a band matrix: the Gram matrix in factored form, of fixed rank."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations_with_replacement, pairwise
from typing import Any

import numpy as np
import scipy.linalg
from flint import fmpq_mat

from designer.algebra.deadline import checkpoint
from designer.algebra.laurent import ONE, Laurent, Z
from designer.algebra.numbers import BITS, rational
from designer.forks import cached_property
from designer.programs.numerics.coordinates import Coordinates
from designer.programs.numerics.descent import settled
from designer.programs.numerics.solver import Floats
from designer.proofs.constraints.band import Band, Layout, Slot
from designer.proofs.constraints.windows import Window

_MAX_CUTS = 48


@dataclass(frozen=True)
class Span:
    """The p of one slot: an exact basis, and the taps of a well-scaled one as columns. `turn` takes the latter's
    weights to those of the coordinates."""

    window: Window
    basis: list[Laurent]
    coordinates: Coordinates
    turn: Floats
    taps: Floats


class Scales:
    """A band matrix in floating point. It falls by many orders of magnitude toward its edge, and so do the filters
    toward their ends; equations and unknowns are scaled to match."""

    def __init__(self, band: Band, length: int) -> None:
        self.band, d = band, band.dilation
        rows = [row for row in band.targets[0] if row]
        ends = min((row.start for row in rows), default=0), max((row.end for row in rows), default=0)
        self._middle = sum(ends)
        sizes = np.zeros(ends[1] - ends[0] + 1)
        for row in rows:
            for lag, value in row.items():
                sizes[self._distance(lag)] = max(sizes[self._distance(lag)], abs(float(value)))
        self._envelope = np.maximum.accumulate(sizes[::-1])[::-1]
        self._envelope = self._envelope[self._envelope > 0] if sizes.any() else np.ones(1)
        reach = length + 2 * d
        first = min(ends[0], self._middle // 2 - reach) if band.dual_lowpass else 0
        self.lags = range(first, max(ends[1], self._middle // 2 + reach) + 1)
        # Equation d * (lag - first lag) + phase is divided by sizes[that].
        self.sizes = np.repeat([self._at(self._distance(lag)) for lag in self.lags], d)
        exact = [[row[lag] for lag in self.lags for row in rows] for rows in band.targets]
        targets = np.array(exact, dtype=float) / self.sizes
        self.theta_units = np.append(1.0, 1 / np.abs(targets[1:]).max(axis=1, initial=1e-300))
        self.targets = targets.T * self.theta_units
        self.span, self.tensor = lru_cache(maxsize=None)(self._span), lru_cache(maxsize=256)(self._tensor)

    def _distance(self, lag: int) -> int:
        return abs(2 * lag - self._middle) // 2

    def _at(self, distance: int) -> float:
        return float(self._envelope[min(distance, len(self._envelope) - 1)])

    def _span(self, slot: Slot, side: int) -> Span:
        window, basis = slot.window, self.band.basis(slot, side)
        powers = window.powers
        taps = fmpq_mat([[0, *(f[n] for f in basis)] for n in powers])
        units = [rational((self._at(abs(2 * n - window.centre)) / window.length) ** 0.5) for n in powers]
        scaled = fmpq_mat([[tap / unit for tap in row] for row, unit in zip(taps.tolist(), units, strict=True)])
        coordinates = Coordinates(scaled, BITS)
        columns, turn = coordinates.floats(taps)[:, 1:], np.eye(len(basis))
        if self._whitening is not None and basis:
            turn = np.linalg.inv(np.linalg.qr(self._whitened_filters(np.array(powers)) @ columns, mode="r"))
        return Span(window, basis, coordinates, turn, columns @ turn)

    @cached_property
    def _angles(self) -> Floats:
        count = len(self.lags) // self.band.dilation + 2
        return (np.arange(count) + 0.5) * np.pi / (count * self.band.dilation)

    @cached_property
    def _symbols(self) -> Any:
        """symbols[s, :, :, k] is equation k's share of the band matrix's d x d symbol at angle s."""
        d, half = (
            self.band.dilation,
            np.zeros((len(self._angles), *[self.band.dilation] * 2, len(self.sizes)), dtype=complex),
        )
        for k, size in enumerate(self.sizes):
            lag, phase = divmod(k, d)
            half[:, phase, (phase + lag) % d, k] = np.exp(1j * lag * self._angles) * size * (1 if lag else 0.5)
        return half + half.conj().transpose(0, 2, 1, 3)

    @cached_property
    def _whitening(self) -> Any:
        """The symbol's inverse square root at each angle, if it is positive. Seen through it, every solution is a
        matrix with orthonormal rows, and the equations are as well conditioned as they can be."""
        if self.band.dual_lowpass:
            return None
        values, vectors = np.linalg.eigh(self._symbols @ self.targets[:, 0])
        if values.min() < 1e-14 * values.max():
            return None
        return (vectors / np.sqrt(values * len(values) ** 0.5)[:, None, :]).conj().transpose(0, 2, 1)

    @cached_property
    def has_full_rank(self) -> bool:
        """Whether the band matrix at its first theta needs d generators; for a bi-frame that is not looked into."""
        return self._whitening is not None

    def _whitened_filters(self, powers: Any) -> Floats:
        rows = (
            self._whitening[:, :, powers % self.band.dilation] * np.exp(-1j * np.outer(self._angles, powers))[:, None]
        )
        return np.concatenate([rows.real, rows.imag]).reshape(-1, len(powers)) / len(self._angles) ** 0.25

    @cached_property
    def weights(self) -> Any:
        """Combinations of the equations in which their errors count alike."""
        if (whitening := self._whitening) is None:
            return np.eye(len(self.sizes))
        rows = np.einsum("sap,spqk,sbq->sabk", whitening, self._symbols, whitening.conj(), optimize=True)
        return np.linalg.qr(np.concatenate([rows.real, rows.imag]).reshape(-1, len(self.sizes)), mode="r")

    def _tensor(self, left: Slot, right: Slot) -> Floats:
        """tensor[k, i, j] is what the product of the slots' unknowns i and j adds to equation k."""
        f, g, d = self.span(left, 0), self.span(right, int(bool(self.band.dual_lowpass))), self.band.dilation
        tensor = np.zeros((len(self.sizes), f.taps.shape[1], g.taps.shape[1]))
        for n, row in enumerate(f.taps, f.window.start):
            lags = g.window.start - n + np.arange(g.window.length) - self.lags.start
            tensor[d * lags[lags >= 0] + n % d] += row[:, None] * g.taps[lags >= 0, None, :]
        return tensor / self.sizes[:, None, None]


class Fit:
    """A layout's equations in floating point. The unknowns are theta's, then each slot's."""

    def __init__(self, scales: Scales, layout: Layout) -> None:
        checkpoint()
        self.scales, self.band, self.layout = scales, scales.band, layout
        self.spans = [scales.span(slot, i % 2 * bool(self.band.dual_lowpass)) for i, slot in enumerate(layout)]
        edges = np.cumsum([len(self.band.thetas) - 1, *(len(span.basis) for span in self.spans)])
        self.size, self.parts = int(edges[-1]), [slice(low, high) for low, high in pairwise(edges)]
        forms = np.zeros((len(scales.sizes), self.size + 1, self.size + 1))
        forms[:, 0, : len(self.band.thetas)] = -scales.targets
        for (left, rows), (right, columns) in self.band.channels(list(zip(layout, self.parts, strict=True))):
            forms[:, 1:, 1:][:, rows, columns] += scales.tensor(left, right)
        sizes = np.abs(forms).reshape(len(forms), -1)
        # An equation with a right side and no unknown cannot be met.
        unmet = (sizes[:, 0] > 1e-9) & (sizes[:, 1:].max(axis=1, initial=0) < 1e-13)
        self.is_possible = not unmet.any() and all(span.basis for span in self.spans)
        self._forms = (forms + forms.transpose(0, 2, 1)).reshape(len(forms), -1)

    @cached_property
    def _gradients(self) -> Floats:
        """The weighted equations, without those that depend on the others and would only carry rounding errors."""
        directions, sizes, _ = np.linalg.svd(self._forms[:, self._forms.any(axis=0)], full_matrices=False)
        directions = directions[:, sizes > 1e-13 * sizes[0]]
        weights = np.linalg.qr(self.scales.weights @ directions, mode="r")
        return (weights @ directions.T @ self._forms).reshape(-1, self.size + 1)

    def equations(self, x: Floats) -> tuple[Floats, Floats]:
        whole = np.concatenate(([1.0], x))
        gradients = (self._gradients @ whole).reshape(-1, len(whole))
        return gradients @ whole / 2, gradients[:, 1:]

    def curvature(self, weights: Floats) -> Floats:
        """The Hessian of a combination of the equations."""
        hessians = self._gradients.reshape(len(weights), self.size + 1, self.size + 1)
        return np.tensordot(weights, hessians, 1)[1:, 1:]

    def tap_matrices(self) -> list[Floats]:
        """Each high-pass filter, as a matrix that acts on (1, x)."""
        matrices = []
        for i, (span, part) in enumerate(zip(self.spans, self.parts, strict=True)):
            _, moments = self.band.side(i)
            difference = np.array(((ONE - Z) ** moments).taps, dtype=float)
            taps = scipy.linalg.convolution_matrix(difference, span.window.length) @ span.taps
            matrices.append(np.pad(taps, ((0, 0), (1 + part.start, self.size - part.stop))))
        return matrices

    def solved(self, generator: np.random.Generator, tries: int, start: Floats | None = None) -> Floats | None:
        """A solution from the start, if there is one, or else from that many random points."""
        starts = [] if start is None else [start]
        starts += list(generator.normal(size=(tries, self.size)) / np.sqrt(self.size + 1))
        with suppress(np.linalg.LinAlgError):
            for guess in starts if self.is_possible else ():
                if (x := settled(self.equations, guess)) is not None and self.is_sound(x):
                    return x
        return None

    @cached_property
    def _theta_samples(self) -> Floats:
        angles = np.linspace(0, np.pi, 200)
        values = [sum(float(tap) * np.cos(n * angles) for n, tap in theta.items()) for theta in self.band.thetas]
        return np.array(values).T * self.scales.theta_units

    def is_sound(self, x: Floats) -> bool:
        """Whether the taps are of a sane size, and theta looks non-negative where it must be."""
        free = len(self.band.thetas) - 1
        return bool(np.abs(x).max() < 1e4 and (not free or (self._theta_samples @ np.append(1.0, x[:free])).min() > 0))

    def carried(self, other: "Fit", x: Floats) -> Floats:
        """A solution of a layout with longer windows, cut down to this one."""
        start = [x[: len(self.band.thetas) - 1]]
        for old, part, new in zip(other.spans, other.parts, self.spans, strict=True):
            taps = (old.taps @ x[part])[new.window.start - old.window.start :][: new.window.length]
            start.append(x[part] if old is new else np.linalg.lstsq(new.taps, taps)[0])
        return np.concatenate(start)

    def refined(self, x: Floats) -> tuple[Laurent, list[Laurent]] | None:
        """theta and the high-pass filters, to the working precision; at a multiple solution, to 1e-60."""
        start = list(map(rational, self.scales.theta_units[1:] * x[: len(self.band.thetas) - 1]))
        for span, part in zip(self.spans, self.parts, strict=True):
            start += span.coordinates.exact(span.turn @ x[part], 1e-16)
        bases = [span.basis for span in self.spans]
        system = self.band.system(bases)
        point = system.refined(start, steps=12)
        # A theta makes solutions cluster, or coincide. At a multiple one the residual gains just two bits a step.
        if point is None and self.band.thetas != (ONE,) and (near := system.refined(start, 200, 140, damped=False)):
            point = system.refined(near, steps=5, damped=False) or near
        return None if point is None else self.band.solution(bases, point)


def trimmed(fit: Fit, x: Floats, generator: np.random.Generator, kept: int | None = None) -> list[tuple[Fit, Floats]]:
    """Solutions with ever fewer taps: each window, except number `kept`, loses end taps while a solution remains."""
    found, failed = [(fit, x)], set()
    for _ in range(_MAX_CUTS):
        fit, x = found[-1]
        for move, layout in _shorter(fit.layout):
            if move in failed or move[0] == kept:
                continue
            trial = Fit(fit.scales, layout)
            if trial.is_possible and (point := trial.solved(generator, 2, trial.carried(fit, x))) is not None:
                found.append((trial, point))
                break
            failed.add(move)
        else:
            break
    return found


def _shorter(layout: Layout) -> Iterator[tuple[tuple[int, int], Layout]]:
    for i, ((start, length, sign), core) in sorted(enumerate(layout), key=lambda entry: -entry[1].window.length):
        cuts = [Window(start + 1, length - 2, sign)] if sign else [Window(start + k, length - 1, 0) for k in (0, 1)]
        for side, window in enumerate(cuts):
            if window.length > 0 and window.taps():
                yield (i, side), (*layout[:i], Slot(window, core), *layout[i + 1 :])


def kinds(dilation: int, axis: int | None, count: int) -> Iterator[list[tuple[int, int]]]:
    """Every choice of that many (centre, sign), centres being sums of ends modulo 2d.

    With symmetry the band matrix has an axis, and a filter off the axes comes with its mirror image. Without it
    (axis None), windows of one length differ by their phase alone.
    """
    if axis is None:
        spread = [(2 * (i % dilation), 0) for i in range(count)]
        yield spread
        choices = combinations_with_replacement([(2 * phase, 0) for phase in range(dilation)], count)
        yield from (list(choice) for choice in choices if list(choice) != sorted(spread))
        return
    singles = [(axis + offset, sign) for sign in (1, -1) for offset in (0, dilation)]
    pairs = [[(axis + offset, sign), (axis - offset, sign)] for sign in (1, -1) for offset in range(1, dilation)]
    for paired in range(count // 2 + 1):
        for some in combinations_with_replacement(pairs, paired):
            for rest in combinations_with_replacement(singles, count - 2 * paired):
                yield [*rest, *(kind for pair in some for kind in pair)]
