"""Restoring a finite low-pass filter in one variable, or a pair of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Literal

from flint import fmpq

from designer.algebra.chebyshev import discrete_chebyshev
from designer.algebra.completion import qmf_defect
from designer.algebra.deadline import checkpoint
from designer.algebra.laurent import ONE, Laurent, Z, box
from designer.algebra.numbers import rational, sqrt
from designer.mending.digits import PrintedTaps
from designer.mending.restoration.projection import Product, Space, nearest
from designer.proofs.constraints.mask import Mask
from designer.proofs.constraints.windows import Window

DefectKind = Literal["zero", "square", "nonnegative", "any"]
_DEFECTS: tuple[DefectKind, ...] = ("zero", "square", "nonnegative", "any")
"""Each implies those after it."""
_STARTS = 12
_DOUBLE = fmpq(1, 10**12)


@dataclass(frozen=True)
class Needs:
    """What one filter, or a filter and its dual, must have. A lone filter is its own dual.

    rules     the sum rules of each
    flatness  the order of the zero of 1 - conj(a) a~ at w = 0
    defect    what 1 minus the sum of conj(a) a~ over the aliases must be; a square is that of a symmetric factor
    """

    rules: tuple[int, ...]
    symmetric: bool = False
    flatness: int = 0
    defect: DefectKind = "any"


def restored(tables: Sequence[PrintedTaps], dilation: int, needs: Needs) -> list[Laurent] | None:
    """Filters that meet the needs within the tables' tolerances. None is no proof that there are none."""
    supports = [table.supports(needs.symmetric) for table in tables]
    for windows in dict.fromkeys([tuple(each[0] for each in supports), tuple(each[-1] for each in supports)]):
        spaces = _spaces(tables, windows, dilation, needs)
        if spaces is None or not _within(tables, plain := _projected(tables, spaces), None):
            continue
        noise = max(_noise(table, f) for table, f in zip(tables, plain, strict=True))
        # What is not needed must be had within the noise; what is needed, within the tolerance.
        attempts: list[tuple[Needs, fmpq | None]]
        attempts = [(rich, 5 * noise) for rich in _richer(tables, windows, dilation, needs, noise) if rich != needs]
        attempts.append((needs, None))
        # A short filter may have no room for a defect, and 0 is a square too.
        if needs.defect in ("square", "nonnegative"):
            attempts.append((replace(needs, defect="zero"), None))
        for attempt, limit in dict.fromkeys(attempts):
            for filters in _solutions(tables, windows, dilation, attempt):
                if _within(tables, filters, limit):
                    return filters
    return None


def _noise(table: PrintedTaps, projected: Laurent) -> fmpq:
    """How far off the table seems to be. Of 16 digits printed, seldom more than 12 are right."""
    return max(table.unit, 5 * (projected - table.symbol).peak(), table.tolerance / 10**6)


def _within(tables: Sequence[PrintedTaps], filters: Sequence[Laurent], limit: fmpq | None) -> bool:
    moves = [(f - table.symbol).cleaned().peak() for table, f in zip(tables, filters, strict=True)]
    return all(move <= min(t.tolerance, limit or t.tolerance) for t, move in zip(tables, moves, strict=True))


def _projected(tables: Sequence[PrintedTaps], spaces: Sequence[Space]) -> list[Laurent]:
    return [space.member(space.coordinates(table.symbol)) for table, space in zip(tables, spaces, strict=True)]


def _spaces(tables: Sequence[PrintedTaps], windows: Sequence[range], dilation: int, needs: Needs) -> list[Space] | None:
    """For each table, the filters of sum 1 with the sum rules and the symmetry. An exact table stays as it is."""
    spaces = []
    for table, window, rules in zip(tables, windows, needs.rules, strict=True):
        spline = box(dilation) ** rules
        if table.tolerance == 0:
            spaces.append(Space(table.support, table.symbol, []))
        elif len(window) < spline.length:
            return None
        else:
            basis = Window(window.start, len(window) - spline.length + 1, int(needs.symmetric)).basis()
            first, *others = (spline * f / f(1) for f in basis)
            spaces.append(Space(window, first, [f - first for f in others]))
    return spaces


def _richer(
    tables: Sequence[PrintedTaps], windows: Sequence[range], dilation: int, needs: Needs, noise: fmpq
) -> Iterator[Needs]:
    """The needs, with all that the tables have to within the noise; then with less and less of that."""
    masks = [Mask(table.symbol, dilation, min(noise, table.tolerance)) for table in tables]
    rich = replace(needs, symmetric=needs.symmetric or all(mask.is_symmetric for mask in masks))
    for i, mask in enumerate(masks):
        for rules in range(mask.sum_rules, needs.rules[i], -1):
            trial = replace(rich, rules=(*rich.rules[:i], rules, *rich.rules[i + 1 :]))
            spaces = _spaces(tables, windows, dilation, trial)
            if spaces and _within(tables, _projected(tables, spaces), 2 * noise):
                rich = trial
                break
    flatness = min(masks[0].mixed_flatness(masks[-1]), rich.rules[0] + rich.rules[-1])
    rich = replace(rich, flatness=max(needs.flatness, flatness))
    defect = 1 - (masks[0].symbol.adjoint() * masks[-1].symbol).aliased(dilation)
    is_small = defect.peak() <= 2 * dilation * noise * max(sum(map(abs, mask.symbol)) for mask in masks)
    possible = {"zero": is_small, "square": len(tables) == 1 and rich.symmetric, "nonnegative": len(tables) == 1}
    for kind in _DEFECTS[: _DEFECTS.index(needs.defect) + 1]:
        if possible.get(kind, True):
            yield replace(rich, defect=kind)
    # Noise can hide that the next zero is none.
    for flatness in range(rich.flatness - 2, needs.flatness - 1, -2)[:2]:
        yield replace(rich, flatness=flatness)
    yield replace(rich, flatness=needs.flatness)


def _solutions(
    tables: Sequence[PrintedTaps], windows: Sequence[range], dilation: int, needs: Needs
) -> Iterator[list[Laurent]]:
    spaces = _spaces(tables, windows, dilation, needs)
    if spaces is None:
        return
    start, last = _projected(tables, spaces), len(tables) - 1
    lags = range(spaces[last].window[0] - spaces[0].window[-1], spaces[last].window[-1] - spaces[0].window[0] + 1)
    if needs.defect == "any":
        weights = _moment_weights(lags, needs.flatness)
        found = nearest(spaces, start, [Product(0, last, weights)] if weights else [], [row[0] for row in weights])
        yield from [found] if found else []
        return
    # An autocorrelation is even, so its negative lags say nothing new.
    kept = [lag // dilation for lag in lags if lag % dilation == 0 and (lag >= 0 or last)]
    aliased, target = (
        Product(0, last, [ONE.shift(k * dilation) * dilation for k in kept]),
        [fmpq(int(k == 0)) for k in kept],
    )
    if needs.defect == "zero":
        found = nearest(spaces, start, [aliased], target) if 0 in kept else None
        yield from [found] if found else []
        return
    # The defect is |s|^2, and s has half the flatness.
    power, limit = Product(1, 1, [ONE.shift(k) for k in kept]), 4 * len(lags) * tables[0].tolerance
    for space, root in _roots(qmf_defect(start[0], dilation), len(kept), needs, float(limit + _DOUBLE)):
        # The factor was fitted in double precision; a table with more digits must not pay for that.
        stride = max(1, int(_DOUBLE / (tables[0].tolerance or 1)))
        if found := nearest([spaces[0], replace(space, stride=stride)], [start[0], root], [aliased, power], target):
            yield found[:1]


def _moment_weights(lags: range, order: int) -> list[Laurent]:
    """Weights of like size that a correlation minus 1 annihilates if it has a zero of this order at z = 1."""
    first, last = min(lags[0], 0), max(lags[-1], 0)
    rows = islice(discrete_chebyshev(last - first + 1), 1, order) if order else []
    return [Laurent(row, first) / sqrt(sum(value * value for value in row), 30) for row in rows]


def _roots(defect: Laurent, length: int, needs: Needs, limit: float) -> list[tuple[Space, Laurent]]:
    """Spaces for the defect's factor s, each with an s that fits to within the limit; the best fit first."""
    zeros = (ONE - Z) ** (needs.flatness // 2)
    size = length - zeros.length + 1
    shapes = [(size, 0)]
    if needs.defect == "square":
        shapes = [(size, 1), (size, -1), (size - 1, 1), (size - 1, -1)]
    fits = []
    for taps, sign in shapes:
        if taps > 0 and (basis := Window(0, taps, sign).basis()):
            space = Space(range(length), Laurent(), [zeros * f for f in basis])
            fits.append((*_fitted(defect, space), space))
    fits.sort(key=lambda fit: fit[0])
    return [(space, root) for miss, root, space in fits[:2] if miss <= limit]


def _fitted(defect: Laurent, space: Space) -> tuple[float, Laurent]:
    """The member whose autocorrelation is nearest to the defect, from random starts, and by how much it misses."""
    import numpy as np
    from scipy.optimize import least_squares

    basis, length = np.array(space.basis.tolist(), dtype=float), len(space.window)
    scale = defect.peak() or fmpq(1)
    lags = np.array([float(defect[k] / scale) for k in range(length)])

    def misses(x: np.ndarray) -> np.ndarray:
        return np.correlate(basis @ x, basis @ x, "full")[length - 1 :] - lags

    def slopes(x: np.ndarray) -> np.ndarray:
        padded, k = np.pad(basis @ x, length), np.arange(length)
        return (padded[length + k + k[:, None]] + padded[length + k - k[:, None]]) @ basis

    fits = []
    for start in np.random.default_rng(0).normal(size=(_STARTS, basis.shape[1])) / np.sqrt(basis.shape[1]):
        checkpoint()
        fits.append(least_squares(misses, start, slopes, method="lm", max_nfev=200))
    best = min(fits, key=lambda fit: fit.cost)
    root = space.member([rational(x) * sqrt(scale, 60) for x in best.x])
    return float(np.abs(best.fun).max() * float(scale)), root
