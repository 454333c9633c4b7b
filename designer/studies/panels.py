"""What there is to draw of each filter. The figures and the report draw the same panels."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from designer.banks.bank import Bank
from designer.banks.editing import THETA, Role
from designer.banks.filter import Filter
from designer.studies.functions import Function, functions, in_l2, outline, symbols_at
from designer.studies.sequences import taps_of
from designer.transform.boundaries import Array

PARTS = ("functions", "taps", "responses")
_VISIBLE = 1e-4
"""Of a filter's largest tap: where the tails of a rational filter are cut."""


class Heatmap(NamedTuple):
    """values[i, j] lies at (x[i], y[j]), on an even grid. In three variables, `cut` says where the third one is."""

    x: Array
    y: Array
    values: Array
    cut: str = ""

    @property
    def peak(self) -> float:
        return float(np.nanmax(abs(self.values)))

    @property
    def extent(self) -> tuple[float, float, float, float]:
        """Left, right, bottom and top, where each value fills the cell around its point."""
        across, up = ((axis[1] - axis[0] if len(axis) > 1 else 1) / 2 for axis in (self.x, self.y))
        return self.x[0] - across, self.x[-1] + across, self.y[0] - up, self.y[-1] + up


@dataclass(frozen=True)
class Panel:
    """A filter's curves (x, y) by part, or in several variables its maps. Frequencies are in units of pi.

    Theta has no function. `converges` is false where the refinable function is not known to be in L2: what is drawn is
    then just an iterate.
    """

    role: Role
    curves: dict[str, tuple[Array, Array]] = field(default_factory=dict)
    maps: dict[str, Heatmap] = field(default_factory=dict)
    converges: bool = True

    def has(self, part: str) -> bool:
        return part in self.curves or part in self.maps


def panels(bank: Bank, points: int) -> list[list[Panel]]:
    """The synthesis side with theta, then the analysis side if it differs. A curve has about so many points."""
    with np.errstate(all="ignore"):
        sides = [_side(bank, dual, points) for dual in (False, True)[: 1 + (bank.analysis != bank.synthesis)]]
        if bank.theta:
            sides[0].append(_panel(THETA, bank.theta, None, points))
    return sides


def _side(bank: Bank, dual: bool, points: int) -> list[Panel]:
    filters, prefix, converges = bank.analysis if dual else bank.synthesis, "dual_" * dual, in_l2(bank, dual)
    return [
        _panel(Role(prefix + ("highpass" if channel else "lowpass"), channel), f, function, points, converges)
        for channel, (f, function) in enumerate(zip(filters, functions(bank, dual=dual), strict=True))
    ]


def _panel(role: Role, f: Filter, function: Function | None, points: int, converges: bool = True) -> Panel:
    if f.dimension > 1:
        side = points // 16 * 2 + 1
        maps = {"taps": _tap_map(f), "responses": _response_map(f, side)}
        maps |= {"functions": _function_map(function, side)} if function else {}
        return Panel(role, maps=maps, converges=converges)
    taps, frequencies = taps_of(f, _VISIBLE), np.linspace(0, 1, points // 3)
    curves = {"taps": (taps.points[:, 0], taps.values)}
    curves["responses"] = frequencies, abs(symbols_at([f], np.pi * frequencies)[0])
    curves |= {"functions": outline(function.points[:, 0], function.values, points)} if function else {}
    return Panel(role, curves, converges=converges)


def _tap_map(f: Filter) -> Heatmap:
    """In three variables the layers lie side by side, with an empty column between them."""
    (left, bottom, *front), values = taps_of(f)
    cut = ""
    if front:
        last = front[0] + values.shape[2] - 1
        cut = f"layers {front[0]} to {last}" if last > front[0] else f"layer {last}"
        spaced = np.pad(values, ((0, 1), (0, 0), (0, 0)), constant_values=np.nan)
        values = np.concatenate(list(np.moveaxis(spaced, 2, 0)))[:-1]
    return Heatmap(left + np.arange(values.shape[0]), bottom + np.arange(values.shape[1]), values, cut)


def _response_map(f: Filter, side: int) -> Heatmap:
    """In three variables, the slice through the peak."""
    w, depth = np.linspace(-1, 1, side), []
    if f.dimension > 2:
        coarse = _grid(np.linspace(-1, 1, 17), np.linspace(-1, 1, 17), np.linspace(0, 1, 9))
        depth = [coarse.reshape(-1, 3)[abs(symbols_at([f], np.pi * coarse)).round(9).argmax(), 2]]
    values = abs(symbols_at([f], np.pi * _grid(w, w, *depth))).reshape(side, side)
    return Heatmap(w, w, values, "".join(f"slice at w3 / \u03c0 = {third:g}" for third in depth))


def _function_map(function: Function, side: int) -> Heatmap:
    """Over the whole cells in which it can be seen. In three variables, the slice through the peak."""
    function = function._replace(values=np.nan_to_num(function.values, posinf=0, neginf=0))
    points, sizes = function.points.reshape(-1, len(function.origin)), abs(function.values).ravel()
    visible = points[sizes >= _VISIBLE * sizes.max()]
    x, y = (np.linspace(np.floor(axis.min()), np.floor(axis.max()) + 1, side) for axis in visible.T[:2])
    depth = points[sizes.argmax(), 2:]
    values = function.at(_grid(x, y, *depth)).reshape(side, side)
    return Heatmap(x, y, values, "".join(f"slice at x3 = {third:.3g}" for third in depth))


def _grid(*axes: Array | float) -> Array:
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
