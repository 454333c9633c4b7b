"""A dual tree in the studies: its measures beside those of banks, and its figure."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import MaxNLocator

from designer.banks.labels import printable
from designer.pairs.editing import upright
from designer.pairs.pair import Pair
from designer.pairs.text import NOT_PROVED
from designer.pairs.transform.coefficients import PairCoefficients
from designer.studies.figures import COLOURS, DIVERGING, Picture, literal, styled
from designer.studies.functions import functions, symbols_at
from designer.transform.boundaries import Array
from designer.transform.framelet import analysed, reconstruct
from designer.transform.settings import settings_of

PARTS = ("functions", "taps", "responses", "atoms")

_HEIGHTS = {"functions": 1.8, "taps": 1.6, "responses": 1.8}
_WIDTH = 7.0
_ATOM_LEVEL = 4
_ATOM_COLUMNS = 6
_VISIBLE = 0.05
"""An atom is shown as far as its magnitude exceeds this part of its peak."""
_SUMMED = ("redundancy", "cost")
_LARGEST = ("length", "upper_frame_bound", "stopband_energy", "bandwidth", "refinable_spread", "framelet_spread")


def joint_measures(pair: Pair, first: dict[str, Any], second: dict[str, Any]) -> dict[str, Any]:
    """From the trees' measures: the work of both, and otherwise the worse tree's figure."""
    joint: dict[str, Any] = {}
    for key in first:
        both = [first[key], second[key]]
        if None in both or key == "shift_variance":
            # One tree's shift variance says nothing of the pair, in which the aliases cancel.
            joint[key] = None
        elif key in _SUMMED:
            joint[key] = sum(both)
        elif key in _LARGEST:
            joint[key] = max(both)
        else:
            joint[key] = min(both)
    return joint | {"leakage": pair.leakage}


def pair_note(names: Sequence[str]) -> str:
    return (
        f"Of a dual tree ({', '.join(names)}), the redundancy and the products count both trees along one axis, and "
        f"the other measures are the worse tree's. {NOT_PROVED}"
    )


def pair_figure(pair: Pair, parts: Sequence[str], title: str | None) -> Figure:
    """A row for each part. The framelets are drawn as the transform orients them, with positive frequencies."""
    oriented = upright(pair)
    atoms = _atoms(pair) if "atoms" in parts else []
    atom_rows = -(-len(atoms) // _ATOM_COLUMNS)
    heights = [_HEIGHTS.get(part, 2.6 * atom_rows) for part in parts]
    if title is None:
        title = f"{pair.label} ({pair.id})"
        if pair.name:
            title = f"{literal(printable(pair.name), 90)}\n{title}"
    else:
        title = literal(printable(title), 90)
    drawers = {"functions": _draw_functions, "taps": _draw_taps, "responses": _draw_spectra}
    with styled():
        figure = Picture(figsize=(_WIDTH, 0.5 + sum(heights)))
        rows = figure.subfigures(len(parts), squeeze=False, height_ratios=heights)
        for part, row in zip(parts, rows.flat, strict=True):
            if part == "atoms":
                _draw_atoms(row, atoms, atom_rows)
            else:
                drawers[part](row.subplots(1, 1 + pair.generators), oriented)
        if title:
            figure.suptitle(title)
    return figure


def _symbol(channel: int) -> str:
    if channel:
        return rf"\psi_{{{channel}}}"
    return r"\varphi"


def _draw_functions(row: Sequence[Axes], pair: Pair) -> None:
    """Both trees' functions, and the magnitude of each complex framelet."""
    both = zip(*(functions(tree) for tree in pair.trees), strict=True)
    for channel, (axes, (first, second)) in enumerate(zip(row, both, strict=True)):
        points = np.concatenate([first.points, second.points])
        x = np.linspace(points.min(), points.max(), 1500)
        real = first.at(x[:, None])
        imaginary = second.at(x[:, None])
        axes.plot(x, real, color=COLOURS[0], label="tree 1")
        axes.plot(x, imaginary, color=COLOURS[1], label="tree 2")
        if channel:
            axes.plot(x, np.hypot(real, imaginary), color="0.3", linewidth=0.7, label="magnitude")
        axes.set_title(f"${_symbol(channel)}(x)$")
    row[0].legend(*row[-1].get_legend_handles_labels())


def _draw_taps(row: Sequence[Axes], pair: Pair) -> None:
    for tree, colour in zip(pair.trees, COLOURS, strict=False):
        for channel, (axes, f) in enumerate(zip(row, tree.synthesis, strict=True)):
            axes.plot(f.corner[0] + np.arange(f.length), f.to_numpy(), "o-", color=colour, linewidth=0.5)
            axes.set_title(f"$b_{{{channel}}}[n]$" if channel else "$a[n]$")
            axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))


def _draw_spectra(row: Sequence[Axes], pair: Pair) -> None:
    """The low-pass responses, and each complex framelet's spectrum on both halves of the axis, in decibels."""
    band = np.linspace(0, np.pi, 500)
    frequencies = np.linspace(-8, 8, 3000) * np.pi
    spectra = []
    for tree, colour in zip(pair.trees, COLOURS, strict=False):
        row[0].plot(band / np.pi, abs(symbols_at([tree.lowpass], band)[0]), color=colour)
        factors = symbols_at([tree.lowpass], np.outer(0.5 ** np.arange(2, 30), frequencies))[0]
        spectra.append(symbols_at(tree.highpass, frequencies / 2) * factors.prod(axis=0))
    row[0].set(title=r"$|a(\omega)|$", xlabel=r"$\omega / \pi$", xlim=(0, 1))
    floor = 10 * np.log10(pair.leakage or 1) - 30
    for channel, sizes in enumerate(abs(spectra[0] + 1j * spectra[1]), 1):
        decibels = 20 * np.log10(sizes / sizes.max() + 1e-18)
        row[channel].plot(frequencies / np.pi, decibels, color=COLOURS[2])
        heading = rf"Spectrum of the complex ${_symbol(channel)}$ (dB)"
        row[channel].set(title=heading, xlabel=r"$\omega / \pi$", xlim=(-8, 8), ylim=(floor, 5))


def _atoms(pair: Pair) -> list[tuple[int, Array]]:
    """The complex atoms of a picture's bands at one level, each with its orientation, in the order of those.

    A pair with many generators has too many, and shows those of its first two.
    """
    side = 2**_ATOM_LEVEL * min(2 * pair.length, 48)
    nothing = analysed(np.zeros((side, side)), settings_of(pair, _ATOM_LEVEL, "periodic", False, None, 2))
    assert isinstance(nothing, PairCoefficients)
    atoms = []
    for key, angle in nothing.orientations().items():
        level, down, across, _ = key
        if level < _ATOM_LEVEL or max(down, across) > 2:
            continue
        band = nothing.details[key]
        parts = []
        for unit in (1, -1j):
            band[len(band) // 2, len(band) // 2] = unit
            parts.append(reconstruct(nothing))
        band[...] = 0
        atoms.append((angle, parts[0] + 1j * parts[1]))
    return sorted(atoms, key=lambda atom: atom[0])


def _draw_atoms(figure: SubFigure, atoms: list[tuple[int, Array]], rows: int) -> None:
    """Each atom's real part, above its imaginary part."""
    centred = [_centred(atom) for _, atom in atoms]
    envelope = np.max([abs(atom) / abs(atom).max() for atom in centred], axis=0)
    middle = len(envelope) // 2
    reach = abs(np.argwhere(envelope > _VISIBLE) - middle).max()
    window = slice(middle - reach, middle + reach + 1)
    grid = figure.add_gridspec(2 * rows, _ATOM_COLUMNS)
    for number, atom in enumerate(centred):
        angle, _ = atoms[number]
        row, column = divmod(number, _ATOM_COLUMNS)
        peak = abs(atom).max()
        for offset, (name, part) in enumerate((("real", atom.real), ("imaginary", atom.imag))):
            axes = figure.add_subplot(grid[2 * row + offset, column])
            axes.imshow(part[window, window], DIVERGING, vmin=-peak, vmax=peak)
            axes.set(xticks=[], yticks=[])
            axes.spines[["top", "right"]].set_visible(True)
            if not offset:
                axes.set_title(f"{angle}°")
            if not column:
                axes.set_ylabel(name)


def _centred(atom: Array) -> Array:
    """With its peak in the middle."""
    peak = np.unravel_index(abs(atom).argmax(), atom.shape)
    return np.roll(atom, len(atom) // 2 - np.array(peak), axis=(0, 1))
