"""The figure of a comparison."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from designer.banks.bank import Bank
from designer.pairs.pair import Pair
from designer.studies.figures import COLOURS, MARKERS, Picture, literal, styled
from designer.studies.functions import functions, in_l2, outline, symbols_at
from designer.studies.sequences import TooLarge
from designer.studies.tables import Rows

_GREYS = ("0.1", "0.5")
_DASHES = ("--", "-.", ":")


def comparison_figure(banks: Sequence[Bank | Pair], rows: Rows) -> Figure:
    """Refinable functions, low-pass responses, truncation errors and, if there was any, denoising."""
    denoised = any(score for row in rows for score in row["denoising"].values())
    looks = [_look(position, row["baseline"]) for position, row in enumerate(rows)]
    # A bank with no name heads its column of the table by its id, which says nothing by itself.
    names = [
        literal(row["name"], 36) if bank.name else f"{row['name']}: {bank.label}"
        for bank, row in zip(banks, rows, strict=True)
    ]
    columns = max(min(len(rows), 6, 110 // (8 + max(map(len, names)))), 1)
    section = ", first axis" * any(bank.matrix for bank in banks)
    with styled():
        figure = Picture(figsize=(7, (5 if denoised else 2.4) + 0.2 * -(-len(rows) // columns)))
        shapes, filters, errors, *rest = figure.subplots(*((2, 2) if denoised else (1, 3))).flat
        for bank, row, look in zip(banks, rows, looks, strict=True):
            for tree in bank.trees if isinstance(bank, Pair) else [bank]:
                _draw_lowpass(shapes, filters, tree, look | {"marker": ""})
            levels = np.arange(1, len(row["truncation_errors"]) + 1)
            errors.plot(levels * np.log2(bank.dilation), row["truncation_errors"], **look)
        shapes.set(title=f"Refinable functions{section}", xlabel="$x$, from the centre")
        filters.set(title=f"Low-pass responses (dB){section}", xlabel=r"$\omega$", xlim=(0, 1), ylim=(-80, 6))
        filters.set_xticks([0, 0.5, 1], ["0", r"$\pi/2$", r"$\pi$"])
        errors.set(title=r"Truncation error $\Vert Q_n f - f\,\Vert$", xlabel=r"level $n$, in octaves", yscale="log")
        errors.xaxis.set_major_locator(MaxNLocator(integer=True))
        if not any(row["truncation_errors"] for row in rows):
            errors.set(xticks=[], yticks=[], yscale="linear")
        if denoised:
            _draw_denoising(rest[0], rows, looks)
        legend = figure.legend(
            [Line2D([], [], **look) for look in looks], ["-"] * len(rows), loc="outside lower center", ncols=columns
        )
        # Given as a label, a name that begins with an underscore would be left out.
        for entry, name in zip(legend.get_texts(), names, strict=True):
            entry.set_text(name)
    return figure


def _look(position: int, baseline: bool) -> dict[str, Any]:
    colours = _GREYS if baseline else COLOURS
    look = {"color": colours[position % len(colours)], "marker": MARKERS[position % len(MARKERS)]}
    muted = {"linestyle": _DASHES[position % len(_DASHES)], "linewidth": 0.9, "markerfacecolor": "white"}
    return look | muted if baseline else look


def _draw_lowpass(shapes: Axes, filters: Axes, bank: Bank, look: dict[str, Any]) -> None:
    """In several variables, along the first axis: through the function's centre, and through the frequency 0."""
    frequencies, direction = np.linspace(0, 1, 500), np.eye(bank.dimension)[0]
    with suppress(TooLarge):
        if in_l2(bank):
            function = functions(bank)[0]
            points, values = function.points.reshape(-1, bank.dimension), function.values.ravel()
            centre = np.average(points, axis=0, weights=values**2)
            x = points[:, 0] - centre[0]
            if bank.matrix:
                x = np.linspace(x.min(), x.max(), 500)
                values = function.at(centre + np.outer(x, direction))
            shapes.plot(*outline(x, values, 1000), **look)
    response = symbols_at([bank.lowpass], np.outer(np.pi * frequencies, direction).squeeze())[0]
    filters.plot(frequencies, 20 * np.log10(abs(response) + 1e-9), **look)


def _draw_denoising(axes: Axes, rows: Rows, looks: Sequence[dict[str, Any]]) -> None:
    signals = list(rows[0]["denoising"])
    for position, (row, look) in enumerate(zip(rows, looks, strict=True)):
        if all(scores := list(row["denoising"].values())):
            places = np.arange(len(signals)) + 0.7 * ((position + 0.5) / len(rows) - 0.5)
            doubts = [score["standard_error"] or 0 for score in scores]
            dots: dict[str, Any] = look | {"linestyle": ""}
            axes.errorbar(places, [score["snr"] for score in scores], doubts, **dots)
    for stripe in range(0, len(signals), 2):
        axes.axvspan(stripe - 0.5, stripe + 0.5, color="0.95", linewidth=0, zorder=0)
    axes.set_xticks(range(len(signals)), [literal(signal, 16) for signal in signals], fontsize=8)
    axes.set(title="Signal-to-noise ratio after denoising (dB)", xlim=(-0.5, len(signals) - 0.5))
