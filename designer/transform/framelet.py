"""The multi-level transform along any axes: decomposition, its inverse and its adjoint."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from designer.errors import InputError, quoted
from designer.transform.arrays import floating, is_tensor, numbers, pinned, shape_of, uncompiled, zeros
from designer.transform.boundaries import Array
from designer.transform.coefficients import Coefficients, coefficients_of, plan_of
from designer.transform.exactness import check_inverse
from designer.transform.plan import Key, Plan
from designer.transform.settings import DEFAULT_LEVELS, Axes, Settings, planned, settings_of


def decompose(
    signal: ArrayLike,
    bank: object,
    levels: int | Sequence[int] = DEFAULT_LEVELS,
    mode: str | Sequence[str] = "periodic",
    undecimated: bool = False,
    axes: Axes = None,
) -> Coefficients:
    """The framelet coefficients of an array, along `axes` (default: all). Modes: periodic, symmetric, zero.

    >>> from designer import Bank, Filter
    >>> haar = Bank(Filter(0, ("1/2", "1/2")), (Filter(0, ("1/2", "-1/2")),))
    >>> decompose([1, 2, 3, 4], haar, levels=2).lowpass.round(9).tolist()
    [5.0]
    """
    x = samples(signal)
    return analysed(x, settings_of(bank, levels, mode, undecimated, axes, x.ndim))


def analysed(x: Any, settings: Settings) -> Coefficients:
    """The coefficients of samples that have been checked."""
    plan = planned(settings, shape_of(x))
    return coefficients_of(settings, plan, plan.analyse(pinned(x, settings.axes)))


def components_of(plan: Plan, bands: dict[Key, Any]) -> list[Any]:
    """What the low-pass band alone reconstructs to, and then each level's details alone, the coarsest first."""
    lowpass = bands[plan.lowpass]
    silent: dict[Key, Any] = {}
    for level in plan.levels:
        silent |= dict.fromkeys(level.keys, zeros(bands[level.keys[-1]].shape, lowpass))
    silent[plan.lowpass] = zeros(lowpass.shape, lowpass)
    groups = [[plan.lowpass]]
    for level in reversed(plan.levels):
        groups.append(level.keys[1:])
    parts = []
    for keys in groups:
        kept = {key: bands[key] for key in keys}
        parts.append(_finished(plan.invert(silent | kept)))
    return parts


@uncompiled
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
    plan = _checked_plan(coefficients)
    check_inverse(plan.banks)
    return _merged(plan.invert, _bands(coefficients, plan))


@uncompiled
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
    plan = _checked_plan(coefficients)
    return _merged(plan.transpose, _bands(coefficients, plan))


def samples(signal: ArrayLike) -> Array:
    """A signal as floating-point numbers, in single precision if it came so."""
    if np.ma.is_masked(signal):
        raise InputError("the signal has masked samples; fill them first")
    [x] = floating([numbers(signal, "the signal")])
    check_samples(x)
    return x


def check_samples(x: Any) -> None:
    """An array's samples must be finite. A tensor's are not looked at, which would make its device wait."""
    if x.ndim == 0:
        raise InputError("the signal is a single number, not an array")
    if 0 in x.shape:
        raise InputError("the signal is empty")
    if not is_tensor(x) and not np.isfinite(x).all():
        raise InputError(f"the signal has NaN or infinity at index {np.argwhere(~np.isfinite(x))[0].tolist()}")


def _checked_plan(coefficients: object) -> Plan:
    if not isinstance(coefficients, Coefficients):
        raise InputError(f"expected the Coefficients that decompose returns, not {type(coefficients).__name__}")
    return plan_of(coefficients)


def _merged(merge: Callable[[dict[Key, Any]], Any], bands: dict[Key, Any]) -> Array:
    with np.errstate(invalid="ignore", over="ignore"):
        return _finished(merge(bands))


def _finished(signal: Any) -> Array:
    if is_tensor(signal):
        return signal.contiguous()
    if not np.isfinite(signal).all():
        raise InputError("the coefficients hold NaN or infinity, or are so large that they overflow")
    return np.ascontiguousarray(signal)


def _bands(c: Coefficients, plan: Plan) -> dict[Key, Any]:
    """All bands, checked after the user's edits and brought to one type."""
    keys = plan.shapes.keys() - {plan.lowpass}
    missing = keys - c.details.keys()
    if missing:
        raise InputError(f"the band {min(missing)} is missing; to drop a band, set it to zero")
    stray = c.details.keys() - keys
    if stray:
        raise InputError(f"{quoted(stray.pop())} is not a band; a key is a level and its channels, as in {min(keys)}")
    lowpass = numbers(c.lowpass, "the low-pass band")
    bands = {}
    for key, values in ({plan.lowpass: lowpass} | c.details).items():
        role = f"the band {key}" if key in keys else "the low-pass band"
        band = numbers(values, role)
        if shape_of(band) != plan.shapes[key]:
            raise InputError(f"{role} must have shape {plan.shapes[key]}, not {shape_of(band)}")
        if _home(band) != _home(lowpass):
            raise InputError(f"{role} is {_home(band)}, but the low-pass band is {_home(lowpass)}")
        bands[key] = pinned(band, c.axes)
    return dict(zip(bands, floating(list(bands.values())), strict=True))


def _home(band: Any) -> str:
    return f"a tensor on {band.device}" if is_tensor(band) else "an array"
