"""A bank's refinable function and framelets, and its filters' frequency responses."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from designer.banks.bank import Bank
from designer.banks.dilations import is_integer
from designer.banks.filter import Filter
from designer.catalog.load import load
from designer.errors import InputError, quoted
from designer.transform.boundaries import Array

MAX_SAMPLES = 2**22


def cascade(bank: object, steps: int | None = None, dual: bool = False) -> list[tuple[Array, Array]]:
    """Evaluate a bank's refinable function and framelets on a grid.

    Parameters
    ----------
    bank : Bank, str or path
        A bank, or anything that `load` takes: a file, an id, a name in the catalog or a PyWavelets name.
    steps : int, optional
        The grid has spacing d^-steps, for dilation d. By default that is 1/256 or finer.
    dual : bool, default False
        Whether to take the analysis side in place of the synthesis side.

    Returns
    -------
    list of (ndarray, ndarray)
        The points and the values of the refinable function, and then of each framelet.

    Examples
    --------
    >>> x, hat = cascade("dhrs-2.16", steps=1)[0]
    >>> x.tolist(), hat.tolist()
    ([0.5, 1.0, 1.5], [0.5, 1.0, 0.5])
    """
    bank = load(bank)
    d, filters = bank.dilation, bank.analysis if dual else bank.synthesis
    steps = steps_for(d, 256) if steps is None else steps
    if not is_integer(steps) or steps < 1 or d ** min(steps, 64) * bank.length > MAX_SAMPLES * (d - 1):
        raise InputError(f"steps must be from 1 up and give at most {MAX_SAMPLES} samples, not {quoted(steps)}")
    mask = filters[0].to_numpy()
    # Each value stands at the centre of mass of its refinable function, which makes the error second order.
    # The bounds matter only for an invalid bank.
    centre = np.clip(mask @ np.arange(len(mask)), -d * len(mask), d * len(mask)) / (d - 1)
    functions = []
    for f in filters:
        values = d * (f.to_numpy() if f.taps else np.zeros(1))
        for _ in range(steps - 1):
            values = d * np.convolve(_upsampled(values, d), mask)
        first = (f.start + filters[0].start / (d - 1)) / d
        functions.append((first + (np.arange(len(values)) + centre) / d**steps, values))
    return functions


def responses(bank: object, frequencies: ArrayLike, dual: bool = False) -> Array:
    """Evaluate each filter's frequency response: its symbol at z = exp(-iw).

    Parameters
    ----------
    bank : Bank, str or path
        A bank, or anything that `load` takes: a file, an id, a name in the catalog or a PyWavelets name.
    frequencies : array_like
        The frequencies w, in radians a sample.
    dual : bool, default False
        Whether to take the analysis side in place of the synthesis side.

    Returns
    -------
    ndarray
        Complex values, with a row for each filter and the low-pass filter first.

    Examples
    --------
    >>> abs(responses("haar", [0, np.pi])).round(9).tolist()
    [[1.0, 0.0], [0.0, 1.0]]
    """
    bank = load(bank)
    return symbols_at(bank.analysis if dual else bank.synthesis, frequencies)


def symbols_at(filters: Sequence[Filter], frequencies: ArrayLike) -> Array:
    w = np.asarray(frequencies, dtype=np.float64)
    z = np.exp(-1j * w)
    return np.array([np.exp(-1j * f.start * w) * np.polyval(f.to_numpy()[::-1], z) for f in filters])


def outline(x: Array, values: Array, most: int) -> tuple[Array, Array]:
    """A function for drawing: a zero at each end, no tails too small to see, and about `most` points at most."""
    step = x[1] - x[0] if len(x) > 1 else 0.5
    x, values = np.concatenate([[x[0] - step], x, [x[-1] + step]]), np.pad(np.nan_to_num(values, posinf=0, neginf=0), 1)
    visible = x[abs(values) >= 1e-4 * abs(values).max()]
    [kept] = np.nonzero((np.floor(visible[0]) - 2 * step < x) & (x < np.ceil(visible[-1]) + 2 * step))
    # Thinning keeps the points next to the ends, where a function may jump.
    kept = np.unique([*kept[:: -(-len(kept) // most)], *kept[:3], *kept[-3:]])
    return x[kept], values[kept]


def steps_for(dilation: int, factor: int) -> int:
    """The fewest steps that refine a grid by this factor."""
    return next(steps for steps in range(1, 64) if dilation**steps >= factor)


def in_l2(bank: Bank, dual: bool = False) -> bool:
    """Whether the refinable function is known to be square-integrable, so that the cascade has a limit to show."""
    measured = bank.properties
    return all(measured.get("dual_" * dual + key, measured[key]) > 0 for key in ("sum_rules", "sobolev"))


def _upsampled(values: Array, factor: int) -> Array:
    spread = np.zeros((len(values) - 1) * factor + 1)
    spread[::factor] = values
    return spread
