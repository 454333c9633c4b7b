"""Designing a dual tree from Python."""

import warnings

from designer.algebra.deadline import Progress, reporting
from designer.catalog.keeping import probed, store_or_explain
from designer.catalog.store import CatalogLike
from designer.pairs.design.search import designed, lengths_for
from designer.pairs.pair import Pair


def pair(
    moments: int,
    *,
    length: int | None = None,
    leakage: float | None = None,
    generators: int = 1,
    catalog: CatalogLike = None,
    store: bool = True,
    progress: Progress = None,
) -> Pair:
    """Design a dual tree: two tight banks whose framelets are nearly each other's Hilbert transforms.

    Each tree is a true bank to 60 digits. The leakage is numerical, and no pair is proved best.

    Parameters
    ----------
    moments : int
        The vanishing moments of each high-pass filter, from 1 to 10.
    length : int, optional
        The most taps in a filter, up to 40. The pair has the least leakage that is found with them.
    leakage : float, optional
        In place of a length: the most energy on the weaker half of the frequency axis, over that on the stronger. The
        pair is the shortest that is found with no more.
    generators : {1, 2}, default 1
        The high-pass filters of each tree. One gives orthogonal wavelets, and two a smoother, double-density frame.
    catalog : Catalog or path, optional
        Where the pair is stored. The default is your own catalog.
    store : bool, default True
        Whether to store the pair. If storing fails, the pair is still returned, with a RuntimeWarning.
    progress : bool or callable, optional
        True prints progress to standard error, and a function is called with each line. By default nothing is shown.

    Returns
    -------
    Pair
        Its two `trees`, and its measured `leakage`. `decompose` and `denoise` take it in place of a bank.

    Raises
    ------
    ArithmeticError
        If no pair with so little leakage is found. That is no proof that there is none.

    Examples
    --------
    >>> pair(moments=1, length=4, store=False).label
    'orthogonal dual tree, 1 moment, length 4, leakage 9.2e-03'
    """
    lengths_for(moments, generators, length, leakage)
    target = probed(catalog, _warn) if store else None
    with reporting(progress) as say:
        found = designed(moments, generators, length, leakage, say)
    if target:
        failure = store_or_explain(target, found)
        if failure:
            _warn(failure)
    return found


def _warn(line: str) -> None:
    warnings.warn(line, RuntimeWarning, stacklevel=3)
