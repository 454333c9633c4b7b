"""The framelet transform, for banks given by name or file too."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from designer.banks.dilations import is_integer
from designer.catalog.load import BankLike, load
from designer.errors import InputError, quoted
from designer.transform.coefficients import Coefficients, coefficients_of
from designer.transform.framelet import samples
from designer.transform.plan import planned

if TYPE_CHECKING:
    from designer.transform.operator import Operator

_CHANNELS = 4
"""An axis no longer than this, beside much longer ones, is likely to count colours or columns."""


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
    signal : array_like or torch.Tensor
        The samples, real or complex, in any number of dimensions. A tensor gives tensors, with gradients.
    bank : Bank, str or path
        A bank, or anything that `load` takes: a file, an id, a name in the catalog or a PyWavelets name.
    levels : int, default 3
        How many times the low-pass band is split.
    mode : {"periodic", "symmetric", "zero"}, default "periodic"
        How the signal continues past its ends.
    undecimated : bool, default False
        Whether to keep every sample of every band, which makes the transform commute with shifts.
    axes : int or iterable of int, optional
        The axes to transform. The default is all of them. A bank in several variables takes as many axes.

    Returns
    -------
    Coefficients
        The last `lowpass` band, and the `details` by level and channel. `reconstruct` turns them back into the signal.

    Examples
    --------
    >>> decompose([1, 2, 3, 4], "haar", levels=2).lowpass.round(9).tolist()
    [5.0]
    """
    x, loaded = samples(signal), load(bank)
    if axes is None and loaded.dimension in (1, x.ndim):
        _warn_of_channels(tuple(x.shape))
    plan = planned(loaded, x.shape, levels, mode, undecimated, axes)
    return coefficients_of(plan, plan.analyse(x))


def operator(
    bank: BankLike,
    shape: int | Sequence[int],
    levels: int = 3,
    mode: str = "periodic",
    undecimated: bool = False,
    axes: int | Iterable[int] | None = None,
    dtype: DTypeLike = float,
) -> Operator:
    """Plan `decompose` for signals of one shape, as a linear operator that SciPy's and PyLops' solvers take.

    Parameters
    ----------
    bank : Bank, str or path
        A bank, or anything that `load` takes.
    shape : int or sequence of int
        The shape of the signals.
    levels : int, default 3
        How many times the low-pass band is split.
    mode : {"periodic", "symmetric", "zero"}, default "periodic"
        How the signal continues past its ends.
    undecimated : bool, default False
        Whether to keep every sample of every band.
    axes : int or iterable of int, optional
        The axes to transform. The default is all of them.
    dtype : dtype, default float
        The operator's type: float32, float64, complex64 or complex128. A result has the wider of it and the input's.

    Returns
    -------
    scipy.sparse.linalg.LinearOperator
        `W @ x.ravel()` is the vector of all coefficients, and `W.H` the true adjoint. `W.inverse(c)` is the raveled
        signal, and `W.coefficients(c)` the vector's bands as `Coefficients`.

    Examples
    --------
    >>> W = operator("haar", 4, levels=2)
    >>> c = W @ [1, 2, 3, 4]
    >>> W.coefficients(c).lowpass.round(9).tolist(), W.inverse(c).round(9).tolist()
    ([5.0], [1.0, 2.0, 3.0, 4.0])
    """
    from designer.transform.operator import Operator

    given: list = list(shape) if np.iterable(shape) else [shape]
    if not 0 < len(given) <= 30 or not all(is_integer(side) and side > 0 for side in given):
        raise InputError(f"shape must be the signal's shape, as whole numbers from 1 up, not {quoted(shape)}")
    sides, loaded = tuple(map(int, given)), load(bank)
    if axes is None and loaded.dimension in (1, len(sides)):
        _warn_of_channels(sides)
    return Operator(planned(loaded, sides, levels, mode, undecimated, axes), dtype)


def _warn_of_channels(shape: tuple[int, ...]) -> None:
    """Of a column as `loadmat` gives it, a stereo sound, a colour picture or a batch of one."""
    short = [axis for axis, side in enumerate(shape) if side <= _CHANNELS and (2 * side < max(shape) or side == 1)]
    if short and (others := tuple(axis for axis in range(len(shape)) if axis not in short)):
        warnings.warn(
            f"a signal of shape {shape} is transformed along every axis, even one of length {shape[short[0]]}; "
            f"give axes={others if others[1:] else others[0]} to leave that out, or name all axes to keep it",
            stacklevel=3,
        )
