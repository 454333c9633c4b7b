"""The multi-level transform along any axes: decomposition, its inverse and its adjoint."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from designer.banks.bank import Bank
from designer.errors import InputError, quoted
from designer.transform.arrays import floating, is_tensor, numbers
from designer.transform.boundaries import Array
from designer.transform.coefficients import Coefficients, coefficients_of
from designer.transform.exactness import check_inverse
from designer.transform.plan import DEFAULT_LEVELS, Key, Plan, planned
from designer.transform.plan import max_levels as max_levels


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
    plan = planned(bank, x.shape, levels, mode, undecimated, axes)
    return coefficients_of(plan, plan.analyse(x))


def reconstruct(coefficients: Coefficients) -> Array:
    """Put a signal together from its framelet coefficients.

    Parameters
    ----------
    coefficients : Coefficients
        What `decompose` returned. The bands may have been edited.

    Returns
    -------
    ndarray or Tensor
        The signal, at its original shape.

    Examples
    --------
    >>> import designer
    >>> reconstruct(designer.decompose([1, 2, 3, 4], "haar", levels=2)).round(9).tolist()
    [1.0, 2.0, 3.0, 4.0]
    """
    check_inverse(_checked(coefficients).bank, coefficients.undecimated)
    return _merge(coefficients, Plan.invert)


def adjoint(coefficients: Coefficients) -> Array:
    """Apply the transpose of `decompose`, boundary included: <decompose(x), c> = <x, adjoint(c)>.

    Parameters
    ----------
    coefficients : Coefficients
        Bands in the layout that `decompose` returned.

    Returns
    -------
    ndarray or Tensor
        An array of the signal's shape.

    Examples
    --------
    >>> import designer
    >>> x = np.array([1.0, 2.0, 3.0, 4.0])
    >>> c = designer.decompose(x, "bior2.2", levels=1)
    >>> bool(np.isclose(c.to_vector() @ c.to_vector(), x @ adjoint(c)))
    True
    """
    return _merge(_checked(coefficients), Plan.transpose)


def samples(signal: ArrayLike) -> Array:
    """A signal as floating-point numbers, in single precision if it came so.

    An array's must be finite. A tensor's are not looked at, which would make its device wait.
    """
    if np.ma.is_masked(signal):
        raise InputError("the signal has masked samples; fill them first")
    x = numbers(signal, "the signal")
    if x.ndim == 0 or 0 in x.shape:
        raise InputError("the signal is empty" if x.ndim else "the signal is a single number, not an array")
    [x] = floating([x])
    if not is_tensor(x) and not np.isfinite(x).all():
        raise InputError(f"the signal has NaN or infinity at index {np.argwhere(~np.isfinite(x))[0].tolist()}")
    return x


def _checked(coefficients: object) -> Coefficients:
    if not isinstance(coefficients, Coefficients):
        raise InputError(f"expected the Coefficients that decompose returns, not {type(coefficients).__name__}")
    return coefficients


def _merge(c: Coefficients, merge: Callable[[Plan, dict[Key, Any]], Any]) -> Array:
    plan = planned(c.bank, c.shape, c.levels, c.mode, c.undecimated, c.axes)
    with np.errstate(invalid="ignore", over="ignore"):
        signal = merge(plan, _bands(c, plan))
    if is_tensor(signal):
        return signal.contiguous()
    if not np.isfinite(signal).all():
        raise InputError("the coefficients hold NaN or infinity, or are so large that they overflow")
    return np.ascontiguousarray(signal)


def _bands(c: Coefficients, plan: Plan) -> dict[Key, Any]:
    """All bands, checked after the user's edits and brought to one type."""
    keys = plan.shapes.keys() - {plan.lowpass}
    if missing := keys - c.details.keys():
        raise InputError(f"the band {min(missing)} is missing; to drop a band, set it to zero")
    if stray := c.details.keys() - keys:
        form = "(level, channel)" if c.bank.matrix else "(level, channel along each axis)"
        raise InputError(f"{quoted(stray.pop())} is not a band; keys are {form}")
    bands = {}
    for key, values in ({plan.lowpass: c.lowpass} | c.details).items():
        role = f"the band {key}" if key in keys else "the low-pass band"
        bands[key] = band = numbers(values, role)
        if band.shape != plan.shapes[key]:
            raise InputError(f"{role} must have shape {plan.shapes[key]}, not {tuple(band.shape)}")
        if _home(band) != _home(bands[plan.lowpass]):
            raise InputError(f"{role} is {_home(band)}, but the low-pass band is {_home(bands[plan.lowpass])}")
    return dict(zip(bands, floating(list(bands.values())), strict=True))


def _home(band: Any) -> str:
    return f"a tensor on {band.device}" if is_tensor(band) else "an array"
