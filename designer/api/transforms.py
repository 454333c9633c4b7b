"""The framelet transform, for banks given by name or file too."""

from collections.abc import Iterable

from numpy.typing import ArrayLike

from designer.catalog.load import BankLike, load
from designer.transform import framelet
from designer.transform.coefficients import Coefficients


def decompose(
    signal: ArrayLike,
    bank: BankLike,
    levels: int = 3,
    mode: str = "periodic",
    undecimated: bool = False,
    axes: int | Iterable[int] | None = None,
) -> Coefficients:
    """The framelet coefficients of an array, along `axes` (default: all). Modes: periodic, symmetric, zero.

    >>> decompose([1, 2, 3, 4], "haar", levels=2).lowpass.round(9).tolist()
    [5.0]
    """
    return framelet.decompose(signal, load(bank), levels, mode, undecimated, axes)
