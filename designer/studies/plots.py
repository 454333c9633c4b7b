"""A bank drawn as the papers draw it: one column a filter, with its function, taps and response."""

import os
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from designer.banks.bank import Bank
from designer.banks.demands import Demands
from designer.banks.editing import Role, filters_of
from designer.banks.filter import Filter, require_one_variable
from designer.banks.labels import printable
from designer.catalog.load import load_any, results_of
from designer.catalog.store import CatalogLike
from designer.errors import InputError, quoted
from designer.pairs.pair import Pair
from designer.studies import pairs
from designer.studies.figures import COLOURS, DIVERGING, Picture, literal, save, styled, suffix_of
from designer.studies.functions import symbols_at
from designer.studies.panels import PARTS, Heatmap, Panel, panels
from designer.transform.boundaries import Array

MAX_GENERATORS = 40
_COLUMNS = 5
_FORBIDDEN = "0.85"
_WIDTH = 7.0
"""In inches: a journal's full text width."""


def plot(
    bank: object,
    output: str | os.PathLike[str] | None = None,
    *,
    parts: Sequence[str] | None = None,
    title: str | None = None,
    catalog: CatalogLike = None,
    decibels: bool = False,
    stopband: object = None,
    passband: object = None,
) -> Figure:
    """Draw each filter of a bank with its function, its taps and its magnitude response.

    In several variables they are maps, in red where positive and in blue where negative.

    Parameters
    ----------
    bank : Bank, str or path
        A bank, or anything that `load` takes: a file, an id, a name in the catalog or a PyWavelets name.
    output : path, optional
        A .png, .svg or .pdf file to save the figure to.
    parts : sequence of str, optional
        The rows to draw, among "functions", "taps" and "responses". A dual tree also has "atoms", the oriented
        atoms of a picture. The default is all of them.
    title : str, optional
        The heading; an empty one leaves it out. The default has the bank's name, label and id.
    catalog : Catalog or path, optional
        Where ids and names are looked up, besides the shipped catalog. The default is your own catalog.
    decibels : bool, default False
        Draw the responses in decibels, for a bank in one variable.
    stopband, passband : (edge, decibels), or a list of them, optional
        Demands to draw in, as for `search`; they imply `decibels`. The default is those of the stored search that
        found the bank, if there is one.

    Returns
    -------
    matplotlib.figure.Figure
        The figure. A notebook shows it when it is the last value of a cell.

    Examples
    --------
    >>> len(plot("dhrs-2.16", parts=["functions"]).axes)
    3
    """
    if output is not None:
        suffix_of(output)
    bank = load_any(bank, catalog)
    known = pairs.PARTS if isinstance(bank, Pair) else PARTS
    if parts is None:
        parts = known
    parts = list(dict.fromkeys([parts] if isinstance(parts, str) else parts))
    if not parts or not set(parts) <= set(known):
        raise InputError(f"parts must be some of {', '.join(known)}, not {quoted(parts)}")
    if isinstance(bank, Pair):
        if stopband or passband:
            raise InputError("a stop band or a pass band is drawn for a bank, and this is a dual tree")
        figure = pairs.pair_figure(bank, parts, title)
        if output is not None:
            save(figure, output)
        return figure
    if len(bank.highpass) > MAX_GENERATORS:
        raise InputError(f"a figure holds at most {MAX_GENERATORS} generators; the bank has {len(bank.highpass)}")
    demands = Demands.of(stopband, passband)
    if decibels or demands:
        require_one_variable(bank.dimension, "a plot in decibels")
        demands = demands or _stored_demands(bank, catalog)
    in_decibels = demands if decibels or demands else None
    sides = [[panel for panel in side if any(map(panel.has, parts))] for side in panels(bank, 1500)]
    filters = filters_of(bank)
    # As few blocks as the width allows, evenly filled.
    most = max(map(len, sides))
    columns = -(-most // -(-most // _COLUMNS))
    blocks = [side[i : i + columns] for side in sides for i in range(0, len(side), columns)]
    with styled():
        figure = Picture(figsize=(_WIDTH, 0.3 + len(blocks) * len(parts) * min(0.5 + 4 / columns, 1.9)))
        grid = figure.add_gridspec(len(blocks) * len(parts), columns)
        for b, block in enumerate(blocks):
            for column, panel in enumerate(block):
                for row, part in enumerate(parts, b * len(parts)):
                    if part == "responses" and in_decibels is not None:
                        _draw_decibels(figure.add_subplot(grid[row, column]), panel, filters[panel.role], in_decibels)
                    elif panel.has(part):
                        _draw(figure.add_subplot(grid[row, column]), panel, part)
        if heading := _title(bank) if title is None else literal(printable(title), 90):
            figure.suptitle(heading, fontsize=9.5 if bank.matrix else None)
    if output is not None:
        save(figure, output)
    return figure


def _title(bank: Bank) -> str:
    described = f"{bank.label} ({bank.id})"
    return f"{literal(printable(bank.name), 90)}\n{described}" if bank.name else described


def _draw(axes: Axes, panel: Panel, part: str) -> None:
    heading = _formula(panel.role, part) + (", may diverge" if part == "functions" and not panel.converges else "")
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1))
    if part in panel.maps:
        drawn = panel.maps[part]
        axes.set_title(f"{heading}, peak {drawn.peak:.2g}" + f"\n{drawn.cut}" * bool(drawn.cut), fontsize=9)
        _draw_map(axes, drawn, part)
    else:
        axes.set_title(heading)
        _draw_curve(axes, *panel.curves[part], part, _colour(panel.role))


def _colour(role: Role) -> str:
    return COLOURS[2 if role.kind == "theta" else role.kind.startswith("dual")]


def _stored_demands(bank: Bank, catalog: CatalogLike) -> Demands:
    asked = (result.spec.demands for result in results_of(bank.id, catalog).values())
    return next(filter(None, asked), Demands())


def _draw_decibels(axes: Axes, panel: Panel, f: Filter, demands: Demands) -> None:
    """Under the low-pass filter's response, what the demands forbid is shaded."""
    frequencies = np.linspace(0, 1, 4000)
    gains = abs(symbols_at([f], np.pi * frequencies)[0])
    levels = 20 * np.log10(gains + 1e-18)
    top = max(levels.max(), 0) + 6
    bottom = -max([60, *(limit.decibels for limit in demands.stopband)]) - 20
    axes.plot(frequencies, levels, color=_colour(panel.role))
    if panel.role.kind == "lowpass":
        for edge, depth in demands.stopband:
            axes.fill_between([edge, 1], -depth, top, color=_FORBIDDEN, linewidth=0)
        for edge, depth in demands.passband:
            axes.fill_between([0, edge], bottom, -depth, color=_FORBIDDEN, linewidth=0)
    axes.set(title=f"{_formula(panel.role, 'responses')} (dB)", xlim=(0, 1), ylim=(bottom, top))
    axes.set_xticks([0, 0.5, 1], ["0", r"$\pi/2$", r"$\pi$"])


def _formula(role: Role, part: str) -> str:
    low, high = (r"\varphi", r"\psi") if part == "functions" else ("a", "b")
    letter = r"\Theta" if role.kind == "theta" else high if role.number else low
    name = rf"\tilde{{{letter}}}" if role.kind.startswith("dual") else letter
    name += f"_{{{role.number}}}" if role.number else ""
    return {"functions": f"${name}(x)$", "taps": f"${name}[n]$", "responses": rf"$|{name}(\omega)|$"}[part]


def _draw_curve(axes: Axes, x: Array, y: Array, part: str, colour: str) -> None:
    axes.axhline(0, color="0.75", linewidth=0.5)
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    if part == "taps":
        axes.vlines(x, 0, y, color=colour, linewidth=0.7)
        axes.plot(x, y, "o", color=colour, markersize=min(3, 12 / len(x) ** 0.5))
        axes.set(xlim=(x[0] - 0.6, x[-1] + 0.6))
        axes.margins(y=0.1)
    else:
        axes.plot(x, y, color=colour)
    if part == "responses":
        axes.set(xlim=(0, 1), ylim=(0, 1.05 * max(y.max(), 1)))
        axes.set_xticks([0, 0.5, 1], ["0", r"$\pi/2$", r"$\pi$"])


def _draw_map(axes: Axes, drawn: Heatmap, part: str) -> None:
    peak = drawn.peak or 1
    axes.imshow(drawn.values.T, DIVERGING, vmin=-peak, vmax=peak, origin="lower", extent=drawn.extent)
    axes.spines[["top", "right"]].set_visible(True)
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1))
    if part != "taps":
        levels = peak * np.linspace(-0.9, 0.9, 10)
        axes.contour(drawn.x, drawn.y, drawn.values.T, levels, colors="0.2", linewidths=0.25)
    elif drawn.cut:
        axes.set_xticks([])
    if part == "responses":
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_ticks([-1, 0, 1], [r"$-\pi$", "0", r"$\pi$"])
