"""Setting small coefficients to zero, for arrays and tensors alike."""

from typing import Any

import numpy as np

from designer.errors import InputError, quoted
from designer.transform.arrays import is_complex, is_tensor, library

RULES = ("soft", "hard")


def checked_threshold(value: Any, like: Any) -> Any:
    """A threshold for bands such as `like`: a number, or an array of their sort and real type.

    A tensor's values are not looked at, which would make its device wait; below 0 they count as 0.
    """
    if is_tensor(value):
        if not is_tensor(like):
            raise InputError("a threshold must not be a tensor when the bands are NumPy's arrays")
        if value.is_complex():
            raise InputError("a threshold must be real, not a complex tensor")
        return _fitted(value.to(like.device, like.real.dtype).clip(0), like)
    try:
        values = np.asarray(value)
    except (ValueError, RuntimeError, TypeError):
        values = np.array(None)
    if values.dtype.kind not in "biuf" or not (values >= 0).all():
        raise InputError(f"a threshold must be a number from 0 up, or an array of such numbers, not {quoted(value)}")
    if values.size == 1:
        return float(values.item())
    if is_tensor(like):
        return library(like).tensor(values.tolist(), dtype=like.real.dtype, device=like.device)
    return values.astype(np.result_type(like.real, np.float32))


def _fitted(value: Any, like: Any) -> Any:
    """A single number gets the bands' axes: PyTorch's forward mode would widen the tangent of a tensor with none."""
    if value.numel() == 1:
        return value.reshape((1,) * like.ndim)
    return value


def shrunk(band: Any, limit: Any, rule: str) -> Any:
    """The band with zeros where it is at most `limit` in size. The soft rule also takes that much off the rest."""
    _check_broadcast(tuple(getattr(limit, "shape", ())), tuple(band.shape))
    if rule == "hard":
        return band * (abs(band) > limit)
    if not is_complex(band):
        return band - band.clip(-limit, limit)
    phase = band.sgn() if is_tensor(band) else np.sign(band)
    return phase * (abs(band) - limit).clip(0, None)


def _check_broadcast(shape: tuple[int, ...], band_shape: tuple[int, ...]) -> None:
    pairs = zip(reversed(shape), reversed(band_shape), strict=False)
    if len(shape) > len(band_shape) or any(side not in (1, wanted) for side, wanted in pairs):
        raise InputError(f"a threshold must broadcast to each band, and shape {shape} does not to {band_shape}")
