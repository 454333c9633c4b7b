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
    """Split an array into its framelet coefficients.

    Parameters
    ----------
    signal : array_like
        The samples, real or complex, in any number of dimensions.
    bank : Bank, str or path
        A bank, or anything that `load` takes: a file, an id, a name in the catalog or a PyWavelets name.
    levels : int, default 3
        How many times the low-pass band is split.
    mode : {"periodic", "symmetric", "zero"}, default "periodic"
        How the signal continues past its ends.
    undecimated : bool, default False
        Whether to keep every sample of every band, which makes the transform commute with shifts.
    axes : int or iterable of int, optional
        The axes to transform. The default is all of them.

    Returns
    -------
    Coefficients
        The last `lowpass` band, and the `details` by level and channel. `reconstruct` turns them back into the signal.

    Examples
    --------
    >>> decompose([1, 2, 3, 4], "haar", levels=2).lowpass.round(9).tolist()
    [5.0]
    """
    return framelet.decompose(signal, load(bank), levels, mode, undecimated, axes)
