"""The look of every figure, and its files. Nothing here touches pyplot or a user's settings."""

import io
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from designer.algebra.turns import caught_warnings
from designer.errors import InputError, quoted
from designer.formats.raw.files import write_atomically

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7f3c8d", "#8c6d31")
"""Okabe and Ito's colours, which the colour-blind can tell apart, and two more."""
DIVERGING = "RdBu_r"
"""The colours of a map: blue below zero, white at it and red above."""
MARKERS = "osD^vPX<>"
FORMATS = (".png", ".svg", ".pdf")

_STYLE: Any = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.5,
    "legend.frameon": False,
    "text.usetex": False,
    "figure.constrained_layout.use": True,
    # Journals refuse Type 3 fonts.
    "pdf.fonttype": 42,
    "svg.hashsalt": "designer",
}


class Picture(Figure):
    """A figure that a notebook shows by itself. A plain one shows only after pyplot has set up its backend."""

    def _repr_png_(self) -> bytes:
        with styled():
            self.savefig(stream := io.BytesIO(), format="png", dpi=110)
        return stream.getvalue()


@contextmanager
def styled() -> Iterator[None]:
    # The style is the whole process's too, so it is set and put back within the turn.
    with caught_warnings(), matplotlib.rc_context(_STYLE):
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def literal(text: str, most: int = 60) -> str:
    """A user's text, kept from being read as a formula."""
    return (text if len(text) <= most else text[: most - 3] + "...").replace("$", r"\$")


def suffix_of(path: str | os.PathLike[str], allowed: tuple[str, ...] = FORMATS) -> str:
    """The type of an output file; checked before any work is done."""
    if (suffix := Path(path).suffix.lower()) not in allowed:
        raise InputError(f"the name {quoted(os.fspath(path), 200)} must end in one of {', '.join(allowed)}")
    if not Path(path).parent.is_dir():
        raise InputError(f"there is no folder {Path(path).parent} for the output")
    return suffix


def save(figure: Figure, path: str | os.PathLike[str], dpi: float = 300) -> None:
    """The same figure gives the same bytes: no date is written."""
    suffix = suffix_of(path)
    undated = {".svg": {"Date": None}, ".pdf": {"CreationDate": None}}.get(suffix)
    with styled():
        figure.savefig(stream := io.BytesIO(), format=suffix[1:], dpi=dpi, metadata=undated)
    write_atomically(path, stream.getvalue())
