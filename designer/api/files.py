"""Users' own banks from Python: read, verify, polish and export. Each takes whatever `load` takes."""

import os
from typing import Any

from designer.catalog.load import load, load_all
from designer.catalog.store import Place
from designer.formats.files import write_atomically
from designer.formats.reading import Reading
from designer.formats.wavelets import to_wavelet
from designer.formats.write import format_of, render
from designer.mending.diagnosis import examine
from designer.mending.polish import Polished, polished


def readings(source: object, catalog: Place = None, **options: Any) -> list[Reading]:
    """Every bank of a source, each with what was assumed in reading it."""
    heard: list[Reading] = []
    banks = load_all(source, catalog, listener=heard.append, **options)
    return heard or [Reading(bank) for bank in banks]


def verify(bank: object, *, tolerance: float | None = None, catalog: Place = None, **options: Any) -> dict[str, Any]:
    """The report of `designer verify --json` on one bank. The options say how to read a file.

    >>> report = verify("db4")
    >>> report["valid"], report["vanishing_moments"]
    (True, [4])
    """
    heard: list[Reading] = []
    report = examine(load(bank, catalog, listener=heard.append, **options), tolerance)
    return report | {"assumed": [line for reading in heard for line in reading.assumed]}


def polish(
    bank: object,
    *,
    max_move: float | None = None,
    near_misses: bool = False,
    moments: int | None = None,
    catalog: Place = None,
    **options: Any,
) -> Polished:
    """The nearest true bank with the same supports, symmetry and moments. Raises NoBankNearby if none is found.

    With `near_misses` it also has the moments and sum rules that `verify` finds the table within 1e-7 of; with
    `moments`, at least so many in each high-pass filter. The other options say how to read a file.

    >>> polish("db2").bank.lowpass.taps[0]
    '(1 + sqrt(3))/8'
    """
    return polished(load(bank, catalog, **options), max_move, moments, near_misses)


def export(
    bank: object,
    path: str | os.PathLike[str],
    format: str | None = None,
    *,
    normalisation: str = "1",
    catalog: Place = None,
) -> None:
    """Write a bank as json, csv, npz, mat, latex, python or c; by default, as the file's name says.

    The low-pass taps sum to 1, to the root of the dilation ("sqrt") or to the dilation ("d").
    """
    write_atomically(path, render(load(bank, catalog), format or format_of(path), normalisation))


def to_pywt(bank: object, *, catalog: Place = None) -> Any:
    """A two-channel bank as a `pywt.Wavelet`.

    >>> to_pywt("haar").dec_len
    2
    """
    return to_wavelet(load(bank, catalog))
