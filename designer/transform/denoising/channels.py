"""Denoising an array channel by channel, so that the coefficients of only one exist at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from designer.algebra.deadline import checkpoint
from designer.transform.boundaries import Array
from designer.transform.denoising.noise import noise_level
from designer.transform.denoising.shrinkage import noise_share
from designer.transform.plan import Plan

_RELATED = 0.5
"""Channels are taken together if the changes in two of them, less the noise, have at least this correlation."""
_PAIRS = 2**16
_LAG = 8
"""That is measured on about so many pairs of samples, which lie so far apart."""
_SINGLE_RANGE = 1e3
"""If a signal stays within so many times its noise, the errors of single precision are far below the noise."""


@dataclass(frozen=True)
class Denoiser:
    """The plan is for one channel. With `estimates`, the noise in each mixture of channels is measured anew."""

    plan: Plan
    rule: str
    estimates: bool

    def denoise(self, channels: Array, sigmas: Array, out: Array) -> bool:
        """Writes to `out` the channels along the first axis, less their noise. Returns whether they were mixed.

        Related channels, such as colours, are turned to their principal components, which are sparser. Each is first
        scaled to unit noise, so that the rotation keeps the noise white.
        """
        noisy = np.flatnonzero(sigmas)
        rotation = _rotation([channels[i] for i in noisy], sigmas[noisy])
        is_mixed = rotation is not None
        if rotation is None:
            rotation = np.eye(len(noisy))
        noises = []
        for weights in rotation:
            component = _weighted_sum(weights / sigmas[noisy], [channels[i] for i in noisy])
            sigma = noise_level(component) if is_mixed and self.estimates else 1.0
            noises.append(self._noise_in(component, sigma))
        out[...] = channels
        for i, weights in zip(noisy, rotation.T, strict=True):
            out[i] = _in_type(channels[i] - _weighted_sum(sigmas[i] * weights, noises), out.dtype)
        return is_mixed

    def _noise_in(self, x: Array, sigma: float) -> Array:
        """What the rule takes away. It overwrites x."""
        if not sigma:
            return np.zeros_like(x)
        x -= x.mean()
        x /= sigma
        # Undoing a theta can cost most of single precision's digits.
        if abs(x).max() <= _SINGLE_RANGE and not any(ready.bank.theta for ready in self.plan.banks):
            x = x.astype(np.complex64 if np.iscomplexobj(x) else np.float32)
        bands = self.plan.analyse(x)
        lowpass = bands.pop(self.plan.lowpass)
        # From the finest on, so that each band's parent is still as it came.
        for key in sorted(bands):
            checkpoint()
            bands[key] *= noise_share(self.plan, bands, key, self.rule)
        bands[self.plan.lowpass] = np.zeros_like(lowpass)
        return np.asarray(sigma * self.plan.invert(bands))


def in_double(x: Array) -> Array:
    return x.astype(np.complex128 if np.iscomplexobj(x) else np.float64)


def _weighted_sum(weights: Array, arrays: Sequence[Array]) -> Array:
    """In double precision."""
    total: Any = 0
    for weight, array in zip(weights, arrays, strict=True):
        if weight:
            total += weight * in_double(array)
    return np.ascontiguousarray(total)


def _rotation(channels: Sequence[Array], sigmas: Array) -> Array | None:
    """The principal axes of the channels' changes, one a row; None if the channels are not related."""
    if len(channels) < 2:
        return None
    changes = np.array([_changes(channel) / sigma for channel, sigma in zip(channels, sigmas, strict=True)])
    peak = max(abs(changes).max(), 1)
    changes /= peak
    products = (changes @ changes.conj().T).real
    # Unit noise adds 2 to the mean square of a difference.
    noise = 2 * changes.shape[1] / peak / peak
    sizes = np.sqrt(np.maximum(products.diagonal() - noise, 0))
    is_related = abs(products) > _RELATED * np.outer(sizes, sizes)
    if not np.triu(is_related, 1).any():
        return None
    return np.linalg.eigh(products).eigenvectors.T


def _changes(x: Array) -> Array:
    """Differences of samples some way apart along the longest axis: few, and spread over the whole signal."""
    lines = np.moveaxis(x, int(np.argmax(x.shape)), 0)
    lag = min(_LAG, len(lines) // 2)
    step = max(x.size // _PAIRS, 1)
    return (in_double(lines[lag::step]) - in_double(lines[: len(lines) - lag : step])).ravel()


def _in_type(values: Array, dtype: np.dtype) -> Array:
    """Rounded to the nearest value that the type holds."""
    if dtype.kind not in "iu":
        return values
    limits = np.iinfo(dtype)
    # The largest 64-bit integers are not doubles.
    highest = float(limits.max) if dtype.itemsize < 8 else np.nextafter(float(limits.max), 0)
    return np.asarray(np.rint(values).clip(limits.min, highest))
