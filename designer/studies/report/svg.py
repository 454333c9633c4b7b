"""The geometry of small inline charts. A thousand Matplotlib figures would take minutes, and be ten times as large."""

import base64
import io
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from PIL import Image

from designer.studies.figures import DIVERGING
from designer.studies.panels import Heatmap
from designer.transform.boundaries import Array

_FINE = 10
"""Path coordinates are whole tenths of a pixel."""
_SHADES = 31


@dataclass(frozen=True)
class Scale:
    """Takes the values from low to high to the pixels from first to last."""

    low: float
    high: float
    first: float
    last: float

    def __call__(self, values: Array | float) -> Array:
        share = (np.asarray(values) - self.low) / (self.high - self.low or 1)
        return np.asarray(np.round(self.first + share * (self.last - self.first), 1))

    def ticks(self, most: int, whole: bool = False) -> list[tuple[float, str]]:
        """Round values, as (pixel, label)."""
        least = max((self.high - self.low) / most, 1 if whole else 0) or 1
        power = 10.0 ** math.floor(math.log10(least))
        step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
        values = [step * k for k in range(math.ceil(self.low / step), math.floor(self.high / step) + 1)]
        return [(float(self(value)), f"{value:g}".replace("-", "\u2212")) for value in values]


@dataclass(frozen=True)
class Chart:
    """A filter's curve, ready for the template."""

    path: str
    axis: float
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    dots: str = ""


def chart(part: str, x: Array, y: Array) -> Chart:
    """A chart of 300 by 150 pixels."""
    margin = 0.6 if part == "taps" else 0
    across = Scale(x[0] - margin, x[-1] + margin, 42, 292)
    up = Scale(min(y.min(), 0), max(y.max(), 1 if part == "responses" else 0), 124, 10)
    points, axis = np.rint(_FINE * np.stack([across(x), up(y)], axis=1)).astype(int), float(up(0))
    if part == "taps":
        stems = "".join(f"M{left} {round(_FINE * axis)}V{top}" for left, top in points)
        dots = "".join(f"M{left} {top}h0" for left, top in points)
        return Chart(stems, axis, across.ticks(6, whole=True), up.ticks(5), dots)
    steps = " ".join(map(str, np.diff(points, axis=0).ravel().tolist())).replace(" -", "-")
    angles = [(float(across(w)), label) for w, label in ((0, "0"), (0.5, "\u03c0/2"), (1, "\u03c0"))]
    x_ticks = angles if part == "responses" else across.ticks(6)
    return Chart(f"M{points[0, 0]} {points[0, 1]}l{steps}", axis, x_ticks, up.ticks(5))


@dataclass(frozen=True)
class InlineImage:
    """A filter's map as a PNG in an address, with its place in a chart."""

    address: str
    across: Scale
    up: Scale
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]


def picture(part: str, drawn: Heatmap) -> InlineImage:
    """For a chart of 300 by 150 pixels, at one scale along both axes."""
    left, right, bottom, top = drawn.extent
    pixels = min(240 / (right - left), 120 / (top - bottom))
    half = pixels * (right - left) / 2
    across, up = Scale(left, right, 160 - half, 160 + half), Scale(bottom, top, 126, 126 - pixels * (top - bottom))
    shades = np.rint((np.nan_to_num(drawn.values) / (drawn.peak or 1) + 1) * (_SHADES // 2))
    image = Image.fromarray(shades.T[::-1].astype(np.uint8))
    image.putpalette(colormaps[DIVERGING](np.linspace(0, 1, _SHADES), bytes=True)[:, :3].tobytes())
    image.save(stream := io.BytesIO(), "png", optimize=True)
    address = f"data:image/png;base64,{base64.b64encode(stream.getvalue()).decode()}"
    if part == "responses":
        angles = ((-1, "\u2212\u03c0"), (0, "0"), (1, "\u03c0"))
        x_ticks, y_ticks = ([(float(scale(w)), label) for w, label in angles] for scale in (across, up))
    else:
        x_ticks, y_ticks = [] if part == "taps" and drawn.cut else across.ticks(5, whole=True), up.ticks(5, whole=True)
    return InlineImage(address, across, up, x_ticks, y_ticks)


class Mark(NamedTuple):
    """A bank in a chart of lengths."""

    x: float
    length: int
    proved: bool
    id: str


class Series(NamedTuple):
    """The marks of one shape, and the runs of them that a line joins."""

    label: str
    shape: int
    marks: list[Mark]
    runs: list[list[Mark]]


@dataclass(frozen=True)
class Lengths:
    """A chart of 480 by 330 pixels, of length against the quantity that `axis` names."""

    title: str
    axis: str
    series: list[Series]

    @property
    def across(self) -> Scale:
        most = max(mark.x for series in self.series for mark in series.marks)
        return Scale(0, most + max(0.5, most / 100), 44, 470)

    @property
    def up(self) -> Scale:
        return Scale(0, 1.05 * max(mark.length for series in self.series for mark in series.marks), 290, 10)
