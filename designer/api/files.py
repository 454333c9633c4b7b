"""Users' own banks from Python: read, verify, polish and export. Each takes whatever `load` takes."""

import os
from typing import Any

from designer.banks.bank import Bank
from designer.catalog.load import load as load_bank
from designer.catalog.load import load_all, load_any
from designer.catalog.store import CatalogLike
from designer.formats.banks.reading import Reading
from designer.formats.banks.wavelets import to_wavelet
from designer.formats.raw.files import write_atomically
from designer.formats.writing.render import format_of, render
from designer.mending.diagnosis import examine
from designer.mending.polish import Polished, polished
from designer.pairs.files import render_pair
from designer.pairs.own import PolishedPair, examine_pair, polished_pair
from designer.pairs.pair import Pair


def load(reference: object, catalog: CatalogLike = None, **read_options: Any) -> Bank | Pair:
    """Get one bank or one dual tree from a file, from the catalog or from PyWavelets.

    Parameters
    ----------
    reference : str, path, Bank, pywt.Wavelet, array or DataFrame
        A file, an id or its first four or more digits, a name in the catalog, or a PyWavelets name such as "db4".
    catalog : Catalog or path, optional
        Where ids and names are looked up, besides the shipped catalog. The default is your own catalog.
    **read_options : optional
        How to read a file where it does not say so itself: `dilation`, a factor or a matrix; `dimension`;
        `normalisation`, the low-pass sum ("1", "sqrt"
        or "d"); `layout` ("columns" or "rows"); each filter's `roles` and `starts`; the `delimiter`, `encoding` and
        `language`; and `pick`, which chooses among several banks. With `pair=True` a file's two banks are the trees of
        a dual tree. docs/reference/files.md has the details.

    Returns
    -------
    Bank or Pair
        The bank or the pair as it is written, which need not be valid; `verify` tells.

    Examples
    --------
    >>> load("dhrs-2.19").length
    11
    """
    return load_any(reference, catalog, **read_options)


def readings(source: object, catalog: CatalogLike = None, **options: Any) -> list[Reading]:
    """Every bank of a source, each with what was assumed in reading it."""
    heard: list[Reading] = []
    banks = load_all(source, catalog, listener=heard.append, **options)
    return heard or [Reading(bank) for bank in banks]


def verify(
    bank: object, *, tolerance: float | None = None, catalog: CatalogLike = None, **options: Any
) -> dict[str, Any]:
    """Measure a bank, and diagnose it if it is invalid.

    Parameters
    ----------
    bank : Bank, str or path
        A bank, or anything that `load` takes: a file, an id, a name in the catalog or a PyWavelets name.
    tolerance : float, optional
        The largest residual of a valid bank. By default it follows from the digits of the taps.
    catalog : Catalog or path, optional
        Where ids and names are looked up, besides the shipped catalog. The default is your own catalog.
    **options : optional
        How to read a file where it does not say so itself, as for `load`.

    Returns
    -------
    dict
        The report of `designer verify --json`: "valid", the measured properties, and for an invalid bank its "failures"
        and perhaps a "repair". That of a pair has its "leakage", and such a report for each of its "trees".

    Examples
    --------
    >>> report = verify("db4")
    >>> report["valid"], report["vanishing_moments"]
    (True, [4])
    """
    heard: list[Reading] = []
    found = load_any(bank, catalog, listener=heard.append, **options)
    if isinstance(found, Pair):
        report = examine_pair(found, tolerance)
    else:
        report = examine(found, tolerance)
    return report | {"assumed": [line for reading in heard for line in reading.assumed]}


def polish(
    bank: object,
    *,
    max_move: float | None = None,
    near_misses: bool = False,
    moments: int | None = None,
    catalog: CatalogLike = None,
    **options: Any,
) -> Polished | PolishedPair:
    """Take rounded taps to the nearest true bank with the same supports, symmetry and moments.

    Parameters
    ----------
    bank : Bank, str or path
        A bank, or anything that `load` takes: a file, an id, a name in the catalog or a PyWavelets name.
    max_move : float, optional
        How far a tap may move. By default it follows from the residual.
    near_misses : bool, default False
        Whether to restore also the moments and sum rules that `verify` finds the table within 1e-7 of.
    moments : int, optional
        The fewest vanishing moments that each high-pass filter must have afterwards.
    catalog : Catalog or path, optional
        Where ids and names are looked up, besides the shipped catalog. The default is your own catalog.
    **options : optional
        How to read a file where it does not say so itself, as for `load`.

    Returns
    -------
    Polished
        The true `bank`, how far a tap `moved` at most, which filters were `kept`, and whether the solution is
        `singular`. For a dual tree it has the true `pair`, `moved` and `singular`.

    Raises
    ------
    NoBankNearby
        If none is found. That is no proof that there is none.

    Examples
    --------
    >>> polish("db2").bank.lowpass.taps[0]
    '(1 + sqrt(3))/8'
    """
    found = load_any(bank, catalog, **options)
    if isinstance(found, Pair):
        return polished_pair(found, max_move, moments, near_misses)
    return polished(found, max_move, moments, near_misses)


def export(
    bank: object,
    path: str | os.PathLike[str],
    format: str | None = None,
    *,
    normalisation: str = "1",
    catalog: CatalogLike = None,
) -> None:
    """Write a bank to a file.

    Parameters
    ----------
    bank : Bank, str or path
        A bank, or anything that `load` takes: a file, an id, a name in the catalog or a PyWavelets name.
    path : path
        The file to write. An existing one is replaced.
    format : {"json", "csv", "npz", "mat", "latex", "python", "c", "sos"}, optional
        By default it follows from the file's name. "sos" is JSON with each filter's second-order sections.
    normalisation : {"1", "sqrt", "d"}, default "1"
        What the low-pass taps sum to: 1, the square root of the dilation, or the dilation.
    catalog : Catalog or path, optional
        Where ids and names are looked up, besides the shipped catalog. The default is your own catalog.

    Returns
    -------
    None
        The file is written whole or not at all.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     export("dhrs-2.16", f"{folder}/spline.csv")
    ...     load(f"{folder}/spline.csv").lowpass.taps
    ('1/4', '1/2', '1/4')
    """
    found = load_any(bank, catalog)
    if isinstance(found, Pair):
        content = render_pair(found, format or format_of(path), normalisation)
    else:
        content = render(found, format or format_of(path), normalisation)
    write_atomically(path, content)


def to_pywt(bank: object, *, catalog: CatalogLike = None) -> Any:
    """Turn a two-channel dyadic bank of finite filters in one variable, with no theta, into a wavelet of PyWavelets.

    Parameters
    ----------
    bank : Bank, str or path
        A bank, or anything that `load` takes: a file, an id, a name in the catalog or a PyWavelets name.
    catalog : Catalog or path, optional
        Where ids and names are looked up, besides the shipped catalog. The default is your own catalog.

    Returns
    -------
    pywt.Wavelet
        The same filters, in the order and the scale that PyWavelets uses.

    Examples
    --------
    >>> to_pywt("haar").dec_len
    2
    """
    return to_wavelet(load_bank(bank, catalog))
