"""A bank drawn as the papers draw it: one column a filter, with its function, taps and response."""

import os
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from designer.banks.bank import Bank
from designer.banks.labels import printable
from designer.catalog.load import load
from designer.catalog.store import Place
from designer.errors import InputError, quoted
from designer.studies.figures import COLOURS, Picture, literal, save, styled, suffix_of
from designer.studies.panels import PARTS, Panel, panels

MAX_GENERATORS = 40
_COLUMNS = 5
_WIDTH = 7.0
"""In inches: a journal's full text width."""


def plot(
    bank: object,
    output: str | os.PathLike[str] | None = None,
    *,
    parts: Sequence[str] = PARTS,
    title: str | None = None,
    catalog: Place = None,
) -> Figure:
    """Draw each filter of a bank with its function, its taps and its magnitude response.

    Parameters
    ----------
    bank : Bank, str or path
        A bank, or anything that `load` takes: a file, an id, a name in the catalog or a PyWavelets name.
    output : path, optional
        A .png, .svg or .pdf file to save the figure to.
    parts : sequence of str, optional
        The rows to draw, among "functions", "taps" and "responses". The default is all three.
    title : str, optional
        The heading; an empty one leaves it out. The default has the bank's name, label and id.
    catalog : Catalog or path, optional
        Where ids and names are looked up, besides the shipped catalog. The default is your own catalog.

    Returns
    -------
    matplotlib.figure.Figure
        The figure. A notebook shows it when it is the last value of a cell.

    Examples
    --------
    >>> len(plot("dhrs-2.16", parts=["functions"]).axes)
    3
    """
    parts = list(dict.fromkeys([parts] if isinstance(parts, str) else parts))
    if not parts or not set(parts) <= set(PARTS):
        raise InputError(f"parts must be some of {', '.join(PARTS)}, not {quoted(parts)}")
    if output is not None:
        suffix_of(output)
    bank = load(bank, catalog)
    if len(bank.highpass) > MAX_GENERATORS:
        raise InputError(f"a figure holds at most {MAX_GENERATORS} generators; the bank has {len(bank.highpass)}")
    sides = [[panel for panel in side if panel.curves.keys() & set(parts)] for side in panels(bank, 1500)]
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
                    if part in panel.curves:
                        _draw(figure.add_subplot(grid[row, column]), panel, part)
        if heading := _title(bank) if title is None else literal(printable(title), 90):
            figure.suptitle(heading)
    if output is not None:
        save(figure, output)
    return figure


def _title(bank: Bank) -> str:
    described = f"{bank.label} ({bank.id})"
    return f"{literal(printable(bank.name), 90)}\n{described}" if bank.name else described


def _draw(axes: Axes, panel: Panel, part: str) -> None:
    (x, y), (kind, number) = panel.curves[part], panel.role
    dual = kind.startswith("dual")
    colour = COLOURS[2 if kind == "theta" else dual]

    def named(low: str, high: str) -> str:
        letter = r"\Theta" if kind == "theta" else high if number else low
        return (rf"\tilde{{{letter}}}" if dual else letter) + (f"_{{{number}}}" if number else "")

    axes.axhline(0, color="0.75", linewidth=0.5)
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    if part == "functions":
        axes.plot(x, y, color=colour)
        axes.set_title("$" + named(r"\varphi", r"\psi") + "(x)$" + ("" if panel.converges else ", may diverge"))
    elif part == "taps":
        axes.vlines(x, 0, y, color=colour, linewidth=0.7)
        axes.plot(x, y, "o", color=colour, markersize=min(3, 12 / len(x) ** 0.5))
        axes.set(title=f"${named('a', 'b')}[n]$", xlim=(x[0] - 0.6, x[-1] + 0.6))
        axes.margins(y=0.1)
    else:
        axes.plot(x, y, color=colour)
        axes.set(title=rf"$|{named('a', 'b')}(\omega)|$", xlim=(0, 1), ylim=(0, 1.05 * max(y.max(), 1)))
        axes.set_xticks([0, 0.5, 1], ["0", r"$\pi/2$", r"$\pi$"])
