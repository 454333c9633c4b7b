"""The framelet transform, for banks given by name or file too."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

import designer.pairs.transform.coefficients  # noqa: F401  With it the transform takes a pair.
from designer.banks.bank import Bank
from designer.banks.dilations import is_integer
from designer.catalog.load import BankLike, load, load_any
from designer.errors import InputError, PairGiven, quoted
from designer.pairs.pair import Pair
from designer.pairs.transform.plan import PairSettings
from designer.transform.arrays import is_tensor, library, pinned, shape_of, uncompiled
from designer.transform.boundaries import Array
from designer.transform.cautions import caution
from designer.transform.coefficients import Coefficients
from designer.transform.exactness import check_inverse
from designer.transform.framelet import analysed, components_of, samples
from designer.transform.settings import Axes, Settings, planned, settings_of

if TYPE_CHECKING:
    from designer.transform.operator import Operator

Banks: TypeAlias = BankLike | Pair | Sequence[BankLike]
"""One bank or one dual tree for all axes, or a bank for each."""

_CHANNELS = 4
"""An axis no longer than this, beside much longer ones, is likely to count colours or columns."""


@uncompiled
def decompose(
    signal: ArrayLike,
    bank: Banks,
    levels: int | Sequence[int] = 3,
    mode: str | Sequence[str] = "periodic",
    undecimated: bool = False,
    axes: Axes = None,
) -> Coefficients:
    """Split an array into its framelet coefficients.

    Parameters
    ----------
    signal : array_like or torch.Tensor
        The samples, real or complex, in any number of dimensions. A tensor gives tensors, with gradients.
    bank : Bank, Pair, str or path, or one for each axis
        A bank, or anything that `load` takes: a file, an id, a name in the catalog or a PyWavelets name. A
        `Pair` gives the dual-tree transform, whose details are complex and have `orientations()`.
    levels : int, or one for each axis, default 3
        How many times the low-pass band is split.
    mode : {"periodic", "symmetric", "zero"}, or one for each axis, default "periodic"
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
    x = samples(signal)
    settings = settings_of(loaded(bank), levels, mode, undecimated, axes, x.ndim)
    if axes is None:
        _warn_of_channels(settings, shape_of(x))
    return analysed(x, settings)


@uncompiled
def components(
    signal: ArrayLike,
    bank: Banks,
    levels: int | Sequence[int] = 3,
    mode: str | Sequence[str] = "periodic",
    undecimated: bool | None = None,
    axes: Axes = None,
) -> list[Array]:
    """Split an array into a smooth part and a part for each level, which line up with it and sum to it.

    Parameters
    ----------
    signal : array_like or torch.Tensor
        The samples, real or complex, in any number of dimensions. A tensor gives tensors, with gradients.
    bank, levels, mode : as for `decompose`
        The bank, the number of levels and the boundary; each may be given for each axis.
    undecimated : bool, optional
        Whether to use the undecimated transform. With it the parts move with the signal when that is shifted. It is
        the default, except for a pair, whose transform is always decimated.
    axes : int or iterable of int, optional
        The axes to transform. The default is all of them.

    Returns
    -------
    list of ndarray or Tensor
        Arrays of the signal's shape, in the order of `pywt.mra`: the smooth part, then the details from the coarsest
        level to the finest. So `parts[-j]` is level j.

    Examples
    --------
    >>> [part.round(9).tolist() for part in components([1, 3, 4, 8], "haar", levels=2, undecimated=False)]
    [[4.0, 4.0, 4.0, 4.0], [-2.0, -2.0, 2.0, 2.0], [-1.0, 1.0, -2.0, 2.0]]
    """
    x = samples(signal)
    banks = loaded(bank)
    if undecimated is None:
        undecimated = not isinstance(banks, Pair)
    settings = settings_of(banks, levels, mode, undecimated, axes, x.ndim)
    if axes is None:
        _warn_of_channels(settings, shape_of(x))
    plan = planned(settings, shape_of(x))
    check_inverse(plan.banks)
    return components_of(plan, plan.analyse(pinned(x, settings.axes)))


def operator(
    bank: Banks,
    shape: int | Sequence[int],
    levels: int | Sequence[int] = 3,
    mode: str | Sequence[str] = "periodic",
    undecimated: bool = False,
    axes: Axes = None,
    dtype: DTypeLike = float,
) -> Operator:
    """Plan `decompose` for signals of one shape, as a linear operator that SciPy's and PyLops' solvers take.

    Parameters
    ----------
    bank : Bank, Pair, str or path, or one for each axis
        A bank, or anything that `load` takes.
    shape : int or sequence of int
        The shape of the signals.
    levels : int, or one for each axis, default 3
        How many times the low-pass band is split.
    mode : {"periodic", "symmetric", "zero"}, or one for each axis, default "periodic"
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
    from designer.pairs.transform.operator import PairOperator
    from designer.transform.operator import Operator

    given: list = list(shape) if np.iterable(shape) else [shape]
    if not 0 < len(given) <= 30 or not all(is_integer(side) and side > 0 for side in given):
        raise InputError(f"shape must be the signal's shape, as whole numbers from 1 up, not {quoted(shape)}")
    sides = tuple(map(int, given))
    settings = settings_of(loaded(bank), levels, mode, undecimated, axes, len(sides))
    if axes is None:
        _warn_of_channels(settings, sides)
    if isinstance(settings, PairSettings):
        return PairOperator(settings, sides, dtype)
    return Operator(settings, sides, dtype)


def loaded(reference: object) -> Bank | Pair | tuple[Bank, ...]:
    """One bank or pair, or a tuple for a list of banks or their names. Any other list is a table of one bank's taps."""
    if _wants_gradients(reference):
        raise InputError(
            "the taps require gradients, which cannot reach a bank; "
            "learn them with designer.nn.Transform(bank, learn=True), or give them detached"
        )
    if isinstance(reference, list | tuple) and any(map(_names_bank, reference)):
        try:
            return tuple(map(load, reference))
        except PairGiven:
            raise InputError("for each axis a single bank is needed; a pair runs along all, so give it once") from None
    return load_any(reference)


def _names_bank(item: object) -> bool:
    return isinstance(item, Bank | Pair | str | os.PathLike) or hasattr(item, "filter_bank")


def _wants_gradients(reference: Any) -> bool:
    """Whether it is or holds a tensor that gradients would have to reach."""
    if is_tensor(reference):
        return bool(reference.requires_grad and library(reference).is_grad_enabled())
    if isinstance(reference, Mapping):
        return any(map(_wants_gradients, reference.values()))
    if isinstance(reference, list | tuple):
        return any(map(_wants_gradients, reference))
    return any(map(_wants_gradients, getattr(reference, "filter_bank", ())))


def _warn_of_channels(settings: Settings, shape: tuple[int, ...]) -> None:
    """Of a column as `loadmat` gives it, a stereo sound, a colour picture or a batch of one."""
    if settings.is_by_axis:
        return
    short = [axis for axis, side in enumerate(shape) if side <= _CHANNELS and (2 * side < max(shape) or side == 1)]
    others = tuple(axis for axis in range(len(shape)) if axis not in short)
    if short and others:
        caution(
            f"a signal of shape {shape} is transformed along every axis, even one of length {shape[short[0]]}; "
            f"give axes={others if others[1:] else others[0]} to leave that out, or name all axes to keep it"
        )
