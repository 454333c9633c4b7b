"""Denoising in one call: what is assumed of an array, and the defaults."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from designer.algebra.deadline import Progress, reporting
from designer.api.transforms import Banks, loaded
from designer.banks.bank import Bank
from designer.banks.filter import Filter
from designer.errors import InputError, quoted
from designer.formats.signals.recording import SHORTEST
from designer.transform.arrays import is_tensor, library, numbers, uncompiled
from designer.transform.boundaries import Array
from designer.transform.denoising.channels import Denoiser, in_double
from designer.transform.denoising.noise import noise_level
from designer.transform.denoising.shrinkage import RULES
from designer.transform.exactness import check_inverse
from designer.transform.framelet import check_samples
from designer.transform.settings import Axes, Settings, checked_axes, planned, settings_of

CUBIC_SPLINE = Bank(
    Filter(0, ("1/16", "1/4", "3/8", "1/4", "1/16")),
    (
        Filter(0, ("1/16", "-1/4", "3/8", "-1/4", "1/16")),
        Filter(0, ("-1/8", "1/4", "0", "-1/4", "1/8")),
        Filter(0, ("-sqrt(6)/16", "0", "sqrt(6)/8", "0", "-sqrt(6)/16")),
        Filter(0, ("-1/8", "-1/4", "0", "1/4", "1/8")),
    ),
    name="dhrs-2.17",
)
"""The default bank. It is written out, so that no file or stored bank of that name can take its place."""

_OCTAVES = 5
_OCTAVES_ALONG_ONE_AXIS = 8
_MOST_CHANNELS = 4
"""An axis no longer than this may count colours, or the channels of a sound."""


@dataclass(frozen=True)
class Denoised:
    """The clean samples and how they were found. `sigmas` has the noise's level for each index of the other axes."""

    samples: Array
    settings: Settings
    sigmas: Array
    notes: list[str]


@uncompiled
def denoise(
    noisy: ArrayLike,
    bank: Banks | None = None,
    sigma: ArrayLike | None = None,
    axes: Axes = None,
    rule: str = "bivariate",
    levels: int | Sequence[int] | None = None,
    mode: str | Sequence[str] = "symmetric",
    undecimated: bool = False,
    progress: Progress = None,
) -> Array:
    """Remove white Gaussian noise from a signal, a sound, a grey or colour picture, or a volume.

    Parameters
    ----------
    noisy : array_like or torch.Tensor
        The samples, real or complex. They are not changed.
    bank : Bank, Pair, str or path, or one for each axis, optional
        A bank, or anything that `load` takes. The default is the cubic spline frame, "dhrs-2.17".
    sigma : float or array_like, optional
        The noise's standard deviation in the samples' own units, or one for each channel. By default it is estimated
        in each channel.
    axes : int or iterable of int, optional
        The axes to denoise along. The default is those with 8 samples or more; shorter ones count channels.
    rule : {"bivariate", "soft", "hard"}, default "bivariate"
        How the coefficients shrink: by their neighbours and parents, by BayesShrink, or at three times the noise.
    levels : int, or one for each axis, optional
        The depth of the transform. By default it is up to 5 octaves, or 8 along a single axis.
    mode : {"symmetric", "periodic", "zero"}, or one for each axis, default "symmetric"
        How the signal, less its mean, continues past its ends.
    undecimated : bool, default False
        Whether to use the undecimated transform, which takes several times the memory.
    progress : bool or callable, optional
        True prints what was estimated and assumed to standard error, and a function is called with each line.

    Returns
    -------
    ndarray or Tensor
        The denoised samples, with the shape and the type of the input. Integers are rounded and kept in range.

    Examples
    --------
    >>> clean = np.sin(np.linspace(0, 9, 2000))
    >>> noisy = clean + 0.3 * np.random.default_rng(0).standard_normal(2000)
    >>> bool(np.std(denoise(noisy) - clean) < 0.06)
    True
    """
    with reporting(progress) as say:
        result = denoised(_as_array(noisy), bank, sigma, axes, rule, levels, mode, undecimated)
        for note in result.notes:
            say(note)
    if is_tensor(noisy):
        return library(noisy).from_numpy(result.samples).to(noisy)
    return result.samples


def denoised(
    x: Array,
    bank: object,
    sigma: ArrayLike | None,
    axes: Axes,
    rule: str,
    levels: int | Sequence[int] | None,
    mode: str | Sequence[str],
    undecimated: bool,
    channel_axis: int | None = None,
) -> Denoised:
    """As `denoise`, with what was found. `channel_axis` is one that a file says to count colours or channels."""
    check_samples(x)
    if x.dtype.kind == "b":
        raise InputError("the signal holds only true and false, so its type has no room for a denoised value")
    if rule not in RULES:
        raise InputError(f"rule must be one of {', '.join(RULES)}, not {quoted(rule)}")
    chosen = _long_axes(x.shape, channel_axis) if axes is None else checked_axes(axes, x.ndim)
    others = [axis for axis in range(x.ndim) if axis not in chosen]
    sides = tuple(x.shape[axis] for axis in chosen)
    if math.prod(sides) < SHORTEST:
        raise InputError(f"denoising needs {SHORTEST} samples or more along the axes, and they have {sides}")
    settings = _settings(CUBIC_SPLINE if bank is None else loaded(bank), levels, mode, undecimated, sides)
    plan = planned(settings, sides)
    check_inverse(plan.banks)

    out = np.empty_like(x, subok=False)
    signals = x.transpose(*others, *chosen)
    targets = out.transpose(*others, *chosen)
    sigmas = _sigmas(sigma, signals, len(others))
    denoiser = Denoiser(plan, rule, estimates=sigma is None)
    related = _related_axis(x.shape, others, channel_axis, is_guessing=axes is None)
    mixed = False
    for group in _groups(sigmas.shape, others, related):
        mixed |= denoiser.denoise(signals[group], sigmas[group], targets[group])

    notes = [f"Denoised an array of shape {x.shape} along {_axes_text(chosen)}."]
    if mixed:
        notes.append(f"The channels along axis {related} are related, and were denoised together.")
    if sigma is None:
        notes.append(f"The noise was taken to be white, and its standard deviation estimated as {_listed(sigmas)}.")
    return Denoised(out, replace(settings, axes=chosen), sigmas, notes)


def _as_array(noisy: Any) -> Array:
    if np.ma.is_masked(noisy):
        raise InputError("the signal has masked samples; fill them first")
    x = numbers(noisy, "the signal")
    if not is_tensor(x):
        return np.asarray(x)
    torch = library(x)
    if x.requires_grad and torch.is_grad_enabled():
        raise InputError("denoise passes no gradients; detach the tensor, or use decompose and threshold")
    if x.dtype == torch.bfloat16:
        x = x.float()
    return np.asarray(x.numpy(force=True))


def _long_axes(shape: tuple[int, ...], channel_axis: int | None) -> tuple[int, ...]:
    axes = tuple(axis for axis, side in enumerate(shape) if side >= SHORTEST and axis != channel_axis)
    if not axes:
        raise InputError(f"a signal of shape {shape} has no axis with {SHORTEST} samples or more")
    if len(axes) > 3:
        raise InputError(f"a signal of shape {shape} has more than three long axes; name those to denoise in axes")
    return axes


def _settings(bank: object, levels: object, mode: object, undecimated: bool, sides: tuple[int, ...]) -> Settings:
    """For one channel. By default each axis is halved until about 4 samples remain, or for the most octaves."""
    axes = range(len(sides))
    if levels is not None:
        return settings_of(bank, levels, mode, undecimated, axes, len(sides))
    shallow = settings_of(bank, 1, mode, undecimated, axes, len(sides))
    most = _OCTAVES_ALONG_ONE_AXIS if len(sides) == 1 else _OCTAVES
    depths: list[int] = []
    for each in shallow.banks:
        shortest = min(sides[len(depths) : len(depths) + each.dimension])
        octaves = min(math.log2(shortest / 4), most)
        depth = max(round(octaves * each.dimension / math.log2(each.dilation)), 1)
        depths += [depth] * each.dimension
    return replace(shallow, levels=tuple(depths))


def _sigmas(sigma: ArrayLike | None, signals: Array, other_axes: int) -> Array:
    """The noise's level in each channel, the channels being along the first axes."""
    shape = signals.shape[:other_axes]
    if sigma is None:
        estimates = [noise_level(in_double(signals[index])) for index in np.ndindex(shape)]
        return np.reshape(estimates, shape)
    given = _as_array(sigma) if is_tensor(sigma) else numbers(sigma, "sigma")
    if given.dtype.kind not in "iuf" or not np.all((given >= 0) & np.isfinite(given)):
        raise InputError(f"sigma must be a finite number from 0 up, or one for each channel, not {quoted(sigma)}")
    try:
        return np.broadcast_to(given.astype(float), shape)
    except ValueError:
        raise InputError(f"sigma has shape {given.shape}, but the channels have {shape}") from None


def _related_axis(shape: tuple[int, ...], others: list[int], channel_axis: int | None, is_guessing: bool) -> int | None:
    """The axis whose channels may be related. Of axes that the user left out only the array's last may be one."""
    short = [axis for axis in others if 1 < shape[axis] <= _MOST_CHANNELS]
    if channel_axis in short:
        return channel_axis
    if short and (is_guessing or short[-1] == len(shape) - 1):
        return short[-1]
    return None


def _groups(shape: tuple[int, ...], others: list[int], related: int | None) -> list[tuple[Any, ...]]:
    """Keys that take from the first axes the channels that go together, along one axis."""
    if related is None:
        return [(*index, np.newaxis) for index in np.ndindex(shape)]
    position = others.index(related)
    indices = np.ndindex(shape[:position] + shape[position + 1 :])
    return [(*index[:position], slice(None), *index[position:]) for index in indices]


def _axes_text(axes: tuple[int, ...]) -> str:
    if len(axes) == 1:
        return f"axis {axes[0]}"
    return f"axes {', '.join(map(str, axes))}"


def _listed(sigmas: Array) -> str:
    if sigmas.size > SHORTEST:
        return f"from {sigmas.min():.2g} to {sigmas.max():.2g}, by channel"
    return ", ".join(f"{float(f'{sigma:.2g}'):g}" for sigma in sigmas.flat)
