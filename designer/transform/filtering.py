"""A bank of filters between two grids, and its transpose.

The general method serves every lattice, for arrays and tensors alike: stack the shifted samples that a tap meets, and
multiply the stack by the matrix of all channels' taps. NumPy's arrays go along a single axis by the faster `banded`.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from designer.algebra.lattice import Matrix, Point, plus
from designer.forks import cached_property
from designer.transform import banded
from designer.transform.alignment import Stencil
from designer.transform.arrays import along, combined, constant, is_tensor, resized, zeros, zeros_for_sum
from designer.transform.boundaries import PERIODIC, ZERO, Array, Boundary
from designer.transform.grids import Grid

_STACK = 2**17
"""The numbers in one stack, which should stay in the cache."""


class _Phase(NamedTuple):
    """Coarse samples that form a rectangular lattice, and for each tap the fine samples that it meets."""

    outputs: tuple[slice, ...]
    inputs: list[tuple[slice, ...]]


@dataclass(frozen=True, eq=False)
class Filtering:
    """Channel l at a point p of `coarse` is the sum over n of taps[l, n] x[p + spread n], with x extended on `fine`."""

    taps: Stencil
    spread: Matrix
    fine: Grid
    coarse: Grid
    axes: tuple[int, ...]
    boundaries: tuple[Boundary, ...]

    def analyse(self, x: Any) -> list[Any]:
        if self._is_banded(x):
            bands = banded.analyse(self._flat(x), self.taps, *self._strides, self._indices, self.boundaries[0])
            return [self._shaped(band, x) for band in bands]
        matrix, shape = constant(self.taps.matrix, x), resized(x.shape, self.axes, self.coarse.shape)
        for axis, boundary, cells in zip(self.axes, self.boundaries, self.reach, strict=True):
            x = boundary.read(x, axis, cells.start, cells.stop)
        result = zeros((len(matrix), *shape), x)
        for outputs, inputs in self._phases:
            targets, views = result[:, *outputs], [x[key] for key in inputs]
            for chunk in _chunks(views[0], max(matrix.shape)):
                targets[:, *chunk] = combined(matrix, [view[chunk] for view in views])
        # One by one, since torch does not let the results of a joint split be edited.
        return [result[channel] for channel in range(len(result))]

    def synthesise(self, bands: Sequence[Any], window: Sequence[range]) -> Any:
        """The transpose of the filters alone, on a window of the fine cells; in periodic mode that is one period."""
        if self._is_banded(bands[0]):
            flat = [self._flat(band) for band in bands]
            y = banded.synthesise(flat, self._indices.start, self.taps, *self._strides, window[0], self.beyond)
            return self._shaped(y, bands[0])
        matrix = constant(self.taps.matrix.T, bands[0])
        y = zeros_for_sum(resized(bands[0].shape, self.axes, list(map(len, self.reach))), bands)
        for outputs, inputs in self._phases:
            sources, views = [band[outputs] for band in bands], [y[key] for key in inputs]
            for chunk in _chunks(sources[0], max(matrix.shape)):
                for view, share in zip(views, combined(matrix, [band[chunk] for band in sources]), strict=True):
                    target = view[chunk]
                    target += share
        for axis, reach, cells in zip(self.axes, self.reach, window, strict=True):
            y = self.beyond.fold(y, axis, reach.start - cells.start, len(cells))
        return y

    def transpose(self, bands: Sequence[Any]) -> Any:
        """The transpose of `analyse`."""
        window = self._periods if self._is_periodic else self.reach
        y = self.synthesise(bands, window)
        for axis, boundary, cells, length in zip(self.axes, self.boundaries, window, self.fine.shape, strict=True):
            y = boundary.fold(y, axis, cells.start, length)
        return y

    @property
    def beyond(self) -> Boundary:
        """How the bands go on."""
        return PERIODIC if self._is_periodic else ZERO

    @property
    def _is_periodic(self) -> bool:
        return self.boundaries[0].mode == "periodic"

    @cached_property
    def _periods(self) -> list[range]:
        return [range(edge.period(length)) for edge, length in zip(self.boundaries, self.fine.shape, strict=True)]

    @cached_property
    def _firsts(self) -> dict[Point, list[Point]]:
        """For the first sample of each phase, the fine cell that each tap meets."""
        offsets = self.taps.mapped(self.spread).points
        phases = product(*map(range, map(min, self._repeats, self.coarse.shape)))
        points = {phase: self.coarse.point(phase) for phase in phases}
        return {phase: [self._cell(plus(point, n)) for n in offsets] for phase, point in points.items()}

    def _cell(self, point: Point) -> Point:
        index = self.fine.index(point)
        if not self._is_periodic or len(index) == 1:
            return index
        # The nearest copy, since a skew matrix can throw a tap many periods away.
        return tuple((i + len(n) // 2) % len(n) - len(n) // 2 for i, n in zip(index, self._periods, strict=True))

    @cached_property
    def _repeats(self) -> Point:
        """The coarse cells from one sample of a phase to the next."""
        return tuple(period // cell for period, cell in zip(self.coarse.period, self.coarse.cell, strict=True))

    def _spans(self, phase: Point) -> list[tuple[int, int]]:
        """Along each axis, the fine cells from a phase's first sample to its last, and from one to the next."""
        hops = [period // cell for period, cell in zip(self.coarse.period, self.fine.cell, strict=True)]
        counts = [(n - 1 - i) // repeat for n, i, repeat in zip(self.coarse.shape, phase, self._repeats, strict=True)]
        return [(hop * count, hop) for hop, count in zip(hops, counts, strict=True)]

    @cached_property
    def reach(self) -> list[range]:
        """The fine cells that the filters meet."""
        corners = []
        for phase, firsts in self._firsts.items():
            spans = tuple(span for span, _ in self._spans(phase))
            corners += [*firsts, *(plus(first, spans) for first in firsts)]
        return [range(min(cells), max(cells) + 1) for cells in zip(*corners, strict=True)]

    @cached_property
    def _phases(self) -> list[_Phase]:
        phases = []
        for phase, firsts in self._firsts.items():
            outputs = [slice(i, None, repeat) for i, repeat in zip(phase, self._repeats, strict=True)]
            runs = [(reach.start, *span) for reach, span in zip(self.reach, self._spans(phase), strict=True)]
            inputs = [
                [slice(i - low, i - low + span + 1, hop) for i, (low, span, hop) in zip(first, runs, strict=True)]
                for first in firsts
            ]
            phases.append(_Phase(along(self.axes, outputs), [along(self.axes, key) for key in inputs]))
        return phases

    def _is_banded(self, x: Any) -> bool:
        return len(self.axes) == 1 and not is_tensor(x)

    @cached_property
    def _strides(self) -> tuple[int, int]:
        """Along a single axis, the fine cells between two outputs and between two taps."""
        return self.coarse.cell[0] // self.fine.cell[0], self.spread[0][0] // self.fine.cell[0]

    @cached_property
    def _indices(self) -> range:
        first = self.coarse.corner[0] // self.coarse.cell[0]
        return range(first, first + self.coarse.shape[0])

    def _flat(self, x: Array) -> Array:
        return np.ascontiguousarray(x).reshape(math.prod(x.shape[: self.axes[0]]), x.shape[self.axes[0]], -1)

    def _shaped(self, flat: Array, like: Array) -> Array:
        return flat.reshape(resized(like.shape, self.axes, [-1]))


def _chunks(x: Any, height: int) -> Iterator[tuple[Any, ...]]:
    """Keys that cut x so that a stack of this height fits the cache. A tensor is left whole, for its device to cut."""
    if is_tensor(x):
        return iter([(...,)])
    room, cuts = max(_STACK // height, 256), []
    for side in reversed(x.shape):
        cuts.append([slice(i, i + room) for i in range(0, side, room)])
        room = max(room // side, 1)
    return product(*reversed(cuts))
