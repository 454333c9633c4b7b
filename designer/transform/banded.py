"""Filtering NumPy's arrays along one axis, as matrix products. Arrays here are (outer, length, inner).

A filter bank is a banded matrix that repeats one small tile down its diagonal. Multiplying cache-sized chunks of
signal windows by that tile wastes work on its zeros, but runs in BLAS, several times as fast as a loop over taps.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise, product

import numpy as np
from numpy.lib.stride_tricks import as_strided

from designer.transform.alignment import Stencil
from designer.transform.boundaries import ZERO, Array, Boundary

_ANALYSIS_TILE, _SYNTHESIS_TILE = 8, 4
"""The coefficients of each channel in one tile."""
_CHUNK = 2**17
"""The samples that are multiplied at once."""
_RUN = 2
"""The samples of one band that stay together when bands are interleaved."""
_WIDE = 5
"""From this inner size on, a window is a matrix large enough for a product of its own."""


def analyse(x: Array, taps: Stencil, step: int, spacing: int, outputs: range, boundary: Boundary) -> list[Array]:
    """For each channel and each j of `outputs`, the sum over k of taps[k] x[step j + spacing k].

    Either step or spacing is 1.
    """
    if spacing > 1:
        rows = -(-len(outputs) // spacing)
        woven = _weave(x, range(taps.start[0], taps.end[0] + rows), spacing, outputs.start, boundary)
        bands = analyse(woven, taps, 1, 1, range(-taps.start[0], rows - taps.start[0]), ZERO)
        return [_unweave(band, x.shape[2], len(outputs)) for band in bands]
    tile, first = _analysis_tile(taps, step), step * outputs.start + taps.start[0]
    return list(_multiply([x], tile, first, step * _ANALYSIS_TILE, len(outputs), boundary))


def synthesise(
    bands: Sequence[Array], origin: int, taps: Stencil, step: int, spacing: int, outputs: range, boundary: Boundary
) -> Array:
    """The transpose of `analyse`, at the positions `outputs`, for bands that begin at j = origin."""
    if spacing > 1:
        rows = -(-len(outputs) // spacing)
        reach = range(-taps.end[0], rows - taps.start[0])
        woven = [_weave(band, reach, spacing, outputs.start - origin, boundary) for band in bands]
        return _unweave(synthesise(woven, reach.start, taps, 1, 1, range(rows), ZERO), bands[0].shape[2], len(outputs))
    tile, first = _synthesis_tile(taps, step, outputs.start % step), -((taps.end[0] - outputs.start) // step)
    return np.asarray(_multiply(bands, tile, first - origin, _SYNTHESIS_TILE, len(outputs), boundary)[0])


@dataclass(frozen=True, eq=False)
class _Tile:
    """values[output, row, column, input]. It is compared by identity, so that it can be a key of a cache."""

    values: Array


@lru_cache(maxsize=32)
def _analysis_tile(taps: Stencil, step: int) -> _Tile:
    positions = np.arange(taps.start[0], taps.end[0] + step * (_ANALYSIS_TILE - 1) + 1)
    return _Tile(_at(taps, positions - step * np.arange(_ANALYSIS_TILE)[:, None])[..., None])


@lru_cache(maxsize=32)
def _synthesis_tile(taps: Stencil, step: int, phase: int) -> _Tile:
    positions = phase + np.arange(step * _SYNTHESIS_TILE)
    sources = np.arange(-((taps.end[0] - phase) // step), (positions[-1] - taps.start[0]) // step + 1)
    return _Tile(_at(taps, positions[:, None] - step * sources).transpose(1, 2, 0)[None])


def _at(taps: Stencil, positions: Array) -> Array:
    """Each channel's taps at these positions, zero off the support."""
    inside = (taps.start[0] <= positions) & (positions <= taps.end[0])
    return taps.matrix.take(positions - taps.start[0], axis=1, mode="clip") * inside


def _weave(x: Array, rows: range, spacing: int, shift: int, boundary: Boundary) -> Array:
    """The cosets of a spacing side by side, so that a filter with holes becomes one without."""
    extended = boundary.read(x, 1, shift + spacing * rows.start, shift + spacing * rows.stop)
    return extended.reshape(x.shape[0], len(rows), -1)


def _unweave(x: Array, inner: int, length: int) -> Array:
    return np.ascontiguousarray(x.reshape(x.shape[0], -1, inner)[:, :length])


def _multiply(inputs: Sequence[Array], tile: _Tile, first: int, hop: int, count: int, boundary: Boundary) -> Array:
    """output[o][height b + i] is the sum over k and c of tile[o, i, k, c] inputs[c][first + hop b + k].

    The last two axes of each input must be contiguous.
    """
    (outer, _, inner), dtype = inputs[0].shape, inputs[0].dtype
    narrow, merged, height = inner < _WIDE, len(inputs), tile.values.shape[1]
    matrices, width = _matrices(tile, min(inner, _WIDE), dtype)
    # One allocation is large enough for huge pages, which spares most page faults.
    outputs = np.empty((len(matrices), outer, count, inner), dtype)
    # BLAS reads windows in place only if they do not overlap, so they are dealt into this many hands.
    hands = -(-width // hop) if narrow else 1

    rounds, room = -(-count // (height * hands)), max(_CHUNK // (hop * merged * hands), _WIDE)
    inner_step = min(inner, room)
    round_step = min(rounds, room // inner_step)
    outer_step = min(outer, room // (inner_step * round_step))
    buffer = np.empty(outer_step * (hop * hands * round_step + width) * merged * inner_step, dtype)
    # A chunk that passes an end of the signal must be copied, so a long signal's first and last are short.
    edge = min(round_step, 4)
    cuts = [0, *range(edge, rounds - edge, round_step), rounds - edge, rounds] if rounds > round_step else [0, rounds]
    spans = pairwise(hands * cut for cut in cuts)
    for o, (start, stop), i in product(range(0, outer, outer_step), spans, range(0, inner, inner_step)):
        rows, columns = slice(o, o + outer_step), slice(i, i + inner_step)
        reach = first + hop * start, first + hop * (stop - 1) + width
        chunk = _interleaved([boundary.read(x[rows, :, columns], 1, *reach) for x in inputs], buffer)
        windows = _windows(chunk, width * merged, hop * merged, hands, narrow)
        targets = outputs[:, rows, height * start : height * stop, columns]
        whole = targets.shape[2] == height * (stop - start)
        sums = targets if whole else np.empty((*targets.shape[:2], height * (stop - start), targets.shape[3]), dtype)
        for matrix, part in zip(matrices, sums, strict=True):
            left, right = (windows, matrix) if narrow else (matrix, windows)
            np.matmul(left, right, out=_windows(part, height, height, hands, narrow))
        if not whole:
            targets[...] = sums[:, :, : targets.shape[2]]
    return outputs


@lru_cache(maxsize=32)
def _matrices(tile: _Tile, inner: int, dtype: np.dtype) -> tuple[Array, int]:
    """The tile as it multiplies the windows of the interleaved inputs, and a window's width in each input."""
    channels, height, width, merged = tile.values.shape
    run = _RUN if merged > 1 else 1
    padded = np.zeros((channels, height, width + -width % run, merged))
    padded[:, :, :width] = tile.values
    matrices = padded.reshape(channels, height, -1, run, merged).swapaxes(3, 4).reshape(channels, height, -1)
    if inner < _WIDE:
        matrices = np.kron(matrices, np.eye(inner)).swapaxes(1, 2)
    return np.ascontiguousarray(matrices, dtype), padded.shape[2]


def _interleaved(pieces: Sequence[Array], buffer: Array) -> Array:
    """Several inputs as one: a run of each in turn."""
    if len(pieces) == 1:
        return pieces[0]
    outer, _, inner = pieces[0].shape
    merged = buffer[: len(pieces) * pieces[0].size].reshape(outer, -1, inner)
    # NumPy copies a short run much faster as one opaque item.
    item = f"V{_RUN * inner * buffer.itemsize}"
    runs = merged.reshape(outer, -1).view(item)
    for c, piece in enumerate(pieces):
        runs[:, c :: len(pieces)] = piece.reshape(outer, -1).view(item)
    return merged


def _windows(x: Array, width: int, hop: int, hands: int, narrow: bool) -> Array:
    """The windows of x as a stack of matrices, in place: each window a row if narrow, else a matrix of its own."""
    (outer, length, inner), (across, along, within) = x.shape, x.strides
    count = (length - width) // hop + 1
    if not narrow:
        return as_strided(x, (outer, count, width, inner), (across, hop * along, along, within))
    shape = (outer, hands, count // hands, width * inner)
    rows = as_strided(x, shape, (across, hop * along, hands * hop * along, x.itemsize))
    return rows.swapaxes(0, 2) if outer > count else rows
