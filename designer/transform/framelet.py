"""The multi-level transform along any axes: decomposition, its inverse and its adjoint."""

import math
import warnings
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from designer.banks.bank import Bank
from designer.banks.dilations import is_integer
from designer.errors import InputError, quoted
from designer.mending.validity import is_valid
from designer.transform.boundaries import MODES, Array
from designer.transform.coefficients import Coefficients, Key
from designer.transform.deconvolution import theta_vanishes
from designer.transform.stage import Stage

DEFAULT_LEVELS = 3
MAX_COEFFICIENTS = 2**34

_is_valid = lru_cache(maxsize=32)(is_valid)


def decompose(
    signal: ArrayLike,
    bank: Bank,
    levels: int = DEFAULT_LEVELS,
    mode: str = "periodic",
    undecimated: bool = False,
    axes: int | Iterable[int] | None = None,
) -> Coefficients:
    """The framelet coefficients of an array, along `axes` (default: all). Modes: periodic, symmetric, zero.

    >>> from designer import Bank, Filter
    >>> haar = Bank(Filter(0, ("1/2", "1/2")), (Filter(0, ("1/2", "-1/2")),))
    >>> decompose([1, 2, 3, 4], haar, levels=2).lowpass.round(9).tolist()
    [5.0]
    """
    x = samples(signal)
    if not isinstance(bank, Bank):
        raise InputError(f"bank must be a Bank, not {quoted(bank)}")
    if mode not in MODES:
        raise InputError(f"mode must be one of {', '.join(MODES)}, not {quoted(mode)}")
    chosen = _axes(axes, x.ndim)
    _check_levels(levels, bank.dilation, min(x.shape[axis] for axis in chosen))
    result = Coefficients(x, {}, bank, int(levels), mode, bool(undecimated), chosen, x.shape)
    for level, (stages, _) in enumerate(_plan(result), 1):
        bands: dict[Key, Array] = {(level,): result.lowpass}
        for stage in stages:
            bands = {(*key, c): band for key in list(bands) for c, band in enumerate(stage.split(bands.pop(key)))}
        result.lowpass = bands.pop((level, *[0] * len(stages)))
        result.details |= bands
    return result


def reconstruct(coefficients: Coefficients) -> Array:
    """Put a signal together from its framelet coefficients.

    Parameters
    ----------
    coefficients : Coefficients
        What `decompose` returned. The bands may have been edited.

    Returns
    -------
    ndarray
        The signal, at its original shape.

    Examples
    --------
    >>> import designer
    >>> reconstruct(designer.decompose([1, 2, 3, 4], "haar", levels=2)).round(9).tolist()
    [1.0, 2.0, 3.0, 4.0]
    """
    bank = _checked(coefficients).bank
    if theta_vanishes(bank):
        raise InputError("exact reconstruction is impossible: theta vanishes on the unit circle, to working precision")
    if not _is_valid(bank):
        warnings.warn("the bank is not valid, so reconstruction is not exact; see designer verify", stacklevel=2)
    return _merge(coefficients, Stage.invert)


def adjoint(coefficients: Coefficients) -> Array:
    """Apply the transpose of `decompose`, boundary included: <decompose(x), c> = <x, adjoint(c)>.

    Parameters
    ----------
    coefficients : Coefficients
        Bands in the layout that `decompose` returned.

    Returns
    -------
    ndarray
        An array of the signal's shape.

    Examples
    --------
    >>> import designer
    >>> x = np.array([1.0, 2.0, 3.0, 4.0])
    >>> c = designer.decompose(x, "bior2.2", levels=1)
    >>> bool(np.isclose(c.to_vector() @ c.to_vector(), x @ adjoint(c)))
    True
    """
    return _merge(_checked(coefficients), Stage.transpose)


def max_levels(length: int, dilation: int) -> int:
    """The levels that take a length down to one sample; the default number is allowed for any length."""
    return next(levels for levels in range(DEFAULT_LEVELS, 64) if dilation**levels >= length)


def samples(signal: ArrayLike) -> Array:
    """A signal as finite floating-point numbers, in single precision if it came so."""
    if np.ma.is_masked(signal):
        raise InputError("the signal has masked samples; fill them first")
    x = _numbers(signal, "the signal")
    if x.ndim == 0 or x.size == 0:
        raise InputError("the signal is empty" if x.ndim else "the signal is a single number, not an array")
    x = x.astype(_working_type(x.dtype), copy=False)
    if not np.isfinite(x).all():
        raise InputError(f"the signal has NaN or infinity at index {np.argwhere(~np.isfinite(x))[0].tolist()}")
    return x


def _numbers(values: ArrayLike, role: str) -> Array:
    try:
        x = np.asarray(values)
    except ValueError:
        raise InputError(f"{role} is not a rectangular array of numbers") from None
    if x.dtype.kind not in "biufc":
        raise InputError(f"{role} must hold numbers, not values of type {x.dtype}")
    return x


def _working_type(dtype: np.dtype) -> type:
    if dtype.kind == "c":
        return np.complex64 if dtype.itemsize <= 8 else np.complex128
    return np.float32 if dtype.kind == "f" and dtype.itemsize <= 4 else np.float64


def _axes(axes: int | Iterable[int] | None, dimensions: int) -> tuple[int, ...]:
    given = list(range(dimensions) if axes is None else axes if isinstance(axes, Iterable) else [axes])
    if not given or not all(is_integer(axis) and -dimensions <= axis < dimensions for axis in given):
        raise InputError(f"axes must be whole numbers from {-dimensions} to {dimensions - 1}, not {quoted(axes)}")
    chosen = tuple(int(axis) % dimensions for axis in given)
    if len(set(chosen)) < len(chosen):
        raise InputError(f"axes names an axis twice: {quoted(axes)}")
    return chosen


def _check_levels(levels: int, dilation: int, length: int) -> None:
    if not is_integer(levels) or levels < 1:
        raise InputError(f"levels must be a whole number from 1 up, not {quoted(levels)}")
    if levels > (most := max_levels(length, dilation)):
        raise InputError(f"too many levels: {levels}; an axis of length {length} takes {most} at dilation {dilation}")


def _plan(c: Coefficients) -> list[tuple[list[Stage], tuple[int, ...]]]:
    """For each level, its stages and the shape of its bands."""
    shape, plan = list(c.shape), []
    for level in range(1, c.levels + 1):
        stages = [Stage(c.bank, c.mode, c.undecimated, level, axis, shape[axis]) for axis in c.axes]
        for stage in stages:
            shape[stage.axis] = len(stage.indices)
        if (size := math.prod(shape) * len(c.bank.analysis) ** len(stages)) > MAX_COEFFICIENTS:
            raise InputError(f"level {level} would have {size:.1e} coefficients; take fewer levels or axes")
        plan.append((stages, tuple(shape)))
    return plan


def _checked(coefficients: object) -> Coefficients:
    if not isinstance(coefficients, Coefficients):
        raise InputError(f"expected the Coefficients that decompose returns, not {type(coefficients).__name__}")
    return coefficients


def _merge(c: Coefficients, join: Callable[[Stage, Sequence[Array]], Array]) -> Array:
    plan, channels = _plan(c), range(len(c.bank.analysis))
    bands = _bands(c, [shape for _, shape in plan])

    def merged(key: Key, stages: Sequence[Stage]) -> Array:
        # Depth first, so that few half-merged bands exist at once.
        if not stages:
            return bands.pop(key)
        return join(stages[0], [merged((*key, channel), stages[1:]) for channel in channels])

    with np.errstate(invalid="ignore", over="ignore"):
        for level in range(c.levels, 0, -1):
            signal = bands[level - 1, *[0] * len(c.axes)] = merged((level,), plan[level - 1][0])
    if not np.isfinite(signal).all():
        raise InputError("the coefficients hold NaN or infinity, or are so large that they overflow")
    return signal


def _bands(c: Coefficients, shapes: Sequence[tuple[int, ...]]) -> dict[Key, Array]:
    """All bands, checked after the user's edits and brought to one type."""
    channels = list(product(range(len(c.bank.analysis)), repeat=len(c.axes)))
    keys = {(level, *channel) for level in range(1, c.levels + 1) for channel in channels[1:]}
    if missing := keys - c.details.keys():
        raise InputError(f"the band {min(missing)} is missing; to drop a band, set it to zero")
    if stray := c.details.keys() - keys:
        raise InputError(f"{quoted(stray.pop())} is not a band; keys are (level, channel along each axis)")
    bands = {}
    for key, values in (*c.details.items(), ((c.levels, *channels[0]), c.lowpass)):
        role = f"the band {key}" if key in keys else "the low-pass band"
        bands[key] = band = _numbers(values, role)
        if band.shape != shapes[key[0] - 1]:
            raise InputError(f"{role} must have shape {shapes[key[0] - 1]}, not {band.shape}")
    dtype = _working_type(np.result_type(*{band.dtype for band in bands.values()}))
    return {key: band.astype(dtype, copy=False) for key, band in bands.items()}
